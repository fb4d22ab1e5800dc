//! The latest verdict of each test. A test is known by its name, so that a verdict outlives edits and reloading.

use std::hash::BuildHasher;
use std::sync::Arc;
use std::time::Duration;

use dlpi_analysis::{BaseId, KnowledgeBase, Project, Sources};
use dlpi_engine::tasks::test::doubt::Doubt;
use dlpi_engine::tasks::test::failure::CaseOfTest;
use dlpi_engine::tasks::test::trial::{TestResult, TestStatus};
use dlpi_model::{FileId, Name, StatementId};
use dlpi_solver::Assurance;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct TestKey {
    pub file: FileId,
    name: Name,
    /// Tests before it in the file that have the same name.
    namesakes: usize,
}

impl TestKey {
    pub fn id(&self) -> String {
        format!("{}/{}/{}", self.file.0, self.namesakes, self.name)
    }
}

/// The tests of a file, each with its header.
pub fn tests_in(sources: &Sources, file: FileId) -> Vec<(TestKey, StatementId)> {
    let (source, mut counts) = (&sources[file], FxHashMap::<&Name, usize>::default());
    let tests = source.headers().iter().filter_map(|&slot| {
        let name = &source.header(slot).filter(|it| it.is_test)?.name;
        let count = counts.entry(name).or_default();
        *count += 1;
        Some((TestKey { file, name: name.clone(), namesakes: *count - 1 }, StatementId { file, slot }))
    });
    tests.collect()
}

/// A statement of a test, known by a hash of its rules.
#[derive(Clone, Copy)]
pub struct Anchor(u64);

impl Anchor {
    fn new(sources: &Sources, StatementId { file, slot }: StatementId) -> Anchor {
        Anchor(FxBuildHasher.hash_one(sources[file].item(slot).rules()))
    }

    /// Nothing if the statement has been edited since.
    pub fn find(self, sources: &Sources, StatementId { file, slot }: StatementId) -> Option<StatementId> {
        let mut statements =
            sources[file].slots_of_object(slot).iter().map(|&slot| StatementId { file, slot });
        statements.find(|it| Anchor::new(sources, *it).0 == self.0)
    }
}

pub struct Unmet {
    pub expectation: Anchor,
    pub message: String,
    pub details: String,
    /// Nothing without `#all_inputs` and `#all_descendants`.
    pub case: Option<CaseOfTest>,
}

pub struct Judged {
    /// Of the test's program.
    pub fingerprint: u64,
    /// The revision of the workspace whose lines its messages name.
    pub worded_at: u64,
    pub status: TestStatus,
    pub error: Option<String>,
    /// Nothing without `#all_inputs`.
    pub assurance: Option<Assurance>,
    /// Why that is no proof.
    pub reservation: Option<String>,
    pub failures: Vec<Unmet>,
    pub doubts: Vec<(Anchor, Doubt)>,
    pub duration: Duration,
}

impl Judged {
    pub fn new(sources: &Sources, result: TestResult, fingerprint: u64, worded_at: u64) -> Judged {
        let failures = result.failures.iter().map(|it| Unmet {
            expectation: Anchor::new(sources, it.expectation),
            message: it.message.clone(),
            details: it.details(),
            case: it.case.clone(),
        });
        Judged {
            fingerprint,
            worded_at,
            status: result.status(),
            reservation: result.reservation(),
            assurance: result.assurance.clone(),
            failures: failures.collect(),
            doubts: result.doubts.into_iter().map(|it| (Anchor::new(sources, it.statement), it)).collect(),
            error: result.error,
            duration: result.duration,
        }
    }

    pub fn has_marks(&self) -> bool {
        self.status != TestStatus::Pass || !self.doubts.is_empty()
    }
}

#[derive(Clone, Copy)]
pub enum TestState<'a> {
    NotRun,
    /// With the reason why its knowledge base cannot be evaluated.
    Blocked(&'a str),
    Current(&'a Judged),
    /// Its program has changed since.
    OutOfDate(&'a Judged),
}

impl<'a> TestState<'a> {
    pub fn judged(self) -> Option<&'a Judged> {
        if let TestState::Current(judged) | TestState::OutOfDate(judged) = self { Some(judged) } else { None }
    }
}

/// How a test stands in one knowledge base, and in those where it means the same.
pub struct Standing<'a> {
    pub state: TestState<'a>,
    pub base: BaseId,
    /// The label of that knowledge base, if the test stands otherwise in another.
    pub place: Option<&'a str>,
}

/// The tests of one knowledge base.
#[derive(Default)]
struct Scoresheet {
    label: String,
    blocked: Option<String>,
    /// The fingerprint of each test's program.
    meanings: FxHashMap<TestKey, u64>,
    /// The text has changed since those were taken.
    lags: bool,
    verdicts: FxHashMap<TestKey, Arc<Judged>>,
}

#[derive(Default)]
pub struct TestBoard(FxHashMap<BaseId, Scoresheet>);

/// Each with its header.
pub fn tests_of(sources: &Sources, kb: &KnowledgeBase) -> Vec<(TestKey, StatementId)> {
    let files = kb.hierarchy.tests().filter_map(|test| Some(kb.hierarchy.object(test)?.id.file)).dedup();
    files.flat_map(|file| tests_in(sources, file)).collect()
}

