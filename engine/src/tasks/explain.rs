//! The explanations for a literal or for an object.

use dlpi_analysis::wording::count;
use dlpi_model::{Literal, Program};
use dlpi_solver::explain::Explanation;
use dlpi_solver::{Budget, SolveError, Solver};

/// Instances that are explained for a literal with variables.
const INSTANCES: usize = 10;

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

/// How much of an answer set comes with the explanation of a literal.
#[derive(Clone, Copy, PartialEq)]
pub enum Backdrop {
    Whole,
    /// At least what bears on the literal.
    Relevant,
}

/// Of a ground literal, or of the first instances of another, or else of the first `most` answer sets.
pub fn explanations(
    solver: &mut Solver,
    program: &Program,
    literal: Option<&Literal>,
    most: usize,
    backdrop: Backdrop,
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
            .map(|it| match backdrop {
                Backdrop::Whole => solver.explain_literal(program, it, budget),
                Backdrop::Relevant => solver.explain_on_demand(program, it, budget),
            })
            .collect::<Result<_, _>>()?,
        None => vec![solver.explain_object(program, most, budget)?],
    };
    Ok(Explained { all, omitted })
}
