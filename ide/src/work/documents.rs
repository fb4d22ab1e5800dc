//! Open documents. Their text wins over the disk for as long as they are open.

use std::path::PathBuf;
use std::time::Duration;

use dlpi_analysis::{TextRange, Workspace};
use dlpi_host::{FILE_BYTES, FileSystem, ReadError};
use dlpi_model::FileId;
use dlpi_syntax::text_range;
use url::Url;

use crate::state::document::Document;
use crate::state::position::PositionRange;
use crate::state::settings::Occasion;
use crate::state::workbench::Workbench;

impl Workbench {
    /// Fails with what the user should be told.
    pub fn open(&mut self, uri: Url, version: i32, text: String) -> Result<(), String> {
        if text.len() > FILE_BYTES {
            return Err(format!("dlpi does not analyse {uri}: {}.", ReadError::TooLarge));
        }
        let real = self.path_of(&uri);
        let holder = |path: &PathBuf| self.documents.get(&self.workspace.sources().find(path)?);
        // A link to an open file is a buffer of its own, whose edits must not mix with the other's.
        let twins = (2..).map(|number| {
            real.with_file_name(format!("{} ({number})", real.file_name().unwrap_or_default().display()))
        });
        let is_free =
            |path: &PathBuf| holder(path).is_none_or(|other| other.uri.to_file_path() == uri.to_file_path());
        let path = std::iter::once(real.clone()).chain(twins).find(is_free).unwrap_or_default();
        let sources = self.workspace.sources();
        if sources.find(&path).is_none_or(|file| sources[file].text() != text) {
            self.workspace.replace(
                vec![Workspace::parse(path.clone(), text, self.dialect_of(&path))],
                &[],
                &*self.disk,
            );
        }
        let Some(file) = self.workspace.sources().find(&path) else { return Ok(()) };
        self.runs.retain(|run| run.file != file);
        self.closed.retain(|other| *other != uri);
        self.documents.insert(file, Document::new(uri, real, version));
        self.last_edited = Some(file);
        self.settle();
        self.evaluate_unasked(file);
        self.review(file, false);
        Ok(())
    }

    /// Makes a document the one that includes of its file read, and returns its new id.
    fn bring_forward(&mut self, file: FileId) -> FileId {
        let sources = self.workspace.sources();
        let holder = sources
            .find(&self.documents[&file].real)
            .filter(|it| *it != file && self.documents.contains_key(it));
        let Some(holder) = holder else { return file };
        let swapped = [(file, holder), (holder, file)];
        let files = swapped.map(|(to, from)| {
            Workspace::parse(
                sources[to].path.clone(),
                sources[from].text().to_owned(),
                self.dialect_of(&sources[to].path),
            )
        });
        self.workspace.replace(files.into(), &[], &*self.disk);
        self.runs.retain(|run| ![file, holder].contains(&run.file));
        let documents = swapped.map(|(to, from)| Some((to, self.documents.remove(&from)?)));
        self.documents.extend(documents.into_iter().flatten());
        holder
    }

    /// Each change replaces a range, or the whole text. Returns the pause after which [`Workbench::rest`] is due, if the
    /// settings ask for that. Fails with what the user should be told.
    pub fn edit(
        &mut self,
        uri: &Url,
        version: i32,
        changes: impl IntoIterator<Item = (Option<PositionRange>, String)>,
    ) -> Result<Option<Duration>, String> {
        let Some(file) = self.file(uri).map(|file| self.bring_forward(file)) else { return Ok(None) };
        self.note_saved_text(file);
        self.last_edited = Some(file);
        self.reviews.typed_at = Some(self.host.now());
        if let Some(document) = self.documents.get_mut(&file) {
            document.version = version;
            document.needs_diagnostics = true;
        }
        for (range, text) in changes {
            let old = self.workspace.sources()[file].text();
            let range =
                range.map_or(text_range(0, old.len()), |range| self.locator().text_range(file, range));
            let (range, inserted) = narrowed(old, range, &text);
            if !range.is_empty() || !inserted.is_empty() {
                self.workspace.edit(file, range, inserted, &*self.disk);
                self.documents.entry(file).and_modify(|it| it.last_edit = range.start());
            }
        }
        if self.sources()[file].text().len() > FILE_BYTES {
            self.close(uri);
            return Err(format!("dlpi no longer analyses {uri}: {}.", ReadError::TooLarge));
        }
        let settings = self.settings(file);
        Ok((settings.trigger == Occasion::OnIdle)
            .then(|| Duration::from_millis(settings.idle_milliseconds.into())))
    }

    /// Evaluates, if the document still has this version.
    pub fn rest(&mut self, uri: &Url, version: i32) {
        if let Some(file) = self.file(uri).filter(|file| self.documents[file].version == version) {
            self.evaluate_dependents(file);
        }
    }

    pub fn save(&mut self, uri: &Url) {
        let Some(file) = self.file(uri).map(|file| self.bring_forward(file)) else { return };
        self.reload_all();
        self.settle();
        self.evaluate_dependents(file);
        self.review(file, true);
    }

    /// Makes a file that need not be open ready for a snapshot.
    pub fn visit(&mut self, uri: &Url) -> Option<FileId> {
        let file = self.file(uri).or_else(|| self.sources().find(&self.path_of(uri)))?;
        self.workspace.prepare(file);
        Some(file)
    }

    /// The file goes back to what the disk has, if the index or an include needs it.
    pub fn close(&mut self, uri: &Url) {
        let Some(mut file) = self.file(uri) else { return };
        let real = &self.documents[&file].real;
        let twin =
            self.documents.iter().find(|(other, it)| **other != file && it.real == *real).map(|it| *it.0);
        if let Some(twin) = twin.filter(|_| self.workspace.sources()[file].path == *real) {
            self.bring_forward(twin);
            file = twin;
        }

        let Some(document) = self.documents.remove(&file) else { return };
        self.runs.retain(|run| run.file != file);
        self.refresh.results |= !document.results.is_empty();
        self.closed.push(document.uri);
        self.reviews.stop(Some(file));
        self.reviews.to_mark.insert(file);
        let sources = self.workspace.sources();
        let path = sources[file].path.clone();
        let is_needed = self.inventory.files.contains_key(&path)
            || sources.ids().any(|other| sources[other].includes().contains(&file));
        self.disk.remember(&path, None);
        match is_needed.then(|| self.disk.read(&path).ok()).flatten() {
            Some(text) if text == sources[file].text() => false,
            Some(text) => self.workspace.replace(
                vec![Workspace::skim(path.clone(), text, self.dialect_of(&path))],
                &[],
                &*self.disk,
            ),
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
