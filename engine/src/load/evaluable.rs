//! The gate to evaluation, and the choice of what to evaluate.

use std::ops::Deref;

use dlpi_analysis::wording::{self, cut_list};
use dlpi_analysis::{Checked, KnowledgeBase, Sources, name_of};
use dlpi_model::{FileId, Layer, Literal, ObjectId, Program};
use itertools::Itertools;

use super::error::EngineError;
use crate::narration::narrator::{Narrator, REQUEST};
use crate::narration::what_if::split_wish;
use dlpi_solver::Wish;

const ERRORS_REPORTED: usize = 20;

/// A knowledge base without errors, as seen from one of its files.
#[derive(Clone, Copy)]
pub struct Evaluable<'a> {
    checked: Checked<'a>,
    /// Messages give other files than this one by name.
    pub reader: FileId,
    /// Those of a request, which every program gets.
    facts: Option<&'a [Literal]>,
}

impl<'a> Deref for Evaluable<'a> {
    type Target = Checked<'a>;

    fn deref(&self) -> &Checked<'a> {
        &self.checked
    }
}

impl<'a> Evaluable<'a> {
    pub fn new(sources: &'a Sources, kb: &'a KnowledgeBase, reader: FileId) -> Result<Self, EngineError> {
        Ok(Evaluable {
            checked: Checked::new(sources, kb, ERRORS_REPORTED).map_err(EngineError::Invalid)?,
            reader,
            facts: None,
        })
    }

    /// For one that [`Evaluable::new`] has accepted before.
    pub fn known_to_be_valid(sources: &'a Sources, kb: &'a KnowledgeBase, reader: FileId) -> Self {
        Evaluable { checked: Checked::again(sources, kb), reader, facts: None }
    }

    pub fn with_facts(self, facts: &'a [Literal]) -> Self {
        Evaluable { facts: Some(facts), ..self }
    }

    pub fn program(&self, object: ObjectId) -> Program {
        let own = self.checked.program(object);
        self.facts.map(|facts| own.with_child(REQUEST, Layer::of_facts(facts))).unwrap_or(own)
    }

    pub fn leaves(&self) -> Vec<ObjectId> {
        self.kb.hierarchy.solvable().filter(|object| self.kb.hierarchy.is_leaf(*object)).collect()
    }

    pub fn object(&self, name: &str) -> Result<ObjectId, EngineError> {
        let hierarchy = &self.kb.hierarchy;
        hierarchy.find(&name_of(name)).ok_or_else(|| {
            let all = hierarchy.named().collect_vec();
            let help = match hierarchy.nearest_name(name, |_| true) {
                Some(similar) => format!("did you mean `{similar}`?"),
                None if all.is_empty() => "the knowledge base has no objects".to_owned(),
                None => format!("the objects are {}", self.list(&all)),
            };
            EngineError::UnknownObject { name: name.to_owned(), help }
        })
    }

    /// The named objects, or else the leaves.
    pub fn objects(&self, names: &[String]) -> Result<Vec<ObjectId>, EngineError> {
        if names.is_empty() {
            Ok(self.leaves())
        } else {
            names.iter().unique().map(|name| self.object(name)).collect()
        }
    }

    pub fn only_leaf(&self) -> Result<ObjectId, EngineError> {
        let leaves = self.leaves();
        if let [only] = leaves[..] { Ok(only) } else { Err(EngineError::SeveralLeaves(self.list(&leaves))) }
    }

    fn list(&self, objects: &[ObjectId]) -> String {
        cut_list(
            objects.iter().map(|object| wording::object(self.kb.hierarchy.name(*object))),
            objects.len(),
            10,
        )
    }

    pub fn literal(&self, text: &str) -> Result<Literal, EngineError> {
        self.kb.parse_literal(text).ok_or_else(|| EngineError::NotALiteral(text.to_owned()))
    }

    /// A literal, perhaps after `not`.
    pub fn wish(&self, text: &str) -> Result<Wish, EngineError> {
        let (literal, holds) = split_wish(text);
        Ok(Wish { literal: self.literal(literal)?, holds })
    }

    pub fn narrator(&self, program: &'a Program) -> Narrator<'a> {
        Narrator { sources: self.sources, program, reader: self.reader }
    }
}
