//! What a view shows, through renames, closed tabs, moved files and a new server.

use std::fs;

use serde_json::{Value, json};

use crate::support::client::{apply_edits, strings};
use crate::support::desk::{Desk, SITES};
use crate::support::eventually;

fn follow(desk: &mut Desk, subject: &mut Value) -> Value {
    *subject = desk.command(
        "dlpi.follow",
        json!({
            "uri": subject["uri"], "base": subject["base"], "likeness": subject["likeness"],
            "object": subject["object"], "literal": subject["literal"],
        }),
    );
    json!([subject["label"], subject["object"], subject["literal"]])
}

fn rename(desk: &mut Desk, name: &str, needle: &str, new: &str) {
    let mut place = desk.place(&desk.uri(name), needle);
    place["newName"] = json!(new);
    for (uri, edits) in desk.request("textDocument/rename", place)["changes"].as_object().unwrap() {
        let (old, new) = (desk.text(uri).len(), apply_edits(desk.text(uri), edits));
        desk.splice(uri, 0..old, &new);
    }
}

#[test]
fn an_object_and_a_literal_are_followed_through_renames() {
    let mut desk = Desk::new(&SITES);
    let [_, north, _] = ["base.dlpi", "north.dlpi", "south.dlpi"].map(|name| desk.show(name));
    let mut subject = json!({"uri": north, "object": "site", "literal": "-enters(bob)"});
    follow(&mut desk, &mut subject);
    rename(&mut desk, "north.dlpi", "site", "plant");
    rename(&mut desk, "north.dlpi", "enters", "gets_in");
    rename(&mut desk, "north.dlpi", "gets_in", "comes");
    rename(&mut desk, "north.dlpi", "bob", "rob");
    assert_eq!(follow(&mut desk, &mut subject), json!(["north.dlpi", "plant", "-comes(rob)"]));

    desk.edit("north.dlpi", "plant :", " :");
    follow(&mut desk, &mut subject);
    assert_eq!(subject["obstacle"], "there is no object `plant` any more");
    desk.edit("north.dlpi", " :", "by_hand :");
    assert_eq!(follow(&mut desk, &mut subject)[1], "by_hand");
    ["base.dlpi", "north.dlpi", "south.dlpi"].into_iter().for_each(|name| desk.close(name));
    assert_eq!(follow(&mut desk, &mut subject), json!(["north.dlpi", "site", "-enters(bob)"]));
}

#[test]
fn a_knowledge_base_is_followed_when_it_is_closed_moved_or_saved_at_last() {
    let mut desk = Desk::new(&SITES);
    let south = desk.show("south.dlpi");
    let base = desk.command("dlpi.solve", json!({"uri": south, "sections": false}))["base"].take();
    let mut subject = json!({"uri": south, "base": base, "object": "base"});
    follow(&mut desk, &mut subject);
    desk.close("south.dlpi");
    desk.write("staff.csv", "name\neve\n");
    let results = json!({"base": base, "object": "base"});
    eventually("the result", || {
        desk.command("dlpi.results", results.clone())["selected"].to_string().contains("eve").then_some(())
    });

    // A move that followed at once would count as one save with the table.
    assert!(desk.changes().contains("eve"));
    fs::rename(desk.path("south.dlpi"), desk.path("moved.dlpi")).unwrap();
    eventually("the move", || desk.changes().starts_with("[]").then_some(()));
    assert_eq!(follow(&mut desk, &mut subject)[0], "moved.dlpi");

    desk.open("untitled:Untitled-1", "a { p. }");
    let mut subject = json!({"uri": "untitled:Untitled-1", "base": "untitled:Untitled-1", "object": "a"});
    follow(&mut desk, &mut subject);
    desk.write_silently("sample.dlpi", "a { p. }\n");
    desk.notify("textDocument/didClose", json!({"textDocument": {"uri": "untitled:Untitled-1"}}));
    desk.show("sample.dlpi");
    assert_eq!(follow(&mut desk, &mut subject)[0], "sample.dlpi");

    let mut fresh = Desk::new(&[]);
    assert_eq!(follow(&mut fresh, &mut subject)[0], "sample.dlpi");
    assert_eq!(
        strings(&fresh.command("dlpi.solve", json!({"base": subject["base"]}))["objects"], "/name"),
        ["a"]
    );
}
