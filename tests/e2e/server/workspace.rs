//! Several files: includes, the index, and changes on disk.

use std::fs;

use serde_json::json;

use crate::support::client::{Client, apply_edits, full_capabilities, strings, uri_of};
use crate::support::{eventually, folder_with};

#[test]
fn a_knowledge_base_in_several_files() {
    let folder = folder_with(&[
        ("lib/base.dlpi", "day {\n  open(front).\n}\n"),
        ("night.dlpi", "#include \"lib/base.dlpi\".\nnight : day { -open(front). }\n"),
        ("new.dlpi", "holiday : day { }\n"),
        ("unrelated.dlpi", "night { open(front). }\n"),
        ("build/copy.dlpi", "#include \"../lib/base.dlpi\".\nignored : day { -open(front). }\n"),
        (".gitignore", "build\n"),
    ]);
    let path = |name: &str| folder.path().join(name);
    let mut client = Client::in_folder(folder.path());

    let base = client.open_file(&path("lib/base.dlpi"));
    let hover = eventually("the index", || {
        Some(client.hover(&base, "open")).filter(|text| text.contains("night.dlpi:2"))
    });
    assert!(!hover.contains("ignored"), "{hover}");
    assert_eq!(
        strings(&client.at("references", &base, "open"), "/uri"),
        [base.clone(), uri_of(&path("night.dlpi"))]
    );
    assert_eq!(client.request("workspace/symbol", json!({"query": "night"})).as_array().unwrap().len(), 2);

    let new = client.open_file(&path("new.dlpi"));
    client.expect_codes(&new, &["undefined-parent"]);
    let fix = client.action(&new, "day {", "Add `#include \"lib/base.dlpi\".`");
    let fixed = apply_edits(client.text(&new), &fix["edit"]["changes"][&new]);
    client.splice(&new, 0..client.text(&new).len(), &fixed);
    client.expect_codes(&new, &[]);
    assert_eq!(strings(&client.at("documentLink", &new, ""), "/target"), std::slice::from_ref(&base));
    assert_eq!(strings(&client.at("completion", &new, "base.dlpi")["items"], "/label"), ["base.dlpi"]);

    let mut rename = client.place(&base, "day");
    rename["newName"] = "weekday".into();
    assert_eq!(client.request("textDocument/rename", rename)["changes"].as_object().unwrap().len(), 3);

    // An unsaved buffer wins over the disk, until it is closed.
    let night = client.open_file(&path("night.dlpi"));
    client.replace(&base, "front).", "front)! lit.");
    client.expect_codes(&night, &["unoverridable-strict"]);
    client.replace(&base, "front)!", "front).");
    client.save(&base);
    assert_eq!(client.await_hints(&night, 1), ["now -open(front) · 1 answer set: {lit, -open(front)}"]);
    assert_eq!(client.await_hints(&base, 2)[1], "overridden in night by -open(front).");
    client.notify("textDocument/didClose", json!({"textDocument": {"uri": base}}));
    assert!(client.hints(&night)[0].starts_with("out of date"));
    assert_eq!(
        client.command("dlpi.solve", json!({"uri": night}))["objects"][0]["answerSets"],
        json!([["-open(front)"]])
    );
}

#[test]
fn changes_on_disk_are_picked_up_with_or_without_a_watcher() {
    let folder =
        folder_with(&[("base.inc", "a { p. }"), ("main.dlpi", "#include \"base.inc\".\nb : a { -p. }")]);
    let (base, moved) = (folder.path().join("base.inc"), folder.path().join("moved.inc"));
    let mut client = Client::new();
    let main = client.open_file(&folder.path().join("main.dlpi"));
    client.expect_codes(&main, &[]);

    fs::write(&base, "a { p! }").unwrap();
    client.notify("workspace/didChangeWatchedFiles", json!({"changes": [{"uri": uri_of(&base), "type": 2}]}));
    assert!(client.hover(&main, "-p").contains("cannot override"));
    client.expect_codes(&main, &["unoverridable-strict", "no-answer-set"]);
    fs::rename(&base, &moved).unwrap();
    let marks = client.expect_codes(&main, &["unresolved-include", "undefined-parent", "no-answer-set"]);
    assert!(marks[2]["message"].as_str().unwrap().starts_with("out of date"));
    fs::rename(&moved, &base).unwrap();
    client.expect_codes(&main, &["unoverridable-strict", "no-answer-set"]);

    fs::write(&base, "a { fresh. }").unwrap();
    assert_eq!(
        client.command("dlpi.solve", json!({"uri": main}))["objects"][0]["answerSets"],
        json!([["fresh", "-p"]])
    );
}

#[test]
fn one_address_may_be_spelled_in_two_ways() {
    let mut client = Client::new();
    let encoded = crate::support::client::uri_of("/nowhere/a+b c.dlpi".as_ref());
    client.open(&encoded, "o { p. }");
    let solved = client.command("dlpi.solve", json!({"uri": encoded.replace("%2B", "+")}));
    assert_eq!(solved["objects"][0]["answerSets"], json!([["p"]]));
    assert_eq!(client.diagnostics(&encoded), json!([]));
}

fn renamed_files(client: &mut Client, uri: &str, needle: &str) -> Vec<String> {
    let mut rename = client.place(uri, needle);
    rename["newName"] = "renamed".into();
    client.request("textDocument/rename", rename)["changes"].as_object().unwrap().keys().cloned().collect()
}

