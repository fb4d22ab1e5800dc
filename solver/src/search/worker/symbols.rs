//! Between clingo's symbols and the rows on the wire.

use dlpi_clingo::{Control, Symbol, SymbolKind};

use super::helpers::Attempted;
use crate::search::terms::{Decoder, Encoder, Flat, Rows};
use crate::search::wire::Reply;

pub(super) fn add_facts(control: &mut Control, facts: &Rows) -> Attempted<()> {
    let make = |flat: Flat<&str, &[Symbol]>| match flat {
        Flat::Number(value) => Ok(Symbol::number(value)),
        Flat::Text(text) => Symbol::text(text),
        Flat::Function(name, is_negative, arguments) => Symbol::function(name, arguments, is_negative),
        Flat::Extreme(is_greatest) => Ok(Symbol::extreme(is_greatest)),
    };
    control.with_backend(|backend| {
        Decoder(Vec::new()).read(facts, make, |(name, _, negative), rows| {
            for row in rows {
                backend.add_fact(Some(Symbol::function(name, row, *negative)?))?;
            }
            Ok(())
        })
    })
}

/// Where the replies to one job go.
pub(super) struct Outbox<'a> {
    encoder: Encoder<Symbol>,
    deliver: &'a mut dyn FnMut(Reply),
}

impl<'a> Outbox<'a> {
    pub fn new(deliver: &'a mut dyn FnMut(Reply)) -> Self {
        Outbox { encoder: Encoder::new(), deliver }
    }

    pub fn send(&mut self, reply: Reply) {
        (self.deliver)(reply);
    }

    pub fn send_atoms(&mut self, atoms: &[Symbol], reply: impl FnOnce(Rows) -> Reply) -> Attempted<()> {
        let open = |term: Symbol| match term.kind() {
            Ok(SymbolKind::Number(value)) => Flat::Number(value),
            Ok(SymbolKind::Text(text)) => Flat::Text(text),
            Ok(SymbolKind::Function { name, arguments, negative }) => {
                Flat::Function(name, negative, arguments)
            }
            Ok(SymbolKind::Infimum) => Flat::Extreme(false),
            Ok(SymbolKind::Supremum) => Flat::Extreme(true),
            Err(_) => {
                unreachable!("the translation shows only terms of the language")
            }
        };
        for atom in atoms {
            if let SymbolKind::Function { name, arguments, negative } = atom.kind()? {
                self.encoder.add((name, negative), arguments, &open);
            }
        }
        (self.deliver)(reply(self.encoder.take()));
        Ok(())
    }
}
