//! Reads a literal, a query or facts that a user has typed outside any file.

use std::sync::Arc;

use dlpi_model::{Date, Domain, Head, Literal, Measure, Name, Rule, Term, Value, ValueKind};
use dlpi_syntax::{Dialect, is_constant_name};
use itertools::Itertools;

use super::knowledge_base::KnowledgeBase;
use crate::diagnostics::finding::Finding;
use crate::files::snippet::{statement, statements};
use crate::lower::item::Item;
use crate::messages::code::{Code, Severity};
use crate::messages::remark::Remark;

const FEW_FACTS: usize = 16;
/// Names that some dialect reads in another way in some place.
const KEYWORDS: [&str; 3] = ["not", "non", "v"];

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
    pub(crate) fn dialect(&self) -> Dialect {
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

    /// A query that is one literal over plain names, small numbers and variables, read at a fraction of the parser's cost.
    /// With the names of the variables, which count from 0. Nothing for any other text, which may still be a query.
    pub fn parse_plain_query(&self, text: &str) -> Option<(Literal, Vec<Name>)> {
        let is_word = |word: &str| word.bytes().all(|it| it.is_ascii_alphanumeric() || it == b'_');
        let is_name =
            |word: &str| is_word(word) && is_constant_name(word, Dialect::Dlv) && !KEYWORDS.contains(&word);
        let (text, negative) = text.strip_prefix('-').map_or((text, false), |it| (it, true));
        let (name, list) = match text.split_once('(') {
            Some((name, rest)) => (name, Some(rest.strip_suffix(')')?)),
            None => (text, None),
        };
        let mut variables: Vec<Name> = Vec::new();
        let term = |word: &str| match word.bytes().next().filter(|_| is_word(word))? {
            b'A'..=b'Z' => {
                let at = variables.iter().position(|it| it == word).unwrap_or(variables.len());
                variables.extend((at == variables.len()).then(|| word.into()));
                Some(Term::Variable(at as u32))
            }
            b'0' if word != "0" => None,
            b'0'..=b'9' => word.parse().ok().filter(|it| *it <= self.integers().largest()).map(Term::int),
            _ => (is_name(word) && !self.constants.has_value(word))
                .then(|| Value::new(ValueKind::Constant(word)).into()),
        };
        let words = list.into_iter().flat_map(|it| it.split(',')).map(|it| it.trim_matches(' '));
        let arguments: Box<[Term]> = words.map(term).collect::<Option<_>>()?;
        is_name(name).then(|| (Literal { negative, ..Literal::new(name, arguments) }, variables))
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
        for fact in facts.iter().filter(|it| self.predicate(&it.name, it.arguments.len()).is_none()) {
            let input = self.namesakes(&fact.name).iter().find_map(|it| it.declaration());
            match (self.unknown_predicate(fact), input) {
                (Some(_), Some(input)) => {
                    return Err(format!("{}, but `{fact}` has {}", input.layout(), fact.arguments.len()));
                }
                (Some(unknown), None) => return Err(unknown),
                (None, _) => {}
            }
        }
        // Most requests have few facts, of which no two are of one input.
        let is_alone = |fact: &Literal| {
            facts.len() <= FEW_FACTS && facts.iter().filter(|it| it.name == fact.name).count() == 1
        };
        let mut others = Vec::new();
        for (fact, input) in facts.iter().filter_map(|it| Some((it, self.declaration(it.signature_key())?))) {
            let mut cells = fact.arguments.iter().filter_map(Term::as_value).zip(&input.columns);
            if !is_alone(fact) || cells.any(|(value, column)| !column.domain.admits(value)) {
                others.extend(fact.values(&[]).map(|row| (input, row)));
            }
        }
        let mut inputs = others.iter().map(|it| it.0).unique_by(|it| it.signature());
        inputs.try_for_each(|input| {
            input.check(others.iter().filter(|it| std::ptr::eq(it.0, input)).map(|it| &it.1[..]))
        })
    }

    /// For a rule that may be of another dialect than any of the files.
    fn resolve_foreign(&self, rule: &Rule) -> Arc<Rule> {
        let backslashes = self.integers().backslashes;
        let respell = |leaf: &Term| Some(Term::from(leaf.as_value()?.respelled(backslashes)));
        self.constants.resolve(&Arc::new(rule.map_terms(&|term| term.substitute(&respell))))
    }
}
