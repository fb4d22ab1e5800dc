//! What the fuzz targets share.

pub mod tables;

use std::ops::Range;

/// Reads a text and edits, with U+0001 between them. Three bytes give an edit its place.
/// Calls `visit` with the text after each edit, the range that it replaced and what it inserted.
pub fn replay(input: &str, mut visit: impl FnMut(&str, Range<usize>, &str)) {
    let mut parts = input.split('\u{1}');
    let mut text = parts.next().unwrap_or_default().to_owned();
    for edit in parts {
        let (Some(inserted), [high, low, length, ..]) = (edit.get(3..), edit.as_bytes()) else { continue };
        let start =
            text.floor_char_boundary((usize::from(*high) * 128 + usize::from(*low)) % (text.len() + 1));
        let range = start..text.floor_char_boundary(start + usize::from(length % 16));
        text.replace_range(range.clone(), inserted);
        visit(&text, range, inserted);
    }
}

pub fn initial_text(input: &str) -> &str {
    input.split('\u{1}').next().unwrap_or_default()
}
