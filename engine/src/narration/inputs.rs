//! Inputs, and how far a verdict about all of them reaches.

use dlpi_analysis::wording::{and_list, count, cut_list};
use dlpi_model::{Declaration, Literal, Program, Term};
use dlpi_solver::{Alteration, Assurance};
use itertools::Itertools;

use super::narrator::Narrator;
use super::phrase::{Phrase, code, text};

const NAMED: usize = 8;

/// Ready to paste.
pub fn as_facts(input: &[impl ToString]) -> String {
    input.iter().map(|it| format!("{}.", it.to_string())).join(" ")
}

/// "the input `a. b.`".
pub fn the_input(input: &[Literal]) -> String {
    if input.is_empty() {
        "the input without any rows".to_owned()
    } else {
        format!("the input `{}`", as_facts(input))
    }
}

/// "every input of at most 2 rows".
pub fn every_input(rows: usize) -> String {
    format!("every input with at most {} for each predicate", count(rows, "row"))
}

/// Nothing for a verdict that holds for all inputs, or that has a reason of its own.
pub fn reservation(assurance: &Assurance) -> Option<String> {
    let columns = assurance.sampled();
    let named = cut_list(columns.iter().map(|it| format!("`{it}`")), columns.len(), NAMED);
    (!columns.is_empty()).then(|| format!("sampled: only some values of {named} were tried"))
}

/// "there is no row for `today`". Nothing unless a `one` lacks its row.
pub fn lacking_rows(program: &Program) -> Option<String> {
    let names = program.lacking_inputs().map(|(_, it)| format!("`{}`", it.name)).unique().collect_vec();
    (!names.is_empty()).then(|| format!("no row for {}", cut_list(&names, names.len(), NAMED)))
}

/// "`age` 18 in place of 17", with the key of the row if it has one.
fn changed_cells(input: &Declaration, old: &Literal, new: &Literal) -> Phrase {
    let show = |term: &Term| term.display(&[]).to_string();
    let cells = input
        .columns
        .iter()
        .zip(old.arguments.iter().zip(&new.arguments))
        .filter(|(_, (old, new))| old != new);
    let cells = cells.map(|(column, (old, new))| format!("{} {}, not {}", column.name, show(new), show(old)));
    code(new) + text(format!(" ({})", and_list(cells)))
}

impl Narrator<'_> {
    /// "with `age(18)` (years 18, not 17), and without `urgent`".
    pub fn alteration(&self, alteration: &Alteration) -> Phrase {
        let parts = alteration.rows.iter().map(|row| match row {
            [Some(old), Some(new)] => match self.program.declarations().find(|it| it.is_of(new)) {
                Some(input) => text("with ") + changed_cells(input, old, new),
                None => text("with ") + code(new),
            },
            [None, Some(new)] => text("with ") + code(new),
            [old, None] => text("without ") + code(old.iter().join("")),
        });
        Phrase::join(parts, " and ")
    }
}
