//! The author's own words for literals, from comments such as `% says: {P} may enter {D}`.

use std::sync::Arc;

use dlpi_model::{Literal, Rule, Signature, StatementId, Term, ValueKind, Variable};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::files::sources::Sources;
use crate::kb::KnowledgeBase;

/// The first head literal of `rule` is what `text` is about.
struct Template<'a> {
    rule: Arc<Rule>,
    text: &'a str,
}

pub struct Sentences<'a>(FxHashMap<Signature, Vec<Template<'a>>>);

/// The text between the names in braces, each with the name that follows it.
fn pieces(text: &str) -> impl Iterator<Item = (&str, Option<&str>)> {
    text.split_inclusive('}').map(|piece| match piece.strip_suffix('}').and_then(|it| it.rsplit_once('{')) {
        Some((before, name)) if dlpi_syntax::is_variable_name(name, dlpi_syntax::Dialect::Asp) => {
            (before, Some(name))
        }
        _ => (piece, None),
    })
}

fn words_for(term: &Term) -> String {
    match term.as_value().map(|value| (value, value.kind())) {
        Some((_, ValueKind::Text(text))) => text.to_owned(),
        Some((value, _)) => value.to_string(),
        None => "anything".to_owned(),
    }
}

impl Template<'_> {
    /// Nothing if the literal is no instance of the head.
    fn fill(&self, literal: &Literal) -> Option<String> {
        let (rule, head) = (&self.rule, &self.rule.heads()[0]);
        let is_called = |it: &Variable, name: &str| {
            it.name == name || (rule.imported().is_some() && it.name.to_lowercase() == name.to_lowercase())
        };
        let is_telling = |it: &Variable| match rule.imported() {
            Some(_) => pieces(self.text).filter_map(|piece| piece.1).any(|name| is_called(it, name)),
            None => !it.is_implied && it.name != "_",
        };
        let in_head = |index: usize| {
            head.arguments.iter().any(|it| it.any(&mut |part| *part == Term::Variable(index as u32)))
        };
        let variable = |name: &str| {
            rule.variables
                .iter()
                .enumerate()
                .position(|(index, it)| is_called(it, name) && (!it.local || in_head(index)))
        };
        // Other names stand for the arguments that are no named variables, in order, as above a fact.
        let others = pieces(self.text).filter_map(|it| it.1).filter(|name| variable(name).is_none()).unique();
        let is_named = |term: &Term| matches!(term, Term::Variable(index) if is_telling(&rule.variables[*index as usize]));
        let places: FxHashMap<&str, usize> =
            others.zip(head.arguments.iter().positions(|it| !is_named(it))).collect();
        let mut values = vec![None; rule.variables.len()];
        for (at, (pattern, term)) in head.arguments.iter().zip(&literal.arguments).enumerate() {
            let fits = places.values().contains(&at)
                || term.as_value().map_or(is_named(pattern), |it| pattern.bind(it, &mut values));
            fits.then_some(())?;
        }
        let words = |name: &str| match (variable(name), places.get(name)) {
            (Some(index), _) => words_for(&values[index].map_or(Term::Variable(0), Term::Value)),
            (None, Some(at)) => words_for(&literal.arguments[*at]),
            (None, None) => format!("{{{name}}}"),
        };
        Some(
            pieces(self.text)
                .map(|(text, name)| text.to_owned() + &name.map(words).unwrap_or_default())
                .collect(),
        )
    }
}

impl<'a> Sentences<'a> {
    pub fn new(sources: &'a Sources, kb: &KnowledgeBase) -> Self {
        let mut templates: FxHashMap<Signature, Vec<Template>> = FxHashMap::default();
        for &file in kb.files() {
            let source = &sources[file];
            for (&slot, text) in source.sayings.iter().sorted_by_key(|(slot, _)| source.offset(**slot)) {
                let Some(placed) = kb.rule(sources, StatementId { file, slot }) else { continue };
                if let Some(signature) = placed.rule.heads().first().map(Literal::signature) {
                    templates.entry(signature).or_default().push(Template { rule: placed.rule, text });
                }
            }
        }
        // The head with the most fixed arguments has the first say.
        for alike in templates.values_mut() {
            alike.sort_by_key(|it| pieces(it.text).filter_map(|piece| piece.1).unique().count());
        }
        Sentences(templates)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn say(&self, literal: &Literal) -> Option<String> {
        let own =
            |literal: &Literal| self.0.get(&literal.signature())?.iter().find_map(|it| it.fill(literal));
        own(literal)
            .or_else(|| own(&literal.complement()).map(|opposite| format!("it is false that {opposite}")))
    }
}
