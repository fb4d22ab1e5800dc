//! What a test makes of each rule. Only what is read off an answer set counts; probes merely lead the search to
//! the answer sets that show more.

use dlpi_model::{Condition, Head, Layer, Literal, Member, Program, Rule, StatementId};
use itertools::Itertools;

use crate::explain::trace::for_each_contested_start;
use crate::limits::budget::Budget;
use crate::limits::error::SolveError;
use crate::question::{Filter, Options};
use crate::reading::instance::Instance;
use crate::reading::reader::{Reading, stop_if};
use crate::reading::rules::{Among, Rules};
use crate::solver::{FirstSet, Solver};

/// Rules, and losers to one rule, that a search looks out for. Facts come last.
const PROBED: usize = 2_000;
const GOAL: &str = "#goal";
const FEW_INSTANCES: usize = 3;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Marks {
    /// An instance with a true body was not overridden. For a constraint: it ruled out a candidate.
    pub applied: bool,
    /// It overrode an instance with a true body.
    pub won: bool,
    pub overridden: bool,
}

impl Marks {
    pub fn any(self) -> bool {
        self != Marks::default()
    }

    pub fn without(self, other: Marks) -> Marks {
        Marks {
            applied: self.applied && !other.applied,
            won: self.won && !other.won,
            overridden: self.overridden && !other.overridden,
        }
    }
}

