//! The lists of rules and objects in a hover.

/// Entries of a list that are spelled out.
pub(super) const SHOWN: usize = 5;

/// Entries of a list that are counted.
pub(super) const COUNTED: usize = 1_000;

pub(super) const THREATENS: &str =
    "Threatens (may override these more general rules, as its head contradicts theirs)";

pub(super) const THREATENED: &str =
    "Threatened by (more specific rules whose head contradicts it, which may override it)";

/// The same where blocks or final rules take part.
pub(super) const THREATENS_OUTRANKED: &str =
    "Threatens (may override these rules that it outranks, as its head contradicts theirs)";

pub(super) const THREATENED_BY_OUTRANKING: &str =
    "Threatened by (rules that outrank it and whose head contradicts it, which may override it)";

/// A title and its first entries, with the number of the others.
pub(super) fn list(title: &str, entries: impl Iterator<Item = String>, total: usize) -> Option<String> {
    let mut lines: Vec<String> = entries.take(SHOWN).map(|entry| format!("- {entry}")).collect();
    let over = if total >= COUNTED { "at least " } else { "" };
    lines.extend((total > SHOWN).then(|| format!("- and {over}{} more", total - SHOWN)));
    (total > 0).then(|| format!("{title}:\n{}", lines.join("\n")))
}
