//! Edits that must not change the meaning.

use serde_json::json;

use super::case::sorted;
use super::generator::generate;
use super::shapes::{AGGREGATES, ARITHMETIC, RANKED_VALUES, TERMS};
use crate::support::client::{Client, apply_edits};
use crate::support::{Sets, all_answer_sets, dlpi};

#[test]
fn formatting_and_renaming_keep_the_answer_sets() {
    let mut client = Client::new();
    for (seed, shape) in (0..60).zip([ARITHMETIC, AGGREGATES, TERMS, RANKED_VALUES].iter().cycle()) {
        let (original, uri) = (generate(shape, seed).0.to_string(), format!("untitled:{seed}"));
        let expected = all_answer_sets(&original);
        let formatted = dlpi("fmt - --width 30", &original).stdout;
        assert_eq!(all_answer_sets(&formatted), expected, "{formatted}");

        client.open(&uri, &formatted);
        for (needle, name) in [("o1", "Größe"), ("X)", "Größe"), ("p(", "Größe")]
            .into_iter()
            .filter(|(needle, _)| formatted.contains(needle))
        {
            let mut place = client.place(&uri, needle);
            place["newName"] = name.into();
            let edits = client.request("textDocument/rename", place)["changes"][&uri].take();
            assert_ne!(edits, json!([]));
            let renamed = apply_edits(&formatted, &edits);
            let restore = |sets: Sets| {
                sorted(
                    sets.into_iter()
                        .map(|set| set.iter().map(|literal| literal.replace(name, "p")).collect()),
                )
            };
            assert_eq!(
                all_answer_sets(&renamed).into_iter().map(restore).collect::<Vec<_>>(),
                expected,
                "{renamed}"
            );
        }
    }
}
