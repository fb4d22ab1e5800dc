//! One `% says:` comment, and how a literal fills it.

use dlpi_model::{Literal, Name, Rule, Term};
use dlpi_syntax::{Dialect, is_constant_name, is_variable_name};
use itertools::Itertools;
use rustc_hash::FxHashMap;

/// The first head literal of `rule` is what `text` is about.
pub(crate) struct Template<'a> {
    rule: &'a Rule,
    text: &'a str,
}

/// `Amount`, or `Amount:2` with the least number of decimal places.
fn placeholder(braced: &str) -> (&str, usize) {
    let is_places = |it: &str| it.len() <= 2 && it.bytes().all(|it| it.is_ascii_digit());
    let formatted = braced.rsplit_once(':').filter(|it| is_places(it.1));
    formatted.and_then(|(name, places)| Some((name, places.parse().ok()?))).unwrap_or((braced, 0))
}

/// The offset of the name in each pair of braces that has it.
pub fn placeholders_named(text: &str, name: &str) -> impl Iterator<Item = usize> {
    let starts =
        text.match_indices('{').map(|(at, _)| at + 1).filter(move |at| text[*at..].starts_with(name));
    starts.filter(move |at| text[*at..].split_once('}').is_some_and(|it| placeholder(it.0).0 == name))
}

/// An open argument reads "any person", with "any" as its `determiner` and `Person` as its `name`.
fn words_for(term: &Term, (name, places): (&str, usize), determiner: &str) -> String {
    match term.as_value() {
        Some(value) if let Some(number) = value.as_number() => number.with_places(places),
        Some(value) => value.as_text().map_or_else(|| value.to_string(), String::from),
        None if name.chars().any(char::is_lowercase) => {
            format!("{determiner} {}", name.to_lowercase().replace('_', " ").trim())
        }
        None => format!("{determiner} {name}"),
    }
}

impl<'a> Template<'a> {
    pub fn new(rule: &'a Rule, text: &'a str) -> Self {
        Template { rule, text }
    }

    /// The text between the names in braces, each with the [`placeholder`] that follows it.
    fn pieces(&self) -> impl Iterator<Item = (&'a str, Option<(&'a str, usize)>)> {
        let is_name = |name: &str| {
            is_variable_name(name, Dialect::Asp)
                || is_constant_name(name, Dialect::Asp)
                || self.variable(name).is_some()
        };
        self.text.split_inclusive('}').map(move |piece| {
            match piece.strip_suffix('}').and_then(|it| it.rsplit_once('{')) {
                Some((before, braced)) if is_name(placeholder(braced).0) => {
                    (before, Some(placeholder(braced)))
                }
                _ => (piece, None),
            }
        })
    }

    pub fn names(&self) -> impl Iterator<Item = &'a str> {
        self.pieces().filter_map(|it| Some(it.1?.0)).unique()
    }

    fn is_in_head(&self, variable: usize) -> bool {
        self.rule.heads()[0]
            .arguments
            .iter()
            .any(|it| it.any(&mut |part| *part == Term::Variable(variable as u32)))
    }

    /// The variable or the column of this name.
    fn variable(&self, name: &str) -> Option<usize> {
        let is_import = self.rule.imported().is_some();
        self.rule.variables.iter().enumerate().position(|(index, it)| match is_import {
            true => it.name.to_lowercase() == name.to_lowercase(),
            false => it.name == name && !it.is_implied && (!it.local || self.is_in_head(index)),
        })
    }

    /// Whether a name in braces stands for the variable of that name.
    pub fn reads_variable(&self, name: &str) -> bool {
        self.variable(name).is_some() && self.names().contains(&name)
    }

    /// Whether the term is a variable that has a name of its own.
    fn is_named(&self, term: &Term) -> bool {
        let Term::Variable(index) = term else { return false };
        let variable = &self.rule.variables[*index as usize];
        match self.rule.imported() {
            Some(_) => self.names().any(|name| self.variable(name) == Some(*index as usize)),
            None => !variable.is_implied && variable.name != "_",
        }
    }

    /// Other capitalised names stand for the arguments that are no named variables, in order, as above a fact.
    fn places(&self) -> FxHashMap<&'a str, usize> {
        let others =
            self.names().filter(|name| self.variable(name).is_none() && is_variable_name(name, Dialect::Asp));
        others.zip(self.rule.heads()[0].arguments.iter().positions(|it| !self.is_named(it))).collect()
    }

    pub fn variable_names(&self) -> Vec<Name> {
        let all = self.rule.variables.iter().enumerate();
        let named =
            all.filter(|(at, it)| self.is_in_head(*at) && (self.rule.imported().is_some() || !it.is_implied));
        named.map(|(_, it)| it.name.clone()).collect()
    }

    /// The names for which no literal has a value.
    pub fn unfilled(&self) -> impl Iterator<Item = &'a str> {
        let places = self.places();
        self.names().filter(move |name| {
            !places.contains_key(name) && self.variable(name).is_none_or(|it| !self.is_in_head(it))
        })
    }

    /// Nothing if the literal is no instance of the head.
    pub fn fill(&self, literal: &Literal, determiner: &str) -> Option<String> {
        let (places, mut values) = (self.places(), vec![None; self.rule.variables.len()]);
        for (at, (pattern, term)) in self.rule.heads()[0].arguments.iter().zip(&literal.arguments).enumerate()
        {
            let is_open = || self.is_named(pattern) || self.rule.imported().is_some();
            let fits = places.values().contains(&at)
                || term.as_value().map_or_else(is_open, |it| pattern.bind(it, &mut values));
            fits.then_some(())?;
        }
        let words = |shown @ (name, _): (&str, usize)| match (self.variable(name), places.get(name)) {
            (Some(index), _) => {
                words_for(&values[index].map_or(Term::Anything, Term::from), shown, determiner)
            }
            (None, Some(at)) => words_for(&literal.arguments[*at], shown, determiner),
            (None, None) => format!("{{{name}}}"),
        };
        Some(
            self.pieces()
                .map(|(text, name)| text.to_owned() + &name.map(words).unwrap_or_default())
                .collect(),
        )
    }
}
