//! Reads a literal or a query that a user has typed outside any file.

use std::sync::Arc;

use dlpi_model::{Head, Literal, Rule, Term};
use dlpi_syntax::Dialect;
use itertools::Itertools;

use super::knowledge_base::KnowledgeBase;
use crate::diagnostics::finding::Finding;
use crate::files::snippet::statement;
use crate::messages::code::{Code, Severity};
use crate::messages::remark::Remark;

impl KnowledgeBase {
    /// In either dialect, with the knowledge base's constants resolved.
    pub fn parse_literal(&self, text: &str) -> Option<Literal> {
        let is_fault = |it: &Remark| !matches!(it.code, Code::UnsafeVariable | Code::MissingMaxint);
        let read = |dialect: Dialect| {
            let item =
                statement(format!("{}.", text.trim().trim_end_matches('.')), dialect, is_fault).ok()??;
            let rule = item.rules().iter().exactly_one().ok().filter(|it| !it.is_show())?;
            self.resolve_foreign(rule).plain_fact().cloned()
        };
        let has_asp = self.integers().is_signed;
        (if has_asp { [Dialect::Asp, Dialect::Dlv] } else { Dialect::ALL }).into_iter().find_map(read)
    }

    /// The body of a query, in `asp` if any file is. A pool makes several rules of it.
    pub fn parse_query(&self, text: &str) -> Result<Vec<Arc<Rule>>, String> {
        let dialect = if self.integers().is_signed { Dialect::Asp } else { Dialect::Dlv };
        let is_fault = |it: &Remark| it.classify().1 == Severity::Error && it.stands(self);
        let query = statement(format!("{}?", text.trim().trim_end_matches('?')), dialect, is_fault)?
            .filter(|item| item.rules().first().is_some_and(|it| it.head == Head::Query))
            .ok_or("it is not one query")?;
        Ok(query.rules().iter().map(|it| self.resolve_foreign(it)).collect())
    }

    /// For a rule that may be of another dialect than any of the files.
    fn resolve_foreign(&self, rule: &Rule) -> Arc<Rule> {
        let backslashes = self.integers().backslashes;
        let respell = |leaf: &Term| Some(Term::from(leaf.as_value()?.respelled(backslashes)));
        self.constants.resolve(&Arc::new(rule.map_terms(&|term| term.substitute(&respell))))
    }
}
