//! Results, verdicts and problems belong to knowledge bases, whether or not their files are open.

use std::fs;

use serde_json::json;

use crate::support::client::{apply_edits, strings};
use crate::support::desk::{Desk, SITES};
use crate::support::{ENDLESS, ENDLESS_SEARCH, dlpi_in, eventually};

/// Too large to be read at once.
fn large_table(first: &str) -> String {
    (0..20_000).fold(format!("name\n{first}\nann\n"), |all, row| all + &format!("p{row}\n"))
}

#[test]
fn a_table_runs_the_tests_of_every_site_whatever_is_open() {
    for (open, table) in [(None, "name\nann\n".to_owned()), (Some("north.dlpi"), large_table("eve"))] {
        let mut desk = Desk::new(&SITES);
        open.map(|name| desk.show(name));
        desk.write("staff.csv", &table);
        desk.expect_verdicts(&["north: pass", "south: fail"]);
        desk.expect_problems("south.dlpi", &["test-failed"]);
        desk.write("staff.csv", &large_table("bob"));
        desk.expect_verdicts(&["north: pass", "south: pass"]);
        desk.expect_problems("south.dlpi", &[]);
    }
}

#[test]
fn a_table_of_the_same_size_and_time_is_read_when_it_is_reported() {
    for table in [|name: &str| format!("name\n{name}\nann\n"), large_table] {
        let mut desk = Desk::new(&SITES);
        desk.write("staff.csv", &table("bob"));
        desk.expect_verdicts(&["north: pass", "south: pass"]);
        let time = desk.path("staff.csv").metadata().unwrap().modified().unwrap();
        fs::write(desk.path("other"), table("eve")).unwrap();
        fs::File::options().write(true).open(desk.path("other")).unwrap().set_modified(time).unwrap();
        fs::rename(desk.path("other"), desk.path("staff.csv")).unwrap();
        desk.report("staff.csv");
        desk.expect_verdicts(&["north: pass", "south: fail"]);
    }
}

#[test]
fn a_command_waits_for_a_large_table() {
    let mut desk = Desk::with_settings(&SITES, json!({"evaluation": {"trigger": "off"}}));
    desk.write_silently("staff.csv", &large_table("eve"));
    let south = desk.uri("south.dlpi");
    let solved = desk.command("dlpi.solve", json!({"uri": south}));
    assert!(solved["objects"][0]["answerSets"][0].as_array().unwrap().contains(&json!("enters(p19999)")));
}

#[test]
fn exactly_what_rests_on_a_change_is_out_of_date() {
    let mut desk = Desk::with_settings(&SITES, json!({"evaluation": {"trigger": "off"}}));
    let (base, _) = (desk.show("base.dlpi"), desk.show("north.dlpi"));
    desk.command("dlpi.solve", json!({"uri": base}));
    desk.command("dlpi.test", json!({"coverage": true}));
    let is_coverage_old =
        |desk: &mut Desk| desk.command("dlpi.tests", json!({}))["coverageOutOfDate"] == true;
    desk.edit("base.dlpi", "plain", "% A comment.\nplain");
    assert_eq!(
        (desk.verdicts().join(", "), is_coverage_old(&mut desk)),
        ("north: pass, south: pass".to_owned(), false)
    );
    desk.edit("north.dlpi", "-enters(bob)", "-enters(ann)");
    assert_eq!(
        (desk.verdicts().join(", "), is_coverage_old(&mut desk)),
        ("north: pass?, south: pass".to_owned(), true)
    );
    desk.edit("north.dlpi", "-enters(ann)", "-enters(bob)");
    assert_eq!(
        (desk.verdicts().join(", "), is_coverage_old(&mut desk)),
        ("north: pass, south: pass".to_owned(), false)
    );

    desk.write("staff.csv", "name\nann\n");
    assert_eq!(
        (desk.verdicts().join(", "), is_coverage_old(&mut desk)),
        ("north: pass?, south: pass?".to_owned(), true)
    );
    let ages: Vec<bool> = desk.hints(&base).iter().map(|hint| hint.starts_with("out of date")).collect();
    assert_eq!(ages, [false, true]);
}

