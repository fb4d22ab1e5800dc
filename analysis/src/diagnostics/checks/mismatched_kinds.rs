//! `mismatched-kinds`: a comparison whose outcome follows from the kinds of its sides, whatever their values.

use std::ops::ControlFlow;

use dlpi_model::{BuiltinKind, Comparison, Condition, Name, PlacedRule, Rule, Term, Value, ValueKind};

use crate::diagnostics::finding::{Finding, Found, Notes, Scene};
use crate::files::sources::Sources;
use crate::index::Index;
use crate::index::origins::{Origin, Reach, Tracer};
use crate::messages::code::{Code, Severity};
use crate::tables::{ColumnType, date_of};

/// Every value of one kind is less than every value of a later one.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum ValueSort {
    Integer,
    Name,
    Text,
    Compound,
}

/// The least and the greatest kind that a side can have.
type Sorts = [ValueSort; 2];

#[derive(Debug)]
struct MismatchedKinds {
    relation: Comparison,
    sides: [(Term, Sorts); 2],
    texts: [String; 2],
    /// `min` or `max`, if the rule has a term of that name.
    uncomputed: Option<&'static str>,
}

/// With its relation, if the author has written it.
pub(crate) fn comparison(condition: &Condition) -> Option<(Comparison, [&Term; 2])> {
    match condition.builtin().map(|it| (it.kind, &*it.arguments))? {
        (BuiltinKind::Compare(relation), [left, right]) if !condition.is_implied => {
            Some((relation, [left, right]))
        }
        _ => None,
    }
}

pub(crate) fn is_order(relation: Comparison) -> bool {
    !matches!(relation, Comparison::Eq | Comparison::Ne)
}

/// `X != none` is a usual guard, but a string is never equal to a number, however it reads.
fn is_checked(condition: &Condition) -> bool {
    let is_text = |term: &&Term| term.as_value().is_some_and(|it| it.as_text().is_some());
    comparison(condition).is_some_and(|(relation, sides)| {
        !sides.iter().all(|it| it.is_ground()) && (is_order(relation) || sides.iter().any(is_text))
    })
}

pub(crate) fn compares(rule: &Rule) -> bool {
    !rule.broken && rule.conditions().flat_map(Condition::leaves).any(is_checked)
}

fn sort_of(value: Value) -> Option<ValueSort> {
    match value.open().kind() {
        ValueKind::Int(_) => Some(ValueSort::Integer),
        ValueKind::Constant(_) => Some(ValueSort::Name),
        ValueKind::Text(_) => Some(ValueSort::Text),
        ValueKind::Function(..) => Some(ValueSort::Compound),
        ValueKind::Infimum | ValueKind::Supremum => None,
    }
}

fn sorts_of(origin: Origin) -> Option<Sorts> {
    match origin {
        Origin::Value(value) => sort_of(value).map(|it| [it; 2]),
        Origin::Integer => Some([ValueSort::Integer; 2]),
        Origin::Compound => Some([ValueSort::Compound; 2]),
        Origin::Column(column) => match column.wanted.kind {
            ColumnType::Int | ColumnType::Decimal(_) | ColumnType::Date => Some([ValueSort::Integer; 2]),
            ColumnType::Text => Some([ValueSort::Text; 2]),
            // Such a column has either integers or none.
            ColumnType::Inferred => match sort_of(column.values().next()?)? {
                ValueSort::Integer => Some([ValueSort::Integer; 2]),
                _ => Some([ValueSort::Name, ValueSort::Text]),
            },
        },
        Origin::Unknown => None,
    }
}

fn overlap(one: Sorts, other: Sorts) -> bool {
    one[0] <= other[1] && other[0] <= one[1]
}

