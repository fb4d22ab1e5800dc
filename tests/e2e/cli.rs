//! What the subcommands print, and how they exit.

use std::fs;
use std::process::Command;

use expect_test::{Expect, expect};
use serde_json::json;

use crate::support::{BINARY, dlpi, dlpi_in, folder_with, root, run};

const BIRDS: &str = "bird { flies. n(2). n(10). }\npenguin : bird { -flies. }\nodd : bird { :- flies. }\n";

fn check(lines: &[&str], input: &str, expected: Expect) {
    let transcripts = lines.iter().map(|line| format!("$ {line}\n{}", dlpi(line, input).transcript()));
    expected.assert_eq(&transcripts.collect::<String>());
}

#[test]
fn solve_in_text() {
    check(
        &[
            "solve -",
            "solve - --object penguin",
            "solve - --all-objects --filter flies",
            "solve - --object pengiun",
        ],
        BIRDS,
        expect![[r#"
        $ solve -
        % penguin
        {-flies, n(2), n(10)}
        % odd
        odd: no answer set; `dlpi explain` tells why
        [1]
        $ solve - --object penguin
        {-flies, n(2), n(10)}
        [0]
        $ solve - --all-objects --filter flies
        % bird
        {flies}
        % penguin
        {-flies}
        % odd
        odd: no answer set; `dlpi explain` tells why
        [1]
        $ solve - --object pengiun
        error: there is no object `pengiun`; did you mean `penguin`?
        [2]
    "#]],
    );
    check(
        &["solve -"],
        "a v b. c?",
        expect![[r#"
        $ solve -
        there are answer sets, but none satisfies the query
        [1]
    "#]],
    );
    check(
        &["solve -", "solve missing.dlpi"],
        "p(X).",
        expect![[r#"
        $ solve -
        error[unsafe-variable]: `X` is unsafe: it does not occur in the body
         --> <stdin>:1:3
          |
        1 | p(X).
          |   ^

        error: cannot evaluate a knowledge base with 1 error
        [2]
        $ solve missing.dlpi
        error: cannot read `missing.dlpi`: there is no such file
        [2]
    "#]],
    );
}

#[test]
fn solve_in_json() {
    let solved = dlpi("solve - --format json", BIRDS);
    let penguin = json!({"name": "penguin", "answerSets": [["-flies", "n(2)", "n(10)"]], "complete": true, "status": "complete"});
    let odd = json!({"name": "odd", "answerSets": [], "complete": true, "status": "no-answer-set"});
    assert_eq!((solved.json(), solved.status), (json!({"objects": [penguin, odd]}), 1));

    let first = dlpi("solve - --format json -n 1", "a v b v c. :~ a. [3:2]");
    let object = &first.json()["objects"][0];
    assert_eq!((&object["name"], &object["complete"], first.status), (&json!(null), &json!(false), 0));
    assert_eq!(
        (object["answerSets"].as_array().unwrap().len(), &object["cost"]),
        (1, &json!([{"weight": 0, "level": 2}]))
    );
}

#[test]
fn brave_and_cautious() {
    let guess = "p(1,a). p(2,\"b\") v q. ";
    check(
        &["solve - --brave", "solve - --cautious"],
        guess,
        expect![[r#"
        $ solve - --brave
        {p(1,a), p(2,"b"), q}
        [0]
        $ solve - --cautious
        {p(1,a)}
        [0]
    "#]],
    );
    check(
        &["solve - --brave", "solve - --cautious"],
        &format!("{guess} q, not r?"),
        expect![[r#"
        $ solve - --brave
        q, not r is bravely true.
        [0]
        $ solve - --cautious
        q, not r is cautiously false.
        [0]
    "#]],
    );
    check(
        &["solve - --brave", "solve - --cautious --format json"],
        &format!("{guess} p(X,Y)?"),
        expect![[r#"
        $ solve - --brave
        1, a
        2, "b"
        [0]
        $ solve - --cautious --format json
        {"objects":[{"complete":true,"name":null,"queries":[{"holds":true,"query":"p(X,Y)","substitutions":[{"X":"1","Y":"a"}]}],"reasoning":"cautious","status":"complete"}]}
        [0]
    "#]],
    );
}

#[test]
fn dlv_flags() {
    check(
        &[
            "-silent -N=1 -filter=p -",
            "-pfilter=p,q -N=0 --",
            "-nofacts -N=0 -n=1 -",
            "-N=0 -brave -",
            "-N=0 -facts --stdin",
            "-wctrace -",
        ],
        "p(X) :- #int(X). -p(a). q.",
        expect![[r#"
            $ -silent -N=1 -filter=p -
            {p(0), p(1), -p(a)}
            [0]
            $ -pfilter=p,q -N=0 --
            {p(0), q}
            [0]
            $ -nofacts -N=0 -n=1 -
            {p(0)}
            [0]
            $ -N=0 -brave -
            {p(0), -p(a), q}
            [0]
            $ -N=0 -facts --stdin
            {p(0), -p(a), q}
            [0]
            $ -wctrace -
            error: the flag `-wctrace` is not supported; `dlpi solve --help` lists those that are
            [2]
        "#]],
    );
}

#[test]
fn the_papers_rewriting_shows_its_fault() {
    let mut lines: Vec<String> = dlpi("solve - --rewriting paper", "a { p v q. } b : a { p. }")
        .stdout
        .lines()
        .map(str::to_owned)
        .collect();
    lines.sort();
    assert_eq!(lines, ["{p, q}", "{p}"]);
}

#[test]
fn check_shows_excerpts() {
    let text = "bird { flies! }\r\npenguin : bird { -flies. }\r\n";
    check(
        &["check -", "check - --format json"],
        text,
        expect![[r#"
            $ check -
            warning[unoverridable-strict]: this rule is strict, so `penguin` cannot override it, and contradicting it only removes answer sets; end it with `.` to allow exceptions, or make it `#final` to let it win
             --> <stdin>:1:8
              |
            1 | bird { flies! }
              |        ^^^^^^
            2 | penguin : bird { -flies. }
              |                  ------- this rule of `penguin` contradicts it

            warning[unoverridable-strict]: this cannot override the strict rule `flies!` of `bird`; where both apply, there is no answer set
             --> <stdin>:2:18
              |
            1 | bird { flies! }
              |        ------ the strict rule
            2 | penguin : bird { -flies. }
              |                  ^^^^^^

            2 warnings
            [0]
            $ check - --format json
            [{"code":"unoverridable-strict","column":8,"endColumn":14,"endLine":1,"file":"<stdin>","line":1,"message":"this rule is strict, so `penguin` cannot override it, and contradicting it only removes answer sets; end it with `.` to allow exceptions, or make it `#final` to let it win","related":[{"column":18,"endColumn":25,"endLine":2,"file":"<stdin>","line":2,"message":"this rule of `penguin` contradicts it"}],"severity":"warning"},{"code":"unoverridable-strict","column":18,"endColumn":24,"endLine":2,"file":"<stdin>","line":2,"message":"this cannot override the strict rule `flies!` of `bird`; where both apply, there is no answer set","related":[{"column":8,"endColumn":14,"endLine":1,"file":"<stdin>","line":1,"message":"the strict rule"}],"severity":"warning"}]
            [0]
        "#]],
    );
    assert_eq!(dlpi("check - --deny-warnings", text).status, 1);
    check(
        &["check -"],
        "a.\rb : c {\r  p(“é”). q",
        expect![[r#"
        $ check -
        error[undefined-parent]: there is no object `c`; create it, or include the file that defines it
         --> <stdin>:2:5
          |
        2 | b : c {
          |     ^

        error[syntax]: expected `}` to close the object `b`
         --> <stdin>:2:7
          |
        2 | b : c {
          |       ^

        error[syntax]: curly quotes do not make a string; use straight quotes (`"`)
         --> <stdin>:3:5
          |
        3 |   p(“é”). q
          |     ^^^

        error[syntax]: expected `.` (or `!`) to end the rule
         --> <stdin>:3:12
          |
        3 |   p(“é”). q
          |            ^

        4 errors
        [1]
    "#]],
    );
}

#[test]
fn check_colours_only_when_asked_or_on_a_terminal() {
    let mut command = std::process::Command::new(crate::support::BINARY);
    assert!(
        crate::support::run(
            command.args(["check", "-"]).env_remove("NO_COLOR").env("CLICOLOR_FORCE", "1"),
            b"p("
        )
        .stdout
        .contains("\x1b[")
    );
    assert!(!dlpi("check -", "p(").stdout.contains('\x1b'));
}

#[test]
fn translate_adds_nothing_for_rules_in_no_conflict() {
    check(
        &["translate -"],
        "a { p(X) :- n(X). n(1). q(1). r. Big. }\nb : a { -p(X) :- m(X). -q(2). -r. }\nc : b { p(1). }",
        expect![[r#"
            $ translate -
            % _n0_Big stands for Big
            % a
            p(X) :- n(X), not _below1_neg_p(X).
            n(1).
            q(1).
            _n0_Big.
            % b
            -p(X) :- m(X), not _below2_pos_p(X).
            _below1_neg_p(X) :- m(X), not _below2_pos_p(X).
            -q(2).
            -r.
            % c
            p(1).
            _below2_pos_p(1).
            #show.
            #show _n0_Big/0.
            #show n/1.
            #show p/1.
            #show -p/1.
            #show q/1.
            #show -q/1.
            #show r/0.
            #show -r/0.
            [0]
        "#]],
    );
    check(
        &["translate -"],
        BIRDS,
        expect![[r#"
        $ translate -
        error: choose an object with `--object`; the leaves are `penguin` and `odd`
        [2]
    "#]],
    );
}

#[test]
fn graph_in_both_languages() {
    check(
        &["graph -", "graph - --format dot"],
        r#"a { "<b>\"(1). p. } b : a { -"<b>\"(1). -p. } c : b { :- -p. }"#,
        expect![[r#"
        $ graph -
        flowchart BT
          o1["a"]
          o2["b"]
          o3["c<br>no answer set"]:::empty
          o2 --> o1
          o3 --> o2
          o2 -. "overrides #34;#60;b#62;#92;#34; and p" .-> o1
          classDef empty stroke:#c00,stroke-width:2px
        [0]
        $ graph - --format dot
        digraph hierarchy {
          rankdir=BT;
          node [shape=box];
          o1 [label="a"];
          o2 [label="b"];
          o3 [label="c\nno answer set", color=red];
          o2 -> o1;
          o3 -> o2;
          o2 -> o1 [style=dashed, constraint=false, label="overrides \"<b>\\\" and p"];
        }
        [0]
    "#]],
    );
}

#[test]
fn fmt_keeps_the_encoding_and_leaves_broken_files_alone() {
    let folder = folder_with(&[("broken.dlpi", "a:-"), ("tidy.dlpi", "a.\n")]);
    let read = |name: &str| fs::read(folder.path().join(name)).unwrap();
    fs::write(folder.path().join("old.dlv"), b"caf\xe9:-b.\r\nb.").unwrap();
    assert_eq!(dlpi_in(folder.path(), "fmt --check old.dlv tidy.dlpi", "").transcript(), "old.dlv\n[1]\n");
    assert_eq!(dlpi_in(folder.path(), "fmt broken.dlpi old.dlv tidy.dlpi", "").status, 2);
    assert_eq!(
        (read("old.dlv"), read("broken.dlpi")),
        (b"caf\xe9 :- b.\r\nb.\r\n".to_vec(), b"a:-".to_vec())
    );
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 3);
}

#[cfg(unix)]
#[test]
fn fmt_keeps_links_and_permissions_and_survives_a_failed_write() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let long = "a:-b.".repeat(1000);
    let folder = folder_with(&[("real.dlpi", &long)]);
    let (real, link) = (folder.path().join("real.dlpi"), folder.path().join("link.dlpi"));
    fs::set_permissions(&real, fs::Permissions::from_mode(0o640)).unwrap();
    symlink(&real, &link).unwrap();

    // The limit on file size kills the formatter in the middle of its write.
    let mut interrupted = std::process::Command::new("sh");
    interrupted.args(["-c", "ulimit -f 1; exec \"$0\" fmt \"$1\"", crate::support::BINARY]).arg(&link);
    assert_ne!(crate::support::run(&mut interrupted, b"").status, 0);
    assert_eq!(fs::read_to_string(&real).unwrap(), long);

    assert_eq!(dlpi_in(folder.path(), "fmt link.dlpi", "").status, 0);
    assert!(link.is_symlink() && fs::read_to_string(&real).unwrap() == "a :- b.\n".repeat(1000));
    assert_eq!(real.metadata().unwrap().permissions().mode() & 0o777, 0o640);
}

#[test]
fn the_examples_are_clean_formatted_and_right() {
    let files = "access.dlpi shipping.dlpi courier.dlpi timetable.dlpi leave.dlpi conference/main.dlpi storage/policy.dlpi expenses/policy.dlpi handbook/company.dlpi loans.dlpi discounts.dlpi paper/penguin.dlpi paper/authorisations.dlpi paper/shooting.dlpi";
    let examples = root().join("examples");
    assert_eq!(dlpi_in(&examples, &format!("check --each --format json {files}"), "").stdout, "[]\n");
    assert_eq!(dlpi_in(&examples, "test", "").status, 0);
    let included = "conference/venue.dlpi conference/policy.dlpi conference/disruptions.dlpi handbook/statute.dlpi handbook/countries.dlpi";
    assert_eq!(dlpi_in(&examples, &format!("fmt --check {files} {included}"), "").transcript(), "[0]\n");
    check(
        &[
            "examples/access.dlpi --all-objects --filter open",
            "examples/shipping.dlpi --filter free",
            "examples/leave.dlpi --filter leave",
            "examples/courier.dlpi --pfilter go,take",
            "examples/timetable.dlpi --cautious",
            "examples/conference/main.dlpi --pfilter held --brave",
        ],
        "",
        expect![[r#"
            $ examples/access.dlpi --all-objects --filter open
            % day
            {open(front), open(lab), open(vault)}
            % night
            {open(front), open(lab), -open(vault)}
            % fire_alarm
            {open(front), open(lab), open(vault)}
            [0]
            $ examples/shipping.dlpi --filter free
            {-free(book), -free(desk), free(lamp), free(sofa)}
            [0]
            $ examples/leave.dlpi --filter leave
            {leave(ann,26), leave(bob,25), leave(cy,23)}
            [0]
            $ examples/courier.dlpi --pfilter go,take
            Best model: {go(depot,0), go(office,2), take(1)}
            Cost ([Weight:Level]): <[2:1]>
            [0]
            $ examples/timetable.dlpi --cautious
            {reachable(airport), reachable(island), runs(ferry), runs(tram)}
            [0]
            $ examples/conference/main.dlpi --pfilter held --brave
            % as_announced
            {held(keynote,hall,morning), held(panel,studio,afternoon), held(workshop,attic,afternoon)}
            % on_the_day
            {held(keynote,hall,afternoon), held(panel,studio,afternoon), held(panel,studio,morning), held(workshop,studio,afternoon), held(workshop,studio,morning)}
            [0]
        "#]],
    );
}

#[test]
fn the_graph_has_no_edge_for_rules_that_never_apply_together() {
    let graph = |body: &str| {
        dlpi("graph -", &format!("a {{ -allow :- kid. kid v adult. }} b : a {{ allow :- {body}. }}")).stdout
    };
    assert_eq!(["kid", "not kid"].map(|body| graph(body).contains("overrides allow")), [true, false]);
}

#[test]
fn the_log_has_a_span_for_each_phase() {
    let folder = folder_with(&[
        ("a.dlpi", "a { #import p(n) from \"t.csv\". q v r. }\n#test \"t\" : a { #always p(1). }"),
        ("b.dlpi", "a { q. }"),
        ("t.csv", "n\n1\n"),
    ]);
    let log = |setting: &str, line: &str| {
        run(
            Command::new(BINARY).args(line.split(' ')).env("DLPI_LOG", setting).current_dir(folder.path()),
            b"",
        )
        .stderr
    };
    let all =
        ["test a.dlpi", "explain a.dlpi q", "diff a.dlpi b.dlpi"].map(|line| log("info", line)).concat();
    for phase in
        ["parse", "table", "index", "check", "evaluate", "translate", "search", "explain", "test", "diff"]
    {
        let has_it =
            |line: &str| line.split([' ', ':', '{']).any(|word| word == phase) && line.contains("time.busy");
        assert!(all.lines().any(has_it), "{phase} is missing from {all}");
    }
    assert!(!log("dlpi_solver=info", "solve a.dlpi").contains("parse"));
    assert_eq!(log("", "solve a.dlpi"), "");
    let handbook = Command::new(BINARY)
        .args(["test", "examples/handbook", "--coverage"])
        .env("DLPI_LOG", "info")
        .current_dir(root())
        .output();
    let phases = String::from_utf8(handbook.unwrap().stderr).unwrap();
    assert!(
        phases.contains("evaluate") && !phases.contains("search"),
        "the handbook needs no search: {phases}"
    );
    assert!(log("loud", "solve a.dlpi").starts_with("warning: DLPI_LOG takes a level"));
}