impl Reading<'_> {
    /// Those of the wanted marks that this answer set shows.
    fn marks(&self, member: Member, wanted: Marks) -> Result<Marks, SolveError> {
        let won = wanted.won && self.has_won(member)?;
        if let Some(fact) = member.rule.plain_fact() {
            let holds = self.holds(fact);
            return Ok(Marks {
                applied: wanted.applied && holds,
                won,
                overridden: wanted.overridden && !holds,
            });
        }
        let overridden = wanted.overridden && self.is_ever_overridden(member)?;
        Ok(Marks {
            applied: wanted.applied && self.finds(member, Instance::blank(member.rule), false)?,
            won,
            overridden,
        })
    }

    /// A rule with few instances is gone through. Of any other, only those are looked at whose head has a rival.
    fn is_ever_overridden(&self, member: Member) -> Result<bool, SolveError> {
        let (mut seen, mut is_found) = (0, false);
        let has_more = self.for_each(member.rule, Instance::blank(member.rule), |it| {
            (seen, is_found) = (seen + 1, !self.overriders(member, &it)?.is_empty());
            Ok(stop_if(is_found || seen == FEW_INSTANCES))
        })?;
        if is_found || !has_more {
            return Ok(is_found);
        }
        for_each_contested_start(member, self, |start| Ok(stop_if(self.finds(member, start, true)?)))
    }

    fn has_won(&self, member: Member) -> Result<bool, SolveError> {
        for (index, head) in member.rule.heads().iter().enumerate() {
            let wins = |instance: Instance| {
                let literal = instance.literal(head);
                Ok(stop_if(self.holds(&literal) && self.overrides_any(member, &literal)?))
            };
            if self.for_each(member.rule, Instance::blank(member.rule).about(index), wins)? {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

/// What it takes for a head literal to be in the head, and then `more`.
fn offered(rule: &Rule, index: usize, more: impl IntoIterator<Item = Condition>) -> Vec<Condition> {
    rule.head_conditions(index).cloned().chain(more).collect()
}

/// That the rule is overridden on this head literal. For a head with conditions it is only likely.
fn defeat(rule: &Rule, index: usize) -> Vec<Condition> {
    match rule.offering() {
        Some(_) => offered(rule, index, [Condition::of(rule.heads()[index].complement(), true)]),
        None => rule.heads().iter().map(|it| Condition::of(it.clone(), false)).collect(),
    }
}

/// Rules that derive the goal where a wanted mark shows. Unless `guessing`, it is certain to show there.
/// `most` are the losers to the rule that are looked out for.
fn probes(
    rules: &Rules,
    member: Member,
    wanted: Marks,
    guessing: bool,
    (goal, most): (&Literal, usize),
) -> Vec<Rule> {
    let (rule, functional) = (member.rule, &rules.program.functional);
    let goal = |more: Vec<Condition>| rule.probe(goal.clone(), more);
    let is_opposed =
        rule.is_defeasible() && rule.heads().iter().any(|it| rules.is_opposed(member.object, it));
    let mut probes = Vec::from_iter(
        (wanted.applied && (!is_opposed || (guessing && rule.offering().is_some())))
            .then(|| goal(Vec::new())),
    );
    for (index, head) in rule.heads().iter().enumerate() {
        let holds = Condition::of(head.clone(), true);
        if wanted.applied && is_opposed {
            let is_free = rule.is_choice() && !functional.governs(head.signature_key());
            probes.push(goal(offered(
                rule,
                index,
                [if is_free { Condition::of(head.complement(), false) } else { holds.clone() }],
            )));
        }
        let is_probed = if rule.offering().is_some() { guessing } else { index == 0 };
        probes.extend((wanted.overridden && is_opposed && is_probed).then(|| goal(defeat(rule, index))));
        for rivals in functional.rivals(head).filter(|_| wanted.won) {
            let rivalry = rivals.rivalry;
            let lost = |literal: &Literal| {
                Literal::new(
                    format!("#lost{}_{index}_{}", member.index, rivalry as u8),
                    &literal.arguments[..rivalry.shared(literal.arguments.len())],
                )
            };
            let pattern = rivals.pattern();
            for (loser, start) in rules.deriving(&pattern, Among::Above(member.object)).take(most) {
                let at = start.head.unwrap_or(0);
                let is_probed = loser.rule.is_defeasible() && (guessing || loser.rule.offering().is_none());
                probes.extend(
                    is_probed
                        .then(|| loser.rule.probe(lost(&loser.rule.heads()[at]), defeat(loser.rule, at))),
                );
            }
            probes.push(goal(offered(rule, index, [holds.clone(), Condition::of(lost(head), true)])));
        }
    }
    probes
}

/// They miss a mark only where a head with conditions is overridden.
pub(crate) fn certain_probes(rules: &Rules, member: Member, wanted: Marks, goal: &Literal) -> Vec<Rule> {
    probes(rules, member, wanted, false, (goal, usize::MAX))
}

impl Solver {
    /// Tells `found` of those of the `wanted` marks that some answer set of a test shows.
    pub fn cover(
        &mut self,
        test: &Program,
        wanted: impl Fn(StatementId) -> Marks,
        mut found: impl FnMut(StatementId, Marks),
        budget: &Budget,
    ) -> Result<(), SolveError> {
        let open = test
            .rules()
            .filter(|it| !test.is_copy(*it))
            .map(|it| (it, wanted(it.id)))
            .filter(|(_, marks)| marks.any());
        let (constraints, mut open): (Vec<_>, Vec<_>) =
            open.partition(|(it, _)| it.rule.head == Head::Constraint);
        for constraint in self.violated(test, &constraints.iter().map(|(it, _)| *it).collect_vec(), budget)? {
            found(constraint, Marks { applied: true, ..Marks::default() });
        }
        open.sort_by_key(|(it, _)| it.rule.is_fact());
        let (rules, options, mut guessing) = (Rules::new(test), Options::default(), true);
        let Some(FirstSet { mut set, is_only, .. }) = self.first(test, &options, budget)? else {
            return Ok(());
        };
        for round in 0.. {
            let (reading, mut has_gained) = (Reading::new(&rules, &set, budget), round == 0);
            for (member, wanted) in &mut open {
                let marks = reading.marks(*member, *wanted)?;
                if marks.any() {
                    found(member.id, marks);
                    (*wanted, has_gained) = (wanted.without(marks), true);
                }
            }
            open.retain(|(_, wanted)| wanted.any());
            if is_only || open.is_empty() || !(has_gained || std::mem::take(&mut guessing)) {
                break;
            }
            let probes = open.iter().take(PROBED).flat_map(|(member, wanted)| {
                probes(&rules, *member, *wanted, guessing, (&Literal::new(GOAL, []), PROBED))
            });
            let Some(next) = self.witness(
                &test.extended(GOAL, Layer::unwritten(probes)),
                &Literal::new(GOAL, []),
                true,
                &options,
                budget,
            )?
            else {
                break;
            };
            set = next;
        }
        Ok(())
    }

    /// The constraints whose bodies hold in some answer set of the other rules.
    fn violated(
        &mut self,
        test: &Program,
        constraints: &[Member],
        budget: &Budget,
    ) -> Result<Vec<StatementId>, SolveError> {
        if constraints.is_empty() {
            return Ok(Vec::new());
        }
        let head = |member: &Member| Literal::new(GOAL, [dlpi_model::Term::int(member.index as i32)]);
        let probed = test
            .extended(GOAL, Layer::unwritten(constraints.iter().map(|it| it.rule.probe(head(it), []))))
            .without_constraints();
        let options = Options {
            filter: Filter { positive: vec![GOAL.to_owned()], ..Filter::default() },
            ..Options::default()
        };
        let [_, possible] = self.bounds(&probed, &options, budget)?.unwrap_or_default();
        Ok(constraints
            .iter()
            .filter(|it| possible.matching(&head(it)).next().is_some())
            .map(|it| it.id)
            .collect())
    }
}
