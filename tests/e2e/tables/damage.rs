//! Well-formed tables, each damaged in one place. Either the facts are right, or the user is told.

use std::collections::BTreeSet;

use dlpi_analysis::{KnowledgeBase, Severity, Sources};
use dlpi_host::MemoryHost;
use dlpi_model::Value;
use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};

use crate::definitions::case::seeds;

type Rows = Vec<Vec<String>>;

/// The rows of the wanted columns, and the messages.
fn read(text: &str, wanted: &[usize]) -> (BTreeSet<Vec<String>>, Vec<String>) {
    let columns: Vec<_> = wanted.iter().map(|at| format!("c{at}: string")).collect();
    let mut sources = Sources::default();
    let file = sources.set("main.dlpi".into(), format!("#import p({}) from \"t.csv\".", columns.join(", ")));
    let disk = MemoryHost::default();
    disk.write("t.csv", text);
    sources.link(vec![file], &disk);
    let report =
        KnowledgeBase::new(&sources, &[file], &Default::default()).report(&sources, Severity::Warning, 10);
    let cell = |value: &Value| String::from(value.as_text().unwrap());
    let tables = sources[file].imports().filter_map(|(_, it)| it.source.as_ref()?.sheet.table.as_ref());
    let rows = tables.flat_map(|it| it.rows.rows()).map(|row| row.iter().map(cell).collect());
    (rows.collect(), report.diagnostics.into_iter().map(|it| it.message).collect())
}

/// No cell is empty, and each column has cells of one sort.
fn table(random: &mut SmallRng, separator: char) -> Rows {
    let sorts: Vec<u8> = (0..random.random_range(2..6)).map(|_| random.random_range(0..4)).collect();
    let texts = [
        "a b".to_owned(),
        format!("Graz{separator} Austria"),
        "two\nlines".to_owned(),
        "7\" disc".to_owned(),
        "x".to_owned(),
    ];
    let header = (0..sorts.len()).map(|at| format!("c{at}")).collect();
    let rows = (0..random.random_range(4..9)).map(|row| {
        let cell = |sort: &u8| match sort {
            0 => (row * 7 + 3).to_string(),
            1 => format!("name{}", char::from(b'a' + row)),
            2 => format!("2024-03-{:02}", row + 1),
            _ => texts.choose(random).unwrap().clone(),
        };
        sorts.iter().map(cell).collect()
    });
    std::iter::once(header).chain(rows).collect()
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Damage {
    None,
    OpeningQuote,
    LostClosingQuote,
    LostQuotes,
    ExtraSeparator,
    LostSeparator,
    LostCell,
    EmptyCell,
    LostLineBreak,
    ExtraLineBreak,
}

#[test]
fn a_damaged_table_gives_the_right_facts_or_a_message() {
    use Damage::*;
    let all = [
        None,
        OpeningQuote,
        LostClosingQuote,
        LostQuotes,
        ExtraSeparator,
        LostSeparator,
        LostCell,
        EmptyCell,
        LostLineBreak,
        ExtraLineBreak,
    ];
    let (mut told, mut faults) = (0, Vec::new());
    for (seed, damage) in seeds(400).flat_map(|seed| all.map(|it| (seed, it))) {
        let random = &mut SmallRng::seed_from_u64(seed);
        let (separator, quotes_all) = (*[',', ';', '\t'].choose(random).unwrap(), random.random_bool(0.3));
        let mut rows = table(random, separator);
        let quoted = |cell: &String| match quotes_all || cell.contains([separator, '"', '\n']) {
            true => format!("\"{}\"", cell.replace('"', "\"\"")),
            false => cell.clone(),
        };
        let mut written: Rows = rows.iter().map(|row| row.iter().map(quoted).collect()).collect();
        let (row, column) =
            (random.random_range(1..rows.len() - 1), random.random_range(0..rows[0].len() - 1));
        let mut wanted: Vec<usize> = (0..rows[0].len()).filter(|_| random.random_bool(0.7)).collect();
        wanted.extend(wanted.is_empty().then_some(column));
        let (cells, original) = (&mut written[row], rows[row][column].clone());
        match damage {
            OpeningQuote if !cells[column].starts_with('"') => cells[column].insert(0, '"'),
            LostClosingQuote if cells[column].starts_with('"') => drop(cells[column].pop()),
            None | OpeningQuote | LostClosingQuote => {}
            LostQuotes => cells[column] = original,
            ExtraSeparator => cells.insert(column, "more".to_owned()),
            LostSeparator => cells[column] = cells[column].clone() + &cells.remove(column + 1),
            LostCell => drop(cells.remove(column)),
            EmptyCell => {
                cells[column].clear();
                rows[row][column].clear();
            }
            LostLineBreak => {
                let next = written.remove(row + 1);
                written[row].last_mut().unwrap().push_str(&next.join(&separator.to_string()));
            }
            ExtraLineBreak => {
                let rest = cells.split_off(column + 1);
                written.insert(row + 1, rest);
            }
        }
        let text: String = written.iter().map(|row| row.join(&separator.to_string()) + "\n").collect();
        let expected =
            rows[1..].iter().map(|row| wanted.iter().map(|at| row[*at].clone()).collect()).collect();
        let (found, messages) = read(&text, &wanted);
        let names_a_row = messages.iter().any(|it| it.contains("row"));
        if (found != expected && !names_a_row) || (damage == None && !messages.is_empty()) {
            faults.push(format!(
                "{damage:?} in row {}, for the columns {wanted:?} of\n{text}gives {found:?} and {messages:?}",
                row + 1
            ));
        }
        told += usize::from(names_a_row);
    }
    assert!(faults.is_empty(), "{} faults:\n{}", faults.len(), faults[..faults.len().min(6)].join("\n\n"));
    assert!(told * 3 > seeds(400).count() * all.len(), "too dull");
}
