//! A knowledge base means the same when its facts move into tables.

use dlpi_host::MemoryHost;
use std::collections::BTreeMap;
use std::path::PathBuf;

use dlpi_analysis::{Checked, KnowledgeBase, Sources};
use dlpi_solver::Options;
use dlpi_solver::explain::Explanation;

use super::case::{budget, by_clingo_alone, names, seeds, solver, sorted};
use super::generator::generate;
use super::oracle::bits;
use super::shapes::SHAPES;
use super::syntax::{Base, Kind, Rule, Term, Value};

#[derive(Default)]
struct Tables(BTreeMap<PathBuf, String>);

/// The type and the text of each cell, if the rule can be a row.
fn row(rule: &Rule) -> Option<Vec<(&'static str, String)>> {
    let [head] = &rule.head[..] else { return None };
    let is_fact =
        rule.body.len() == rule.guarded && rule.choice.is_none() && rule.offers.iter().all(Vec::is_empty);
    let cells = head.arguments.iter().map(|term| match term {
        Term::Value(Value::Int(number)) => Some((": int", number.to_string())),
        Term::Value(Value::Name(name)) if name.starts_with(char::is_lowercase) => {
            Some(("", name.to_string()))
        }
        Term::Value(Value::Text(text)) if !text.is_empty() => Some((": string", text.to_string())),
        _ => None,
    });
    cells.collect::<Option<Vec<_>>>().filter(|it| is_fact && !it.is_empty())
}

/// Facts that are alike share a table, whose `#import` takes the place of the first.
fn with_tables(base: &Base) -> (String, Tables) {
    let (mut lines, mut tables) =
        (base.to_string().lines().map(str::to_owned).collect::<Vec<_>>(), Tables::default());
    for (rule, line) in base.rules.iter().zip(&mut lines[1..]) {
        let Some(cells) = row(rule) else { continue };
        let columns =
            cells.iter().enumerate().map(|(at, it)| format!("c{at}{}", it.0)).collect::<Vec<_>>().join(", ");
        let head =
            format!("{}{}({columns})", if rule.head[0].negative { "-" } else { "" }, rule.head[0].name);
        let end = if rule.kind == Kind::Strict { '!' } else { '.' };
        let mark = if rule.standing.is_final { "#final " } else { "" };
        let (file, mut statement) = (
            format!("{} {} {mark}{head}{end}.csv", rule.object, rule.standing.block).replace('"', "'"),
            String::new(),
        );
        let table = tables.0.entry(file.clone().into()).or_insert_with(|| {
            statement = format!("{mark}#import {head} from \"{file}\"{end}");
            (0..cells.len()).map(|at| format!("c{at}")).collect::<Vec<_>>().join(",")
        });
        *table += &format!("\n{}", cells.into_iter().map(|it| it.1).collect::<Vec<_>>().join(","));
        *line = line.replacen(&rule.to_string(), &statement, 1);
    }
    (lines.join("\n"), tables)
}

#[test]
fn imported_facts_mean_what_written_ones_do() {
    let (mut solvers, mut with_rows, mut rows_cited) = ([solver(), by_clingo_alone()], 0, 0);
    for (base, grounds) in SHAPES.iter().flat_map(|shape| seeds(60).map(|seed| generate(shape, seed))) {
        let (text, tables) = with_tables(&base);
        if tables.0.is_empty() {
            continue;
        }
        with_rows += usize::from(tables.0.values().any(|it| it.lines().count() > 2));
        let mut sources = Sources::default();
        let file = sources.set("random".into(), text.clone());
        let disk = MemoryHost::default();
        tables.0.iter().for_each(|(path, content)| disk.write(path, content.as_str()));
        sources.link(vec![file], &disk);
        let (kb, case) =
            (KnowledgeBase::new(&sources, &[file], &Default::default()), format!("{text}\n{:?}", tables.0));
        let checked = Checked::new(&sources, &kb, 1).unwrap_or_else(|errors| panic!("{errors:?} in {case}"));
        for (object, ground) in kb.hierarchy.solvable().zip(grounds) {
            let (program, expected) = (checked.program(object), ground.reported());
            for solver in &mut solvers {
                let mut found = Vec::new();
                match solver
                    .enumerate(&program, &Options::default(), &budget(), |set, _| found.push(names(&set)))
                {
                    Err(dlpi_solver::SolveError::Overflow(..)) => continue,
                    ending => assert_eq!(
                        sorted(found.into_iter()),
                        sorted(expected.iter().map(|it| ground.names(*it))),
                        "{ending:?} for {object:?} of {case}"
                    ),
                }
                for bit in bits(ground.head_literals()).take(if expected.is_empty() { 1 } else { 3 }) {
                    let literal = kb.parse_literal(ground.names(bit).first().unwrap()).unwrap();
                    let Ok(Explanation::Literal { holds, fails, .. }) =
                        solver.explain_literal(&program, &literal, &budget())
                    else {
                        assert!(expected.is_empty(), "{literal} in {object:?} of {case}");
                        continue;
                    };
                    let truths =
                        [true, false].map(|truth| expected.iter().any(|set| (set & bit != 0) == truth));
                    assert_eq!(
                        [holds.is_some(), fails.is_some()],
                        truths,
                        "{literal} in {object:?} of {case}"
                    );
                    rows_cited +=
                        holds.iter().flat_map(|it| &it.1.steps).filter(|it| it.row.is_some()).count();
                }
            }
        }
    }
    assert!(
        with_rows > 5 && rows_cited > 40,
        "too dull: {with_rows} with several rows, {rows_cited} rows cited"
    );
}
