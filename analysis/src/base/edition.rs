//! A knowledge base as it was at one moment. It shares its rules with the one that is being edited.

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use dlpi_model::{FileId, Functional, Integers, Layer, ObjectId, Program, Span, StatementId};
use dlpi_syntax::TextSize;
use itertools::Itertools;
use ropey::Rope;
use rustc_hash::FxHashMap;

use super::checked::Checked;
use crate::index::hierarchy::Hierarchy;
use crate::lower::item::Item;
use crate::wording::shorten;

const QUOTE_WIDTH: usize = 120;

struct Page {
    path: PathBuf,
    text: Rope,
    /// By slot.
    offsets: Vec<TextSize>,
}

pub struct Edition {
    pub hierarchy: Arc<Hierarchy>,
    layers: Vec<Arc<Layer>>,
    /// The headers with a guard, and the openings of blocks.
    openings: FxHashMap<ObjectId, Vec<(StatementId, Span)>>,
    pub(crate) integers: Integers,
    pub(crate) functional: Functional,
    pages: FxHashMap<FileId, Page>,
    fingerprints: OnceLock<Vec<u64>>,
}

impl Edition {
    pub fn new(Checked { sources, kb }: Checked) -> Edition {
        let page = |file: &FileId| {
            let source = &sources[*file];
            (
                *file,
                Page {
                    path: source.path.clone(),
                    text: source.rope().clone(),
                    offsets: source.offsets().to_vec(),
                },
            )
        };
        let objects = (0..kb.hierarchy.order.bottom_up().len()).map(ObjectId::new);
        let opening = |id: StatementId| match sources[id.file].item(id.slot) {
            Item::Header(header) => Some((id, Span(header.name_span.0.cover(header.guards.first()?.span.0)))),
            Item::Except(_, span) => Some((id, *span)),
            _ => None,
        };
        let openings = kb.hierarchy.named().filter_map(|object| {
            let StatementId { file, slot } = kb.hierarchy.object(object)?.id;
            let has_blocks = kb.layer(sources, object).has_tiers();
            let slots =
                if has_blocks { sources[file].slots_of_object(slot) } else { std::slice::from_ref(&slot) };
            let own = slots.iter().filter_map(|&slot| opening(StatementId { file, slot })).collect_vec();
            (!own.is_empty()).then_some((object, own))
        });
        Edition {
            openings: openings.collect(),
            hierarchy: kb.hierarchy.clone(),
            layers: objects.map(|it| kb.layer(sources, it).clone()).collect(),
            integers: kb.integers(),
            functional: kb.functional().clone(),
            pages: kb.files().iter().map(page).collect(),
            fingerprints: OnceLock::new(),
        }
    }

    pub fn program(&self, object: ObjectId) -> Program {
        self.hierarchy.program(object, |it| self.layers[it.index()].clone(), self.integers, &self.functional)
    }

    pub(crate) fn layer(&self, object: ObjectId) -> &Layer {
        &self.layers[object.index()]
    }

    /// Its header, if that has a guard, and the `#except` of each of its blocks.
    pub fn openings(&self, object: ObjectId) -> &[(StatementId, Span)] {
        self.openings.get(&object).map_or(&[], Vec::as_slice)
    }

    pub fn has_file(&self, path: &Path) -> bool {
        self.pages.values().any(|page| page.path == path)
    }

    /// The file of an object's header.
    pub fn home(&self, object: ObjectId) -> Option<&Path> {
        Some(&self.pages[&self.hierarchy.object(object)?.id.file].path)
    }

    pub fn rule_count(&self) -> usize {
        self.layers.iter().map(|it| it.rule_count()).sum()
    }

    /// That of the object's program, which it spares building.
    pub fn fingerprint(&self, object: ObjectId) -> u64 {
        let objects = || (0..self.layers.len()).map(ObjectId::new).collect_vec();
        self.fingerprints.get_or_init(|| {
            self.hierarchy.fingerprints(
                &objects(),
                |it| &self.layers[it.index()],
                self.integers,
                &self.functional,
            )
        })[object.index()]
    }

    /// The text of a span on one line, its file, and its line from 1.
    pub fn cite(&self, id: StatementId, span: Span) -> (String, &Path, usize) {
        let page = &self.pages[&id.file];
        let range: std::ops::Range<usize> = (span.0 + page.offsets[id.slot.0 as usize]).into();
        let text: String = page.text.byte_slice(range.clone()).chars().take(8 * QUOTE_WIDTH).collect();
        (
            shorten(
                &text.split(['\r', '\n']).map(str::trim).filter(|it| !it.is_empty()).join(" "),
                QUOTE_WIDTH,
            ),
            &page.path,
            page.text.byte_to_line(range.start) + 1,
        )
    }
}
