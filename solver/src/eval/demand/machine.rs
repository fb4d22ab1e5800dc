//! Runs procedures from the question downwards, each once for each set of known values.
//!
//! Any error only means that the question must be answered in the plain way, which finds the words for it.

use std::sync::atomic::Ordering::Relaxed;

use dlpi_model::{Columns, Held, Term, Value};

use super::basis::Duty;
use super::scripts::{Deed, Fetch, Procedure, Repertoire, Script, Supply};
use super::tabling::{Consumer, GivenRows, NONE, Resumption, Tabling};
use crate::join::world::World;
use crate::limits::error::SolveError;
use crate::limits::meter::Meter;

/// A duty that takes so many steps is worth remembering, for facts of up to so many values, and so many times.
const STEPS_WORTH_KEEPING: u64 = 200;
const LONGEST_CLEARANCE: usize = 64;
const MOST_CLEARANCES: usize = 256;

pub(super) const GIVE_UP: SolveError = SolveError::Cancelled;

/// True if the caller has had enough.
pub(super) type Ran = Result<bool, SolveError>;

/// A script at work for a goal.
#[derive(Clone, Copy)]
pub(super) struct Activation {
    pub script: u32,
    pub goal: u32,
    /// Where its variables start among the slots.
    pub base: usize,
}

pub(super) struct Machine<'p> {
    plans: &'p Repertoire,
    given: &'p [GivenRows],
    pub world: World<'p>,
    pub memory: &'p mut Tabling,
    pub depth: usize,
}

impl<'p> Machine<'p> {
    pub fn new(
        plans: &'p Repertoire,
        given: &'p [GivenRows],
        meter: &'p Meter<'p>,
        memory: &'p mut Tabling,
    ) -> Self {
        Machine { plans, given, world: World::new(&[], plans.integers, meter), memory, depth: 0 }
    }

    /// An error unless the program has its answer set.
    pub fn do_duties(&mut self) -> Result<(), SolveError> {
        for &(procedure, must_hold) in &self.plans.duties {
            self.memory.key.clear();
            let goal = self.complete(procedure)?;
            if must_hold && self.memory.goals[goal as usize].first_row == NONE {
                return Err(GIVE_UP);
            }
        }
        Ok(())
    }

    /// Visits each row of a question that matches these terms, perhaps more than once.
    pub fn answer(
        &mut self,
        question: usize,
        terms: &[Term],
        mut visit: impl FnMut(&[Value]),
    ) -> Result<(), SolveError> {
        let ((supply, known), mut variables) = (&self.plans.entries[question], Vec::new());
        terms.iter().for_each(|it| it.for_each_variable(&mut |it| variables.push(it)));
        self.memory.slots.resize(terms.len(), None);
        self.scan(supply, *known, terms, &variables, 0, &mut |this, row| {
            visit(row.values(this.memory));
            Ok(false)
        })
        .map(drop)
    }

