//! Which tests run, and in which knowledge base.

use dlpi_analysis::Sources;
use dlpi_api::internal::Evaluable;
use dlpi_api::internal::testing::{Coverage, TestResult, test_name};
use dlpi_model::{FileId, ObjectId, StatementId};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::arguments::TestArguments;
use crate::{Stop, excerpt, input, remark};

pub(super) struct Chosen<'a> {
    pub evaluable: Evaluable<'a>,
    pub test: ObjectId,
    pub header: StatementId,
    /// The outermost files of the knowledge bases in which it means the same.
    pub roots: Vec<FileId>,
}

#[derive(Default)]
pub(super) struct Selection<'a> {
    pub tests: Vec<Chosen<'a>>,
    /// Those that errors keep from running.
    pub blocked: Vec<TestResult>,
    pub coverage: Option<Coverage>,
    /// A file may hold tests that an error hides.
    pub has_unreadable: bool,
}

impl<'a> Selection<'a> {
    pub fn new(sources: &'a Sources, bases: &[Vec<FileId>], arguments: &TestArguments) -> Result<Self, Stop> {
        let coverage = (arguments.coverage || arguments.lcov.is_some()).then(Coverage::default);
        let mut selection = Selection { coverage, ..Selection::default() };
        let (is_one_base, mut places) =
            (!arguments.paths.iter().any(|path| path.is_dir()), FxHashMap::default());
        for roots in bases {
            let files = sources.closure(roots);
            let headers = files.iter().flat_map(|&file| {
                sources[file].headers().iter().map(move |&slot| StatementId { file, slot })
            });
            let is_wanted = |it: &StatementId| {
                arguments.run.as_ref().is_none_or(|pattern| pattern.is_match(&test_name(sources, *it)))
            };
            let tests =
                headers.filter(|it| sources[it.file].is_in_test(it.slot)).filter(is_wanted).collect_vec();
            let may_hide_tests = files.iter().any(|file| !sources[*file].is_whole());
            if tests.is_empty() && !is_one_base && !may_hide_tests && selection.coverage.is_none() {
                continue;
            }
            let evaluable = match input::checked(sources, roots, &arguments.flags) {
                Ok(evaluable) => evaluable,
                Err(error) if is_one_base => return Err(error.into()),
                Err(error) if tests.is_empty() => {
                    let name = sources[roots[0]].path.display();
                    remark(&match may_hide_tests {
                        true => excerpt::error(&format!("`{name}` may have tests that its errors hide")),
                        false => format!("warning: the coverage leaves out `{name}`: {error}"),
                    });
                    selection.has_unreadable |= may_hide_tests;
                    continue;
                }
                Err(error) => {
                    let blocked = |it| TestResult {
                        roots: vec![roots[0]],
                        ..TestResult::not_run(it, error.to_string())
                    };
                    selection.blocked.extend(tests.into_iter().map(blocked));
                    continue;
                }
            };
            selection.coverage.iter_mut().for_each(|it| it.include(*evaluable));
            let objects = tests.iter().map(|it| evaluable.kb.hierarchy.object_of(sources, *it)).collect_vec();
            // A test that several knowledge bases include runs once for each meaning that it has.
            let meanings = if bases.len() > 1 {
                evaluable.kb.fingerprints(sources, &objects)
            } else {
                vec![0; objects.len()]
            };
            for ((test, header), meaning) in objects.into_iter().zip(tests).zip(meanings) {
                let place = *places.entry((header, meaning)).or_insert_with(|| {
                    selection.tests.push(Chosen { evaluable, test, header, roots: Vec::new() });
                    selection.tests.len() - 1
                });
                selection.tests[place].roots.push(roots[0]);
            }
        }
        Ok(selection)
    }
}
