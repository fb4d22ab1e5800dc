//! The objects of a program: as they are written, and as the plain knowledge base that they stand for.

use std::sync::Arc;

use itertools::Itertools;

use super::layer::Layer;
use super::order::ObjectId;
use super::rank::plain_hierarchy;
use crate::rules::origin::Tier;
use crate::rules::term::Name;

/// An object and its ancestors as they are written, each after its own ancestors.
#[derive(Debug, Clone)]
pub struct Lineage {
    pub layers: Vec<(Option<Name>, Arc<Layer>)>,
    pub parents: Vec<Vec<ObjectId>>,
    /// The objects whose queries apply.
    pub asking: Vec<ObjectId>,
    /// So many of the last layers are a scenario or a request.
    pub cases: usize,
    /// For a test with `#all_descendants`, the same test below each of those.
    pub stand_ins: Vec<Arc<Lineage>>,
}

/// Tells an object of a plain program from the others, and is the same in every program that has it.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SectionKey {
    /// Of the object in which its rules are written.
    pub name: Option<Name>,
    pub tier: Tier,
    /// It holds copies of those rules, which derive what `#super` reads.
    pub is_copy: bool,
}

impl SectionKey {
    pub(super) fn base(name: Option<Name>) -> SectionKey {
        SectionKey { name, tier: Tier::BASE, is_copy: false }
    }

    /// Each object as it is written has one such section.
    pub fn is_base(&self) -> bool {
        self.tier == Tier::BASE && !self.is_copy
    }
}

/// The objects of a plain program, each after its ancestors.
pub(super) struct Sections {
    pub layers: Vec<(SectionKey, Arc<Layer>)>,
    pub parents: Vec<Vec<ObjectId>>,
}

impl Lineage {
    /// Whether it is in the language of the paper already.
    pub(super) fn is_plain(&self) -> bool {
        self.layers.iter().all(|(_, layer)| !layer.has_tiers() && !layer.reads_super())
    }

    /// One for each tier of each object.
    pub(super) fn sections(&self) -> Sections {
        let parts = self.layers.iter().map(|(_, layer)| layer.by_tier()).collect_vec();
        let tiers = parts.iter().map(|own| own.iter().map(|it| it.0).collect()).collect_vec();
        let sections = plain_hierarchy(&self.parents, &tiers).into_iter().map(|(rank, parents)| {
            let (name, own) = (self.layers[rank.object.index()].0.clone(), &parts[rank.object.index()]);
            let layer = own[own.partition_point(|it| it.0 < rank.tier)].1.clone();
            ((SectionKey { name, tier: rank.tier, is_copy: false }, layer), parents)
        });
        let (layers, parents) = sections.unzip();
        Sections { layers, parents }
    }
}