    fn procedure_of(&self, goal: u32) -> &'p Procedure {
        &self.plans.procedures[self.memory.goals[goal as usize].procedure as usize]
    }

    fn set_key(&mut self, known: Columns, terms: &[Term], base: usize) {
        let Tabling { key, slots, .. } = self.memory;
        key.clear();
        key.extend(known.of(terms).filter_map(|it| it.value(&slots[base..])));
    }

    pub fn unbind(&mut self, variables: &[usize], base: usize) {
        variables.iter().for_each(|it| self.memory.slots[base + it] = None);
    }

    pub fn fetch(
        &mut self,
        Fetch { supply, known, terms }: &'p Fetch,
        binds: &[usize],
        base: usize,
        visit: &mut impl FnMut(&mut Self, FetchedRow<'p>) -> Ran,
    ) -> Ran {
        self.scan(supply, *known, terms, binds, base, visit)
    }

    /// Visits the rows that match, with the variables of `binds` bound for the time.
    fn scan(
        &mut self,
        supply: &'p Supply,
        known: Columns,
        terms: &[Term],
        binds: &[usize],
        base: usize,
        visit: &mut impl FnMut(&mut Self, FetchedRow<'p>) -> Ran,
    ) -> Ran {
        let mut try_row = |this: &mut Self, row: FetchedRow<'p>| {
            this.world.meter.step()?;
            let is_enough = row.bind(terms, this.memory, base) && visit(this, row)?;
            this.unbind(binds, base);
            Ok::<_, SolveError>(is_enough)
        };
        let relation = match supply {
            Supply::Nothing => return Ok(false),
            Supply::Stored(relation) => relation,
            Supply::Given(number) => {
                let rows = &self.given[*number];
                let Some(relation) = &rows.indexed else {
                    return (0..rows.count).try_fold(false, |done, at| {
                        Ok(done || try_row(self, FetchedRow::Kept(rows.row(at)))?)
                    });
                };
                relation
            }
            Supply::Derived(procedure) | Supply::Recursive(procedure) => {
                self.set_key(known, terms, base);
                let goal = self.complete(*procedure)?;
                let mut next = self.memory.goals[goal as usize].first_row;
                while let Some(row) = self.memory.rows.get(next as usize) {
                    let cells = FetchedRow::Tabled(row.start as usize, terms.len());
                    next = row.next;
                    if try_row(self, cells)? {
                        return Ok(true);
                    }
                }
                return Ok(false);
            }
        };
        self.set_key(known, terms, base);
        for row in relation.matching(known, &self.memory.key) {
            if try_row(self, FetchedRow::Kept(row))? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The goal for the present key, with all its rows. Nothing that it needs is still at work, since that lies in a higher stratum.
    fn complete(&mut self, procedure: usize) -> Result<u32, SolveError> {
        let ((goal, is_new), earlier) = (self.memory.goal(procedure as u32), self.memory.due.len());
        if is_new {
            self.start(goal)?;
        }
        while self.memory.due.len() > earlier {
            match self.memory.due.pop() {
                Some(Resumption::Start(goal)) => self.start(goal)?,
                Some(Resumption::Feed(consumer)) => self.feed(consumer)?,
                None => {}
            }
        }
        Ok(goal)
    }

    /// Leaves the rest of a body, of which so many instructions remain, for when the call has rows.
    pub fn suspend(&mut self, procedure: usize, fetch: &Fetch, remaining: usize, at: Activation) -> Ran {
        self.set_key(fetch.known, &fetch.terms, at.base);
        let ((source, is_new), script) =
            (self.memory.goal(procedure as u32), &self.plans.scripts[at.script as usize]);
        let Tabling { saved, slots, due, .. } = self.memory;
        let (start, instruction) = (saved.len() as u32, (script.body.len() - remaining - 1) as u32);
        saved.extend_from_slice(&slots[at.base..][..script.variables]);
        due.extend(is_new.then_some(Resumption::Start(source)));
        self.memory.subscribe(Consumer {
            script: at.script,
            instruction,
            owner: at.goal,
            source,
            saved: start,
            last_row: NONE,
            is_due: false,
            earlier: NONE,
        });
        self.world.meter.spend(2, script.variables).map(|()| false)
    }

    fn feed(&mut self, number: u32) -> Result<(), SolveError> {
        let consumer = self.memory.consumers[number as usize];
        let (script, base) = (&self.plans.scripts[consumer.script as usize], self.memory.slots.len());
        let (waiting, rest) =
            (&script.body[consumer.instruction as usize], &script.body[consumer.instruction as usize + 1..]);
        let Deed::Match(Fetch { terms, .. }) = &waiting.deed else { return Err(GIVE_UP) };
        let Tabling { saved, slots, .. } = self.memory;
        slots.extend_from_slice(&saved[consumer.saved as usize..][..script.variables]);
        let at = Activation { script: consumer.script, goal: consumer.owner, base };
        while let Some(row) = self.memory.next_for(number) {
            self.world.meter.step()?;
            let row = FetchedRow::Tabled(self.memory.rows[row as usize].start as usize, terms.len());
            if !self.is_settled(at.goal) && row.bind(terms, self.memory, base) {
                self.run(rest, at, &mut |this| this.conclude(at))?;
            }
            self.unbind(&waiting.binds, base);
        }
        self.memory.slots.truncate(base);
        Ok(())
    }

    fn is_settled(&self, goal: u32) -> bool {
        self.procedure_of(goal).is_test && self.memory.goals[goal as usize].first_row != NONE
    }

    fn start(&mut self, goal: u32) -> Result<(), SolveError> {
        let (procedure, earlier) = (self.procedure_of(goal), self.memory.picked.len());
        self.world.meter.spend(1, procedure.arity)?;
        for script in &procedure.scripts {
            if self.try_script(*script, goal)? {
                return Ok(());
            }
        }
        if !procedure.selectors.is_empty() {
            self.pick(goal)?;
            for at in earlier..self.memory.picked.len() {
                let script = self.memory.picked[at];
                if (at == earlier || self.memory.picked[at - 1] != script) && self.try_script(script, goal)? {
                    break;
                }
            }
            self.memory.picked.truncate(earlier);
        }
        Ok(())
    }

    fn pick(&mut self, goal: u32) -> Result<(), SolveError> {
        let (procedure, base, earlier) =
            (self.procedure_of(goal), self.memory.slots.len(), self.memory.picked.len());
        let Tabling { slots, cells, goals, .. } = self.memory;
        let mut key = cells[goals[goal as usize].key as usize..].iter().copied();
        slots.extend((0..=procedure.arity).map(|at| procedure.known.contains(at).then(|| key.next())?));
        for selector in &procedure.selectors {
            let take = |this: &mut Self| {
                let scripts =
                    this.memory.slots[base + selector.variable].and_then(|it| selector.scripts.get(&it));
                this.memory.picked.extend(scripts.into_iter().flatten());
                Ok(false)
            };
            match &selector.fetch {
                Some(fetch) => self.fetch(fetch, &[selector.variable], base, &mut |this, _| take(this))?,
                None => take(self)?,
            };
        }
        self.memory.picked[earlier..].sort_unstable();
        self.memory.slots.truncate(base);
        Ok(())
    }

    fn try_script(&mut self, number: u32, goal: u32) -> Ran {
        let (script, known) = (&self.plans.scripts[number as usize], self.procedure_of(goal).known);
        let clearances = &script.clearances;
        if clearances.are_worth_keeping.load(Relaxed)
            && self.facts_for(script).is_some_and(|it| clearances.known.read().contains(&it))
        {
            return Ok(false);
        }
        let (at, steps) =
            (Activation { script: number, goal, base: self.memory.slots.len() }, self.world.meter.steps());
        let Tabling { slots, cells, goals, .. } = self.memory;
        slots.resize(at.base + script.variables, None);
        let mut key = known.of(&script.head).zip(&cells[goals[goal as usize].key as usize..]);
        let is_enough = key.all(|(term, value)| term.bind(*value, &mut slots[at.base..]))
            && self.run(&script.body, at, &mut |this| this.conclude(at))?;
        self.memory.slots.truncate(at.base);
        if script.duty.is_some()
            && self.world.meter.steps() > steps + STEPS_WORTH_KEEPING
            && let Some(facts) = self.facts_for(script)
        {
            let mut known = clearances.known.write();
            if known.len() == MOST_CLEARANCES {
                known.clear();
            }
            known.insert(facts);
            clearances.are_worth_keeping.store(true, Relaxed);
        }
        Ok(is_enough)
    }

    /// Those on which a duty depends. Nothing if they are many.
    fn facts_for(&self, script: &Script) -> Option<Vec<Held>> {
        let own = self
            .given
            .iter()
            .enumerate()
            .filter(|(at, it)| it.count > 0 && script.clearances.reach >> (at % 64) & 1 == 1);
        let values = own.flat_map(|(at, it)| {
            [at, it.count].map(|it| Value::int(it as i32)).into_iter().chain(it.values.iter().copied())
        });
        Some(values.take(LONGEST_CLEARANCE + 1).map(Held::from).collect::<Vec<_>>())
            .filter(|it| it.len() <= LONGEST_CLEARANCE)
    }

    /// A body has come true.
    fn conclude(&mut self, at: Activation) -> Ran {
        let script = &self.plans.scripts[at.script as usize];
        if let Some(duty) = script.duty {
            return if duty == Duty::NeverHolds { Err(GIVE_UP) } else { Ok(false) };
        }
        let Tabling { slots, cells, .. } = self.memory;
        let start = cells.len();
        cells.extend(script.head.iter().filter_map(|it| it.value(&slots[at.base..])));
        let is_new = self.memory.add_row(at.goal, start);
        self.world.meter.spend(is_new.into(), script.head.len())?;
        Ok(self.procedure_of(at.goal).is_test)
    }
}

#[derive(Clone, Copy)]
pub(super) enum FetchedRow<'p> {
    Kept(&'p [Value]),
    /// Where it starts among the cells, and its length.
    Tabled(usize, usize),
}

impl<'p> FetchedRow<'p> {
    pub fn values(self, memory: &'p Tabling) -> &'p [Value] {
        match self {
            FetchedRow::Kept(row) => row,
            FetchedRow::Tabled(start, length) => &memory.cells[start..][..length],
        }
    }

    #[inline]
    fn bind(self, terms: &[Term], memory: &mut Tabling, base: usize) -> bool {
        let row = match self {
            FetchedRow::Kept(row) => row,
            FetchedRow::Tabled(start, length) => &memory.cells[start..][..length],
        };
        Term::bind_all(terms, row, &mut memory.slots[base..])
    }
}
