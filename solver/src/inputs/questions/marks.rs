//! What coverage would show, if there were a test for every input.

use std::sync::Arc;

use dlpi_model::{Layer, Literal, Member, Program, Rule, StatementId};
use itertools::Itertools;

use super::groundwork::{Groundwork, no_breach};
use crate::inputs::dependence::{Dependence, key_of};
use crate::inputs::explorer::{Explorer, Hunt, Judge, showing};
use crate::inputs::sketch::{BROKEN, CLASH, EDGE, JUDGED};
use crate::inputs::space::Picks;
use crate::inputs::terms::{atom, bare, fails, forbid, holds, number, rule, variable};
use crate::limits::error::SolveError;
use crate::question::{Answer, Question, Reasoning};
use crate::reading::rules::Rules;
use crate::solver::Solver;
use crate::testing::coverage::{Marks, certain_probes};

/// `(rule, kind)`, where the body of a probe holds.
const REACHED: &str = "#reached";

/// The same, in an answer set that counts.
const MARK: &str = "#mark";

const ANY_BROKEN: &str = "#any";

const KINDS: [Marks; 3] = [
    Marks { applied: true, won: false, overridden: false },
    Marks { applied: false, won: true, overridden: false },
    Marks { applied: false, won: false, overridden: true },
];

type MarksWanted<'a> = &'a dyn Fn(StatementId) -> Marks;

/// The sketch with rules for [`MARK`]. Nothing if no mark is left to look for.
fn probed(
    dependence: &Dependence,
    is_sought: impl Fn(Member) -> bool,
    wanted: MarksWanted,
) -> Option<Program> {
    let (sketch, rules) = (dependence.sketch, Rules::new(dependence.sketch));
    let mut probes: Vec<(StatementId, Rule)> = Vec::new();
    for member in sketch.rules().filter(|it| !sketch.is_copy(*it) && is_sought(*it)) {
        for (kind, marks) in
            KINDS.into_iter().enumerate().filter(|(_, it)| !it.without(wanted(member.id)).any())
        {
            // A constraint counts for the candidates that it rules out.
            let is_constraint = member.rule.heads().iter().any(|it| it.name.starts_with(BROKEN));
            let goal = atom(if is_constraint { MARK } else { REACHED }, [number(member.index), number(kind)]);
            probes.extend(certain_probes(&rules, member, marks, &goal).into_iter().map(|it| (member.id, it)));
        }
    }
    let read =
        probes.iter().flat_map(|it| it.1.body_literals()).map(bare).chain(dependence.breaches().cloned());
    let slice = Some(dependence.slice(read.chain(dependence.fragile.iter().cloned())))
        .filter(|_| !probes.is_empty())?;
    let (any, both) = (|| atom(ANY_BROKEN, []), || [variable(0), variable(1)]);
    let breaches = dependence.breaches().map(|(name, _)| match name.starts_with(CLASH) {
        true => forbid([holds(atom(name.clone(), []))]),
        false => rule(any(), [holds(atom(name.clone(), []))]),
    });
    let counting = breaches.chain([rule(atom(MARK, both()), [holds(atom(REACHED, both())), fails(any())])]);
    let all = probes.into_iter().chain(counting.map(|it| (StatementId::NOWHERE, it)));
    Some(slice.extended(MARK, all.map(|(id, it)| (id, Arc::new(it))).collect::<Layer>()))
}

impl Groundwork {
    /// Tells `found` of those of the `wanted` marks that some input shows.
    pub fn find_marks(
        &self,
        explorer: &mut Explorer,
        dependence: &Dependence,
        wanted: MarksWanted,
        found: &dyn Fn(StatementId, Marks),
    ) -> Result<(), SolveError> {
        let (sketch, budget) = (&self.sketch, explorer.budget.clone());
        let has = |stem: &str| dependence.derived().any(|it| it.0.starts_with(stem));
        let (has_costs, has_edges) = (has(JUDGED), has(EDGE));
        let is_open =
            |it: Member| has_edges || it.rule.heads().iter().any(|it| dependence.open.contains(&bare(it)));
        let is_constraint = |it: Member| it.rule.heads().iter().any(|it| it.name.starts_with(BROKEN));
        // The sketch has answer sets that are not optimal, or that have a cycle.
        let is_sought = |it: Member| is_constraint(it) || !(is_open(it) && (has_costs || has_edges));
        let offered = sketch
            .untabled()
            .filter(|it| it.rule.offering().is_some())
            .flat_map(|it| it.rule.heads())
            .map(bare)
            .collect_vec();
        // Probes may miss that a head with conditions is overridden.
        let is_left =
            |it: Member| !is_sought(it) || it.rule.heads().iter().any(|it| offered.contains(&bare(it)));
        let left = sketch.rules().filter(|it| is_left(*it)).map(|it| it.id).collect_vec();
        let cover = |solver: &mut Solver, picks: &Picks| {
            self.replay(picks, |it| solver.cover(it, wanted, found, &budget))
        };
        let mut search = |this: &mut Explorer, guessed: &Program, _: Judge<()>| {
            let marks =
                this.solver.ask(guessed, Question::Bounds(Reasoning::Brave), &showing(MARK), &budget)?;
            let (marks, any) = (
                marks.and_then(Answer::into_set).unwrap_or_default(),
                atom(MARK, [variable(0), variable(1)]),
            );
            for Literal { arguments, .. } in marks.matching(&any) {
                let [index, kind] = [0, 1].map(|at| arguments[at].as_int().unwrap_or(0) as usize);
                found(sketch.rule(index).id, KINDS[kind]);
            }
            Ok(Ok(None))
        };
        if let Some(program) = probed(dependence, is_sought, wanted) {
            explorer.in_parts(
                &program,
                &mut |solver, picks| cover(solver, picks).map(|()| None),
                &mut search,
            )?;
        }
        let is_done = || left.iter().all(|it| !wanted(*it).any());
        if !is_done() {
            let over = dependence.interface(&dependence.open);
            let ends =
                dependence.open.iter().chain(dependence.breaches()).cloned().chain(over.iter().map(key_of));
            let hunt = Hunt::new(dependence.slice(ends), no_breach(dependence), (!has_edges).then_some(over));
            explorer
                .seek(&hunt, &mut |solver, picks| cover(solver, picks).map(|()| is_done().then_some(())))?;
        }
        Ok(())
    }
}
