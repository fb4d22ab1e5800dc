//! What a knowledge base and its objects share.

use std::path::PathBuf;

use dlpi_analysis::{Overrides, Sources};
use dlpi_model::FileId;

use super::error::Error;
use super::literal::Literal;
use crate::internal::{Memo, Narrator};

pub(super) struct Loaded {
    pub sources: Sources,
    pub roots: Vec<FileId>,
    pub overrides: Overrides,
    /// It has no errors.
    pub kb: dlpi_analysis::KnowledgeBase,
    pub worker: Option<PathBuf>,
    /// Through it an object starts from the result of a relative.
    pub memo: Memo,
}

impl Loaded {
    pub fn narrator<'a>(&'a self, program: &'a dlpi_model::Program) -> Narrator<'a> {
        Narrator { sources: &self.sources, program, reader: self.roots[0] }
    }

    /// A misspelt predicate would else change a decision in silence.
    pub fn check_predicate(&self, literal: &dlpi_model::Literal) -> Result<(), Error> {
        self.kb.unknown_predicate(literal).map_or(Ok(()), |it| Err(Error::BadInput(it)))
    }

    pub fn admit(&self, literal: &Literal) -> Result<dlpi_model::Literal, Error> {
        for value in literal.arguments() {
            if value.as_int().is_some_and(i32::is_negative) && !self.kb.integers().is_signed {
                return Err(Error::BadInput(format!(
                    "`{literal}` has a negative number, which needs the `asp` dialect"
                )));
            }
            if value.as_str().is_some_and(|it| it.contains('\0')) {
                return Err(Error::BadInput(format!(
                    "a string of `{}` holds the character NUL",
                    literal.predicate()
                )));
            }
        }
        let backslashes = self.kb.integers().backslashes;
        let values: Vec<_> = literal.arguments().iter().map(|it| it.0.respelled(backslashes)).collect();
        let literal = literal.to_model().with_values(&values);
        self.check_predicate(&literal).map(|()| literal)
    }
}
