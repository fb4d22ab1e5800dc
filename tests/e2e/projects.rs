//! `dlpi.toml` on the command line and in the library.

use std::fs;

use expect_test::expect;

use crate::support::client::strings;
use crate::support::{commit, dlpi_in, folder_with};

const MANIFEST: &str = "dialect = \"asp\"
[bases.small]
files = [\"encoding.lp\", \"data/small.lp\"]
constants = { k = 2, tag = \"f(x)\" }
[bases.large]
files = [\"encoding.lp\", \"data/large.lp\"]
";

fn project() -> tempfile::TempDir {
    folder_with(&[
        ("dlpi.toml", MANIFEST),
        (
            "encoding.lp",
            "#const k = 1.\nbig(X,tag) :- item(X), X >= k.\n#test \"one\" { #never big(1,_). }\n",
        ),
        ("data/small.lp", "item(1;2).\n"),
        ("data/large.lp", "item(-1..1).\n"),
        ("other.dlpi", "#dialect dlv. a v b.\n"),
        ("old/dlpi.toml", ""),
        ("old/legacy.dlv", "path(\"c:\\quiet\").\n"),
    ])
}

#[test]
fn a_base_stands_for_its_files_in_every_subcommand() {
    let folder = project();
    let run = |line: &str| format!("$ {line}\n{}", dlpi_in(folder.path(), line, "").transcript());
    let lines = [
        "solve --base small",
        "--base small -c k=1 --filter big",
        "solve --base small other.dlpi -n 1 --filter item",
        "explain --base small big(2,f(x))",
        "diff --base small --base large --filter big",
        "check --base small --base large",
        "fmt --check --base large",
        "solve --base smal",
    ];
    expect![[r#"
        $ solve --base small
        {big(2,f(x)), item(1), item(2)}
        [0]
        $ --base small -c k=1 --filter big
        {big(1,f(x)), big(2,f(x))}
        [0]
        $ solve --base small other.dlpi -n 1 --filter item
        {item(1), item(2)}
        [0]
        $ explain --base small big(2,f(x))
        In the program, `big(2,f(x))` holds in every answer set.

        big(2,f(x))  by `big(X,tag) :- item(X), X >= k.` (line 2) with X = 2
        ├─ item(2)  by `item(1;2).` (small.lp:1)
        └─ 2 >= 2
        [0]
        $ diff --base small --base large --filter big
        the program: changed
          gains
            big(1,tag)
          loses
            big(2,f(x))
          because of the removed `item(1;2).` (small.lp:1)
          because of new values in `big(X,tag) :- item(X), X >= k.` (encoding.lp:2)
          because of the added `item(-1..1).` (large.lp:1)

        1 object changed
        [1]
        $ check --base small --base large
        no problems found
        [0]
        $ fmt --check --base large
        encoding.lp
        [1]
        $ solve --base smal
        error: `dlpi.toml` has no base `smal`; did you mean `small`?
        [2]
    "#]]
    .assert_eq(&lines.map(run).concat());
    for line in ["translate --base small", "graph --base small", "test --base small"] {
        assert_eq!(dlpi_in(folder.path(), line, "").status, 0, "{line}");
    }
    let below = dlpi_in(&folder.path().join("data"), "test --base large --format json", "");
    assert_eq!(
        (below.status, &below.json()["tests"][0]["file"]),
        (1, &format!("..{}encoding.lp", std::path::MAIN_SEPARATOR).into())
    );
}

#[test]
fn a_folder_stands_for_each_base_and_each_other_knowledge_base() {
    let folder = project();
    let checked = dlpi_in(folder.path(), "check . --format json", "");
    assert_eq!((checked.status, checked.stdout.trim()), (0, "[]"), "the encoding alone would lack `item`");
    for place in [".", "data"] {
        let tests = dlpi_in(folder.path(), &format!("test {place} --format json"), "").json();
        assert_eq!(strings(&tests["tests"], "/knowledgeBases/0"), ["small", "large"]);
        assert_eq!(strings(&tests["tests"], "/status"), ["pass", "fail"]);
    }
    fs::write(folder.path().join("other.dlpi"), "p(X).").unwrap();
    assert_eq!(strings(&dlpi_in(folder.path(), "check . --format json", "").json(), "/file"), ["other.dlpi"]);
}

#[test]
fn the_nearest_manifest_gives_the_dialect_unless_a_flag_or_the_file_does() {
    let folder = project();
    let status = |line| dlpi_in(folder.path(), line, "p(-1).").status;
    assert_eq!(
        ["solve data/large.lp", "solve old/legacy.dlv", "solve other.dlpi", "solve -", "fmt ."].map(status),
        [0; 5]
    );
    assert_eq!(
        ["solve data/large.lp --dialect dlv", "solve old/legacy.dlv --dialect asp"].map(status),
        [2; 2]
    );
    let large = [folder.path().join("data/large.lp")];
    assert!(dlpi_api::Loader::default().load(&large).is_ok());
    assert!(dlpi_api::Loader::default().dialect(dlpi_api::Dialect::Dlv).load(&large).is_err());
}

#[test]
#[cfg_attr(windows, ignore = "Wine has no Git")]
fn a_revision_has_its_own_manifest() {
    let folder = project();
    fs::remove_file(folder.path().join("dlpi.toml")).unwrap();
    commit(folder.path());
    fs::write(folder.path().join("dlpi.toml"), MANIFEST).unwrap();
    let diff = || dlpi_in(folder.path(), "diff --git HEAD --base small", "");
    expect![[r#"
        1 object same
        note: `HEAD` is read as `asp`, as today's `dlpi.toml` says
        [0]
    "#]]
    .assert_eq(&diff().transcript());
    commit(folder.path());
    fs::write(folder.path().join("dlpi.toml"), MANIFEST.replace("k = 2", "k = 1")).unwrap();
    assert!(diff().status == 1 && diff().stdout.contains("big(1,f(x))"), "{}", diff().transcript());
}

#[test]
fn a_bad_manifest_is_refused_with_its_place() {
    let texts = [
        "dialekt = \"asp\"",
        "dialect = \"prolog\"",
        "dialect = asp",
        "bases = 1",
        "[bases.a]\nfile = [\"a.lp\"]",
        "[bases.a]\nfiles = \"a.lp\"",
        "[bases.a]\nfiles = []",
        "[bases.a]\nfiles = [\"a.lp\", \"gone.lp\"]",
        "[bases.a]\nfiles = [\"a.lp\"]\nconstants = { K = 1, n = 1.5, m = 3000000000, t = \"X\" }",
    ];
    let refusal = |text| {
        let folder = folder_with(&[("dlpi.toml", text), ("a.lp", "p.")]);
        dlpi_in(folder.path(), "check .", "").transcript()
    };
    expect![[r#"
        error: dlpi.toml:1:1: there is no key `dialekt`; did you mean `dialect`?
        [2]
        error: dlpi.toml:1:11: `dialect` must be "dlv", "asp" or "dlpi"
        [2]
        error: dlpi.toml:1:11: string values must be quoted, expected literal string
        [2]
        error: dlpi.toml:1:1: write each base as `[bases.NAME]`
        [2]
        error: dlpi.toml:2:1: there is no key `file`; did you mean `files`?
        [2]
        error: dlpi.toml:2:9: `files` must be a list of paths in quotes
        [2]
        error: dlpi.toml:1:8: the base `a` needs files, as in `files = ["encoding.lp", "instance.lp"]`
        [2]
        error: dlpi.toml:2:18: cannot read `gone.lp`: there is no such file
        [2]
        error: dlpi.toml:3:15: a constant needs a lower-case name, and a number, a date, or a term without variables in quotes
               dlpi.toml:3:47: a constant needs a lower-case name, and a number, a date, or a term without variables in quotes
        [2]
    "#]].assert_eq(&texts.map(refusal).concat());
}
