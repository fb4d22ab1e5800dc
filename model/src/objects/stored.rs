//! The rows that a program has for its inputs, and how a scenario or a request replaces some.

use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::layer::Layer;
use super::section::Lineage;
use crate::rules::builtin::Integers;
use crate::rules::condition::Test;
use crate::rules::inputs::declaration::Declaration;
use crate::rules::rule::{Head, Rule};
use crate::values::value::Value;

/// Which rows of an input are to go.
#[derive(Clone, Copy)]
enum Removal<'a> {
    All,
    /// The columns of the key, and the values in them.
    Keyed(&'a [usize], &'a FxHashSet<Vec<Value>>),
}

impl Removal<'_> {
    fn takes(self, row: &[Value]) -> bool {
        let Removal::Keyed(columns, keys) = self else { return true };
        keys.contains(&columns.iter().map(|at| row[*at]).collect_vec())
    }

    /// What remains of a fact or a table. Nothing if that is all of it.
    fn rest_of(self, rule: &Rule, integers: Integers) -> Option<Vec<Rule>> {
        let head = &rule.heads()[0];
        match (self, rule.whole_table()) {
            (Removal::All | Removal::Keyed([], _), _) => Some(Vec::new()),
            (Removal::Keyed(columns, keys), Some(table)) => {
                let indexed = columns.iter().copied().collect();
                keys.iter().find(|key| {
                    table.rows.matching(indexed, &key[..indexed.len()]).any(|it| self.takes(it))
                })?;
                let mut rest = rule.clone();
                if let Test::Lookup(lookup) = &mut rest.body[0].test {
                    lookup.table = Arc::new(table.filtered(head.arguments.len(), |it| !self.takes(it)));
                }
                Some(vec![rest])
            }
            (Removal::Keyed(..), None) => {
                let rows = rule.stated_rows(integers).filter(|all| all.iter().any(|it| self.takes(it)))?;
                let fact = |row: &Vec<Value>| Rule {
                    head: Head::Single(head.with_values(row)),
                    body: Box::default(),
                    variables: Box::default(),
                    ..*rule
                };
                Some(rows.iter().filter(|it| !self.takes(it)).map(fact).collect())
            }
        }
    }
}

impl Layer {
    pub(super) fn stating<'a>(&'a self, input: &'a Declaration) -> impl Iterator<Item = usize> {
        let places = self.deriving(&input.name, input.columns.len()).into_iter();
        places.filter(|it| self.rule(*it).is_fact() && input.is_of(&self.rule(*it).heads()[0]))
    }

    /// Those that its facts and tables give an input.
    pub fn rows_of(&self, input: &Declaration, integers: Integers) -> Vec<Vec<Value>> {
        self.stating(input).filter_map(|it| self.rule(it).stated_rows(integers)).flatten().collect()
    }

    pub fn has_row_of(&self, input: &Declaration) -> bool {
        let is_stating = |it: &Rule| {
            it.is_fact()
                && input.is_of(&it.heads()[0])
                && it.whole_table().is_none_or(|it| !it.rows.is_empty())
        };
        self.facts.iter().any(|it| it.signature.key() == (&input.name, input.columns.len(), false))
            || self.others.iter().any(|(place, _)| is_stating(self.rule(*place as usize)))
    }

    /// Nothing if it has none of those rows.
    fn without(&self, input: &Declaration, removal: Removal, integers: Integers) -> Option<Layer> {
        let rests = self
            .stating(input)
            .filter_map(|place| Some((place, removal.rest_of(self.rule(place), integers)?)));
        let mut rests = rests.peekable();
        rests.peek()?;
        let mut statements = Vec::new();
        for (place, (id, rule)) in self.statements().enumerate() {
            match rests.next_if(|it| it.0 == place) {
                Some((_, rest)) => statements.extend(rest.into_iter().map(|it| (*id, Arc::new(it)))),
                None => statements.push((*id, rule.clone())),
            }
        }
        Some(statements.into_iter().collect())
    }
}

impl Lineage {
    /// Returns whether the first `count` layers had such rows.
    fn remove(&mut self, count: usize, input: &Declaration, removal: Removal, integers: Integers) -> bool {
        let layers =
            self.layers[..count].iter_mut().map(|(_, layer)| layer).filter(|it| it.has_row_of(input));
        layers
            .filter_map(|layer| layer.without(input, removal, integers).map(|rest| *layer = Arc::new(rest)))
            .count()
            > 0
    }

    /// Without the rows of these inputs in its objects. With `in_cases`, a scenario or a request loses its own too.
    pub(super) fn emptied(mut self, inputs: &[Declaration], in_cases: bool, integers: Integers) -> Lineage {
        let count = self.layers.len() - if in_cases { 0 } else { self.cases };
        inputs.iter().for_each(|it| _ = self.remove(count, it, Removal::All, integers));
        self
    }

    /// Without the rows that a scenario or a request replaces. Nothing if there are none.
    pub(super) fn with_rows_replaced(&self, integers: Integers) -> Option<Lineage> {
        let top = Some(&self.layers[0].1).filter(|it| self.cases > 0 && !it.about_inputs.is_empty())?;
        let (mut rest, mut has_changed) = (self.clone(), false);
        for input in top.about_inputs.iter().filter_map(|it| top.rule(*it as usize).declaration()) {
            let Some(columns) = input.key() else { continue };
            for case in self.layers.len() - self.cases..self.layers.len() {
                let rows = self.layers[case].1.rows_of(input, integers);
                let keys: FxHashSet<_> =
                    rows.iter().map(|row| columns.iter().map(|at| row[*at]).collect()).collect();
                has_changed |=
                    !keys.is_empty() && rest.remove(case, input, Removal::Keyed(&columns, &keys), integers);
            }
        }
        has_changed.then_some(rest)
    }
}
