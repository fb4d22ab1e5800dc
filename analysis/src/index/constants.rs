//! What directives and flags set, which holds throughout a knowledge base.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use dlpi_model::{
    Backslashes, Dependencies, FaultCause, FileId, Functional, Integers, Name, Rule, Signature, Span,
    StatementId, TERM_BYTES, Term, Value, ValueKind,
};
use dlpi_syntax::Dialect;
use rustc_hash::FxHashMap;

use crate::files::sources::Sources;
use crate::lower::import::with_table;
use crate::lower::item::Directive;
use crate::outer_constant::OuterConstant;

/// What the command line or the editor sets, whatever the files say.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Overrides {
    pub maxint: Option<i32>,
    pub constants: Vec<OuterConstant>,
}

#[derive(Debug, Default)]
pub(crate) struct Constants {
    pub integers: Integers,
    pub overrides: Overrides,
    /// It has files of `dlv` and of another dialect.
    is_mixed: bool,
    /// The value of each name, whether a directive or a flag gives it.
    values: FxHashMap<Name, Term>,

    pub named: FxHashMap<Name, (Term, StatementId)>,
    pub redefinitions: Vec<Redefinition>,
    /// The definitions that come to no value, each with the reason.
    pub valueless: Vec<(StatementId, Span, String)>,
    pub functional: Functional,
    /// Each `#functional`.
    pub declarations: Vec<(Signature, StatementId, Span)>,
    pub defined: BTreeSet<Signature>,
}

/// A directive that gives a name a second value.
#[derive(Debug, Clone)]
pub(crate) struct Redefinition {
    pub id: StatementId,
    pub span: Span,
    pub name: Name,
    pub first: StatementId,
}

/// A term, whether that may name other constants, and the place of its directive.
type Definition<'a> = (&'a Term, bool, Option<(StatementId, Span)>);

impl Constants {
    pub fn new(sources: &Sources, files: &[FileId], overrides: &Overrides) -> Constants {
        let mut constants = Constants { overrides: overrides.clone(), ..Constants::default() };
        let (mut bounds, mut definitions, maxint_flag) = (Vec::new(), BTreeMap::new(), overrides.maxint);
        let has_asp = files.iter().any(|file| sources[*file].dialect().has_asp());
        constants.is_mixed = has_asp && files.iter().any(|file| sources[*file].dialect() == Dialect::Dlv);
        constants.integers.backslashes = if has_asp { Backslashes::Doubled } else { Backslashes::Single };
        constants.integers.is_exact = files.iter().any(|file| sources[*file].dialect().is_exact());
        let directives = files.iter().flat_map(|&file| {
            sources[file]
                .directives()
                .map(move |(slot, directive, span)| (StatementId { file, slot }, directive, span))
        });
        let directives: Vec<_> = directives.collect();
        let overridden: BTreeSet<&Name> = directives
            .iter()
            .filter_map(|(_, it, _)| if let Directive::Const(name, _, true) = it { Some(name) } else { None })
            .collect();
        for (id @ StatementId { file, .. }, directive, span) in directives {
            match directive {
                Directive::Const(name, _, false) if overridden.contains(name) => {}
                Directive::MaxInt(bound) => bounds.push((bound, id, span)),
                Directive::Const(name, value, _) => {
                    definitions.entry(name).or_insert((
                        value,
                        sources[file].dialect().has_asp(),
                        Some((id, span)),
                    ));
                    let (known, first) = constants.named.entry(name.clone()).or_insert((value.clone(), id));
                    constants.redefinitions.extend((known != value).then(|| Redefinition {
                        id,
                        span,
                        name: name.clone(),
                        first: *first,
                    }));
                }
                Directive::Functional(signature) => {
                    constants.declarations.push((signature.clone(), id, span))
                }
                Directive::Defined(signature) => drop(constants.defined.insert(signature.clone())),
                Directive::Include(_) | Directive::Dialect | Directive::BasePart => {}
            }
        }
        // One that the dialect cannot read is an error of the knowledge base, and so needs a place in it.
        let start = files
            .iter()
            .rev()
            .find_map(|&file| Some(StatementId { file, slot: *sources[file].slots().first()? }));
        for OuterConstant { name, plain, exact } in &overrides.constants {
            let is_exact = constants.integers.is_exact;
            let place = definitions.get(name).and_then(|it| it.2).or(start.map(|id| (id, Span::default())));
            match if is_exact { exact } else { plain } {
                Ok(value) => drop(definitions.insert(name, (value, true, place.filter(|_| is_exact)))),
                Err(cause) => constants.valueless.extend(place.map(|(id, span)| {
                    (id, span, format!("the value that is given to `{name}` cannot be read: {cause}"))
                })),
            }
        }
        constants.define(&definitions);
        constants.functional =
            constants.declarations.iter().map(|(it, ..)| (it.name.clone(), it.arity)).collect();
        let is_signed = has_asp || !overrides.constants.is_empty();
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
        Constants { integers: Integers { maxint, is_signed, ..constants.integers }, ..constants }
    }

