//! How far a verdict about all inputs reaches.

use dlpi_solver::Assurance;
use serde::Serialize;

#[derive(Serialize)]
pub(super) struct ScopeJson<'a> {
    scope: &'static str,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    sampled: &'a [String],
}

impl<'a> ScopeJson<'a> {
    pub fn new(assurance: &'a Assurance) -> Self {
        ScopeJson { scope: assurance.name(), sampled: assurance.sampled() }
    }
}
