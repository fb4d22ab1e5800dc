//! The latest verdict of each test. A test is known by its name, so that a verdict outlives edits and reloading.

use std::hash::BuildHasher;
use std::time::Duration;

use dlpi_analysis::Sources;
use dlpi_api::internal::testing::{TestResult, TestStatus};
use dlpi_model::{FileId, Name, Slot, StatementId};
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

pub struct Unmet {
    /// A hash of the expectation.
    expectation: u64,
    pub message: String,
    pub details: String,
}

fn hash(sources: &Sources, file: FileId, slot: Slot) -> u64 {
    FxBuildHasher.hash_one(sources[file].item(slot).rules())
}

impl Unmet {
    /// Nothing if the expectation has been edited since.
    pub fn find(&self, sources: &Sources, StatementId { file, slot }: StatementId) -> Option<StatementId> {
        sources[file]
            .slots_of_object(slot)
            .iter()
            .find(|it| hash(sources, file, **it) == self.expectation)
            .map(|&slot| StatementId { file, slot })
    }
}

pub struct Judged {
    /// Of the test's program.
    pub fingerprint: u64,
    pub status: TestStatus,
    pub error: Option<String>,
    pub failures: Vec<Unmet>,
    pub duration: Duration,
}

impl Judged {
    pub fn new(sources: &Sources, result: TestResult, fingerprint: u64) -> Judged {
        let failures = result.failures.iter().map(|it| Unmet {
            expectation: hash(sources, it.expectation.file, it.expectation.slot),
            message: it.message.clone(),
            details: it.details(),
        });
        Judged {
            fingerprint,
            status: result.status(),
            failures: failures.collect(),
            error: result.error,
            duration: result.duration,
        }
    }
}

pub type TestBoard = FxHashMap<TestKey, Judged>;
