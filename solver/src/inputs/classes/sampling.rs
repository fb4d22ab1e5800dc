//! Values to try in a column whose classes are not known: its ends, and both sides of each threshold that can be found.

use std::collections::BTreeSet;

use dlpi_model::{Domain, Integers, Program, Term, Value};
use itertools::Itertools;

use super::distinctions::{Dimension, order_at};
use super::line::{NumberLine, first_index};
use super::shapes::columns_in;
use super::trend::trend_of_difference;

/// Of the other columns of a comparison, beside which its threshold is sought.
const COMBINATIONS_TRIED: usize = 8;

const PROBES: i128 = 32;

/// Values in a row that are tried where a formula goes up and down, as a remainder does.
const RUN: i128 = 10_000;

const CHANGES_OF_A_RUN: usize = 4;

/// Of the thresholds' values, for one column.
const MOST_SAMPLES: usize = 120;

const COMPARISONS_TRIED: usize = 400;
const CONSTANTS_TRIED: usize = 8;

/// So many, evenly spread, with the first and the last.
pub(super) fn thinned<T: Clone>(all: &[T], most: usize) -> Vec<T> {
    if all.len() <= most {
        all.to_vec()
    } else {
        (0..most).map(|at| all[at * (all.len() - 1) / (most - 1)].clone()).collect()
    }
}

/// Its ends, its middle, and the first whole steps.
pub(super) fn landmarks(line: NumberLine) -> impl Iterator<Item = Value> {
    let ([low, high], origin, step) = (line.usual_ends(), line.origin(), line.whole_step());
    let all = [low, high, origin, origin + step, (low + high) / 2 / step * step];
    all.into_iter().filter(move |it| (line.low..=line.high).contains(it)).map(move |it| line.value(it))
}

/// Some of the values that the rules mention and the column takes, with their neighbours. A threshold that cannot be
/// traced to the column is likely among them.
pub(super) fn around_constants(policies: &[&Program], domain: &Domain, line: NumberLine) -> Vec<Value> {
    let mut mentioned = BTreeSet::new();
    for member in
        policies.iter().flat_map(|it| it.untabled().chain(it.expectations())).filter(|it| !it.rule.is_fact())
    {
        member.rule.for_each_term(&mut |it| {
            it.for_each_leaf(&mut |it| mentioned.extend(it.as_value().filter(|it| domain.admits(*it))))
        });
    }
    let indexes = thinned(&Vec::from_iter(mentioned), CONSTANTS_TRIED)
        .into_iter()
        .flat_map(|it| [-1, 0, 1].map(|step| line.index(it) + step));
    indexes.filter(|it| (line.low..=line.high).contains(it)).map(|it| line.value(it)).collect()
}

/// The indexes on both sides of the places at which `outcome` is seen to change.
fn crossings<T: PartialEq>(
    line: NumberLine,
    may_turn: bool,
    mut outcome: impl FnMut(i128) -> Option<T>,
) -> Vec<i128> {
    let [low, high] = line.usual_ends();
    let far = (0..19).flat_map(|it| [-1, 1].map(|sign| line.origin() + sign * 10_i128.pow(it)));
    let probes = (0..=PROBES).map(|it| low + (high - low) / PROBES * it).chain([high]).chain(far);
    let probes = probes.filter(|it| (line.low..=line.high).contains(it)).sorted().dedup();
    let known = probes.filter_map(|it| Some((it, outcome(it)?))).collect_vec();
    let mut found = Vec::new();
    for ((start, first), (end, last)) in
        known.iter().tuple_windows().filter(|(one, next)| one.1 != next.1).take(CHANGES_OF_A_RUN)
    {
        let leaves = first_index(*start, *end, |it| outcome(it).as_ref() != Some(first));
        found.extend([leaves, first_index(leaves, *end, |it| outcome(it).as_ref() == Some(last))]);
    }
    let run = (line.origin()..=line.high.min(line.origin() + RUN))
        .take_while(|_| may_turn)
        .map(|it| (it, outcome(it)));
    found.extend(run.dedup_by(|one, next| one.1 == next.1).skip(1).take(CHANGES_OF_A_RUN).map(|it| it.0));
    found.into_iter().flat_map(|it| [it - 1, it]).filter(|it| (line.low..=line.high).contains(it)).collect()
}

/// For each column that `is_sampled`, the values beside the thresholds of the comparisons. `chosen` are those so far.
pub(super) fn at_thresholds(
    dimensions: &[Dimension],
    comparisons: &BTreeSet<(Term, Term)>,
    (chosen, is_sampled): (&[Vec<Value>], &[bool]),
    integers: Integers,
) -> Vec<Vec<Value>> {
    let (mut found, mut values) = (vec![BTreeSet::new(); dimensions.len()], vec![None; dimensions.len()]);
    for (left, right) in thinned(&comparisons.iter().collect_vec(), COMPARISONS_TRIED) {
        let columns =
            [columns_in(left), columns_in(right)].concat().into_iter().sorted().dedup().collect_vec();
        let lines =
            columns.iter().filter(|it| is_sampled[**it]).filter_map(|it| Some((*it, dimensions[*it].line?)));
        // It is enough that one column crosses the threshold.
        for (column, line) in lines.sorted_by_key(|(_, it)| it.low - it.high) {
            let others = columns.iter().filter(|it| **it != column).collect_vec();
            let combinations =
                others.iter().map(|it| thinned(&chosen[**it], COMBINATIONS_TRIED)).multi_cartesian_product();
            let mut has_crossed = false;
            for (at, combination) in
                thinned(&combinations.take(1_000).collect_vec(), COMBINATIONS_TRIED).into_iter().enumerate()
            {
                others.iter().zip(combination).for_each(|(other, value)| values[**other] = Some(value));
                let fixed = |term: &Term| {
                    term.substitute(&|it| {
                        it.value(&values).filter(|_| *it != Term::Variable(column as u32)).map(Term::from)
                    })
                    .folded(integers)
                };
                let may_turn = at == 0 && trend_of_difference(&fixed(left), &fixed(right)).is_none();
                let indexes = crossings(line, may_turn, |index| {
                    values[column] = Some(line.value(index));
                    order_at([left, right], &values, integers)
                });
                has_crossed |= !indexes.is_empty();
                found[column].extend(indexes.into_iter().map(|it| line.value(it)));
            }
            if has_crossed {
                break;
            }
        }
    }
    // Neighbours stay together, since each pair is the two sides of a threshold.
    found
        .into_iter()
        .map(|all| thinned(&all.into_iter().collect_vec().chunks(3).collect_vec(), MOST_SAMPLES / 3).concat())
        .collect()
}