#[test]
fn a_base_that_breaks_a_closed_site_shows_there() {
    let mut desk = Desk::new(&SITES);
    desk.show("base.dlpi");
    desk.expect_verdicts(&["north: pass", "south: pass"]);
    desk.edit("base.dlpi", "base {", "basis {");
    desk.store("base.dlpi");
    desk.expect_problems("south.dlpi", &["undefined-parent"]);
    desk.expect_verdicts(&["north: error", "south: error"]);
    assert!(desk.changes().starts_with("[north.dlpi and south.dlpi could not be compared]"));
    let covered = desk.command("dlpi.test", json!({"coverage": true}));
    assert_eq!(strings(&covered["notEvaluated"], "/knowledgeBase"), ["north.dlpi", "south.dlpi"]);
    let base = desk.uri("base.dlpi");
    eventually("the base alone", || {
        desk.hints(&base)[1].starts_with("1 answer set: {enters(ann)").then_some(())
    });

    desk.edit("base.dlpi", "basis {", "base { :- warm.");
    desk.store("base.dlpi");
    let messages = desk.expect_problems("south.dlpi", &["no-answer-set", "test-failed"]);
    assert!(messages[0].starts_with("`site` has no answer set"), "{messages:?}");
    desk.expect_problems("north.dlpi", &[]);
    assert!(desk.changes().starts_with("[site (in south.dlpi): no answer set any more]"));
}

#[test]
fn a_closed_file_shows_its_errors_and_what_could_not_be_evaluated() {
    let mut desk = Desk::with_settings(
        &[("bad.dlpi", "p(X)."), ("slow.dlpi", "a { }")],
        json!({"evaluation": {"timeLimit": 0.3}}),
    );
    desk.expect_problems("bad.dlpi", &["unsafe-variable"]);
    desk.show("bad.dlpi");
    desk.edit("bad.dlpi", "X", "x");
    desk.expect_problems("bad.dlpi", &[]);
    desk.close("bad.dlpi");
    desk.expect_problems("bad.dlpi", &["unsafe-variable"]);
    fs::remove_file(desk.path("bad.dlpi")).unwrap();
    desk.expect_problems("bad.dlpi", &[]);
    desk.write("slow.dlpi", &format!("a {{ {ENDLESS} }}"));
    assert_eq!(
        desk.expect_problems("slow.dlpi", &["not-evaluated"]),
        ["`a` is not evaluated: stopped at the time limit"]
    );
}

#[test]
fn a_base_alone_shows_its_sites_and_can_be_seen_in_each() {
    let mut desk = Desk::new(&SITES);
    desk.write("south.dlpi", &format!("{}cold.", SITES[3].1));
    let base = desk.show("base.dlpi");
    assert!(desk.await_hints(&base, 3)[2].starts_with("partly overridden in site by -enters(bob)."));
    let names =
        |desk: &mut Desk| strings(&desk.command("dlpi.hierarchy", json!({"uri": base}))["objects"], "/name");
    assert_eq!(names(&mut desk), ["plain", "base", "site", "top level", "site (in south.dlpi)"]);
    let lens = desk.at("codeLens", &base, "")[2]["command"].take();
    assert_eq!(lens["title"], "Seen in north.dlpi (also in 1 other) · Switch");
    let switched = desk.request("workspace/executeCommand", lens);
    assert_eq!(strings(&switched["bases"], "/label"), ["north.dlpi", "south.dlpi", "base.dlpi alone"]);
    assert_eq!(desk.await_hints(&base, 3)[0], "1 answer set: {cold, lit}");
    assert_eq!(names(&mut desk), ["top level", "plain", "base", "site"]);
    desk.command("dlpi.seeIn", json!({"uri": base, "base": switched["bases"][2]["id"]}));
    assert_eq!(desk.await_hints(&base, 3)[0], "1 answer set: {lit}");
}

#[test]
fn a_part_may_rely_on_the_file_that_includes_it() {
    let mut desk =
        Desk::new(&[("main.dlpi", "a { p. }\n#include \"part.dlpi\"."), ("part.dlpi", "b : a { q :- p. }")]);
    let part = desk.show("part.dlpi");
    assert_eq!(desk.await_hints(&part, 1), ["now q · 1 answer set: {q, p}"]);
    desk.expect_codes(&part, &[]);
}

