//! A file for each diagnostic, with its check, its message and its fix.
//!
//! Here the checks are grouped by what they read, so that an edit repeats few of them.

pub mod code;
pub mod finding;
pub mod remark;
pub mod report;

mod arity_mismatch;
pub mod dialect;
mod duplicate_object;
mod endless_recursion;
mod hierarchy_cycle;
pub mod idle_test;
mod likely_misspelling;
pub mod missing_maxint;
mod overrides_own_input;
mod redundant_parent;
pub mod singleton_variable;
pub mod syntax;
mod undefined_parent;
mod undefined_predicate;
mod unoverridable_partial;
mod unoverridable_strict;
mod unresolved_conflict;
mod unresolved_include;
pub mod unsafe_variable;
mod unsupported;

use std::panic::resume_unwind;
use std::thread;

use dlpi_model::{Name, ObjectId, PlacedRule, StatementId};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::files::sources::Sources;
use crate::index::Index;
use crate::index::predicates::Predicate;
use crate::index::words::Words;
use finding::Found;

/// Fewer are checked sooner than a thread is started.
const NAMES_PER_THREAD: usize = 2_000;

/// What the checks that compare statements have found.
#[derive(Default)]
pub(crate) struct Findings {
    in_directives: Vec<Found>,
    in_headers: Vec<Found>,
    by_name: FxHashMap<Name, Vec<Found>>,
    /// The rules with a head and an aggregate.
    aggregating: Vec<PlacedRule>,
    in_aggregates: Vec<Found>,
    /// The rules that make larger values, with nothing in them to stop it.
    growing: Vec<PlacedRule>,
    in_growth: Vec<Found>,
    pub words: Words,
    in_spelling: Vec<Found>,
    in_declarations: Vec<Found>,
}

impl Findings {
    pub fn all(&self) -> impl Iterator<Item = &Found> {
        let lists = [
            &self.in_headers,
            &self.in_directives,
            &self.in_aggregates,
            &self.in_growth,
            &self.in_spelling,
            &self.in_declarations,
        ];
        lists.into_iter().chain(self.by_name.values()).flatten()
    }

    /// With a parent or a file missing, so are the rules that they would bring.
    pub fn lacks_rules(&self) -> bool {
        use code::Code::*;
        let mut codes =
            self.in_headers.iter().chain(&self.in_directives).map(|found| found.finding.classify().0);
        codes.any(|code| matches!(code, UndefinedParent | UnresolvedInclude | HierarchyCycle))
    }

    pub fn add(&mut self, placed: &PlacedRule) {
        let rule = &placed.rule;
        let aggregates = !rule.heads().is_empty()
            && !rule.broken
            && rule.aggregates().any(|it| unsupported::forbids_recursion(it.1));
        self.aggregating.extend(aggregates.then(|| placed.clone()));
        self.growing.extend(endless_recursion::may_grow(placed).then(|| placed.clone()));
    }

    pub fn remove(&mut self, rules: &FxHashSet<StatementId>) {
        self.aggregating.retain(|placed| !rules.contains(&placed.id));
        self.growing.retain(|placed| !rules.contains(&placed.id));
    }

    pub fn renumber(&mut self, renumber: impl Fn(&mut ObjectId)) {
        self.aggregating.iter_mut().chain(&mut self.growing).for_each(|placed| renumber(&mut placed.object));
    }

    pub fn check_directives(&mut self, sources: &Sources, index: &Index) {
        self.in_directives = unresolved_include::check(sources, index)
            .chain(unsupported::redefinitions(index))
            .chain(valueless_constants(index))
            .collect();
    }

    pub fn check_headers(&mut self, index: &Index) {
        let hierarchy = &index.hierarchy;
        self.in_headers = (duplicate_object::check(hierarchy))
            .chain(undefined_parent::check(hierarchy))
            .chain(hierarchy_cycle::check(hierarchy))
            .chain(redundant_parent::check(hierarchy))
            .chain(unsupported::tangled_hierarchy(hierarchy))
            .collect();
    }

    pub fn check_aggregates(&mut self, index: &Index) {
        self.in_aggregates = unsupported::recursive_aggregates(index, &self.aggregating);
    }

    pub fn check_growth(&mut self, index: &Index) {
        self.in_growth = endless_recursion::check(index, &self.growing);
    }

    pub fn check_spelling(&mut self, sources: &Sources, index: &Index) {
        self.in_spelling = likely_misspelling::check(sources, index, &self.words);
        self.in_declarations = undefined_predicate::in_declarations(index);
    }

    pub fn check_all_names(&mut self, index: &Index) {
        let names = index.predicates.by_name.iter().collect_vec();
        let check = |part: &[(&Name, &Vec<Predicate>)]| {
            let checked =
                part.iter().map(|(name, predicates)| (*name, check_namesakes(index, name, predicates)));
            checked
                .filter(|(_, found)| !found.is_empty())
                .map(|(name, found)| (name.clone(), found))
                .collect_vec()
        };
        let cores = || thread::available_parallelism().map_or(1, usize::from);
        let threads =
            if names.len() > NAMES_PER_THREAD { cores().min(names.len() / NAMES_PER_THREAD) } else { 1 };
        let mut parts = names.chunks(names.len() / threads + 1);
        self.by_name = thread::scope(|scope| {
            let own = parts.next().unwrap_or_default();
            let others = parts.map(|part| scope.spawn(|| check(part))).collect_vec();
            let others =
                others.into_iter().flat_map(|it| it.join().unwrap_or_else(|panic| resume_unwind(panic)));
            check(own).into_iter().chain(others).collect()
        });
    }

    pub fn check_names(&mut self, index: &Index, mut names: FxHashSet<Name>) {
        // A disjunctive rule is filed under its first head literal, but depends on all of them.
        let heads = names.iter().flat_map(|name| index.namesakes(name)).flat_map(Predicate::all_heads);
        let filed_elsewhere =
            heads.filter(|head| head.index > 0).map(|head| head.placed.rule.heads()[0].name.clone());
        names.extend(filed_elsewhere.collect_vec());
        for name in names {
            match check_namesakes(index, &name, index.namesakes(&name)) {
                found if found.is_empty() => self.by_name.remove(&name),
                found => self.by_name.insert(name, found),
            };
        }
    }
}

fn check_namesakes(index: &Index, name: &Name, predicates: &[Predicate]) -> Vec<Found> {
    let mut found = Vec::new();
    for predicate in predicates {
        undefined_predicate::check(index, name, predicate, predicates, &mut found);
        unoverridable_strict::check(index, predicate, &mut found);
        unoverridable_partial::check(index, predicate, &mut found);
        unresolved_conflict::check(index, predicate, &mut found);
        overrides_own_input::check(index, predicate, &mut found);
    }
    found
}

fn valueless_constants(index: &Index) -> impl Iterator<Item = Found> {
    index.constants.valueless.iter().map(|(id, span, cause)| {
        Found::new(*id, *span, remark::Remark::new(*span, code::Code::Syntax, *cause))
    })
}
