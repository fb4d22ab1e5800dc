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
    /// With the knowledge base's constants resolved. `dlv` and `asp` stand in for each other.
    pub fn parse_literal(&self, text: &str) -> Option<Literal> {
        let is_fault = |it: &Remark| !matches!(it.code, Code::UnsafeVariable | Code::MissingMaxint);
        let read = |dialect: Dialect| {
            let item =
                statement(format!("{}.", text.trim().trim_end_matches('.')), dialect, is_fault).ok()??;
            let rule = item.rules().iter().exactly_one().ok().filter(|it| !it.is_show())?;
            self.resolve_foreign(rule).plain_fact().cloned()
        };
        let other = if self.integers().is_signed { Dialect::Dlv } else { Dialect::Asp };
        [self.dialect(), other].into_iter().take(if self.integers().is_exact { 1 } else { 2 }).find_map(read)
    }

    /// The latest that one of its files has.
    fn dialect(&self) -> Dialect {
        match self.integers() {
            integers if integers.is_exact => Dialect::Dlpi,
            integers if integers.is_signed => Dialect::Asp,
            _ => Dialect::Dlv,
        }
    }

    /// The body of a query, in the knowledge base's dialect. A pool makes several rules of it.
    pub fn parse_query(&self, text: &str) -> Result<Vec<Arc<Rule>>, String> {
        let dialect = self.dialect();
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
