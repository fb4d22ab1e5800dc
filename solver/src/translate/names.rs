//! Spells the user's names and terms for clingo, whose names are narrower than ours.

use std::collections::BTreeSet;
use std::fmt::Write as _;

use dlpi_analysis::Program;
use dlpi_analysis::model::{
    AggregateFunction, BuiltinKind, Literal, Name, Relation, Rule, Term, Test, Variable,
};
use itertools::Itertools;
use rustc_hash::FxHashMap;

/// A renamed name is this prefix, its number, `_` and what is left of the original.
const RENAMED: &str = "_n";

/// What the user calls a name of the translation; nothing for a helper.
pub(crate) fn users_name<'a>(name: &'a str, originals: &'a [String]) -> Option<&'a str> {
    if !name.starts_with(['_', '#']) {
        return Some(name);
    }
    let number: usize = name.strip_prefix(RENAMED)?.split('_').next()?.parse().ok()?;
    originals.get(number).map(String::as_str)
}

pub(super) struct Names {
    originals: Vec<Name>,
    renamed: FxHashMap<Name, String>,
}

fn is_plain(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_lowercase()) && name != "not" && name.bytes().all(is_plain_part)
}

fn is_plain_part(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

fn for_each_constant(term: &Term, visit: &mut impl FnMut(&Name)) {
    term.any(&mut |part| {
        match part {
            Term::Constant(name) => visit(name),
            Term::Function(function) => visit(&function.name),
            _ => {}
        }
        false
    });
}

fn orders_terms(rule: &Rule) -> bool {
    let orders = |test: &Test| match test {
        Test::Builtin(builtin) => {
            matches!(builtin.kind, BuiltinKind::Compare(it) if it != Relation::Eq && it != Relation::Ne)
        }
        Test::Aggregate(aggregate) => {
            matches!(aggregate.function, AggregateFunction::Min | AggregateFunction::Max)
        }
        Test::Literal(_) => false,
    };
    rule.body
        .iter()
        .any(|condition| orders(&condition.test) || condition.leaves().iter().any(|it| orders(&it.test)))
}

impl Names {
    pub fn new(program: &Program, extra: Option<&Literal>) -> Names {
        let rules = || program.rules.iter().chain(&program.queries).map(|placed| &*placed.rule);
        let constants = |accept: fn(&str) -> bool| {
            let mut found = BTreeSet::new();
            let mut visit = |term: &Term| {
                for_each_constant(term, &mut |name| found.extend(accept(name).then(|| name.clone())))
            };
            rules().for_each(|rule| rule.for_each_term(&mut visit));
            extra.iter().flat_map(|literal| &literal.arguments).for_each(visit);
            found
        };
        let mut names = constants(|name| !is_plain(name));
        // A renamed constant would sort before all others, so where order matters all are renamed, in order.
        if !names.is_empty() && rules().any(orders_terms) {
            names = constants(|_| true);
        }
        let literals = rules().flat_map(|rule| rule.head.iter().chain(rule.body_literals())).chain(extra);
        names.extend(literals.map(|literal| &literal.name).filter(|name| !is_plain(name)).cloned());

        let width = names.len().to_string().len();
        let renamed = names.iter().enumerate().map(|(index, name)| {
            let remains: String = name.bytes().filter(|byte| is_plain_part(*byte)).map(char::from).collect();
            (name.clone(), format!("{RENAMED}{index:0width$}_{remains}"))
        });
        Names { renamed: renamed.collect(), originals: names.into_iter().collect() }
    }

    pub fn into_originals(self) -> Vec<String> {
        self.originals.into_iter().map(String::from).collect()
    }

    pub fn legend(&self) -> impl Iterator<Item = (&str, &str)> {
        self.originals.iter().map(|name| (self.renamed[name].as_str(), name.as_str()))
    }

    fn constant<'a>(&'a self, name: &'a str) -> &'a str {
        self.renamed.get(name).map_or(name, String::as_str)
    }

    pub fn predicate<'a>(&'a self, name: &'a str) -> &'a str {
        if is_plain(name) { name } else { self.constant(name) }
    }

    pub fn term(&self, term: &Term, variables: &[Variable]) -> String {
        let mut text = String::new();
        self.write_term(&mut text, term, variables);
        text
    }

    pub fn terms(&self, terms: &[Term], variables: &[Variable]) -> Vec<String> {
        terms.iter().map(|term| self.term(term, variables)).collect_vec()
    }

    pub fn literal(&self, literal: &Literal, variables: &[Variable]) -> String {
        let mut text = String::with_capacity(32);
        text.push_str(if literal.negative { "-" } else { "" });
        self.write_call(&mut text, self.predicate(&literal.name), &literal.arguments, variables);
        text
    }

    /// Leaves `_` anonymous where it may, so that clingo grounds the rule without its values.
    pub fn body_literal(&self, literal: &Literal, variables: &[Variable], names_all: bool) -> String {
        let is_anonymous = |term: &Term| {
            !names_all && matches!(term, Term::Variable(it) if variables[*it as usize].name == "_")
        };
        self.literal(
            &literal.map_terms(&|term| {
                if is_anonymous(term) { Term::Constant("_".into()) } else { term.clone() }
            }),
            variables,
        )
    }

    fn write_call(&self, text: &mut String, name: &str, arguments: &[Term], variables: &[Variable]) {
        text.push_str(name);
        for (index, argument) in arguments.iter().enumerate() {
            text.push(if index == 0 { '(' } else { ',' });
            self.write_term(text, argument, variables);
        }
        text.push_str(if arguments.is_empty() { "" } else { ")" });
    }

    fn write_term(&self, text: &mut String, term: &Term, variables: &[Variable]) {
        match term {
            Term::Int(value) => drop(write!(text, "{value}")),
            Term::Constant(name) => text.push_str(self.constant(name)),
            // Our strings have no escapes and clingo's do. They cannot hold a quote or a line break.
            Term::Str(content) => drop(write!(text, "\"{}\"", content.replace('\\', "\\\\"))),
            Term::Function(function) => {
                self.write_call(text, self.constant(&function.name), &function.arguments, variables)
            }
            Term::Variable(index) => text.push_str(&variable(variables, *index as usize)),
            Term::MaxInt => unreachable!("a program with `missing-maxint` is not evaluated"),
        }
    }
}

/// Variables of the translation's own start with `_`; a user's keep their names where they can.
pub(super) fn variable(variables: &[Variable], index: usize) -> String {
    let Variable { name, local, .. } = &variables[index];
    if !name.starts_with(|c: char| c.is_ascii_uppercase()) || !name.bytes().all(is_plain_part) {
        format!("_V{index}")
    } else if *local {
        // Two aggregates may each have an `X`, and a helper rule may need one of them outside its braces.
        format!("{name}'{index}")
    } else {
        name.to_string()
    }
}
