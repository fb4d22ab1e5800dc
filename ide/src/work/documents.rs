//! Open documents. Their text wins over the disk for as long as they are open.

use std::path::PathBuf;
use std::time::Duration;

use dlpi_analysis::{BaseId, Rope, SourceFile, TextRange, Workspace};
use dlpi_host::{FILE_BYTES, FileSystem, ReadError};
use dlpi_model::FileId;
use dlpi_syntax::text_range;
use url::Url;

use crate::state::document::{Document, is_same_text};
use crate::state::position::PositionRange;
use crate::state::run::Motive;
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
        let known = self.sources().find(&path);
        let saved = known.filter(|file| self.sources()[*file].text() != text).map(|file| {
            self.capture_holders(file);
            self.documents
                .get(&file)
                .map_or_else(|| self.sources()[file].rope().clone(), |it| it.saved.clone())
        });
        let saved = saved.or_else(|| {
            let on_disk =
                (known.is_none() && real.is_absolute()).then(|| self.disk.read(&real).unwrap_or_default());
            on_disk.filter(|on_disk| *on_disk != text).map(Rope::from)
        });
        if known.is_none() || saved.is_some() {
            let source = self.parse(path.clone(), text);
            self.workspace.replace(vec![source], &[], &*self.disk);
        }
        let Some(file) = self.sources().find(&path) else { return Ok(()) };
        let text = self.sources()[file].rope();
        let saved = saved.filter(|saved| !is_same_text(saved, text)).unwrap_or_else(|| text.clone());
        let is_unlisted = self.inventory.is_some() && !self.is_listed(&real);
        self.told.closed.retain(|other| *other != uri);
        let spelled_otherwise = self
            .told
            .sources
            .remove(&file)
            .map(|(old, _)| old)
            .filter(|old| old.to_file_path() != uri.to_file_path());
        self.told.closed.extend(spelled_otherwise);
        self.documents.insert(file, Document { is_unlisted, ..Document::new(uri, real, version, saved) });
        self.last_edited = Some(file);
        self.evaluate_holders(file, Motive::Opening);
        self.turn_to(file);
        self.agenda.unsurveyed.extend(self.workspace.project().holders(file));
        self.settle();
        Ok(())
    }

    fn parse(&mut self, path: PathBuf, text: String) -> SourceFile {
        let dialect = self.dialect_of(&path);
        Workspace::parse(path, text, dialect)
    }

    pub(super) fn turn_to(&mut self, file: FileId) {
        let seat = self.seat_of(file);
        self.attend(seat);
    }

    /// Makes a document the one that includes of its file read, and returns its new id.
    fn bring_forward(&mut self, file: FileId) -> FileId {
        let sources = self.workspace.sources();
        let holder = sources
            .find(&self.documents[&file].real)
            .filter(|it| *it != file && self.documents.contains_key(it));
        let Some(holder) = holder else { return file };
        let swapped = [(file, holder), (holder, file)];
        let texts = swapped.map(|(to, from)| (sources[to].path.clone(), sources[from].text().to_owned()));
        let files = texts.map(|(path, text)| self.parse(path, text));
        self.workspace.replace(files.into(), &[], &*self.disk);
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
        self.capture_holders(file);
        self.turn_to(file);
        self.last_edited = Some(file);
        self.typed_at = Some(self.host.now());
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
        self.notice_reload(file);
        let settings = self.settings(file);
        Ok((settings.trigger == Occasion::OnIdle)
            .then(|| Duration::from_millis(settings.idle_milliseconds.into())))
    }

    /// The client may have loaded what was written to the file.
    fn notice_reload(&mut self, file: FileId) {
        let text = self.workspace.sources()[file].rope();
        let document = self.documents.get_mut(&file);
        if let Some(document) = document.filter(|it| it.awaits_reload && is_same_text(&it.saved, text)) {
            (document.saved, document.awaits_reload) = (text.clone(), false);
            self.evaluate_holders(file, Motive::Change);
        }
    }

    /// Evaluates, if the document still has this version.
    pub fn rest(&mut self, uri: &Url, version: i32) {
        if let Some(file) = self.file(uri).filter(|file| self.documents[file].version == version) {
            self.evaluate_holders(file, Motive::Change);
        }
    }

    pub fn save(&mut self, uri: &Url) {
        let Some(file) = self.file(uri).map(|file| self.bring_forward(file)) else { return };
        let real = &self.documents[&file].real;
        self.disk.remember(real, self.disk.stamp(real));
        if self.is_dirty(file) {
            self.note_saved(file, self.sources()[file].rope().clone());
        }
        self.typed_at = None;
        self.reload_all();
        self.evaluate_holders(file, Motive::Change);
        self.turn_to(file);
    }

    /// The file of an open document has come to hold this text.
    pub(super) fn note_saved(&mut self, file: FileId, text: Rope) {
        self.capture_holders(file);
        let Some(document) = self.documents.get_mut(&file) else { return };
        (document.saved, document.awaits_reload, document.is_unlisted) = (text, false, false);
        let holders = self.project().holders(file).iter().map(|base| (*base, true)).collect();
        self.note_written(vec![self.sources()[file].path.clone()], holders);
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

        self.follow_file_of(file);
        self.capture_holders(file);
        let Some(document) = self.documents.remove(&file) else { return };
        self.told.closed.push(document.uri);
        self.told.doubtful.insert(file);
        self.agenda.unsurveyed.extend(self.workspace.project().holders(file));
        let in_use = self.in_use();
        self.agenda
            .runs
            .retain(|run| run.motive == Motive::Change || in_use.contains(&run.base) || run.is_requested());
        self.agenda.due.retain(|base, motive| *motive == Motive::Change || in_use.contains(base));

        let (path, own) = (self.sources()[file].path.clone(), BaseId::Rooted(file));
        let is_needed =
            self.is_listed(&path) || self.project().holders(file) != [own] || in_use.contains(&own);
        self.disk.remember(&path, None);
        match is_needed.then(|| self.disk.read(&path).ok()).flatten() {
            Some(text) if text == self.sources()[file].text() => {}
            Some(text) => {
                let source = Workspace::skim(path.clone(), text, self.dialect_of(&path));
                self.workspace.replace(vec![source], &[], &*self.disk);
            }
            None => {
                // One that is needed has been deleted or moved.
                let written = Vec::from_iter((is_needed && path.is_absolute()).then_some(path));
                self.change_on_disk(written, |bench| {
                    bench.workspace.replace(Vec::new(), &[file], &*bench.disk);
                });
            }
        }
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
