//! Between clingo's symbols and the rows on the wire.

use std::convert::Infallible;

use dlpi_clingo::{Control, Symbol, SymbolKind};
use dlpi_host::SharedHost;
use dlpi_model::{Backslashes, Value};
use rustc_hash::FxHashMap;

use super::helpers::Attempted;
use crate::search::terms::{Decoder, Encoder, Flat, Rows};
use crate::search::translate::names::EXACT;
use crate::search::translate::print::Spelling;
use crate::search::values::{flat_value, value_of};
use crate::search::wire::Reply;

fn make(flat: Flat<&str, &[Symbol]>) -> Attempted<Symbol> {
    match flat {
        Flat::Number(value) => Ok(Symbol::number(value)),
        Flat::Text(text) => Symbol::text(text),
        Flat::Exact(text) => Symbol::function(EXACT, &[Symbol::text(text)?], false),
        Flat::Function(name, is_negative, arguments) => Symbol::function(name, arguments, is_negative),
        Flat::Extreme(is_greatest) => Ok(Symbol::extreme(is_greatest)),
    }
}

/// Turns symbols into values and back, for the routines.
pub(super) struct Bridge {
    spelling: Spelling,
    backslashes: Backslashes,
    inward: (Encoder<Symbol>, Decoder<Value>),
    outward: (Encoder<Value>, Decoder<Symbol>),
    values: FxHashMap<Symbol, Value>,
    symbols: FxHashMap<Value, Symbol>,
}

impl Bridge {
    pub fn new(spelling: Spelling, backslashes: Backslashes) -> Bridge {
        let (inward, outward) =
            ((Encoder::new(), Decoder(Vec::new())), (Encoder::new(), Decoder(Vec::new())));
        Bridge {
            spelling,
            backslashes,
            inward,
            outward,
            values: FxHashMap::default(),
            symbols: FxHashMap::default(),
        }
    }

    fn cells(&self, decoder: &mut Decoder<Value>, rows: &Rows) -> Vec<Value> {
        let make = |flat: Flat<&str, &[Value]>| {
            Ok::<_, Infallible>(value_of(flat, &self.spelling, self.backslashes))
        };
        let Ok(cells) = decoder.cells(rows, make);
        cells
    }

    /// Of rows that stand alone.
    pub fn read(&self, rows: &Rows) -> Vec<Value> {
        self.cells(&mut Decoder(Vec::new()), rows)
    }

    pub fn value(&mut self, symbol: Symbol) -> Value {
        if let Some(known) = symbol.as_number().map(Value::int).or_else(|| self.values.get(&symbol).copied())
        {
            return known;
        }
        self.inward.0.add(("", false), &[symbol], &Symbol::as_number, &flatten);
        let (rows, mut decoder) = (self.inward.0.take(), Decoder(std::mem::take(&mut self.inward.1.0)));
        let value = self.cells(&mut decoder, &rows)[0];
        self.inward.1 = decoder;
        self.values.insert(symbol, value);
        value
    }

    pub fn symbol(&mut self, value: Value) -> Attempted<Symbol> {
        if let Some(known) = value.as_int().map(Symbol::number).or_else(|| self.symbols.get(&value).copied())
        {
            return Ok(known);
        }
        let (encoder, decoder) = &mut self.outward;
        encoder.add(("", false), &[value], &Value::as_int, &|it| flat_value(it, &self.spelling));
        let symbol = decoder.cells(&encoder.take(), make)?[0];
        self.symbols.insert(value, symbol);
        self.values.insert(symbol, value);
        Ok(symbol)
    }
}

pub(super) fn add_facts(control: &mut Control, facts: &Rows) -> Attempted<()> {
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
        SymbolKind::Function { name: EXACT, arguments: [text], .. }
            if let Ok(SymbolKind::Text(text)) = text.kind() =>
        {
            Flat::Exact(text.to_owned())
        }
        SymbolKind::Function { name, arguments, negative } => {
            Flat::Function(name.to_owned(), negative, arguments.to_vec())
        }
        SymbolKind::Infimum => Flat::Extreme(false),
        SymbolKind::Supremum => Flat::Extreme(true),
    }
}
