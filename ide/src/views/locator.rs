//! Between files and offsets, and the addresses and positions that the front end knows.

use std::path::Path;

use dlpi_analysis::{Diagnostic, Location, TextRange, TextSize, View};
use dlpi_model::FileId;
use url::Url;

use crate::context::markup::Markup;
use crate::navigation::definition;
use crate::state::document::Document;
use crate::state::position::{Address, Marker, PositionRange, TextPosition};
use crate::state::workbench::Workbench;

#[derive(Clone, Copy)]
pub struct Locator<'a> {
    bench: &'a Workbench,
}

/// VS Code writes `c%3A` and Neovim `C:`, and a client may take the other spelling for another file.
fn with_drive_of(other: &Url, uri: &Url) -> Option<Url> {
    let ((drive, rest), spelled) = (uri.path().get(1..)?.split_once('/')?, other.path_segments()?.next()?);
    let is_same = drive.ends_with(':')
        && spelled.to_ascii_uppercase().replace("%3A", ":") == drive.to_ascii_uppercase();
    is_same.then(|| Url::parse(&format!("file:///{spelled}/{rest}")).ok())?
}

impl Workbench {
    pub fn locator(&self) -> Locator<'_> {
        Locator { bench: self }
    }
}

impl Locator<'_> {
    /// A position beyond its line or the file is taken as the end of that.
    pub fn offset(&self, file: FileId, position: TextPosition) -> TextSize {
        let source = &self.bench.sources()[file];
        let (rope, line, column) = (source.rope(), position.line as usize, position.character as usize);
        if line >= rope.len_lines() {
            return TextSize::of(source.text());
        }
        let start = rope.line_to_byte(line);
        let end =
            start + source.text()[start..rope.line_to_byte(line + 1)].trim_end_matches(['\r', '\n']).len();
        let offset = if self.bench.presentation.utf8 {
            source.text().floor_char_boundary(start + column)
        } else {
            let unit = rope.char_to_utf16_cu(rope.byte_to_char(start)) + column;
            rope.char_to_byte(rope.utf16_cu_to_char(unit.min(rope.len_utf16_cu())))
        };
        TextSize::new(offset.min(end) as u32)
    }

    pub fn text_range(&self, file: FileId, range: PositionRange) -> TextRange {
        TextRange::empty(self.offset(file, range.start)).cover_offset(self.offset(file, range.end))
    }

    pub fn position(&self, file: FileId, offset: TextSize) -> TextPosition {
        let (source, offset) = (&self.bench.sources()[file], usize::from(offset));
        let rope = source.rope();
        let line = rope.byte_to_line(offset);
        let start = rope.line_to_byte(line);
        let units = |offset: usize| rope.char_to_utf16_cu(rope.byte_to_char(offset));
        let counts_bytes = self.bench.presentation.utf8 || rope.len_bytes() == rope.len_chars();
        TextPosition {
            line: line as u32,
            character: if counts_bytes { offset - start } else { units(offset) - units(start) } as u32,
        }
    }

    /// In a text that is no source file.
    pub(crate) fn position_in(&self, text: &str, offset: usize) -> TextPosition {
        let before = &text[..text.floor_char_boundary(offset)];
        let line = before.rsplit('\n').next().unwrap_or_default();
        let character = if self.bench.presentation.utf8 { line.len() } else { line.encode_utf16().count() };
        TextPosition { line: before.matches('\n').count() as u32, character: character as u32 }
    }

    pub fn range(&self, file: FileId, range: TextRange) -> PositionRange {
        PositionRange { start: self.position(file, range.start()), end: self.position(file, range.end()) }
    }

    /// By the client's own path, which may go through a link.
    pub fn uri(&self, file: FileId) -> Url {
        if let Some(document) = self.bench.documents.get(&file) {
            return document.uri.clone();
        }
        self.uri_of(&self.bench.sources()[file].path)
    }

    /// The paths of the tables that exist.
    pub fn table_links(&self, view: &View) -> Vec<(TextRange, Url)> {
        let existing = definition::table_links(view)
            .into_iter()
            .filter(|(_, path)| path.is_absolute() && self.bench.host.is_file(path));
        existing.map(|(range, path)| (range, self.uri_of(path))).collect()
    }

    /// Of a file that is not open, as the client would spell it.
    pub(crate) fn uri_of(&self, real: &Path) -> Url {
        let beside = |document: &Document| {
            let (spelled, relative) =
                (document.uri.to_file_path().ok()?, real.strip_prefix(document.real.parent()?).ok()?);
            Some(spelled.with_file_name(relative))
                .filter(|path| spelled != document.real && self.bench.host.canonical(path) == *real)
        };
        let spelled = (self.bench.folders.iter().find_map(|folder| folder.spell(real)))
            .or_else(|| self.bench.inventory.as_ref()?.files.get(real).cloned())
            .or_else(|| self.bench.documents.values().find_map(beside));
        let uri = Url::from_file_path(spelled.as_deref().unwrap_or(real));
        let uri = uri.expect("a file that is not open has an absolute path");
        let folders = self.bench.folders.iter().map(|folder| &folder.uri);
        let mut known = folders.chain(self.bench.documents.values().map(|document| &document.uri));
        cfg!(windows).then(|| known.find_map(|other| with_drive_of(other, &uri))).flatten().unwrap_or(uri)
    }

    /// Runs `write` with the markup that the client can show.
    pub fn with_markup<T>(&self, reader: FileId, write: impl FnOnce(&Markup) -> T) -> T {
        let address = |file| self.uri(file).to_string();
        write(&Markup {
            sources: self.bench.sources(),
            reader,
            address: self.bench.presentation.markdown.then_some(&address),
        })
    }

    pub fn address(&self, Location { file, range }: Location) -> Address {
        Address { uri: self.uri(file), range: self.range(file, range) }
    }

    /// Nothing unless the document is open.
    pub fn version(&self, file: FileId) -> Option<i32> {
        self.bench.documents.get(&file).map(|it| it.version)
    }

    pub fn marker(
        &self,
        Diagnostic { location, severity, code, message, related, .. }: &Diagnostic,
    ) -> Marker {
        Marker {
            range: self.range(location.file, location.range),
            severity: *severity,
            code: code.name(),
            message: message.clone(),
            related: related
                .iter()
                .map(|(location, message)| (self.address(*location), message.clone()))
                .collect(),
        }
    }
}
