//! A program read against one answer set: which instances apply, and which rule overrides which.

use std::ops::ControlFlow;
use std::sync::Arc;

use dlpi_model::{
    AnswerSet, Columns, Condition, Conditional, Literal, Member, ObjectId, Relation, Rivals, Rule, Signature,
    Table, Term, Value,
};
use itertools::Itertools;

use super::instance::Instance;
use super::rules::{Among, Rules, name_once};
use crate::join::world::{Bindings, World, narrowing_order};
use crate::join::{Implication, Join};
use crate::limits::budget::Budget;
use crate::limits::error::SolveError;
use crate::limits::meter::Meter;

const SMALL_RELATION: usize = 256;
/// The overriders among which the most specific is sought. A long chain of updates has any number.
const COMPARED: usize = 8;

pub(crate) fn stop_if(found: bool) -> ControlFlow<()> {
    if found { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
}

pub(crate) struct Reading<'a> {
    pub rules: &'a Rules<'a>,
    pub set: &'a AnswerSet,
    relations: Vec<Relation>,
    meter: Meter<'a>,
    pub budget: &'a Budget,
}

impl<'a> Reading<'a> {
    pub fn new(rules: &'a Rules<'a>, set: &'a AnswerSet, budget: &'a Budget) -> Self {
        Reading {
            rules,
            set,
            relations: set.all_relations().iter().map(|(_, it)| it.clone()).collect(),
            meter: Meter::lenient(budget),
            budget,
        }
    }

