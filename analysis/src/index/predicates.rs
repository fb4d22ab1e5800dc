//! Where each predicate is derived and used, updated rule by rule.

use dlpi_model::{
    Declaration, HeadEntry, Heads, Literal, Name, ObjectId, PlacedRule, Rule, Span, StatementId, Term,
};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::files::sources::Sources;

/// A literal in a body or a query.
#[derive(Debug, Clone, Copy)]
pub struct Use {
    pub id: StatementId,
    pub object: ObjectId,
    pub span: Span,
    pub negative: bool,
    pub is_super: bool,
}

/// Both signs of one name with one arity.
#[derive(Debug, Default)]
pub struct Predicate {
    pub arity: usize,
    /// Positive, then negative; each in the order of the text, so that no result depends on past edits.
    heads: [Heads; 2],
    pub uses: Vec<Use>,
    /// Its `#input` statements, in the order of the text.
    pub declaring: Vec<PlacedRule>,
}

impl Predicate {
    /// Nothing unless it is an input.
    pub fn declaration(&self) -> Option<&Declaration> {
        self.declaring.first()?.rule.declaration()
    }

    pub fn heads(&self, negative: bool) -> &Heads {
        &self.heads[usize::from(negative)]
    }

    /// Whether one of its rules is final, or in a block.
    pub fn has_tiers(&self) -> bool {
        self.heads.iter().any(Heads::has_tiers)
    }

    pub fn all_heads(&self) -> impl Iterator<Item = &HeadEntry> {
        self.heads.iter().flat_map(Heads::all)
    }
}

#[derive(Debug, Default)]
pub(crate) struct Predicates {
    /// Each name's predicates, by rising arity.
    pub by_name: FxHashMap<Name, Vec<Predicate>>,
}

pub(crate) fn names_in(rule: &Rule) -> impl Iterator<Item = &Name> {
    let literals = rule.heads().iter().chain(rule.body_literals());
    literals.map(|literal| &literal.name).chain(rule.declaration().map(|it| &it.name))
}

impl Predicates {
    pub fn get(&self, name: &str, arity: usize) -> Option<&Predicate> {
        self.by_name.get(name)?.iter().find(|predicate| predicate.arity == arity)
    }

    fn entry(&mut self, literal: &Literal) -> &mut Predicate {
        let predicates = self.by_name.entry(literal.name.clone()).or_default();
        let arity = literal.arguments.len();
        let at = predicates.partition_point(|predicate| predicate.arity < arity);
        if predicates.get(at).is_none_or(|predicate| predicate.arity != arity) {
            predicates.reserve_exact(1);
            predicates.insert(at, Predicate { arity, ..Predicate::default() });
        }
        &mut predicates[at]
    }

    pub fn add(&mut self, sources: &Sources, placed: &PlacedRule) {
        let position = sources.position(placed.id);
        let is_earlier = |head: &HeadEntry| sources.position(head.placed.id) <= position;
        if let Some(input) = placed.rule.declaration() {
            let declaring = &mut self.entry(&input.signature().open_literal()).declaring;
            declaring
                .insert(declaring.partition_point(|it| sources.position(it.id) <= position), placed.clone());
        }
        for (index, literal) in placed.rule.heads().iter().enumerate() {
            let heads = self.entry(literal).heads[usize::from(literal.negative)].edit();
            let at = if heads.last().is_none_or(is_earlier) {
                heads.len()
            } else {
                heads.partition_point(is_earlier)
            };
            heads.insert(at, HeadEntry::new(placed.clone(), index));
        }
        for literal in placed.rule.body_literals().filter(|it| !placed.rule.broken && !it.span.is_elsewhere())
        {
            let usage = Use {
                id: placed.id,
                object: placed.object,
                span: literal.span,
                negative: literal.negative,
                is_super: literal.is_super,
            };
            self.entry(literal).uses.push(usage);
        }
    }

    pub fn remove(&mut self, name: &Name, removed: &FxHashSet<StatementId>) {
        let Some(predicates) = self.by_name.get_mut(name) else { return };
        predicates.retain_mut(|predicate| {
            for heads in &mut predicate.heads {
                if heads.all().iter().any(|head| removed.contains(&head.placed.id)) {
                    heads.edit().retain(|head| !removed.contains(&head.placed.id));
                }
            }
            predicate.uses.retain(|usage| !removed.contains(&usage.id));
            predicate.declaring.retain(|it| !removed.contains(&it.id));
            !predicate.uses.is_empty()
                || !predicate.declaring.is_empty()
                || predicate.all_heads().next().is_some()
        });
        if predicates.is_empty() {
            self.by_name.remove(name);
        }
    }

    /// Must follow any change to the positions of objects.
    pub fn drop_indexes(&mut self) {
        for heads in self.by_name.values_mut().flatten().flat_map(|predicate| &mut predicate.heads) {
            heads.edit();
        }
    }

    /// It also drops the indexes. The rules of objects that are gone must be removed first.
    pub fn renumber(&mut self, renumber: impl Fn(&mut ObjectId)) {
        for predicate in self.by_name.values_mut().flatten() {
            predicate
                .heads
                .iter_mut()
                .flat_map(Heads::edit)
                .for_each(|head| renumber(&mut head.placed.object));
            predicate.uses.iter_mut().for_each(|usage| renumber(&mut usage.object));
        }
    }
}

/// The names that heads of one predicate give its arguments: a table's columns, or else variables.
pub fn argument_names(heads: &[&HeadEntry]) -> Vec<Option<Name>> {
    let name = |head: &HeadEntry, index: usize| {
        let (Term::Variable(at), rule) = (&head.literal().arguments[index], &head.placed.rule) else {
            return None;
        };
        let variable = &rule.variables[*at as usize];
        let is_column = rule.imported().is_some();
        (is_column || (variable.name != "_" && !variable.is_implied))
            .then(|| (!is_column, variable.name.clone()))
    };
    let arity = heads.first().map_or(0, |head| head.literal().arguments.len());
    (0..arity)
        .map(|index| heads.iter().filter_map(|head| name(head, index)).min_by_key(|it| it.0).map(|it| it.1))
        .collect()
}
