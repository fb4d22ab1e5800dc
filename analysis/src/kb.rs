//! A knowledge base: some files and all that they include, analysed together.

use std::borrow::Cow;
use std::sync::LazyLock;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::checks;
use crate::constants::Constants;
use crate::diagnostic::{Code, Diagnostic, Report, Severity};
use crate::finding::{Finding, Found};
use crate::heads::Heads;
use crate::hierarchy::Hierarchy;
use crate::index::{Index, Predicate, names_in};
use crate::message::{Candidate, Writer};
use crate::model::{Literal, Name, Signature, Term};
use crate::order::ObjectId;
use crate::program::PlacedRule;
use crate::source::{Change, Reach, SourceFile};
use crate::sources::{FileId, Location, Sources, StatementId};

/// Inserting more rules than this one by one is slower than starting over.
const BULK_EDIT: usize = 1_000;

pub struct KnowledgeBase {
    files: Vec<FileId>,
    members: FxHashSet<FileId>,
    pub hierarchy: Hierarchy,
    constants: Constants,
    index: Index,
    /// The rules outside any object.
    loose: Vec<StatementId>,
    /// The rules with a head and an aggregate.
    aggregating: Vec<PlacedRule>,
    aggregate_findings: Vec<Found>,
    /// The rules that make larger values, with nothing in them to stop it.
    growing: Vec<PlacedRule>,
    growth_findings: Vec<Found>,
    findings_by_name: FxHashMap<Name, Vec<Found>>,
}

impl KnowledgeBase {
    /// `maxint` overrides any `#maxint` in the files.
    pub fn new(sources: &Sources, roots: &[FileId], maxint: Option<i32>) -> KnowledgeBase {
        let mut kb = KnowledgeBase::errors_only(sources, roots, maxint);
        kb.check_all();
        kb.growth_findings = checks::endless_recursion(&kb, &kb.growing);
        kb
    }

    /// Leaves out the checks that give no errors, for a caller that only evaluates.
    pub fn errors_only(sources: &Sources, roots: &[FileId], maxint: Option<i32>) -> KnowledgeBase {
        let files = sources.closure(roots);
        let mut kb = KnowledgeBase {
            members: files.iter().copied().collect(),
            hierarchy: Hierarchy::new(sources, &files),
            constants: Constants::new(sources, &files, maxint),
            index: Index::default(),
            loose: Vec::new(),
            aggregating: Vec::new(),
            aggregate_findings: Vec::new(),
            growing: Vec::new(),
            growth_findings: Vec::new(),
            findings_by_name: FxHashMap::default(),
            files,
        };
        for file in kb.files.iter().copied().sorted() {
            sources[file].slots().iter().for_each(|&slot| kb.add(sources, StatementId { file, slot }));
        }
        kb.check_aggregates();
        kb
    }

    fn add(&mut self, sources: &Sources, id: StatementId) {
        let Some(placed) = self.rule(sources, id) else { return };
        self.index.add(sources, &placed);
        if placed.object == ObjectId::TOP {
            self.loose.push(id);
        }
        self.growing.extend(checks::may_grow(&placed).then(|| placed.clone()));
        if !placed.rule.head.is_empty() && !placed.rule.broken && placed.rule.aggregates().next().is_some() {
            self.aggregating.push(placed);
        }
    }

