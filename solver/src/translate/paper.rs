//! The rewriting in Figure 1 of Buccafurri, Faber and Leone, for comparison only.
//!
//! It tags each head literal with its object, which defeats minimality under disjunction.

use std::collections::BTreeSet;

use dlpi_analysis::model::{Literal, RuleKind, Signature, Term};
use dlpi_analysis::{ObjectId, PlacedRule};
use itertools::Itertools;

use super::body::Body;
use super::overriding::Contested;
use super::{Translator, atom, placeholders};

impl Translator<'_> {
    pub(super) fn paper_rules(&mut self) {
        let program = self.program;
        for &object in program.order.bottom_up() {
            for ancestor in program.order.lineage(object).into_iter().skip(1) {
                self.line(format_args!("_prec({},{}).", object.index(), ancestor.index()));
            }
        }
        let contested = Contested::new(program);
        let (mut derived, mut threatened) = (BTreeSet::new(), BTreeSet::new());
        for (index, placed) in
            program.rules.iter().enumerate().filter(|(_, it)| !matches!(it.rule.kind, RuleKind::Weak(_)))
        {
            self.comment_object(index);
            let mut body = Body::translate(self, index, placed);
            // The paper judges threats by predicate, whatever the arguments.
            let is_threatened = placed.rule.head.iter().all(|literal| {
                let anything = vec![Term::Variable(0); literal.arguments.len()];
                contested.against(literal).is_some_and(|heads| {
                    heads.below(&anything, &program.order, placed.object).next().is_some()
                })
            });
            if is_threatened && placed.rule.is_defeasible() && !placed.rule.head.is_empty() {
                threatened
                    .extend(placed.rule.head.iter().map(|literal| (literal.signature(), placed.object)));
                let arguments = placed
                    .rule
                    .head
                    .iter()
                    .flat_map(|it| self.names.terms(&it.arguments, &placed.rule.variables));
                let arguments = arguments.collect_vec();
                let overridden = self.helper("ovr", &arguments);
                self.rule(&overridden, &self.tagged_head("ovr", placed));
                body.push(format!("not {overridden}"));
            }
            derived.extend(placed.rule.head.iter().map(|literal| literal.signature()));
            self.rule(&self.tagged_head("from", placed).join(" ; "), &body);
        }
        for (signature, object) in threatened {
            self.overriding_rule(&signature, object);
        }
        for signature in derived {
            let arguments = placeholders(signature.arity);
            self.rule(
                &self.plain_atom(&signature, &arguments),
                &[self.tagged("from", &signature, "_".to_owned(), &arguments)],
            );
        }
    }

    fn overriding_rule(&mut self, signature: &Signature, object: ObjectId) {
        let (arguments, number) = (placeholders(signature.arity), object.index());
        let lower = self.tagged("from", &signature.complement(), "Lower".to_owned(), &arguments);
        self.rule(
            &self.tagged("ovr", signature, number.to_string(), &arguments),
            &[lower, format!("_prec(Lower,{number})")],
        );
    }

    fn tagged(&self, stem: &str, signature: &Signature, object: String, arguments: &[String]) -> String {
        let sign = if signature.negative { "neg" } else { "pos" };
        atom(
            &format!("_{stem}_{sign}_{}", self.names.predicate(&signature.name)),
            &[&[object], arguments].concat(),
        )
    }

    fn tagged_head(&self, stem: &str, placed: &PlacedRule) -> Vec<String> {
        let tag = |literal: &Literal| {
            let arguments = self.names.terms(&literal.arguments, &placed.rule.variables);
            self.tagged(stem, &literal.signature(), placed.object.index().to_string(), &arguments)
        };
        placed.rule.head.iter().map(tag).collect()
    }
}
