#![allow(clippy::unwrap_used, reason = "tests")]

use dlpi_analysis::{Checked, KnowledgeBase, Severity, SourceFile, Sources, Workspace};
use dlpi_host::MemoryHost;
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
    "-q(n)! ",
    "r(f(n)). ",
    "-q(#maxint) :- #int(2). ",
    "} #const n = 2. #maxint = n. e : a { ",
    "r(1) :- #count{X : q(X)} > 0. ",
    "} a { ",
    "q(1;2;n). ",
    "1 { q(X) : r(X); p } 1. ",
    "-q(X+n) :- r(X+1). ",
    "q(1+1). ",
    "} #functional q/1. #defined r/1. f : a { ",
    "} b : a { ",
    "} #test \"t\" : b { ",
    "} #test \"t\" : a, c { ",
    "#always q(1), not s. ",
    "#never r(red), r(redd), r(red). ",
    "p? ",
    "-p :- s! ",
    "p :- t. ",
    "s v t. ",
    "t :- not s. ",
    "s :- r(X), X < \"a\". ",
    "#external t. [true] ",
    "} c : a { ",
    "} g : a for X when r(X), q(Y) { ",
    "} h : b when not p { ",
    "#except { -p. q(2). } ",
    "#except for X when r(X;n) { q(X). ",
    "#except when s { ",
    "} ",
    "#final -q(1). ",
    "#final p :- s. ",
    "q(X) :- #super q(X), not #super p. ",
    "} d : b, c { ",
    "% dlpi: allow(unresolved-conflict)\n",
];
const ABOUT_INPUTS: &[&str] = &[
    "#input s. ",
    "#input one r(x: 0..n). ",
    "#input r(key x: 1 | 2). ",
    "#input w(key x, y: red | blue). ",
    "#import w from \"w.csv\". ",
    "#impossible s, r(2). ",
    "#impossible p. ",
    "r(1). ",
    "r(2). ",
    "w(a,red). ",
    "w(a,blue). ",
    "w(a). ",
    "p :- w(_,redd). ",
    "p :- s. ",
    "s :- t. ",
    "-s. ",
    "q(X) :- r(X), X < \"a\". ",
    "} #const n = 1. a { ",
    "} b : o { ",
    "} #test \"t\" : o { ",
    "#all_inputs. ",
    "#all_descendants. ",
];
const TYPED: &[&str] = &[
    "",
    "",
    "-",
    "!",
    ".",
    "a",
    "b",
    ", a",
    "}",
    "{",
    " ",
    "#const n = 1. ",
    "#maxint = 1. ",
    "#dialect asp. ",
    "#test ",
    " when p ",
    "for X ",
    "#except {",
    "#final ",
    "\"",
    "%*",
    "*%",
    "#include \"base\". ",
];

fn text() -> impl Strategy<Value = String> {
    let parts = (
        select(&["", "#dialect asp. ", "#dialect asp. "][..]),
        prop::collection::vec(select(STATEMENTS), 0..25),
    );
    parts.prop_map(|(start, parts)| format!("{start}o {{ {} }}", parts.concat()))
}

fn open(files: &[(&str, &str)]) -> (Workspace, Vec<FileId>) {
    let mut workspace = Workspace::default();
    let parsed =
        files.iter().map(|(path, text)| Workspace::parse(path.into(), text.to_string(), Default::default()));
    workspace.replace(parsed.collect(), &[], &MemoryHost::default());
    let ids = workspace.sources().ids().collect();
    (workspace, ids)
}

fn diagnostics(workspace: &mut Workspace, file: FileId) -> Vec<String> {
    workspace.prepare(file);
    let report = workspace.view(file).unwrap().report(usize::MAX, |_| true);
    let diagnostics = report.diagnostics.iter();
    diagnostics.map(|it| format!("{:?} {} {:?}", it.location.range, it.message, it.related)).collect()
}

/// The rules of each object's program, if there is no error.
fn programs(workspace: &Workspace, file: FileId) -> Option<Vec<String>> {
    let view = workspace.view(file).unwrap();
    let checked = Checked::new(view.sources, view.kb, 1).ok()?;
    let programs =
        view.kb.hierarchy.solvable().chain(view.kb.hierarchy.tests()).map(|object| checked.program(object));
    Some(
        programs
            .map(|it| format!("{:?}", it.rules().map(|member| member.rule).collect::<Vec<_>>()))
            .collect(),
    )
}

