//! `mismatched-kinds`: a comparison or an operation whose outcome follows from the kinds of its operands, whatever their values.

use std::ops::ControlFlow;

use dlpi_model::{
    AggregateFunction, BuiltinKind, Comparison, Condition, FaultCause, Head, Name, Operand, Operator,
    PlacedRule, Rule, Sort, Span, Term, Test,
};
use dlpi_syntax::Dialect;
use itertools::Itertools;

use crate::diagnostics::finding::{Finding, Found, Notes, Scene};
use crate::files::sources::Sources;
use crate::index::Index;
use crate::index::origins::{Origin, Reach, Tracer};
use crate::index::sorts::Sorts;
use crate::messages::code::{Code, Severity};
use crate::tables::{date_of, date_value};
use crate::wording::{and_list, shorten};

/// A call with more is not looked into.
const MOST_OPERANDS: usize = 4;

/// What takes the operands. All but the first are of the `dlpi` dialect.
#[derive(Debug, Clone, Copy)]
enum Taker {
    /// One that is true or false whatever the kinds.
    Comparison(Comparison),
    Order(Comparison),
    Operator(Operator),
    Interval,
    Pattern,
    Weight(AggregateFunction),
    Guard(AggregateFunction),
    Cost,
}

impl Taker {
    /// Whether the values matter, if they are of these kinds.
    fn takes(self, sorts: &[Sort]) -> bool {
        match (self, sorts) {
            (Taker::Operator(operator), _) => {
                let samples = sorts.iter().map(|it| Operand::from(it.sample())).collect_vec();
                operator.apply(&samples).err().is_none_or(|it| it.cause() != FaultCause::Kind)
            }
            (Taker::Comparison(relation), [one, other]) if !relation.is_order() => {
                one == other || *one.min(other) > Sort::Date
            }
            (Taker::Comparison(_) | Taker::Order(_), _) => sorts.iter().all_equal(),
            (Taker::Interval, _) => sorts.iter().all_equal() && sorts[0] <= Sort::Date,
            (Taker::Pattern, _) => sorts.iter().all(|it| matches!(it, Sort::Name | Sort::Text)),
            (Taker::Weight(_) | Taker::Guard(_) | Taker::Cost, _) => sorts[0] == Sort::Number,
        }
    }

    fn takes_some(self, all: &[Sorts]) -> bool {
        match (self, all) {
            // Unless one side is always the less.
            (Taker::Comparison(relation), [one, other]) if relation.is_order() => {
                one.iter().next() <= other.iter().last() && other.iter().next() <= one.iter().last()
            }
            _ => all.iter().map(|it| it.iter()).multi_cartesian_product().any(|sorts| self.takes(&sorts)),
        }
    }
}

#[derive(Debug)]
struct MismatchedKinds {
    taker: Taker,
    /// Each with its kinds and its text.
    operands: Vec<(Term, Sorts, String)>,
    is_exact: bool,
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

type Taking<'a> = (Taker, Vec<&'a Term>, Span);

fn add_operations<'a>(term: &'a Term, span: Span, found: &mut Vec<Taking<'a>>) {
    if let Term::Calculation(it) = term
        && it.is_exact
    {
        it.operands.iter().for_each(|it| add_operations(it, span, found));
        found.push((Taker::Operator(it.operator), it.operands.iter().collect(), span));
    }
}

/// `X != none` is a usual guard, but a string is never equal to a number, however it reads, nor is a number to a date.
fn is_doubtful_equation(sides: [&Term; 2], is_exact: bool) -> bool {
    sides
        .iter()
        .filter_map(|it| Sort::of(it.as_value()?))
        .any(|it| it == Sort::Text || (is_exact && it <= Sort::Date))
}

/// What has no variable is left to `failing-operation`.
fn uses(rule: &Rule) -> Vec<Taking<'_>> {
    let mut found = Vec::new();
    for condition @ &Condition { span, is_exact, .. } in rule.conditions().flat_map(Condition::leaves) {
        let Some(builtin) = condition.builtin() else { continue };
        builtin.arguments.iter().for_each(|it| add_operations(it, span, &mut found));
        let taker = match (comparison(condition), builtin.kind) {
            (Some((relation, _)), _) if is_exact && relation.is_order() => Taker::Order(relation),
            (Some((relation, sides)), _) if relation.is_order() || is_doubtful_equation(sides, is_exact) => {
                Taker::Comparison(relation)
            }
            (_, BuiltinKind::Range) if is_exact => Taker::Interval,
            (_, BuiltinKind::Like) => Taker::Pattern,
            _ => continue,
        };
        found.push((taker, builtin.arguments.iter().take(2).collect(), span));
    }
    found.retain(|(_, operands, _)| {
        operands.len() <= MOST_OPERANDS && !operands.iter().all(|it| it.is_ground())
    });
    for condition in rule.conditions().filter(|it| it.is_exact) {
        let Test::Aggregate(aggregate) = &condition.test else { continue };
        let function = aggregate.function;
        let weights = aggregate
            .elements
            .iter()
            .filter_map(|it| it.tuple.first())
            .filter(|_| function != AggregateFunction::Count);
        let guards =
            aggregate.guards.iter().filter(|it| it.0.is_order()).map(|it| (Taker::Guard(function), &it.1));
        let all =
            weights.map(|it| (Taker::Weight(function), it)).chain(guards).filter(|_| !function.is_extreme());
        found.extend(all.map(|(taker, term)| (taker, vec![term], condition.span)));
    }
    if let Head::Cost(penalty) = &rule.head {
        found.extend(penalty.is_exact.then(|| (Taker::Cost, vec![&penalty.weight], rule.span)));
    }
    found
}

