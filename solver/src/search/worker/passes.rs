//! Grounds a program that has calls.
//!
//! A sum can be scaled only once its terms are known, and those may depend on other sums. So grounding is repeated until
//! the scales that it has used are those that it finds. One more pass looks into faults, if any were met.

use std::collections::BTreeMap;

use dlpi_clingo::{Control, GroundAtom, Symbol, SymbolKind};
use dlpi_model::{AggregateFunction, Number};
use itertools::Itertools;

use super::calls::Calls;
use super::helpers::{Attempted, first_number, helper_atoms};
use super::scale::{Scale, Weighed};
use crate::limits::error::Excess;
use crate::search::routines::{Routine, Routines, SumTraits};
use crate::search::translate::names::{ADDEND, ASKED, COST, FAULT, SUM, SUSPECT};
use crate::search::wire::Reply;

pub(super) enum Progress {
    Again,
    Settled,
    Failed(Reply),
}

pub(super) struct Passes<'a> {
    pub calls: Calls<'a>,
    /// The rules that look into faults are grounded too.
    pub has_checks: bool,
}

impl<'a> Passes<'a> {
    pub fn new(routines: &'a Routines) -> Attempted<Self> {
        Ok(Passes { calls: Calls::new(routines)?, has_checks: false })
    }

    /// Takes stock of a pass.
    pub fn review(&mut self, control: &mut Control, has_checks_to_add: bool) -> Attempted<Progress> {
        let (mut has_changed, mut excess) = (false, None);
        for (instance, addends) in self.sums(control)? {
            let Routine::Addend(traits) = self.calls.routines.all[first_number(instance)] else { continue };
            let scale = self.scale(instance, traits, &addends);
            let scale =
                scale.inspect_err(|it| _ = excess.get_or_insert(Reply::Overflow(*it, traits.rule))).ok();
            // Without a scale its tuples would seem to be gone, so the last one stays.
            if let Some(scale) = scale.filter(|it| self.calls.scales.get(&instance) != Some(it)) {
                self.calls.scales.insert(instance, scale);
                has_changed = true;
            }
        }
        if has_changed {
            return Ok(Progress::Again);
        }
        let is_suspicious = self.calls.is_suspicious || !helper_atoms(control, SUSPECT, 0)?.is_empty();
        if is_suspicious && has_checks_to_add && !std::mem::replace(&mut self.has_checks, true) {
            return Ok(Progress::Again);
        }
        Ok(first_fault(control)?.or(excess).map_or(Progress::Settled, Progress::Failed))
    }

    /// Each instance of a sum that may be needed, with its possible terms.
    fn sums(&mut self, control: &mut Control) -> Attempted<Vec<(Symbol, Vec<GroundAtom>)>> {
        let derived = helper_atoms(control, SUM, 1)?.into_iter().map(|it| it.symbol.arguments()[0]);
        let instances = derived.chain(self.calls.met.keys().copied()).unique().collect_vec();
        if instances.is_empty() {
            return Ok(Vec::new());
        }
        control.with_backend(|backend| {
            instances
                .iter()
                .try_for_each(|it| backend.add_fact(Some(Symbol::function(ASKED, &[*it], false)?)))
        })?;
        control.add(&format!("#program addends.\n{}", self.calls.routines.addends))?;
        control.ground(c"addends", |call, emit| self.calls.respond(call, emit), |_| {})?;
        let mut addends =
            helper_atoms(control, ADDEND, 2)?.into_iter().into_group_map_by(|it| it.symbol.arguments()[0]);
        Ok(instances.into_iter().map(|it| (it, addends.remove(&it).unwrap_or_default())).collect())
    }

    fn scale(
        &mut self,
        instance: Symbol,
        traits: SumTraits,
        addends: &[GroundAtom],
    ) -> Result<Scale, Excess> {
        let mut tuples = addends.iter().map(|it| (it.symbol.arguments()[1], it.is_fact)).collect_vec();
        let mut terms: Vec<Weighed> = Vec::new();
        for (tuple, _) in &tuples {
            let weight = self.calls.bridge.value(tuple.arguments()[0]);
            self.calls.is_suspicious |= traits.function.check_weight(weight, traits.is_exact).is_err();
        }
        if traits.is_recursive {
            // Its tuples only grow, so the passes end.
            let all = self.calls.met.entry(instance).or_default();
            all.extend(tuples.iter().map(|it| it.0));
            tuples = all.iter().map(|it| (*it, false)).collect();
        }
        for (tuple, is_certain) in tuples {
            let weight = self.calls.bridge.value(tuple.arguments()[0]).as_number();
            let counted =
                weight.filter(|it| traits.function == AggregateFunction::Sum || *it > Number::default());
            terms.extend(counted.map(|it| (tuple, it, is_certain)));
        }
        let scale = Scale::new(&terms).filter(|it| it.span() < i64::from(i32::MAX));
        match traits.is_exact {
            true => scale.ok_or(Excess::ScaledSum),
            false => scale.filter(|it| it.greatest_size().to_i32().is_some()).ok_or(Excess::Sum),
        }
    }

    /// Hands the costs to the solver. Returns the scale of each level, or the rule to blame.
    pub fn add_costs(&mut self, control: &mut Control) -> Attempted<Result<BTreeMap<i32, Scale>, Reply>> {
        let mut levels: BTreeMap<i32, Vec<GroundAtom>> = BTreeMap::new();
        for atom in helper_atoms(control, COST, 3)? {
            levels.entry(atom.symbol.arguments()[1].as_number().unwrap_or_default()).or_default().push(atom);
        }
        let mut scales = BTreeMap::new();
        for (level, atoms) in levels {
            let mut weight = |it: &GroundAtom| {
                self.calls.bridge.value(it.symbol.arguments()[0]).as_number().unwrap_or_default()
            };
            let terms = atoms.iter().map(|it| (it.symbol, weight(it), it.is_fact)).collect_vec();
            let Some(scale) = Scale::new(&terms) else {
                let heaviest = terms.iter().max_by_key(|(_, weight, is_certain)| (!is_certain, weight.abs()));
                let rule = heaviest.map_or(0, |it| first_number(it.0.arguments()[2]));
                return Ok(Err(Reply::Overflow(Excess::ScaledCosts, rule)));
            };
            let weights = atoms.iter().filter_map(|it| Some((it.literal, *scale.steps.get(&it.symbol)?)));
            control.with_backend(|backend| backend.minimise(level, weights))?;
            scales.insert(level, scale);
        }
        Ok(Ok(scales))
    }
}

fn first_fault(control: &Control) -> Attempted<Option<Reply>> {
    let text = |it: Symbol| if let Ok(SymbolKind::Text(text)) = it.kind() { text } else { "" };
    let faults = helper_atoms(control, FAULT, 2)?.into_iter().map(|it| {
        let parts = it.symbol.arguments()[1].arguments();
        (first_number(it.symbol), text(parts[1]), text(parts[0]))
    });
    Ok(faults.min().map(|(rule, instance, cause)| Reply::Fault {
        rule,
        cause: cause.into(),
        instance: instance.into(),
    }))
}
