//! Between clingo's symbols and the rows on the wire.

use dlpi_clingo::{Control, Symbol, SymbolKind};
use dlpi_host::SharedHost;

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
    pub host: &'a SharedHost,
    encoder: Encoder<Symbol>,
    deliver: &'a mut dyn FnMut(Reply),
}

impl<'a> Outbox<'a> {
    pub fn new(host: &'a SharedHost, deliver: &'a mut dyn FnMut(Reply)) -> Self {
        Outbox { host, encoder: Encoder::new(), deliver }
    }

    pub fn send(&mut self, reply: Reply) {
        (self.deliver)(reply);
    }

    pub fn send_atoms(&mut self, atoms: &[Symbol], reply: impl FnOnce(Rows) -> Reply) -> Attempted<()> {
        for atom in atoms {
            if let SymbolKind::Function { name, arguments, negative } = atom.kind()? {
                self.encoder.add((name, negative), arguments, &Symbol::as_number, &flatten);
            }
        }
        (self.deliver)(reply(self.encoder.take()));
        Ok(())
    }
}

fn flatten(term: Symbol) -> Flat<String, Vec<Symbol>> {
    match term.kind().expect("the translation shows only terms of the language") {
        SymbolKind::Number(value) => Flat::Number(value),
        SymbolKind::Text(text) => Flat::Text(text.to_owned()),
        SymbolKind::Function { name, arguments, negative } => {
            Flat::Function(name.to_owned(), negative, arguments.to_vec())
        }
        SymbolKind::Infimum => Flat::Extreme(false),
        SymbolKind::Supremum => Flat::Extreme(true),
    }
}
