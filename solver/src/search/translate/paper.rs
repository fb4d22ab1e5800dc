//! The rewriting in Figure 1 of Buccafurri, Faber and Leone, for comparison only.
//!
//! It tags each head literal with its object, which defeats minimality under disjunction.

use std::collections::BTreeSet;

use dlpi_model::{Head, Literal, Member, Program, Signature, Term};
use itertools::Itertools;

use super::body::Body;
use super::translator::Translator;
use super::tree::{Atom, AtomName, Expression};
use crate::overriding::plan::Contested;

/// The paper knows neither choices, nor conditions in a head, nor functional predicates, nor `#super`.
pub fn fits_the_paper(program: &Program) -> bool {
    program.functional.declared().next().is_none()
        && program.copies().next().is_none()
        && program.untabled().all(|it| it.rule.offering().is_none())
}

fn tagged(
    stem: &str,
    signature: &Signature,
    object: impl Into<Expression>,
    arguments: &[Expression],
) -> Atom {
    Atom(AtomName::Tagged(stem.into(), signature.clone()), [&[object.into()], arguments].concat())
}

fn tagged_head(stem: &str, member: Member) -> Vec<Atom> {
    let tag = |it: &Literal| {
        tagged(
            stem,
            &it.signature(),
            member.object.index(),
            &Expression::all(&it.arguments, &member.rule.variables),
        )
    };
    member.rule.heads().iter().map(tag).collect()
}

impl Translator<'_> {
    pub(super) fn paper_rules(&mut self) {
        let order = &self.program.order;
        for &object in order.bottom_up() {
            for ancestor in order.lineage(object).into_iter().skip(1) {
                self.rule([Atom::helper("_prec", [object.index().into(), ancestor.index().into()])], []);
            }
        }
        let contested = Contested::new(self.program, &self.members);
        let (mut derived, mut threatened) = (BTreeSet::new(), BTreeSet::new());
        for member in self.members.clone().into_iter().filter(|it| {
            !it.rule.describes_inputs()
                && !matches!(
                    it.rule.head,
                    Head::Cost(_) | Head::Show(_) | Head::Hint(_) | Head::Quantifier(_)
                )
        }) {
            if matches!(member.rule.head, Head::Edge(_)) {
                self.edge(member, None);
                continue;
            }
            self.comment_object(member.object);
            let (heads, mut body) = (member.rule.heads(), Body::translate(self, member));
            // The paper judges threats by predicate, whatever the arguments.
            let is_threatened = heads.iter().all(|literal| {
                let anything = vec![Term::Variable(0); literal.arguments.len()];
                contested
                    .against(literal)
                    .is_some_and(|heads| heads.below(&anything, order, member.object).next().is_some())
            });
            if is_threatened && member.rule.is_defeasible() {
                threatened.extend(heads.iter().map(|literal| (literal.signature(), member.object)));
                let parts = tagged_head("_ovr", member);
                let overridden = Atom::helper(
                    self.fresh("ovr"),
                    parts.iter().flat_map(|it| it.1[1..].to_vec()).collect_vec(),
                );
                body.push(overridden.fails());
                self.rule([overridden], parts.iter().map(Atom::holds).collect_vec());
            }
            derived.extend(heads.iter().map(Literal::signature));
            self.rule(tagged_head("_from", member), body);
        }
        for (signature, object) in threatened {
            let (arguments, number) = (Expression::placeholders(signature.arity), object.index());
            let lower = tagged("_from", &signature.complement(), "Lower", &arguments);
            let is_lower = Atom::helper("_prec", ["Lower".into(), number.into()]);
            self.rule([tagged("_ovr", &signature, number, &arguments)], [lower.holds(), is_lower.holds()]);
        }
        for signature in derived {
            let arguments = Expression::placeholders(signature.arity);
            let source = tagged("_from", &signature, "_", &arguments);
            self.rule([Atom(AtomName::of(&signature), arguments)], [source.holds()]);
        }
    }
}
