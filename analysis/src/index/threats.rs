//! Which rules contradict which, judged on their ground instances.

use dlpi_model::{HeadEntry, Instances, Literal, ObjectId, PlacedRule, Region, Rule, Term, Verdict};

use super::Index;

/// Pairs of rules tried for one question before it is left open.
const ATTEMPTS: usize = 2_000;

/// Another rule whose head has a rival of one of a rule's head literals.
#[derive(Debug)]
pub struct Threat<'a> {
    pub other: &'a HeadEntry,
    /// The values that the contradiction forces on variables of the rule that was asked about.
    pub values: Vec<(usize, Term)>,
}

impl Index {
    /// The heads, in more specific objects, that may be rivals of a literal. Some are of broken rules.
    pub(crate) fn candidates_below<'a>(
        &'a self,
        object: ObjectId,
        literal: &Literal,
    ) -> impl Iterator<Item = &'a HeadEntry> {
        self.functional().rivals(literal).flat_map(move |it| {
            self.heads_of(&it.signature).below(&it.arguments, &self.hierarchy.order, object)
        })
    }

    fn confirm<'a>(
        &self,
        rule: &Rule,
        literal: &Literal,
        candidates: impl Iterator<Item = &'a HeadEntry>,
    ) -> impl Iterator<Item = Threat<'a>> {
        let mut alone = None;
        candidates.filter(|other| !rule.broken && !other.placed.rule.broken).filter_map(move |other| {
            let alone = alone.get_or_insert_with(|| Instances::deriving(rule, literal, self.integers()));
            let both = alone.rivalled(literal, &other.placed.rule, other.literal())?;
            let values = rule.named_variables().filter_map(|(index, _)| {
                let variable = Term::Variable(index as u32);
                both.resolve(&variable).filter(|value| *value != variable).map(|value| (index, value))
            });
            (both.exist() >= Verdict::Likely).then(|| Threat { other, values: values.collect() })
        })
    }

    /// The more specific rules that contradict a head literal. They threaten it if it is defeasible.
    pub fn challengers<'a>(
        &'a self,
        placed: &PlacedRule,
        literal: &Literal,
    ) -> impl Iterator<Item = Threat<'a>> {
        self.confirm(&placed.rule, literal, self.candidates_below(placed.object, literal))
    }

    /// The more general rules that a head literal contradicts.
    pub fn challenged<'a>(
        &'a self,
        placed: &PlacedRule,
        literal: &Literal,
    ) -> impl Iterator<Item = Threat<'a>> {
        let object = placed.object;
        let above = self.functional().rivals(literal).flat_map(move |it| {
            self.heads_of(&it.signature).above(&it.arguments, &self.hierarchy.order, object)
        });
        self.confirm(&placed.rule, literal, above)
    }

    pub fn is_threatened(&self, placed: &PlacedRule, literal: &Literal) -> bool {
        placed.rule.is_defeasible() && self.challengers(placed, literal).next().is_some()
    }

    /// Looks for one instance of a rule, and one object's program, in which more specific rules
    /// contradict all of `literals`. With `Yes` come those rules, one for each literal.
    pub(crate) fn contradict_all(
        &self,
        placed: &PlacedRule,
        literals: &[&Literal],
    ) -> (Verdict, Vec<&HeadEntry>) {
        let order = &self.hierarchy.order;
        let candidates =
            |literal| self.candidates_below(placed.object, literal).filter(|head| !head.placed.rule.broken);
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
