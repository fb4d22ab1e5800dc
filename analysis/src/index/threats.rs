//! Which rules contradict which, judged on their ground instances.

use dlpi_model::{
    HeadEntry, Instances, Literal, Name, PlacedRule, Rank, RankDirection, Region, Term, Verdict,
    exclude_each_other, may_unify,
};

use itertools::Itertools;

use super::Index;

/// Pairs of rules tried for one question before it is left open.
const ATTEMPTS: usize = 2_000;

/// Contradictions that one question passes over for their bodies. Any further one counts as a threat.
const EXCLUSIONS: usize = 64;
/// With more heads, a predicate is not searched for the one that derives a literal.
const FEW_HEADS: usize = 16;

/// Another rule whose head has a rival of one of a rule's head literals.
#[derive(Debug)]
pub struct Threat<'a> {
    pub other: &'a HeadEntry,
    /// The values that the contradiction forces on variables of the rule that was asked about.
    pub values: Vec<(usize, Term)>,
}

impl Index {
    /// The heads that outrank a rule, and may be rivals of its literal. Some are of broken rules.
    pub(crate) fn candidates_over<'a>(
        &'a self,
        rank: Rank,
        literal: &Literal,
    ) -> impl Iterator<Item = &'a HeadEntry> {
        self.functional().rivals(literal).flat_map(move |it| {
            self.heads_of(&it.signature).ranking(
                RankDirection::Outranking,
                &it.arguments,
                &self.hierarchy.order,
                rank,
            )
        })
    }

    /// Whether the bodies are never true at once where the heads are rivals. `both` are those instances.
    /// It notes the predicates whose rules it has relied on.
    pub(crate) fn never_apply_together(
        &self,
        both: &Instances,
        rules: [&PlacedRule; 2],
        consulted: &mut Vec<Name>,
    ) -> bool {
        let is_visible = |head: &&HeadEntry| {
            !self.hierarchy.is_test(head.object()) || rules.iter().any(|it| it.object == head.object())
        };
        exclude_each_other(both, rules.map(|it| &*it.rule), self.functional(), |literal| {
            consulted.extend((!consulted.contains(&literal.name)).then(|| literal.name.clone()));
            let heads = self.heads_of(&literal.signature()).all().iter().filter(is_visible);
            heads.clone().nth(FEW_HEADS).is_none().then_some(())?;
            let fitting = heads.filter(|it| may_unify(&literal.arguments, &it.literal().arguments));
            fitting.exactly_one().ok().filter(|it| !it.placed.rule.broken)
        })
    }

    fn confirm<'a>(
        &self,
        placed: &PlacedRule,
        literal: &Literal,
        candidates: impl Iterator<Item = &'a HeadEntry>,
    ) -> impl Iterator<Item = Threat<'a>> {
        let (rule, mut alone, mut excluded) = (&*placed.rule, None, 0);
        candidates.filter(|other| !rule.broken && !other.placed.rule.broken).filter_map(move |other| {
            let alone = alone.get_or_insert_with(|| Instances::deriving(rule, literal, self.integers()));
            let both = alone.rivalled(literal, &other.placed.rule, other.literal())?;
            let values = rule.named_variables().filter_map(|(index, _)| {
                let variable = Term::Variable(index as u32);
                both.resolve(&variable).filter(|value| *value != variable).map(|value| (index, value))
            });
            if both.exist() < Verdict::Likely {
                return None;
            }
            if excluded < EXCLUSIONS
                && self.never_apply_together(&both, [placed, &other.placed], &mut Vec::new())
            {
                excluded += 1;
                return None;
            }
            Some(Threat { other, values: values.collect() })
        })
    }

    /// The outranking rules that contradict a head literal, and can apply with its rule. They threaten it if it is defeasible.
    pub fn challengers<'a>(
        &'a self,
        placed: &PlacedRule,
        literal: &Literal,
    ) -> impl Iterator<Item = Threat<'a>> {
        self.confirm(placed, literal, self.candidates_over(placed.rank(), literal))
    }

    /// The outranked rules that a head literal contradicts.
    pub fn challenged<'a>(
        &'a self,
        placed: &PlacedRule,
        literal: &Literal,
    ) -> impl Iterator<Item = Threat<'a>> {
        let rank = placed.rank();
        let above = self.functional().rivals(literal).flat_map(move |it| {
            self.heads_of(&it.signature).ranking(
                RankDirection::Outranked,
                &it.arguments,
                &self.hierarchy.order,
                rank,
            )
        });
        self.confirm(placed, literal, above)
    }

    pub fn is_threatened(&self, placed: &PlacedRule, literal: &Literal) -> bool {
        placed.rule.is_defeasible() && self.challengers(placed, literal).next().is_some()
    }

    /// Looks for one instance of a rule, and one object's program, in which outranking rules
    /// contradict all of `literals`, whatever the literals in the bodies. With `Yes` come those rules, one for each literal.
    pub(crate) fn contradict_all(
        &self,
        placed: &PlacedRule,
        literals: &[&Literal],
    ) -> (Verdict, Vec<&HeadEntry>) {
        let order = &self.hierarchy.order;
        let candidates =
            |literal| self.candidates_over(placed.rank(), literal).filter(|head| !head.placed.rule.broken);
        if literals.iter().any(|literal| candidates(literal).next().is_none()) {
            return (Verdict::No, Vec::new());
        }
        let level = |depth: usize, instances: Instances, programs: Region| {
            (candidates(literals[depth]), instances, programs)
        };
        let mut stack =
            vec![level(0, Instances::of(&placed.rule, self.integers()), order.region(placed.object).clone())];
        let mut chosen: Vec<&HeadEntry> = Vec::new();
        let mut verdict = Verdict::No;
        for _ in 0..ATTEMPTS {
            let depth = stack.len().saturating_sub(1);
            let Some((candidates, instances, programs)) = stack.last_mut() else {
                return (verdict, Vec::new());
            };
            let Some(head) = candidates.next() else {
                stack.pop();
                continue;
            };
            let programs = programs.intersection(order.region(head.object()));
            if programs.is_empty() {
                continue;
            }
            let Some(instances) = instances.rivalled(literals[depth], &head.placed.rule, head.literal())
            else {
                continue;
            };
            chosen.truncate(depth);
            chosen.push(head);
            match instances.exist() {
                Verdict::No => {}
                _ if chosen.len() < literals.len() => stack.push(level(depth + 1, instances, programs)),
                Verdict::Unknown | Verdict::Likely => verdict = Verdict::Unknown,
                Verdict::Yes => return (Verdict::Yes, chosen),
            }
        }
        (Verdict::Unknown, Vec::new())
    }
}