    /// Follows an edit to one of its files. Returns false if it must be built anew instead.
    pub(crate) fn update(&mut self, sources: &Sources, file: FileId, change: &Change) -> bool {
        if change.reach == Reach::Everything || change.added.len() > BULK_EDIT {
            return false;
        }
        let removed: FxHashSet<StatementId> =
            change.removed.iter().map(|&(slot, _)| StatementId { file, slot }).collect();
        let mut dirty: FxHashSet<Name> =
            change.removed.iter().flat_map(|(_, rule)| names_in(rule)).cloned().collect();
        dirty.iter().for_each(|name| self.index.remove(name, &removed));
        self.loose.retain(|id| !removed.contains(id));
        self.aggregating.retain(|placed| !removed.contains(&placed.id));
        self.growing.retain(|placed| !removed.contains(&placed.id));
        let is_rearranged = change.reach == Reach::Headers && !self.renew_hierarchy(sources);
        change.added.iter().for_each(|&slot| self.add(sources, StatementId { file, slot }));

        let added = || change.added.iter().filter_map(|slot| sources[file].rule(*slot));
        let mut changed = change.removed.iter().map(|(_, rule)| rule).chain(added());
        if is_rearranged || changed.any(|rule| !rule.body.is_empty()) {
            self.check_aggregates();
        }
        self.growth_findings = checks::endless_recursion(self, &self.growing);
        if is_rearranged {
            self.check_all();
        } else {
            dirty.extend(added().flat_map(|rule| names_in(rule)).cloned());
            self.check_names(dirty);
        }
        true
    }

    /// Returns whether the findings about rules still hold.
    fn renew_hierarchy(&mut self, sources: &Sources) -> bool {
        let old = std::mem::replace(&mut self.hierarchy, Hierarchy::new(sources, &self.files));
        let successors = self.hierarchy.successors_of(&old);
        let renumber = |object: &mut ObjectId| {
            *object = successors[object.index()].expect("an object's rules go with it")
        };
        self.index.renumber(renumber);
        self.aggregating.iter_mut().chain(&mut self.growing).for_each(|placed| renumber(&mut placed.object));
        self.hierarchy
            .relates_like(&old, &successors, |object| self.rules_of(sources, object).next().is_some())
    }

    fn check_aggregates(&mut self) {
        self.aggregate_findings = checks::recursive_aggregates(self, &self.aggregating);
    }

    fn check_all(&mut self) {
        let checked =
            self.index.by_name.iter().map(|(name, predicates)| (name, checks::check_name(self, predicates)));
        self.findings_by_name = checked
            .filter(|(_, found)| !found.is_empty())
            .map(|(name, found)| (name.clone(), found))
            .collect();
    }

    fn check_names(&mut self, mut names: FxHashSet<Name>) {
        // A disjunctive rule is filed under its first head literal, but depends on all of them.
        let heads = names.iter().flat_map(|name| self.namesakes(name)).flat_map(Predicate::all_heads);
        let filed_elsewhere =
            heads.filter(|head| head.index > 0).map(|head| head.placed.rule.head[0].name.clone());
        names.extend(filed_elsewhere.collect_vec());
        for name in names {
            match checks::check_name(self, self.namesakes(&name)) {
                found if found.is_empty() => self.findings_by_name.remove(&name),
                found => self.findings_by_name.insert(name, found),
            };
        }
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
        self.index.by_name.get(name).map_or(&[], Vec::as_slice)
    }

    pub fn predicate(&self, name: &str, arity: usize) -> Option<&Predicate> {
        self.index.get(name, arity)
    }

