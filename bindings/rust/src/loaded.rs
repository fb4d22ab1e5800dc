//! What a knowledge base and its objects share.

use dlpi_analysis::{Overrides, Sources};
use dlpi_engine::narration::narrator::Narrator;
use dlpi_model::{FileId, Term, ValueKind};
use dlpi_solver::Memo;

use crate::error::Error;
use crate::literal::Literal;

pub(crate) struct Loaded {
    pub sources: Sources,
    pub roots: Vec<FileId>,
    pub overrides: Overrides,
    /// It has no errors.
    pub kb: dlpi_analysis::KnowledgeBase,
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
        let admitted = self.convert(literal)?;
        self.check_predicate(&admitted).map(|()| admitted)
    }

    /// An error if the dialect lacks one of its values.
    pub fn convert(&self, literal: &Literal) -> Result<dlpi_model::Literal, Error> {
        let admitted = literal.to_model(self.kb.integers().backslashes);
        for value in admitted.arguments.iter().filter_map(Term::as_value) {
            match value.open().kind() {
                ValueKind::Int(..0) if !self.kb.integers().is_signed => {
                    return Err(Error::BadInput(format!(
                        "`{literal}` has a negative number, which needs the `asp` dialect"
                    )));
                }
                ValueKind::Number(_) | ValueKind::Date(_) if !self.kb.integers().is_exact => {
                    return Err(Error::BadInput(format!(
                        "`{literal}` has `{value}`, which needs the `dlpi` dialect"
                    )));
                }
                ValueKind::Text(text) if text.contains('\0') => {
                    return Err(Error::BadInput(format!(
                        "a string of `{}` holds the character NUL",
                        literal.predicate()
                    )));
                }
                _ => {}
            }
        }
        Ok(admitted)
    }
}
