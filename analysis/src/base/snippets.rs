//! Reads a literal, a query or facts that a user has typed outside any file.

use std::sync::Arc;

use dlpi_model::{Date, Domain, Head, Literal, Measure, Rule, Term, Value};
use dlpi_syntax::{Dialect, is_constant_name};
use itertools::Itertools;

use super::knowledge_base::KnowledgeBase;
use crate::diagnostics::finding::Finding;
use crate::files::snippet::{statement, statements};
use crate::lower::item::Item;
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

    /// Facts as they are written in a file, such as `urgent. age(18).`
    pub fn parse_facts(&self, text: &str) -> Result<Vec<Literal>, String> {
        let is_fault = |it: &Remark| it.classify().1 == Severity::Error && it.stands(self);
        let end = if text.trim().is_empty() || text.trim_end().ends_with('.') { "" } else { "." };
        let mut facts = Vec::new();
        for rule in statements(format!("{text}{end}"), self.dialect(), is_fault)?.iter().flat_map(Item::rules)
        {
            let rule = self.resolve_foreign(rule);
            let rows = rule.stated_rows(self.integers()).filter(|_| rule.imported().is_none());
            facts.extend(
                rows.ok_or("only facts can be given")?.iter().map(|row| rule.heads()[0].with_values(row)),
            );
        }
        Ok(facts)
    }

    /// The value that a user means by a text in the field for a column. Nothing unless the column takes it.
    pub fn parse_cell(&self, domain: &Domain, text: &str) -> Option<Value> {
        let (text, backslashes) = (text.trim(), self.integers().backslashes);
        let term =
            || self.parse_literal(&format!("cell({text})"))?.values(&[])?.into_iter().exactly_one().ok();
        let is_quoted = text.len() > 1 && text.starts_with('"') && text.ends_with('"');
        let is_writable = !text.contains(['\n', '\r']) && (self.dialect().has_asp() || !text.contains('"'));
        let value = match domain {
            _ if text.is_empty() => None,
            Domain::List(all) => all.iter().filter_map(Term::as_value).find(|it| it.to_string() == text),
            Domain::Words | Domain::Strings if is_quoted => term(),
            Domain::Words if is_constant_name(text, self.dialect()) => term(),
            Domain::Words | Domain::Strings => is_writable.then(|| Value::text(text, backslashes)),
            Domain::Ordered(it) if let Some(date) = Date::parse(text) => match it.is_exact {
                true => Some(date.into()),
                false => {
                    text.replace('-', "").parse().ok().map(Value::int).filter(|_| it.measure == Measure::Date)
                }
            },
            Domain::Ordered(_) => {
                let digits = text.strip_prefix('-').unwrap_or(text);
                let is_fraction = |it: char| self.integers().is_exact && matches!(it, '.' | '/');
                digits.chars().all(|it| it.is_ascii_digit() || is_fraction(it)).then(term)?
            }
        };
        value.filter(|it| domain.admits(*it))
    }

    /// Checks the facts of a request against the declarations. A misspelt one would else change a decision in silence.
    pub fn check_facts(&self, facts: &[Literal]) -> Result<(), String> {
        for fact in facts {
            let input = self.namesakes(&fact.name).iter().find_map(|it| it.declaration());
            match (self.unknown_predicate(fact), input) {
                (Some(_), Some(input)) => {
                    return Err(format!("{}, but `{fact}` has {}", input.layout(), fact.arguments.len()));
                }
                (Some(unknown), None) => return Err(unknown),
                (None, _) => {}
            }
        }
        let rows = facts
            .iter()
            .filter_map(|it| Some((self.declaration(it.signature_key())?, it.values(&[])?)))
            .collect_vec();
        let mut inputs = rows.iter().map(|it| it.0).unique_by(|it| it.signature());
        inputs.try_for_each(|input| {
            input.check(rows.iter().filter(|it| std::ptr::eq(it.0, input)).map(|it| &it.1[..]))
        })
    }

    /// For a rule that may be of another dialect than any of the files.
    fn resolve_foreign(&self, rule: &Rule) -> Arc<Rule> {
        let backslashes = self.integers().backslashes;
        let respell = |leaf: &Term| Some(Term::from(leaf.as_value()?.respelled(backslashes)));
        self.constants.resolve(&Arc::new(rule.map_terms(&|term| term.substitute(&respell))))
    }
}
