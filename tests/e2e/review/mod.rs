//! `test`, `diff` and `check` over folders, revisions and the formats of CI.

mod folders;
mod revisions;

use std::fs;

use expect_test::{Expect, expect};
use serde_json::json;

use crate::support::client::strings;
use crate::support::{ENDLESS, dlpi, dlpi_in, folder_with};

const BASE: &str = "base {\n  p(1). p(2).\n  q(X) :- p(X).\n  r :- p(3).\n}\nchild : base { -q(1). }\n#test \"shared\" : child { #always q(2). }\n";

#[test]
fn a_folder_means_each_knowledge_base_under_it() {
    let folder = folder_with(&[
        ("lib/base.dlpi", BASE),
        ("one.dlpi", "#include \"lib/base.dlpi\". x : base { }\n#test \"one\" : x { #never q(1). }"),
        ("two.dlpi", "#include \"lib/base.dlpi\". x : child { }"),
        ("untested.dlpi", "p(X)."),
        ("build/ignored.dlpi", "#test \"ignored\" { #answers 0. } }"),
        (".gitignore", "build"),
    ]);
    let tested = dlpi_in(folder.path(), "test --format json", "");
    let tests = &tested.json()["tests"];
    assert_eq!(
        (strings(tests, "/name"), strings(tests, "/status"), tested.status),
        (vec!["shared".into(), "one".into()], vec!["pass".into(), "fail".into()], 1)
    );
    assert_eq!(
        (&tests[1]["file"], &tests[1]["line"], &tests[1]["failures"][0]["counterexample"]),
        (&json!("one.dlpi"), &json!(2), &json!(["q(1)", "p(1)"]))
    );
    assert_eq!(
        strings(&dlpi_in(folder.path(), "check . --format json", "").json(), "/code"),
        ["unsafe-variable"]
    );
    fs::write(folder.path().join("untested.dlpi"), "p(X). #test \"blocked\" { #answers 1. }").unwrap();
    let blocked = dlpi_in(folder.path(), "test . --run blocked --format json", "");
    assert_eq!((strings(&blocked.json()["tests"], "/status"), blocked.status), (vec!["error".into()], 2));
    let limited = dlpi(
        "test - --time-limit 0.2 --format json",
        &format!("#test \"slow\" {{ {ENDLESS} #answers 1. }} #test \"quick\" {{ #answers 1. }}"),
    );
    assert_eq!(
        (strings(&limited.json()["tests"], "/status"), limited.status),
        (vec!["error".into(), "pass".into()], 3)
    );
}

#[test]
fn other_readers_accept_junit_and_lcov() {
    let name = "<a> & ]]> 'b'";
    let folder = folder_with(&[(
        "a b.dlpi",
        &format!("{BASE}#test \"{name}\" : base {{ p(\"</failure>\"). #never q(X), X > 2. }}"),
    )]);
    let output = dlpi_in(folder.path(), "test --format junit --lcov out.info", "");
    let suites = junit_parser::from_reader(output.stdout.as_bytes()).unwrap();
    let cases = &suites.suites[0].cases;
    assert_eq!(
        (suites.tests, suites.failures, cases[1].original_name.as_str(), output.status),
        (2, 1, name, 1)
    );
    assert!(
        cases[0].status.is_success()
            && cases[1].status.failure_as_ref().message.ends_with("X = \"</failure>\"")
    );
    let report = lcov::Report::from_file(folder.path().join("out.info")).unwrap();
    let (key, section) = report.sections.first_key_value().unwrap();
    let lines: Vec<_> = section.lines.iter().map(|(key, it)| (key.line, it.count)).collect();
    let branches: Vec<_> = section.branches.iter().map(|(key, it)| (key.line, it.taken.unwrap())).collect();
    assert_eq!(
        (key.source_file.to_str(), lines, branches),
        (Some("a b.dlpi"), vec![(2, 1), (3, 1), (4, 0), (6, 1)], vec![(3, 1), (3, 1), (6, 1)])
    );
}

