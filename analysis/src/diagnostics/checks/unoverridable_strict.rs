//! `unoverridable-strict`: a more specific rule contradicts a strict one.

use dlpi_model::{
    HeadEntry, Instances, Literal, Name, PlacedRule, StatementId, Verdict, waits_for_another_value,
};
use itertools::Itertools;
use rustc_hash::FxHashSet;

use crate::diagnostics::finding::{Finding, Fix, Found, Notes, PAIR_BUDGET, Scene};
use crate::files::edits::{make_final, toggle_strictness};
use crate::index::Index;
use crate::index::predicates::Predicate;
use crate::messages::code::{Code, Severity};
use crate::wording::shorten;

/// Challengers that a diagnostic on a strict rule points at.
const RELATED: usize = 10;

/// What it takes of the budget to find that two bodies exclude each other.
const EXCLUSION_COST: usize = 10;

/// On the strict rule.
#[derive(Debug)]
struct StrictChallenged {
    challengers: Vec<StatementId>,
    certain: bool,
}

/// On the head literal of the more specific rule.
#[derive(Debug)]
struct ChallengesStrict {
    strict: StatementId,
    certain: bool,
}

/// A disjunctive rule is checked with the predicate of its first head literal. `consulted` gains the other predicates on
/// whose rules the result depends.
pub(crate) fn check(index: &Index, predicate: &Predicate, found: &mut Vec<Found>, consulted: &mut Vec<Name>) {
    let mut check =
        StrictCheck { index, found, consulted, budget: PAIR_BUDGET, reported: FxHashSet::default() };
    for negative in [false, true] {
        let is_functional = predicate
            .heads(negative)
            .all()
            .first()
            .is_some_and(|it| index.functional().governs(it.literal().signature_key()));
        let contradicted = is_functional || !predicate.heads(!negative).all().is_empty();
        for head in predicate.heads(negative).all() {
            let traits = head.traits;
            let relevant = traits.strict && if traits.guesses { head.index == 0 } else { contradicted };
            // A test may well expect to clash with a final rule, and must leave no mark on that.
            if !relevant
                || index.hierarchy.is_test(head.object())
                || !index.may_be_outranked(&head.placed)
                || head.placed.rule.broken
                || head.placed.rule.offering().is_some()
            {
                continue;
            }
            match traits.guesses {
                false => check.strict(head),
                true => check.strict_disjunction(&head.placed),
            }
        }
    }
}

struct StrictCheck<'a> {
    index: &'a Index,
    found: &'a mut Vec<Found>,
    consulted: &'a mut Vec<Name>,
    budget: usize,
    reported: FxHashSet<(StatementId, u32)>,
}

impl StrictCheck<'_> {
    fn strict(&mut self, head: &HeadEntry) {
        let (placed, literal) = (&head.placed, head.literal());
        let mut alone = None;
        let mut challengers: Vec<&HeadEntry> = Vec::new();
        for other in self.index.candidates_over(placed.rank(), literal) {
            let Some(budget) = self.budget.checked_sub(1) else { break };
            self.budget = budget;
            let adds_nothing =
                challengers.len() >= RELATED && self.reported.contains(&(other.placed.id, other.index));
            if adds_nothing || other.placed.rule.broken {
                continue;
            }
            let alone = alone.get_or_insert_with(|| Instances::of(&placed.rule, self.index.integers()));
            let both = alone.rivalled(literal, &other.placed.rule, other.literal());
            let both = both.filter(|it| {
                it.exist() == Verdict::Yes
                    && !waits_for_another_value(it, [&placed.rule, &other.placed.rule], literal)
            });
            if both.is_some_and(|it| !self.are_exclusive(&it, placed, other)) {
                challengers.push(other);
            }
        }
        let certain = challengers.iter().any(|other| !other.traits.guesses);
        self.report_strict(placed, challengers, certain);
    }

    fn are_exclusive(&mut self, both: &Instances, strict: &PlacedRule, other: &HeadEntry) -> bool {
        let are_exclusive = self.index.never_apply_together(both, [strict, &other.placed], self.consulted);
        self.budget = self.budget.saturating_sub(EXCLUSION_COST * usize::from(are_exclusive));
        are_exclusive
    }

    fn strict_disjunction(&mut self, placed: &PlacedRule) {
        let literals: Vec<&Literal> = placed.rule.heads().iter().collect();
        let (_, challengers) = self.index.contradict_all(placed, &literals);
        let alone = Instances::of(&placed.rule, self.index.integers());
        let mut is_out_of_reach = |(literal, other): (&&Literal, &&HeadEntry)| {
            let both = alone.rivalled(literal, &other.placed.rule, other.literal());
            both.is_some_and(|it| self.are_exclusive(&it, placed, other))
        };
        if !literals.iter().zip(&challengers).any(&mut is_out_of_reach) {
            let certain = challengers.iter().all(|other| !other.traits.guesses);
            self.report_strict(placed, challengers, certain);
        }
    }

    /// A disjunctive challenger may take another of its head literals, so it is not `certain` to do harm.
    fn report_strict(&mut self, strict: &PlacedRule, mut challengers: Vec<&HeadEntry>, certain: bool) {
        if challengers.is_empty() {
            return;
        }
        for other in challengers.iter().filter(|other| self.reported.insert((other.placed.id, other.index))) {
            let finding = ChallengesStrict { strict: strict.id, certain: certain && !other.traits.guesses };
            self.found.push(Found::new(other.placed.id, other.literal().span, finding));
        }
        challengers.sort_by_key(|other| other.traits.guesses);
        let challengers = challengers.iter().map(|other| other.placed.id).unique().take(RELATED).collect();
        let finding = StrictChallenged { challengers, certain };
        self.found.push(Found::new(strict.id, strict.rule.span, finding));
    }
}

impl Finding for StrictChallenged {
    fn classify(&self) -> (Code, Severity) {
        (Code::UnoverridableStrict, Severity::warning_if(self.certain))
    }

    fn message(&self, scene: &Scene, notes: &mut Notes) -> String {
        let objects = notes.point_at_rules(scene, &self.challengers, "contradicts it");
        format!(
            "this rule is strict, so {objects} cannot override it, and contradicting it only removes answer sets; \
             end it with `.` to allow exceptions, or make it `#final` to let it win"
        )
    }

    fn fixes(&self, scene: &Scene) -> Vec<Fix> {
        scene.statement.map(|rule| fixes(scene, rule)).unwrap_or_default()
    }
}

impl Finding for ChallengesStrict {
    fn classify(&self) -> (Code, Severity) {
        (Code::UnoverridableStrict, Severity::warning_if(self.certain))
    }

    fn message(&self, scene: &Scene, notes: &mut Notes) -> String {
        notes.point_at(scene, self.strict, "the strict rule");
        let effect =
            if self.certain { "there is no answer set" } else { "the other choices are all that remain" };
        let (rule, object) = (scene.sources.quote(self.strict), scene.home(self.strict));
        format!("this cannot override the strict rule `{rule}` of {object}; where both apply, {effect}")
    }

    fn fixes(&self, scene: &Scene) -> Vec<Fix> {
        fixes(scene, self.strict)
    }
}

/// Either side may win.
fn fixes(scene: &Scene, rule: StatementId) -> Vec<Fix> {
    let quote = shorten(&scene.sources.quote(rule), 40);
    let Some(edit) = toggle_strictness(scene.sources, rule) else { return Vec::new() };
    vec![
        Fix::new(format!("Make the strict rule `{quote}` defeasible"), edit),
        Fix { title: format!("Let `{quote}` win: make it `#final`"), edits: make_final(scene.sources, rule) },
    ]
}
