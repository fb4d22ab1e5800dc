//! The exact translation. docs/architecture.md gives it in full, with the reasons for its shortcuts.

use dlpi_model::{Head, Literal, Member, ObjectId, Signature, Table, Term};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::body::Body;
use super::tree::{Atom, AtomName, Expression, Requirement, Statement};
use super::{KEEP, Translator};
use crate::plan::{Plan, Role};

fn helper(stem: &str, signature: &Signature, object: ObjectId) -> AtomName {
    AtomName::Tagged(format!("_{stem}{}", object.index()).into(), signature.clone())
}

/// Holds for the literals that an object more specific than `object` asserts.
fn asserted_below(signature: &Signature, object: ObjectId) -> AtomName {
    helper("below", signature, object)
}

impl<'a> Translator<'a> {
    pub(super) fn guarded_rules(&mut self, binding: bool) {
        let plan = Plan::new(self.program, &self.members, binding);
        // For a signature and an object: the helper that takes what the object's rules assert.
        let mut receivers: FxHashMap<(Signature, ObjectId), AtomName> = FxHashMap::default();
        let mut tabled = FxHashSet::default();
        for (at, role) in plan.roles.iter().enumerate().filter(|(_, role)| **role != Role::Superseded) {
            let member = self.members[at];
            match member.rule.head {
                Head::Single(_) | Head::Disjunction(_) | Head::Constraint => {
                    self.comment_object(member.object)
                }
                Head::Cost(_) | Head::Query => continue,
            }
            let fact = member
                .rule
                .plain_fact()
                .filter(|it| *role == Role::Plain && plan.triggered(member, it).is_none());
            match (fact, &mut self.facts) {
                (Some(fact), _) if !binding => self.optional_fact(member.index, fact, &mut tabled),
                (Some(fact), Some(facts)) => {
                    let table =
                        facts.entry(fact.signature()).or_insert_with(|| Table::new(fact.arguments.len()));
                    table.insert(&fact.arguments.iter().filter_map(Term::as_value).collect_vec());
                }
                _ => self.guarded_rule(member, *role, binding, &plan, &mut receivers),
            }
        }
        for (signature, guards) in plan.guards.iter().sorted_by_key(|(signature, _)| *signature) {
            for object in guards.holders.objects() {
                let above = guards.holders.nearest_above(&self.program.order, object);
                self.pass_up(&asserted_below(signature, object), signature, &above);
            }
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
        let head =
            member.rule.heads().iter().map(|literal| Atom::of(literal, &member.rule.variables)).collect_vec();
        let mut body = Body::translate(self, member);
        body.extend((role == Role::Guarded).then(|| self.guard(member, &head)));
        let keep = Atom::helper(KEEP, [member.index.into()]);
        if !binding && !head.is_empty() {
            self.statements.push(Statement::Choice(head.clone(), [&body[..], &[keep.fails()]].concat()));
        }
        self.rule(head.clone(), body.iter().cloned().chain((!binding).then(|| keep.holds())).collect_vec());
        for (literal, atom) in member.rule.heads().iter().zip(&head) {
            let Some(guards) = plan.triggered(member, literal) else { continue };
            let receiver = receivers.entry((literal.signature(), member.object)).or_insert_with_key(
                |(signature, object)| {
                    self.receiver(
                        &guards.holders.nearest_above(&self.program.order, *object),
                        signature,
                        *object,
                    )
                },
            );
            // A binding rule with one head literal makes it hold exactly where the rule applies.
            // Saying so without the literal keeps a stratified program stratified.
            let holds = (!binding || head.len() > 1).then(|| atom.holds());
            self.rule(
                [Atom(receiver.clone(), atom.1.clone())],
                body.iter().cloned().chain(holds).collect_vec(),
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
            self.statements.push(Statement::Choice(vec![head.clone()], vec![any.clone(), keep.fails()]));
            self.rule([head], [any, keep.holds()]);
        }
    }

    /// "Not every head literal has its complement asserted below me."
    fn guard(&mut self, member: Member, head: &[Atom]) -> Requirement {
        let contradictions = member.rule.heads().iter().zip(head).map(|(literal, atom)| {
            Atom(asserted_below(&literal.signature().complement(), member.object), atom.1.clone())
        });
        match contradictions.collect_vec().as_slice() {
            [single] => single.fails(),
            all => {
                let overridden = Atom::helper(
                    self.fresh("overridden"),
                    all.iter().flat_map(|it| it.1.clone()).collect_vec(),
                );
                self.rule([overridden.clone()], all.iter().map(Atom::holds).collect_vec());
                overridden.fails()
            }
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
