//! A diff for a comment on a pull request. All of the user's text is set as code.

use dlpi_analysis::wording::{code_span, cut_list, fence, shorten};
use itertools::Itertools;

use super::changes::summary;
use super::changes::{Alike, SPELLED, groups};
use crate::tasks::diff::{ObjectDiff, RuleEdit};

/// GitHub takes 65,536 characters in a comment.
const MOST_BYTES: usize = 60_000;
const LITERAL_WIDTH: usize = 200;

fn section(group: &Alike) -> String {
    let names = cut_list(group.names.iter().map(|it| code_span(it)), group.names.len(), SPELLED);
    let mut paragraphs = vec![format!("#### {names}: {}", group.verdict())];
    paragraphs.extend(group.remarks().map(|it| code_span(&it)));
    let mut lines = Vec::new();
    for listing in group.listings() {
        lines.push(format!("@@ {} @@", listing.title));
        lines.extend(
            listing
                .literals
                .literals()
                .take(SPELLED)
                .map(|it| format!("{} {}", listing.sign, shorten(&it.to_string(), LITERAL_WIDTH))),
        );
        lines.extend(
            (listing.literals.len() > SPELLED)
                .then(|| format!("  … {} more", listing.literals.len() - SPELLED)),
        );
    }
    let block = lines.join("\n");
    paragraphs.extend((!block.is_empty()).then(|| format!("{0}diff\n{block}\n{0}", fence(&block, 3))));
    let causes = group.first.causes.iter().take(SPELLED).map(|it| {
        let place = it.whereabouts().map(|it| format!(" ({})", code_span(&it))).unwrap_or_default();
        format!(
            "- {} {}{place}",
            if it.edit == RuleEdit::Changed { "new values in" } else { it.edit.name() },
            code_span(&it.text)
        )
    });
    let causes =
        causes.chain((group.first.causes.len() > SPELLED).then(|| "- further edits".to_owned())).join("\n");
    paragraphs.extend((!causes.is_empty()).then(|| format!("Because of:\n\n{causes}")));
    paragraphs.join("\n\n")
}

pub fn markdown(objects: &[ObjectDiff]) -> String {
    let (groups, mut text) = (groups(objects), format!("### dlpi: {}\n", summary(objects)));
    for (at, section) in groups.iter().map(section).enumerate() {
        if text.len() + section.len() > MOST_BYTES {
            return text + &format!("\n… and {} more groups of objects.\n", groups.len() - at);
        }
        text += &format!("\n{section}\n");
    }
    text
}
