//! The object and the block that a statement stands in. Each follows from that of the statement before.

use dlpi_model::Slot;

use crate::lower::item::Item;

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(super) struct Situation {
    /// The header of the object.
    pub owner: Option<Slot>,
    pub block: Option<Slot>,
    /// Those of the object so far.
    pub blocks: u32,
    is_object_guarded: bool,
}

impl Situation {
    /// Whether its rules are more than their own text says.
    pub fn is_enclosed(self) -> bool {
        self.is_object_guarded || self.block.is_some()
    }

    /// That of a statement which starts here.
    pub fn at(self, slot: Slot, item: &Item) -> Situation {
        match item {
            Item::Header(it) => Situation {
                owner: Some(slot),
                is_object_guarded: !it.guards.is_empty(),
                ..Situation::default()
            },
            Item::Except(..) => Situation { block: Some(slot), blocks: self.blocks + 1, ..self },
            _ => self,
        }
    }

    /// What holds behind a statement that has this one.
    pub fn behind(self, item: &Item) -> Situation {
        match item {
            Item::Close if self.block.is_some() => Situation { block: None, ..self },
            Item::Close => Situation::default(),
            _ => self,
        }
    }
}
