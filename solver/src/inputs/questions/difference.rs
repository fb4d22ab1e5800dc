//! Whether two versions of an object differ for some input.
//!
//! One program has both sketches. What no edit reaches is there once, and the old form of the rest has other names.

use std::collections::BTreeSet;
use std::sync::Arc;

use dlpi_model::{Declaration, Literal, Name, Program, Rule, SHOWN_TERM, Signature, behind_super};
use itertools::Itertools;

use crate::contrast::{Contrast, Contraster};
use crate::inputs::classes::Variation;
use crate::inputs::dependence::{BareKeys, Dependence, key_of};
use crate::inputs::explorer::{Explorer, Hunt};
use crate::inputs::findings::Assurance;
use crate::inputs::sketch::{INVALID, Sketcher, contested, passing_on, sketched, written_name};
use crate::inputs::space::Picks;
use crate::inputs::terms::{BareKey, atom, bare, fact, fails, forbid, holds, rule, variable};
use crate::limits::budget::Budget;
use crate::limits::error::SolveError;
use crate::question::{Filter, Options, Question};
use crate::solver::Solver;

const OLD: &str = "#old ";
const DIFFERS: &str = "#differs";

/// For each version, that the input alone leaves it no answer set.
const COLLAPSED: [&str; 2] = ["#collapsed0", "#collapsed1"];

/// An input on which two versions differ.
pub struct Divergence {
    pub input: Vec<Literal>,
    /// The old and the new, with that input.
    pub programs: [Program; 2],
    /// What differs, or the version whose arithmetic fails, and how.
    pub contrast: Result<Contrast, (usize, SolveError)>,
}

pub struct InputContrast {
    pub assurance: Assurance,
    pub divergence: Option<Divergence>,
    /// An input for which it is not known whether they differ. With the error of the new version if both fail, and else
    /// there are too many answer sets.
    pub unknown: Option<(Vec<Literal>, Option<SolveError>)>,
}

/// The two sketches, and what an edit reaches in them.
struct Pair<'a> {
    sides: [Dependence<'a>; 2],
    /// Their rules differ.
    edited: BareKeys,
    reached: BareKeys,
    shown: [BTreeSet<Signature>; 2],
}

fn old_name(name: &Name) -> Name {
    let own = behind_super(name).unwrap_or(name);
    format!("{}{OLD}{own}", &name[..name.len() - own.len()]).into()
}

impl<'a> Pair<'a> {
    fn new(sketches: &'a [Program; 2], shown: [BTreeSet<Signature>; 2]) -> Self {
        let sides = sketches.each_ref().map(Dependence::new);
        let all = sides.iter().flat_map(Dependence::derived).unique();
        let edited: BareKeys =
            all.filter(|it| sides[0].definition(it) != sides[1].definition(it)).cloned().collect();
        let reached = sides.iter().flat_map(|it| it.resting_on(edited.iter().cloned())).collect();
        Pair { sides, edited, reached, shown }
    }

    fn in_side(&self, side: usize, signature: &Signature) -> Signature {
        let is_renamed = side == 0 && signature.name != INVALID && self.reached.contains(&key_of(signature));
        Signature {
            name: if is_renamed { old_name(&signature.name) } else { signature.name.clone() },
            ..*signature
        }
    }

    /// The rules of each version on which its ends rest.
    fn joint(&self, ends: [Vec<BareKey>; 2]) -> Program {
        let [old_ends, new_ends] = ends;
        let shared = self.sides[0]
            .behind(old_ends.iter().cloned().chain([(INVALID.into(), 0)]))
            .into_iter()
            .filter(|it| !self.reached.contains(it));
        let old = self.sides[0].slice(old_ends);
        let mut old = old.rewritten(|it| {
            let is_own = it.rule.heads().iter().any(|it| self.reached.contains(&bare(it)));
            is_own.then(|| {
                Arc::new(it.rule.map_literals(&mut |it| it.name = self.in_side(0, &it.signature()).name))
            })
        });
        old.functional = old.functional.declared().map(|it| (old_name(&it.name), it.arity)).collect();
        self.sides[1].slice(new_ends.into_iter().chain(shared)).beside(&old, OLD)
    }

