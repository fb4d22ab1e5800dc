//! The tests of several knowledge bases: which of them run, and in which.

use dlpi_analysis::{KnowledgeBase, Overrides, Sources};
use dlpi_host::parallel;
use dlpi_model::{FileId, ObjectId, Program, StatementId};
use dlpi_solver::{Budget, Cancel, Memo, Resources, SolveError, Solver};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::coverage::Coverage;
use super::doubt::Doubt;
use super::trial::{TestResult, Trial, test_name};
use crate::load::error::EngineError;
use crate::load::evaluable::Evaluable;
use crate::load::project::Selection;
use crate::narration::narrator::Narrator;

pub struct SuiteOptions<'a> {
    pub overrides: Overrides,
    /// By its name.
    pub is_wanted: &'a dyn Fn(&str) -> bool,
    pub has_coverage: bool,
    /// Also a knowledge base without tests must have no errors.
    pub checks_all: bool,
}

/// A knowledge base that its errors keep from running.
pub struct Blocked {
    pub title: String,
    pub error: EngineError,
    pub tests: Vec<StatementId>,
    /// A syntax error or a missing file may hide more.
    pub may_hide_tests: bool,
}

struct Chosen {
    /// Its place among the knowledge bases.
    base: usize,
    test: ObjectId,
    header: StatementId,
    /// The titles of the knowledge bases in which it means the same.
    titles: Vec<String>,
}

pub struct Suite<'a> {
    sources: &'a Sources,
    bases: Vec<(KnowledgeBase, FileId)>,
    tests: Vec<Chosen>,
    pub blocked: Vec<Blocked>,
    pub coverage: Option<Coverage>,
}

impl<'a> Suite<'a> {
    pub fn new(sources: &'a Sources, bases: &[Selection], options: &SuiteOptions) -> Self {
        let coverage = options.has_coverage.then(Coverage::default);
        let mut suite =
            Suite { sources, bases: Vec::new(), tests: Vec::new(), blocked: Vec::new(), coverage };
        let mut places = FxHashMap::default();
        for base in bases {
            let (roots, title) = (&base.roots, base.title(sources));
            let files = sources.closure(roots);
            let headers = files.iter().flat_map(|&file| {
                sources[file].headers().iter().map(move |&slot| StatementId { file, slot })
            });
            let tests = headers
                .filter(|it| {
                    sources[it.file].is_in_test(it.slot) && (options.is_wanted)(&test_name(sources, *it))
                })
                .collect_vec();
            let may_hide_tests = files.iter().any(|file| !sources[*file].is_whole());
            if tests.is_empty() && !options.checks_all && !may_hide_tests && !options.has_coverage {
                continue;
            }
            let (kb, root) = (
                KnowledgeBase::for_evaluation(sources, roots, &base.overrides(&options.overrides)),
                roots[0],
            );
            match Evaluable::new(sources, &kb, root) {
                Ok(evaluable) => suite.coverage.iter_mut().for_each(|it| it.include(*evaluable)),
                Err(error) => {
                    suite.blocked.push(Blocked { title, error, tests, may_hide_tests });
                    continue;
                }
            }
            let objects = tests.iter().map(|it| kb.hierarchy.object_of(sources, *it)).collect_vec();
            // A test that several knowledge bases include runs once for each meaning that it has.
            let meanings =
                if bases.len() > 1 { kb.fingerprints(sources, &objects) } else { vec![0; objects.len()] };
            for ((test, header), meaning) in objects.into_iter().zip(tests).zip(meanings) {
                let place = *places.entry((header, meaning)).or_insert_with(|| {
                    suite.tests.push(Chosen { base: suite.bases.len(), test, header, titles: Vec::new() });
                    suite.tests.len() - 1
                });
                suite.tests[place].titles.push(title.clone());
            }
            suite.bases.push((kb, root));
        }
        suite
    }

    fn evaluable(&self, base: usize) -> Evaluable<'_> {
        Evaluable::known_to_be_valid(self.sources, &self.bases[base].0, self.bases[base].1)
    }

    /// The knowledge bases in which a test runs.
    pub fn tested(&self) -> impl Iterator<Item = Evaluable<'_>> {
        self.tests.iter().map(|it| it.base).dedup().map(|base| self.evaluable(base))
    }

    pub fn test_count(&self) -> usize {
        self.tests.len()
    }

    /// Each test has so many `seconds`, and with `#all_inputs` so many `rows`. `done` is called after it, with why its coverage is incomplete if it is.
    pub fn run(
        &self,
        resources: &Resources,
        (seconds, rows): (f64, usize),
        cancel: &Cancel,
        done: impl Fn(&Program, Option<SolveError>) + Sync,
    ) -> Vec<TestResult> {
        let (memo, budget) = (Memo::default(), || Budget::new(&resources.host, seconds, cancel.clone()));
        let run = |solver: &mut Solver, Chosen { base, test, header, titles }: &Chosen| {
            let evaluable = self.evaluable(*base);
            let program = evaluable.program(*test);
            let narrator = Narrator { reader: header.file, ..evaluable.narrator(&program) };
            let mut result =
                TestResult::new(*header, &Trial::new(solver, &program, rows, &budget()), &narrator);
            let coverage = self.coverage.as_ref().filter(|_| result.error.is_none());
            done(&program, coverage.and_then(|it| it.add(solver, &program, rows, &budget()).err()));
            result.doubts.extend(Doubt::in_text(*evaluable, *test, &program));
            TestResult { bases: titles.clone(), ..result }
        };
        let mut results = parallel::map(
            &resources.host,
            &self.tests,
            usize::MAX,
            || Solver::new(resources.clone(), memo.branch()),
            run,
        );
        for Blocked { title, error, tests, .. } in &self.blocked {
            results.extend(tests.iter().map(|it| TestResult {
                bases: vec![title.clone()],
                ..TestResult::not_run(*it, error.to_string())
            }));
        }
        let meanings = results.iter().counts_by(|it| it.header);
        results.iter_mut().for_each(|it| it.has_twin = meanings[&it.header] > 1);
        results
    }
}
