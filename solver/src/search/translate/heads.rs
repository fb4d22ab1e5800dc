//! Translates a head, and the guard that lets it be overridden.

use dlpi_model::{Comparison, Literal, ObjectId, Offer, Offering, Rivalry, Rivals, Signature};
use itertools::Itertools;

use super::body::Body;
use super::body::requirements::presence;
use super::tree::{Atom, AtomName, Requirement, Statement, compare};
use crate::overriding::plan::Plan;

/// A head literal, with what it takes to be in the head.
pub(super) type HeadAtom = (Atom, Vec<Requirement>);

pub(super) fn helper(stem: &str, signature: &Signature, object: ObjectId) -> AtomName {
    AtomName::Tagged(format!("_{stem}{}", object.index()).into(), signature.clone())
}

/// Holds for the literals that an object more specific than `object` asserts.
pub(super) fn asserted_below(signature: &Signature, object: ObjectId) -> AtomName {
    helper("below", signature, object)
}

impl Body<'_, '_> {
    pub fn head(&mut self) -> Vec<HeadAtom> {
        let rule = self.member.rule;
        let atom = |(index, literal)| {
            (
                Atom::of(literal, &rule.variables),
                self.inside(|body| body.conditions(rule.head_conditions(index))).0,
            )
        };
        rule.heads().iter().enumerate().map(atom).collect()
    }

    /// The rule itself. Unless `keep` holds, it may derive its head literals and need not.
    pub fn rules(&mut self, head: &[HeadAtom], guard: &[Requirement], keep: Option<&Atom>) {
        let rule = self.member.rule;
        let choice =
            |body: Vec<Requirement>| Statement::Offering { is_choice: true, head: head.to_vec(), body };
        let binding = self.done.iter().chain(guard).cloned().chain(keep.map(Atom::holds)).collect_vec();
        if rule.is_choice() {
            // Where it is overridden, a rival of each literal holds, so the choice needs no guard.
            self.translator.statements.push(choice(self.done.clone()));
        } else if let Some(keep) = keep.filter(|_| !head.is_empty()) {
            self.translator.statements.push(choice([&self.done, guard, &[keep.fails()]].concat()));
        }
        match rule.offering() {
            None => self.translator.rule(head.iter().map(|it| it.0.clone()).collect_vec(), binding),
            Some(Offering { is_choice: true, bound: None, .. }) => {}
            Some(Offering { bound: Some(bound), .. }) => {
                let failure = self.failure(bound);
                self.translator.rule([], [binding, failure].concat());
            }
            Some(offering) => {
                let head = self.disjuncts(offering);
                self.translator.statements.push(Statement::Offering {
                    is_choice: false,
                    head,
                    body: binding,
                });
            }
        }
    }

    /// A helper stands for each element. The literals that an interval or a pool makes of one hold together,
    /// and clingo loses instances where a head with conditions is all that defines a recursive predicate.
    fn disjuncts(&mut self, offering: &Offering) -> Vec<HeadAtom> {
        let (variables, parts) =
            (&self.member.rule.variables, offering.offers.iter().zip(&offering.literals).collect_vec());
        let disjunct = |group: &[(&Offer, &Literal)]| {
            let (condition, (together, members)) = self.inside(|body| {
                body.conditions(&group[0].0.condition);
                let together = Atom::helper(body.translator.fresh("together"), body.known_variables());
                let mut members = Vec::new();
                for (offer, literal) in group {
                    let (atom, implied) =
                        (Atom::of(literal, variables), body.inside(|it| it.conditions(&offer.implied)).0);
                    body.translator.rule([atom.clone()], [&[together.holds()], &implied[..]].concat());
                    members.push(Requirement::Conditional(Box::new(atom.holds()), implied));
                }
                (together, members)
            });
            self.derive(together.clone(), &[&condition[..], &members].concat());
            (together, condition)
        };
        parts.chunk_by(|left, right| left.0.element == right.0.element).map(disjunct).collect()
    }

    /// That no object below asserts a rival of the literal.
    fn unopposed(&self, literal: &Literal, Atom(_, arguments): &Atom, plan: &Plan) -> Vec<Requirement> {
        let rivals = self
            .translator
            .program
            .functional
            .rivals(literal)
            .filter(|it| plan.guarded.contains_key(&it.signature));
        let absence = |Rivals { rivalry, signature, .. }| {
            let mut asserted = Atom(asserted_below(&signature, self.member.object), arguments.clone());
            if rivalry == Rivalry::Complement {
                return asserted.fails();
            }
            let own = std::mem::replace(&mut asserted.1[signature.arity - 1], "_Other".into());
            presence(vec![asserted.holds(), compare("_Other", Comparison::Ne, own)], Comparison::Eq)
        };
        rivals.map(absence).collect()
    }

    /// "It has no head literal, or one without a rival that is asserted below me."
    pub fn guard(&mut self, head: &[HeadAtom], plan: &Plan) -> Vec<Requirement> {
        let (rule, functional) = (self.member.rule, &self.translator.program.functional);
        if !rule.guesses() {
            return self.unopposed(&rule.heads()[0], &head[0].0, plan);
        }
        if rule.offering().is_none() && !rule.heads().iter().any(|it| functional.governs(it.signature_key()))
        {
            let overridden = Atom::helper(
                self.translator.fresh("overridden"),
                head.iter().flat_map(|it| it.0.1.clone()).collect_vec(),
            );
            let contradiction = |(literal, (atom, _)): (&Literal, &HeadAtom)| {
                Atom(asserted_below(&literal.signature().complement(), self.member.object), atom.1.clone())
                    .holds()
            };
            let contradictions = rule.heads().iter().zip(head).map(contradiction).collect_vec();
            self.translator.rule([overridden.clone()], contradictions);
            return vec![overridden.fails()];
        }
        let instance = self.known_variables();
        let [offers, stands, overridden] = ["offers", "stands", "overridden"]
            .map(|stem| Atom::helper(self.translator.fresh(stem), instance.clone()));
        for (literal, (atom, condition)) in rule.heads().iter().zip(head) {
            self.derive(offers.clone(), condition);
            self.derive(stands.clone(), &[condition.clone(), self.unopposed(literal, atom, plan)].concat());
        }
        self.translator.rule([overridden.clone()], [offers.holds(), stands.fails()]);
        vec![overridden.fails()]
    }
}