#[test]
fn nothing_endless_holds_up_another_file() {
    let objects: String = (0..6)
        .map(|n| format!("o{n} {{ {ENDLESS_SEARCH} m({n}). }}\n#test \"t{n}\" : o{n} {{ #answers 1. }}\n"))
        .collect();
    let files = [("endless.dlpi", &*objects), ("small.dlpi", "a { p. }\n#test \"small\" : a { #always p. }")];
    let mut desk = Desk::with_settings(&files, json!({"evaluation": {"timeLimit": 0}}));
    desk.show("endless.dlpi");
    desk.await_message("$/progress", |it| it["value"]["kind"] == "begin");
    let small = desk.show("small.dlpi");
    assert_eq!(desk.await_hints(&small, 1), ["1 answer set: {p}"]);
    desk.edit("small.dlpi", "{ p.", "{ q.");
    desk.store("small.dlpi");
    eventually("the verdict", || desk.verdicts().contains(&"small: fail".to_owned()).then_some(()));
    assert!(desk.changes().starts_with("[a: gains q; loses p]"));
}

#[test]
fn a_result_does_not_wait_for_its_blame() {
    // The constraint fails at once. Only with `p` made optional is there no end of grounding.
    let text = &format!("o {{ p. :- p. {} }}", ENDLESS.replace(":- n(A)", ":- not p, n(A)"));
    let mut desk = Desk::with_settings(&[("large.dlpi", text)], json!({"evaluation": {"timeLimit": 0}}));
    let uri = desk.show("large.dlpi");
    assert_eq!(desk.command("dlpi.solve", json!({"uri": uri}))["objects"][0]["status"], "no-answer-set");
    assert!(desk.expect_problems("large.dlpi", &["no-answer-set"])[0].ends_with("are not found yet."));
}

#[test]
fn a_result_becomes_a_test_that_passes_wherever_it_runs() {
    let mut desk = Desk::new(&SITES);
    desk.write("north.dlpi", &format!("{}cold.\nmany {{ n(1..8). a(X) v b(X) :- n(X). }}\n", SITES[2].1));
    let (north, base) = (desk.show("north.dlpi"), desk.show("base.dlpi"));
    let mut apply = |uri: &str, needle: &str, title: &str| {
        desk.command("dlpi.solve", json!({"uri": uri}));
        let edits = desk.action(uri, needle, title)["edit"]["changes"][&north].take();
        let (old, new) = (desk.text(&north).len(), apply_edits(desk.text(&north), &edits));
        desk.splice(&north, 0..old, &new);
        desk.store("north.dlpi");
    };
    apply(&base, "plain", "Turn the result of plain into a test in north.dlpi");
    apply(&base, "plain", "Turn the result of plain into a test in north.dlpi");
    apply(&north, "many", "Turn the result of many into a test of what its first 100 answer sets show");
    let tests = dlpi_in(desk.folder.path(), "test --format json", "");
    assert_eq!(tests.status, 0, "{}", tests.transcript());
    assert_eq!(
        strings(&tests.json()["tests"], "/name")[1..3],
        ["plain keeps its result", "plain keeps its result (2)"]
    );
    desk.edit("north.dlpi", "1..8", "1..9");
    let refused = desk.action(&north, "many", "Turn the result of many into a test");
    assert_eq!(refused["disabled"]["reason"], "the result is out of date");
}

#[test]
fn an_unknown_request_of_the_protocol_is_answered() {
    let mut desk = Desk::new(&[]);
    let id = desk.send("$/unknown", json!({}));
    assert_eq!(desk.reply(id)["error"]["code"], -32601);
}

#[test]
fn a_rule_to_blame_may_vanish_with_the_end_of_a_closed_file() {
    let mut desk = Desk::new(&[
        ("base.dlpi", "base { a. b. c. d. e. :- late. }"),
        ("site.dlpi", "#include \"base.dlpi\".\nsite : base { late. }"),
    ]);
    let await_blame = |desk: &mut Desk, words: &str| {
        eventually(words, || desk.problems("site.dlpi").to_string().contains(words).then_some(()))
    };
    desk.show("site.dlpi");
    await_blame(&mut desk, ":- late.");
    desk.write("base.dlpi", "p(X).");
    await_blame(&mut desk, "(since changed)");
}
