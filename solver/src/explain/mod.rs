//! Explanations. An evaluator supplies answer sets, and the user's own rules are then read against them.
//! Only blame needs more of the evaluator.

mod absence;
pub(crate) mod blame;
mod derivation;
mod descent;
mod premise;
pub mod relevance;
pub(crate) mod trace;

use dlpi_model::{AnswerSet, Condition, Head, Layer, Literal, Program, Rule, Term, Variable};
use itertools::Itertools;

use crate::limits::budget::Budget;
use crate::limits::error::SolveError;
use crate::question::Options;
use crate::reading::reader::Reading;
use crate::reading::rules::Rules;
use crate::solver::{Ending, Gathered, Solver};
use blame::culprits::Blame;

pub use absence::{Absence, Attempt, Ground, Hindrance, Obstacle};
pub use derivation::{Derivation, DerivationStep};
pub use descent::ATTEMPTS_FOLLOWED;
pub use premise::{Members, Premise};
pub use trace::{Extent, Overridden, RuleTrace, Trace};

/// No user can write it.
const INSTANCE: &str = "#instance";

/// Rules are given by their index in the program.
#[derive(Debug)]
pub enum Explanation {
    /// Each part is there if some answer set shows it.
    Literal {
        literal: Literal,
        holds: Option<(AnswerSet, Derivation)>,
        fails: Option<(AnswerSet, Absence)>,
    },
    /// A literal with variables, of which no answer set has an instance. The reasons are those in one of them.
    NoInstance {
        pattern: Literal,
        fails: Option<(AnswerSet, Absence)>,
    },
    Overriding {
        trace: Trace,
        complete: bool,
    },
    NoAnswerSet(Blame),
    QueryFails,
}

impl Solver {
    /// Why a ground literal holds, and why it does not.
    pub fn explain_literal(
        &mut self,
        program: &Program,
        literal: &Literal,
        budget: &Budget,
    ) -> Result<Explanation, SolveError> {
        let _span = tracing::info_span!("explain", %literal).entered();
        let (rules, options, budget) = (Rules::new(program), Options::default(), &self.limited(budget));
        let (mut holds, mut fails) = (None, None);
        if let Some(set) = self.witness(program, literal, true, &options, budget)? {
            let derivation = Reading::new(&rules, &set, budget).derivation(literal)?;
            holds = Some((set, derivation));
        }
        if let Some(set) = self.witness(program, literal, false, &options, budget)? {
            let absence = Reading::new(&rules, &set, budget).deep_absence(literal)?;
            fails = Some((set, absence));
        }
        if holds.is_none() && fails.is_none() {
            let ending = self.why_none(program, &options, budget)?;
            return self.explain_none(program, ending, budget);
        }
        Ok(Explanation::Literal { literal: literal.clone(), holds, fails })
    }

    /// [`Solver::explain_literal`], for a reader who is not shown the answer set: that may hold only what bears on the literal.
    pub fn explain_on_demand(
        &mut self,
        program: &Program,
        literal: &Literal,
        budget: &Budget,
    ) -> Result<Explanation, SolveError> {
        let Some(set) = self.around(program, literal, budget) else {
            return self.explain_literal(program, literal, budget);
        };
        let (rules, budget, literal) = (Rules::new(program), &self.limited(budget), literal.clone());
        Ok(if set.matching(&literal).next().is_some() {
            let derivation = Reading::new(&rules, &set, budget).derivation(&literal)?;
            Explanation::Literal { literal, holds: Some((set, derivation)), fails: None }
        } else {
            let absence = Reading::new(&rules, &set, budget).deep_absence(&literal)?;
            Explanation::Literal { literal, holds: None, fails: Some((set, absence)) }
        })
    }

    /// The instances of a literal with variables that are decided, either way, in the first answer set. If none holds
    /// there, first those of an answer set in which one does. Nothing if there is no answer set.
    pub fn instances(
        &mut self,
        program: &Program,
        pattern: &Literal,
        budget: &Budget,
    ) -> Result<Option<Vec<Literal>>, SolveError> {
        let Some(first) = self.first(program, &Options::default(), budget)? else { return Ok(None) };
        let mut instances = Vec::new();
        if !first.is_only && first.set.matching(pattern).next().is_none() {
            let (probe, mut count) = (Literal::new(INSTANCE, []), 0);
            pattern
                .arguments
                .iter()
                .for_each(|it| it.for_each_variable(&mut |variable| count = count.max(variable + 1)));
            let variable = Variable { name: "X".into(), span: pattern.span, local: false, is_implied: true };
            let body = [Condition::of(pattern.clone(), true)];
            let rule = Rule::new(
                Head::Single(probe.clone()),
                body.into(),
                vec![variable; count].into(),
                pattern.span,
            );
            let found = self.witness(
                &program.extended(INSTANCE, Layer::unwritten([rule])),
                &probe,
                true,
                &Options::default(),
                budget,
            )?;
            instances.extend(found.iter().flat_map(|set| set.matching(pattern)));
        }
        let complement = pattern.complement();
        let denied = first.set.matching(&complement).map(|it| it.complement());
        Ok(Some(instances.into_iter().chain(denied).chain(first.set.matching(pattern)).unique().collect()))
    }

    /// For a literal for which [`Solver::instances`] finds none.
    pub fn explain_no_instance(
        &mut self,
        program: &Program,
        pattern: &Literal,
        budget: &Budget,
    ) -> Result<Explanation, SolveError> {
        let (rules, budget) = (Rules::new(program), &self.limited(budget));
        let open = pattern.map_terms(&|term| if term.is_ground() { term.clone() } else { Term::Anything });
        // In `p(X,X)` it may be only the repeated variable that no instance fits.
        let set = self
            .first(program, &Options::default(), budget)?
            .map(|it| it.set)
            .filter(|it| it.matching(&open).next().is_none());
        let absence =
            set.as_ref().map(|set| Reading::new(&rules, set, budget).deep_absence(&open)).transpose()?;
        Ok(Explanation::NoInstance { pattern: pattern.clone(), fails: set.zip(absence) })
    }

    /// What is overridden in the first `most` answer sets (0 for all), or why there is none.
    pub fn explain_object(
        &mut self,
        program: &Program,
        most: usize,
        budget: &Budget,
    ) -> Result<Explanation, SolveError> {
        let budget = &self.limited(budget);
        let Gathered { sets, ending, .. } =
            self.gather(program, &Options { most, ..Options::default() }, budget)?;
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
