//! `#maxint` and `#const`, which hold throughout a knowledge base.

use std::sync::Arc;

use dlpi_model::{FileId, Name, Rule, Span, StatementId, Term, Value, ValueKind};
use rustc_hash::FxHashMap;

use crate::files::sources::Sources;
use crate::lower::item::Directive;

#[derive(Debug, Default)]
pub(crate) struct Constants {
    pub maxint: Option<i32>,
    /// Overrides any `#maxint`.
    pub maxint_flag: Option<i32>,

    pub named: FxHashMap<Name, (Term, StatementId)>,
    pub redefinitions: Vec<Redefinition>,
}

/// A directive that gives a name a second value.
#[derive(Debug, Clone)]
pub(crate) struct Redefinition {
    pub id: StatementId,
    pub span: Span,
    pub name: Name,
    pub first: StatementId,
}

impl Constants {
    pub fn new(sources: &Sources, files: &[FileId], maxint_flag: Option<i32>) -> Constants {
        let mut constants = Constants::default();
        let mut bounds = Vec::new();
        for &file in files {
            for (slot, directive, span) in sources[file].directives() {
                let id = StatementId { file, slot };
                match directive {
                    Directive::MaxInt(bound) => bounds.push((bound, id, span)),
                    Directive::Const(name, value) => {
                        let (known, first) =
                            constants.named.entry(name.clone()).or_insert((value.clone(), id));
                        constants.redefinitions.extend((known != value).then(|| Redefinition {
                            id,
                            span,
                            name: name.clone(),
                            first: *first,
                        }));
                    }
                    Directive::Include(_) => {}
                }
            }
        }
        let value = |bound: &Term| constants.resolve_term(bound).as_int();
        let first = bounds.first().filter(|_| maxint_flag.is_none());
        let maxint = first.map_or(maxint_flag, |(bound, ..)| value(bound));
        let differing =
            first.into_iter().flat_map(|(_, first, _)| {
                bounds
                    .iter()
                    .filter(|(bound, ..)| value(bound) != maxint)
                    .map(|&(_, id, span)| Redefinition { id, span, name: "#maxint".into(), first: *first })
            });
        let differing: Vec<Redefinition> = differing.collect();
        constants.redefinitions.extend(differing);
        Constants { maxint, maxint_flag, ..constants }
    }

    /// The names, and `#maxint`, that the two resolve differently.
    pub fn differences(&self, other: &Constants) -> Vec<Term> {
        let names = self.named.keys().chain(other.named.keys());
        let terms =
            names.map(|name| Term::Value(Value::new(ValueKind::Constant(name)))).chain([Term::MaxInt]);
        terms.filter(|term| self.resolve_term(term) != other.resolve_term(term)).collect()
    }

    pub fn resolve_term(&self, term: &Term) -> Term {
        term.substitute(&|part| match part {
            Term::MaxInt => self.maxint.map(Term::int),
            Term::Value(value) if let ValueKind::Constant(name) = value.kind() => {
                Some(self.named.get(name)?.0.clone())
            }
            Term::Value(_) | Term::Function(_) | Term::Variable(_) => None,
        })
    }

    /// The rule with values in place of names; the same allocation if it has none.
    pub fn resolve(&self, rule: &Arc<Rule>) -> Arc<Rule> {
        let mut affected = false;
        if self.maxint.is_some() || !self.named.is_empty() {
            rule.for_each_term(&mut |term| affected |= self.resolve_term(term) != *term);
        }
        if affected { Arc::new(rule.map_terms(&|term| self.resolve_term(term))) } else { rule.clone() }
    }
}
