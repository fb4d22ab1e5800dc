//! A program read against one answer set: which instances apply, and which rule overrides which.

use std::ops::ControlFlow;
use std::sync::Arc;

use dlpi_model::{AnswerSet, Condition, Literal, Member, ObjectId, Relation, Rule, Test, Value};
use itertools::Itertools;

use super::instance::Instance;
use super::rules::{Among, Rules};

use crate::budget::Budget;
use crate::error::SolveError;
use crate::join::{Aggregation, Bindings, Join, World, narrowing_order};
use crate::meter::Meter;

const SMALL_RELATION: usize = 256;

pub(super) struct Reading<'a> {
    pub rules: &'a Rules<'a>,
    pub set: &'a AnswerSet,
    relations: Vec<Relation>,
    meter: Meter<'a>,
}

impl<'a> Reading<'a> {
    pub fn new(rules: &'a Rules<'a>, set: &'a AnswerSet, budget: &'a Budget) -> Self {
        Reading {
            rules,
            set,
            relations: set.relations().iter().map(|(_, it)| it.clone()).collect(),
            meter: Meter::lenient(budget),
        }
    }

    fn world(&self) -> World<'_> {
        World { is_ordered: true, ..World::new(&self.relations, self.rules.program.integers, &self.meter) }
    }

    fn locate(&self, literal: &Literal) -> Option<usize> {
        self.set
            .relations()
            .binary_search_by(|(it, _)| {
                (it.name.as_str(), it.arity, it.negative).cmp(&literal.signature_key())
            })
            .ok()
    }

    /// The order in which a body is best matched. Small relations keep the order of the text.
    pub fn order<'r>(&self, rule: &'r Rule, start: &Instance) -> Vec<&'r Condition> {
        let size = |literal: &Literal| {
            self.locate(literal).map_or(0, |it| self.relations[it].len() / SMALL_RELATION)
        };
        narrowing_order(&rule.body, &start.bound(), &size)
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
    fn search(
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
            .search(&self.order(rule, &start), start, |values| visit(Instance::new(rule, values)))?
            .is_some())
    }

    /// An instance with a true body that extends `start`.
    pub fn true_instance(&self, rule: &Rule, start: Instance) -> Result<Option<Instance>, SolveError> {
        self.first(&self.order(rule, &start), start)
    }

    /// A rule that overrides the rules of `object` on a ground literal.
    fn overrider(&self, object: ObjectId, literal: &Literal) -> Result<Option<usize>, SolveError> {
        let complement = literal.complement();
        if self.holds(&complement) {
            for (member, start) in self.rules.deriving(&complement, Among::Below(object)) {
                if self.true_instance(member.rule, start)?.is_some() {
                    return Ok(Some(member.index));
                }
            }
        }
        Ok(None)
    }

    /// The rules that together override an instance; none if it stands.
    pub fn overriders(&self, member: Member, instance: &Instance) -> Result<Vec<usize>, SolveError> {
        let mut all = Vec::new();
        for literal in member.rule.heads().iter().filter(|_| member.rule.is_defeasible()) {
            let Some(rule) = self.overrider(member.object, &instance.literal(literal))? else {
                return Ok(Vec::new());
            };
            all.extend((!all.contains(&rule)).then_some(rule));
        }
        Ok(all)
    }

    /// The true head literals of an instance, other than `literal`.
    pub fn other_true_heads(&self, member: Member, instance: &Instance, literal: &Literal) -> Vec<Literal> {
        let head = member.rule.heads().iter().map(|other| instance.literal(other));
        head.filter(|other| other != literal && self.holds(other)).unique().collect()
    }

    /// A condition with the values filled in, and for an aggregate what it comes to.
    pub fn describe(&self, condition: &Condition, instance: &Instance) -> Result<Premise, SolveError> {
        let value = match &condition.test {
            Test::Aggregate(aggregate) => {
                let aggregation =
                    Aggregation::new(aggregate, &instance.bound(), &|literal| self.locate(literal));
                Some(aggregation.value(&self.world(), &mut instance.values.clone())?)
            }
            Test::Literal(_) | Test::Builtin(_) => None,
        };
        let condition = condition.map_terms(&|term| instance.term(term));
        let literal = condition.literal().map(|it| (it.clone(), condition.negated));
        Ok(Premise { text: condition.display(&instance.rule.variables), literal, step: None, value })
    }
}

/// A condition of an instance.
#[derive(Debug)]
pub struct Premise {
    pub text: String,
    /// Its literal, if it has one, with whether that stands under `not`.
    pub literal: Option<(Literal, bool)>,

    /// For a positive literal of a derivation, the step that derives it.
    pub step: Option<usize>,
    /// For an aggregate, what it comes to, if anything.
    pub value: Option<Option<Value>>,
}
