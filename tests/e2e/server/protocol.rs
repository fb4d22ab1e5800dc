//! The protocol as clients really use it.

use serde_json::{Value, json};

use super::URI;
use crate::support::client::{Client, strings};
use crate::support::eventually;

fn change(start: (u32, u32), end: (u32, u32), text: &str) -> Value {
    json!({"range": {"start": {"line": start.0, "character": start.1}, "end": {"line": end.0, "character": end.1}}, "text": text})
}

fn answer_sets(client: &mut Client) -> Value {
    client.command("dlpi.solve", json!({"uri": URI}))["objects"][0]["answerSets"].take()
}

#[test]
fn positions_count_utf16_or_utf8() {
    for (encodings, chosen, column) in
        [(json!(["utf-16"]), "utf-16", 12), (json!(["utf-32", "utf-8", "utf-16"]), "utf-8", 15)]
    {
        let mut client =
            Client::start(json!({"capabilities": {"general": {"positionEncodings": encodings}}}));
        assert_eq!(client.capabilities["positionEncoding"], chosen);
        client.open(URI, "a.\rp(\"😀é\"). q(X).");
        assert_eq!(client.diagnostics(URI)[0]["range"]["start"], json!({"line": 1, "character": column}));
        client.change(URI, json!([change((1, column), (1, column + 1), "𝑥")]));
        assert_eq!(answer_sets(&mut client), json!([["a", "p(\"😀é\")", "q(𝑥)"]]));
    }
}

#[test]
fn edits_may_be_many_reversed_out_of_range_or_whole() {
    let mut client = Client::new();
    client.open(URI, "a.\r\nb.");
    client.change(
        URI,
        json!([change((0, 99), (0, 99), " c."), change((7, 0), (9, 9), "\nd."), change((1, 1), (1, 0), "e")]),
    );
    assert_eq!(answer_sets(&mut client), json!([["a", "c", "d", "e"]]));
    client.change(URI, json!([{"text": "p(\"😀\")."}, change((0, 4), (0, 4), "x")]));
    assert_eq!(answer_sets(&mut client), json!([["p(\"x😀\")"]]));
}

#[test]
fn a_client_without_capabilities_gets_results_as_diagnostics() {
    let mut client = Client::start(json!({"capabilities": {}}));
    client.open(URI, "o { a. }");
    client.save(URI);
    let diagnostics = client.expect_codes(URI, &["answer-sets"]);
    assert_eq!(
        (&diagnostics[0]["severity"], &diagnostics[0]["message"]),
        (&json!(3), &json!("1 answer set: {a}\nGiven:\na"))
    );
    assert_eq!(client.at("documentSymbol", URI, "")[1]["containerName"], "o");
    client.replace(URI, "a.", "b.");
    assert!(client.diagnostics(URI)[0]["message"].as_str().unwrap().starts_with("out of date: "));
    assert!(client.log.iter().all(|message| message.get("id").is_none()), "{:?}", client.log);
}

#[test]
fn bad_settings_and_bad_messages_cost_nothing() {
    let mut client = Client::with_settings(json!({"evaluation": {"timeLimit": "soon", "maxAnswerSets": 1}}));
    client.await_message("window/showMessage", |params| {
        params["message"].as_str().unwrap().contains("`dlpi.evaluation.timeLimit` must be")
    });
    client.notify("workspace/didChangeConfiguration", json!({"settings": 7}));
    client.send_raw("{not json");
    client.send_raw("[]");
    client.notify("textDocument/didChange", json!({"textDocument": {"uri": "file:///never/opened", "version": 2}, "contentChanges": [{"text": "a"}]}));
    client.open(URI, "a v b.");
    client.send_raw(&json!({"jsonrpc": "2.0", "method": "textDocument/didChange", "params": {"textDocument": {"uri": URI, "version": 2}, "contentChanges": [change((0, 0), (0, 6), "p(\"@\") v p(\"@\").")]}}).to_string().replace('@', "\\ud83d"));
    assert_eq!(answer_sets(&mut client), json!([["p(\"\u{fffd}\")"]]));

    let mut refusal = |command: &str, argument: Value| {
        client.refusal("workspace/executeCommand", json!({"command": command, "arguments": [argument]}))
    };
    assert_eq!(refusal("dlpi.solve", json!({"uri": URI, "object": "x"})), "there is no object `x`");
    assert_eq!(refusal("dlpi.solve", json!({})), "the command needs a `uri`");
    assert_eq!(refusal("dlpi.dance", json!({})), "there is no command `dlpi.dance`");
    assert_eq!(refusal("dlpi.explain", json!({"uri": URI, "literal": "a. b"})), "`a. b` is not a literal");
    let elsewhere =
        json!({"textDocument": {"uri": "file:///never/opened"}, "position": {"line": 0, "character": 0}});
    assert_eq!(client.request("textDocument/hover", elsewhere), Value::Null);
}

