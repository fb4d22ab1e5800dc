//! A knowledge base: some files and all that they include, analysed together and kept in step with edits.

use std::ops::Deref;
use std::sync::{Arc, OnceLock};

use dlpi_model::{FileId, Integers, Layer, Name, ObjectId, PlacedRule, Slot, StatementId};
use itertools::Itertools;
use rustc_hash::FxHashSet;

use crate::diagnostics::checks::{dialect, doubtful_test, idle_test};
use crate::diagnostics::finding::{Candidate, Finding};
use crate::diagnostics::findings::Findings;
use crate::diagnostics::report::{Diagnostic, Report};
use crate::files::source::change::Change;
use crate::files::sources::{Location, Sources};
use crate::index::Index;
use crate::index::constants::Overrides;
use crate::index::hierarchy::Hierarchy;
use crate::index::predicates::names_in;
use crate::lower::item::Directive;
use crate::lower::remarks::syntax;
use crate::messages::code::{Code, Severity};

/// Inserting more rules than this one by one is slower than starting over.
const BULK_EDIT: usize = 1_000;

const ERRORS_BEHIND_INCLUDES: usize = 20;

pub struct KnowledgeBase {
    index: Index,
    findings: Findings,
    /// By object. Each is built on demand, and kept until an edit touches its object.
    layers: Vec<OnceLock<Arc<Layer>>>,
}

impl Deref for KnowledgeBase {
    type Target = Index;

    fn deref(&self) -> &Index {
        &self.index
    }
}

impl KnowledgeBase {
    pub fn new(sources: &Sources, roots: &[FileId], overrides: &Overrides) -> KnowledgeBase {
        let mut kb = KnowledgeBase::errors_only(sources, roots, overrides);
        let _span = tracing::info_span!("check").entered();
        kb.findings.check_all_names(sources, &kb.index);
        kb.findings.check_growth(&kb.index);
        kb.findings.check_values(sources, &kb.index);
        for &file in kb.index.files() {
            kb.findings.words.count_in(sources, file, sources[file].slots());
        }
        kb.findings.check_spelling(sources, &kb.index);
        kb
    }

    /// Only with the checks that give errors or [`KnowledgeBase::cautions`].
    pub fn for_evaluation(sources: &Sources, roots: &[FileId], overrides: &Overrides) -> KnowledgeBase {
        let mut kb = KnowledgeBase::errors_only(sources, roots, overrides);
        let _span = tracing::info_span!("check").entered();
        kb.findings.check_own_inputs(&kb.index);
        kb.findings.check_growth(&kb.index);
        kb.findings.check_values(sources, &kb.index);
        kb
    }

    /// Leaves out the checks that give no errors.
    pub fn errors_only(sources: &Sources, roots: &[FileId], overrides: &Overrides) -> KnowledgeBase {
        let _span = tracing::info_span!("index").entered();
        let index = Index::new(sources, roots, overrides);
        let layers = vec![OnceLock::new(); index.hierarchy.order.bottom_up().len()];
        let mut kb = KnowledgeBase { index, findings: Findings::default(), layers };
        for file in kb.files().iter().copied().sorted() {
            sources[file].slots().iter().for_each(|&slot| kb.add(sources, StatementId { file, slot }));
        }
        kb.findings.check_directives(sources, &kb.index);
        kb.findings.check_headers(&kb.index);
        kb.findings.check_aggregates(&kb.index);
        kb.findings.check_externals(&kb.index);
        kb.findings.check_supers(&kb.index);
        kb.findings.check_inputs(sources, &kb.index);
        kb
    }

    fn add(&mut self, sources: &Sources, id: StatementId) {
        let object = self.hierarchy.object_of(sources, id);
        for rule in sources[id.file].item(id.slot).rules() {
            let object = if rule.describes_inputs() { ObjectId::TOP } else { object };
            let placed = PlacedRule { id, rule: self.constants.resolve(rule), object };
            self.index.add(sources, &placed);
            self.findings.add(&placed, self.index.integers());
        }
    }

    /// What the checks of every predicate read, other than the bound on integers.
    fn conventions(&self) -> impl PartialEq + use<> {
        (
            Integers { maxint: None, ..self.integers() },
            self.functional().clone(),
            self.constants.defined.clone(),
        )
    }

