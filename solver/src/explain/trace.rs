//! Which instances of which rules are overridden, over several answer sets.

use std::ops::ControlFlow;

use dlpi_model::{AnswerSet, Columns, Member, ObjectId, Program, Rule, Signature, Table, Term, Value};
use itertools::Itertools;

use crate::limits::budget::Budget;
use crate::limits::error::SolveError;
use crate::reading::instance::{HeldInstance, Instance};
use crate::reading::reader::{Reading, stop_if};
use crate::reading::rules::{Rules, name_once};

/// How much is found out about one rule.
#[derive(Debug, Clone, Copy)]
pub struct Extent {
    /// Instances of each kind that are kept.
    pub examples: usize,
    /// Counting may stop at this many instances of a kind, so that it costs the same for any table.
    pub counted: usize,
}

impl Extent {
    pub const ALL: Extent = Extent { examples: usize::MAX, counted: usize::MAX };
}

/// Only instances whose own body is true count: overriding any other changes nothing.
#[derive(Debug, Default)]
pub struct Trace {
    pub answer_sets: usize,
    /// The rules with an overridden instance, in the order of the program.
    pub rules: Vec<RuleTrace>,
}

#[derive(Debug)]
pub struct RuleTrace {
    pub rule: usize,
    /// The first of `overridden_count` instances.
    pub overridden: Box<[Overridden]>,
    pub overridden_count: usize,
    /// The first of the `applying_count` instances that apply in some answer set and are overridden in none.
    pub applying: Box<[HeldInstance]>,
    pub applying_count: usize,
    /// There may be more instances of that kind than were counted.
    pub has_more_overridden: bool,
    pub has_more_applying: bool,
}

#[derive(Debug)]
pub struct Overridden {
    pub instance: HeldInstance,
    pub by: Vec<usize>,
    /// In how many answer sets.
    pub answer_sets: usize,
}

/// The instances of one rule, in the order in which they were met.
struct Tally {
    /// The variables that tell instances apart for the reader, and their values in each.
    telling: Vec<usize>,
    keys: Table,
    /// Each with the last answer set that counted it.
    instances: Vec<(usize, Overridden)>,
    has_more_overridden: bool,
    has_more_applying: bool,
    /// The instances of other rules that are kept.
    kept_before: usize,
}

const BYTES_PER_INSTANCE: usize = 250;

impl Tally {
    fn new(rule: &Rule, kept_before: usize) -> Tally {
        let mut telling = rule.named_variables().map(|(index, _)| index).collect_vec();
        let mut note = |index: usize| {
            telling.extend((!rule.variables[index].local && !telling.contains(&index)).then_some(index))
        };
        rule.heads().iter().flat_map(|it| &it.arguments).for_each(|it| it.for_each_variable(&mut note));
        Tally {
            keys: Table::new(telling.len()),
            telling,
            instances: Vec::new(),
            has_more_overridden: false,
            has_more_applying: false,
            kept_before,
        }
    }

    fn record(&mut self, instance: Instance, set: usize, by: Vec<usize>) {
        let (place, is_new) =
            self.keys.insert(&self.telling.iter().filter_map(|it| instance.values[*it]).collect_vec());
        self.instances.extend(
            is_new.then(|| {
                (usize::MAX, Overridden { instance: instance.into(), by: Vec::new(), answer_sets: 0 })
            }),
        );
        let (last_set, entry) = &mut self.instances[place as usize];
        if !by.is_empty() && std::mem::replace(last_set, set) != set {
            entry.answer_sets += 1;
            entry.by.extend(by);
            entry.by.sort_unstable();
            entry.by.dedup();
        }
    }

    /// Records the instances that extend `start`, until `is_enough` of how many applied and how many did not.
    fn scan(
        &mut self,
        member: Member,
        (set, reading): (usize, &Reading),
        start: Instance,
        is_enough: impl Fn([usize; 2]) -> bool,
    ) -> Result<(bool, usize), SolveError> {
        let mut counts = [0; 2];
        let is_cut = reading.for_each(member.rule, start, |mut instance| {
            if is_enough(counts) {
                return Ok(ControlFlow::Break(()));
            }
            let by = reading.overriders(member, &instance)?;
            counts[usize::from(!by.is_empty())] += 1;
            if member.rule.offering().is_some() {
                instance.offered = Some(reading.heads(member, &instance)?);
            }
            self.record(instance, set, by);
            reading.budget.afford((self.kept_before + self.instances.len()) * BYTES_PER_INSTANCE)?;
            Ok(ControlFlow::Continue(()))
        })?;
        Ok((is_cut, counts[1]))
    }

    fn of(
        member: Member,
        readings: &[Reading],
        most: usize,
        kept_before: usize,
    ) -> Result<Tally, SolveError> {
        let (rule, mut tally) = (member.rule, Tally::new(member.rule, kept_before));
        for reading in readings.iter().enumerate() {
            let is_enough =
                |[applying, overridden]: [usize; 2]| applying > 0 && applying + overridden >= most;
            if !tally.scan(member, reading, Instance::blank(rule), is_enough)?.0 {
                continue;
            }
            tally.has_more_applying = true;
            let mut left = most;
            tally.has_more_overridden |= for_each_contested_start(member, reading.1, |start| {
                let (is_cut, found) = tally.scan(member, reading, start, |[_, found]| found >= left)?;
                left -= found;
                Ok(stop_if(is_cut))
            })?;
        }
        if tally.has_more_applying && readings.len() > 1 {
            tally.recount(member, readings)
        } else {
            Ok(tally)
        }
    }

