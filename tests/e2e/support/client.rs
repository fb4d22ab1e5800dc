//! A language client that drives the real binary over stdio.

use std::collections::HashMap;
use std::io::{BufRead, BufReader, Read, Seek, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use serde_json::{Value, json};

use super::{BINARY, eventually};

pub struct Client {
    pub server: Child,
    pub capabilities: Value,
    /// The server's notifications and requests so far.
    pub log: Vec<Value>,
    incoming: Receiver<Value>,
    replies: HashMap<u64, Value>,
    next_id: u64,
    errors: std::fs::File,

    /// The version and the text of each open document.
    pub documents: HashMap<String, (i64, String)>,
}

pub fn full_capabilities() -> Value {
    json!({
        "textDocument": {
            "inlayHint": {},
            "codeAction": {"codeActionLiteralSupport": {"codeActionKind": {"valueSet": []}}},
            "signatureHelp": {"signatureInformation": {"parameterInformation": {"labelOffsetSupport": true}}},

            "completion": {"completionItem": {"snippetSupport": true}},
            "documentSymbol": {"hierarchicalDocumentSymbolSupport": true},
        },
        "workspace": {"inlayHint": {"refreshSupport": true}, "codeLens": {"refreshSupport": true}},
        "window": {"workDoneProgress": true},
    })
}

/// As VS Code spells it.
pub fn uri_of(path: &Path) -> String {
    let encode = |byte: u8| {
        if byte.is_ascii_alphanumeric() || b"/.-_".contains(&byte) {
            char::from(byte).to_string()
        } else {
            format!("%{byte:02X}")
        }
    };
    let mut text = dlpi_host::with_slashes(&std::path::absolute(path).unwrap());
    if cfg!(windows) {
        text[..1].make_ascii_lowercase();
        text.insert(0, '/');
    }
    format!("file://{}", text.bytes().map(encode).collect::<String>())
}

fn read_message(output: &mut impl BufRead) -> Option<Value> {
    let mut length = 0;
    for line in output.lines().map_while(Result::ok).take_while(|line| !line.is_empty()) {
        length = line.strip_prefix("Content-Length: ").map_or(length, |value| value.parse().unwrap());
    }
    serde_json::from_reader(output.take(length)).ok()
}

/// In UTF-16 units, for text whose lines end in LF.
pub fn position(text: &str, offset: usize) -> Value {
    let before = &text[..offset];
    json!({"line": before.matches('\n').count(), "character": before.rsplit('\n').next().unwrap().encode_utf16().count()})
}

pub fn offset(text: &str, position: &Value) -> usize {
    let start: usize =
        text.split_inclusive('\n').take(position["line"].as_u64().unwrap() as usize).map(str::len).sum();
    let units: Vec<u16> =
        text[start..].encode_utf16().take(position["character"].as_u64().unwrap() as usize).collect();
    start + String::from_utf16(&units).unwrap().len()
}

pub fn apply_edits(text: &str, edits: &Value) -> String {
    let mut edits: Vec<_> = edits.as_array().unwrap().iter().collect();
    edits.sort_by_key(|edit| offset(text, &edit["range"]["start"]));
    let mut result = text.to_owned();
    for edit in edits.into_iter().rev() {
        result.replace_range(
            offset(text, &edit["range"]["start"])..offset(text, &edit["range"]["end"]),
            edit["newText"].as_str().unwrap(),
        );
    }
    result
}

pub fn strings(array: &Value, field: &str) -> Vec<String> {
    array
        .as_array()
        .unwrap()
        .iter()
        .map(|item| item.pointer(field).unwrap().as_str().unwrap().to_owned())
        .collect()
}

impl Client {
    pub fn new() -> Client {
        Client::start(json!({"capabilities": full_capabilities()}))
    }

    pub fn with_settings(settings: Value) -> Client {
        Client::start(json!({"capabilities": full_capabilities(), "initializationOptions": settings}))
    }

    pub fn in_folder(folder: &Path) -> Client {
        Client::start(json!({"capabilities": full_capabilities(), "rootUri": uri_of(folder)}))
    }

    pub fn start(parameters: Value) -> Client {
        Client::start_from(Path::new(BINARY), parameters)
    }

    pub fn start_from(binary: &Path, parameters: Value) -> Client {
        let errors = tempfile::tempfile().unwrap();
        let mut server = Command::new(binary)
            .args(["lsp", "--stdio"])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(errors.try_clone().unwrap())
            .spawn()
            .unwrap();
        let mut output = BufReader::new(server.stdout.take().unwrap());
        let (sender, incoming) = channel();
        std::thread::spawn(move || {
            while read_message(&mut output).is_some_and(|message| sender.send(message).is_ok()) {}
        });
        let (log, replies, documents) = Default::default();
        let mut client = Client {
            server,
            capabilities: Value::Null,
            log,
            incoming,
            replies,
            next_id: 0,
            errors,
            documents,
        };
        client.capabilities = client.request("initialize", parameters)["capabilities"].take();
        client.notify("initialized", json!({}));
        client
    }

    pub fn send_raw(&mut self, body: &str) {
        let frame = format!("Content-Length: {}\r\n\r\n{body}", body.len());
        self.server.stdin.as_mut().unwrap().write_all(frame.as_bytes()).unwrap();
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send_raw(&json!({"jsonrpc": "2.0", "method": method, "params": params}).to_string());
    }

    pub fn send(&mut self, method: &str, params: Value) -> u64 {
        self.next_id += 1;
        self.send_raw(
            &json!({"jsonrpc": "2.0", "id": self.next_id, "method": method, "params": params}).to_string(),
        );
        self.next_id
    }

    fn receive(&mut self) {
        let message = self.incoming.recv_timeout(Duration::from_secs(120)).expect("the server fell silent");
        if message.get("method").is_none() {
            self.replies.insert(message["id"].as_u64().unwrap(), message);
            return;
        }
        if let Some(id) = message.get("id") {
            self.send_raw(&json!({"jsonrpc": "2.0", "id": id, "result": null}).to_string());
        }
        self.log.push(message);
    }

    /// The whole response.
    pub fn reply(&mut self, id: u64) -> Value {
        while !self.replies.contains_key(&id) {
            self.receive();
        }
        self.replies.remove(&id).unwrap()
    }

    #[track_caller]
    pub fn request(&mut self, method: &str, params: Value) -> Value {
        let id = self.send(method, params);
        let mut reply = self.reply(id);
        assert!(reply.get("error").is_none(), "{method}: {reply}");
        reply["result"].take()
    }

    pub fn refusal(&mut self, method: &str, params: Value) -> String {
        let id = self.send(method, params);
        self.reply(id)["error"]["message"].as_str().expect("the request is refused").to_owned()
    }

    /// The parameters of the latest such message, once one passes `accept`.
    pub fn await_message(&mut self, method: &str, accept: impl Fn(&Value) -> bool) -> Value {
        loop {
            if let Some(message) =
                self.log.iter().rfind(|message| message["method"] == method && accept(&message["params"]))
            {
                return message["params"].clone();
            }
            self.receive();
        }
    }

    pub fn open(&mut self, uri: &str, text: &str) {
        self.documents.insert(uri.to_owned(), (1, text.to_owned()));
        self.notify(
            "textDocument/didOpen",
            json!({"textDocument": {"uri": uri, "languageId": "dlpi", "version": 1, "text": text}}),
        );
    }

    pub fn open_file(&mut self, path: &Path) -> String {
        let uri = uri_of(path);
        self.open(&uri, &std::fs::read_to_string(path).unwrap());
        uri
    }

    pub fn text(&self, uri: &str) -> &str {
        &self.documents[uri].1
    }

    /// Sends changes without applying them to the client's own copy.
    pub fn change(&mut self, uri: &str, changes: Value) {
        let version = &mut self.documents.get_mut(uri).unwrap().0;
        *version += 1;
        let params = json!({"textDocument": {"uri": uri, "version": version}, "contentChanges": changes});
        self.notify("textDocument/didChange", params);
    }

    pub fn splice(&mut self, uri: &str, range: std::ops::Range<usize>, new: &str) {
        let text = &mut self.documents.get_mut(uri).unwrap().1;
        let change = json!([{"range": {"start": position(text, range.start), "end": position(text, range.end)}, "text": new}]);
        text.replace_range(range, new);
        self.change(uri, change);
    }

    pub fn replace(&mut self, uri: &str, old: &str, new: &str) {
        let start = self.text(uri).find(old).unwrap();
        self.splice(uri, start..start + old.len(), new);
    }

    pub fn save(&mut self, uri: &str) {
        self.notify("textDocument/didSave", json!({"textDocument": {"uri": uri}}));
    }

    /// The latest diagnostics for the current version.
    pub fn diagnostics(&mut self, uri: &str) -> Value {
        let version = self.documents[uri].0;
        self.await_message("textDocument/publishDiagnostics", |params| {
            params["uri"] == uri && params["version"] == version
        })["diagnostics"]
            .take()
    }

    /// Waits until the latest diagnostics have exactly these codes.
    #[track_caller]
    pub fn expect_codes(&mut self, uri: &str, codes: &[&str]) -> Value {
        eventually(&format!("{codes:?} in {uri}"), || {
            self.request("workspace/symbol", json!({"query": "?"}));
            Some(self.diagnostics(uri)).filter(|diagnostics| strings(diagnostics, "/code") == codes)
        })
    }

    /// The parameters of a request at the first occurrence of `needle`.
    pub fn place(&self, uri: &str, needle: &str) -> Value {
        let at = position(self.text(uri), self.text(uri).find(needle).unwrap());
        json!({"textDocument": {"uri": uri}, "position": at, "range": {"start": at, "end": at}, "context": {"diagnostics": [], "includeDeclaration": true, "triggerKind": 1, "isRetrigger": false}})
    }

    #[track_caller]
    pub fn at(&mut self, method: &str, uri: &str, needle: &str) -> Value {
        self.request(&format!("textDocument/{method}"), self.place(uri, needle))
    }

    pub fn hover(&mut self, uri: &str, needle: &str) -> String {
        self.at("hover", uri, needle)["contents"]["value"].as_str().unwrap().to_owned()
    }

    #[track_caller]
    pub fn action(&mut self, uri: &str, needle: &str, title: &str) -> Value {
        let actions = self.at("codeAction", uri, needle);
        actions
            .as_array()
            .unwrap()
            .iter()
            .find(|action| action["title"] == title)
            .unwrap_or_else(|| panic!("{actions}"))
            .clone()
    }

    pub fn hints_in(&mut self, uri: &str, lines: std::ops::Range<u32>) -> Value {
        let range = json!({"start": {"line": lines.start, "character": 0}, "end": {"line": lines.end, "character": 0}});
        self.request("textDocument/inlayHint", json!({"textDocument": {"uri": uri}, "range": range}))
    }

    /// Without those at slow rules, which depend on the machine.
    pub fn hints(&mut self, uri: &str) -> Vec<String> {
        let mut labels = strings(&self.hints_in(uri, 0..u32::MAX), "/label");
        labels.retain(|it| !it.starts_with("slow: "));
        labels
    }

    /// Until there are that many, and none is out of date.
    #[track_caller]
    pub fn await_hints(&mut self, uri: &str, count: usize) -> Vec<String> {
        eventually("hints", || {
            Some(self.hints(uri))
                .filter(|hints| hints.len() == count && !hints.concat().contains("out of date"))
        })
    }

    pub fn send_command(&mut self, command: &str, arguments: Value) -> u64 {
        self.send("workspace/executeCommand", json!({"command": command, "arguments": [arguments]}))
    }

    #[track_caller]
    pub fn command(&mut self, command: &str, arguments: Value) -> Value {
        self.request("workspace/executeCommand", json!({"command": command, "arguments": [arguments]}))
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        let _ = self.server.kill();
        let _ = self.server.wait();
        // The server survives a panic, so nothing else would show one.
        let errors = self.errors.rewind().and_then(|()| std::io::read_to_string(&self.errors)).unwrap();
        assert!(std::thread::panicking() || !errors.contains("panicked"), "{errors}");
    }
}
