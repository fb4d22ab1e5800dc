#![allow(clippy::unwrap_used, reason = "tests")]

use dlpi_analysis::{NoFiles, Workspace};
use dlpi_model::FileId;
use dlpi_syntax::text_range;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

const STATEMENTS: &[&str] = &[
    "p. ",
    "-p. ",
    "p! ",
    "q(1). ",
    "-q(X) :- r(X). ",
    "q(X) :- r(X)! ",
    "r(n). ",
    "p v q(1). ",
    "-p v s! ",
    "-s. ",
    "r(U) :- q(T), U = T + 1. ",
    "q(T) :- r(T). ",
    "\n",
    "r(1) :- #count{X : q(X)} > 0. ",
    "} a { ",
    "} b : a { ",
    "} c : a { ",
    "} d : b, c { ",
    "% dlpi: allow(unresolved-conflict)\n",
];
const TYPED: &[&str] =
    &["", "", "-", "!", ".", "a", "b", ", a", "}", "{", " ", "#const n = 1. ", "#include \"base\". "];

fn text() -> impl Strategy<Value = String> {
    prop::collection::vec(select(STATEMENTS), 0..25).prop_map(|parts| format!("o {{ {} }}", parts.concat()))
}

fn open(files: &[(&str, &str)]) -> (Workspace, Vec<FileId>) {
    let mut workspace = Workspace::default();
    let parsed = files.iter().map(|(path, text)| Workspace::parse(path.into(), text.to_string()));
    workspace.replace(parsed.collect(), &[], &NoFiles);
    let ids = workspace.sources().ids().collect();
    (workspace, ids)
}

fn diagnostics(workspace: &mut Workspace, file: FileId) -> Vec<String> {
    workspace.prepare(file);
    let report = workspace.view(file).unwrap().report(usize::MAX, |_| true);
    report
        .diagnostics
        .iter()
        .map(|it| format!("{:?} {} {:?}", it.location.range, it.message, it.related))
        .collect()
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 600, rng_seed: RngSeed::Fixed(2), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn editing_gives_the_diagnostics_of_a_fresh_open(
        mut text in text(),
        edits in prop::collection::vec((any::<Index>(), 0..4usize, prop_oneof![select(TYPED), select(STATEMENTS)]), 1..10),
    ) {
        let base = "base { s. -q(1)! t :- p. }";
        let (mut workspace, ids) = open(&[("base", base), ("main", &text)]);
        for (at, length, inserted) in edits {
            let start = at.index(text.len() + 1);
            let end = text.len().min(start + length);
            text.replace_range(start..end, inserted);
            workspace.edit(ids[1], text_range(start, end), inserted, &NoFiles);
            let (mut fresh, _) = open(&[("base", base), ("main", &text)]);
            for &file in &ids {
                prop_assert_eq!(diagnostics(&mut workspace, file), diagnostics(&mut fresh, file), "{}", text);
            }
        }
    }
}

#[test]
fn a_base_file_is_seen_with_the_files_that_include_it() {
    let base = ("base", "base { p(X) :- #int(X), q! }");
    let (mut alone, ids) = open(&[base, ("unrelated", "base { q. }")]);
    assert_eq!(diagnostics(&mut alone, ids[0]).len(), 2);

    let (mut workspace, ids) =
        open(&[base, ("main", "#include \"base\". #maxint = 2. o : base { q. -p(1). }")]);
    let found = diagnostics(&mut workspace, ids[0]);
    assert!(
        found.len() == 1 && found[0].contains("this rule is strict, so `o` cannot override it"),
        "{found:?}"
    );
}

#[test]
fn include_cycles_are_harmless() {
    let (mut workspace, ids) =
        open(&[("a", "#include \"b\". a { }"), ("b", "#include \"a\". #include \"./b\". b : a { }")]);
    assert!(ids.iter().all(|file| diagnostics(&mut workspace, *file).is_empty()));
}