    /// Follows an edit to one of its files, which includes the same files as before.
    /// Returns false if it must be built anew instead.
    pub(crate) fn update(&mut self, sources: &Sources, file: FileId, change: &Change) -> bool {
        let _span = tracing::info_span!("recheck").entered();
        let (id, conventions) = (|slot: Slot| StatementId { file, slot }, self.conventions());
        let maxint = self.maxint();
        let mut added = change.added.iter().copied().map(id).collect_vec();
        let mut removed = change.removed.iter().map(|(slot, rule)| (id(*slot), rule)).collect_vec();
        if change.in_directives {
            let Some(affected) = self.index.renew_constants(sources) else { return false };
            removed.extend(
                affected
                    .iter()
                    .flat_map(|it| sources[it.file].item(it.slot).rules().iter().map(|rule| (*it, rule))),
            );
            added = added.into_iter().chain(affected).unique().collect();
            self.findings.check_directives(sources, &self.index);
        }
        // The rules of an object that becomes a test, or the reverse, keep their header.
        let has_turned = |slot: &Slot| {
            self.hierarchy
                .opened_by(id(*slot))
                .is_some_and(|it| self.hierarchy.is_test(it) != sources[file].is_in_test(*slot))
        };
        if added.len() > BULK_EDIT || (change.in_headers && sources[file].headers().iter().any(has_turned)) {
            return false;
        }
        let ids = removed.iter().map(|(id, _)| *id).collect();
        let mut dirty: FxHashSet<Name> =
            removed.iter().flat_map(|(_, rule)| names_in(rule)).cloned().collect();
        self.index.remove(&ids, &dirty);
        self.findings.remove(&ids);
        let rearranged = if change.in_headers { self.renew_hierarchy(sources) } else { Vec::new() };
        added.iter().for_each(|id| self.add(sources, *id));
        let hierarchy = &self.index.hierarchy;
        let owners = change
            .owners
            .iter()
            .filter_map(|it| it.map_or(Some(ObjectId::TOP), |slot| hierarchy.opened_by(id(slot))));
        for object in owners.chain(added.iter().map(|id| hierarchy.object_of(sources, *id))) {
            self.layers[object.index()] = OnceLock::new();
        }

        let added = || added.iter().flat_map(|id| sources[id.file].item(id.slot).rules());
        if removed.iter().map(|(_, rule)| *rule).chain(added()).any(|rule| rule.describes_inputs()) {
            self.layers[ObjectId::TOP.index()] = OnceLock::new();
        }
        let mut changed = removed.iter().map(|(_, rule)| *rule).chain(added());
        if !rearranged.is_empty() || changed.any(|rule| rule.conditions().next().is_some()) {
            self.findings.check_aggregates(&self.index);
        }
        self.findings.check_growth(&self.index);
        self.findings.check_externals(&self.index);
        self.findings.check_supers(&self.index);
        self.findings.check_inputs(sources, &self.index);
        self.findings.check_values(sources, &self.index);
        self.findings.words.discount(file, &change.removed);
        self.findings.words.count_in(sources, file, &change.added);
        self.findings.check_spelling(sources, &self.index);

        let moved = rearranged
            .iter()
            .flat_map(|object| self.rules_of(sources, *object))
            .take(BULK_EDIT)
            .collect_vec();
        if moved.len() == BULK_EDIT || conventions != self.conventions() {
            self.findings.check_all_names(sources, &self.index);
        } else {
            let rules = added().chain(moved.iter().map(|placed| &placed.rule));
            dirty.extend(rules.flat_map(|rule| names_in(rule)).cloned());
            if maxint != self.maxint() {
                dirty.extend(self.contested_names().cloned());
            }
            self.findings.check_names(&self.index, dirty);
        }
        true
    }

    /// Returns the objects about whose rules the findings may no longer hold.
    fn renew_hierarchy(&mut self, sources: &Sources) -> Vec<ObjectId> {
        let new = Arc::new(Hierarchy::new(sources, self.files()));
        let layers = std::mem::replace(&mut self.layers, vec![OnceLock::new(); new.order.bottom_up().len()]);
        let old = std::mem::replace(&mut self.index.hierarchy, new);
        let successors = self.hierarchy.successors_of(&old);
        for (layer, successor) in layers.into_iter().zip(&successors) {
            if let Some(object) = successor {
                self.layers[object.index()] = layer;
            }
        }
        let renumber = |object: &mut ObjectId| {
            *object = successors[object.index()].expect("an object's rules go with it")
        };
        if successors.iter().zip(0..).any(|(now, then)| now.is_some_and(|now| now.index() != then)) {
            self.index.predicates.renumber(renumber);
        } else if self.hierarchy.order.bottom_up() != old.order.bottom_up() {
            self.index.predicates.drop_indexes();
        }
        self.findings.renumber(renumber);
        self.findings.check_headers(&self.index);
        self.hierarchy
            .rearranged_since(&old, &successors, |object| self.rules_of(sources, object).next().is_some())
    }

    pub(crate) fn layer(&self, sources: &Sources, object: ObjectId) -> &Arc<Layer> {
        self.layers[object.index()]
            .get_or_init(|| Arc::new(self.rules_of(sources, object).map(|it| (it.id, it.rule)).collect()))
    }

    /// At most `limit` diagnostics of all its files, of severity `least` or worse.
    pub fn report(&self, sources: &Sources, least: Severity, limit: usize) -> Report {
        self.report_on(sources, |_| true, least, limit)
    }

    /// The same for some of its files.
    pub fn report_on(
        &self,
        sources: &Sources,
        is_wanted: impl Fn(FileId) -> bool,
        least: Severity,
        limit: usize,
    ) -> Report {
        let mut candidates = self.candidates(sources, None);
        candidates.retain(|it| it.finding.classify().1 <= least && is_wanted(it.location.file));
        Report::new(sources, candidates, limit)
    }

