//! The rules that guess an input of a space, and give a sketch what it reads of that.

use dlpi_model::{
    AnswerSet, Comparison, Condition, Head, Literal, Name, Offer, Offering, Rule, Signature, Term,
};
use itertools::Itertools;

use super::sketch::{Extract, INVALID, Reads};
use super::space::{Decision, Picks, RowChoice, Space, Varied};
use super::terms::{atom, counted, fails, forbid, holds, number, row_of, rule, rule_with, variable};

/// `(input, row, column, value)` for each cell. The column after the last stands for the row itself.
pub(super) const PICKED: &str = "#picked";

/// `(input, row)` for each row that is there.
pub(super) const PRESENT: &str = "#present";

/// It is guessed, but always holds. Projecting on it keeps clingo from taking an empty projection for none.
pub(super) const ANCHOR: &str = "#anchor";

/// Of the predicate that holds what is decided.
pub(super) fn name_of(Decision { input, row, column }: Decision) -> Name {
    column
        .map_or_else(|| format!("#row{input}_{row}"), |column| format!("#cell{input}_{row}_{column}"))
        .into()
}

pub(super) fn is_there(input: usize, row: usize) -> Literal {
    atom(name_of(Decision { input, row, column: None }), [])
}

pub(super) fn cell(input: usize, row: usize, column: usize, value: Term) -> Literal {
    atom(name_of(Decision { input, row, column: Some(column) }), [value])
}

fn choose(literal: Literal, condition: Option<Literal>, body: Option<Literal>) -> Rule {
    let offer =
        Offer { condition: condition.into_iter().map(holds).collect(), implied: Box::default(), element: 0 };
    let offering =
        Offering { literals: [literal].into(), offers: [offer].into(), is_choice: true, bound: None };
    rule_with(Head::Offering(Box::new(offering)), body.map(holds))
}

fn invalid(body: impl IntoIterator<Item = Condition>) -> Rule {
    rule(atom(INVALID, []), body)
}

fn guess_row(input: usize, row: usize, choice: &RowChoice, rules: &mut Vec<Rule>) {
    let there = || is_there(input, row);
    let picked =
        |column: usize, value: Term| atom(PICKED, [number(input), number(row), number(column), value]);
    match choice.is_there {
        Some(false) => return,
        Some(true) => rules.push(rule(there(), [])),
        None => rules.push(choose(there(), None, None)),
    }
    rules.push(rule(picked(choice.cells.len(), number(0)), [holds(there())]));
    rules.push(rule(atom(PRESENT, [number(input), number(row)]), [holds(there())]));
    for (column, values) in choice.cells.iter().enumerate() {
        let own = |value: Term| cell(input, row, column, value);
        rules.push(rule(picked(column, variable(0)), [holds(own(variable(0)))]));
        if let [only] = **values {
            rules.push(rule(own(only.into()), [holds(there())]));
            continue;
        }
        let options = format!("#option{input}_{row}_{column}");
        rules.extend(values.iter().map(|it| rule(row_of(&*options, &[*it]), [])));
        rules.push(choose(own(variable(0)), Some(atom(options, [variable(0)])), Some(there())));
        rules.push(forbid([holds(there()), counted(own(variable(0)), 0, Comparison::Ne, 1)]));
    }
}

fn stored(input: usize, arguments: impl IntoIterator<Item = Term>) -> Literal {
    atom(format!("#stored{input}"), arguments)
}

fn keep_valid(input: usize, Varied { input: declared, fixed, rows }: &Varied, rules: &mut Vec<Rule>) {
    rules.extend(fixed.iter().map(|row| rule(stored(input, row.iter().copied().map(Term::from)), [])));
    // New rows are all alike, so the first of them are the ones that are there.
    let new = rows.iter().positions(|it| it.original.is_none());
    rules.extend(
        new.tuple_windows()
            .map(|(one, next)| invalid([holds(is_there(input, next)), fails(is_there(input, one))])),
    );
    let Some(key) = declared.key().filter(|it| !it.is_empty()) else { return };
    let cells = |row: usize| key.iter().map(move |at| holds(cell(input, row, *at, variable(*at))));
    rules.extend(
        (0..rows.len()).tuple_combinations().map(|(one, other)| invalid(cells(one).chain(cells(other)))),
    );
    let any_stored = || holds(stored(input, (0..declared.columns.len()).map(variable)));
    rules.extend(
        (0..rows.len()).filter(|_| !fixed.is_empty()).map(|row| invalid(cells(row).chain([any_stored()]))),
    );
}

fn extract(Extract { name, input, columns }: &Extract, varied: &Varied, rules: &mut Vec<Rule>) {
    let head = || atom(name.clone(), columns.iter().positions(|it| *it == Reads::Any).map(variable));
    let term = |(at, read): (usize, &Reads)| {
        if let Reads::Only(value) = read { Term::from(*value) } else { variable(at) }
    };
    for row in varied.rows.iter().positions(|it| it.is_there != Some(false)) {
        let read = columns.iter().enumerate().filter(|(_, it)| **it != Reads::Nothing);
        let cells = read.map(|it| holds(cell(*input, row, it.0, term(it))));
        rules.push(rule(head(), [holds(is_there(*input, row))].into_iter().chain(cells)));
    }
    if !varied.fixed.is_empty() {
        rules.push(rule(head(), [holds(stored(*input, columns.iter().enumerate().map(term)))]));
    }
}

impl Space {
    /// They allow only valid inputs.
    pub fn guesses<'a>(&self, extracts: impl Iterator<Item = &'a Extract>) -> Vec<Rule> {
        let anchor = || atom(ANCHOR, []);
        let mut rules =
            vec![forbid([holds(atom(INVALID, []))]), choose(anchor(), None, None), forbid([fails(anchor())])];
        self.choices().for_each(|(input, row, choice)| guess_row(input, row, choice, &mut rules));
        self.0.iter().enumerate().for_each(|(input, varied)| keep_valid(input, varied, &mut rules));
        extracts.for_each(|it| extract(it, &self.0[it.input], &mut rules));
        rules
    }

    /// What an answer set has guessed.
    pub fn picks(&self, set: &AnswerSet) -> Picks {
        let mut picks: Picks = self.0.iter().map(|it| vec![None; it.rows.len()]).collect();
        let picked = set.relation(&Signature { name: PICKED.into(), arity: 4, negative: false });
        for cell in picked.iter().flat_map(|it| it.sorted()) {
            let [input, row, column] = [0, 1, 2].map(|at| cell[at].as_int().unwrap_or(0) as usize);
            let is_value = column < self.0[input].input.columns.len();
            picks[input][row].get_or_insert_default().extend(is_value.then_some(cell[3]));
        }
        picks
    }
}
