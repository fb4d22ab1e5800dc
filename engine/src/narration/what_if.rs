//! What would make a literal hold.

use dlpi_analysis::wording::count;
use dlpi_solver::{Assurance, WhatIf};

use super::inputs::reservation;
use super::narrator::Narrator;
use super::phrase::{Phrase, code, text};
use super::story::{Line, LineMark};

/// The literal as it is written, and whether it is to hold.
pub fn split_wish(wish: &str) -> (&str, bool) {
    let denied = wish.trim().strip_prefix("not").filter(|rest| rest.starts_with(char::is_whitespace));
    (denied.unwrap_or(wish).trim(), denied.is_none())
}

impl Narrator<'_> {
    /// `wish` is as the user wrote it, and `rows` the most that were added to an input.
    pub fn what_if(&self, wish: &str, WhatIf { assurance, alterations }: &WhatIf, rows: usize) -> Vec<Line> {
        let (literal, holds) = split_wish(wish);
        let (verb, present) = if holds { ("hold", "holds") } else { ("fail", "fails") };
        let subject = self.object_name().map_or_else(|| text("Here"), |name| text("In ") + code(name)) + ", ";
        let line = |depth: usize, phrase: Phrase| Line { depth, mark: LineMark::Bare, phrase };
        let verdict = match alterations.first().map(|it| it.size) {
            Some(0) => code(literal) + text(format!(" {present} already.")),
            Some(size) => code(literal) + text(format!(" would {verb} after {}:", count(size, "change"))),
            None if *assurance == Assurance::All => {
                text("no input makes ")
                    + code(literal)
                    + text(format!(" {verb}, with at most {} added to each predicate.", count(rows, "row")))
            }
            None => text("no input that was tried makes ") + code(literal) + text(format!(" {verb}.")),
        };
        let changes = alterations.iter().filter(|it| it.size > 0).enumerate();
        let changes =
            changes.map(|(at, it)| line(1, text(if at > 0 { "or " } else { "" }) + self.alteration(it)));
        let doubt = reservation(assurance).filter(|_| alterations.first().is_none_or(|it| it.size > 0));
        let doubt = doubt.map(|it| line(0, text(format!("({})", it.replace('`', "")))));
        [line(0, subject + verdict)].into_iter().chain(changes).chain(doubt).collect()
    }

    /// The same for a terminal.
    pub fn what_if_text(&self, wish: &str, found: &WhatIf, rows: usize) -> String {
        let render = |it: Line| {
            let words = it.phrase.render(&str::to_owned, &|it| format!("`{it}`"), &|_| String::new());
            format!("{}{words}\n", "  ".repeat(it.depth))
        };
        self.what_if(wish, found, rows).into_iter().map(render).collect()
    }
}
