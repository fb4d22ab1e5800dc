//! Short ways to write the rules that we add.

use dlpi_model::{
    Aggregate, AggregateFunction, AggregateStyle, Comparison, Condition, Element, Head, Literal, Name, Rule,
    Span, Term, Test, Value, Variable,
};

/// A name and an arity. Its two signs go together, since the rules for one override those for the other.
pub(super) type BareKey = (Name, usize);

pub(super) fn bare(literal: &Literal) -> BareKey {
    (literal.name.clone(), literal.arguments.len())
}

pub(super) fn variable(index: usize) -> Term {
    Term::Variable(index as u32)
}

pub(super) fn number(value: usize) -> Term {
    Term::int(value as i32)
}

pub(super) fn atom(name: impl Into<Name>, arguments: impl IntoIterator<Item = Term>) -> Literal {
    Literal::new(name, arguments.into_iter().collect::<Box<_>>())
}

pub(super) fn holds(literal: Literal) -> Condition {
    Condition::of(literal, true)
}

pub(super) fn fails(literal: Literal) -> Condition {
    Condition::of(literal, false)
}

/// Those of its variables are local that occur only between braces.
pub(super) fn rule_with(head: Head, body: impl IntoIterator<Item = Condition>) -> Rule {
    let mut rule =
        Rule { strict: true, ..Rule::new(head, body.into_iter().collect(), Box::default(), Span::default()) };
    let mut count = 0;
    rule.for_each_term(&mut |term| term.for_each_variable(&mut |it| count = count.max(it + 1)));
    let new = |index| Variable {
        name: format!("V{index}").into(),
        span: Span::default(),
        local: true,
        is_implied: false,
    };
    let mut variables: Box<[Variable]> = (0..count).map(new).collect();
    rule.body.iter().for_each(|it| it.for_each_variable(&mut |it| variables[it].local = false));
    rule.variables = variables;
    rule
}

pub(super) fn rule(head: Literal, body: impl IntoIterator<Item = Condition>) -> Rule {
    rule_with(Head::Single(head), body)
}

pub(super) fn forbid(body: impl IntoIterator<Item = Condition>) -> Rule {
    Rule { strict: false, ..rule_with(Head::Constraint, body) }
}

/// A defeasible one, as a request has it.
pub(super) fn fact(literal: Literal) -> Rule {
    Rule { strict: false, ..rule(literal, []) }
}

pub(super) fn row_of(name: impl Into<Name>, row: &[Value]) -> Literal {
    atom(name, row.iter().copied().map(Term::from))
}

/// Compares the number of a literal's instances with a bound. Its first `shared` variables have values.
pub(super) fn counted(literal: Literal, shared: usize, relation: Comparison, bound: usize) -> Condition {
    let aggregate = Aggregate {
        function: AggregateFunction::Count,
        style: AggregateStyle::Asp,
        elements: [Element { tuple: literal.arguments[shared..].into(), body: [holds(literal)].into() }]
            .into(),
        guards: [(relation, number(bound))].into(),
        shared: (0..shared as u32).collect(),
    };
    Condition::plain(Test::Aggregate(Box::new(aggregate)), Span::default())
}
