//! Tables, as an editor gets them.

use std::fs;

use expect_test::expect;
use serde_json::json;

use crate::support::client::{Client, apply_edits, strings, uri_of};
use crate::support::{eventually, folder_with};

const MAIN: &str = "a {\n  #import staff(name, \"Start year\") from \"staff.csv\".\n  old(N) :- staff(N,Y), Y < 2010.\n}\n#test \"t\" : a { #always old(ann). }\n";

#[test]
fn a_table_is_known_and_followed() {
    let folder =
        folder_with(&[("main.dlpi", MAIN), ("staff.csv", "name,Start year,Pay\nann,2001,1\n```x,2020,2\n")]);
    let (mut client, table) = (Client::in_folder(folder.path()), folder.path().join("staff.csv"));
    let uri = client.open_file(&folder.path().join("main.dlpi"));
    client.expect_codes(&uri, &[]);
    assert!(client.await_hints(&uri, 1)[0].contains("old(ann)"));
    expect![[r#"
        ```dlpi
        #import staff(name, "Start year") from "staff.csv".
        ```

        2 facts from `staff.csv`:

        ````dlpi
        staff(ann,2001).
        staff("```x",2020).
        ````

        **Defeasible facts** of `a`. Each row is overridden on its own."#]]
    .assert_eq(&client.hover(&uri, "staff(name"));
    assert_eq!(strings(&client.at("documentLink", &uri, ""), "/target"), [uri_of(&table)]);
    assert_eq!(client.at("definition", &uri, "aff.csv")[0]["uri"], uri_of(&table));
    assert_eq!(client.at("definition", &uri, "staff(N")[0]["range"]["start"]["line"], 1);
    assert_eq!(client.at("signatureHelp", &uri, "Y), Y")["signatures"][0]["label"], "staff(name,Start year)");
    assert_eq!(strings(&client.at("completion", &uri, "name,")["items"], "/label"), ["Pay"]);
    let mut rename = client.place(&uri, "staff(N");
    rename["newName"] = json!("crew");
    let edits = client.request("textDocument/rename", rename);
    let edits = edits.pointer("/documentChanges/0/edits").unwrap_or(&edits["changes"][&uri]);
    assert_eq!(apply_edits(MAIN, edits), MAIN.replace("staff(", "crew("));

    fs::write(&table, "name,Start year\nann,2015\nbob,1999\n").unwrap();
    eventually("the new result", || {
        Some(()).filter(|()| client.hints(&uri).first().is_some_and(|it| it.contains("old(bob)")))
    });
    client.expect_codes(&uri, &["test-failed"]);
    fs::write(&table, "name,Start year\nann,2001\nbob,soon\neve,2003\n").unwrap();
    let marked = client
        .await_message("textDocument/publishDiagnostics", |it| it["diagnostics"][0]["code"] == "bad-table");
    assert_eq!(marked["diagnostics"][0]["range"]["start"], json!({"line": 1, "character": 22}));
    client.replace(&uri, "year\"", "year\": string");
    client.replace(&uri, "#always old(ann).", "#answers 1.");
    client.save(&uri);
    client.expect_codes(&uri, &["mismatched-kinds"]);
    client.replace(&uri, "Y < ", "Y != ");
    client.expect_codes(&uri, &[]);
    fs::remove_file(&table).unwrap();
    client.expect_codes(&uri, &["bad-table"]);
    fs::write(&table, "name,Start year\nann,\n").unwrap();
    client.expect_codes(&uri, &["doubtful-table"]);
}
