//! Whether a test passes for every input, and below every descendant of its parent.

use dlpi_model::{Expected, Literal, Name, Program, Quantifier, Rule, StatementId};
use itertools::Itertools;

use super::groundwork::{Groundwork, no_breach};
use crate::inputs::dependence::{Dependence, key_of};
use crate::inputs::explorer::{Explorer, Hunt};
use crate::inputs::findings::Assurance;
use crate::inputs::space::Picks;
use crate::inputs::terms::{bare, fails, forbid, holds};
use crate::limits::budget::Budget;
use crate::limits::error::SolveError;
use crate::question::{Options, Question};
use crate::solver::Solver;
use crate::testing::coverage::Marks;
use crate::testing::verify::{self, Breach, Violation};

/// A form of a test that does not pass.
pub struct FailingCase {
    /// The breaches name its rules.
    pub program: Program,
    /// The object that the test stands below, if it has one parent.
    pub object: Option<Name>,
    /// With the rows that the scenario gives. Nothing without `#all_inputs`.
    pub input: Option<Vec<Literal>>,
    pub breaches: Vec<Breach>,
}

/// What has come of all forms of a test.
#[derive(Default)]
pub struct Sweep {
    /// Nothing without `#all_inputs`.
    pub assurance: Option<Assurance>,
    /// The first for each object.
    pub failing: Vec<FailingCase>,
    /// What came before a verdict, with the object for which it did and the program that it is about.
    pub error: Option<(SolveError, Option<Name>, Program)>,
    /// For some object no input is valid.
    pub is_vacuous: bool,
}

type Probes = Vec<(StatementId, Rule)>;

/// Each expectation with the literal that holds where its body does.
fn expectations(test: &Program) -> Vec<(Expected, Literal, Probes)> {
    let members = test.expectations().collect_vec();
    let all = members.chunk_by(|left, right| left.id == right.id).zip((0..).map(verify::holds));
    all.filter_map(|(all, goal)| {
        let probes = all.iter().map(|it| (it.id, it.rule.probe(goal.clone(), []))).collect();
        Some((all[0].rule.expected()?, goal, probes))
    })
    .collect()
}

/// For a test of which every input has an answer set. Nothing if the expectation is then met.
fn hunt(dependence: &Dependence, expected: Expected, goal: &Literal) -> Option<Hunt> {
    let demand = match expected {
        Expected::Always | Expected::Sometimes => Some(forbid([holds(goal.clone())])),
        Expected::Never => Some(forbid([fails(goal.clone())])),
        Expected::Answers(1) if dependence.open.is_empty() => return None,
        Expected::Answers(_) => None,
    };
    if demand.is_some() && !dependence.open.contains(&bare(goal)) {
        return Some(Hunt::new(dependence.slice([bare(goal)]), demand, None));
    }
    let over = dependence.interface(&dependence.open);
    let ends = dependence.open.iter().chain(dependence.breaches()).cloned().chain(over.iter().map(key_of));
    Some(Hunt::new(dependence.slice(ends), no_breach(dependence).into_iter().chain(demand), Some(over)))
}

impl Groundwork {
    /// The inputs that the scenario gives rows keep exactly those.
    fn of_test(
        solver: &Solver,
        test: &Program,
        rows: usize,
        budget: &Budget,
    ) -> Result<(Groundwork, Vec<Literal>), SolveError> {
        let (all, written) = (test.declarations().cloned().collect_vec(), test.written());
        let scenario = &written.layers[written.layers.len() - 1].1;
        let (kept, varied): (Vec<_>, Vec<_>) = all.iter().cloned().partition(|it| scenario.has_row_of(it));
        let given = kept
            .iter()
            .flat_map(|it| scenario.rows_of(it, test.integers).into_iter().map(|row| it.fact(&row)));
        let probes = |test: &Program| expectations(test).into_iter().flat_map(|it| it.2).collect();
        let policy = test.without_rows(&all, false);
        let groundwork = Groundwork::new(solver, (policy.without_queries(), &varied), rows, probes, budget);
        Ok((groundwork.map_err(|it| it.traced(&policy, test))?, given.collect()))
    }

    fn breaking_input(
        &self,
        explorer: &mut Explorer,
        dependence: &Dependence,
    ) -> Result<Option<Picks>, SolveError> {
        if let Some(picks) = self.failing_input(explorer)? {
            return Ok(Some(picks));
        } else if let Some(picks) = self.input_without_answer_set(explorer, dependence)? {
            return Ok(Some(picks));
        }
        let budget = explorer.budget.clone();
        let mut judge = |solver: &mut Solver, picks: &Picks| {
            Ok((!self.replay(picks, |it| solver.verify(it, &budget))?.is_empty()).then_some(()))
        };
        for hunt in expectations(&self.policy)
            .iter()
            .filter_map(|(expected, goal, _)| hunt(dependence, *expected, goal))
        {
            if let Some((picks, ())) = explorer.seek_smallest(&hunt, &mut judge)? {
                return Ok(Some(picks));
            }
        }
        Ok(None)
    }
}

