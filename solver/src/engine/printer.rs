//! Prints clingo's symbols in the user's syntax, sorted: by atom, integers by value, and the sign last.

use std::fmt::Write as _;
use std::ops::Range;

use dlpi_clingo::{ClingoError, Symbol, SymbolKind};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::answer::{SEPARATOR, word};
use crate::translate::users_name;

/// A literal's place in the printer's `text` and `keys`.
type Place = (Range<usize>, Range<usize>);

#[derive(Default)]
pub(super) struct Printer {
    originals: Vec<String>,
    hides_helpers: bool,
    /// Sorted, and part of every answer set.
    inert: Vec<Place>,
    /// Answer sets share most of their literals. A hidden symbol has no place.
    known: FxHashMap<Symbol, Option<Place>>,
    text: String,
    /// Bytes that sort as the literals should.
    keys: Vec<u8>,
    stack: Vec<Part>,
    printed: usize,
}

enum Part {
    Term(Symbol),
    Punctuation(char),
}

impl Printer {
    pub fn new(originals: Vec<String>, inert: &str, hides_helpers: bool) -> Printer {
        let mut printer = Printer { originals, hides_helpers, ..Printer::default() };
        let places = inert.split_terminator(SEPARATOR).map(|literal| {
            printer.text.push_str(literal);
            printer.place_from(printer.text.len() - literal.len())
        });
        let mut inert = places.collect_vec();
        inert.sort_by_key(|place| printer.key(place));
        inert.dedup_by_key(|place| printer.key(place));
        Printer { inert, ..printer }
    }

    fn key(&self, (_, key): &Place) -> &[u8] {
        &self.keys[key.clone()]
    }

    pub fn print(&mut self, symbols: &[Symbol]) -> Result<String, ClingoError> {
        self.printed += 1;
        let mut places = Vec::with_capacity(symbols.len());
        for &symbol in symbols {
            places.extend(match self.known.get(&symbol) {
                Some(place) => place.clone(),
                None => {
                    let place = self.add(symbol)?;
                    // Most programs have one answer set, for which remembering would be wasted.
                    self.known.extend((self.printed > 1).then(|| (symbol, place.clone())));
                    place
                }
            });
        }
        places.sort_by_key(|place| self.key(place));
        let mut line = String::new();
        for (text, _) in places.iter().merge_by(&self.inert, |left, right| self.key(left) <= self.key(right))
        {
            line.push_str(&self.text[text.clone()]);
            line.push(SEPARATOR);
        }
        Ok(line)
    }

    /// Keeps its own stack, since rules can nest terms to any depth.
    fn add(&mut self, literal: Symbol) -> Result<Option<Place>, ClingoError> {
        let SymbolKind::Function { name, negative, .. } = literal.kind()? else { return Ok(None) };
        if self.hides_helpers && users_name(name, &self.originals).is_none() {
            return Ok(None);
        }
        let start = self.text.len();
        self.text.push_str(if negative { "-" } else { "" });
        self.stack.push(Part::Term(literal));
        while let Some(part) = self.stack.pop() {
            match part {
                Part::Term(term) => self.add_term(term)?,
                Part::Punctuation(mark) => self.text.push(mark),
            }
        }
        Ok(Some(self.place_from(start)))
    }

    fn add_term(&mut self, term: Symbol) -> Result<(), ClingoError> {
        match term.kind()? {
            SymbolKind::Number(value) => drop(write!(self.text, "{value}")),
            SymbolKind::Text(text) => drop(write!(self.text, "\"{text}\"")),
            SymbolKind::Extreme => return Err(ClingoError::Refused("no term of ours".to_owned())),
            SymbolKind::Function { name, arguments, .. } => {
                self.text.push_str(users_name(name, &self.originals).unwrap_or(name));
                self.stack.extend((!arguments.is_empty()).then_some(Part::Punctuation(')')));
                for (index, argument) in arguments.iter().copied().enumerate().rev() {
                    self.stack.extend([
                        Part::Term(argument),
                        Part::Punctuation(if index == 0 { '(' } else { ',' }),
                    ]);
                }
            }
        }
        Ok(())
    }

    /// Gives a key to the literal that ends the text.
    fn place_from(&mut self, start: usize) -> Place {
        let (literal, key_start) = (&self.text[start..], self.keys.len());
        let mut rest = literal.strip_prefix('-').unwrap_or(literal);
        self.keys.extend(word(&mut rest).bytes().chain([0]));
        while let Some((mark, after)) = rest.split_at_checked(1) {
            rest = after;
            // Nesting is part of the key, since equal keys must mean equal literals.
            self.keys.push(match mark {
                ")" => 0,
                "," => 1,
                _ => 2,
            });
            if mark == ")" {
                continue;
            }
            let term = word(&mut rest);
            match term.parse::<u32>() {
                Ok(number) => self.keys.extend([1].into_iter().chain(number.to_be_bytes())),
                Err(_) => self
                    .keys
                    .extend([2 + u8::from(term.starts_with('"'))].into_iter().chain(term.bytes()).chain([0])),
            }
        }
        self.keys.extend([0, u8::from(literal.starts_with('-'))]);
        (start..self.text.len(), key_start..self.keys.len())
    }
}
