//! Tests and changes, as an editor gets them.

use serde_json::json;

use crate::support::client::{Client, apply_edits, full_capabilities, strings, uri_of};
use crate::support::{commit, dlpi, eventually, folder_with};

const URI: &str = "untitled:a";

#[test]
fn a_failure_marks_its_expectation_until_it_is_mended() {
    let mut client = Client::new();
    client.open(URI, "a { p. }\n#test \"t\" : a {\n  -p.\n  #always p.\n}\n");
    let marked = client.expect_codes(URI, &["test-failed"]);
    assert_eq!(marked[0]["range"]["start"], json!({"line": 3, "character": 2}));
    assert!(marked[0]["message"].as_str().unwrap().contains("is overridden by `-p.`"));
    assert_eq!(client.await_hints(URI, 1), ["1 answer set: {p}"]);
    assert_eq!(
        strings(&client.at("codeLens", URI, ""), "/command/title"),
        ["1 answer set", "failed · Run again"]
    );
    client.replace(URI, "-p.", "");
    assert!(client.diagnostics(URI)[0]["message"].as_str().unwrap().starts_with("out of date"));
    let lens = client.at("codeLens", URI, "")[1]["command"].take();
    assert_eq!(
        (&lens["title"], &client.request("workspace/executeCommand", lens.clone())["tests"][0]["status"]),
        (&json!("Run test"), &json!("pass"))
    );
    client.expect_codes(URI, &[]);
    let covered = client.command("dlpi.test", json!({"uri": URI, "coverage": true}));
    assert_eq!(
        (covered["coverage"].as_array().unwrap().len(), &covered["coverage"][0]["applied"]),
        (1, &json!(true))
    );
}

#[test]
#[cfg_attr(windows, ignore = "Wine has no Git")]
fn a_save_runs_the_tests_and_tells_the_changes_of_files_that_are_not_open() {
    let folder = folder_with(&[
        ("base.dlpi", "base { open(lab). open(vault). }"),
        (
            "night.dlpi",
            "#include \"base.dlpi\".\nnight : base { dark :- open(lab). }\n#test \"dark\" : night { #always dark. }",
        ),
    ]);
    commit(folder.path());
    let mut capabilities = full_capabilities();
    capabilities["experimental"] = json!({"dlpiViews": true});
    let mut client = Client::start(json!({"capabilities": capabilities, "rootUri": uri_of(folder.path())}));
    eventually("the index", || {
        Some(()).filter(|()| client.command("dlpi.tests", json!({}))["tests"] != json!([]))
    });
    let (base, night) =
        (client.open_file(&folder.path().join("base.dlpi")), uri_of(&folder.path().join("night.dlpi")));
    client.replace(&base, "open(lab).", "");
    client.save(&base);
    expect_test::expect!["base: loses open(lab) (and 1 other object)"]
        .assert_eq(client.await_message("dlpi/changes", |_| true)["headline"].as_str().unwrap());
    let marked = client.await_message("textDocument/publishDiagnostics", |it| it["uri"] == night);
    assert_eq!(strings(&marked["diagnostics"], "/code"), ["test-failed"]);
    client.replace(&base, "open(vault).", "open(vault). open(lab). open(roof).");
    client.save(&base);
    client.await_message("textDocument/publishDiagnostics", |it| {
        it["uri"] == night && it["diagnostics"] == json!([])
    });
    client.await_message("dlpi/changes", |it| it["headline"].as_str().unwrap().contains("open(roof)"));
    assert!(client.command("dlpi.changes", json!({})).to_string().contains("dark"));
    assert_eq!(
        client.command("dlpi.diff", json!({"uri": base}))["headline"],
        "base and night: gains open(roof)"
    );
}

#[test]
fn a_result_becomes_a_test_that_passes_and_notices_a_change() {
    let mut client = Client::new();
    client.open(URI, "a { p. q :- p. }\nb : a { -p. x v y v z. not z? }\n");
    client.await_hints(URI, 3);
    let action = client.action(URI, "b :", "Turn the result of b into a test");
    let text = apply_edits(client.text(URI), &action["edit"]["changes"][URI]);
    assert!(
        ["#always -p.", "#never q.", "#sometimes y.", "#answers 2."].iter().all(|line| text.contains(line)),
        "{text}"
    );
    assert_eq!(
        [dlpi("test -", &text).status, dlpi("test -", &text.replacen("-p.", "", 1)).status],
        [0, 1],
        "{text}"
    );
}

#[test]
fn a_test_has_a_verdict_in_each_knowledge_base_that_includes_it() {
    let folder = folder_with(&[
        (
            "base.dlpi",
            "base { lit. }\n#test \"open\" : base { #always open. }\n#test \"alike\" : base { #always lit. }",
        ),
        ("north.dlpi", "#include \"base.dlpi\". open."),
        ("south.dlpi", "#include \"base.dlpi\". -open."),
        ("untested.dlpi", "alone."),
    ]);
    let mut client = Client::in_folder(folder.path());
    eventually("the index", || {
        Some(()).filter(|()| client.command("dlpi.tests", json!({}))["tests"] != json!([]))
    });
    let all = client.command("dlpi.test", json!({"coverage": true}));
    assert_eq!(strings(&all["tests"], "/name")[..2], ["open (in north.dlpi)", "open (in south.dlpi)"]);
    assert_eq!(strings(&all["tests"], "/status")[..2], ["pass", "fail"]);
    assert!(strings(&all["coverage"], "/location/uri").iter().any(|it| it.ends_with("untested.dlpi")));
    let again = client.command("dlpi.test", json!({"tests": [all["tests"][1]["id"]]}));
    assert_eq!(strings(&again["tests"], "/status"), ["pass", "fail"]);

    let base = client.open_file(&folder.path().join("base.dlpi"));
    assert!(
        client.expect_codes(&base, &["test-failed"])[0]["message"]
            .as_str()
            .unwrap()
            .starts_with("in south.dlpi: ")
    );
    let lenses = strings(&client.at("codeLens", &base, ""), "/command/title");
    assert!(
        lenses.contains(&"failed in south.dlpi and passed in north.dlpi · Run again".to_owned()),
        "{lenses:?}"
    );
    let south = client.open_file(&folder.path().join("south.dlpi"));
    client.replace(&south, "-open", "open");
    client.save(&south);
    client.expect_codes(&base, &[]);
    assert_eq!(strings(&client.command("dlpi.tests", json!({}))["tests"], "/name"), ["open", "alike"]);
}

#[test]
fn a_guess_that_a_test_passes_over_is_marked() {
    let mut client = Client::new();
    client.open(
        URI,
        "a { ok. :- old. old :- aged. aged :- old. }\n#test \"t\" : a {\n  old v new.\n  #always ok.\n}\n",
    );
    let marked = client.expect_codes(URI, &["doubtful-test"]);
    assert_eq!((&marked[0]["range"]["start"]["line"], &marked[0]["severity"]), (&json!(2), &json!(2)));
    assert_eq!(
        strings(&client.at("codeLens", URI, ""), "/command/title")[1],
        "passed with a warning · Run again"
    );
}
