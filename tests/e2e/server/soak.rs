//! Ten thousand random edits, with saves and requests among them.

use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use serde_json::json;

use super::URI;
use crate::support::client::{Client, position};
use crate::support::root;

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
