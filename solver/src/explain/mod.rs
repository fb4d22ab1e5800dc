//! Explanations. An evaluator supplies answer sets, and the user's own rules are then read against them.
//! Only blame needs more of the evaluator.

mod absence;
mod bearing;
mod blame;
mod brakes;
mod causes;
mod counterexample;
mod coverage;
mod derivation;
mod flow;
mod instance;
mod reading;
mod rules;
mod totals;
mod trace;

use dlpi_model::{AnswerSet, Literal, Program, StatementId};
use rustc_hash::FxHashSet;

pub use absence::{Absence, Attempt, Obstacle};
pub use blame::{Blame, Reason};
pub(crate) use causes::behind;
pub use counterexample::{Counterexample, Evidence};
pub use coverage::Marks;
pub use derivation::{Derivation, DerivationStep};
pub use instance::Instance;
pub use reading::Premise;
pub use trace::{Extent, Overridden, RuleTrace, Trace};

use crate::budget::Budget;
use crate::error::SolveError;
use crate::question::Options;
use crate::solver::{Ending, Solver};
use reading::Reading;
use rules::Rules;

/// Rules are given by their index in the program.
#[derive(Debug)]
pub enum Explanation {
    /// Each part is there if some answer set shows it.
    Literal {
        literal: Literal,
        holds: Option<(AnswerSet, Derivation)>,
        fails: Option<(AnswerSet, Absence)>,
    },
    Overriding {
        trace: Trace,
        complete: bool,
    },
    NoAnswerSet(Blame),
    QueryFails,
}

/// Keeps the first of the rules that one statement with a pool stands for, since all read the same.
fn name_once(program: &Program, rules: &mut Vec<usize>) {
    let mut seen = FxHashSet::default();
    if rules.len() > 1 {
        rules.retain(|rule| {
            let id = program.rule(*rule).id;
            id == StatementId::NOWHERE || seen.insert(id)
        });
    }
}

impl Solver {
    /// Why a ground literal holds, and why it does not.
    pub fn explain_literal(
        &mut self,
        program: &Program,
        literal: &Literal,
        budget: &Budget,
    ) -> Result<Explanation, SolveError> {
        let (rules, options) = (Rules::new(program), Options::default());
        let (mut holds, mut fails) = (None, None);
        if let Some(set) = self.witness(program, literal, true, &options, budget)? {
            let derivation = Reading::new(&rules, &set, budget).derivation(literal)?;
            holds = Some((set, derivation));
        }
        if let Some(set) = self.witness(program, literal, false, &options, budget)? {
            let absence = Reading::new(&rules, &set, budget).absence(literal)?;
            fails = Some((set, absence));
        }
        if holds.is_none() && fails.is_none() {
            let ending = self.why_none(program, &options, budget)?;
            return self.explain_none(program, ending, budget);
        }
        Ok(Explanation::Literal { literal: literal.clone(), holds, fails })
    }

    /// The instances of a literal with variables that are decided, either way, in the first answer set.
    /// Nothing if there is no answer set.
    pub fn instances(
        &mut self,
        program: &Program,
        pattern: &Literal,
        budget: &Budget,
    ) -> Result<Option<Vec<Literal>>, SolveError> {
        let mut instances = None;
        self.enumerate(program, &Options { most: 1, ..Options::default() }, budget, |set, _| {
            let complement = pattern.complement();
            instances = Some(
                set.matching(&complement).map(|it| it.complement()).chain(set.matching(pattern)).collect(),
            );
        })?;
        Ok(instances)
    }

    /// What is overridden in the first `most` answer sets (0 for all), or why there is none.
    pub fn explain_object(
        &mut self,
        program: &Program,
        most: usize,
        budget: &Budget,
    ) -> Result<Explanation, SolveError> {
        let mut sets = Vec::new();
        let ending = self
            .enumerate(program, &Options { most, ..Options::default() }, budget, |set, _| sets.push(set))?;
        if sets.is_empty() {
            return self.explain_none(program, ending, budget);
        }
        let trace = Trace::new(program, &sets, Extent::ALL, budget)?;
        Ok(Explanation::Overriding { trace, complete: ending == Ending::Complete })
    }

    fn explain_none(
        &mut self,
        program: &Program,
        ending: Ending,
        budget: &Budget,
    ) -> Result<Explanation, SolveError> {
        match ending {
            Ending::QueryFails => Ok(Explanation::QueryFails),
            _ => self.blame(program, budget).map(Explanation::NoAnswerSet),
        }
    }
}