    /// Derives [`DIFFERS`] where a literal holds on one side only. On a side that is not `counted`, none holds.
    fn difference(&self, signature: &Signature, counted: [bool; 2]) -> Vec<Rule> {
        let any = |side: usize| Literal {
            arguments: (0..signature.arity).map(variable).collect(),
            ..self.in_side(side, signature).open_literal()
        };
        let rules = (0..2).filter(|side| counted[*side]).map(|side| {
            rule(
                atom(DIFFERS, []),
                [holds(any(side))].into_iter().chain(counted[1 - side].then(|| fails(any(1 - side)))),
            )
        });
        rules.collect()
    }

    /// Together they find every input on which the versions differ, as far as their arithmetic has results.
    fn hunts(&self) -> Vec<Hunt> {
        let is_open = |it: &Signature| self.sides.iter().any(|side| side.open.contains(&key_of(it)));
        let is_shown = |it: &Signature| self.shown.each_ref().map(|all| all.contains(it));
        let suspects = self.shown[0]
            .union(&self.shown[1])
            .filter(|it| self.reached.contains(&key_of(it)) || is_shown(it) != [true; 2]);
        let (open, settled): (Vec<_>, Vec<_>) = suspects.partition(|it| is_open(it));
        let breaches = self
            .sides
            .each_ref()
            .map(|side| side.breaches().filter(|it| !side.open.contains(*it)).cloned().collect_vec());
        // What is open in one version may be settled in the other.
        let interfaces = self.sides.each_ref().map(|side| {
            let settled_here = open.iter().filter(|it| !side.open.contains(&key_of(it))).copied().cloned();
            side.interface(&side.open).into_iter().chain(settled_here).collect::<BTreeSet<_>>()
        });
        let collapsed = |side: usize| atom(COLLAPSED[side], []);
        let breach =
            |side: usize, name: &Name| self.in_side(side, &atom(name.clone(), []).signature()).open_literal();
        let collapses = (0..2)
            .flat_map(|side| {
                breaches[side].iter().map(move |it| rule(collapsed(side), [holds(breach(side, &it.0))]))
            })
            .collect_vec();
        let over = (0..2).flat_map(|side| {
            interfaces[side].iter().map(move |it| self.in_side(side, it)).chain([collapsed(side).signature()])
        });
        // A term and a literal may print alike.
        let has_terms = self.shown.iter().flatten().any(|it| written_name(&it.name) == SHOWN_TERM);
        let over = Some(over.collect::<BTreeSet<_>>()).filter(|_| !has_terms);
        let ends = |more: &[&Signature]| {
            [0, 1].map(|side| {
                interfaces[side]
                    .iter()
                    .chain(more.iter().copied())
                    .map(key_of)
                    .chain(breaches[side].iter().cloned())
                    .collect()
            })
        };
        let (differs, mut hunts) = (|| forbid([fails(atom(DIFFERS, []))]), Vec::new());
        if !settled.is_empty() || breaches.iter().flatten().any(|it| self.reached.contains(it)) {
            let literals = settled.iter().flat_map(|it| self.difference(it, is_shown(it)));
            let existence = (0..2)
                .map(|side| rule(atom(DIFFERS, []), [holds(collapsed(side)), fails(collapsed(1 - side))]));
            let demands = literals
                .chain(existence)
                .chain([differs(), forbid([holds(collapsed(0)), holds(collapsed(1))])]);
            hunts.push(Hunt::new(self.joint(ends(&settled)), demands.chain(collapses.clone()), over.clone()));
        }
        let all_open: BareKeys = self.sides.iter().flat_map(|it| &it.open).cloned().collect();
        if !open.is_empty() || !all_open.is_disjoint(&self.reached) {
            let is_same_search = self.sides[0].open == self.sides[1].open
                && all_open.is_disjoint(&self.edited)
                && open.iter().all(|it| is_shown(it) == [true; 2]);
            let read =
                interfaces[1].iter().filter(|_| is_same_search).flat_map(|it| self.difference(it, [true; 2]));
            let demands = read
                .chain(is_same_search.then(differs))
                .chain((0..2).map(|side| forbid([holds(collapsed(side))])));
            hunts.push(Hunt::new(self.joint(ends(&[])), demands.chain(collapses), over));
        }
        hunts
    }
}

