//! The language server, over stdio.

mod changes;
mod evaluation;
mod following;
mod inputs;
mod manifests;
mod project;
mod protocol;
mod random_project;
mod results;
mod review;
mod soak;
mod tables;
mod workspace;

use serde_json::json;

use crate::support::client::{Client, apply_edits, strings};

const URI: &str = "untitled:Untitled-1";

#[test]
fn from_opening_to_exit() {
    let mut client = Client::with_settings(json!({"evaluation": {"trigger": "off"}}));
    assert_eq!(
        (&client.capabilities["textDocumentSync"]["change"], &client.capabilities["typeHierarchyProvider"]),
        (&json!(2), &json!(true))
    );
    client.open(URI, "bird {\n  flies!\n}\npenguin : brid {\n  -flies.\n}\n");
    let diagnostics = client.diagnostics(URI);
    assert_eq!(strings(&diagnostics, "/code"), ["undefined-parent"]);
    assert_eq!(
        diagnostics[0]["range"],
        json!({"start": {"line": 3, "character": 10}, "end": {"line": 3, "character": 14}})
    );

    client.replace(URI, "brid", "bird");
    let diagnostics = client.diagnostics(URI);
    assert_eq!(strings(&diagnostics, "/code"), ["unoverridable-strict"; 2]);
    assert_eq!(diagnostics[1]["relatedInformation"][0]["location"]["range"], diagnostics[0]["range"]);
    let fix = client.action(URI, "-flies", "Make the strict rule `flies!` defeasible");
    let fixed = apply_edits(client.text(URI), &fix["edit"]["changes"][URI]);
    client.splice(URI, 0..fixed.len(), &fixed);
    assert_eq!(client.diagnostics(URI), json!([]));

    let action = client.action(URI, "  -flies", "Show answer sets for penguin");
    assert_eq!(action["command"]["arguments"], json!([{"uri": URI, "object": "penguin"}]));
    let result = client.request("workspace/executeCommand", action["command"].clone());
    assert_eq!(
        result,
        json!({"objects": [{"name": "penguin", "answerSets": [["-flies"]], "complete": true, "status": "complete"}]})
    );
    client.await_message("workspace/inlayHint/refresh", |_| true);
    let hints = client.hints_in(URI, 0..9);
    assert_eq!(
        strings(&hints, "/label"),
        ["overridden in penguin by -flies.", "now -flies · 1 answer set: {-flies}"]
    );
    assert_eq!(
        (&hints[1]["position"]["line"], &hints[1]["tooltip"]["value"]),
        (&json!(3), &json!("Now:\n```dlpi\n-flies\n```\n\nGiven:\n```dlpi\n-flies\n```"))
    );

    client.replace(URI, "-flies", "swims");
    assert_eq!(client.hints(URI)[1], "out of date: now -flies · 1 answer set: {-flies}");

    // Standard input stays open, on which tower-lsp alone would wait for ever.
    assert_eq!(client.request("shutdown", json!(null)), json!(null));
    client.notify("exit", json!(null));
    assert_eq!(crate::support::eventually("the exit", || client.server.try_wait().unwrap()).code(), Some(0));
}

#[test]
fn every_editing_feature_answers() {
    let mut client = Client::new();
    client.open(URI, "% A.\na {\n  p(Who) :- q(Who).\n  q(x).\n}\nb : a { -p(x).r :- p(x). }\n");
    assert_eq!(
        client.at("definition", URI, "a { -p")[0]["range"]["start"],
        json!({"line": 1, "character": 0})
    );
    assert_eq!(
        client.at("implementation", URI, "p(Who)")[0]["range"]["start"],
        json!({"line": 5, "character": 8})
    );
    assert_eq!(client.at("references", URI, "p(Who)").as_array().unwrap().len(), 3);
    assert_eq!(client.at("documentHighlight", URI, "Who").as_array().unwrap().len(), 2);
    assert_eq!(client.at("prepareRename", URI, "Who")["end"]["character"], 7);
    assert_eq!(client.at("completion", URI, "q(Who)")["items"][0]["textEdit"]["newText"], "p(${1:Who})");
    assert_eq!(
        client.at("signatureHelp", URI, "x). }")["signatures"][0]["parameters"][0]["label"],
        json!([2, 5])
    );
    assert_eq!(strings(&client.at("documentSymbol", URI, "")[0]["children"], "/name"), ["p/1", "q/1"]);
    assert_eq!(client.at("foldingRange", URI, ""), json!([{"startLine": 1, "endLine": 3}]));
    assert_eq!(
        client.at("semanticTokens/full", URI, "")["data"].as_array().unwrap()[..10],
        [1, 0, 1, 0, 1, 1, 2, 1, 1, 12]
    );
    let item = client.at("prepareTypeHierarchy", URI, "b :")[0].take();
    assert_eq!(strings(&client.request("typeHierarchy/supertypes", json!({"item": item})), "/name"), ["a"]);

    let document = json!({"uri": URI});
    let selected = client.request(
        "textDocument/selectionRange",
        json!({"textDocument": document, "positions": [{"line": 2, "character": 4}]}),
    );
    assert_eq!(selected[0]["parent"]["range"]["start"]["character"], 2);
    let edits = client.request(
        "textDocument/formatting",
        json!({"textDocument": document, "options": {"tabSize": 4, "insertSpaces": true}}),
    );
    assert!(apply_edits(client.text(URI), &edits).ends_with("}\nb : a {\n  -p(x).\n  r :- p(x).\n}\n"));
    let rename = json!({"textDocument": document, "position": {"line": 2, "character": 2}, "newName": "q"});
    assert!(client.refusal("textDocument/rename", rename).contains("would merge"));
}
