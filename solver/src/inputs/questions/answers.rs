//! Whether an object has an answer set for every input, and which of its rules ever matter.

use dlpi_model::{Literal, Name, Program, Rule, StatementId};
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::groundwork::Groundwork;
use crate::explain::blame::culprits::Blame;
use crate::inputs::dependence::{BareKeys, Dependence, key_of};
use crate::inputs::explorer::{Explorer, Hit, Hunt};
use crate::inputs::findings::Assurance;
use crate::inputs::sketch::{INVALID, is_breach};
use crate::inputs::space::Picks;
use crate::inputs::terms::{BareKey, atom, fails, forbid};
use crate::limits::budget::Budget;
use crate::limits::error::SolveError;
use crate::question::{Options, Question};
use crate::solver::Solver;
use crate::testing::coverage::Marks;

/// An input for which there is no answer set.
pub struct Collapse {
    pub input: Vec<Literal>,
    /// With that input. The cause names its rules.
    pub program: Program,
    /// The rules to blame, which are none if a limit came first, or the arithmetic that fails.
    pub cause: Result<Blame, SolveError>,
}

pub struct Verification {
    pub assurance: Assurance,
    pub collapse: Option<Collapse>,
    /// What came before the end. It is about a rule of the program.
    pub error: Option<SolveError>,
    /// The statements that may have marks which were not found. Nothing stands for all.
    pub unsure: Option<FxHashSet<StatementId>>,
    /// The marks were looked for. Otherwise nothing is known of those that were not found.
    pub has_marks: bool,
    /// No input is valid, so that all else says nothing.
    pub is_vacuous: bool,
}

fn not_any<'a>(breaches: impl Iterator<Item = &'a BareKey>) -> Rule {
    forbid(breaches.map(|it| fails(atom(it.0.clone(), []))))
}

/// Together they find every input without an answer set.
fn hunts(dependence: &Dependence) -> Vec<Hunt> {
    let (open, settled): (Vec<_>, Vec<_>) =
        dependence.breaches().partition(|it| dependence.open.contains(*it));
    let exact = (!settled.is_empty()).then(|| {
        Hunt::new(
            dependence.slice(settled.iter().copied().cloned()),
            [not_any(settled.iter().copied())],
            None,
        )
    });
    // Guesses that share nothing succeed or fail apart.
    let mut groups: Vec<BareKeys> = Vec::new();
    for source in open.into_iter().chain(dependence.fragile.iter().sorted()) {
        let mut own: BareKeys =
            dependence.behind([source.clone()]).intersection(&dependence.open).cloned().collect();
        own.extend(groups.extract_if(.., |it| !it.is_disjoint(&own)).flatten().collect_vec());
        groups.push(own);
    }
    let searched = groups.into_iter().map(|group| {
        let over = dependence.interface(&group);
        match group.is_disjoint(&dependence.fragile) {
            // Some guess always succeeds in the sketch, so one that breaches is needed.
            true => {
                let breaches = group.iter().filter(|it| is_breach(&it.0)).sorted();
                Hunt::new(dependence.slice(group.iter().cloned()), [not_any(breaches)], Some(over))
            }
            false => Hunt::new(dependence.slice(over.iter().map(key_of)), [], Some(over)),
        }
    });
    exact.into_iter().chain(searched).collect()
}

impl Groundwork {
    /// An input for which arithmetic fails.
    pub fn failing_input(&self, explorer: &mut Explorer) -> Result<Option<Picks>, SolveError> {
        let budget = explorer.budget.clone();
        let mut judge = |solver: &mut Solver, picks: &Picks| match self
            .replay(picks, |it| solver.ask(it, Question::Exists, &Options::default(), &budget))
        {
            Err(error) if error.is_arithmetic() => Ok(Some(())),
            verdict => verdict.map(|_| None),
        };
        Ok(explorer.seek_failure(&self.sketch, &mut judge)?.map(|it| it.0))
    }

    pub fn input_without_answer_set(
        &self,
        explorer: &mut Explorer,
        dependence: &Dependence,
    ) -> Result<Option<Picks>, SolveError> {
        let budget = explorer.budget.clone();
        let mut judge = |solver: &mut Solver, picks: &Picks| {
            let found =
                self.replay(picks, |it| solver.ask(it, Question::Exists, &Options::default(), &budget))?;
            Ok(found.is_none().then_some(()))
        };
        let found: Option<Result<Hit<()>, _>> = hunts(dependence)
            .iter()
            .map(|it| explorer.seek_smallest(it, &mut judge))
            .find(|it| !matches!(it, Ok(None)));
        Ok(found.transpose()?.flatten().map(|it| it.0))
    }

