//! Runs the checks. They are grouped by what they read, so that an edit repeats few of them.

use dlpi_host::parallel;
use dlpi_model::{Condition, Integers, Name, ObjectId, PlacedRule, StatementId};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::checks::{
    bad_declaration, bad_input, doubtful_table, duplicate_object, endless_recursion, hierarchy_cycle,
    impossible_value, likely_misspelling, mismatched_kinds, overridden_by_final, overrides_own_input,
    redundant_parent, undefined_parent, undefined_predicate, unoverridable_partial, unoverridable_strict,
    unreadable_super, unresolved_conflict, unresolved_include, unsupported, unsupported_external,
};
use super::finding::Found;
use crate::files::sources::Sources;
use crate::index::Index;
use crate::index::predicates::Predicate;
use crate::index::words::Words;
use crate::lower::remarks::failing_operation;
use crate::messages::code::Code;
use crate::messages::remark::Remark;

/// Fewer are checked sooner than a thread is started.
const NAMES_PER_THREAD: usize = 2_000;

/// What has come of checking the predicates of one name.
#[derive(Default)]
struct OfName {
    found: Vec<Found>,
    /// The other predicates on whose rules that depends.
    consulted: Vec<Name>,
}

impl OfName {
    fn is_empty(&self) -> bool {
        self.found.is_empty() && self.consulted.is_empty()
    }
}

