//! Phrases that messages, hovers and explanations share.

use std::fmt::Display;

use dlpi_model::{Name, Rule, Term};
use itertools::Itertools;
use unicode_normalization::UnicodeNormalization;

/// "1 rule", "2 rules".
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// "a", "a and b", "a, b and c".
pub fn and_list(items: impl IntoIterator<Item = impl Display>) -> String {
    let mut items: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
    let last = items.pop().unwrap_or_default();
    if items.is_empty() { last } else { format!("{} and {last}", items.join(", ")) }
}

/// The first of `total` items, and how many more there are.
pub fn cut_list(items: impl IntoIterator<Item = impl Display>, total: usize, most: usize) -> String {
    let shown: Vec<String> = items.into_iter().take(most).map(|item| item.to_string()).collect();
    let rest = (total > shown.len()).then(|| format!("{} more", total - shown.len()));
    and_list(shown.into_iter().chain(rest))
}

pub fn shorten(text: &str, width: usize) -> String {
    match text.char_indices().nth(width) {
        Some((end, _)) => format!("{}…", text[..end].trim_end()),
        None => text.to_owned(),
    }
}

/// As many literals as fit in `width`, and the number of the others.
pub fn abridged(literals: impl Iterator<Item = impl Display>, total: usize, width: usize) -> String {
    let (mut shown, mut used) = (Vec::new(), 0);
    for literal in literals.map(|literal| literal.to_string()) {
        used += literal.len() + ", ".len();
        if used > width && !shown.is_empty() {
            break;
        }
        shown.push(shorten(&literal, width));
    }
    let rest = (total > shown.len()).then(|| format!("… {} more", total - shown.len()));
    shown.into_iter().chain(rest).join(", ")
}

/// "X = a, Y = 2".
pub fn values(rule: &Rule, values: &[(usize, Term)]) -> String {
    let variables = &rule.variables;
    values
        .iter()
        .map(|(index, value)| format!("{} = {}", variables[*index].name, value.display(variables)))
        .join(", ")
}

/// "`name`", or a description of the unnamed object.
pub fn object(name: Option<&Name>) -> String {
    name.map_or("the top level".to_owned(), |name| format!("`{name}`"))
}

/// The candidate that `name` is most likely a slip for.
pub fn nearest<'a>(name: &str, candidates: impl Iterator<Item = &'a Name>) -> Option<&'a Name> {
    let (length, lower) = (name.chars().count(), name.to_lowercase());
    let tolerance = (length / 3).clamp(1, 3);
    // Comparing is quadratic in the length, and nobody mistypes a name of a thousand letters.
    let close = candidates
        .filter(|it| *it != name && length < 200 && it.chars().count().abs_diff(length) <= tolerance);
    let scored = close.map(|candidate| (strsim::osa_distance(&lower, &candidate.to_lowercase()), candidate));
    scored
        .filter(|(distance, _)| *distance <= tolerance && *distance < length)
        .min()
        .map(|(_, candidate)| candidate)
}

/// Composed and decomposed accents spell the same name, and in a string a no-break space is a space.
pub fn name_of(text: &str) -> Name {
    let plain = |c: char| if matches!(c, '\u{a0}' | '\u{2007}' | '\u{202f}') { ' ' } else { c };
    if text.is_ascii() { Name::new(text) } else { text.nfc().map(plain).collect() }
}

/// A run of backticks that `text` does not hold.
pub fn fence(text: &str, least: usize) -> String {
    let longest = text.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    "`".repeat(least.max(longest + 1))
}

/// One line of a user's text as Markdown's inline code.
pub fn code_span(text: &str) -> String {
    let fence = fence(text, 1);
    let pad = if fence.len() > 1 { " " } else { "" };
    format!("{fence}{pad}{}{pad}{fence}", text.replace(['\r', '\n'], " "))
}
