//! What the files of one knowledge base define, and where: objects, constants and predicates.

pub mod constants;
pub mod hierarchy;
pub mod predicates;
pub mod threats;
pub mod words;

use std::sync::LazyLock;

use dlpi_model::{FileId, Heads, Integers, Name, ObjectId, PlacedRule, Signature, StatementId, Term};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::files::sources::Sources;
use constants::Constants;
use hierarchy::Hierarchy;
use predicates::{Predicate, Predicates};

pub struct Index {
    files: Vec<FileId>,
    members: FxHashSet<FileId>,
    pub hierarchy: Hierarchy,
    pub(crate) constants: Constants,
    pub(crate) predicates: Predicates,
    /// The rules outside any object.
    loose: Vec<StatementId>,
}

impl Index {
    /// With no rules yet.
    pub(crate) fn new(sources: &Sources, roots: &[FileId], maxint: Option<i32>) -> Index {
        let files = sources.closure(roots);
        Index {
            members: files.iter().copied().collect(),
            hierarchy: Hierarchy::new(sources, &files),
            constants: Constants::new(sources, &files, maxint),
            predicates: Predicates::default(),
            loose: Vec::new(),
            files,
        }
    }

    pub(crate) fn add(&mut self, sources: &Sources, placed: &PlacedRule) {
        self.predicates.add(sources, placed);
        self.loose.extend((placed.object == ObjectId::TOP).then_some(placed.id));
    }

    /// `names` are those of the predicates in the rules.
    pub(crate) fn remove(&mut self, rules: &FxHashSet<StatementId>, names: &FxHashSet<Name>) {
        names.iter().for_each(|name| self.predicates.remove(name, rules));
        self.loose.retain(|id| !rules.contains(id));
    }

    /// Reads the directives again, and returns the rules that mention a name whose value has changed.
    pub(crate) fn renew_constants(&mut self, sources: &Sources) -> Vec<StatementId> {
        let new = Constants::new(sources, &self.files, self.constants.maxint_flag);
        let changed = new.differences(&self.constants);
        self.constants = new;
        let files = self.files.iter().filter(|_| !changed.is_empty());
        let mentioning = files
            .flat_map(|&file| sources[file].mentioning(&changed).map(move |slot| StatementId { file, slot }));
        mentioning.collect()
    }

    pub fn integers(&self) -> Integers {
        Integers { maxint: self.constants.maxint }
    }

    /// Each after the files that it includes.
    pub fn files(&self) -> &[FileId] {
        &self.files
    }

    pub fn contains(&self, file: FileId) -> bool {
        self.members.contains(&file)
    }

    pub fn maxint(&self) -> Option<i32> {
        self.constants.maxint
    }

    /// Each `#const` with its value and its definition.
    pub fn named_constants(&self) -> &FxHashMap<Name, (Term, StatementId)> {
        &self.constants.named
    }

    /// The predicates with this name, by rising arity.
    pub fn namesakes(&self, name: &str) -> &[Predicate] {
        self.predicates.by_name.get(name).map_or(&[], Vec::as_slice)
    }

    pub fn predicate(&self, name: &str, arity: usize) -> Option<&Predicate> {
        self.predicates.get(name, arity)
    }

    pub fn predicates(&self) -> impl Iterator<Item = (&Name, &Predicate)> {
        self.predicates
            .by_name
            .iter()
            .flat_map(|(name, predicates)| predicates.iter().map(move |predicate| (name, predicate)))
    }

    pub fn heads_of(&self, signature: &Signature) -> &Heads {
        static NONE: LazyLock<Heads> = LazyLock::new(Heads::default);
        self.predicate(&signature.name, signature.arity)
            .map_or(&NONE, |predicate| predicate.heads(signature.negative))
    }

    /// Nothing if the statement is not a rule or a query.
    pub fn rule(&self, sources: &Sources, id: StatementId) -> Option<PlacedRule> {
        let rule = self.constants.resolve(sources[id.file].rule(id.slot)?);
        Some(PlacedRule { id, rule, object: self.hierarchy.object_of(sources, id) })
    }

    /// How many rules and queries stand outside any object.
    pub fn loose_count(&self) -> usize {
        self.loose.len()
    }

    /// The object's own rules and queries, in order.
    pub fn rules_of(&self, sources: &Sources, object: ObjectId) -> impl Iterator<Item = PlacedRule> {
        let (own, loose) = match self.hierarchy.object(object) {
            Some(named) => (Some(named.id), Vec::new()),
            None => {
                (None, self.loose.iter().copied().sorted_by_cached_key(|id| sources.position(*id)).collect())
            }
        };
        let own = own.into_iter().flat_map(|StatementId { file, slot }| {
            sources[file].slots_of_object(slot).iter().map(move |&slot| StatementId { file, slot })
        });
        own.chain(loose).filter_map(move |id| {
            Some(PlacedRule { id, rule: self.constants.resolve(sources[id.file].rule(id.slot)?), object })
        })
    }
}
