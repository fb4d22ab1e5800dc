//! What `#super` stands for. It reads a helper predicate, which copies of the outranked rules derive.
//!
//! The copies have a hierarchy of their own, in the image of their originals', so they override each other as any rules
//! do. Readers that outrank the same rules share a helper.

use std::collections::BTreeMap;
use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::layer::Layer;
use super::order::{ObjectId, Order};
use super::section::{SectionKey, Sections};
use crate::rules::literal::{Literal, super_helper};
use crate::rules::rule::{Head, Rule};
use crate::rules::term::Name;

/// A name and an arity.
type BothSigns = (Name, usize);

fn both_signs(literal: &Literal) -> BothSigns {
    (literal.name.clone(), literal.arguments.len())
}

/// The rule at a place of a section, to be copied with another name in its head.
type Duplicate = (usize, Name);

impl Sections {
    /// Makes each `#super` read its helper, and adds the sections with the copies. Returns the section and the place of
    /// the original of each copy.
    pub(super) fn resolve_supers(&mut self) -> Vec<(usize, usize)> {
        let order = Order::new(self.parents.clone());
        let mut readers: BTreeMap<BothSigns, Vec<usize>> = BTreeMap::new();
        for (at, (_, layer)) in self.layers.iter().enumerate() {
            for predicate in layer.super_literals().map(both_signs).unique() {
                readers.entry(predicate).or_default().push(at);
            }
        }
        let (mut helpers, mut duplicates) = (FxHashMap::default(), vec![Vec::new(); self.layers.len()]);
        for ((name, arity), readers) in readers {
            let places = self.layers.iter().map(|(_, layer)| layer.deriving(&name, arity));
            let holders = places.enumerate().filter(|(_, places)| !places.is_empty()).collect_vec();
            // A helper is numbered by its place, so that programs which differ a little give it one name, and one can
            // start from the other's rows. The final readers come last, so they count from the end.
            let (finals, plain): (Vec<_>, Vec<_>) =
                readers.into_iter().partition(|it| self.layers[*it].0.tier.is_final);
            let (mut made, mut counts) = (FxHashMap::default(), [0, 0]);
            for (reader, is_final) in
                plain.into_iter().map(|it| (it, false)).chain(finals.into_iter().rev().map(|it| (it, true)))
            {
                let is_outranked = |at: usize| order.is_below(ObjectId::new(reader), ObjectId::new(at));
                let outranked = holders.iter().filter(|(at, _)| is_outranked(*at)).collect_vec();
                let sections = outranked.iter().map(|it| it.0).collect_vec();
                let helper = made.entry((is_final, sections)).or_insert_with(|| {
                    counts[usize::from(is_final)] += 1;
                    let helper = super_helper(&name, 2 * counts[usize::from(is_final)] + u32::from(is_final));
                    for (at, places) in outranked {
                        duplicates[*at].extend(places.iter().map(|place| (*place, helper.clone())));
                    }
                    helper
                });
                helpers.insert((reader, (name.clone(), arity)), helper.clone());
            }
        }
        for (at, (_, layer)) in self.layers.iter_mut().enumerate().filter(|(_, it)| it.1.reads_super()) {
            *layer = Arc::new(layer.with_supers_named(|it| helpers[&(at, both_signs(it))].clone()));
        }
        self.add_copies(&duplicates)
    }

    fn add_copies(&mut self, duplicates: &[Vec<Duplicate>]) -> Vec<(usize, usize)> {
        // For each section, its copy, or else the nearest copies above it.
        let (mut nearest, mut originals) = (Vec::<Vec<ObjectId>>::new(), Vec::new());
        for (at, own) in duplicates.iter().enumerate() {
            let above =
                self.parents[at].iter().flat_map(|it| &nearest[it.index()]).copied().unique().collect();
            if own.is_empty() {
                nearest.push(above);
                continue;
            }
            let (key, layer) = &self.layers[at];
            let copies = own.iter().map(|(place, helper)| {
                let (id, rule) = &layer.rules[*place];
                let head = Head::Single(Literal { name: helper.clone(), ..rule.heads()[0].clone() });
                (*id, Arc::new(Rule { head, ..Rule::clone(rule) }))
            });
            let section = (SectionKey { is_copy: true, ..key.clone() }, Arc::new(copies.collect::<Layer>()));
            // It is made anew for each program, so only this lets an earlier result know it again.
            section.1.fingerprint();
            originals.extend(own.iter().map(|(place, _)| (at, *place)));
            nearest.push(vec![ObjectId::new(self.layers.len())]);
            self.layers.push(section);
            self.parents.push(above);
        }
        originals
    }
}