    pub fn predicates(&self) -> impl Iterator<Item = (&Name, &Predicate)> {
        self.index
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

    /// Reads one literal as a user typed it, with the knowledge base's constants resolved.
    pub fn parse_literal(&self, text: &str) -> Option<Literal> {
        let file = SourceFile::new(Default::default(), format!("{}.", text.trim().trim_end_matches('.')));
        let rule = file.slots().iter().exactly_one().ok().and_then(|slot| file.rule(*slot))?;
        let mut findings = file.findings.values().flatten();
        let is_sound =
            findings.all(|(_, it)| matches!(it, Finding::UnsafeVariable { .. } | Finding::NeedsMaxInt(_)));
        let literal = rule.head.iter().exactly_one().ok().filter(|_| is_sound && rule.body.is_empty())?;
        file.parse().errors().is_empty().then(|| literal.map_terms(&|term| self.constants.resolve_term(term)))
    }

    /// An object that the header `child` may have meant by `parent`, and that makes no cycle.
    pub fn parent_suggestion(&self, sources: &Sources, child: StatementId, parent: &str) -> Option<&Name> {
        let child = self.hierarchy.object_of(sources, child);
        self.hierarchy.nearest_name(parent, |object| !self.hierarchy.order.is_at_or_below(object, child))
    }

    /// At most `limit` diagnostics of all its files, of severity `least` or worse.
    pub fn report(&self, sources: &Sources, least: Severity, limit: usize) -> Report {
        let mut candidates = self.candidates(sources, None);
        candidates.retain(|candidate| candidate.finding.classify().1 <= least);
        report(sources, candidates, limit)
    }

    /// A knowledge base with an error cannot be evaluated.
    pub fn first_error(&self, sources: &Sources) -> Option<Diagnostic> {
        self.report(sources, Severity::Error, 1).diagnostics.pop()
    }

    /// What is found in one file, or in all.
    pub(crate) fn candidates<'a>(&'a self, sources: &'a Sources, only: Option<FileId>) -> Vec<Candidate<'a>> {
        let files = if only.is_some() { only.as_slice() } else { &self.files };
        let structural = || self.hierarchy.findings.iter().chain(&self.constants.findings);
        let shared = structural()
            .chain(&self.aggregate_findings)
            .chain(&self.growth_findings)
            .chain(self.findings_by_name.values().flatten());
        let shared = shared.filter(|found| only.is_none_or(|file| file == found.id.file));
        let local = files.iter().flat_map(|&file| {
            let by_slot = sources[file].findings.iter();
            by_slot.flat_map(move |(&slot, all)| {
                all.iter().map(move |(span, it)| (StatementId { file, slot }, *span, it))
            })
        });
        // With a parent or a file missing, so are the rules that they would bring.
        let incomplete = structural().any(|found| {
            matches!(
                found.finding.classify().0,
                Code::UndefinedParent | Code::UnresolvedInclude | Code::HierarchyCycle
            )
        });
        let stands = |id: StatementId, finding: &Finding| match (finding, finding.classify()) {
            (Finding::NeedsMaxInt(_), _) => self.maxint().is_none(),
            (Finding::NotAnInteger(term), _) => self.constants.resolve_term(term).as_int().is_none(),
            (Finding::UndefinedPredicate | Finding::ArityMismatch { .. }, _) if incomplete => false,
            (_, (code, severity)) => severity == Severity::Error || !sources.allows(id, code),
        };
        let found = shared.map(|found| (found.id, found.span, &found.finding)).chain(local);
        let found =
            found.filter(|(id, _, finding)| stands(*id, finding)).map(|(id, span, finding)| Candidate {
                kb: self,
                location: sources.locate(id, span),
                statement: Some(id),
                finding: Cow::Borrowed(finding),
            });
        let syntax = files.iter().flat_map(|&file| {
            sources[file].parse().errors().into_iter().map(move |error| Candidate {
                kb: self,
                location: Location { file, range: error.range },
                statement: None,
                finding: Cow::Owned(Finding::Syntax(Box::new(error))),
            })
        });
        found.chain(syntax).collect()
    }
}

pub(crate) fn report(sources: &Sources, mut candidates: Vec<Candidate>, limit: usize) -> Report {
    let place = |it: &Candidate| {
        (it.location.file, it.location.range.start(), it.location.range.end(), it.finding.classify().0)
    };
    let omitted = candidates.len().saturating_sub(limit);
    if omitted > 0 {
        candidates.select_nth_unstable_by_key(limit, |it| (it.finding.classify().1, place(it)));
        candidates.truncate(limit);
    }
    candidates.sort_by_key(place);
    let mut writer = Writer::new(sources);
    let mut diagnostics = candidates.into_iter().map(|candidate| writer.diagnostic(candidate)).collect_vec();
    for tied in
        diagnostics.chunk_by_mut(|left, right| (left.location, left.code) == (right.location, right.code))
    {
        tied.sort_by(|left, right| left.message.cmp(&right.message));
    }
    Report { diagnostics, omitted }
}