impl Contraster {
    /// [`Contraster::contrast`] for every input of at most so many `rows` of each predicate. The inputs are those that the
    /// new version declares, or else the old, and that neither rules out. An error is about the new version.
    pub fn contrast_all_inputs(
        &mut self,
        programs: [&Program; 2],
        (filter, most): (&Filter, usize),
        rows: usize,
        budget: &Budget,
    ) -> Result<InputContrast, SolveError> {
        let inputs = programs
            .iter()
            .rev()
            .flat_map(|it| it.declarations())
            .unique_by(|it| it.signature())
            .cloned()
            .collect_vec();
        let policies = programs.map(|it| it.without_rows(&inputs, true));
        let shown =
            policies.each_ref().map(|it| filter.signatures(&it.with_input(inputs.iter().map(passing_on))));
        // An input that has a predicate in one sketch needs it in the other too, to be compared.
        let contested = policies.iter().flat_map(|it| contested(it, &inputs)).collect_vec();
        let is_wanted = |it: &Declaration| {
            contested.contains(&it)
                || shown[0].contains(&it.signature()) != shown[1].contains(&it.signature())
        };
        let mut sketcher = Sketcher::new(&inputs);
        let sketches = policies.each_ref().map(|it| sketcher.sketch(it, is_wanted, |_| Vec::new()));
        let pair = Pair::new(&sketches, shown.each_ref().map(|all| all.iter().map(sketched).collect()));
        let is_joinable = policies[0].integers == policies[1].integers;
        let compared = pair
            .sides
            .iter()
            .flat_map(Dependence::derived)
            .filter(|it| !is_joinable || pair.reached.contains(*it));
        let compared = compared.map(|it| (written_name(&it.0), it.1)).collect();
        let variation = Variation {
            policies: &policies.each_ref(),
            inputs: &inputs,
            rows,
            stored: &[],
            compared: &compared,
        };
        let classes =
            self.solvers[1].classes(&variation, budget).map_err(|it| it.traced(&policies[1], programs[1]))?;
        let mut explorer = Explorer::new(
            &self.solvers[1],
            programs[1],
            (&classes.space, &classes.summed),
            &sketcher.extracts,
            budget,
        );

        let with = |picks: &Picks| {
            policies.each_ref().map(|it| it.with_input(classes.space.facts(picks).into_iter().map(fact)))
        };
        let mut too_many = None;
        let mut judge = |solver: &mut Solver, picks: &Picks| {
            let both = with(picks);
            both.iter()
                .try_for_each(|it| solver.admit(it, budget).map_err(|error| error.traced(it, programs[1])))?;
            match self.contrast(both.each_ref(), filter, most, budget) {
                Ok(contrast) if contrast.differs.is_none() => {
                    too_many.get_or_insert_with(|| picks.clone());
                    Ok(None)
                }
                Ok(contrast) => Ok((contrast.differs == Some(true)).then_some(Ok(contrast))),
                Err((side, error)) if error.is_arithmetic() => {
                    let other = solver.ask(&both[1 - side], Question::Exists, &Options::default(), budget);
                    other.map(|_| Some(Err((side, error)))).map_err(|it| it.traced(&both[1], programs[1]))
                }
                Err((side, error)) => Err(error.traced(&both[side], programs[1])),
            }
        };
        let mut found = None;
        for sketch in sketches.iter().filter(|_| !is_joinable || !pair.reached.is_empty()) {
            found = found.map_or_else(|| explorer.seek_failure(sketch, &mut judge), |it| Ok(Some(it)))?;
        }
        // With other integers the two cannot be one program, so each input is tried.
        for hunt in
            if is_joinable { pair.hunts() } else { vec![Hunt::new(pair.sides[1].slice([]), [], None)] }
        {
            found = found.map_or_else(|| explorer.seek_smallest(&hunt, &mut judge), |it| Ok(Some(it)))?;
        }
        let unknown =
            explorer.passed_over.map(|(picks, error)| (picks, Some(error))).or(too_many.map(|it| (it, None)));
        let unknown =
            unknown.filter(|_| found.is_none()).map(|(picks, error)| (classes.space.facts(&picks), error));
        Ok(InputContrast {
            assurance: if unknown.is_some() { Assurance::Undecided } else { classes.assurance.clone() },
            divergence: found.map(|(picks, contrast)| Divergence {
                input: classes.space.facts(&picks),
                programs: with(&picks),
                contrast,
            }),
            unknown,
        })
    }
}
