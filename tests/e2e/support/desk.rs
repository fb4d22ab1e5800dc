//! A client on a folder of its own, which saves as an editor does.

use std::fs;
use std::ops::{Deref, DerefMut};
use std::path::PathBuf;

use serde_json::{Value, json};
use tempfile::TempDir;

use super::client::{Client, full_capabilities, strings, uri_of};
use super::{eventually, folder_with};

pub struct Desk {
    client: Client,
    pub folder: TempDir,
}

impl Deref for Desk {
    type Target = Client;

    fn deref(&self) -> &Client {
        &self.client
    }
}

impl DerefMut for Desk {
    fn deref_mut(&mut self) -> &mut Client {
        &mut self.client
    }
}

impl Desk {
    pub fn new(files: &[(&str, &str)]) -> Desk {
        Desk::with_settings(files, json!({}))
    }

    pub fn with_settings(files: &[(&str, &str)], settings: Value) -> Desk {
        Desk::on(folder_with(files), settings)
    }

    /// It returns once the folder is indexed.
    pub fn on(folder: TempDir, settings: Value) -> Desk {
        let mut capabilities = full_capabilities();
        capabilities["experimental"] = json!({"dlpiViews": true});
        capabilities["textDocument"]["codeAction"]["disabledSupport"] = json!(true);
        let mut client = Client::start(
            json!({"capabilities": capabilities, "rootUri": uri_of(folder.path()), "initializationOptions": settings}),
        );
        // A rename walks the folders first.
        let nowhere = json!({"textDocument": {"uri": "untitled:none"}, "position": {"line": 0, "character": 0}, "newName": "a"});
        client.request("textDocument/rename", nowhere);
        Desk { client, folder }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn uri(&self, name: &str) -> String {
        uri_of(&self.path(name))
    }

    pub fn show(&mut self, name: &str) -> String {
        self.client.open_file(&self.path(name))
    }

    pub fn close(&mut self, name: &str) {
        let uri = self.uri(name);
        self.client.documents.remove(&uri);
        self.notify("textDocument/didClose", json!({"textDocument": {"uri": uri}}));
    }

    pub fn edit(&mut self, name: &str, old: &str, new: &str) {
        self.client.replace(&self.uri(name), old, new);
    }

    pub fn store(&mut self, name: &str) {
        let uri = self.uri(name);
        self.write_silently(name, self.text(&uri));
        self.save(&uri);
    }

    /// In one step, so that the server never reads half of it.
    pub fn write_silently(&self, name: &str, text: &str) {
        fs::write(self.path("staged"), text).unwrap();
        // Windows refuses for the moment in which the server has the file open.
        eventually("the file to be replaced", || fs::rename(self.path("staged"), self.path(name)).ok());
    }

    /// As another program would, with a watcher that tells of it.
    pub fn write(&mut self, name: &str, text: &str) {
        self.write_silently(name, text);
        self.report(name);
    }

    pub fn report(&mut self, name: &str) {
        let change = json!({"uri": self.uri(name), "type": 2});
        self.notify("workspace/didChangeWatchedFiles", json!({"changes": [change]}));
    }

    /// The latest diagnostics of a file, open or not.
    pub fn problems(&mut self, name: &str) -> Value {
        self.request("workspace/symbol", json!({"query": "?"}));
        let uri = self.uri(name);
        let mut all = self
            .log
            .iter()
            .filter(|it| it["method"] == "textDocument/publishDiagnostics")
            .map(|it| &it["params"]);
        all.rfind(|it| it["uri"] == uri).map_or(json!([]), |it| it["diagnostics"].clone())
    }

    /// Waits until they have exactly these codes, and returns their messages.
    #[track_caller]
    pub fn expect_problems(&mut self, name: &str, codes: &[&str]) -> Vec<String> {
        let found = eventually(&format!("{codes:?} in {name}"), || {
            Some(self.problems(name)).filter(|it| strings(it, "/code") == codes)
        });
        strings(&found, "/message")
    }

    /// "name: status" for each test, with "?" after one that is out of date.
    pub fn verdicts(&mut self) -> Vec<String> {
        let line = |test: &Value| {
            let age = if test["outOfDate"] == true { "?" } else { "" };
            format!("{}: {}{age}", test["name"].as_str().unwrap(), test["status"].as_str().unwrap_or("none"))
        };
        self.command("dlpi.tests", json!({}))["tests"].as_array().unwrap().iter().map(line).collect()
    }

    #[track_caller]
    pub fn expect_verdicts(&mut self, expected: &[&str]) {
        eventually(&format!("{expected:?}"), || (self.verdicts() == expected).then_some(()));
    }

    /// What the last save has changed, once that is all known.
    pub fn changes(&mut self) -> String {
        eventually("the comparison", || {
            Some(outline(&self.command("dlpi.changes", json!({}))))
                .filter(|it| !it.contains("still comparing"))
        })
    }
}

/// The headline of some changes, and then their lines.
pub fn outline(changes: &Value) -> String {
    let line = |it: &Value| {
        "  ".repeat(it["depth"].as_u64().unwrap() as usize) + &strings(&it["parts"], "/text").concat() + "\n"
    };
    let lines: String = changes["lines"].as_array().into_iter().flatten().map(line).collect();
    format!("[{}]\n{lines}", changes["headline"].as_str().unwrap_or_default())
}

/// A base with a table, and two sites that each have an object `site` and a test.
pub const SITES: [(&str, &str); 4] = [
    ("staff.csv", "name\nann\nbob\n"),
    (
        "base.dlpi",
        "plain { lit. }\nbase {\n  #import staff(name) from \"staff.csv\".\n  enters(P) :- staff(P).\n}\n",
    ),
    (
        "north.dlpi",
        "#include \"base.dlpi\".\nsite : base { -enters(bob). }\n#test \"north\" : site { #always enters(ann). }\n",
    ),
    (
        "south.dlpi",
        "#include \"base.dlpi\".\nsite : base { warm. }\n#test \"south\" : site { #always enters(bob). }\n",
    ),
];