/// What the checks that compare statements have found.
#[derive(Default)]
pub(crate) struct Findings {
    in_directives: Vec<Found>,
    in_headers: Vec<Found>,
    by_name: FxHashMap<Name, OfName>,
    /// The rules with a head and an aggregate.
    aggregating: Vec<PlacedRule>,
    in_aggregates: Vec<Found>,
    /// The rules that make larger values, with nothing in them to stop it.
    growing: Vec<PlacedRule>,
    in_growth: Vec<Found>,
    /// The rules with a comparison.
    comparing: Vec<PlacedRule>,
    /// The rules with an operation that fails on what is written out.
    failing: Vec<PlacedRule>,
    in_kinds: Vec<Found>,
    in_uses_of_tables: Vec<Found>,
    /// The rules for an `#external`.
    externals: Vec<PlacedRule>,
    in_externals: Vec<Found>,
    /// The rules with a `#super`.
    inheriting: Vec<PlacedRule>,
    in_supers: Vec<Found>,
    in_inputs: Vec<Found>,
    checked_tables: bad_input::CheckedTables,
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
            &self.in_kinds,
            &self.in_uses_of_tables,
            &self.in_externals,
            &self.in_supers,
            &self.in_inputs,
            &self.in_spelling,
            &self.in_declarations,
        ];
        lists.into_iter().chain(self.by_name.values().map(|it| &it.found)).flatten()
    }

    pub fn misspellings(&self) -> &[Found] {
        &self.in_spelling
    }

    /// With a parent or a file missing, so are the rules that they would bring.
    pub fn lacks_rules(&self) -> bool {
        let mut codes =
            self.in_headers.iter().chain(&self.in_directives).map(|found| found.finding.classify().0);
        codes.any(|code| {
            matches!(code, Code::UndefinedParent | Code::UnresolvedInclude | Code::HierarchyCycle)
        })
    }

    pub fn add(&mut self, placed: &PlacedRule, integers: Integers) {
        let rule = &placed.rule;
        let aggregates = !rule.heads().is_empty()
            && !rule.broken
            && rule.aggregates().any(|it| unsupported::forbids_recursion(it.1));
        self.aggregating.extend(aggregates.then(|| placed.clone()));
        self.growing.extend(endless_recursion::may_grow(placed).then(|| placed.clone()));
        self.comparing.extend(mismatched_kinds::compares(rule).then(|| placed.clone()));
        let computes = !rule.broken && rule.conditions().flat_map(Condition::leaves).any(|it| it.is_exact);
        self.failing.extend(
            (computes && !failing_operation::possible(rule, integers).is_empty()).then(|| placed.clone()),
        );
        self.externals.extend(rule.external.map(|_| placed.clone()));
        self.inheriting.extend(rule.super_literals().next().filter(|_| !rule.broken).map(|_| placed.clone()));
    }

    fn rule_lists(&mut self) -> [&mut Vec<PlacedRule>; 6] {
        [
            &mut self.aggregating,
            &mut self.failing,
            &mut self.growing,
            &mut self.comparing,
            &mut self.externals,
            &mut self.inheriting,
        ]
    }

    pub fn remove(&mut self, rules: &FxHashSet<StatementId>) {
        self.rule_lists().into_iter().for_each(|list| list.retain(|placed| !rules.contains(&placed.id)));
    }

    pub fn renumber(&mut self, renumber: impl Fn(&mut ObjectId)) {
        self.rule_lists().into_iter().flatten().for_each(|placed| renumber(&mut placed.object));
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

    pub fn check_externals(&mut self, index: &Index) {
        self.in_externals = unsupported_external::check(index, &self.externals);
    }

    pub fn check_supers(&mut self, index: &Index) {
        self.in_supers = unreadable_super::check(index, &self.inheriting);
    }

    pub fn check_inputs(&mut self, sources: &Sources, index: &Index) {
        self.in_inputs = bad_declaration::check(sources, index);
        self.in_inputs.extend(bad_input::check(sources, index, &mut self.checked_tables));
        self.in_inputs.extend(impossible_value::check(sources, index));
    }

    /// The checks that follow values to where they come from.
    pub fn check_values(&mut self, sources: &Sources, index: &Index) {
        self.in_uses_of_tables = doubtful_table::check(sources, index);
        self.in_kinds = mismatched_kinds::check(sources, index, &self.comparing);
        for placed in &self.failing {
            let remarks = failing_operation::possible(&placed.rule, index.integers());
            self.in_kinds.extend(remarks.into_iter().map(|it| Found::new(placed.id, it.span, it)));
        }
        let explained: FxHashSet<_> = self.in_uses_of_tables.iter().map(|it| (it.id, it.span.0)).collect();
        // What is wrong with a guard is said at the guard.
        self.in_kinds.retain(|it| !it.span.is_elsewhere() && !explained.contains(&(it.id, it.span.0)));
        self.in_uses_of_tables.retain(|it| !it.span.is_elsewhere());
    }

    /// Of the checks by name, the one that a caller who only evaluates shows.
    pub fn check_own_inputs(&mut self, index: &Index) {
        for signature in index.functional().declared() {
            let found = &mut self.by_name.entry(signature.name.clone()).or_default().found;
            let predicate = index.predicate(&signature.name, signature.arity);
            predicate.into_iter().for_each(|it| overrides_own_input::check(index, it, found));
        }
    }

    pub fn check_spelling(&mut self, sources: &Sources, index: &Index) {
        self.in_spelling = likely_misspelling::check(sources, index, &self.words);
        self.in_declarations = undefined_predicate::in_declarations(index);
    }

    pub fn check_all_names(&mut self, sources: &Sources, index: &Index) {
        let names = index.predicates.by_name.iter().collect_vec();
        let check = |part: &[(&Name, &Vec<Predicate>)]| {
            let checked =
                part.iter().map(|(name, predicates)| (*name, check_namesakes(index, name, predicates)));
            checked
                .filter(|(_, found)| !found.is_empty())
                .map(|(name, found)| (name.clone(), found))
                .collect_vec()
        };
        let (parts, threads) =
            (names.chunks(NAMES_PER_THREAD / 4).collect_vec(), names.len() / NAMES_PER_THREAD);
        self.by_name = parallel::map(&sources.host, &parts, threads, || (), |(), part| check(part))
            .into_iter()
            .flatten()
            .collect();
    }

    pub fn check_names(&mut self, index: &Index, mut names: FxHashSet<Name>) {
        let reliant =
            self.by_name.iter().filter(|(_, it)| it.consulted.iter().any(|name| names.contains(name)));
        names.extend(reliant.map(|(name, _)| name.clone()).collect_vec());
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

fn check_namesakes(index: &Index, name: &Name, predicates: &[Predicate]) -> OfName {
    let OfName { mut found, mut consulted } = OfName::default();
    for predicate in predicates {
        undefined_predicate::check(index, name, predicate, predicates, &mut found);
        unoverridable_strict::check(index, predicate, &mut found, &mut consulted);
        unoverridable_partial::check(index, predicate, &mut found);
        unresolved_conflict::check(index, predicate, &mut found);
        overrides_own_input::check(index, predicate, &mut found);
        overridden_by_final::check(index, predicate, &mut found);
    }
    OfName { found, consulted }
}

fn valueless_constants(index: &Index) -> impl Iterator<Item = Found> {
    index
        .constants
        .valueless
        .iter()
        .map(|(id, span, cause)| Found::new(*id, *span, Remark::new(*span, Code::Syntax, cause)))
}
