//! What the files of one knowledge base define, and where: objects, constants and predicates.

pub mod constants;
pub mod hierarchy;
pub mod origins;
pub mod predicates;
pub mod sorts;
pub mod threats;
pub mod words;

use std::sync::{Arc, LazyLock};

use dlpi_model::{
    Declaration, FileId, Functional, Heads, Integers, Literal, Name, ObjectId, PlacedRule, SHOWN_TERM,
    Signature, SignatureKey, StatementId, Term,
};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::files::sources::Sources;
use crate::wording::nearest;
use constants::{Constants, Overrides};
use hierarchy::Hierarchy;
use predicates::{Predicate, Predicates};

pub struct Index {
    files: Vec<FileId>,
    members: FxHashSet<FileId>,
    pub hierarchy: Arc<Hierarchy>,
    pub(crate) constants: Constants,
    pub(crate) predicates: Predicates,
    /// The rules outside any object.
    loose: Vec<StatementId>,
    /// The `#input` and `#impossible` statements, in no order.
    pub(crate) about_inputs: Vec<PlacedRule>,
}

impl Index {
    /// With no rules yet.
    pub(crate) fn new(sources: &Sources, roots: &[FileId], overrides: &Overrides) -> Index {
        let files = sources.closure(roots);
        Index {
            members: files.iter().copied().collect(),
            hierarchy: Arc::new(Hierarchy::new(sources, &files)),
            constants: Constants::new(sources, &files, overrides),
            predicates: Predicates::default(),
            loose: Vec::new(),
            about_inputs: Vec::new(),
            files,
        }
    }

    pub(crate) fn add(&mut self, sources: &Sources, placed: &PlacedRule) {
        self.predicates.add(sources, placed);
        self.about_inputs.extend(placed.rule.describes_inputs().then(|| placed.clone()));
        self.loose.extend(
            (placed.object == ObjectId::TOP && self.loose.last() != Some(&placed.id)).then_some(placed.id),
        );
    }

    /// `names` are those of the predicates in the rules.
    pub(crate) fn remove(&mut self, rules: &FxHashSet<StatementId>, names: &FxHashSet<Name>) {
        names.iter().for_each(|name| self.predicates.remove(name, rules));
        self.loose.retain(|id| !rules.contains(id));
        self.about_inputs.retain(|it| !rules.contains(&it.id));
    }

    /// Reads the directives again, and returns the rules that mention a name whose value has changed.
    /// Nothing if any rule may have changed.
    pub(crate) fn renew_constants(&mut self, sources: &Sources) -> Option<Vec<StatementId>> {
        let new = Constants::new(sources, &self.files, &self.constants.overrides);
        if new.has_other_dialects(&self.constants) {
            return None;
        }
        let changed = new.differences(&self.constants);
        // A new bound also cuts arithmetic that names no constant.
        let is_bound_new = new.integers.maxint != self.constants.integers.maxint;
        self.constants = new;
        let files = self.files.iter().filter(|_| !changed.is_empty());
        let affected = files.flat_map(|&file| {
            let (source, is_cut) = (&sources[file], is_bound_new && sources[file].dialect().has_asp());
            let cut = source
                .slots()
                .iter()
                .copied()
                .take_while(move |_| is_cut)
                .filter(|slot| source.item(*slot).rules().iter().any(|it| it.is_unsettled));
            source.mentioning(&changed).chain(cut).map(move |slot| StatementId { file, slot })
        });
        Some(affected.unique().collect())
    }

    pub fn integers(&self) -> Integers {
        self.constants.integers
    }

    pub fn functional(&self) -> &Functional {
        &self.constants.functional
    }

    /// Whether a `#const` or a flag gives the name a value.
    pub fn is_constant(&self, name: &str) -> bool {
        self.constants.has_value(name)
    }

    /// Each after the files that it includes.
    pub fn files(&self) -> &[FileId] {
        &self.files
    }

    pub fn contains(&self, file: FileId) -> bool {
        self.members.contains(&file)
    }

    pub fn maxint(&self) -> Option<i32> {
        self.constants.integers.maxint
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
            .filter(|(name, _)| *name != SHOWN_TERM)
            .flat_map(|(name, predicates)| predicates.iter().map(move |predicate| (name, predicate)))
    }

