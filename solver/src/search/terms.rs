//! Rows of ground terms on their way between dlpi and its worker. Each term is spelled out once a job.

use std::hash::Hash;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

/// A natural number, or from here on the number of a term that was spelled out.
const SPELLED: u32 = 1 << 31;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) enum Flat<Text, Arguments> {
    Number(i32),
    Text(Text),
    /// A date or a number that clingo does not have, as it prints.
    Exact(Text),
    /// With whether it has a `-`.
    Function(Text, bool, Arguments),
    /// `#sup`, or else `#inf`.
    Extreme(bool),
}

/// A name, an arity, and whether it is strongly negated.
pub(super) type WireSignature = (String, usize, bool);

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(super) struct Rows {
    /// The terms that are new, each after its arguments.
    terms: Vec<Flat<String, Vec<u32>>>,
    /// Each with its number of rows, and their terms.
    tables: Vec<(WireSignature, usize, Vec<u32>)>,
}

pub(super) struct Encoder<Term> {
    numbers: FxHashMap<Term, u32>,
    rows: Rows,
}

impl<Term: Copy + Eq + Hash> Encoder<Term> {
    pub fn new() -> Self {
        Encoder { numbers: FxHashMap::default(), rows: Rows::default() }
    }

    pub fn add(
        &mut self,
        (name, negative): (&str, bool),
        row: &[Term],
        as_int: &impl Fn(Term) -> Option<i32>,
        open: &impl Fn(Term) -> Flat<String, Vec<Term>>,
    ) {
        let continues = |((last, arity, sign), ..): &(WireSignature, _, _)| {
            (last.as_str(), *arity, *sign) == (name, row.len(), negative)
        };
        let mut table = self
            .rows
            .tables
            .pop_if(|it| continues(it))
            .unwrap_or_else(|| ((name.to_owned(), row.len(), negative), 0, Vec::new()));
        table.1 += 1;
        table.2.extend(row.iter().map(|term| self.number(*term, as_int, open)));
        self.rows.tables.push(table);
    }

    /// Keeps its own stack, since rules can nest terms to any depth.
    fn number(
        &mut self,
        term: Term,
        as_int: &impl Fn(Term) -> Option<i32>,
        open: &impl Fn(Term) -> Flat<String, Vec<Term>>,
    ) -> u32 {
        let known = |numbers: &FxHashMap<Term, u32>, term| match as_int(term) {
            Some(value @ 0..) => Some(value as u32),
            _ => numbers.get(&term).copied(),
        };
        let (mut current, mut waiting) = (term, Vec::new());
        loop {
            if let Some(number) = known(&self.numbers, current) {
                let Some(outer) = waiting.pop() else { return number };
                current = outer;
                continue;
            }
            let flat = match open(current) {
                Flat::Number(value) => Flat::Number(value),
                Flat::Extreme(is_greatest) => Flat::Extreme(is_greatest),
                Flat::Text(text) => Flat::Text(text),
                Flat::Exact(text) => Flat::Exact(text),
                Flat::Function(name, is_negative, arguments) => {
                    match arguments.iter().map(|it| known(&self.numbers, *it).ok_or(*it)).collect() {
                        Ok(numbers) => Flat::Function(name, is_negative, numbers),
                        Err(inner) => {
                            waiting.push(std::mem::replace(&mut current, inner));
                            continue;
                        }
                    }
                }
            };
            self.numbers.insert(current, SPELLED + self.numbers.len() as u32);
            self.rows.terms.push(flat);
        }
    }

    /// What was added since the last call.
    pub fn take(&mut self) -> Rows {
        std::mem::take(&mut self.rows)
    }
}

pub(super) struct Decoder<Term>(pub Vec<Term>);

impl<Term: Copy> Decoder<Term> {
    /// All terms of all rows.
    pub fn cells<Failure>(
        &mut self,
        rows: &Rows,
        make: impl Fn(Flat<&str, &[Term]>) -> Result<Term, Failure>,
    ) -> Result<Vec<Term>, Failure> {
        let mut cells = Vec::new();
        self.read(rows, make, |_, rows| {
            cells.extend(rows.flatten());
            Ok(())
        })?;
        Ok(cells)
    }

    /// Gives each table to `accept`.
    pub fn read<Failure>(
        &mut self,
        rows: &Rows,
        make: impl Fn(Flat<&str, &[Term]>) -> Result<Term, Failure>,
        mut accept: impl FnMut(&WireSignature, &mut dyn Iterator<Item = &[Term]>) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        let resolve = |known: &[Term], numbers: &[u32]| {
            let term = |it: &u32| {
                it.checked_sub(SPELLED)
                    .map_or_else(|| make(Flat::Number(*it as i32)), |at| Ok(known[at as usize]))
            };
            numbers.iter().map(term).collect::<Result<Vec<Term>, _>>()
        };
        for flat in &rows.terms {
            self.0.push(match flat {
                Flat::Number(value) => make(Flat::Number(*value))?,
                Flat::Text(text) => make(Flat::Text(text))?,
                Flat::Exact(text) => make(Flat::Exact(text))?,
                Flat::Extreme(is_greatest) => make(Flat::Extreme(*is_greatest))?,
                Flat::Function(name, is_negative, arguments) => {
                    make(Flat::Function(name, *is_negative, &resolve(&self.0, arguments)?))?
                }
            });
        }
        rows.tables.iter().try_for_each(|(signature @ (_, arity, _), count, numbers)| {
            let terms = resolve(&self.0, numbers)?;
            accept(signature, &mut (0..*count).map(|row| &terms[row * arity..][..*arity]))
        })
    }
}