#[test]
fn text_with_errors_is_not_evaluated() {
    let mut client = Client::new();
    client.open(URI, "#include \"a.dlpi\".\n");
    let refusal = client
        .refusal("workspace/executeCommand", json!({"command": "dlpi.solve", "arguments": [{"uri": URI}]}));
    assert!(
        refusal.ends_with("cannot include `a.dlpi`: save this file first, since the path is relative to it"),
        "{refusal}"
    );
}

#[test]
fn a_flood_of_diagnostics_is_cut_but_keeps_the_errors() {
    let mut client = Client::new();
    client.open(URI, &format!("{}p(X).", "q(1) :- q(X).\n".repeat(600)));
    let codes = strings(&client.diagnostics(URI), "/code");
    assert_eq!(
        (codes.len(), &codes[499..]),
        (501, &["unsafe-variable".to_owned(), "too-many-diagnostics".to_owned()][..])
    );
}

#[test]
fn the_server_exits_with_1_when_the_client_just_leaves() {
    let mut client = Client::with_settings(json!({"evaluation": {"timeLimit": 0}}));
    client.open(URI, crate::support::ENDLESS);
    client.send_command("dlpi.solve", json!({"uri": URI}));
    drop(client.server.stdin.take());
    assert_eq!(eventually("the exit", || client.server.try_wait().unwrap()).code(), Some(1));
}

#[test]
fn a_client_gets_only_the_forms_that_it_supports() {
    let mut client = Client::start(json!({"capabilities": {}}));
    client.open(URI, "a { p(Who) :- q(Who). q(x). r :- p(x). }");
    assert_eq!(client.at("signatureHelp", URI, "x). }")["signatures"][0]["parameters"][0]["label"], "Who");
    let action = client.action(URI, "r :-", "Make this rule strict");
    assert_eq!(action["command"], "dlpi.apply");
    client.send("workspace/executeCommand", action);
    let applied = client.await_message("workspace/applyEdit", |_| true);
    assert_eq!(applied["edit"]["changes"][URI][0]["newText"], "!");
}

#[test]
fn settings_of_other_tools_and_partial_ones_leave_the_initial_options() {
    let mut client = Client::with_settings(json!({"maxint": 1}));
    client.open(URI, "p(X) :- #int(X).");
    for settings in [json!({"python": {"x": 1}}), json!({"dlpi": {"codeLens": false}})] {
        client.notify("workspace/didChangeConfiguration", json!({"settings": settings}));
        let solved = client.command("dlpi.solve", json!({"uri": URI}));
        assert_eq!(solved["objects"][0]["answerSets"], json!([["p(0)", "p(1)"]]));
    }
}

#[test]
fn a_space_opens_completions_only_for_a_parent() {
    let mut client = Client::new();
    client.open(URI, "a { p. q :- p, p. }\nb :  { }");
    let mut items = |needle: &str| {
        let mut place = client.place(URI, needle);
        place["context"] = json!({"triggerKind": 2, "triggerCharacter": " "});
        client.request("textDocument/completion", place)["items"].take()
    };
    assert_eq!((items(" { }")[0]["label"].take(), items("p. }")), (json!("a"), json!(null)));
}

#[test]
fn the_server_ends_with_the_clients_process() {
    // Any process that waits will do.
    let mut editor = std::process::Command::new(crate::support::BINARY)
        .arg("lsp")
        .stdin(std::process::Stdio::piped())
        .spawn()
        .unwrap();
    let mut client = Client::start(json!({"capabilities": {}, "processId": editor.id()}));
    editor.kill().unwrap();
    editor.wait().unwrap();
    crate::support::eventually("the exit", || client.server.try_wait().unwrap());
}

#[cfg(target_os = "linux")]
#[test]
fn search_still_works_after_the_binary_is_replaced() {
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let binary = folder.path().join("dlpi");
    std::fs::hard_link(crate::support::BINARY, &binary).unwrap();
    let mut client =
        Client::start_from(&binary, json!({"capabilities": crate::support::client::full_capabilities()}));
    client.open(URI, "a.");
    client.await_hints(URI, 1);
    std::fs::remove_file(&binary).unwrap();
    std::fs::write(&binary, "another version").unwrap();
    client.replace(URI, "a.", "a v b.");
    client.save(URI);
    assert!(client.await_hints(URI, 1)[0].starts_with("2 answer sets"));
}

#[test]
fn the_setting_chooses_the_dialect() {
    let (mut client, uri) = (Client::new(), "untitled:choice");
    client.open(uri, "1 { p(-1;2) } 1.\nq(X+1) :- p(X).\n#show q/1.\n");
    client.expect_codes(uri, &["unsupported"]);
    client.notify("workspace/didChangeConfiguration", json!({"settings": {"dlpi": {"dialect": "asp"}}}));
    client.expect_codes(uri, &[]);
    let solved = client.command("dlpi.solve", json!({"uri": uri}));
    assert_eq!(
        json!(crate::support::sets_of(&solved["objects"][0]["answerSets"])),
        json!([["q(0)"], ["q(3)"]])
    );
}
