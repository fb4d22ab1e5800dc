//! Runs the instructions of a body.

use dlpi_model::{Aggregate, Builtin, Table, Term, Value};
use itertools::Itertools;

use super::machine::{Activation, GIVE_UP, Machine, Ran};
use super::scripts::{Deed, Fetch, Instruction, Supply};
use crate::join::inner::{meets_guards, total};
use crate::limits::error::SolveError;

/// Of instructions that wait for each other on the stack of the caller's thread.
const DEEPEST: usize = 250;

impl<'p> Machine<'p> {
    /// Calls `end` for each way to make them true, and leaves the variables as they were.
    pub(super) fn run(
        &mut self,
        body: &'p [Instruction],
        at: Activation,
        end: &mut dyn FnMut(&mut Self) -> Ran,
    ) -> Ran {
        let Some((first, rest)) = body.split_first() else { return end(self) };
        self.world.meter.step()?;
        self.depth += 1;
        let is_enough = match &first.deed {
            _ if self.depth > DEEPEST => return Err(GIVE_UP),
            Deed::Match(fetch @ Fetch { supply: Supply::Recursive(procedure), .. }) => {
                self.suspend(*procedure, fetch, rest.len(), at)?
            }
            Deed::Match(fetch) if !first.binds.is_empty() => {
                self.fetch(fetch, &first.binds, at.base, &mut |this, _| this.run(rest, at, end))?
            }
            Deed::Solve(builtin) if !first.binds.is_empty() => {
                self.solve(builtin, first, at.base, &mut |this| this.run(rest, at, end))?
            }
            _ => {
                let is_enough = self.holds(first, at)? != first.is_negated && self.run(rest, at, end)?;
                self.unbind(&first.binds, at.base);
                is_enough
            }
        };
        self.depth -= 1;
        Ok(is_enough)
    }

    /// For one that holds in at most one way, and binds its variables for that.
    fn holds(&mut self, instruction: &'p Instruction, at: Activation) -> Ran {
        match &instruction.deed {
            Deed::Match(fetch) => self.fetch(fetch, &[], at.base, &mut |_, _| Ok(true)),
            Deed::Rival(fetch, own) => {
                let own = own.value(&self.memory.slots[at.base..]);
                self.fetch(fetch, &[], at.base, &mut |this, row| {
                    Ok(row.values(this.memory).last().copied() != own)
                })
            }
            Deed::Solve(builtin) => self.solve(builtin, instruction, at.base, &mut |_| Ok(true)),
            Deed::Calculate(builtin, open) => {
                let variables = &mut self.memory.slots[at.base..];
                builtin
                    .calculate(*open, instruction.is_exact, variables, self.world.integers)
                    .or(Err(GIVE_UP))
            }
            Deed::Total(aggregate, bodies) => {
                let Some(value) = self.total(aggregate, bodies, instruction.is_exact, at)? else {
                    return Ok(false);
                };
                meets_guards(
                    aggregate,
                    instruction.is_exact,
                    value,
                    &self.world,
                    &mut self.memory.slots[at.base..],
                )
            }
            Deed::Implies { condition, alternatives, can_fail } => {
                let mut holds = true;
                self.run(condition, at, &mut |this| {
                    let is_met = |met, body: &'p Vec<_>| {
                        Ok::<_, SolveError>(met || this.run(body, at, &mut |_| Ok(true))?)
                    };
                    holds &= alternatives.iter().try_fold(false, is_met)?;
                    Ok(!holds && !can_fail)
                })?;
                Ok(holds)
            }
        }
    }

    fn solve(
        &mut self,
        Builtin { kind, arguments }: &Builtin,
        instruction: &Instruction,
        base: usize,
        visit: &mut dyn FnMut(&mut Self) -> Ran,
    ) -> Ran {
        let known = [0, 1, 2].map(|at| arguments.get(at)?.value(&self.memory.slots[base..]));
        for row in kind.solve(known, instruction.is_exact, self.world.integers).or(Err(GIVE_UP))? {
            self.world.meter.step()?;
            let fits = Term::bind_all(arguments, &row[..arguments.len()], &mut self.memory.slots[base..]);
            let is_enough = fits && visit(self)?;
            self.unbind(&instruction.binds, base);
            if is_enough {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn total(
        &mut self,
        aggregate: &'p Aggregate,
        bodies: &'p [Vec<Instruction>],
        is_exact: bool,
        at: Activation,
    ) -> Result<Option<Value>, SolveError> {
        let shared =
            aggregate.shared.iter().map(|it| self.memory.slots[at.base + *it as usize]).collect_vec();
        let key = (std::ptr::from_ref(aggregate).addr(), shared);
        if let Some(value) = self.memory.totals.get(&key) {
            return Ok(*value);
        }
        let (mut by_length, mut row) = (Vec::<Table>::new(), Vec::new());
        for (element, body) in aggregate.elements.iter().zip(bodies) {
            by_length.extend((by_length.len()..=element.tuple.len()).map(Table::new));
            let tuples = &mut by_length[element.tuple.len()];
            self.run(body, at, &mut |this| {
                row.clear();
                row.extend(element.tuple.iter().filter_map(|it| it.value(&this.memory.slots[at.base..])));
                tuples.insert(&row);
                this.world.meter.foresee(tuples.len(), row.len()).map(|()| false)
            })?;
        }
        let value = total(aggregate, is_exact, &by_length, &self.world, &self.memory.slots[at.base..])?;
        self.memory.totals.insert(key, value);
        Ok(value)
    }
}
