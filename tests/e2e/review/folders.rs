//! No file of a folder is passed over in silence.

use std::fs;

use serde_json::json;

use crate::support::client::strings;
use crate::support::git;
use crate::support::{commit, dlpi, dlpi_in, folder_with};

const TESTED: &str = "a { p. }\n#test \"t\" : a { #always p. }\n";

#[test]
fn a_file_whose_errors_may_hide_a_test_is_status_2() {
    for broken in ["#tset \"x\" { #always q. }", "#include \"gone.dlpi\"."] {
        let folder = folder_with(&[("good.dlpi", TESTED), ("bad.dlpi", broken)]);
        let output = dlpi_in(folder.path(), "test", "");
        assert!(
            output.status == 2
                && output.stdout.contains("1 passed")
                && output.stderr.contains("`bad.dlpi` may have tests"),
            "{}",
            output.transcript()
        );
    }
}

#[test]
fn the_rules_of_a_file_without_tests_count_as_not_reached() {
    let folder = folder_with(&[("good.dlpi", TESTED), ("site.dlpi", "site { q. }")]);
    let report = dlpi_in(folder.path(), "test --coverage", "").stdout;
    assert!(report.contains("rules that applied: 1 of 2\n  site.dlpi:1: never applied: q."), "{report}");
}

#[test]
fn a_test_that_two_files_include_has_a_verdict_for_each() {
    let folder = folder_with(&[
        (
            "base.dlpi",
            "#test \"open\" : site { #always open. }\n#test \"twice\" { #answers 1. }\n#test \"twice\" { #answers 1. }",
        ),
        ("north.dlpi", "#include \"base.dlpi\". site { open. }"),
        ("south.dlpi", "#include \"base.dlpi\". site { -open. }"),
    ]);
    let tests = dlpi_in(folder.path(), "test --format json", "").json()["tests"].take();
    let verdicts: Vec<_> = tests
        .as_array()
        .unwrap()
        .iter()
        .map(|it| json!([it["name"], it["status"], it["knowledgeBases"]]))
        .collect();
    let both = ["north.dlpi", "south.dlpi"];
    assert_eq!(
        json!(verdicts),
        json!([
            ["open", "pass", ["north.dlpi"]],
            ["twice", "pass", both],
            ["twice", "pass", both],
            ["open", "fail", ["south.dlpi"]]
        ])
    );
    let xml = dlpi_in(folder.path(), "test --format junit", "").stdout;
    let names: Vec<_> =
        xml.split("<testcase name=\"").skip(1).map(|it| it.split('"').next().unwrap()).collect();
    assert_eq!(names, ["open (in north.dlpi)", "twice (line 2)", "twice (line 3)", "open (in south.dlpi)"]);
}

#[test]
fn junit_holds_only_the_characters_of_xml() {
    let xml =
        dlpi("test - --format junit", "#test \"a\u{ffff}b\u{fffe}\" { #always p(\"\u{ffff}\"). }").stdout;
    assert!(xml.contains("name=\"a\u{fffd}b\u{fffd}\"") && !xml.contains(['\u{fffe}', '\u{ffff}']), "{xml}");
}

#[test]
fn lcov_has_no_count_for_a_branch_on_a_line_that_was_not_reached() {
    let folder = folder_with(&[("p.dlpi", "a { p. }\nb : a { -p. q :- r. }\n#test \"t\" : b { #never p. }")]);
    assert_eq!(dlpi_in(folder.path(), "test --lcov out.info", "").status, 0);
    let report = fs::read_to_string(folder.path().join("out.info")).unwrap();
    assert!(report.contains("BRDA:2,0,0,-\n") && report.contains("DA:2,0\n"), "{report}");
}

#[cfg(target_os = "linux")]
#[test]
fn lcov_is_written_whole_or_not_at_all() {
    let folder = folder_with(&[("p.dlpi", TESTED), ("out.info", "old")]);
    let early = dlpi_in(folder.path(), "test absent.dlpi --lcov gone/out.info", "");
    assert_eq!(early.transcript(), "error: cannot write `gone/out.info`: its folder does not exist\n[2]\n");
    let script = "trap '' XFSZ; ulimit -f 0; exec \"$0\" test --lcov out.info";
    let full = crate::support::run(
        std::process::Command::new("sh").args(["-c", script, crate::support::BINARY]).current_dir(&folder),
        b"",
    );
    assert_eq!(
        (full.status, fs::read_to_string(folder.path().join("out.info")).unwrap()),
        (2, "old".to_owned())
    );
    assert_eq!(folder.path().read_dir().unwrap().count(), 2);
}

#[test]
fn reports_for_a_host_have_paths_from_the_root_of_the_repository() {
    let folder = folder_with(&[("rules/p.dlpi", "p(X).")]);
    commit(folder.path());
    let inner = folder.path().join("rules");
    assert!(dlpi_in(&inner, "check . --format github", "").stdout.starts_with("::error file=rules/p.dlpi,"));
    let run = dlpi_in(&inner, "check p.dlpi --format sarif", "").json()["runs"][0].take();
    assert_eq!(
        strings(&run["results"], "/locations/0/physicalLocation/artifactLocation/uri"),
        ["rules/p.dlpi"]
    );
    assert_eq!(
        strings(&run["tool"]["driver"]["rules"], "/shortDescription/text"),
        ["Nothing gives a variable its values."]
    );
}

#[test]
fn a_tracked_file_counts_even_if_it_is_ignored() {
    let folder = folder_with(&[
        ("a.dlpi", "p.\n"),
        ("out/kept.dlpi", "p:-q."),
        ("out/built.dlpi", "p:-q."),
        (".gitignore", "out"),
    ]);
    commit(folder.path());
    git(folder.path(), "add -f out/kept.dlpi");
    assert_eq!(dlpi_in(folder.path(), "fmt --check .", "").transcript(), "./out/kept.dlpi\n[1]\n");
    assert_eq!(
        strings(&dlpi_in(folder.path(), "check . --format json", "").json(), "/file"),
        ["out/kept.dlpi"]
    );
}
