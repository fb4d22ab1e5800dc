//! Prints the tree. clingo's names are narrower than ours, so some are replaced.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::fmt::Write as _;

use dlpi_model::{Name, SHOWN_TERM, Value, ValueKind};

use super::names::{EXACT, written_name};
use super::tree::{Atom, AtomName, Expression, Requirement, Statement, is_plain};

/// A replaced name is this prefix, its number, `_` and what is left of the original.
const RENAMED: &str = "_n";

pub(crate) fn is_helper(name: &str) -> bool {
    name.starts_with(['_', '#']) && !name.starts_with(RENAMED)
}

fn readable(name: &str) -> String {
    if name.starts_with(['#', '-']) && name != SHOWN_TERM { written_name(name) } else { name.to_owned() }
}

fn suits_clingo(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_lowercase()) && name != "not" && name.split('\'').all(is_plain)
}

#[derive(Default)]
pub(crate) struct Spelling {
    /// Each of the user's names that is replaced, in order, with its replacement.
    renamed: Vec<(Name, String)>,
    renames_all_constants: bool,
    /// The constants, and the predicates, that were spelled and should have been replaced.
    missed: RefCell<[BTreeSet<Name>; 2]>,
}

impl Spelling {
    /// Calls `write` until it has spelled each name in a way that suits clingo; mostly once.
    pub fn settle<T>(orders_terms: bool, write: impl Fn(&Spelling) -> T) -> (T, Spelling) {
        let mut spelling = Spelling::default();
        let written = write(&spelling);
        if spelling.missed.get_mut().iter().all(BTreeSet::is_empty) {
            return (written, spelling);
        }
        // A replaced constant would sort before all others, so where order matters all are replaced, in order.
        if orders_terms && !spelling.missed.get_mut()[0].is_empty() {
            spelling.renames_all_constants = true;
            write(&spelling);
        }
        let names: BTreeSet<Name> = spelling.missed.take().into_iter().flatten().collect();
        let width = names.len().to_string().len();
        let renamed = names.into_iter().enumerate().map(|(index, name)| {
            let remains: String =
                readable(&name).split_inclusive(|_| true).filter(|letter| is_plain(letter)).collect();
            (name, format!("{RENAMED}{index:0width$}_{remains}"))
        });
        spelling.renamed = renamed.collect();
        (write(&spelling), spelling)
    }

    pub fn replacements(&self) -> Vec<(String, String)> {
        self.renamed.iter().map(|(original, renamed)| (original.to_string(), renamed.clone())).collect()
    }

    pub fn with_replacements(all: &[(String, String)]) -> Spelling {
        let renamed = all.iter().map(|(original, renamed)| (original.into(), renamed.clone())).collect();
        Spelling { renamed, ..Spelling::default() }
    }

    fn spell<'a>(&'a self, name: &'a str, is_predicate: bool) -> &'a str {
        if suits_clingo(name) && (is_predicate || !self.renames_all_constants) {
            return name;
        }
        self.renamed.binary_search_by(|(other, _)| other.as_str().cmp(name)).map_or_else(
            |_| {
                self.missed.borrow_mut()[usize::from(is_predicate)].insert(name.into());
                name
            },
            |index| &self.renamed[index].1,
        )
    }

    /// A tuple has no name.
    pub fn constant<'a>(&'a self, name: &'a str) -> &'a str {
        if name.is_empty() { name } else { self.spell(name, false) }
    }

    pub fn predicate<'a>(&'a self, name: &'a str) -> &'a str {
        self.spell(name, true)
    }

    /// What the user calls one of clingo's names.
    pub fn original<'a>(&'a self, name: &'a str) -> &'a str {
        let number = name.strip_prefix(RENAMED).and_then(|rest| rest.split('_').next()?.parse().ok());
        number.and_then(|number: usize| self.renamed.get(number)).map_or(name, |(original, _)| original)
    }

    pub fn legend(&self) -> String {
        self.renamed
            .iter()
            .map(|(original, renamed)| format!("% {renamed} stands for {}\n", readable(original)))
            .collect()
    }

