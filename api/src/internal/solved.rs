//! Collects what the solver finds.

use dlpi_analysis::wording::count;
use dlpi_model::{AnswerSet, Cost, Literal, Program};
use dlpi_solver::explain::Explanation;
use dlpi_solver::{Budget, Ending, Options, SolveError, Solver};

/// Instances that are explained for a literal with variables.
const INSTANCES: usize = 10;

#[derive(Debug)]
pub struct Solved {
    pub sets: Vec<AnswerSet>,
    pub cost: Option<Cost>,
    pub ending: Result<Ending, SolveError>,
}

impl Solved {
    /// Keeps answer sets for as long as `has_room` says so, given those kept and their size in bytes.
    pub fn collect(
        solver: &mut Solver,
        program: &Program,
        options: &Options,
        budget: &Budget,
        has_room: impl Fn(usize, usize) -> bool,
    ) -> Solved {
        let (mut sets, mut cost, mut bytes, mut is_cut) = (Vec::new(), None, 0, false);
        let ending = solver.enumerate(program, options, budget, |set, found| {
            is_cut |= !has_room(sets.len(), bytes);
            if !is_cut {
                (bytes, cost) = (bytes + set.size_in_bytes(), found);
                sets.push(set);
            }
        });
        Solved { sets, cost, ending: ending.map(|ending| if is_cut { Ending::Truncated } else { ending }) }
    }

    pub fn is_complete(&self) -> bool {
        self.ending == Ok(Ending::Complete)
    }
}

pub struct Explained {
    pub all: Vec<Explanation>,
    /// Instances that were left out.
    pub omitted: usize,
}

impl Explained {
    /// What else there is to say about the literal, as the user wrote it.
    pub fn remark(&self, literal: &str) -> Option<String> {
        (self.omitted > 0).then(|| {
            format!("`{literal}` has {}; give values to see them.", count(self.omitted, "more instance"))
        })
    }
}

/// Of a ground literal, or of the first instances of another, or else of the first `most` answer sets.
pub fn explanations(
    solver: &mut Solver,
    program: &Program,
    literal: Option<&Literal>,
    most: usize,
    budget: &Budget,
) -> Result<Explained, SolveError> {
    let instances = match literal {
        None => None,
        Some(literal) if literal.is_ground() => Some(vec![literal.clone()]),
        Some(pattern) => solver.instances(program, pattern, budget)?,
    };
    let omitted = instances.as_ref().map_or(0, |it| it.len().saturating_sub(INSTANCES));
    let all = match instances.zip(literal) {
        Some((instances, pattern)) if instances.is_empty() => {
            vec![solver.explain_no_instance(program, pattern, budget)?]
        }
        Some((instances, _)) => instances
            .iter()
            .take(INSTANCES)
            .map(|it| solver.explain_literal(program, it, budget))
            .collect::<Result<_, _>>()?,
        None => vec![solver.explain_object(program, most, budget)?],
    };
    Ok(Explained { all, omitted })
}
