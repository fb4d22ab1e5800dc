//! The latest verdict of each test. A test is known by its name, so that a verdict outlives edits and reloading.

use std::hash::BuildHasher;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use dlpi_analysis::Sources;
use dlpi_engine::tasks::test::doubt::Doubt;
use dlpi_engine::tasks::test::trial::{TestResult, TestStatus};
use dlpi_model::{FileId, Name, StatementId};
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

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
}

pub struct Judged {
    /// Of the test's program.
    pub fingerprint: u64,
    pub status: TestStatus,
    pub error: Option<String>,
    pub failures: Vec<Unmet>,
    pub doubts: Vec<(Anchor, Doubt)>,
    pub duration: Duration,
}

impl Judged {
    pub fn new(sources: &Sources, result: TestResult, fingerprint: u64) -> Judged {
        let failures = result.failures.iter().map(|it| Unmet {
            expectation: Anchor::new(sources, it.expectation),
            message: it.message.clone(),
            details: it.details(),
        });
        Judged {
            fingerprint,
            status: result.status(),
            failures: failures.collect(),
            doubts: result.doubts.into_iter().map(|it| (Anchor::new(sources, it.statement), it)).collect(),
            error: result.error,
            duration: result.duration,
        }
    }
}

/// A verdict, with what tells it from the others of its test.
pub struct Standing<'a> {
    pub judged: &'a Judged,
    pub root: FileId,
    /// The outermost file of its knowledge base, if the test means something else in another.
    pub place: Option<String>,
}

/// For each test, its verdicts by the outermost file of their knowledge base.
#[derive(Default)]
pub struct TestBoard(FxHashMap<TestKey, FxHashMap<FileId, Arc<Judged>>>);

impl TestBoard {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn get(&self, test: &TestKey, root: FileId) -> Option<&Judged> {
        self.0.get(test)?.get(&root).map(|it| &**it)
    }

    pub fn insert(&mut self, test: TestKey, root: FileId, judged: Arc<Judged>) {
        self.0.entry(test).or_default().insert(root, judged);
    }

    pub fn forget(&mut self, test: &TestKey) {
        self.0.remove(test);
    }

    /// Forgets the tests of one file or of all, and returns their files.
    pub fn clear(&mut self, only: Option<FileId>) -> Vec<FileId> {
        self.0
            .extract_if(|test, _| only.is_none_or(|only| only == test.file))
            .map(|(test, _)| test.file)
            .unique()
            .collect()
    }

    /// Drops the verdicts of knowledge bases that no longer hold their test, or that have become part of another.
    pub fn prune(&mut self, sources: &Sources) {
        let (loaded, mut closures) =
            (FxHashSet::from_iter(sources.ids()), FxHashMap::<FileId, FxHashSet<FileId>>::default());
        for (test, verdicts) in self.0.iter_mut().filter(|(_, it)| it.len() > 1) {
            verdicts.retain(|root, _| {
                loaded.contains(root)
                    && closures
                        .entry(*root)
                        .or_insert_with(|| sources.closure(&[*root]).into_iter().collect())
                        .contains(&test.file)
            });
            let is_outermost = |inner: &FileId, outer: &FileId| {
                closures[inner].contains(outer) || !closures[outer].contains(inner)
            };
            let roots = verdicts.keys().copied().collect_vec();
            verdicts.retain(|root, _| roots.iter().all(|other| is_outermost(root, other)));
        }
    }

    /// One for each meaning that a test has, in the order of their paths.
    pub fn standings(&self, sources: &Sources, test: &TestKey) -> Vec<Standing<'_>> {
        let all = self
            .0
            .get(test)
            .into_iter()
            .flatten()
            .map(|(root, judged)| (sources.path(*root), *root, &**judged));
        let all = all
            .filter(|it| it.0.is_some())
            .sorted_by_key(|it| it.0)
            .unique_by(|it| it.2.fingerprint)
            .collect_vec();
        let names_differ = all.iter().map(|it| it.0.and_then(Path::file_name)).all_unique();
        let place = |path: &Path| {
            let last = path.components().rev().take(if names_differ { 1 } else { 2 }).collect_vec();
            last.iter().rev().map(|it| it.as_os_str().display()).join("/")
        };
        all.iter()
            .map(|&(path, root, judged)| Standing {
                judged,
                root,
                place: path.filter(|_| all.len() > 1).map(place),
            })
            .collect()
    }
}
