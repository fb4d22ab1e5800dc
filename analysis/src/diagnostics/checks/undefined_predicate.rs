//! `undefined-predicate`: no rule derives a body literal.

use dlpi_model::{HeadEntry, Name, ObjectId, Region, Signature};
use itertools::Itertools;

use super::arity_mismatch::ArityMismatch;
use crate::diagnostics::declaring::declare_as_input;
use crate::diagnostics::finding::{Finding, Fix, Found, Notes, Scene};
use crate::files::edits::Edit;
use crate::index::Index;
use crate::index::predicates::{Predicate, Use};
use crate::messages::code::{Code, Severity};
use crate::wording::nearest;

#[derive(Debug)]
struct UndefinedPredicate;

pub(crate) fn check(
    index: &Index,
    name: &Name,
    predicate: &Predicate,
    namesakes: &[Predicate],
    found: &mut Vec<Found>,
) {
    let order = &index.hierarchy.order;
    let programs = |heads: &mut dyn Iterator<Item = &HeadEntry>| {
        Region::union(heads.map(HeadEntry::object).dedup().map(|object| order.region(object)))
    };
    let mut derived = [None, None];
    let mut by_arity = None;
    let is_declared = |usage: &Use| {
        index.constants.defined.contains(&Signature {
            name: name.clone(),
            arity: predicate.arity,
            negative: usage.negative,
        })
    };
    let uses = predicate.uses.iter().filter(|it| it.negative || predicate.declaring.is_empty());
    for usage in uses.filter(|it| index.constants.defined.is_empty() || !is_declared(it)) {
        // A test sees what is derived in it or in one of its parents.
        let of_test = order.is_hidden(usage.object).then(|| {
            Region::from_intervals(
                order
                    .parents(usage.object)
                    .iter()
                    .chain([&usage.object])
                    .map(|it| order.position(*it))
                    .map(|it| it..it + 1)
                    .collect(),
            )
        });
        let visible = of_test.as_ref().unwrap_or(order.region(usage.object));
        let heads = predicate.heads(usage.negative).all();
        // Most predicates are first derived in an ancestor of every use.
        if heads.first().is_some_and(|head| order.is_at_or_below(usage.object, head.object()))
            || derived[usize::from(usage.negative)]
                .get_or_insert_with(|| programs(&mut heads.iter()))
                .intersects(visible)
        {
            continue;
        }
        let by_arity: &Vec<(usize, Region)> = by_arity.get_or_insert_with(|| {
            let region = |other: &Predicate| match other.declaration() {
                Some(_) => order.region(ObjectId::TOP).clone(),
                None => programs(&mut other.all_heads()),
            };
            namesakes.iter().map(|other| (other.arity, region(other))).collect()
        });
        let arities: Vec<usize> =
            by_arity.iter().filter(|(_, it)| it.intersects(visible)).map(|(arity, _)| *arity).collect();
        found.push(match arities.is_empty() || arities.contains(&predicate.arity) {
            true => Found::new(usage.id, usage.span, UndefinedPredicate),
            false => Found::new(usage.id, usage.span, ArityMismatch { arities }),
        });
    }
}

/// A `#functional` with a slip in it would leave both values standing.
pub(crate) fn in_declarations(index: &Index) -> Vec<Found> {
    let unused = index.constants.declarations.iter().filter(|(signature, ..)| {
        index.heads_of(signature).all().is_empty() && index.declaration(signature.key()).is_none()
    });
    unused
        .map(|(signature, id, span)| Found::new(*id, *span, UndefinedFunctional(signature.clone())))
        .collect()
}

#[derive(Debug)]
struct UndefinedFunctional(Signature);

impl Finding for UndefinedFunctional {
    fn classify(&self) -> (Code, Severity) {
        (Code::UndefinedPredicate, Severity::Information)
    }

    fn message(&self, _: &Scene, _: &mut Notes) -> String {
        format!("no rule derives `{}`, so this declaration does nothing", self.0)
    }
}

impl Finding for UndefinedPredicate {
    fn classify(&self) -> (Code, Severity) {
        (Code::UndefinedPredicate, Severity::Information)
    }

    fn message(&self, scene: &Scene, _: &mut Notes) -> String {
        let signature = scene.literal().map(|literal| literal.signature().to_string());
        format!("no rule that applies here derives `{}`, so it never holds", signature.unwrap_or_default())
    }

    fn fixes(&self, scene: &Scene) -> Vec<Fix> {
        correct(scene).into_iter().chain(declare_as_input(scene)).collect()
    }
}

/// Offers the derived predicate of the same arity whose name is most like that of the literal.
fn correct(scene: &Scene) -> Option<Fix> {
    let (literal, file) = (scene.literal()?, scene.location.file);
    let range = scene.predicate_range()?;
    let all = scene.widest.iter().flat_map(|index| index.predicates());
    let derived = all.filter(|(_, it)| {
        it.arity == literal.arguments.len() && (it.all_heads().next().is_some() || it.declaration().is_some())
    });
    let similar = nearest(&literal.name, derived.map(|(name, _)| name))?;
    Some(Fix::new(format!("Change to `{similar}`"), Edit { file, range, text: similar.to_string() }))
}
