//! Keeps the grounder from multiplying the values of cells that a rule tests apart.
//!
//! In `p :- age(A), A > 17, pay(P), P < 900.` each pair of an age and a pay would be an instance. So each group of
//! conditions on the input that shares no variable with the rest becomes an atom of its own.

use std::sync::Arc;

use dlpi_model::{Condition, Layer, Name, Program, Rule, StatementId};
use itertools::Itertools;
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashSet;

use super::terms::{atom, holds};

fn variables(condition: &Condition) -> Vec<usize> {
    let mut all = Vec::new();
    condition.for_each_variable(&mut |it| all.push(it));
    all
}

/// The places in the body of the conditions that shared variables connect.
fn groups(rule: &Rule) -> Vec<Vec<usize>> {
    let (mut joined, used) =
        (UnionFind::new(rule.variables.len()), rule.body.iter().map(variables).collect_vec());
    used.iter()
        .flat_map(|all| all.iter().tuple_windows())
        .for_each(|(one, next)| _ = joined.union(*one, *next));
    let places = used.iter().enumerate().filter_map(|(at, all)| Some((joined.find(*all.first()?), at)));
    places.into_group_map().into_values().sorted().collect()
}

/// Adds the rules for its new atoms to `parts`. Nothing if there is nothing to gain.
fn factor(
    id: StatementId,
    rule: &Rule,
    extracts: &FxHashSet<&Name>,
    parts: &mut Vec<(StatementId, Arc<Rule>)>,
) -> Option<Rule> {
    let groups = Some(groups(rule)).filter(|it| it.len() > 1)?;
    let with = |body: Vec<Condition>| Rule { body: body.into(), ..rule.clone() };
    let is_on_input =
        |it: &Condition| it.builtin().is_some() || it.literal().is_some_and(|it| extracts.contains(&it.name));
    let (mut taken, mut atoms) = (Vec::new(), Vec::new());
    for group in groups {
        let (own, others): (Vec<_>, Vec<_>) =
            rule.body.iter().cloned().enumerate().partition(|it| group.contains(&it.0));
        let [own, others] = [own, others].map(|all| all.into_iter().map(|it| it.1).collect_vec());
        let elsewhere = with(others).occurrences();
        if own.iter().all(is_on_input) && own.iter().flat_map(variables).all(|it| elsewhere[it] == 0) {
            let head = atom(format!("#part{}", parts.len()), []);
            parts.push((id, Arc::new(with(own).probe(head.clone(), []))));
            atoms.push(holds(head));
            taken.extend(group);
        }
    }
    let rest = rule.body.iter().enumerate().filter(|it| !taken.contains(&it.0)).map(|it| it.1.clone());
    (!atoms.is_empty()).then(|| with(rest.chain(atoms).collect()))
}

/// It has the same answer sets, but for the new atoms.
pub(super) fn factored(program: &Program, extracts: &FxHashSet<&Name>) -> Program {
    let mut parts = Vec::new();
    let rewritten = program.rewritten(|it| {
        Some(factor(it.id, it.rule, extracts, &mut parts).map_or_else(|| it.rule.clone(), Arc::new))
    });
    rewritten.extended("#parts", parts.into_iter().collect::<Layer>())
}
