//! `diff --git` in repositories as they are.

use crate::support::git;
use std::fs;
use std::path::Path;
use std::process::Command;

use crate::support::{BINARY, Output, commit, dlpi_in, folder_with, run};

const OLD: &str = "a {\n  first.\n  second.\n  third.\n  p(1).\n}\n";

fn edit(path: impl AsRef<Path>) {
    fs::write(&path, fs::read_to_string(&path).unwrap().replace("p(1)", "p(2)")).unwrap();
}

#[track_caller]
fn assert_real_difference(output: &Output) {
    assert!(
        output.stdout.starts_with("a: changed\n  gains\n    p(2)\n  loses\n    p(1)\n"),
        "{}",
        output.transcript()
    );
}

#[test]
fn in_a_hook() {
    let folder = folder_with(&[("rules/p.dlpi", OLD)]);
    commit(folder.path());
    edit(folder.path().join("rules/p.dlpi"));
    for directory in [Path::new(".git"), &folder.path().join(".git")] {
        let mut command = Command::new(BINARY);
        command.current_dir(&folder).args(["diff", "--git", "HEAD", "rules/p.dlpi"]);
        assert_real_difference(&run(
            command.env("GIT_DIR", directory).env("GIT_INDEX_FILE", ".git/index"),
            b"",
        ));
    }
}

#[test]
fn after_a_move() {
    let folder = folder_with(&[("p.dlpi", OLD), ("old/q.dlpi", "a { p(1). }")]);
    commit(folder.path());
    git(folder.path(), "mv p.dlpi renamed.dlpi");
    fs::rename(folder.path().join("old"), folder.path().join("new")).unwrap();
    for (file, former) in [("renamed.dlpi", "p.dlpi"), ("new/q.dlpi", "old/q.dlpi")] {
        edit(folder.path().join(file));
        let output = dlpi_in(folder.path(), &format!("diff --git HEAD {file}"), "");
        assert_real_difference(&output);
        assert_eq!(output.stderr, format!("note: `{file}` was `{former}` in `HEAD`\n"));
    }
}

#[cfg(unix)]
#[test]
fn through_a_link_that_now_leads_elsewhere() {
    let folder =
        folder_with(&[("v1/p.dlpi", OLD), ("v2/p.dlpi", &OLD.replace("p(1)", "p(2)")), ("v2/q.dlpi", OLD)]);
    let link = folder.path().join("cur");
    std::os::unix::fs::symlink("v1", &link).unwrap();
    commit(folder.path());
    fs::remove_file(&link).unwrap();
    std::os::unix::fs::symlink("v2", &link).unwrap();
    assert_real_difference(&dlpi_in(folder.path(), "diff --git HEAD cur/p.dlpi", ""));
    assert!(dlpi_in(folder.path(), "diff --git HEAD cur/q.dlpi", "").stdout.starts_with("a: added"));
}

#[test]
fn with_an_include_in_a_submodule() {
    let folder = folder_with(&[("lib/base.dlpi", OLD), ("p.dlpi", "#include \"lib/base.dlpi\".")]);
    commit(&folder.path().join("lib"));
    commit(folder.path());
    edit(folder.path().join("lib/base.dlpi"));
    commit(&folder.path().join("lib"));
    assert_real_difference(&dlpi_in(folder.path(), "diff --git HEAD p.dlpi", ""));
}

#[test]
fn with_a_table_that_git_ignores() {
    let program = "a { #import n(n) from \"t.csv\". p(1) :- n(7). }";
    let folder = folder_with(&[("p.dlpi", program), ("t.csv", "n\n7\n"), (".gitignore", "*.csv")]);
    commit(folder.path());
    edit(folder.path().join("p.dlpi"));
    let output = dlpi_in(folder.path(), "diff --git HEAD p.dlpi", "");
    assert_real_difference(&output);
    assert_eq!(output.stderr, "note: Git ignores `t.csv`, so both versions read it as it is now\n");
}

#[cfg(unix)]
#[test]
fn with_a_table_behind_a_filter() {
    let folder = folder_with(&[
        ("p.dlpi", "a { #import p(n) from \"t.csv\". }"),
        ("t.csv", "n\n1\n"),
        (".gitattributes", "*.csv filter=turned"),
    ]);
    git(folder.path(), "init -q");
    ["clean", "smudge"].iter().for_each(|way| git(folder.path(), &format!("config filter.turned.{way} tac")));
    commit(folder.path());
    fs::write(folder.path().join("t.csv"), "n\n2\n").unwrap();
    assert_real_difference(&dlpi_in(folder.path(), "diff --git HEAD p.dlpi", ""));
}

#[test]
fn in_a_shallow_clone() {
    let folder = folder_with(&[("origin/p.dlpi", OLD)]);
    let origin = folder.path().join("origin");
    commit(&origin);
    edit(origin.join("p.dlpi"));
    commit(&origin);
    git(folder.path(), "clone -q --no-local --depth 1 origin clone");
    let output = dlpi_in(&folder.path().join("clone"), "diff --git HEAD~1 p.dlpi", "");
    assert!(output.status == 2 && output.stderr.contains("git fetch --unshallow"), "{}", output.transcript());
}
