//! An outcome tied to the text, in a way that outlives edits.

use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;

use dlpi_analysis::{KnowledgeBase, Sources};
use dlpi_engine::narration::narrator::Narrator;
use dlpi_engine::narration::phrase::Phrase;
use dlpi_engine::tasks::admission::giving;
use dlpi_model::{Program, Rule, StatementId};
use dlpi_solver::explain::RuleTrace;
use dlpi_solver::{Ending, Reason, SolveError};
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHasher};

use super::difference::Difference;
use super::outcome::Outcome;

const RULES_BLAMED: usize = 10;
const REASONS_KEPT: usize = 3;

/// A rule as it was. An edit may have put another in its place.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Citation {
    pub id: StatementId,
    pub hash: u64,
}

impl Citation {
    pub fn new(id: StatementId, rule: &Rule) -> Citation {
        Citation { id, hash: FxBuildHasher.hash_one(rule) }
    }

    /// The rules that are there now.
    pub fn now<'a>(
        sources: &'a Sources,
        kb: &'a KnowledgeBase,
        id: StatementId,
    ) -> impl Iterator<Item = Citation> {
        kb.contains(id.file)
            .then(|| kb.rules(sources, id))
            .into_iter()
            .flatten()
            .map(move |placed| Citation::new(id, &placed.rule))
    }

    pub fn find(self, sources: &Sources, kb: &KnowledgeBase) -> Option<StatementId> {
        Citation::now(sources, kb, self.id).contains(&self).then_some(self.id)
    }
}

/// Why there is no answer set, put into words while the text still matched.
#[derive(Debug)]
pub struct Account {
    /// The first of `total` rules to blame, each with its text.
    pub rules: Vec<(Citation, String)>,
    pub total: usize,
    pub reasons: Vec<Phrase>,
    /// Pairs of rules that contradict each other while neither is more specific.
    pub conflicts: Vec<[Citation; 2]>,
}

impl Account {
    pub fn new(outcome: &Outcome, narrator: &Narrator) -> Option<Account> {
        let blame = outcome.blame.get()?.as_ref()?;
        let cite = |index: &usize| {
            let member = narrator.program.as_written(narrator.program.rule(*index));
            Citation::new(member.id, member.rule)
        };
        let reasons = blame.reasons.iter().take(REASONS_KEPT);
        let conflicts = reasons.clone().filter_map(|reason| match reason {
            Reason::Unrelated { first, second } => Some([first, second].map(cite)),
            _ => None,
        });
        Some(Account {
            rules: blame
                .rules
                .iter()
                .take(RULES_BLAMED)
                .map(cite)
                .map(|it| (it, narrator.sources.quote(it.id)))
                .collect(),
            total: blame.rules.len(),
            reasons: reasons.map(|reason| narrator.reason_phrase(reason)).collect(),
            conflicts: conflicts.collect(),
        })
    }
}

/// Hashes by which what became of a rule is compared between objects.
#[derive(Debug, Clone, Copy)]
pub struct Likeness {
    /// Of what is overridden, and by what.
    pub overriding: u64,
    /// Of that, and of what still applies.
    pub whole: u64,
}

#[derive(Debug)]
pub struct Evaluated {
    pub outcome: Arc<Outcome>,
    /// The rules that the outcome names.
    rules: FxHashMap<usize, Citation>,
    pub difference: Option<Difference>,
    pub account: Option<Account>,
    /// The fact or the table that gives a row which an `#impossible` rules out.
    pub ruled_out: Option<Citation>,
    /// The object's program has changed since.
    pub is_out_of_date: bool,
}

impl Evaluated {
    pub fn new(outcome: Arc<Outcome>, program: &Program, difference: Option<Difference>) -> Evaluated {
        let named =
            outcome.traces().flat_map(|it| it.overridden.iter().flat_map(|it| &it.by).chain([&it.rule]));
        let named = named.copied().chain(outcome.ending.as_ref().err().and_then(SolveError::rule));
        let named = named.chain(outcome.bottleneck.as_ref().map(|it| it.rule));
        let members = named.filter_map(|index| program.member(index));
        let rules = members.map(|it| (it.index, Citation::new(it.id, program.as_written(it).rule))).collect();
        let ruled_out = outcome.ending.as_ref().err().and_then(|it| giving(program, it));
        let ruled_out = ruled_out.map(|it| Citation::new(it.id, program.as_written(it).rule));
        Evaluated { outcome, rules, difference, ruled_out, account: None, is_out_of_date: false }
    }

    /// It has no answer set, and what is to blame is still to be found or to be put into words.
    pub fn lacks_account(&self) -> bool {
        self.account.is_none() && self.outcome.blame.get().is_none_or(Option::is_some)
    }

    /// It has no answer set or no result, which a diagnostic may tell.
    pub fn is_marked(&self) -> bool {
        matches!(self.outcome.ending, Ok(Ending::NoAnswerSet) | Err(_))
    }

    pub fn citation(&self, index: usize) -> Citation {
        self.rules[&index]
    }

    pub fn likeness(&self, trace: &RuleTrace) -> Likeness {
        let (mut hasher, sets) = (FxHasher::default(), self.outcome.sets.len());
        (trace.overridden_count, self.outcome.is_complete()).hash(&mut hasher);
        for it in &trace.overridden {
            it.instance.heads().for_each(|head| head.hash(&mut hasher));
            it.by.iter().for_each(|rule| hasher.write_u64(self.citation(*rule).hash));
            (it.answer_sets < sets).then_some((it.answer_sets, sets)).hash(&mut hasher);
        }
        let overriding = hasher.finish();
        (trace.applying_count, trace.applying.iter().flat_map(|it| it.heads()).collect_vec())
            .hash(&mut hasher);
        Likeness { overriding, whole: hasher.finish() }
    }
}
