//! The end of a body, joined a set at a time.
//!
//! In `to(X,W) :- load(X,Y), to(Y,Z), to(Z,W)` each `Z` leads to a set of `W`, and most of those are known for `X` already.
//! So the sets are kept as bits, and 64 rows that would be derived again are passed over with one comparison.

use std::ops::ControlFlow;

use dlpi_model::binding::is_bound;
use dlpi_model::{Columns, Condition, Literal, Table, Term, Test, Value};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::Join;
use super::world::{Bindings, Locate, World};
use crate::limits::error::SolveError;

/// Numbers the tuples of some variables as they come.
struct Tuples {
    variables: Vec<usize>,
    seen: Table,
    row: Vec<Value>,
}

impl Tuples {
    fn new(variables: impl Iterator<Item = usize>) -> Tuples {
        let variables = variables.collect_vec();
        Tuples { seen: Table::new(variables.len()), variables, row: Vec::new() }
    }

    #[inline]
    fn number(&mut self, bindings: &Bindings) -> u32 {
        self.row.clear();
        self.row.extend(self.variables.iter().filter_map(|variable| bindings[*variable]));
        self.seen.insert(&self.row).0
    }
}

/// What the end gives for one tuple of inputs.
#[derive(Default)]
struct Outcomes {
    /// The last row of the first literal that is taken in.
    newest: Option<Box<[Value]>>,
    /// Each word of bits that has any, with its place, in order.
    words: Vec<(u32, u64)>,
}

/// The relations that it reads may gain rows but lose none, and only that of its first literal may change at all.
pub(crate) struct Fan<'a> {
    first: &'a Literal,
    place: usize,
    known: Columns,
    rest: Join<'a>,
    /// The variables that get their values in the end.
    own: Vec<usize>,
    /// Those that it reads from the start of the body.
    inputs: Tuples,
    /// The variables of the head that the start gives, and those that the end gives.
    hubs: Tuples,
    outputs: Tuples,
    outcomes: Vec<Outcomes>,
    /// The outputs that each hub has had, by the place of their word.
    given: FxHashMap<(u32, u32), u64>,
    words_kept: usize,
    key: Vec<Value>,
}

fn variables_of<'c>(conditions: impl IntoIterator<Item = &'c Condition>) -> Vec<usize> {
    let mut all = Vec::new();
    conditions.into_iter().for_each(|it| it.for_each_variable(&mut |variable| all.push(variable)));
    all.into_iter().unique().collect()
}

impl<'a> Fan<'a> {
    /// Splits a body before the last literal that `grows`, or else before the last that binds a variable. It returns how many
    /// conditions come before. Nothing if no set would serve twice, or if the order of the work could change a fault.
    pub fn new(
        order: &[&'a Condition],
        head: &[Term],
        bound: &[bool],
        locate: Locate,
        grows: &dyn Fn(&Literal) -> bool,
    ) -> Option<(usize, Fan<'a>)> {
        let is_plain =
            |it: &&Condition| matches!(it.test, Test::Literal(_) | Test::Builtin(_)) && !it.may_fault();
        order.iter().all(is_plain).then_some(())?;
        let bound_before = |at: usize| {
            let mut bound = bound.to_vec();
            variables_of(order[..at].iter().copied()).into_iter().for_each(|it| bound[it] = true);
            bound
        };
        let binds = |at: &usize| bound_before(*at) != bound_before(at + 1);
        let at = order.iter().rposition(|it| it.literal().is_some_and(grows));
        let at = at.or_else(|| (0..order.len()).rfind(binds))?;
        let (first, bound) = (order[at].positive_literal()?, bound_before(at));
        let (inputs, own): (Vec<_>, Vec<_>) =
            variables_of(order[at..].iter().copied()).into_iter().partition(|it| bound[*it]);
        let mut in_head = Vec::new();
        head.iter().for_each(|term| term.for_each_variable(&mut |variable| in_head.push(variable)));
        let (hubs, outputs): (Vec<_>, Vec<_>) = in_head.into_iter().unique().partition(|it| bound[*it]);
        (!outputs.is_empty() && hubs.iter().any(|it| !inputs.contains(it))).then_some(())?;
        let fan = Fan {
            place: locate(first)?,
            known: first
                .arguments
                .iter()
                .positions(|it| is_bound(it, &bound) && !it.has_wildcard())
                .collect(),
            first,
            rest: Join::new(&order[at + 1..], bound_before(at + 1), locate),
            own,
            inputs: Tuples::new(inputs.into_iter()),
            hubs: Tuples::new(hubs.into_iter()),
            outputs: Tuples::new(outputs.into_iter()),
            outcomes: Vec::new(),
            given: FxHashMap::default(),
            words_kept: 0,
            key: Vec::new(),
        };
        Some((at, fan))
    }

    /// About how many rows of four values would take its memory.
    pub fn weight(&self) -> usize {
        self.words_kept + self.given.len() + self.outcomes.len()
    }

    /// Brings the outcomes for these inputs up to date, and returns their number.
    fn refresh(&mut self, world: &World, bindings: &mut Bindings) -> Result<usize, SolveError> {
        let number = self.inputs.number(bindings) as usize;
        self.outcomes.resize_with(self.outcomes.len().max(number + 1), Outcomes::default);
        let Outcomes { newest, words } = &mut self.outcomes[number];
        self.key.clear();
        self.key.extend(self.known.of(&self.first.arguments).filter_map(|term| term.value(bindings)));
        let rows = world.relations[self.place].matching(self.known, &self.key);
        let mut rows = rows.take_while(|row| newest.as_deref() != Some(row)).peekable();
        let Some(&latest) = rows.peek() else { return Ok(number) };
        let (mut rest, before) = (self.rest.start(world), words.len());
        for row in rows {
            world.meter.step()?;
            self.own.iter().for_each(|variable| bindings[*variable] = None);
            if Term::bind_all(&self.first.arguments, row, bindings) {
                rest.visit(bindings, |instance| {
                    let output = self.outputs.number(instance);
                    let (place, bit) = (output / u64::BITS, 1 << (output % u64::BITS));
                    match words.binary_search_by_key(&place, |word| word.0) {
                        Ok(at) => words[at].1 |= bit,
                        Err(at) => words.insert(at, (place, bit)),
                    }
                    Ok(ControlFlow::Continue(()))
                })?;
            }
        }
        self.words_kept += words.len() - before;
        *newest = Some(latest.into());
        Ok(number)
    }

    /// Visits the ways to end a body that give a head which it has not given yet. Only the head's variables are then right.
    pub fn spread(
        &mut self,
        world: &World,
        bindings: &mut Bindings,
        mut visit: impl FnMut(&Bindings) -> Result<(), SolveError>,
    ) -> Result<(), SolveError> {
        let (number, hub) = (self.refresh(world, bindings)?, self.hubs.number(bindings));
        for &(place, bits) in &self.outcomes[number].words {
            world.meter.step()?;
            let given = self.given.entry((hub, place)).or_default();
            let mut new = bits & !*given;
            *given |= bits;
            while new != 0 {
                let output = self.outputs.seen.row(place * u64::BITS + new.trailing_zeros());
                self.outputs
                    .variables
                    .iter()
                    .zip(output)
                    .for_each(|(variable, value)| bindings[*variable] = Some(*value));
                visit(bindings)?;
                new &= new - 1;
            }
        }
        Ok(())
    }
}