    fn define(&mut self, definitions: &BTreeMap<&Name, Definition>) {
        let mut graph = Dependencies::default();
        for (name, (term, is_chained, _)) in definitions {
            graph.add_node(name.as_str());
            term.for_each_leaf(&mut |leaf| {
                let named = leaf.as_value().and_then(Value::as_constant).filter(|_| *is_chained);
                if let Some((other, _)) = named.and_then(|it| definitions.get_key_value(&it)) {
                    graph.add(name.as_str(), other.as_str(), false);
                }
            });
        }
        for group in graph.strata().members {
            for (name, &(term, is_chained, place)) in
                group.iter().filter_map(|name| definitions.get_key_value(&Name::new(name)))
            {
                let mut is_cyclic = group.len() > 1;
                term.for_each_leaf(&mut |leaf| {
                    is_cyclic |= is_chained
                        && leaf.as_value().is_some_and(|it| it.open().kind() == ValueKind::Constant(name))
                });
                let value = if is_chained {
                    self.resolve_term(term).folded(Integers::default())
                } else {
                    term.clone()
                };
                let cause = match value.evaluate(&[], Integers::default()) {
                    _ if is_cyclic => "this constant is defined through itself".to_owned(),
                    Ok(Some(it)) if it.printed_size() > TERM_BYTES => {
                        "the text of this constant would pass the limit of 16 MB".to_owned()
                    }
                    Ok(Some(it)) => {
                        self.values
                            .insert((*name).clone(), Term::from(it.respelled(self.integers.backslashes)));
                        continue;
                    }
                    Ok(None) => "this constant has no value, as its arithmetic is undefined".to_owned(),
                    Err(fault) if fault.cause() == FaultCause::Overflow => {
                        "the value of this constant does not fit in 32 bits".to_owned()
                    }
                    Err(fault) => format!("in the constant `{name}`, {fault}"),
                };
                self.valueless.extend(place.map(|(id, span)| (id, span, cause)));
            }
        }
        self.named
            .iter_mut()
            .for_each(|(name, (shown, _))| shown.clone_from(self.values.get(name).unwrap_or(&shown.clone())));
    }

    /// Whether the two differ in their dialects.
    pub fn has_other_dialects(&self, other: &Constants) -> bool {
        (self.is_mixed, self.integers.is_exact) != (other.is_mixed, other.integers.is_exact)
    }

    pub fn has_value(&self, name: &str) -> bool {
        self.values.contains_key(name)
    }

    /// The names, and `#maxint`, that the two resolve differently.
    pub fn differences(&self, other: &Constants) -> Vec<Term> {
        let names = self.values.keys().chain(other.values.keys());
        let terms = names.map(|name| Term::from(Value::new(ValueKind::Constant(name)))).chain([Term::MaxInt]);
        terms.filter(|term| self.resolve_term(term) != other.resolve_term(term)).collect()
    }

    pub fn resolve_term(&self, term: &Term) -> Term {
        term.substitute(&|part| match part {
            Term::MaxInt => self.integers.maxint.map(Term::int),
            Term::Value(value) if let ValueKind::Constant(name) = value.open().kind() => {
                self.values.get(name).cloned()
            }
            Term::Value(value) => Some(Term::from(value.respelled(self.integers.backslashes))),
            Term::Function(_) | Term::Variable(_) | Term::Calculation(_) | Term::Anything => None,
        })
    }

    /// The rule with values in place of names, and settled; the same allocation if that changes nothing.
    pub fn resolve(&self, rule: &Arc<Rule>) -> Arc<Rule> {
        let table = rule.imported().filter(|_| self.is_mixed).and_then(|it| it.with_doubled_backslashes());
        let respelled = table.map(|it| Arc::new(with_table(rule, Some(it.clone()))));
        let rule = respelled.as_ref().unwrap_or(rule);
        let mut affected = false;
        if self.integers.maxint.is_some() || !self.values.is_empty() || self.is_mixed {
            rule.for_each_term(&mut |term| affected |= self.resolve_term(term) != *term);
        }
        let resolved =
            if affected { Arc::new(rule.map_terms(&|term| self.resolve_term(term))) } else { rule.clone() };
        if rule.is_unsettled { Arc::new(resolved.settled(self.integers)) } else { resolved }
    }
}