    /// The warnings about rules that, without a word, would make a result look right or never come.
    pub fn cautions(&self, sources: &Sources, limit: usize) -> Report {
        let mut candidates = self.candidates(sources, None);
        candidates.retain(|candidate| match candidate.finding.classify() {
            (Code::DoubtfulTable, _) => true,
            (
                Code::OverridesOwnInput
                | Code::DoubtfulGuard
                | Code::ImpossibleValue
                | Code::EndlessRecursion
                | Code::DateAsArithmetic
                | Code::MismatchedKinds,
                severity,
            ) => severity == Severity::Warning,
            _ => false,
        });
        Report::new(sources, candidates, limit)
    }

    /// The notes on what the scenario of a test states.
    pub fn scenario_notes(&self, sources: &Sources, test: ObjectId, limit: usize) -> Report {
        let found = doubtful_test::check(sources, self, test)
            .into_iter()
            .filter(|it| !sources.allows(it.id, Code::DoubtfulTest));
        let candidates = found.map(|it| Candidate {
            index: self,
            location: sources.locate(it.id, it.span),
            statement: Some(it.id),
            finding: it.finding,
        });
        Report::new(sources, candidates.collect(), limit)
    }

    /// For each `#include` of a file that leads to errors, the first of them, moved to that line.
    pub fn errors_behind_includes(&self, sources: &Sources, file: FileId) -> Vec<Diagnostic> {
        let source = &sources[file];
        if source.includes().is_empty() {
            return Vec::new();
        }
        let mut candidates = self.candidates(sources, None);
        candidates.retain(|it| it.location.file != file && it.finding.classify().1 == Severity::Error);
        let mut errors = Report::new(sources, candidates, ERRORS_BEHIND_INCLUDES).diagnostics;
        let mut moved = Vec::new();
        for (slot, directive, span) in source.directives() {
            let Directive::Include(path) = directive else { continue };
            let Some(target) = source.include_target(path).filter(|_| !errors.is_empty()) else { continue };
            let reached = sources.closure(&[target]);
            let found = errors.extract_if(.., |it| reached.contains(&it.location.file)).collect_vec();
            moved.extend(found.first().map(|first| {
                let message = format!("{}: {}", sources.file_and_line(first.location), first.message);
                let related = found.iter().map(|it| (it.location, it.message.clone())).collect();
                let location = sources.locate(StatementId { file, slot }, span);
                Diagnostic::evaluated(first.code, Severity::Error, location, message, related)
            }));
        }
        moved
    }

    /// What is found in one file, or in all.
    pub(crate) fn candidates<'a>(&'a self, sources: &'a Sources, only: Option<FileId>) -> Vec<Candidate<'a>> {
        let (index, files) = (&self.index, if only.is_some() { only.as_slice() } else { self.files() });
        let shared = self.findings.all().filter(|found| only.is_none_or(|file| file == found.id.file));
        let local = files.iter().flat_map(|&file| {
            sources[file].remarks.iter().flat_map(move |(&slot, all)| {
                let standing = all.iter().filter(move |it| {
                    it.stands(index) && it.if_in_test.is_none_or(|it| it == sources[file].is_in_test(slot))
                });
                standing.map(move |it| (StatementId { file, slot }, it.span, it.clone() as Arc<dyn Finding>))
            })
        });
        let tests = self.hierarchy.tests().filter(|it| {
            only.is_none_or(|file| self.hierarchy.object(*it).is_some_and(|it| it.id.file == file))
        });
        let tests = tests.collect_vec();
        let unread = tests.iter().flat_map(|test| doubtful_test::check(sources, index, *test));
        let misspelt: FxHashSet<_> =
            self.findings.misspellings().iter().map(|it| (it.id, it.span.0)).collect();
        let unread = unread.filter(|it| !misspelt.contains(&(it.id, it.span.0)));
        let local = local.chain(unread.map(|it| (it.id, it.span, it.finding)));
        let idle = tests.iter().flat_map(|test| idle_test::check(sources, index, *test));
        let local = local.chain(idle.map(|(id, it)| (id, it.span, Arc::new(it) as Arc<dyn Finding>)));
        let lacks_rules = self.findings.lacks_rules();
        let found = shared.map(|found| (found.id, found.span, found.finding.clone())).chain(local);
        let found = found.filter(|(id, _, finding)| match finding.classify() {
            (Code::UndefinedPredicate | Code::ArityMismatch | Code::DoubtfulTest, _) if lacks_rules => false,
            (code, severity) => severity == Severity::Error || !sources.allows(*id, code),
        });
        let found = found.map(|(id, span, finding)| Candidate {
            index,
            location: sources.locate(id, span),
            statement: Some(id),
            finding,
        });
        let syntax = files.iter().flat_map(|&file| {
            sources[file].syntax_errors().into_iter().map(move |error| Candidate {
                index,
                location: Location { file, range: error.range },
                statement: None,
                finding: Arc::new(syntax::from_parser(error)),
            })
        });
        let mut all = found.chain(syntax).collect();
        dialect::collapse(&mut all);
        all
    }
}
