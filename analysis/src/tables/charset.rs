//! The text of a table. A file that is neither UTF-8 nor UTF-16 does not tell its encoding.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use dlpi_syntax::encoding::decode;
use itertools::Itertools;

use super::sheet::Problem;
use crate::messages::code::Severity;
use crate::wording::shorten;

/// With so many different words to go by, the detector is trusted.
const TELLING_WORDS: usize = 20;

/// Whether a word is none that Windows-1252 would be used for: it has a run of accents, or a sign among its letters.
fn is_garbled(word: &str) -> bool {
    let is_sign = |c: char| !c.is_ascii() && !c.is_alphabetic() && !"’‘“”–—…·°´\u{ad}®©™×".contains(c);
    let is_accented = |c: char| !c.is_ascii() && (c.is_alphabetic() || is_sign(c));
    word.contains(char::is_control)
        || word.chars().tuple_windows().any(|(before, middle, after)| {
            (is_sign(middle) && before.is_alphabetic() && after.is_alphabetic())
                || [before, middle, after].into_iter().all(is_accented)
        })
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| c == '\u{a0}' || (c.is_ascii() && !c.is_ascii_alphabetic()))
        .filter(|it| !it.is_ascii())
}

/// With LF for each line end, and with a word on the encoding if that is in doubt.
pub(super) fn text_of(file: &str, bytes: &[u8]) -> Result<(String, Option<Problem>), Problem> {
    if bytes.starts_with(b"PK\x03\x04") {
        return Err(Problem::new(format!("`{file}` is a workbook or an archive; save the sheet as CSV")));
    }
    let (text, encoding) =
        decode(bytes).map_err(|error| Problem::new(format!("cannot read `{file}`: {error}")))?;
    let with_lf = |text: String| {
        if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text }
    };
    let text = with_lf(text);
    if !encoding.is_assumed() {
        return Ok((text, None));
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(bytes, true);
    let charset = detector.guess(None, Utf8Detection::Deny);
    let other = with_lf(charset.decode_without_bom_handling(bytes).0.into_owned());
    let Some((at, lines)) = text.lines().zip(other.lines()).find_position(|(one, other)| one != other) else {
        return Ok((text, None));
    };
    let [western_line, other_line] = [lines.0, lines.1].map(|it| shorten(it, 40));
    let differing = words(&text).zip(words(&other)).filter(|(one, other)| one != other);
    let differ_in_many_words = differing.unique().take(TELLING_WORDS).count() == TELLING_WORDS;
    let is_evident = differ_in_many_words || words(&text).any(is_garbled);
    let (name, line, severity) = match is_evident {
        true => (charset.name(), other_line, Severity::Warning),
        false => ("windows-1252", western_line, Severity::Information),
    };
    let message = format!(
        "`{file}` does not tell its encoding, and is read as {name}, so that line {} is `{line}`; save it as UTF-8 to be sure",
        at + 1
    );
    Ok((if is_evident { other } else { text }, Some(Problem { severity, ..Problem::new(message) })))
}
