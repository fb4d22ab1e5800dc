//! Answer sets as the worker prints them: sorted literals in the user's syntax.

use std::fmt::{self, Display};

use dlpi_analysis::model::{Literal, Span, Term};
use itertools::Itertools;

use crate::Error;
use crate::explain::matcher::Bindings;

/// Between two literals. The lexer lets no control character into a name or a string.
pub(crate) const SEPARATOR: char = '\u{1f}';
const DEEPEST_TERM: usize = 1_000;

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct AnswerSet(pub(crate) String);

impl AnswerSet {
    pub fn literals(&self) -> impl Iterator<Item = &str> + Clone {
        self.0.split_terminator(SEPARATOR)
    }

    pub fn len(&self) -> usize {
        self.0.bytes().filter(|byte| char::from(*byte) == SEPARATOR).count()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// In braces, with as many literals as fit in `width`.
    pub fn abridged(&self, width: usize) -> String {
        format!("{{{}}}", dlpi_analysis::wording::abridged(self.literals(), self.len(), width))
    }

    pub fn size_in_bytes(&self) -> usize {
        self.0.len()
    }

    /// The instances of a literal that hold.
    pub fn matching<'a>(&'a self, pattern: &'a Literal) -> impl Iterator<Item = Literal> {
        // The text up to the first variable rules out most literals without parsing them.
        let text = pattern.to_string();
        let prefix =
            text.split('_').next().filter(|_| !pattern.is_ground()).map_or(text.clone(), str::to_owned);
        let mut variables = 0;
        pattern
            .arguments
            .iter()
            .for_each(|term| term.for_each_variable(&mut |index| variables = variables.max(index + 1)));
        let candidates = self
            .literals()
            .filter(move |text| text.starts_with(&prefix))
            .filter_map(|text| parse_literal(text).ok());
        candidates.filter(move |it| {
            it.name == pattern.name
                && Bindings::new(variables).matched(&pattern.arguments, &it.arguments).is_some()
        })
    }
}

impl Display for AnswerSet {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{{{}}}", self.literals().format(", "))
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Cost {
    /// Pairs of a level and the weight at it, by rising level.
    pub levels: Vec<(i32, i64)>,
    /// False if a limit came before it was proven the least.
    pub is_optimal: bool,
}

impl Display for Cost {
    /// As DLV does, it lists the unused levels too, unless there are too many.
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let highest = self.levels.last().map_or(1, |(level, _)| *level);
        let unused = (1..=highest).filter(|level| self.levels.iter().all(|(used, _)| used != level));
        let unused = unused.take(if highest <= 100 { 100 } else { 0 }).map(|level| (level, 0));
        let levels = self.levels.iter().copied().merge(unused);
        write!(f, "<{}>", levels.map(|(level, weight)| format!("[{weight}:{level}]")).format(","))
    }
}

pub(crate) fn parse_literal(text: &str) -> Result<Literal, Error> {
    let mut rest = text.strip_prefix('-').unwrap_or(text);
    let negative = rest.len() < text.len();
    let name = word(&mut rest).into();
    Ok(Literal { negative, name, arguments: arguments(&mut rest, 0)?, span: Span::default() })
}

/// The arguments of a printed literal, as they are written, however deeply they nest.
pub(crate) fn argument_texts(mut rest: &str) -> Vec<&str> {
    word(&mut rest);
    let (mut texts, mut depth, mut start) = (Vec::new(), 0, rest);
    while let Some((mark, after)) = rest.split_at_checked(1) {
        depth += i32::from(mark == "(") - i32::from(mark == ")");
        if matches!((mark, depth), (",", 1) | (")", 0)) {
            texts.push(&start[1..start.len() - rest.len()]);
            start = rest;
        }
        rest = after;
        word(&mut rest);
    }
    texts
}

pub(crate) fn word<'a>(rest: &mut &'a str) -> &'a str {
    let end = match rest.strip_prefix('"') {
        Some(inside) => inside.find('"').map(|end| end + 2),
        None => rest.find(['(', ',', ')']),
    };
    let word;
    (word, *rest) = rest.split_at(end.unwrap_or(rest.len()));
    word
}

fn arguments(rest: &mut &str, depth: usize) -> Result<Box<[Term]>, Error> {
    if depth > DEEPEST_TERM {
        return Err(Error::TooDeep);
    }
    let mut terms = Vec::new();
    while let Some(after) = rest.strip_prefix(if terms.is_empty() { '(' } else { ',' }) {
        *rest = after;
        let word = word(rest);
        terms.push(match word.parse() {
            Ok(value) => Term::Int(value),
            _ if word.starts_with('"') => Term::Str(word.trim_matches('"').into()),
            _ if rest.starts_with('(') => Term::function(word.into(), arguments(rest, depth + 1)?),
            _ => Term::Constant(word.into()),
        });
    }
    *rest = rest.strip_prefix(')').unwrap_or(rest);
    Ok(terms.into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn printed_literals_read_back() {
        for text in ["a", "-p(1,b)", r#""q(,"("),",f(g(1),""),x)"#] {
            assert_eq!(parse_literal(text).unwrap().to_string(), text);
        }
    }

    #[test]
    fn costs_list_unused_levels() {
        let text = |levels| Cost { levels, is_optimal: true }.to_string();
        assert_eq!(text(vec![(2, 5)]), "<[0:1],[5:2]>");
        assert_eq!(text(vec![(0, 1), (i32::MAX, 5)]), "<[1:0],[5:2147483647]>");
    }
}
