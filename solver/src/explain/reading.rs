//! A program read against one answer set: which instances apply, and which rule overrides which.

use std::fmt::{self, Display};
use std::ops::ControlFlow;
use std::sync::Arc;

use dlpi_model::{
    AnswerSet, Condition, HeadEntry, Heads, Literal, ObjectId, PlacedRule, Program, Relation, Rule,
    Signature, StatementId, Term, Test, Value,
};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::budget::Budget;
use crate::error::SolveError;
use crate::join::{Aggregation, Bindings, Join, World, narrowing_order};

/// A rule with values for some or all of its variables.
#[derive(Debug, Clone)]
pub struct Instance {
    rule: Arc<Rule>,
    pub(super) values: Vec<Option<Value>>,
}

impl Instance {
    pub(super) fn new(rule: &Arc<Rule>, values: &Bindings) -> Instance {
        Instance { rule: rule.clone(), values: values.to_vec() }
    }

    pub(super) fn blank(rule: &Arc<Rule>) -> Instance {
        Instance { rule: rule.clone(), values: vec![None; rule.variables.len()] }
    }

    fn term(&self, term: &Term) -> Term {
        term.substitute(&|part| {
            if let Term::Variable(index) = part {
                self.values[*index as usize].map(Term::Value)
            } else {
                None
            }
        })
    }

    pub(super) fn literal(&self, literal: &Literal) -> Literal {
        Literal { span: Default::default(), ..literal.map_terms(&|term| self.term(term)) }
    }

    fn bound(&self) -> Vec<bool> {
        self.values.iter().map(Option::is_some).collect()
    }

    /// Its body in the order in which it is best matched.
    pub(super) fn order<'a>(&self, rule: &'a Rule) -> Vec<&'a Condition> {
        narrowing_order(&rule.body, &self.bound())
    }
}

/// What tells it from the others of its rule: "X = a", or the head of a range fact.
impl Display for Instance {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let named = self
            .rule
            .named_variables()
            .filter_map(|(index, it)| Some(format!("{} = {}", it.name, self.values[index]?)))
            .collect_vec();
        match self.rule.heads().iter().find(|literal| named.is_empty() && !literal.is_ground()) {
            Some(literal) => self.literal(literal).display(&self.rule.variables).fmt(f),
            None => f.write_str(&named.join(", ")),
        }
    }
}

/// The rules of a program, by what they derive.
pub(super) struct Rules<'a> {
    pub program: &'a Program,
    heads: FxHashMap<Signature, Heads>,
    indexes: FxHashMap<StatementId, usize>,
    none: Heads,
}

impl<'a> Rules<'a> {
    pub fn new(program: &'a Program) -> Self {
        let mut heads: FxHashMap<Signature, Heads> = FxHashMap::default();
        for member in program.rules() {
            for (index, literal) in member.rule.heads().iter().enumerate() {
                heads.entry(literal.signature()).or_default().push(HeadEntry::new(member.placed(), index));
            }
        }
        Rules {
            program,
            heads,
            indexes: program.rules().map(|it| (it.id, it.index)).collect(),
            none: Heads::default(),
        }
    }

    pub fn index(&self, head: &HeadEntry) -> usize {
        self.indexes[&head.placed.id]
    }

    pub fn heads(&self, signature: &Signature) -> &Heads {
        self.heads.get(signature).unwrap_or(&self.none)
    }

    /// The heads that match a ground literal, the most specific first, with the values that they need.
    pub fn deriving(&self, literal: &Literal) -> impl Iterator<Item = (&HeadEntry, Instance)> {
        let candidates = self.heads(&literal.signature()).anywhere(&literal.arguments, &self.program.order);
        matching(
            candidates.sorted_by_key(|head| (std::cmp::Reverse(head.object()), self.index(head))),
            literal,
        )
    }
}

pub(super) fn matching<'h>(
    heads: impl Iterator<Item = &'h HeadEntry>,
    literal: &Literal,
) -> impl Iterator<Item = (&'h HeadEntry, Instance)> {
    let values = literal.values(&[]).unwrap_or_default();
    heads.filter_map(move |head| {
        let mut start = Instance::blank(&head.placed.rule);
        Term::bind_all(&head.literal().arguments, &values, &mut start.values).then_some((head, start))
    })
}