    pub fn print<'a>(&self, statements: impl IntoIterator<Item = &'a Statement>) -> String {
        let mut printer = TreePrinter { spelling: self, text: String::new() };
        statements.into_iter().for_each(|statement| printer.statement(statement));
        printer.text
    }
}

struct TreePrinter<'a> {
    spelling: &'a Spelling,
    text: String,
}

fn signed<'a>(spelling: &'a Spelling, name: &'a str) -> [&'a str; 2] {
    let (sign, name) = name.split_at(usize::from(name.starts_with('-')));
    [sign, spelling.constant(name)]
}

fn precedence(operator: &str) -> u8 {
    match operator {
        ".." => 1,
        "^" => 2,
        "?" => 3,
        "&" => 4,
        "+" | "-" => 5,
        "**" => 7,
        _ => 6,
    }
}

impl TreePrinter<'_> {
    fn put(&mut self, text: &str) -> &mut Self {
        self.text.push_str(text);
        self
    }

    fn list<T>(&mut self, items: &[T], separator: &str, print: fn(&mut Self, &T)) -> &mut Self {
        for (index, item) in items.iter().enumerate() {
            print(self.put(if index == 0 { "" } else { separator }), item);
        }
        self
    }

    fn arguments(&mut self, arguments: &[Expression]) {
        if !arguments.is_empty() {
            self.put("(").list(arguments, ",", Self::expression).put(")");
        }
    }

    fn tuple(&mut self, parts: &[Expression]) {
        self.put("(").list(parts, ",", Self::expression).put(if parts.len() == 1 { ",)" } else { ")" });
    }

    /// After a conditional literal, a comma would continue its condition.
    fn requirements(&mut self, all: &[Requirement]) -> &mut Self {
        let separator =
            if all.iter().any(|it| matches!(it, Requirement::Conditional(..))) { "; " } else { ", " };
        self.list(all, separator, Self::requirement)
    }

    fn condition(&mut self, all: &[Requirement]) {
        self.put(if all.is_empty() { "" } else { " : " }).requirements(all);
    }

    fn operand(&mut self, operand: &Expression, least: u8) -> &mut Self {
        match operand {
            Expression::Binary(_, inner, _) if precedence(inner) < least => {
                self.arguments(std::slice::from_ref(operand))
            }
            _ => self.expression(operand),
        }
        self
    }

    fn expression(&mut self, expression: &Expression) {
        let spelling = self.spelling;
        match expression {
            Expression::Value(value) => {
                let start = |text: &mut String, value: Value, kind: ValueKind| match kind {
                    ValueKind::Constant(name) | ValueKind::Function(name, _) if !matches!(name, "" | "-") => {
                        text.extend(signed(spelling, name))
                    }
                    ValueKind::Text(content) => text.extend([
                        "\"",
                        &content.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n"),
                        "\"",
                    ]),
                    ValueKind::Number(_) | ValueKind::Date(_) => {
                        text.push_str(&format!("{EXACT}(\"{value}\")"))
                    }
                    // Its digits alone do not fit.
                    ValueKind::Int(i32::MIN) => text.push_str("(-2147483647-1)"),
                    _ => Value::write_start(text, value, kind),
                };
                Value::write_list(&mut self.text, &[*value], start);
            }
            Expression::Word(word) => self.text.push_str(word),
            Expression::Function(name, parts) if matches!(name.as_str(), "" | "-") => {
                self.put(name).tuple(parts)
            }
            Expression::Function(name, arguments) => {
                self.text.extend(signed(spelling, name));
                self.arguments(arguments);
            }
            Expression::Tuple(parts) => self.tuple(parts),
            Expression::Call(arguments) => self.put("@call").arguments(arguments),
            Expression::Unary(operator, inner) => {
                self.put(operator).operand(inner, u8::MAX);
            }
            Expression::Binary(left, operator, right) => {
                self.operand(left, precedence(operator) + u8::from(*operator == "**"))
                    .put(operator)
                    .operand(right, precedence(operator) + 1);
            }
            Expression::Absolute(inner) => self.put("|").operand(inner, 0).text.push('|'),
        }
    }

    fn name(&mut self, name: &AtomName) -> &mut Self {
        let spelling = self.spelling;
        match name {
            AtomName::Users(name, negative) => {
                self.put(if *negative { "-" } else { "" }).put(spelling.predicate(name))
            }
            AtomName::Helper(name) => self.put(name),
            AtomName::Tagged(stem, it) => self
                .put(stem)
                .put(if it.negative { "_neg_" } else { "_pos_" })
                .put(spelling.predicate(&it.name)),
        }
    }

    fn atom(&mut self, Atom(name, arguments): &Atom) {
        self.name(name).arguments(arguments);
    }

    fn requirement(&mut self, requirement: &Requirement) {
        match requirement {
            Requirement::Atom(atom) => self.atom(atom),
            Requirement::Not(inner) => self.put("not ").requirement(inner),
            Requirement::Bare(left, comparison, right) => {
                self.operand(left, 0).put(" ").put(comparison.symbol()).put(" ").expression(right)
            }
            Requirement::Conditional(literal, condition) => {
                self.requirement(literal);
                self.put(" : ").requirements(condition);
            }
            Requirement::Aggregate { function, elements, left, right } => {
                if let Some((guard, comparison)) = left {
                    self.operand(guard, 0).put(" ").put(comparison.symbol()).put(" ");
                }
                self.put(function.keyword())
                    .put("{")
                    .list(elements, "; ", |printer, (tuple, body)| {
                        printer
                            .list(tuple, ",", Self::expression)
                            .put(if tuple.is_empty() && body.is_empty() { ":" } else { "" })
                            .condition(body);
                    })
                    .put("}");
                if let Some((comparison, guard)) = right {
                    self.put(" ").put(comparison.symbol()).put(" ").expression(guard);
                }
            }
        }
    }

    fn body(&mut self, neck: &str, body: &[Requirement]) -> &mut Self {
        self.put(if body.is_empty() { "" } else { neck }).requirements(body).put(".")
    }

    fn statement(&mut self, statement: &Statement) {
        match statement {
            Statement::Rule(head, body) if head.is_empty() && body.is_empty() => self.put(":- #true."),
            Statement::Rule(head, body) => {
                self.list(head, " ; ", Self::atom).body(if head.is_empty() { ":- " } else { " :- " }, body)
            }
            Statement::Offering { is_choice, head, body } => {
                let [open, close] = if *is_choice { ["{", "}"] } else { ["", ""] };
                self.put(open)
                    .list(head, " ; ", |printer, (atom, condition)| {
                        printer.atom(atom);
                        printer.condition(condition);
                    })
                    .put(close)
                    .body(" :- ", body)
            }
            Statement::ShowTerms(atom) => {
                self.put("#show ").operand(&atom.1[0], 0).put(" : ").atom(atom);
                self.put(".")
            }
            Statement::Minimise(atom @ Atom(_, arguments)) => {
                self.put(":~ ").atom(atom);
                self.put(". [")
                    .operand(&arguments[0], 0)
                    .put("@")
                    .list(&arguments[1..], ",", Self::expression)
                    .put("]")
            }
            Statement::External(atom, is_free) => {
                self.put("#external ").atom(atom);
                self.put(if *is_free { ". [free]" } else { "." })
            }
            Statement::Show(name, arity) | Statement::Project(name, arity) => {
                self.put(if matches!(statement, Statement::Show(..)) { "#show " } else { "#project " })
                    .name(name);
                let _ = write!(self.text, "/{arity}.");
                self
            }
            Statement::Edge(ends, body) => {
                self.put("#edge ").arguments(ends);
                self.body(" : ", body)
            }
            Statement::ShowNothing => self.put("#show."),
            Statement::Comment(text) => self.put("% ").put(text),
        }
        .put("\n");
    }
}
