//! `arity-mismatch`: what `undefined-predicate` finds, where the name is derived with other arities.

use crate::diagnostics::finding::{Finding, Notes, Scene};
use crate::messages::code::{Code, Severity};
use crate::wording::{and_list, count};

#[derive(Debug)]
pub(crate) struct ArityMismatch {
    pub arities: Vec<usize>,
}

impl Finding for ArityMismatch {
    fn classify(&self) -> (Code, Severity) {
        (Code::ArityMismatch, Severity::Information)
    }

    fn message(&self, scene: &Scene, _: &mut Notes) -> String {
        let (name, arity) = scene.literal().map_or(("", 0), |it| (it.name.as_str(), it.arguments.len()));
        let derived = and_list(self.arities.iter().map(|arity| format!("`{name}/{arity}`")));
        format!("`{name}` has {} here, but rules derive only {derived}", count(arity, "argument"))
    }
}
