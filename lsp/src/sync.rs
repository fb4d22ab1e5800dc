//! Open documents. Their text wins over the disk for as long as they are open.

use std::path::PathBuf;

use dlpi_analysis::{FileSystem, TextRange, Workspace};
use dlpi_model::FileId;
use dlpi_syntax::text_range;
use tower_lsp::lsp_types::{TextDocumentContentChangeEvent, Url};

use crate::document::Document;
use crate::state::State;

impl State {
    /// A document that is no file gets its address as a relative path, which no file can have here.
    pub fn path_of(&self, uri: &Url) -> PathBuf {
        match uri.to_file_path() {
            Ok(path) if uri.scheme() == "file" => self.disk.canonical(&path),
            _ => uri.as_str().into(),
        }
    }

    pub fn open(&mut self, uri: Url, version: i32, text: String) {
        let mut path = self.path_of(&uri);
        let known = self.workspace.sources().find(&path);
        // A link to an open file is a buffer of its own, whose edits must not mix with the other's.
        if known
            .and_then(|file| self.documents.get(&file))
            .is_some_and(|other| other.uri.to_file_path() != uri.to_file_path())
        {
            path = path.with_file_name(format!(
                "{} ({})",
                path.file_name().unwrap_or_default().display(),
                self.documents.len()
            ));
        }
        let sources = self.workspace.sources();
        if sources.find(&path).is_none_or(|file| sources[file].text() != text) {
            self.workspace.replace(vec![Workspace::parse(path.clone(), text)], &[], &*self.disk);
        }
        let Some(file) = self.workspace.sources().find(&path) else { return };
        self.runs.retain(|run| run.file != file);
        self.closed.retain(|other| *other != uri);
        let (revisions, in_view) = (Vec::new(), Vec::new());
        let document = Document {
            uri,
            version,
            revisions,
            results: Default::default(),
            in_view,
            published: None,
            needs_diagnostics: true,
        };
        self.documents.insert(file, document);
        self.last_edited = Some(file);
    }

    pub fn edit(&mut self, file: FileId, version: i32, changes: Vec<TextDocumentContentChangeEvent>) {
        self.last_edited = Some(file);
        if let Some(document) = self.documents.get_mut(&file) {
            document.version = version;
            document.needs_diagnostics = true;
        }
        for change in changes {
            let old = self.workspace.sources()[file].text();
            let range = change
                .range
                .map_or(text_range(0, old.len()), |range| self.converter().text_range(file, range));
            let (range, inserted) = narrowed(old, range, &change.text);
            if !range.is_empty() || !inserted.is_empty() {
                self.workspace.edit(file, range, inserted, &*self.disk);
            }
        }
    }

    /// The file goes back to what the disk has, if the index or an include needs it.
    pub fn close(&mut self, file: FileId) {
        let Some(document) = self.documents.remove(&file) else { return };
        self.runs.retain(|run| run.file != file);
        self.results_changed |= !document.results.is_empty();
        self.closed.push(document.uri);
        let sources = self.workspace.sources();
        let path = sources[file].path.clone();
        let is_needed = self.indexed.contains(&path)
            || sources.ids().any(|other| sources[other].includes().contains(&file));
        self.disk.remember(&path, None);
        match is_needed.then(|| self.disk.read(&path).ok()).flatten() {
            Some(text) if text == sources[file].text() => false,
            Some(text) => self.workspace.replace(vec![Workspace::parse(path, text)], &[], &*self.disk),
            None => self.workspace.replace(Vec::new(), &[file], &*self.disk),
        };
    }
}

/// Leaves out what the old and the new text share at either end, since some clients resend it all.
fn narrowed<'a>(text: &str, range: TextRange, new: &'a str) -> (TextRange, &'a str) {
    let old = &text[range];
    let prefix =
        new.floor_char_boundary(old.bytes().zip(new.bytes()).take_while(|(old, new)| old == new).count());
    let (old, new) = (&old[prefix..], &new[prefix..]);
    let shared = old.bytes().rev().zip(new.bytes().rev()).take_while(|(old, new)| old == new).count();
    let kept = new.ceil_char_boundary(new.len() - shared);
    (
        text_range(usize::from(range.start()) + prefix, usize::from(range.end()) - (new.len() - kept)),
        &new[..kept],
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_resent_text_becomes_a_small_edit() {
        let edit = |old: &str, new| narrowed(old, text_range(0, old.len()), new);
        assert_eq!(edit("p(a). q.", "p(ab). q."), (text_range(3, 3), "b"));
        assert_eq!(edit("aa", "a"), (text_range(1, 2), ""));
        assert_eq!(edit("é", "è"), (text_range(0, 2), "è"));
        assert_eq!(edit("é", "ĩ"), (text_range(0, 2), "ĩ"));
    }
}
