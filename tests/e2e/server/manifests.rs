//! `dlpi.toml`, and encodings with instances, in the editor.

use std::fs;

use serde_json::{Value, json};

use crate::support::client::strings;
use crate::support::desk::Desk;
use crate::support::{commit, dlpi_in, eventually};

const PLAIN: [(&str, &str); 3] = [
    ("encoding.lp", "#const k = 1.\nk { pick(X) : item(X) } k.\n#show pick/1.\n"),
    ("small.lp", "item(1).\n"),
    ("instances/large.lp", "item(1..3).\n"),
];

fn count(desk: &mut Desk, uri: &str) -> usize {
    desk.command("dlpi.solve", json!({"uri": uri}))["objects"][0]["answerSets"].as_array().unwrap().len()
}

fn combine(desk: &mut Desk, other: &str, remember: bool) -> Value {
    let arguments = json!({"uri": desk.uri("encoding.lp"), "files": [desk.uri(other)], "remember": remember});
    desk.command("dlpi.combine", arguments)["seenIn"].take()
}

#[test]
#[cfg_attr(windows, ignore = "Wine has no Git")]
fn a_plain_project_works_without_a_byte_of_its_sources_changed() {
    let mut desk = Desk::new(&PLAIN);
    commit(desk.folder.path());
    let encoding = desk.show("encoding.lp");
    desk.expect_codes(&encoding, &["unsupported"]);
    let offered = desk.command("dlpi.bases", json!({"uri": encoding, "companions": true}));
    assert_eq!(strings(&offered["companions"], "/label"), ["small.lp", "instances/large.lp"]);

    let tried = combine(&mut desk, "small.lp", false);
    assert_eq!((&tried["label"], count(&mut desk, &encoding)), (&json!("encoding.lp + small.lp"), 1));
    desk.expect_codes(&encoding, &[]);
    assert!(!desk.path("dlpi.toml").exists());
    assert_eq!(
        Desk::new(&[]).command("dlpi.solve", json!({"base": tried["id"]}))["objects"][0]["answerSets"],
        json!([["pick(1)"]])
    );

    assert_eq!(combine(&mut desk, "instances/large.lp", true)["label"], "large");
    assert_eq!(count(&mut desk, &encoding), 3);
    assert_eq!(dlpi_in(desk.folder.path(), "solve --base large", "").stdout.lines().count(), 3);
    assert!(PLAIN.iter().all(|(name, text)| fs::read_to_string(desk.path(name)).unwrap() == *text));
    assert_eq!(desk.command("dlpi.diff", json!({"uri": encoding}))["headline"], Value::Null);

    let manifest = fs::read_to_string(desk.path("dlpi.toml")).unwrap();
    desk.write("dlpi.toml", &(manifest + "constants = { k = 4 }\n"));
    assert!(desk.expect_problems("instances/large.lp", &["no-answer-set"])[0].starts_with("in large: "));
    assert!(desk.changes().contains("no answer set any more"));
}

#[test]
fn the_first_fix_for_a_file_of_clingo_leaves_it_alone() {
    let mut desk = Desk::new(&PLAIN);
    desk.write("policy.dlpi", "a { p. }");
    let encoding = desk.show("encoding.lp");
    let mut place = desk.place(&encoding, "");
    place["range"] = desk.expect_codes(&encoding, &["unsupported"])[0]["range"].take();
    let fix = desk.request("textDocument/codeAction", place)[0].take();
    assert_eq!(fix["title"], "Read this folder as `asp`, by its dlpi.toml");
    desk.show("policy.dlpi");
    assert!(
        desk.refusal("workspace/executeCommand", fix["command"].clone())
            .contains("the dialect of policy.dlpi too")
    );
    desk.edit("policy.dlpi", "a {", "#dialect dlv. a {");
    desk.request("workspace/executeCommand", fix["command"].clone());
    assert_eq!(fs::read_to_string(desk.path("dlpi.toml")).unwrap(), "dialect = \"asp\"\n");
    desk.expect_codes(&encoding, &["undefined-predicate"]);
}

#[test]
fn a_manifest_wins_over_the_settings_and_its_faults_are_marked() {
    let files = [
        ("a.lp", "p(-1)."),
        ("dlpi.toml", "dialect = \"asp\"\n"),
        ("old/dlpi.toml", ""),
        ("old/b.lp", "p(-1)."),
    ];
    let mut desk = Desk::with_settings(&files, json!({"dialect": "dlv"}));
    let uri = desk.show("a.lp");
    desk.expect_problems("old/b.lp", &["unsupported"]);
    assert_eq!(desk.await_hints(&uri, 1), ["1 answer set: {p(-1)}"]);

    desk.write("dlpi.toml", "dialect = \"asp\"\n[bases.one]\nfiles = [\"a.lp\", \"gone.lp\"]\n[base.two]\n");
    let messages = desk.expect_problems("dlpi.toml", &["bad-project"; 2]);
    assert_eq!(
        messages,
        ["there is no key `base`; did you mean `bases`?", "cannot read `gone.lp`: there is no such file"]
    );
    assert_eq!(desk.problems("dlpi.toml")[1]["range"]["start"], json!({"line": 2, "character": 17}));
    eventually("the reason", || {
        desk.hints(&uri).concat().contains("dlpi.toml:4:2: there is no key").then_some(())
    });
    fs::remove_file(desk.path("dlpi.toml")).unwrap();
    desk.expect_problems("dlpi.toml", &[]);
    desk.expect_codes(&uri, &["unsupported"]);
}