pub(super) struct Reading<'a> {
    pub rules: &'a Rules<'a>,
    set: &'a AnswerSet,
    relations: Vec<Relation>,
    budget: &'a Budget,
}

impl<'a> Reading<'a> {
    pub fn new(rules: &'a Rules<'a>, set: &'a AnswerSet, budget: &'a Budget) -> Self {
        Reading { rules, set, relations: set.relations().iter().map(|(_, it)| it.clone()).collect(), budget }
    }

    fn world(&self) -> World<'_> {
        World { is_ordered: true, ..World::new(&self.relations, self.rules.program.integers, self.budget) }
    }

    fn locate(&self, literal: &Literal) -> Option<usize> {
        self.set
            .relations()
            .binary_search_by(|(it, _)| {
                (it.name.as_str(), it.arity, it.negative).cmp(&literal.signature_key())
            })
            .ok()
    }

    pub fn holds(&self, literal: &Literal) -> bool {
        literal.values(&[]).is_some_and(|values| self.set.contains(&literal.signature(), &values))
    }

    /// Visits the ways to extend `start` that make the conditions true, and returns the one at which `visit` breaks.
    pub fn search(
        &self,
        order: &[&Condition],
        mut start: Instance,
        visit: impl FnMut(&Bindings) -> Result<ControlFlow<()>, SolveError>,
    ) -> Result<Option<Instance>, SolveError> {
        self.budget.check()?;
        let join = Join::new(order, start.bound(), &|literal| self.locate(literal));
        Ok(join.run(&self.world(), &mut start.values, visit)?.then_some(start))
    }

    pub fn first(&self, order: &[&Condition], start: Instance) -> Result<Option<Instance>, SolveError> {
        self.search(order, start, |_| Ok(ControlFlow::Break(())))
    }

    /// Visits each instance with a true body that extends `start`.
    pub fn for_each(
        &self,
        rule: &Arc<Rule>,
        start: Instance,
        mut visit: impl FnMut(Instance) -> Result<(), SolveError>,
    ) -> Result<(), SolveError> {
        self.search(&start.order(rule), start, |values| {
            visit(Instance::new(rule, values)).map(ControlFlow::Continue)
        })
        .map(drop)
    }

    /// An instance with a true body that extends `start`.
    pub fn true_instance(&self, head: &HeadEntry, start: Instance) -> Result<Option<Instance>, SolveError> {
        self.first(&start.order(&head.placed.rule), start)
    }

    /// A rule that overrides the rules of `object` on a ground literal.
    fn overrider(&self, object: ObjectId, literal: &Literal) -> Result<Option<usize>, SolveError> {
        let complement = literal.complement();
        if self.holds(&complement) {
            let below = self.rules.heads(&complement.signature()).below(
                &literal.arguments,
                &self.rules.program.order,
                object,
            );
            for (head, bindings) in matching(below, &complement) {
                if self.true_instance(head, bindings)?.is_some() {
                    return Ok(Some(self.rules.index(head)));
                }
            }
        }
        Ok(None)
    }

    /// The rules that together override an instance; none if it stands.
    pub fn overriders(&self, placed: &PlacedRule, instance: &Instance) -> Result<Vec<usize>, SolveError> {
        let mut all = Vec::new();
        for literal in placed.rule.heads().iter().filter(|_| placed.rule.is_defeasible()) {
            let Some(rule) = self.overrider(placed.object, &instance.literal(literal))? else {
                return Ok(Vec::new());
            };
            all.extend((!all.contains(&rule)).then_some(rule));
        }
        Ok(all)
    }

    /// The true head literals of an instance, other than `literal`.
    pub fn other_true_heads(
        &self,
        placed: &PlacedRule,
        instance: &Instance,
        literal: &Literal,
    ) -> Vec<Literal> {
        let head = placed.rule.heads().iter().map(|other| instance.literal(other));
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
        let text = condition.map_terms(&|term| instance.term(term)).display(&instance.rule.variables);
        Ok(Premise { text, step: None, value })
    }
}

/// A condition of an instance.
#[derive(Debug)]
pub struct Premise {
    pub text: String,
    /// For a positive literal of a derivation, the step that derives it.
    pub step: Option<usize>,
    /// For an aggregate, what it comes to, if anything.
    pub value: Option<Option<Value>>,
}
