//! The fix that declares a predicate as an input, with the types that its rules suggest.

use dlpi_model::{BuiltinKind, Callee, Condition, Literal, Operator, Rule, Sort, Term, Value};
use dlpi_syntax::{Dialect, is_constant_name};
use itertools::Itertools;

use super::finding::{Fix, Scene};
use crate::files::edits::add_declaration;
use crate::messages::wording::shorten;

/// Rules that are consulted for the names and the types of the columns.
const CONSULTED: usize = 50;

/// What a term is taken for, if it is the variable or computes with it.
fn in_term(term: &Term, variable: &Term) -> Option<Sort> {
    use Callee::*;
    let Term::Calculation(calculation) = term else { return None };
    let operands = &calculation.operands;
    let own = operands.iter().position(|it| it == variable).map(|at| match (calculation.operator, at) {
        (Operator::Call(Year | Month | Day | Weekday | MonthsBetween | YearsBetween), _)
        | (Operator::Call(AddMonths), 0) => Sort::Date,
        (Operator::Call(Concat | Lower | Length), _) => Sort::Text,
        _ => Sort::Number,
    });
    own.or_else(|| operands.iter().find_map(|it| in_term(it, variable)))
}

/// The kinds that a rule takes an argument for.
fn kinds(rule: &Rule, argument: &Term) -> Vec<Sort> {
    let Term::Variable(_) = argument else { return Vec::from_iter(argument.as_value().and_then(Sort::of)) };
    let builtins = rule.conditions().flat_map(Condition::leaves).filter_map(Condition::builtin);
    let kinds = builtins.filter_map(|it| match it.kind {
        _ if !it.arguments.contains(argument) => it.arguments.iter().find_map(|it| in_term(it, argument)),
        BuiltinKind::Compare(_) => it.arguments.iter().filter_map(Term::as_value).find_map(Sort::of),
        BuiltinKind::Like => Some(Sort::Text),
        _ => Some(Sort::Number),
    });
    kinds.collect()
}

fn column(
    readers: &[(&Rule, &Literal)],
    at: usize,
    taken: &[String],
    dialect: Dialect,
) -> (String, &'static str) {
    let names = readers.iter().filter_map(|(rule, literal)| {
        let Term::Variable(index) = literal.arguments[at] else { return None };
        let name = rule.variables[index as usize].name.to_lowercase();
        (is_constant_name(&name, Dialect::Dlv) && !taken.contains(&name)).then_some(name)
    });
    let name =
        names.max_set_by_key(String::len).into_iter().next().unwrap_or_else(|| format!("column{}", at + 1));
    let kinds = readers.iter().flat_map(|(rule, literal)| kinds(rule, &literal.arguments[at])).collect_vec();
    let has_fraction = |(rule, _): &(&Rule, &Literal)| {
        let mut found = false;
        let is_fraction = |it: Value| it.as_number().is_some_and(|it| !it.is_integer());
        rule.for_each_term(&mut |it| {
            it.for_each_leaf(&mut |it| found |= it.as_value().is_some_and(is_fraction))
        });
        found
    };
    let kind =
        match [Sort::Date, Sort::Number, Sort::Name, Sort::Text].into_iter().find(|it| kinds.contains(it)) {
            Some(Sort::Date) => ": date",
            Some(Sort::Number) if dialect.is_exact() && readers.iter().any(has_fraction) => ": number",
            Some(Sort::Number) => ": int",
            Some(Sort::Text) => ": string",
            _ => "",
        };
    (name, kind)
}

/// Nothing if some rule derives the predicate, which none may do for an input.
pub(crate) fn declare_as_input(scene: &Scene) -> Option<Fix> {
    let (literal, file) = (scene.literal().filter(|it| !it.negative && !it.is_super)?, scene.location.file);
    let predicates =
        || scene.widest.iter().filter_map(|it| it.predicate(&literal.name, literal.arguments.len()));
    predicates().flat_map(|it| it.heads(false).all()).all(|it| it.placed.rule.is_fact()).then_some(())?;
    let rules = predicates()
        .flat_map(|it| &it.uses)
        .take(CONSULTED)
        .filter_map(|it| scene.sources[it.id.file].rule(it.id.slot));
    let readers = rules.flat_map(|rule| rule.body_literals().map(move |it| (&**rule, it)));
    let readers = readers.filter(|(_, it)| it.signature_key() == literal.signature_key()).collect_vec();
    let (mut names, mut columns) = (Vec::new(), Vec::new());
    for at in 0..literal.arguments.len() {
        let (name, kind) = column(&readers, at, &names, scene.sources[file].dialect());
        columns.push(format!("{name}{kind}"));
        names.push(name);
    }
    let columns = if columns.is_empty() { String::new() } else { format!("({})", columns.join(", ")) };
    let text = format!("#input {}{columns}.", literal.name);
    Some(Fix::new(
        format!("Declare as an input: `{}`", shorten(&text, 60)),
        add_declaration(scene.sources, file, &text),
    ))
}
