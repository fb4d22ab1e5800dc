//! Translates a body, so that clingo gives the built-ins the meaning that the model defines.
//!
//! clingo's integers wrap silently, so each operation on natural numbers carries a test that cannot wrap
//! itself. Arithmetic with signs relies on our mended clingo instead; see `signed`.
//! With the `dlpi` dialect, clingo computes nothing itself; see `calls`.

mod aggregate;
mod calls;
mod faults;
pub mod requirements;
mod scaled;
mod signed;

use dlpi_model::Comparison::{Eq, Gt, Le, Ne};
use dlpi_model::binding::{Mode, is_bound, mode, order_by, undoes};
use dlpi_model::{
    AggregateFunction, AggregateStyle, Builtin, BuiltinKind, Condition, Conditional, Head, Literal, Member,
    Negation, Operation, Term, Test,
};
use itertools::Itertools;

use super::names::OVERFLOW;
use super::translator::Translator;
use super::tree::{Atom, Expression, Requirement, binary, compare};
use requirements::{presence, product_fits};

pub(super) struct Body<'t, 'a> {
    pub translator: &'t mut Translator<'a>,
    pub member: Member<'a>,
    /// The conditions so far, those of an enclosing body first. They bind the variables in `bound`.
    pub done: Vec<Requirement>,
    pub bound: Vec<bool>,
    /// It is between braces or in a condition, where no aggregate can stand.
    is_inside: bool,
    /// How often each variable occurs in the rule.
    uses: Vec<u32>,
}

/// Under `not`, clingo takes such a `_` for unsafe.
fn has_wildcard_under_minus(literal: &Literal) -> bool {
    let is_signed = |term: &Term| matches!(term, Term::Function(it) if it.name.starts_with('-'));
    let mut arguments = literal.arguments.iter();
    arguments.any(|it| it.any(&mut |part| (literal.negative || is_signed(part)) && part.has_wildcard()))
}

impl<'t, 'a> Body<'t, 'a> {
    pub fn translate(translator: &'t mut Translator<'a>, member: Member<'a>) -> Vec<Requirement> {
        Body::of(translator, member).done
    }

    pub fn of(translator: &'t mut Translator<'a>, member: Member<'a>) -> Self {
        if translator.seeks_faults {
            Body::add_fault_checks(translator, member);
        }
        let mut body = Body::empty(translator, member);
        body.conditions(&member.rule.body);
        body
    }

    fn empty(translator: &'t mut Translator<'a>, member: Member<'a>) -> Self {
        let (bound, uses) = (vec![false; member.rule.variables.len()], member.rule.occurrences());
        Body { translator, member, done: Vec::new(), bound, is_inside: false, uses }
    }