#[test]
fn check_speaks_the_formats_of_ci() {
    let folder = folder_with(&[("a, b.dlpi", "a { p(\"5%\")! }\nb : a { -p(\"5%\"). }")]);
    expect![[r#"
        ::warning file=a%2C b.dlpi,line=1,endLine=1,col=5,endColumn=13,title=unoverridable-strict::this rule is strict, so `b` cannot override it, and contradicting it only removes answer sets; end it with `.` to allow exceptions, or make it `#final` to let it win
        ::warning file=a%2C b.dlpi,line=2,endLine=2,col=9,endColumn=17,title=unoverridable-strict::this cannot override the strict rule `p("5%25")!` of `a`; where both apply, there is no answer set
        [0]
    "#]].assert_eq(&dlpi_in(folder.path(), "check . --format github", "").transcript());
    let sarif = dlpi_in(folder.path(), "check . --format sarif", "").json();
    let result = &sarif["runs"][0]["results"][1];
    assert_eq!(
        (&sarif["version"], &result["ruleId"], &result["level"]),
        (&json!("2.1.0"), &json!("unoverridable-strict"), &json!("warning"))
    );
    assert_eq!(
        result["locations"][0]["physicalLocation"],
        json!({"artifactLocation": {"uri": "a%2C%20b.dlpi"}, "region": {"startLine": 2, "startColumn": 9, "endLine": 2, "endColumn": 17}})
    );
}

fn check_diff(old: &str, new: &str, flags: &str, expected: Expect) {
    let folder = folder_with(&[("old.dlpi", old), ("new.dlpi", new)]);
    expected.assert_eq(&dlpi_in(folder.path(), &format!("diff old.dlpi new.dlpi {flags}"), "").transcript());
}

#[test]
fn a_diff_groups_objects_and_names_the_edits_behind_them() {
    let old = "top { p(1). p(2). q(X) :- p(X). idle :- p(9). }\na : top { }\nb : top { }\nc : top { -q(X) :- p(X). }\ngone { }\nother { s. }";
    let new = "top { p(1). p(2). q(X) :- p(X), X > 1. idle :- p(8). }\na : top { }\nb : top { }\nc : top { -q(X) :- p(X). }\nfresh { }\nother : a { s. }";
    check_diff(
        old,
        new,
        "",
        expect![[r#"
            top, a and b: changed
              loses
                q(1)
              because of the removed `q(X) :- p(X).` (top, old.dlpi:1)
              because of the added `q(X) :- p(X), X > 1.` (top, new.dlpi:1)

            other: changed
              gains
                p(1)
                p(2)
                q(2)
              because of the removed `other {` (old.dlpi:6)
              because of the added `other : a {` (new.dlpi:6)

            fresh: added

            gone: removed

            4 objects changed, 1 added, 1 removed, 1 same
            [1]
        "#]],
    );
    check_diff(
        old,
        new,
        "--object a --format json",
        expect![[r#"
            {"objects":[{"causes":[{"edit":"removed","file":"old.dlpi","line":1,"object":"top","text":"q(X) :- p(X)."},{"edit":"added","file":"new.dlpi","line":1,"object":"top","text":"q(X) :- p(X), X > 1."}],"change":"changed","gained":[],"lost":["q(1)"],"name":"a","noLongerPossible":["q(1)"],"nowPossible":[]}]}
            [1]
        "#]],
    );
    check_diff(
        "#const n = 1. a { p(n). x v y. } b { t! }",
        "#const n = 2. a { p(n). x v y v z(\"```<b>\"). } b { t! -t. }",
        "--format markdown",
        expect![[r####"
            ### dlpi: 2 objects changed

            #### `b`: no answer set any more

            Because of:

            - added `-t.` (`b, new.dlpi:1`)

            #### `a`: changed

            ````diff
            @@ gains @@
            + p(2)
            @@ loses @@
            - p(1)
            @@ now possible @@
            + z("```<b>")
            ````

            Because of:

            - removed `x v y.` (`a, old.dlpi:1`)
            - new values in `p(n).` (`a, new.dlpi:1`)
            - added ```` x v y v z("```<b>"). ```` (`a, new.dlpi:1`)
            [1]
        "####]],
    );
    check_diff(
        old,
        new,
        "--filter p --object a",
        expect![[r#"
        1 object same
        [0]
    "#]],
    );
    check_diff(
        old,
        new,
        "--filter pp",
        expect![[r#"
        error: the filter names `pp`, which is a predicate of neither version
        [2]
    "#]],
    );
}

#[test]
fn a_diff_names_a_rule_that_chooses_another_answer_set() {
    check_diff(
        "a { p v q. :~ p. } b { p :- not q. q :- not p. :- p. } c { p v q. p? } d { }",
        "a { p v q. :~ p. :~ q. [2:1] idle :- never. note. }\n\
         b { p :- not q. q :- not p. :- q. :- p, q. note. }\nc { p v q. q? note. }\nd { note. :- not note. }",
        "",
        expect![[r#"
            a: changed
              the cost goes from <[0:1]> to <[1:1]>
              gains
                note
                p
              loses
                q
              because of the added `:~ q. [2:1]` (a, new.dlpi:1)
              because of the added `note.` (a, new.dlpi:1)

            b: changed
              gains
                note
                p
              loses
                q
              because of the removed `:- p.` (b, old.dlpi:1)
              because of the added `:- q.` (b, new.dlpi:2)
              because of the added `note.` (b, new.dlpi:2)

            c: changed
              gains
                note
                q
              loses
                p
              because of the removed `p?` (c, old.dlpi:1)
              because of the added `note.` (c, new.dlpi:3)
              because of the added `q?` (c, new.dlpi:3)

            d: changed
              gains
                note
              because of the added `note.` (d, new.dlpi:4)

            4 objects changed
            [1]
        "#]],
    );
}

#[test]
fn a_diff_tells_of_costs_and_of_a_new_object_without_an_answer_set() {
    let (old, new) = ("a { p. :~ p. [1:1] }", "a { p. :~ p. [2:1] }\nb { q! -q! }\nc { }");
    check_diff(
        old,
        new,
        "",
        expect![[r#"
        b: added, and has no answer set

        a: changed
          the cost goes from <[1:1]> to <[2:1]>
          because of the removed `:~ p. [1:1]` (a, old.dlpi:1)
          because of the added `:~ p. [2:1]` (a, new.dlpi:1)

        c: added

        1 object changed, 2 added
        [1]
    "#]],
    );
    check_diff(
        old,
        new,
        "--format json",
        expect![[r#"
        {"objects":[{"causes":[{"edit":"removed","file":"old.dlpi","line":1,"object":"a","text":":~ p. [1:1]"},{"edit":"added","file":"new.dlpi","line":1,"object":"a","text":":~ p. [2:1]"}],"change":"changed","cost":[{"level":1,"new":2,"old":1}],"gained":[],"lost":[],"name":"a","noLongerPossible":[],"nowPossible":[]},{"causes":[],"change":"added","gained":[],"hasAnswerSet":false,"lost":[],"name":"b","noLongerPossible":[],"nowPossible":[]},{"causes":[],"change":"added","gained":[],"lost":[],"name":"c","noLongerPossible":[],"nowPossible":[]}]}
        [1]
    "#]],
    );
}

#[test]
fn an_object_that_has_lost_its_rules_does_not_pass_for_its_parent() {
    check_diff(
        "a { }\nb : a { p. }",
        "a { p. }\nb : a { }",
        "",
        expect![[r#"
        a: changed
          gains
            p
          because of the added `p.` (a, new.dlpi:1)

        1 object changed, 1 same
        [1]
    "#]],
    );
}

#[test]
fn a_diff_is_exact() {
    let guess = "#dialect asp. { a(1..40) }. ";
    check_diff(
        "a v b. c v d.",
        "a v b. c :- a. d :- b.",
        "",
        expect![[r#"
        the program: changed
          an answer set that is gone
            a
            d
          because of the removed `c v d.` (old.dlpi:1)
          because of the added `c :- a.` (new.dlpi:1)
          because of the added `d :- b.` (new.dlpi:1)

        1 object changed
        [1]
    "#]],
    );
    check_diff(
        guess,
        &format!("{guess} :- a(39), a(40), not a(1)."),
        "",
        expect![[r#"
        the program: changed
          an answer set that is gone
            a(39)
            a(40)
          because of the added `:- a(39), a(40), not a(1).` (new.dlpi:1)

        1 object changed
        [1]
    "#]],
    );
    check_diff(
        &format!("{guess} p."),
        &format!("{guess} p :- not q."),
        "",
        expect![[r#"
        1 object same
        [0]
    "#]],
    );
    check_diff(
        guess,
        "#dialect asp. { a(X) } :- X = 1..40, X > 0.",
        "-n 50",
        expect![[r#"
        the program: undecided
          the consequences are the same, but there are over 50 answer sets to compare

        1 object undecided
        [3]
    "#]],
    );
    check_diff(
        "#dialect asp. p(1) v q(1). #show p/1. #show p(X) : q(X).",
        "#dialect asp. p(1).",
        "",
        expect![[r#"
            1 object same
            [0]
        "#]],
    );
    check_diff(
        "n(1).",
        ENDLESS,
        "--time-limit 0.2",
        expect![[r#"
        the program: undecided
          stopped at the time limit, in the new version

        1 object undecided
        [3]
    "#]],
    );
}

#[cfg(unix)]
#[test]
fn a_diff_with_a_revision_reads_the_old_includes_and_changes_nothing() {
    let folder = folder_with(&[
        ("kb/main.dlpi", "#include \"../link/base.dlpi\". x : child { }"),
        ("lib/base.dlpi", BASE),
    ]);
    let root = folder.path();
    std::os::unix::fs::symlink("lib", root.join("link")).unwrap();
    crate::support::commit(root);
    assert_eq!(
        dlpi_in(&root.join("kb"), "diff --git HEAD main.dlpi", "").transcript(),
        "3 objects same\n[0]\n"
    );
    let edited = BASE.replace("-q(1)", "-q(2)");
    fs::write(root.join("lib/base.dlpi"), &edited).unwrap();
    fs::write(root.join("new.dlpi"), "a { }").unwrap();
    let lines = ["HEAD kb/main.dlpi", "HEAD new.dlpi", "nowhere kb/main.dlpi", "=--output=x kb/main.dlpi"];
    let transcripts =
        lines.map(|line| dlpi_in(root, &format!("diff --git {line}").replace(" =", "="), "").transcript());
    expect![[r#"
        child and x: changed
          gains
            q(1)
            -q(2)
          loses
            -q(1)
            q(2)
          because of the removed `-q(1).` (child, base.dlpi:6)
          because of the added `-q(2).` (child, base.dlpi:6)

        2 objects changed, 1 same
        [1]
        a: added

        1 object added
        `new.dlpi` is not in `HEAD`, so all of it is new
        [1]
        error: cannot read the revision `nowhere`: the repository has no such revision
        [2]
        error: cannot read the revision `--output=x`: the repository has no such revision
        [2]
    "#]]
    .assert_eq(&transcripts.concat());
    assert_eq!(
        (fs::read_to_string(root.join("lib/base.dlpi")).unwrap(), root.read_dir().unwrap().count()),
        (edited, 5)
    );
}

#[test]
fn a_diff_names_guards_blocks_and_what_only_a_super_reads() {
    let text = "#functional v/2. d(1,5). d(2,15).\na { v(X,20) :- d(X,_). }\nb : a for X when d(X,Y), Y > 10 {\nv(X,W) :- #super v(X,V), W = V + 2.\n#except when off { v(X,0). } }";
    let diff = |from: &str, to: &str| {
        let folder = folder_with(&[("old.dlpi", text), ("new.dlpi", &text.replace(from, to))]);
        dlpi_in(folder.path(), "diff old.dlpi new.dlpi --object b", "").stdout
    };
    let edits = [
        ("Y > 10", "Y > 1"),
        ("when off", "when not off"),
        ("v(X,20) :- d(X,_)", "v(X,20) :- d(X,5). v(2,30)"),
        ("v(X,20)", "#final v(X,20)"),
    ];
    expect![[r#"
        b: changed
          gains
            v(1,22)
          loses
            v(1,20)
          because of the removed `b : a for X when d(X,Y), Y > 10 {` (old.dlpi:3)
          because of the added `b : a for X when d(X,Y), Y > 1 {` (new.dlpi:3)

        1 object changed

        b: changed
          gains
            v(2,0)
          loses
            v(2,22)
          because of the removed `#except when off {` (b, old.dlpi:5)
          because of the added `#except when not off {` (b, new.dlpi:5)

        1 object changed

        b: changed
          gains
            v(2,32)
          loses
            v(2,22)
          because of the removed `v(X,20) :- d(X,_).` (a, old.dlpi:2)
          because of the added `v(X,20) :- d(X,5).` (a, new.dlpi:2)
          because of the added `v(2,30).` (a, new.dlpi:2)

        1 object changed

        b: changed
          gains
            v(2,20)
          loses
            v(2,22)
          because of the removed `v(X,20) :- d(X,_).` (a, old.dlpi:2)
          because of the added `#final v(X,20) :- d(X,_).` (a, new.dlpi:2)

        1 object changed
    "#]]
    .assert_eq(&edits.map(|(from, to)| diff(from, to)).join("\n"));
}
