//! The author's own words for literals, from comments such as `% says: {P} may enter {D}`.

use std::sync::Arc;

use dlpi_model::{Literal, Rule, Signature, StatementId};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::knowledge_base::KnowledgeBase;
use crate::files::sources::Sources;
use crate::lower::template::Template;

pub struct Sentences<'a>(FxHashMap<Signature, Vec<(Arc<Rule>, &'a str)>>);

/// A literal in the author's words.
pub struct Said {
    pub words: String,
    /// They are those of its complement.
    pub is_opposite: bool,
}

impl Said {
    pub fn statement(&self) -> String {
        if self.is_opposite { format!("it is false that {}", self.words) } else { self.words.clone() }
    }
}

/// Denying such a sentence would make a riddle of it.
fn is_denial(sentence: &str) -> bool {
    let mut words =
        sentence.split(|c: char| !c.is_alphanumeric() && !matches!(c, '\'' | '’')).map(str::to_lowercase);
    words.any(|it| {
        matches!(&*it, "not" | "no" | "never" | "cannot") || it.ends_with("n't") || it.ends_with("n’t")
    })
}

impl<'a> Sentences<'a> {
    pub fn new(sources: &'a Sources, kb: &KnowledgeBase) -> Self {
        let mut templates: FxHashMap<Signature, Vec<(Arc<Rule>, &str)>> = FxHashMap::default();
        for &file in kb.files() {
            let source = &sources[file];
            for (&slot, text) in source.sayings.iter().sorted_by_key(|(slot, _)| source.offset(**slot)) {
                let Some(placed) = kb.rule(sources, StatementId { file, slot }) else { continue };
                if let Some(signature) = placed.rule.heads().first().map(Literal::signature) {
                    templates.entry(signature).or_default().push((placed.rule, text));
                }
            }
        }
        // The head with the most fixed arguments has the first say.
        for alike in templates.values_mut() {
            alike.sort_by_cached_key(|(rule, text)| Template::new(rule, text).names().count());
        }
        Sentences(templates)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// `determiner` is "any" or "some", for the arguments that are open.
    pub fn say(&self, literal: &Literal, determiner: &str) -> Option<Said> {
        if let Some(plain) = literal.without_super() {
            return self
                .say(&plain, determiner)
                .map(|it| Said { words: format!("otherwise {}", it.words), ..it });
        }
        let fill = |literal: &Literal, fits: &dyn Fn(&str) -> bool| {
            let mut templates = self.0.get(&literal.signature())?.iter().filter(|(_, text)| fits(text));
            templates.find_map(|(rule, text)| Template::new(rule, text).fill(literal, determiner))
        };
        let opposite = || {
            fill(&literal.complement(), &|text| !is_denial(text))
                .map(|words| Said { words, is_opposite: true })
        };
        fill(literal, &|_| true).map(|words| Said { words, is_opposite: false }).or_else(opposite)
    }
}
