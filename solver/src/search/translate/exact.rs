//! The exact translation. docs/architecture.md gives it in full, with the reasons for its shortcuts.

use std::collections::BTreeSet;

use dlpi_model::{AggregateFunction, Comparison, Head, Literal, Member, ObjectId, Signature, Table, Term};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::body::Body;
use super::heads::{asserted_below, helper};
use super::names::{KEEP, ROW_NUMBER};
use super::translator::Translator;
use super::tree::{Atom, AtomName, Expression, Requirement, Statement};
use crate::overriding::plan::{Plan, Role};

impl<'a> Translator<'a> {
    /// Given `only_binding`, the other rules are optional.
    pub(super) fn guarded_rules(&mut self, only_binding: Option<&BTreeSet<usize>>) {
        let plan = Plan::new(self.program, &self.members, only_binding.is_none());
        // For a signature and an object: the helper that takes what the object's rules assert.
        let mut receivers: FxHashMap<(Signature, ObjectId), AtomName> = FxHashMap::default();
        let mut tabled = FxHashSet::default();
        for (at, role) in plan.roles.iter().enumerate().filter(|(_, role)| **role != Role::Superseded) {
            let member = self.members[at];
            let binding = only_binding.is_none_or(|it| it.contains(&member.index));
            match member.rule.head {
                Head::Single(_) | Head::Disjunction(_) | Head::Offering(_) | Head::Constraint => {
                    self.comment_object(member.object)
                }
                Head::Edge(_) => {
                    self.edge(member, (!binding).then(|| Atom::helper(KEEP, [member.index.into()])));
                    continue;
                }
                Head::Cost(_)
                | Head::Query
                | Head::Expectation(_)
                | Head::Show(_)
                | Head::Hint(_)
                | Head::Guard(_)
                | Head::Input(_)
                | Head::Impossible
                | Head::Quantifier(_) => {
                    continue;
                }
            }
            if let Some(table) = member.rule.whole_table()
                && binding
                && *role == Role::Plain
                && !plan.may_override(member, &member.rule.heads()[0])
            {
                self.state(member.rule.heads()[0].signature(), table.rows.rows());
                continue;
            }
            let fact =
                member.rule.plain_fact().filter(|it| *role == Role::Plain && !plan.may_override(member, it));
            match (fact, &mut self.facts) {
                (Some(fact), _) if !binding => {
                    self.optional_fact(self.program.as_written(member).index, fact, &mut tabled)
                }
                (Some(fact), Some(facts)) => {
                    let table =
                        facts.entry(fact.signature()).or_insert_with(|| Table::new(fact.arguments.len()));
                    table.insert(&fact.arguments.iter().filter_map(Term::as_value).collect_vec());
                }
                _ => self.guarded_rule(member, *role, binding, &plan, &mut receivers),
            }
        }
        self.keep_to_one_value();
        for (signature, lower, upper) in plan.ladders.links() {
            self.pass_up(&asserted_below(signature, *lower), signature, &[*upper]);
        }
    }

    fn guarded_rule(
        &mut self,
        member: Member<'a>,
        role: Role,
        binding: bool,
        plan: &Plan,
        receivers: &mut FxHashMap<(Signature, ObjectId), AtomName>,
    ) {
        // A rule and its copies for `#super` bind together.
        let written = self.program.as_written(member).index;
        let mut translated = Body::of(self, member);
        let head = translated.head();
        let guard = if role == Role::Guarded { translated.guard(&head, plan) } else { Vec::new() };
        let keep = (!binding).then(|| {
            Atom::helper(KEEP, [member.rule.whole_table().map_or(written.into(), |_| ROW_NUMBER.into())])
        });
        translated.rules(&head, &guard, keep.as_ref());
        let body = [translated.done, guard].concat();
        for (literal, (atom, condition)) in
            member.rule.heads().iter().zip(&head).filter(|(it, _)| plan.may_override(member, it))
        {
            let receiver = receivers.entry((literal.signature(), member.object)).or_insert_with_key(
                |(signature, object)| {
                    self.receiver(
                        &plan.ladders.above(signature, *object).copied().collect_vec(),
                        signature,
                        *object,
                    )
                },
            );
            // A binding rule with one head literal makes it hold exactly where the rule applies.
            // Saying so without the literal keeps a stratified program stratified.
            let holds = (!binding || member.rule.guesses()).then(|| atom.holds());
            self.rule(
                [Atom(receiver.clone(), atom.1.clone())],
                body.iter().chain(condition).cloned().chain(holds).collect_vec(),
            );
        }
    }

    /// A consistent set has one value for each key of a functional predicate.
    fn keep_to_one_value(&mut self) {
        let heads = self.members.iter().flat_map(|it| it.rule.heads());
        self.single_valued = heads
            .filter(|it| self.program.functional.governs(it.signature_key()))
            .map(Literal::signature)
            .filter(|it| !it.is_super_helper())
            .collect();
        for signature in self.single_valued.clone() {
            let with = |value: &str| {
                Atom(
                    AtomName::of(&signature),
                    [Expression::placeholders(signature.arity - 1), vec![value.into()]].concat(),
                )
                .holds()
            };
            let elements = vec![(vec!["Value".into()], vec![with("Value")])];
            self.rule(
                [],
                [
                    with("_"),
                    Requirement::Aggregate {
                        function: AggregateFunction::Count,
                        elements,
                        left: None,
                        right: Some((Comparison::Gt, 1.into())),
                    },
                ],
            );
        }
    }

    /// The facts of a predicate become rows for two shared rules; two rules each would ground too slowly.
    fn optional_fact(&mut self, index: usize, fact: &Literal, tabled: &mut FxHashSet<Signature>) {
        let signature = fact.signature();
        let row = |key, arguments: &[Expression]| {
            Atom(helper("stated", &signature, ObjectId::TOP), [&[key], arguments].concat())
        };
        self.rule([row(index.into(), &Expression::all(&fact.arguments, &[]))], []);
        if tabled.insert(signature.clone()) {
            let head = Atom(AtomName::of(&signature), Expression::placeholders(signature.arity));
            let (any, keep) = (row("Rule".into(), &head.1).holds(), Atom::helper(KEEP, ["Rule".into()]));
            self.statements
                .push(Statement::choice(std::slice::from_ref(&head), vec![any.clone(), keep.fails()]));
            self.rule([head], [any, keep.holds()]);
        }
    }

    fn receiver(&mut self, above: &[ObjectId], signature: &Signature, object: ObjectId) -> AtomName {
        if let [single] = above {
            return asserted_below(signature, *single);
        }
        let own = helper("in", signature, object);
        self.pass_up(&own, signature, above);
        own
    }

    fn pass_up(&mut self, source: &AtomName, signature: &Signature, ancestors: &[ObjectId]) {
        let source = Atom(source.clone(), Expression::placeholders(signature.arity));
        for ancestor in ancestors {
            self.rule([Atom(asserted_below(signature, *ancestor), source.1.clone())], [source.holds()]);
        }
    }
}
