//! What the editor keeps for an open document.

use std::path::PathBuf;

use dlpi_analysis::{BaseId, Rope, TextRange, TextSize};
use url::Url;

use super::position::Marker;

/// Until the client tells what is in view, so many bytes at the top are taken to be.
const FIRST_SCREEN: u32 = 4_000;

pub struct Document {
    pub uri: Url,
    /// Its file. Of several documents for one file, the last that was edited has this path in the workspace.
    pub real: PathBuf,
    pub version: i32,
    /// The knowledge base whose results it shows.
    pub seen_in: Option<BaseId>,
    /// What its file holds.
    pub saved: Rope,
    /// Something else has written its file, and the client may yet load that.
    pub awaits_reload: bool,
    /// The last walk of the folders had not found its file.
    pub is_unlisted: bool,
    /// What the user sees, as far as we know.
    pub in_view: TextRange,
    /// The client says what is in view, so its requests for hints tell nothing.
    pub reports_view: bool,
    pub last_edit: TextSize,
    /// The version and the diagnostics that the client has.
    pub published: Option<(i32, Vec<Marker>)>,
    pub needs_diagnostics: bool,
}

impl Document {
    pub fn new(uri: Url, real: PathBuf, version: i32, saved: Rope) -> Document {
        Document {
            uri,
            real,
            version,
            seen_in: None,
            saved,
            awaits_reload: false,
            is_unlisted: false,
            in_view: TextRange::up_to(FIRST_SCREEN.into()),
            reports_view: false,
            last_edit: TextSize::default(),
            published: None,
            needs_diagnostics: true,
        }
    }

    pub fn differs_from_saved(&self, text: &Rope) -> bool {
        !self.saved.is_instance(text) && self.saved != *text
    }
}

/// Editors change line endings, and add one at the end, between a buffer and its file.
pub fn is_same_text(one: &Rope, other: &Rope) -> bool {
    let [mut one, mut other] = [one, other].map(|text| text.chars().filter(|it| *it != '\r'));
    loop {
        match (one.next(), other.next()) {
            (Some(left), Some(right)) if left == right => {}
            (Some(_), Some(_)) => return false,
            (left, right) => {
                return left.into_iter().chain(right).chain(one).chain(other).all(|it| it == '\n');
            }
        }
    }
}
