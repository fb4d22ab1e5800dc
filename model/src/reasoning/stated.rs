//! The rows that a fact or a table states.

use itertools::Itertools;

use crate::binding::{Mode, binding_order, is_bound};
use crate::rules::builtin::Integers;
use crate::rules::condition::Condition;
use crate::rules::rule::Rule;
use crate::values::value::Value;

/// For which the intervals of one fact may stand.
pub const MOST_STATED: usize = 100_000;

type Assignment = Vec<Option<Value>>;

/// The ways to make an interval or an equation true.
fn extensions(
    condition: &Condition,
    mode: Mode,
    mut values: Assignment,
    integers: Integers,
) -> Option<Vec<Assignment>> {
    let builtin = condition.builtin()?;
    if builtin.calculates() {
        let bound = values.iter().map(Option::is_some).collect_vec();
        let open = builtin.arguments.iter().position(|it| mode == Mode::Compute && !is_bound(it, &bound));
        let holds = builtin.calculate(open, condition.is_exact, &mut values, integers).ok()?;
        return Some(Vec::from_iter(holds.then_some(values)));
    }
    let known = [0, 1, 2].map(|at| builtin.arguments.get(at)?.value(&values));
    let solutions = builtin.kind.solve(known, condition.is_exact, integers).ok()?.take(MOST_STATED + 1);
    let extend = |solution: [Value; 3]| {
        let mut values = values.clone();
        builtin
            .arguments
            .iter()
            .zip(solution)
            .all(|(term, value)| term.bind(value, &mut values))
            .then_some(values)
    };
    Some(solutions.filter_map(extend).collect())
}

impl Rule {
    /// Those of a [fact](Rule::is_fact). Nothing for any other rule, beyond [`MOST_STATED`], or if its arithmetic fails.
    pub fn stated_rows(&self, integers: Integers) -> Option<Vec<Vec<Value>>> {
        let head = self.heads().first().filter(|_| self.is_fact())?;
        if let Some(table) = self.whole_table() {
            return Some(table.rows.rows().map(<[Value]>::to_vec).collect());
        }
        let mut all = vec![vec![None; self.variables.len()]];
        for (condition, mode) in binding_order(&self.body, &mut vec![false; self.variables.len()]) {
            for values in std::mem::take(&mut all) {
                all.extend(extensions(condition, mode, values, integers)?);
                (all.len() <= MOST_STATED).then_some(())?;
            }
        }
        all.iter().map(|values| head.values(values)).collect()
    }
}