    /// Those whose heads may be rivals. Only their checks ask which integers there are.
    pub(crate) fn contested_names(&self) -> impl Iterator<Item = &Name> {
        self.predicates().filter_map(|(name, predicate)| {
            let has_both_signs = [false, true].iter().all(|sign| !predicate.heads(*sign).all().is_empty());
            (has_both_signs || self.functional().governs((name, predicate.arity, false))).then_some(name)
        })
    }

    /// Whether a rule of any object has it in its head, with either sign, or `#defined` or `#input` names it.
    pub fn is_defined(&self, signature: &Signature) -> bool {
        self.predicate(&signature.name, signature.arity).is_some_and(|it| it.all_heads().next().is_some())
            || self.constants.defined.contains(signature)
            || self.declaration(signature.key()).is_some()
    }

    /// Nothing unless the predicate is an input.
    pub fn declaration(&self, (name, arity, negative): SignatureKey) -> Option<&Declaration> {
        (!negative && !self.about_inputs.is_empty()).then(|| self.predicate(name, arity)?.declaration())?
    }

    /// The first declaration of each input, in the order of the text.
    pub fn inputs(&self, sources: &Sources) -> Vec<(StatementId, &Declaration)> {
        let all = self.about_inputs.iter().filter_map(|it| Some((it.id, it.rule.declaration()?)));
        all.sorted_by_key(|it| sources.position(it.0)).unique_by(|it| it.1.signature()).collect()
    }

    /// What to say of a literal whose predicate no rule has.
    pub fn unknown_predicate(&self, literal: &Literal) -> Option<String> {
        let (name, arity) = (&literal.name, literal.arguments.len());
        self.predicate(name, arity).is_none().then(|| {
            let similar = || {
                nearest(name, self.predicates().map(|(name, _)| name))
                    .map(|it| format!("; did you mean `{it}`?"))
            };
            let help = self
                .namesakes(name)
                .first()
                .map(|other| format!("; it has `{name}/{}`", other.arity))
                .or_else(similar);
            format!("the knowledge base never mentions `{name}/{arity}`{}", help.unwrap_or_default())
        })
    }

    pub fn heads_of(&self, signature: &Signature) -> &Heads {
        static NONE: LazyLock<Heads> = LazyLock::new(Heads::default);
        self.predicate(&signature.name, signature.arity)
            .map_or(&NONE, |predicate| predicate.heads(signature.negative))
    }

    /// False only if no other rule outranks it and has one of its predicates.
    pub fn may_be_outranked(&self, placed: &PlacedRule) -> bool {
        let mut predicates =
            placed.rule.heads().iter().filter_map(|it| self.predicate(&it.name, it.arguments.len()));
        !self.hierarchy.is_leaf(placed.object) || predicates.any(Predicate::has_tiers)
    }

    /// The first of [`Index::rules`].
    pub fn rule(&self, sources: &Sources, id: StatementId) -> Option<PlacedRule> {
        self.rules(sources, id).next()
    }

    /// The rules or the query that a statement stands for.
    pub fn rules<'a>(
        &'a self,
        sources: &'a Sources,
        id: StatementId,
    ) -> impl Iterator<Item = PlacedRule> + use<'a> {
        self.placed(sources, id, self.hierarchy.object_of(sources, id))
    }

    fn placed<'a>(
        &'a self,
        sources: &'a Sources,
        id: StatementId,
        object: ObjectId,
    ) -> impl Iterator<Item = PlacedRule> + use<'a> {
        sources[id.file].item(id.slot).rules().iter().map(move |rule| PlacedRule {
            id,
            rule: self.constants.resolve(rule),
            object: if rule.describes_inputs() { ObjectId::TOP } else { object },
        })
    }

    /// How many rules and queries stand outside any object.
    pub fn loose_count(&self) -> usize {
        self.loose.len()
    }

    /// The object's own rules and queries, in order.
    pub fn rules_of<'a>(
        &'a self,
        sources: &'a Sources,
        object: ObjectId,
    ) -> impl Iterator<Item = PlacedRule> {
        let (own, loose) = match self.hierarchy.object(object) {
            Some(named) => (Some(named.id), Vec::new()),
            None => {
                (None, self.loose.iter().copied().sorted_by_cached_key(|id| sources.position(*id)).collect())
            }
        };
        let own = own.into_iter().flat_map(|StatementId { file, slot }| {
            sources[file].slots_of_object(slot).iter().map(move |&slot| StatementId { file, slot })
        });
        own.chain(loose)
            .flat_map(move |id| self.placed(sources, id, object))
            .filter(move |it| !it.rule.is_guard() && it.object == object)
    }
}