/// Nothing unless the kinds of the sides lie apart. In a sound program the first origin of each settles that.
fn apart(sources: &Sources, index: &Index, placed: &PlacedRule, sides: [&Term; 2]) -> Option<[Sorts; 2]> {
    let trace = |side: usize, other: Option<Sorts>, is_whole: bool| {
        let mut all: Option<Sorts> = None;
        let visit = |origin| {
            all = sorts_of(origin)
                .map(|[low, high]| all.map_or([low, high], |it| [it[0].min(low), it[1].max(high)]));
            all = all.filter(|all| other.is_none_or(|it| !overlap(it, *all)));
            if all.is_some() && is_whole { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        };
        let _ = Tracer::new(sources, index, placed.object, Reach::Complete, visit)
            .term(&placed.rule, sides[side]);
        all
    };
    let right = trace(1, Some(trace(0, None, false)?), true)?;
    Some([trace(0, Some(right), true)?, right])
}

fn has_function(rule: &Rule, name: &str) -> bool {
    let mut has_it = false;
    rule.for_each_term(&mut |term| {
        has_it |= term.any(&mut |part| part.as_function().is_some_and(|it| it.0 == name))
    });
    has_it
}

pub(crate) fn check(sources: &Sources, index: &Index, rules: &[PlacedRule]) -> Vec<Found> {
    let mut found = Vec::new();
    for placed in rules {
        for condition in placed.rule.conditions().flat_map(Condition::leaves).filter(|it| is_checked(it)) {
            let Some((relation, sides)) = comparison(condition) else { continue };
            let Some(sorts) = apart(sources, index, placed, sides) else { continue };
            if is_order(relation) || sorts.contains(&[ValueSort::Integer; 2]) {
                let finding = MismatchedKinds {
                    uncomputed: ["min", "max"].into_iter().find(|name| has_function(&placed.rule, name)),
                    relation,
                    sides: [0, 1].map(|at| (sides[at].clone(), sorts[at])),
                    texts: sides.map(|it| it.display(&placed.rule.variables).to_string()),
                };
                found.push(Found::new(placed.id, condition.span, finding));
            }
        }
    }
    found
}

impl ValueSort {
    fn noun(self) -> &'static str {
        match self {
            ValueSort::Integer => "an integer",
            ValueSort::Name => "a name",
            ValueSort::Text => "a string",
            ValueSort::Compound => "a compound term",
        }
    }
}

impl MismatchedKinds {
    fn bare_name(&self) -> Option<Name> {
        self.sides
            .iter()
            .find_map(|(term, _)| term.as_value()?.as_constant())
            .filter(|_| self.sides.iter().any(|it| it.1 == [ValueSort::Integer; 2]))
    }

    fn help(&self) -> String {
        let text = self.sides.iter().find_map(|(term, _)| term.as_value()?.as_text());
        match (text.and_then(|it| date_of(&it)), self.bare_name()) {
            (Some(date), _) => format!("; write the date as `{date}`"),
            (_, Some(name)) => format!("; unless `-c` sets it, give `{name}` a value with `#const`"),
            _ if let Some(name) = self.uncomputed => {
                format!("; `{name}(A,B)` is not computed, but `#{name} {{ A; B }}` is")
            }
            _ => String::new(),
        }
    }
}

impl Finding for MismatchedKinds {
    /// A name may be a constant that only the command line sets.
    fn classify(&self) -> (Code, Severity) {
        (Code::MismatchedKinds, Severity::warning_if(self.bare_name().is_none()))
    }

    fn message(&self, _: &Scene, _: &mut Notes) -> String {
        let [left, right] = [0, 1].map(|at| {
            let ((term, [low, high]), text) = (&self.sides[at], crate::wording::shorten(&self.texts[at], 40));
            let verb = if matches!(term, Term::Variable(_)) { "is only ever" } else { "is" };
            let kinds = if low == high {
                low.noun().to_owned()
            } else {
                format!("{} or {}", low.noun(), high.noun())
            };
            format!("`{text}` {verb} {kinds}")
        });
        let outcome = self.relation.holds(&self.sides[0].1, &self.sides[1].1);
        format!("this is always {outcome}, since {left} and {right}{}", self.help())
    }
}