pub(crate) fn compares(rule: &Rule) -> bool {
    !rule.broken && rule.plain_fact().is_none() && !uses(rule).is_empty()
}

/// Nothing unless no kinds that the operands can have would do. In a sound program the first origin of each settles that.
fn clash(
    sources: &Sources,
    index: &Index,
    placed: &PlacedRule,
    taker: Taker,
    operands: &[&Term],
) -> Option<Vec<Sorts>> {
    let mut all = vec![Sorts::NONE; operands.len()];
    for reach in [Reach::Sample, Reach::Complete] {
        for (at, term) in operands.iter().enumerate() {
            let visit = |origin: Origin| {
                let known = all[at];
                all[at] = known.with(origin.sorts());
                let is_settled = reach == Reach::Sample || (all[at] != known && taker.takes_some(&all));
                if is_settled { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            };
            let _ = Tracer::new(sources, index, placed.object, reach, visit).term(&placed.rule, term);
        }
        if all.contains(&Sorts::NONE) || taker.takes_some(&all) {
            return None;
        }
    }
    Some(all)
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
    for placed @ PlacedRule { rule, id, .. } in rules {
        for (taker, operands, span) in uses(rule) {
            let Some(sorts) = clash(sources, index, placed, taker, &operands) else { continue };
            let described = |(term, sorts): (&Term, Sorts)| {
                (term.clone(), sorts, term.display(&rule.variables).to_string())
            };
            let finding = MismatchedKinds {
                taker,
                operands: operands.into_iter().zip(sorts).map(described).collect(),
                is_exact: sources[id.file].dialect().is_exact(),
                uncomputed: ["min", "max"].into_iter().find(|name| has_function(rule, name)),
            };
            found.push(Found::new(*id, span, finding));
        }
    }
    found
}

impl MismatchedKinds {
    fn has(&self, sort: Sort) -> bool {
        self.operands.iter().any(|it| it.1 == sort.into())
    }

    /// A name that stands where a number or a date should.
    fn bare_name(&self) -> Option<Name> {
        let wants_quantity = !matches!(self.taker, Taker::Comparison(_) | Taker::Order(_))
            || self.has(Sort::Number)
            || self.has(Sort::Date);
        self.operands.iter().find_map(|it| it.0.as_value()?.as_constant()).filter(|_| wants_quantity)
    }

    fn help(&self) -> String {
        let written = self.operands.iter().filter_map(|it| it.0.as_value());
        let mut texts = written.filter_map(|it| {
            it.as_text().map(String::from).or(self
                .has(Sort::Date)
                .then(|| it.as_int())
                .flatten()
                .map(|it| it.to_string()))
        });
        let dialect = if self.has(Sort::Date) { Dialect::Dlpi } else { Dialect::Asp };
        match (
            texts.find_map(|it| date_of(&it)).filter(|_| !self.is_exact || self.has(Sort::Date)),
            self.bare_name(),
            self.uncomputed,
        ) {
            (Some(date), ..) => format!("; write the date as `{}`", date_value(date, dialect)),
            (_, Some(name), _) => format!("; unless `-c` sets it, give `{name}` a value with `#const`"),
            (.., Some(name)) if self.is_exact => {
                format!("; `{name}(A,B)` is not computed, but `@{name}(A,B)` is")
            }
            (.., Some(name)) => format!("; `{name}(A,B)` is not computed, but `#{name} {{ A; B }}` is"),
            _ => String::new(),
        }
    }
}

impl Finding for MismatchedKinds {
    /// A name may be a constant that only the command line sets.
    fn classify(&self) -> (Code, Severity) {
        (Code::MismatchedKinds, Severity::warning_if(self.bare_name().is_none()))
    }

    fn message(&self, scene: &Scene, _: &mut Notes) -> String {
        let noun = |sort: Sort| {
            if sort == Sort::Number && !scene.index.integers().is_exact { "an integer" } else { sort.noun() }
        };
        let kinds =
            and_list(self.operands.iter().filter(|it| it.1 != Sorts::ANY).map(|(term, sorts, text)| {
                let verb = if matches!(term, Term::Variable(_)) { "is only ever" } else { "is" };
                format!("`{}` {verb} {}", shorten(text, 40), sorts.iter().map(noun).join(" or "))
            }));
        let outcome = match self.taker {
            Taker::Comparison(relation) => {
                let [left, right] = [0, 1].map(|at| self.operands[at].1.iter().next());
                format!("this is always {}", relation.holds(&left, &right))
            }
            Taker::Order(relation) => format!("`{}` cannot compare these", relation.symbol()),
            Taker::Operator(Operator::Call(callee)) => format!("{callee} has no value here"),
            Taker::Operator(operator) => format!("`{}` has no value here", operator.symbol()),
            Taker::Interval => "this is no interval of integers or of dates".to_owned(),
            Taker::Pattern => "`#like` cannot match this".to_owned(),
            Taker::Weight(function) => format!("`{}` has no value here", function.keyword()),
            Taker::Guard(function) => format!("`{}` cannot be compared with this", function.keyword()),
            Taker::Cost => "this is no cost".to_owned(),
        };
        format!("{outcome}, since {kinds}{}", self.help())
    }
}