    fn order<'c>(&self, conditions: impl IntoIterator<Item = &'c Condition>) -> Vec<(&'c Condition, Mode)> {
        let has_calls = self.translator.has_calls;
        let mut order = order_by(conditions, &mut self.bound.clone(), |condition, mode, bound| {
            (mode == Mode::Enumerate, has_calls && undoes(condition, bound), mode)
        });
        order.sort_by_cached_key(|(condition, _)| has_calls && self.is_self_support(condition));
        order
    }

    pub fn conditions<'c>(&mut self, conditions: impl IntoIterator<Item = &'c Condition>) {
        for (condition, mode) in self.order(conditions) {
            if let Some(builtin) = condition.builtin().filter(|it| self.needs_a_call(it)) {
                self.builtin_by_call(condition, builtin);
                continue;
            }
            let parts = match &condition.test {
                Test::Literal(literal) if has_wildcard_under_minus(literal) => {
                    vec![self.some_instance(literal).holds()]
                }
                Test::Literal(literal) => vec![Requirement::Atom(self.literal(literal))],
                Test::Builtin(builtin) => self.builtin(builtin, mode),
                Test::Lookup(lookup) => vec![self.translator.lookup(self.member, lookup).holds()],
                Test::Aggregate(aggregate) => self.aggregate(aggregate, condition.is_exact),
                Test::Conditional(conditional) => vec![self.conditional(conditional)],
            };
            let parts = match condition.negation {
                Negation::None => parts,
                Negation::Single => vec![self.negation(condition, parts)],
                Negation::Double if self.is_inside && condition.builtin().is_some() => parts,
                Negation::Double => vec![self.negation(condition, parts).negated()],
            };
            self.done.extend(parts);
            condition.for_each_variable(&mut |variable| self.bound[variable] = true);
        }
    }

    /// What `translate` adds to the conditions, which is then taken off again, and what it returns.
    pub fn inside<T>(&mut self, translate: impl FnOnce(&mut Self) -> T) -> (Vec<Requirement>, T) {
        let (outer, bound, was_inside) =
            (self.done.len(), self.bound.clone(), std::mem::replace(&mut self.is_inside, true));
        let result = translate(self);
        (self.bound, self.is_inside) = (bound, was_inside);
        (self.done.split_off(outer), result)
    }

    fn is_anonymous(&self, variable: usize) -> bool {
        self.member.rule.variables[variable].name == "_" && self.uses[variable] == 1
    }

    /// Those that the conditions so far bind.
    pub fn known_variables(&self) -> Vec<Expression> {
        let known = (0..self.bound.len()).filter(|it| self.bound[*it] && !self.is_anonymous(*it));
        known.map(|it| Expression::variable(&self.member.rule.variables, it)).collect()
    }

    /// That the bounds of a choice are missed.
    pub fn failure(&mut self, bound: &Condition) -> Vec<Requirement> {
        let Test::Aggregate(aggregate) = &bound.test else { unreachable!("a bound is an aggregate") };
        let (guards, failure) = self.inside(|body| {
            let parts = body.aggregate(aggregate, bound.is_exact);
            body.negation(bound, parts)
        });
        guards.into_iter().chain([failure]).collect()
    }

    /// A helper stands for a literal that is more than one requirement.
    fn conditional(&mut self, Conditional { alternatives, condition, .. }: &Conditional) -> Requirement {
        let (condition, literal) = self.inside(|body| {
            body.conditions(condition);
            let mut ways =
                alternatives.iter().map(|it| body.inside(|body| body.conditions(it)).0).collect_vec();
            if let [only] = &mut ways[..]
                && only.len() == 1
                && alternatives[0].len() == 1
                && !alternatives[0][0].builtin().is_some_and(|it| body.needs_a_call(it))
                && matches!(mode(&alternatives[0][0], &body.bound), Some(Mode::Test | Mode::Calculate))
            {
                return only.remove(0);
            }
            let holds = Atom::helper(body.translator.fresh("holds"), body.known_variables());
            ways.iter().for_each(|way| body.derive(holds.clone(), way));
            holds.holds()
        });
        Requirement::Conditional(Box::new(literal), condition)
    }

    /// Leaves `_` anonymous, so that clingo grounds the rule without its values, unless they count as in a cost.
    fn literal(&self, literal: &Literal) -> Atom {
        let (rule, mut atom) = (self.member.rule, Atom::of(literal, &self.member.rule.variables));
        for (term, argument) in literal.arguments.iter().zip(&mut atom.1) {
            if matches!(term, Term::Variable(it) if self.is_anonymous(*it as usize))
                && !matches!(rule.head, Head::Cost(_))
            {
                *argument = "_".into();
            }
        }
        atom
    }

    /// A helper that holds where the literal does for some values of its `_`.
    fn some_instance(&mut self, literal: &Literal) -> Atom {
        let (variables, mut named) = (&self.member.rule.variables, Vec::new());
        literal.arguments.iter().for_each(|term| term.for_each_variable(&mut |it| named.push(it)));
        let arguments = named.into_iter().unique().map(|it| Expression::variable(variables, it));
        let some = Atom::helper(self.translator.fresh("some"), arguments.collect_vec());
        self.translator.rule([some.clone()], [Atom::of(literal, variables).holds()]);
        some
    }

    /// That not all the parts of a condition hold. In a recursive rule the grounder takes any `not` for
    /// possibly true, and may then never end, so that is avoided where the test is known while grounding.
    fn negation(&mut self, condition: &Condition, mut parts: Vec<Requirement>) -> Requirement {
        let mut arguments = Vec::new();
        condition.for_each_variable(&mut |it| {
            arguments.push(Expression::variable(&self.member.rule.variables, it))
        });
        match &condition.test {
            Test::Literal(_) | Test::Conditional(_) | Test::Lookup(_) => parts.remove(0).negated(),
            // It may be recursive, and then `not` is more than the opposite guards.
            Test::Aggregate(it)
                if it.style != AggregateStyle::Dlv && it.function != AggregateFunction::Times =>
            {
                parts.remove(0).negated()
            }
            Test::Builtin(_) if self.is_inside && self.translator.program.integers.is_signed => {
                let fails = Atom::helper(self.translator.fresh("fails"), arguments);
                self.derive(fails.clone(), &[presence(parts, Eq)]);
                fails.holds()
            }
            // An aggregate of `dlv` is never recursive, and a positive helper could make it so.
            Test::Builtin(_) if self.is_inside => {
                let holds = Atom::helper(self.translator.fresh("holds"), arguments);
                self.derive(holds.clone(), &parts);
                holds.fails()
            }
            Test::Builtin(_) => presence(parts, Eq),
            Test::Aggregate(_) => {
                let (binding, tests): (Vec<_>, Vec<_>) =
                    parts.into_iter().partition(|it| matches!(it, Requirement::Atom(_)));
                let mut failures: Vec<Requirement> = tests.iter().flat_map(requirements::failures).collect();
                if binding.is_empty() && failures.len() == 1 {
                    return failures.remove(0);
                }
                let fails = Atom::helper(self.translator.fresh("fails"), arguments);
                failures
                    .into_iter()
                    .for_each(|it| self.derive(fails.clone(), &[&binding[..], &[it]].concat()));
                fails.holds()
            }
        }
    }

    /// A helper rule that applies wherever the conditions so far and `more` hold.
    pub fn derive(&mut self, head: Atom, more: &[Requirement]) {
        self.translator.rule([head], [&self.done, more].concat());
    }

    pub fn overflow_atom(&mut self) -> Atom {
        self.translator.may_overflow = true;
        Atom::helper(OVERFLOW, [self.member.index.into()])
    }

    pub fn term(&self, term: &Term) -> Expression {
        Expression::of(term, &self.member.rule.variables)
    }

    /// clingo never ends a range that reaches the largest integer, so such a range runs one lower.
    fn range(&self, value: &Term, low: &Term, high: &Term) -> Requirement {
        let stays_below = high.as_int().is_some_and(|it| it < i32::MAX);
        let [value, low, high] = [value, low, high].map(|term| self.term(term));
        match stays_below {
            true => Requirement::Bare(value, Eq, binary(low, "..", high)),
            false => {
                compare(value, Eq, binary(binary(binary(low, "-", 1), "..", binary(high, "-", 1)), "+", 1))
            }
        }
    }

    fn builtin(&mut self, builtin: &Builtin, mode: Mode) -> Vec<Requirement> {
        let integers = self.translator.program.integers;
        if let Some(parts) = integers.is_signed.then(|| self.signed_builtin(builtin, mode)).flatten() {
            return parts;
        }
        let (terms, largest) = (&builtin.arguments, integers.largest());
        let at = Expression::all(terms, &self.member.rule.variables);
        let within = |value: &Expression| integers.maxint.map(|bound| compare(value, Le, bound));
        match builtin.kind {
            BuiltinKind::Compare(comparison) => vec![compare(&at[0], comparison, &at[1])],
            BuiltinKind::Truth(truth) => vec![Requirement::Bare(i32::from(truth).into(), Eq, 1.into())],
            BuiltinKind::Like => unreachable!("only a call can match a pattern"),
            BuiltinKind::Compute(operation) => {
                self.compute(operation, [&terms[0], &terms[1], &terms[2]], mode)
            }
            BuiltinKind::Int if mode == Mode::Enumerate => {
                vec![self.range(&terms[0], &Term::int(0), &Term::int(largest))]
            }
            BuiltinKind::Int => vec![within(&at[0]).unwrap_or_else(|| at[0].is_integer())],
            BuiltinKind::Between | BuiltinKind::Range => {
                let mut parts = match mode {
                    Mode::Test => vec![compare(&at[0], Le, &at[2]), compare(&at[2], Le, &at[1])],
                    _ => vec![self.range(&terms[2], &terms[0], &terms[1])],
                };
                parts.extend(at[1].integer_test());
                parts.extend(within(&at[2]).filter(|_| builtin.kind == BuiltinKind::Between));
                parts
            }
            BuiltinKind::Succ | BuiltinKind::Prec => {
                let (smaller, larger) = builtin.neighbours();
                let (now, next) = (self.term(smaller), self.term(larger));
                if mode == Mode::Enumerate {
                    vec![
                        self.range(smaller, &Term::int(0), &Term::int(largest - 1)),
                        compare(next, Eq, binary(now, "+", 1)),
                    ]
                } else if is_bound(smaller, &self.bound) {
                    self.compute(Operation::Add, [smaller, &Term::int(1), larger], mode)
                } else {
                    vec![
                        compare(now, Eq, binary(&next, "-", 1)),
                        compare(&next, Ne, 0),
                        compare(&next, Le, largest),
                    ]
                }
            }
        }
    }

    fn compute(&mut self, operation: Operation, terms: [&Term; 3], mode: Mode) -> Vec<Requirement> {
        let integers = self.translator.program.integers;
        let ([left, right, result], largest) = (terms.map(|term| self.term(term)), integers.largest());
        // clingo simplifies `X+0`, `X*1` and `0*X` without asking whether X is an integer.
        let mut parts: Vec<Requirement> =
            left.integer_test().into_iter().chain(right.integer_test()).collect();
        let fits = |comparison| match (operation, terms[1].as_int()) {
            (Operation::Add, Some(step)) => Some(compare(&left, comparison, largest - step)),
            (Operation::Add, None) => Some(compare(&left, comparison, binary(largest, "-", &right))),
            (Operation::Multiply, _) => Some(product_fits(&left, &right, comparison, largest)),
            (Operation::Subtract | Operation::Divide | Operation::Modulo | Operation::Distance, _) => None,
        };
        if let Some(exceeds) = fits(Gt).filter(|_| integers.maxint.is_none() && mode != Mode::Test) {
            let overflow = self.overflow_atom();
            self.derive(overflow, &[&parts[..], &[exceeds]].concat());
        }
        parts.extend(fits(Le).or(integers.maxint.map(|bound| compare(&result, Le, bound))));
        parts.extend((operation == Operation::Subtract).then(|| compare(&right, Le, &left)));
        let value = match operation {
            Operation::Modulo => binary(left, "\\", right),
            Operation::Distance => Expression::Absolute(Box::new(binary(left, "-", right))),
            Operation::Add | Operation::Subtract | Operation::Multiply | Operation::Divide => {
                binary(left, operation.symbol(), right)
            }
        };
        parts.push(compare(result, Eq, value));
        parts
    }
}
