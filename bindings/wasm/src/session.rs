//! A project in memory, of which every source is open and saved.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use dlpi_engine::load::files::is_source;
use dlpi_host::MemoryHost;
use dlpi_ide::state::position::{Marker, TextPosition};
use dlpi_ide::state::workbench::Presentation;
use dlpi_ide::views::request::{Arguments, EditorCommand};
use dlpi_ide::{Editor, Refusal, Workbench};
use serde::Deserialize;
use serde_json::{Value, json};
use url::Url;

use crate::features::Feature;

const FOLDER: &str = "/project";

#[derive(Deserialize)]
#[serde(tag = "method", rename_all = "camelCase")]
enum Message {
    /// The settings of docs/editors.md.
    Configure { settings: Value },
    /// All of them, each a name and a text. It gives the address of each.
    Files { files: Vec<(String, String)> },
    /// The diagnostics of every file, by its address.
    Markers,
    Feature {
        feature: Feature,
        uri: Url,
        #[serde(default)]
        position: TextPosition,
    },
    /// One of docs/protocol.md.
    Command { name: String, arguments: Box<Arguments> },
}

pub struct Session {
    host: Arc<MemoryHost>,
    editor: Editor,
    texts: BTreeMap<String, String>,
    version: i32,
    markers: BTreeMap<Url, Vec<Marker>>,
}

fn path_of(name: &str) -> std::path::PathBuf {
    Path::new(FOLDER).join(name)
}

fn uri_of(name: &str) -> Result<Url, Refusal> {
    Url::from_file_path(path_of(name))
        .map_err(|()| Refusal::BadArguments(format!("`{name}` is no name for a file")))
}

fn message_of(refusal: Refusal) -> String {
    match refusal {
        Refusal::BadArguments(message) | Refusal::Failed(message) => message,
        Refusal::TextChanged => "the text changed while it was being evaluated".to_owned(),
        Refusal::Fault(cause) => {
            format!("dlpi failed, which is a fault to report: {}", cause.unwrap_or_default())
        }
    }
}

impl Session {
    pub fn new() -> Session {
        let host = Arc::new(MemoryHost::default());
        let editor = Editor::new(&host.clone().into(), drop);
        editor.change(|bench| {
            bench.presentation =
                Presentation { markdown: true, inlay_hints: true, ..Presentation::default() };
            bench.change_folders(uri_of("").ok(), []);
        });
        Session { host, editor, texts: BTreeMap::new(), version: 0, markers: BTreeMap::new() }
    }

    /// The reply has a `result` or an `error`.
    pub fn serve(&mut self, request: &[u8]) -> Value {
        let message =
            serde_json::from_slice(request).map_err(|error| Refusal::BadArguments(error.to_string()));
        match message.and_then(|message| self.answer(message)) {
            Ok(result) => json!({"result": result}),
            Err(refusal) => json!({"error": message_of(refusal)}),
        }
    }

    fn answer(&mut self, message: Message) -> Result<Value, Refusal> {
        match message {
            Message::Configure { settings } => {
                Ok(json!(self.editor.change(|bench| bench.configure(Some(&settings), None))))
            }
            Message::Files { files } => self.replace(files),
            Message::Markers => self.markers(),
            Message::Feature { feature, uri, position } => {
                self.editor.change(Workbench::follow_edits);
                self.editor.with(|bench| Ok(feature.at(bench, &uri, position).unwrap_or_default()))
            }
            Message::Command { name, arguments } => {
                let command = EditorCommand::ALL.iter().copied().find(|it| it.name() == name);
                let command =
                    command.ok_or_else(|| Refusal::BadArguments(format!("there is no command `{name}`")))?;
                if self.editor.prepare(command, &arguments) {
                    self.editor.read_tables();
                }
                self.editor.start(command, *arguments)?.finish(&self.editor)
            }
        }
    }

    fn replace(&mut self, files: Vec<(String, String)>) -> Result<Value, Refusal> {
        let uris = files.iter().map(|(name, _)| uri_of(name)).collect::<Result<Vec<_>, _>>()?;
        let old = std::mem::replace(&mut self.texts, files.into_iter().collect());
        let changed: Vec<_> = self.texts.iter().filter(|(name, text)| old.get(*name) != Some(text)).collect();
        changed.iter().for_each(|(name, text)| self.host.write(path_of(name), text.as_str()));
        for name in old.keys().filter(|name| !self.texts.contains_key(*name)) {
            let uri = uri_of(name)?;
            self.host.remove(path_of(name));
            self.editor.change(|bench| bench.close(&uri));
        }
        self.version += 1;
        for (name, text) in changed.into_iter().filter(|(name, _)| is_source(name.as_ref())) {
            let uri = uri_of(name)?;
            let taken = self.editor.change(|bench| match old.contains_key(name) {
                true => bench.edit(&uri, self.version, [(None, text.clone())]).map(|_| bench.save(&uri)),
                false => bench.open(uri.clone(), self.version, text.clone()),
            });
            taken.ok_or(Refusal::Fault(None))?.map_err(Refusal::Failed)?;
        }
        self.editor.scan();
        self.editor.read_tables();
        Ok(json!(uris))
    }

    fn markers(&mut self) -> Result<Value, Refusal> {
        self.editor.change(Workbench::follow_edits);
        while let Some(news) = self.editor.with(|bench| Ok(bench.next_publication()))? {
            self.markers.insert(news.uri, news.markers);
        }
        self.markers.retain(|_, markers| !markers.is_empty());
        let one = |it: &Marker| json!({"range": it.range, "severity": it.severity.name(), "code": it.code, "message": it.message});
        Ok(self
            .markers
            .iter()
            .map(|(uri, markers)| (uri.to_string(), markers.iter().map(one).collect::<Value>()))
            .collect())
    }
}