    pub fn world(&self) -> World<'_> {
        World { is_ordered: true, ..World::new(&self.relations, self.rules.program.integers, &self.meter) }
    }

    pub fn locate(&self, literal: &Literal) -> Option<usize> {
        self.set.position(literal.signature_key())
    }

    /// The order in which a body is best matched. Small relations keep the order of the text.
    pub fn order<'r>(&self, rule: &'r Rule, start: &Instance) -> Vec<&'r Condition> {
        let size = |literal: &Literal| {
            self.locate(literal).map_or(0, |it| self.relations[it].len() / SMALL_RELATION)
        };
        let large =
            rule.body.iter().filter_map(Condition::positive_literal).filter(|it| size(it) > 0).count();
        let left = |literal: &Literal| {
            if large > 1 && self.has_few_rows(literal, start) { 0 } else { size(literal) }
        };
        narrowing_order(start.conditions(rule), &start.bound(), &left)
    }

    /// With the values that are known.
    fn has_few_rows(&self, literal: &Literal, start: &Instance) -> bool {
        let value = |term: &Term| term.value(&start.values).filter(|_| !term.has_wildcard());
        let known: Columns = literal.arguments.iter().positions(|it| value(it).is_some()).collect();
        let key = known.of(&literal.arguments).filter_map(value).collect_vec();
        self.locate(literal)
            .is_none_or(|it| self.relations[it].matching(known, &key).nth(SMALL_RELATION).is_none())
    }

    pub fn holds(&self, literal: &Literal) -> bool {
        literal.values(&[]).is_some_and(|values| self.set.contains(&literal.signature(), &values))
    }

    /// The rules that may give a ground literal, the most specific first.
    pub fn candidates(&self, literal: &Literal) -> std::vec::IntoIter<(Member<'a>, Instance)> {
        let all = self.rules.deriving(literal, Among::All);
        all.sorted_by_key(|(member, _)| (std::cmp::Reverse(member.object), member.index))
    }

    /// Visits the ways to extend `start` that make the conditions true, and returns the one at which `visit` breaks.
    pub fn search(
        &self,
        order: &[&Condition],
        mut start: Instance,
        visit: impl FnMut(&Bindings) -> Result<ControlFlow<()>, SolveError>,
    ) -> Result<Option<Instance>, SolveError> {
        self.meter.check()?;
        let join = Join::new(order, start.bound(), &|literal| self.locate(literal));
        let found = join.start(&self.world()).visit(&mut start.values, visit)?;
        Ok(found.then_some(start))
    }

    pub fn first(&self, order: &[&Condition], start: Instance) -> Result<Option<Instance>, SolveError> {
        self.search(order, start, |_| Ok(ControlFlow::Break(())))
    }

    /// Visits each instance with a true body that extends `start`, and returns whether `visit` broke off.
    pub fn for_each(
        &self,
        rule: &Arc<Rule>,
        start: Instance,
        mut visit: impl FnMut(Instance) -> Result<ControlFlow<()>, SolveError>,
    ) -> Result<bool, SolveError> {
        Ok(self
            .search(&self.order(rule, &start), start.clone(), |values| visit(start.with_values(values)))?
            .is_some())
    }

    /// An instance with a true body that extends `start`.
    pub fn true_instance(&self, rule: &Rule, start: Instance) -> Result<Option<Instance>, SolveError> {
        self.first(&self.order(rule, &start), start)
    }

    /// The rivals of a ground literal that hold.
    pub fn true_rivals(&self, literal: &Literal) -> Vec<Literal> {
        let patterns = self.rules.program.functional.rivals(literal).map(Rivals::pattern);
        let rivals = patterns.flat_map(|pattern| match pattern.is_ground() {
            true => Vec::from_iter(Some(pattern).filter(|it| self.holds(it))),
            false => self.set.matching(&pattern).collect(),
        });
        rivals.filter(|it| (it.negative, &it.arguments) != (literal.negative, &literal.arguments)).collect()
    }

    /// The literals in the head of an instance. Of a head with conditions, those whose condition holds.
    pub fn heads(&self, member: Member, instance: &Instance) -> Result<Vec<Literal>, SolveError> {
        let (rule, mut literals) = (member.rule, Vec::new());
        for (index, literal) in rule.heads().iter().enumerate() {
            if rule.head_conditions(index).next().is_none() {
                literals.push(instance.literal(literal));
                continue;
            }
            let start = instance.about(index);
            let order = narrowing_order(rule.head_conditions(index), &start.bound(), &|_| 0);
            self.search(&order, start, |values| {
                literals.extend(literal.values(values).map(|it| literal.with_values(&it)));
                Ok(ControlFlow::Continue(()))
            })?;
        }
        Ok(literals)
    }

    /// Visits, once each, the literals of a predicate that an object below `object` asserts. Returns whether
    /// `visit` broke off.
    pub fn for_each_asserted_below(
        &self,
        object: ObjectId,
        signature: &Signature,
        mut visit: impl FnMut(&[Value]) -> Result<ControlFlow<()>, SolveError>,
    ) -> Result<bool, SolveError> {
        let (mut seen, pattern) = (Table::new(signature.arity), signature.open_literal());
        for (member, start) in self.rules.deriving(&pattern, Among::Below(object)) {
            let head = &member.rule.heads()[start.head.unwrap_or(0)];
            let is_cut =
                self.for_each(member.rule, start, |instance| match head.values(&instance.values) {
                    Some(row) if self.set.contains(signature, &row) && seen.insert(&row).1 => visit(&row),
                    _ => Ok(ControlFlow::Continue(())),
                })?;
            if is_cut {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// A rule that overrides the rules of `object` on a ground literal.
    fn overrider(&self, object: ObjectId, literal: &Literal) -> Result<Option<usize>, SolveError> {
        for rival in self.true_rivals(literal) {
            let mut all = self.rules.deriving(&rival, Among::Below(object));
            let nearest = all.by_ref().take(COMPARED).sorted_by_key(|(it, _)| std::cmp::Reverse(it.object));
            for (member, start) in nearest.chain(all) {
                if self.true_instance(member.rule, start)?.is_some() && self.may_give(member, &rival)? {
                    return Ok(Some(member.index));
                }
            }
        }
        Ok(None)
    }

    /// Whether a rule with a true body gives a literal that holds. Only for `#super` can it be overridden all the same.
    pub fn may_give(&self, member: Member, literal: &Literal) -> Result<bool, SolveError> {
        let may_lose = self.rules.program.is_copy(member) && member.rule.is_defeasible();
        Ok(!may_lose || self.overrider(member.object, literal)?.is_none())
    }

    /// The rules that together override an instance; none if it stands.
    pub fn overriders(&self, member: Member, instance: &Instance) -> Result<Vec<usize>, SolveError> {
        let mut all = Vec::new();
        for literal in if member.rule.is_defeasible() { self.heads(member, instance)? } else { Vec::new() } {
            let Some(rule) = self.overrider(member.object, &literal)? else {
                return Ok(Vec::new());
            };
            all.extend((!all.contains(&rule)).then_some(rule));
        }
        name_once(self.rules.program, &mut all);
        Ok(all)
    }

    /// Whether an instance with a true body extends `start`, and is overridden or is not.
    pub fn finds(&self, member: Member, start: Instance, is_overridden: bool) -> Result<bool, SolveError> {
        self.for_each(member.rule, start, |it| {
            Ok(if self.overriders(member, &it)?.is_empty() == is_overridden {
                ControlFlow::Continue(())
            } else {
                ControlFlow::Break(())
            })
        })
    }

    /// The true head literals of an instance, other than `literal`. A choice owes them nothing.
    pub fn other_true_heads(
        &self,
        member: Member,
        instance: &Instance,
        literal: &Literal,
    ) -> Result<Vec<Literal>, SolveError> {
        let head = if member.rule.guesses() && !member.rule.is_choice() {
            self.heads(member, instance)?
        } else {
            Vec::new()
        };
        Ok(head.into_iter().filter(|other| other != literal && self.holds(other)).unique().collect())
    }

    /// With values for which the condition holds and the literal does not.
    pub fn failing_case(
        &self,
        conditional: &Conditional,
        instance: &Instance,
    ) -> Result<Option<Instance>, SolveError> {
        let found = Implication::new(conditional, &instance.bound(), &|literal| self.locate(literal))
            .counterexample(&self.world(), &instance.values)?;
        Ok(found.map(|values| instance.with_values(&values)))
    }
}