#[cfg(unix)]
fn answer_sets(client: &mut Client, uri: &str) -> serde_json::Value {
    client.command("dlpi.solve", json!({"uri": uri}))["objects"][0]["answerSets"].take()
}

#[test]
fn an_error_in_a_closed_file_shows_on_the_include() {
    let folder = folder_with(&[
        ("base.dlpi", "a {\n p(X). }"),
        ("mid.dlpi", "#include \"base.dlpi\"."),
        ("main.dlpi", "b : a { }\n#include \"mid.dlpi\"."),
    ]);
    let mut client = Client::new();
    let main = client.open_file(&folder.path().join("main.dlpi"));
    let found = client.expect_codes(&main, &["unsafe-variable"])[0].take();
    assert!(
        found["range"]["start"]["line"] == 1
            && found["message"].as_str().unwrap().starts_with("base.dlpi:2: "),
        "{found}"
    );
    assert_eq!(client.hints(&main), ["not evaluated until the errors are mended"]);
}

#[test]
fn swapping_two_includes_is_as_a_fresh_open() {
    let folder = folder_with(&[
        ("a.dlpi", "o { }"),
        ("b.dlpi", "o { }"),
        ("main.dlpi", "#include \"a.dlpi\". #include \"b.dlpi\"."),
    ]);
    let mut client = Client::new();
    let main = client.open_file(&folder.path().join("main.dlpi"));
    let blamed = |client: &mut Client| {
        client.expect_codes(&main, &["duplicate-object"])[0]["message"].as_str().unwrap()[..6].to_owned()
    };
    assert_eq!(blamed(&mut client), "b.dlpi");
    client.replace(&main, "a.dlpi\". #include \"b", "b.dlpi\". #include \"a");
    assert_eq!(blamed(&mut client), "a.dlpi");
}

#[test]
fn a_folder_that_leaves_is_forgotten() {
    let folder = folder_with(&[
        ("one/base.dlpi", "day { }"),
        ("two/user.dlpi", "#include \"../one/base.dlpi\". night : day { }"),
    ]);
    let folders = ["one", "two"].map(|name| json!({"name": name, "uri": uri_of(&folder.path().join(name))}));
    let mut client = Client::start(json!({"capabilities": full_capabilities(), "workspaceFolders": folders}));
    let base = client.open_file(&folder.path().join("one/base.dlpi"));
    assert_eq!(renamed_files(&mut client, &base, "day").len(), 2);
    client.notify(
        "workspace/didChangeWorkspaceFolders",
        json!({"event": {"added": [], "removed": [folders[1]]}}),
    );
    assert_eq!(renamed_files(&mut client, &base, "day").len(), 1);
}

#[cfg(unix)]
mod links {
    use std::os::unix::fs::symlink;

    use super::*;

    #[test]
    fn what_git_would_track_is_renamed_by_the_clients_own_paths() {
        let user = |base: &str| format!("#include \"{base}/base.dlpi\". night : day {{ }}");
        let folder = folder_with(&[
            (".gitignore", "*"),
            ("real/.git/HEAD", ""),
            ("real/.gitignore", "ignored.dlpi"),
            ("real/base.dlpi", "day { }"),
            ("real/ignored.dlpi", "alone { }"),
            ("real/.hidden/user.dlpi", &user("..")),
            ("outside/user.dlpi", &user("../real")),
        ]);
        let path = |name: &str| folder.path().join(name);
        symlink(path("outside"), path("real/linked")).unwrap();
        symlink(path("real"), path("door")).unwrap();
        let mut client = Client::in_folder(&path("door"));
        let base = client.open_file(&path("door/base.dlpi"));
        let expected = ["door/.hidden/user.dlpi", "door/base.dlpi", "door/linked/user.dlpi"];
        assert_eq!(renamed_files(&mut client, &base, "day"), expected.map(|name| uri_of(&path(name))));
        assert!(client.log.iter().all(|it| it["method"] != "window/showMessage"));

        let ignored = client.open_file(&path("door/ignored.dlpi"));
        renamed_files(&mut client, &ignored, "alone");
        client.await_message("window/showMessage", |it| {
            it["message"].as_str().unwrap().contains("may have missed files")
        });
    }

    #[test]
    fn an_include_reads_the_last_edited_of_two_buffers_and_follows_its_link() {
        let folder = folder_with(&[
            ("one.dlpi", "one."),
            ("two.dlpi", "two."),
            ("main.dlpi", "#include \"link.dlpi\"."),
        ]);
        let path = |name: &str| folder.path().join(name);
        symlink(path("one.dlpi"), path("link.dlpi")).unwrap();
        let mut client = Client::new();
        let [main, first, second] =
            ["main.dlpi", "one.dlpi", "link.dlpi"].map(|name| client.open_file(&path(name)));
        client.replace(&second, "one", "second");
        assert_eq!(answer_sets(&mut client, &main), json!([["second"]]));
        client.replace(&first, "one", "first");
        assert_eq!(answer_sets(&mut client, &main), json!([["first"]]));
        client.notify("textDocument/didClose", json!({"textDocument": {"uri": first}}));
        assert_eq!(
            [&main, &second].map(|uri| answer_sets(&mut client, uri)),
            [json!([["second"]]), json!([["second"]])]
        );

        fs::remove_file(path("link.dlpi")).unwrap();
        symlink(path("two.dlpi"), path("link.dlpi")).unwrap();
        assert_eq!(answer_sets(&mut client, &main), json!([["two"]]));
    }
}
