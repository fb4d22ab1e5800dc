//! Long use, after which memory must be where it was.

use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use serde_json::json;

use super::URI;
use crate::support::client::{Client, position};
use crate::support::{eventually, folder_with, root};

const TYPED: [&str; 18] =
    ["", "", "-", "!", ".", "{", "}", "(", ")", ",", ":", ":-", "\n", "%", "\"", "X", "😀", " v "];
const REQUESTS: [&str; 12] = [
    "hover",
    "completion",
    "signatureHelp",
    "definition",
    "implementation",
    "references",
    "codeAction",
    "codeLens",
    "documentSymbol",
    "foldingRange",
    "semanticTokens/full",
    "prepareTypeHierarchy",
];

/// Without the pages of files, such as the binary's own, which come in as more of it runs.
fn resident_kilobytes(client: &Client) -> u64 {
    let status = std::fs::read_to_string(format!("/proc/{}/status", client.server.id())).unwrap();
    status.split("RssAnon:").nth(1).unwrap().split_whitespace().next().unwrap().parse().unwrap()
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "it reads the server's memory from /proc")]
fn a_long_session_ends_like_a_fresh_open_and_with_flat_memory() {
    let original = ["access", "shipping", "timetable"]
        .map(|name| std::fs::read_to_string(root().join(format!("examples/{name}.dlpi"))).unwrap())
        .concat();
    let original = format!("#dialect dlpi.\n{}", original.replace("#dialect dlpi.\n", ""));
    let mut random = SmallRng::seed_from_u64(7);
    let mut client = Client::new();
    client.open(URI, &original);
    let mut warm = 0;
    for step in 1..=10_000 {
        let text = client.text(URI).to_owned();
        let start = text.floor_char_boundary(random.random_range(0..=text.len()));
        // Going back to a valid text, with new names each time, gives the saves something to solve.
        if step % 50 == 1 {
            client.splice(URI, 0..text.len(), &original.replace("vault", &format!("vault{step}")));
            client.save(URI);
            client.command("dlpi.solve", json!({"uri": URI, "object": "night"}));
            client.log.clear();
        } else {
            let end = text.floor_char_boundary(start + random.random_range(0..4));
            client.splice(URI, start..end, TYPED.choose(&mut random).unwrap());
        }
        let mut place = client.place(URI, "");
        let at = position(client.text(URI), client.text(URI).floor_char_boundary(start + 1));
        (place["position"], place["range"]) = (at.clone(), json!({"start": at, "end": at}));
        client.request(&format!("textDocument/{}", REQUESTS.choose(&mut random).unwrap()), place);
        if step % 1000 == 0 {
            let mut fresh = Client::new();
            fresh.open(URI, client.text(URI));
            assert_eq!(client.diagnostics(URI), fresh.diagnostics(URI), "after {step} edits");
        }
        warm = if step == 3_000 { resident_kilobytes(&client) } else { warm };
    }
    let end = resident_kilobytes(&client);
    assert!(end < warm + warm / 4 + 2048, "memory grew from {warm} kB to {end} kB");
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "it reads the server's memory from /proc")]
fn a_table_that_is_saved_with_ever_new_text_leaves_nothing_behind() {
    let table = |version: usize| {
        let rows = (0..20_000).map(|row| format!("p{version}x{row},Note {row} of version {version}\n"));
        rows.fold("id,note\n".to_owned(), |all, row| all + &row)
    };
    let main = "a { #import t(id, note) from \"t.csv\". tag(f(I)) :- t(I,_). first(M) :- #min{I : t(I,_)} = M. }\n\
                b : a { -tag(f(I)) :- first(I). }\n#test \"t\" : b { #answers 1. }\n";
    let folder = folder_with(&[("main.dlpi", main), ("t.csv", &table(0))]);
    let mut client = Client::in_folder(folder.path());
    let uri = client.open_file(&folder.path().join("main.dlpi"));
    let mut warm = 0;
    for version in 1..=300 {
        std::fs::write(folder.path().join("t.csv"), table(version)).unwrap();
        client.save(&uri);
        let first = format!("p{version}x0");
        eventually("the new result", || client.hints(&uri).concat().contains(&first).then_some(()));
        client.log.clear();
        warm = if version == 10 { resident_kilobytes(&client) } else { warm };
    }
    let end = resident_kilobytes(&client);
    println!("{warm} kB after the tenth save, and {end} kB after the last");
    assert!(end < warm + 50 * 1024, "memory grew from {warm} kB to {end} kB");
}
