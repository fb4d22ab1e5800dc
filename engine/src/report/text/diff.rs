//! A diff as an outline, for the terminal and for the editors' views.

use std::path::PathBuf;

use dlpi_analysis::wording::cut_list;
use itertools::Itertools;

use crate::report::changes::summary;
use crate::report::changes::{SPELLED, groups};
use crate::tasks::diff::{Cause, ObjectDiff, RuleEdit};

pub enum DiffPart {
    Text(String),
    Code(String),
    /// With a file and a line of the new edition.
    Link(String, PathBuf, usize),
}

pub struct DiffLine {
    pub depth: usize,
    pub parts: Vec<DiffPart>,
}

fn cause(cause: &Cause) -> Vec<DiffPart> {
    let text = |words: &str| DiffPart::Text(words.to_owned());
    let place = cause.whereabouts().zip(cause.place.clone()).map(|(words, (path, line))| {
        [
            text(" ("),
            if cause.edit == RuleEdit::Removed { text(&words) } else { DiffPart::Link(words, path, line) },
            text(")"),
        ]
    });
    let opening = if cause.edit == RuleEdit::Changed {
        "because of new values in ".to_owned()
    } else {
        format!("because of the {} ", cause.edit.name())
    };
    [text(&opening), DiffPart::Code(cause.text.clone())]
        .into_iter()
        .chain(place.into_iter().flatten())
        .collect()
}

pub fn outline(objects: &[ObjectDiff]) -> Vec<DiffLine> {
    let words = |depth, words: String| DiffLine { depth, parts: vec![DiffPart::Text(words)] };
    let rest =
        |depth, total: usize| (total > SPELLED).then(|| words(depth, format!("… {} more", total - SPELLED)));
    let mut lines = Vec::new();
    for group in groups(objects) {
        lines.push(words(
            0,
            format!("{}: {}", cut_list(&group.names, group.names.len(), SPELLED), group.verdict()),
        ));
        lines.extend(group.remarks().map(|it| words(1, it)));
        for listing in group.listings() {
            lines.push(words(
                1,
                format!("{}{}", listing.title, if listing.literals.is_empty() { ": {}" } else { "" }),
            ));
            lines.extend(
                listing
                    .literals
                    .literals()
                    .take(SPELLED)
                    .map(|it| DiffLine { depth: 2, parts: vec![DiffPart::Code(it.to_string())] }),
            );
            lines.extend(rest(2, listing.literals.len()));
        }
        lines.extend(
            group.first.causes.iter().take(SPELLED).map(|it| DiffLine { depth: 1, parts: cause(it) }),
        );
        lines.extend(
            (group.first.causes.len() > SPELLED).then(|| words(1, "and of further edits".to_owned())),
        );
    }
    lines.push(words(0, summary(objects)));
    lines
}

pub fn text(objects: &[ObjectDiff]) -> String {
    let line = |(at, DiffLine { depth, parts }): (usize, DiffLine)| {
        let is_alone = parts.len() == 1;
        let mut words = parts.into_iter().map(|part| match part {
            DiffPart::Code(code) if !is_alone => format!("`{code}`"),
            DiffPart::Text(words) | DiffPart::Code(words) | DiffPart::Link(words, ..) => words,
        });
        format!("{}{}{}\n", if depth == 0 && at > 0 { "\n" } else { "" }, "  ".repeat(depth), words.join(""))
    };
    outline(objects).into_iter().enumerate().map(line).collect()
}
