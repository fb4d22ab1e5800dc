//! What an edit has changed in the statements of a file.

use std::sync::Arc;

use dlpi_model::{Rule, Slot};
use rustc_hash::FxHashSet;

use crate::lower::item::{Directive, Item};

#[derive(Default)]
pub(crate) struct Change {
    /// A header or a closing brace changed. Rules that fell to another object count as removed and added.
    pub in_headers: bool,
    pub in_directives: bool,
    /// An include or an import changed, or how they are read. A declaration bears on that.
    pub in_links: bool,
    pub removed: Vec<(Slot, Arc<Rule>)>,
    pub added: Vec<Slot>,
    /// The headers whose objects lost or gained a rule; nothing stands for the outside of all objects.
    pub owners: FxHashSet<Option<Slot>>,
}

impl Change {
    pub fn note(&mut self, item: &Item) {
        self.in_headers |= matches!(item, Item::Header(_) | Item::Close);
        self.in_directives |= matches!(item, Item::Directive(..));
        self.in_links |= matches!(item, Item::Directive(it, _) if matches!(**it, Directive::Include(_)));
    }
}