fn statements(file: &SourceFile) -> Vec<String> {
    file.slots()
        .iter()
        .map(|&it| {
            format!("{:?} {:?} {:?} {:?}", file.offset(it), file.item(it), file.owner(it), file.block(it))
        })
        .collect()
}

/// Each edit has its place, the length that it replaces, and its text.
fn check_edits(mut text: String, edits: Vec<(Index, usize, &str)>) -> Result<(), TestCaseError> {
    let base = "base { s. -q(1)! t :- p. }";
    let (mut workspace, ids) = open(&[("base", base), ("main", &text)]);
    for (at, length, inserted) in edits {
        let start = at.index(text.len() + 1);
        let end = text.len().min(start + length);
        text.replace_range(start..end, inserted);
        workspace.edit(ids[1], text_range(start, end), inserted, &MemoryHost::default());
        let (mut fresh, _) = open(&[("base", base), ("main", &text)]);
        for &file in &ids {
            prop_assert_eq!(diagnostics(&mut workspace, file), diagnostics(&mut fresh, file), "{}", text);
            prop_assert_eq!(programs(&workspace, file), programs(&fresh, file), "{}", text);
        }
    }
    Ok(())
}

const FACT_PARTS: &[&str] = &[
    "p",
    "-p",
    "p(a",
    "q(1,é",
    "(",
    ")",
    ").",
    ").",
    ")!",
    ".",
    "!",
    ",",
    ",b",
    " ",
    "\n",
    "\u{a0}",
    "v",
    "non",
    "X",
    "7",
    "2147483648",
    "\"s\"",
    "% c\n",
    "..",
    "=",
    ":-",
    "o {",
    "}",
    "−",
    "'",
    "_a",
    "\"\\\\\"",
    "%*",
    "*%",
];

proptest! {
    #![proptest_config(ProptestConfig { cases: 600, rng_seed: RngSeed::Fixed(2), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn editing_gives_the_diagnostics_of_a_fresh_open(
        text in text(),
        edits in prop::collection::vec((any::<Index>(), 0..4usize, prop_oneof![select(TYPED), select(STATEMENTS)]), 1..10),
    ) {
        check_edits(text, edits)?;
    }

    #[test]
    fn so_does_editing_what_describes_inputs(
        parts in prop::collection::vec(select(ABOUT_INPUTS), 0..8),
        edits in prop::collection::vec((any::<Index>(), 0..4usize, prop_oneof![select(TYPED), select(ABOUT_INPUTS)]), 1..10),
    ) {
        check_edits(format!("o {{ {} }}", parts.concat()), edits)?;
    }

    #[test]
    fn reading_without_a_tree_gives_the_same_statements(
        texts in prop::collection::vec(prop::collection::vec(select(FACT_PARTS), 0..9), 30),
    ) {
        for text in texts.iter().zip(["", "#dialect asp."].iter().cycle()).map(|(parts, start)| format!("{start}{}", parts.concat())) {
            // An edit goes through the tree, whatever the statement.
            let (mut sources, (mut with_tree, ids)) = (Sources::default(), open(&[("main", "")]));
            with_tree.edit(ids[0], text_range(0, 0), &text, &MemoryHost::default());
            prop_assert_eq!(statements(&open(&[("main", &text)]).0.sources()[ids[0]]), statements(&with_tree.sources()[ids[0]]), "{}", text);
            let file = sources.set("main".into(), text.clone());
            prop_assert_eq!(statements(&sources[file]), statements(&with_tree.sources()[ids[0]]), "{}", text);
            let errors = |it: &Sources| KnowledgeBase::new(it, &[file], &Default::default()).report(it, Severity::Hint, 99).diagnostics.len();
            prop_assert_eq!(errors(&sources), errors(with_tree.sources()), "{}", text);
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

#[test]
fn a_statement_that_the_limit_on_pools_refused_comes_back_when_there_is_room() {
    let pool = "(0;1;2;3;4;5;6;7;8;9)";
    let statement = format!("p({pool},{pool},{pool},{pool},(0;1;2;3;4;5;6;7;8)).\n");
    let text = format!("#dialect asp.\n{}", statement.repeat(12));
    let (mut workspace, ids) = open(&[("main", &text)]);
    let is_refused =
        |workspace: &mut Workspace| diagnostics(workspace, ids[0]).iter().any(|it| it.contains("in all"));
    assert!(is_refused(&mut workspace));
    workspace.edit(ids[0], text_range(14, 14 + statement.len()), "", &MemoryHost::default());
    assert!(!is_refused(&mut workspace));
}