/// The test, and the same below each descendant, each with the object that it stands below.
fn forms(test: &Program) -> impl Iterator<Item = (Option<Name>, Program)> {
    let written = test.written();
    let parent = written.parents.last().and_then(|all| all.iter().exactly_one().ok());
    let own = (parent.and_then(|it| written.layers[it.index()].0.clone()), test.without_rows(&[], false));
    [own].into_iter().chain(test.stand_ins().map(|(name, program)| (name.cloned(), program)))
}

impl Solver {
    /// For a test with `#all_inputs` or `#all_descendants`, with at most so many `rows` of each input.
    pub fn sweep(&mut self, test: &Program, rows: usize, budget: &Budget) -> Sweep {
        let has_inputs = test.quantifier(Quantifier::AllInputs).is_some();
        let mut sweep = Sweep { assurance: has_inputs.then_some(Assurance::All), ..Sweep::default() };
        for (object, program) in forms(test) {
            let found = match has_inputs {
                true => self.sweep_inputs(&program, rows, &mut sweep, budget),
                false => self
                    .verify(&program, budget)
                    .map(|it| (!it.is_empty()).then(|| (program.without_queries(), None, it))),
            };
            match found {
                Ok(found) => sweep.failing.extend(found.map(|(program, input, breaches)| FailingCase {
                    program,
                    object,
                    input,
                    breaches,
                })),
                Err(error) => {
                    let assurance = has_inputs.then_some(Assurance::Undecided);
                    return Sweep { assurance, error: Some((error, object, program)), ..sweep };
                }
            }
        }
        sweep
    }

    fn sweep_inputs(
        &mut self,
        test: &Program,
        rows: usize,
        sweep: &mut Sweep,
        budget: &Budget,
    ) -> Result<Option<Broken>, SolveError> {
        let _span = tracing::info_span!("test", name = test.name().map(Name::as_str)).entered();
        let (groundwork, given) = Groundwork::of_test(self, test, rows, budget)?;
        let (mut explorer, dependence) =
            (groundwork.explorer(self, budget), Dependence::new(&groundwork.sketch));
        let traced = |error: SolveError| error.traced(&groundwork.policy, test);
        sweep.assurance = sweep.assurance.take().map(|it| it.and(&groundwork.classes.assurance));
        let Some(picks) = groundwork.breaking_input(&mut explorer, &dependence).map_err(traced)? else {
            sweep.is_vacuous |= !groundwork.has_valid_input(&mut explorer, &dependence).map_err(traced)?;
            return Ok(None);
        };
        let program = groundwork.with(&picks);
        let of_quantifier = |violation| {
            Vec::from_iter(
                program
                    .quantifier(Quantifier::AllInputs)
                    .map(|it| Breach { expectation: it.index, violation }),
            )
        };
        let breaches = match self
            .ask(&program, Question::Exists, &Options::default(), budget)
            .and_then(|it| it.map(|_| self.verify(&program, budget)).transpose())
        {
            Ok(Some(breaches)) => breaches,
            Ok(None) => {
                of_quantifier(Violation::NoAnswerSet(self.blame(&program, budget).unwrap_or_default().into()))
            }
            Err(error) if error.is_arithmetic() => of_quantifier(Violation::Fails(error)),
            Err(error) => return Err(error.traced(&program, test)),
        };
        let input = given
            .into_iter()
            .chain(groundwork.facts(&picks))
            .sorted_by(|one, other| one.name.cmp(&other.name));
        Ok(Some((program, Some(input.collect()), breaches)))
    }

    /// [`Solver::cover`], for all forms of a test.
    pub fn cover_all(
        &mut self,
        test: &Program,
        rows: usize,
        wanted: &dyn Fn(StatementId) -> Marks,
        found: &dyn Fn(StatementId, Marks),
        budget: &Budget,
    ) -> Result<(), SolveError> {
        if test.quantifier(Quantifier::AllInputs).is_none() {
            self.cover(test, wanted, found, budget)?;
            return test.stand_ins().try_for_each(|(_, it)| self.cover(&it, wanted, found, budget));
        }
        forms(test).try_for_each(|(_, program)| {
            let (groundwork, _) = Groundwork::of_test(self, &program, rows, budget)?;
            groundwork.find_marks(
                &mut groundwork.explorer(self, budget),
                &Dependence::new(&groundwork.sketch),
                wanted,
                found,
            )
        })
    }
}

/// The program with an input, the facts of that, and what it does not meet.
type Broken = (Program, Option<Vec<Literal>>, Vec<Breach>);