    /// Looks at each of its instances in every answer set, since counting stopped elsewhere in each.
    fn recount(mut self, member: Member, readings: &[Reading]) -> Result<Tally, SolveError> {
        let keys = std::mem::replace(&mut self.keys, Table::new(self.telling.len()));
        self.instances.clear();
        for (reading, key) in readings.iter().enumerate().cartesian_product(keys.rows()) {
            let mut start = Instance::blank(member.rule);
            self.telling.iter().zip(key).for_each(|(variable, value)| start.values[*variable] = Some(*value));
            self.scan(member, reading, start, |counts| counts != [0; 2])?;
        }
        Ok(self)
    }

    fn finish(self, rule: usize, examples: usize) -> Option<RuleTrace> {
        let instances = self.instances.into_iter().map(|(_, entry)| entry);
        let (overridden, applying): (Vec<_>, Vec<_>) = instances.partition(|entry| entry.answer_sets > 0);
        (!overridden.is_empty()).then(|| RuleTrace {
            rule,
            overridden_count: overridden.len(),
            applying_count: applying.len(),
            has_more_overridden: self.has_more_overridden,
            has_more_applying: self.has_more_applying,

            overridden: overridden.into_iter().take(examples).collect(),
            applying: applying.into_iter().take(examples).map(|entry| entry.instance).collect(),
        })
    }
}

/// For a functional predicate, the rows that objects below assert.
fn contested_keys(object: ObjectId, signature: &Signature, reading: &Reading) -> Result<Table, SolveError> {
    let mut rows = Table::new(signature.arity);
    if reading.rules.program.functional.governs(signature.key()) {
        reading.for_each_asserted_below(object, signature, |row| {
            rows.insert(row);
            Ok(ControlFlow::Continue(()))
        })?;
    }
    Ok(rows)
}

/// Visits starts that reach every overridden instance, which has a rival of its first head literal. Returns
/// whether `visit` broke off.
pub(crate) fn for_each_contested_start(
    member: Member,
    reading: &Reading,
    mut visit: impl FnMut(Instance) -> Result<ControlFlow<()>, SolveError>,
) -> Result<bool, SolveError> {
    let (rule, signature) = (member.rule, member.rule.heads()[0].signature());
    if rule.offering().is_some() {
        return Ok(visit(Instance::blank(rule))?.is_break());
    }
    let mut visit_row =
        |row: &[Value]| Instance::with_head(rule, 0, row).map_or(Ok(ControlFlow::Continue(())), &mut visit);
    let arguments = &rule.heads()[0].arguments;
    let columns: Columns = arguments.iter().positions(Term::is_ground).collect();
    let key = columns.of(arguments).filter_map(Term::as_value).collect_vec();
    let opposed = reading.set.relation(&signature.complement());
    for row in opposed.map(|it| it.sorted_matching(columns, &key)).into_iter().flatten() {
        if visit_row(row)?.is_break() {
            return Ok(true);
        }
    }
    Ok(reading.rules.program.functional.governs(signature.key())
        && reading
            .for_each_asserted_below(member.object, &signature, |row| visit_row(&row[..row.len() - 1]))?)
}

/// The rules that may have an overridden instance, in the order of the program.
fn threatened<'a>(rules: &Rules<'a>, readings: &[Reading]) -> Result<Vec<Member<'a>>, SolveError> {
    let is_threatened = |member: &Member| {
        !rules.program.is_copy(*member)
            && member.rule.may_be_overridden(|it| rules.is_opposed(member.object, it))
    };
    let mut members = rules.listed().filter(is_threatened).collect_vec();
    let tables = rules.large_tables().filter(|(object, facts)| {
        !facts.strict
            && !facts.signature.is_super_helper()
            && rules.is_opposed(*object, &facts.signature.open_literal())
    });
    for ((object, facts), reading) in tables.cartesian_product(readings) {
        let (opposed, keys) = (
            reading.set.relation(&facts.signature.complement()),
            contested_keys(object, &facts.signature, reading)?,
        );
        let columns: Columns = (0..keys.arity().saturating_sub(1)).collect();
        let rows = opposed
            .iter()
            .flat_map(|relation| relation.common(&facts.rows))
            .chain(keys.rows().flat_map(|row| facts.rows.matching(columns, &row[..columns.len()])));
        members.extend(rows.filter_map(|row| rules.program.fact(object, facts, row)));
    }
    members.sort_unstable_by_key(|member| member.index);
    members.dedup_by_key(|member| member.index);
    Ok(members)
}

impl Trace {
    pub fn new(
        program: &Program,
        sets: &[AnswerSet],
        extent: Extent,
        budget: &Budget,
    ) -> Result<Trace, SolveError> {
        let (rules, mut traces) = (Rules::new(program), Vec::new());
        let mut kept = 0;
        let readings = sets.iter().map(|set| Reading::new(&rules, set, budget)).collect_vec();
        for member in threatened(&rules, &readings)? {
            let mut trace =
                Tally::of(member, &readings, extent.counted, kept)?.finish(member.index, extent.examples);
            kept += trace.as_ref().map_or(0, |it| it.overridden.len() + it.applying.len());
            trace.iter_mut().flat_map(|it| &mut it.overridden).for_each(|it| name_once(program, &mut it.by));
            traces.extend(trace);
        }
        Ok(Trace { answer_sets: sets.len(), rules: traces })
    }

    pub fn of_rule(&self, rule: usize) -> Option<&RuleTrace> {
        self.rules.binary_search_by_key(&rule, |trace| trace.rule).ok().map(|index| &self.rules[index])
    }
}