    /// Whether there is any input at all.
    pub fn has_valid_input(
        &self,
        explorer: &mut Explorer,
        dependence: &Dependence,
    ) -> Result<bool, SolveError> {
        let budget = explorer.budget.clone();
        let mut judge =
            |solver: &mut Solver, picks: &Picks| self.replay(picks, |it| solver.admit(it, &budget)).map(Some);
        let is_unrestricted = dependence.rules_of(&(INVALID.into(), 0)).is_empty();
        Ok(is_unrestricted
            || explorer.seek(&Hunt::new(dependence.slice([]), [], None), &mut judge)?.is_some())
    }

    fn collapse(&self, explorer: &mut Explorer, picks: &Picks) -> Collapse {
        let (program, Explorer { judge, budget, .. }) = (self.with(picks), explorer);
        let cause = match judge.ask(&program, Question::Exists, &Options::default(), budget) {
            Err(error) if error.is_arithmetic() => Err(error),
            _ => Ok(judge.blame(&program, budget).unwrap_or_default()),
        };
        Collapse { input: self.facts(picks), program, cause }
    }

    /// The statements whose marks may rest on values that were not tried. Nothing stands for all.
    pub fn unsure(&self, dependence: &Dependence, has_collapse: bool) -> Option<FxHashSet<StatementId>> {
        let unsure = Some(&self.classes.unsure).filter(|it| !it.contains(&StatementId::NOWHERE))?;
        let sources = dependence
            .derived()
            .filter(|it| dependence.rules_of(it).iter().any(|it| unsure.contains(&it.id)));
        let mut reached = dependence.resting_on(sources.cloned());
        if !reached.is_disjoint(&dependence.open) {
            reached.extend(dependence.open.iter().cloned());
        }
        let decides_existence = |it: &BareKey| {
            it.0 == INVALID || (has_collapse && (is_breach(&it.0) || dependence.fragile.contains(it)))
        };
        (!reached.iter().any(decides_existence)).then(|| dependence.statements(&reached))
    }
}

impl Solver {
    /// For every input of at most so many `rows` of each predicate. It tells `found` of those of the `wanted` marks that
    /// some input shows.
    pub fn verify_object(
        &mut self,
        program: &Program,
        rows: usize,
        wanted: &dyn Fn(StatementId) -> Marks,
        found: &dyn Fn(StatementId, Marks),
        budget: &Budget,
    ) -> Verification {
        let _span = tracing::info_span!("verify", object = program.name().map(Name::as_str)).entered();
        let inputs = program.declarations().cloned().collect_vec();
        let policy = program.without_queries().without_rows(&inputs, true);
        let mut verified = Verification {
            assurance: Assurance::Undecided,
            collapse: None,
            error: None,
            unsure: None,
            has_marks: false,
            is_vacuous: false,
        };
        let groundwork =
            match Groundwork::new(self, (policy.without_queries(), &inputs), rows, |_| Vec::new(), budget) {
                Ok(groundwork) => groundwork,
                Err(error) => {
                    return Verification { error: Some(error.traced(&policy, program)), ..verified };
                }
            };
        let (mut explorer, dependence) =
            (groundwork.explorer(self, budget), Dependence::new(&groundwork.sketch));
        let mut verify = || {
            let failing = groundwork.failing_input(&mut explorer)?;
            let picks = match &failing {
                Some(_) => failing.clone(),
                None => groundwork.input_without_answer_set(&mut explorer, &dependence)?,
            };
            verified.collapse = picks.map(|it| groundwork.collapse(&mut explorer, &it));
            verified.is_vacuous =
                verified.collapse.is_none() && !groundwork.has_valid_input(&mut explorer, &dependence)?;
            // Where arithmetic fails there is no answer set to show a mark, but mending it may well give one.
            if failing.is_none() && !verified.is_vacuous {
                groundwork.find_marks(&mut explorer, &dependence, wanted, found)?;
                verified.has_marks = true;
                verified.unsure = groundwork.unsure(&dependence, verified.collapse.is_some());
            }
            verified.assurance = groundwork.classes.assurance.clone();
            Ok(())
        };
        let error = verify().err().map(|it: SolveError| it.traced(&policy, program));
        Verification { error, ..verified }
    }
}