impl TestBoard {
    /// Why the knowledge base could not be evaluated when that was last tried, if that still holds.
    pub fn blocked(&self, base: BaseId) -> Option<&str> {
        self.0.get(&base)?.blocked.as_deref()
    }

    /// Returns whether that is news.
    pub fn block(&mut self, base: BaseId, reason: Option<String>) -> bool {
        std::mem::replace(&mut self.0.entry(base).or_default().blocked, reason.clone()) != reason
    }

    pub fn note_edit(&mut self, base: BaseId) {
        self.0.entry(base).or_default().lags = true;
    }

    /// Finds out what the tests mean now, and returns whether that is something else.
    pub fn follow(&mut self, base: BaseId, label: String, sources: &Sources, kb: &KnowledgeBase) -> bool {
        let (keys, headers): (Vec<_>, Vec<_>) = tests_of(sources, kb).into_iter().unzip();
        let tests = headers.iter().map(|header| kb.hierarchy.object_of(sources, *header)).collect_vec();
        let fingerprints = if tests.is_empty() { Vec::new() } else { kb.fingerprints(sources, &tests) };
        let (meanings, sheet) =
            (keys.into_iter().zip(fingerprints).collect(), self.0.entry(base).or_default());
        (sheet.label, sheet.lags) = (label, false);
        std::mem::replace(&mut sheet.meanings, meanings) != sheet.meanings
    }

    /// The verdict on the test as it is now, from any knowledge base in which it has meant the same.
    pub fn current(&self, project: &Project, base: BaseId, test: &TestKey) -> Option<&Arc<Judged>> {
        let meaning = *self.0.get(&base).filter(|sheet| !sheet.lags)?.meanings.get(test)?;
        let verdicts =
            project.holders(test.file).iter().filter_map(|other| self.0.get(other)?.verdicts.get(test));
        verdicts.filter(|judged| judged.fingerprint == meaning).max_by_key(|judged| judged.worded_at)
    }

    /// For each knowledge base in which the test has this meaning.
    pub fn insert(&mut self, project: &Project, test: &TestKey, judged: &Arc<Judged>) {
        for base in project.holders(test.file) {
            if let Some(sheet) =
                self.0.get_mut(base).filter(|it| it.meanings.get(test) == Some(&judged.fingerprint))
            {
                sheet.verdicts.insert(test.clone(), judged.clone());
            }
        }
    }

    /// Drops the verdicts of tests that are gone.
    pub fn prune(&mut self, base: BaseId) {
        if let Some(Scoresheet { meanings, verdicts, .. }) = self.0.get_mut(&base) {
            verdicts.retain(|test, _| meanings.contains_key(test));
        }
    }

    pub fn clear(&mut self, base: BaseId) {
        self.0.entry(base).and_modify(|sheet| sheet.verdicts.clear());
    }

    pub fn remove(&mut self, base: BaseId) {
        self.0.remove(&base);
    }

    /// Those in which the knowledge base was last seen to have tests.
    pub fn files(&self, base: BaseId) -> Vec<FileId> {
        self.0
            .get(&base)
            .iter()
            .flat_map(|sheet| sheet.meanings.keys())
            .map(|test| test.file)
            .unique()
            .collect()
    }

    /// Whether something is marked in one of the file's tests.
    pub fn has_marks(&self, project: &Project, file: FileId) -> bool {
        let sheets = project.holders(file).iter().filter_map(|base| self.0.get(base));
        sheets.flat_map(|sheet| &sheet.verdicts).any(|(test, judged)| test.file == file && judged.has_marks())
    }

    /// One for each way in which the test stands in the knowledge bases that hold it, and never none.
    pub fn standings(&self, project: &Project, test: &TestKey) -> Vec<Standing<'_>> {
        let standing = |base: BaseId| {
            let sheet =
                self.0.get(&base).filter(|it| it.meanings.contains_key(test) || it.blocked.is_some())?;
            let state = match (&sheet.blocked, self.current(project, base, test), sheet.verdicts.get(test)) {
                (Some(reason), ..) => TestState::Blocked(reason),
                (None, Some(judged), _) => TestState::Current(judged),
                (None, None, Some(judged)) => TestState::OutOfDate(judged),
                (None, None, None) => TestState::NotRun,
            };
            Some((sheet.meanings.get(test), Standing { state, base, place: Some(&sheet.label) }))
        };
        let holders = project.holders(test.file);
        let distinct =
            holders.iter().filter_map(|base| standing(*base)).unique_by(|(meaning, it)| match it.state {
                TestState::Blocked(reason) => (Some(reason), None, None),
                state => (None, *meaning, state.judged().map(|judged| judged.fingerprint)),
            });
        let mut all = distinct.map(|(_, standing)| standing).collect_vec();
        if all.iter().all(|it| matches!(it.state, TestState::NotRun)) {
            let base = holders.first().copied().unwrap_or(BaseId::Rooted(test.file));
            all = vec![Standing { state: TestState::NotRun, base, place: None }];
        } else if let [only] = &mut all[..] {
            only.place = None;
        }
        all
    }
}
