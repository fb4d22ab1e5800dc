//! Diagnostics as SARIF 2.1.0, which code-scanning services read.

use std::path::Path;

use dlpi_analysis::{Diagnostic, Location, Severity, Sources};
use dlpi_host::with_slashes;
use itertools::Itertools;
use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use crate::load::files::from_repository_root;

fn uri(path: &Path) -> String {
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte);
    let text = with_slashes(path);
    // Only Unix has names that are no Unicode.
    let bytes = if cfg!(unix) { path.as_os_str().as_encoded_bytes() } else { text.as_bytes() }.iter();
    let encoded: String = bytes
        .map(|&byte| if is_plain(byte) { char::from(byte).to_string() } else { format!("%{byte:02X}") })
        .collect();
    match encoded.strip_prefix("//") {
        _ if !path.is_absolute() => encoded,
        Some(share) if cfg!(windows) => format!("file://{share}"),
        _ if cfg!(windows) => format!("file:///{}", encoded.replacen("%3A", ":", 1)),
        _ => format!("file://{encoded}"),
    }
}

/// `](` would make a link, and braces a placeholder.
fn message(text: &str) -> Value {
    json!({"text": text.replace("](", "] (").replace('{', "{{").replace('}', "}}")})
}

pub fn sarif(sources: &Sources, diagnostics: &[Diagnostic]) -> Value {
    let files = diagnostics
        .iter()
        .flat_map(|it| it.related.iter().map(|it| it.0.file).chain([it.location.file]))
        .unique();
    let uris: FxHashMap<_, _> =
        files.map(|file| (file, uri(&from_repository_root(&sources.host, &sources[file].path)))).collect();
    let place = |Location { file, range }: Location| {
        let [start, end] = [range.start(), range.end()].map(|it| sources[file].line_and_column(it));
        json!({"artifactLocation": {"uri": uris[&file]}, "region": {"startLine": start.0, "startColumn": start.1, "endLine": end.0, "endColumn": end.1}})
    };
    let results = diagnostics.iter().map(|it| {
        let related = it.related.iter().enumerate().map(|(id, (location, label))| {
            json!({"id": id, "physicalLocation": place(*location), "message": message(label)})
        });
        json!({
            "ruleId": it.code.name(),
            "level": if it.severity <= Severity::Warning { it.severity.name() } else { "note" },
            "message": message(&it.message),
            "locations": [{"physicalLocation": place(it.location)}],
            "relatedLocations": related.collect_vec(),
        })
    });
    let rules = diagnostics.iter().map(|it| it.code).sorted().dedup().map(|code| {
        let (summary, help) = (message(code.summary()), format!("{} See `{}` in docs/diagnostics.md.", code.summary(), code.name()));
        json!({"id": code.name(), "shortDescription": summary, "fullDescription": summary, "help": message(&help)})
    });
    let driver = json!({"name": "dlpi", "version": env!("CARGO_PKG_VERSION"), "rules": rules.collect_vec()});
    json!({
     "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
     "version": "2.1.0",
     "runs": [{"tool": {"driver": driver}, "columnKind": "unicodeCodePoints", "results": results.collect_vec()}],
    })
}
