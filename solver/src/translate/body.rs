//! Translates a body, giving DLV's meaning to the built-ins.
//!
//! clingo's integers wrap silently, so each operation carries a test that cannot wrap itself.

use std::fmt::Display;

use dlpi_analysis::PlacedRule;
use dlpi_analysis::model::{Builtin, BuiltinKind, Condition, Operation, RuleKind, Term, Test, Variable};
use dlpi_analysis::safety::{Mode, binding_order, is_bound};

use super::{OVERFLOW, Translator, names};

pub(super) struct Body<'t, 'a> {
    pub translator: &'t mut Translator<'a>,
    pub variables: &'t [Variable],
    /// The number of the rule, for reports of overflow.
    pub index: usize,
    /// The conditions so far, those of an enclosing body first. They bind the variables in `bound`.
    pub done: Vec<String>,
    pub bound: Vec<bool>,
    /// The values of `_` matter, as in a weak constraint.
    counts_instances: bool,
}

/// clingo orders the empty tuple after all integers and before all other terms.
pub(super) fn integer_test(term: &Term, text: &str) -> Option<String> {
    term.as_int().is_none().then(|| format!("{text} < ()"))
}

/// clingo infers bounds from comparisons of sums in wrapping arithmetic, and can hang or lose
/// instances doing so. It does not look into tuples, which compare and bind as their contents do.
pub(super) fn compare(left: impl Display, relation: &str, right: impl Display) -> String {
    if relation == "!=" { format!("{left} != {right}") } else { format!("({left},) {relation} ({right},)") }
}

/// `left * right <= bound` for natural numbers. `0**n` is 1 for 0, and otherwise 0.
pub(super) fn product_fits(left: &str, right: &str, relation: &str, bound: i32) -> String {
    compare(format!("{left}*(1-0**{right})"), relation, format!("{bound}/({right}+0**{right})"))
}

impl<'t, 'a> Body<'t, 'a> {
    pub fn translate(
        translator: &'t mut Translator<'a>,
        index: usize,
        placed: &'t PlacedRule,
    ) -> Vec<String> {
        let variables = &placed.rule.variables;
        let counts_instances = matches!(placed.rule.kind, RuleKind::Weak(_));
        let mut body = Body {
            translator,
            variables,
            index,
            done: Vec::new(),
            bound: vec![false; variables.len()],
            counts_instances,
        };
        body.conditions(&placed.rule.body);
        body.done
    }

    pub fn conditions(&mut self, conditions: &[Condition]) {
        for (condition, mode) in binding_order(conditions, &mut self.bound.clone()) {
            let parts = match &condition.test {
                Test::Literal(literal) => {
                    let literal =
                        self.translator.names.body_literal(literal, self.variables, self.counts_instances);
                    vec![if condition.negated { format!("not {literal}") } else { literal }]
                }
                Test::Builtin(builtin) => self.builtin(builtin, mode),
                Test::Aggregate(aggregate) => self.aggregate(aggregate),
            };
            match parts.as_slice() {
                _ if !condition.negated || matches!(condition.test, Test::Literal(_)) => {
                    self.done.extend(parts)
                }
                [single] if matches!(condition.test, Test::Aggregate(_)) => {
                    self.done.push(format!("not {single}"))
                }
                _ => self.negate(condition, &parts),
            }
            condition.for_each_variable(&mut |variable| self.bound[variable] = true);
        }
    }

    /// `not` cannot span several conditions, so a helper stands for them.
    fn negate(&mut self, condition: &Condition, parts: &[String]) {
        let mut arguments = Vec::new();
        condition
            .for_each_variable(&mut |variable| arguments.push(names::variable(self.variables, variable)));
        let holds = self.translator.helper("holds", &arguments);
        self.derive(&holds, parts);
        self.done.push(format!("not {holds}"));
    }

    /// A helper rule that applies wherever the conditions so far and `more` hold.
    pub fn derive(&mut self, head: &str, more: &[String]) {
        self.translator.rule(head, &[&self.done, more].concat());
    }

    pub fn overflow_atom(&mut self) -> String {
        self.translator.may_overflow = true;
        format!("{OVERFLOW}({})", self.index)
    }

    pub fn term(&self, term: &Term) -> String {
        self.translator.names.term(term, self.variables)
    }

    /// clingo never ends a range that reaches the largest integer, so such a range runs one lower.
    fn range(&self, value: &str, low: &str, high: &Term) -> String {
        let (stays_below, high) = (high.as_int().is_some_and(|it| it < i32::MAX), self.term(high));
        if stays_below {
            format!("{value} = {low}..{high}")
        } else {
            format!("({value},) = ((({low}-1)..({high}-1))+1,)")
        }
    }

    fn builtin(&mut self, builtin: &Builtin, mode: Mode) -> Vec<String> {
        let maxint = self.translator.program.maxint;
        let bound = maxint.unwrap_or(i32::MAX);
        let terms = &builtin.arguments;
        let text = self.translator.names.terms(terms, self.variables);
        match builtin.kind {
            BuiltinKind::Compare(relation) => vec![compare(&text[0], relation.symbol(), &text[1])],
            BuiltinKind::Compute(operation) => {
                self.compute(operation, [&terms[0], &terms[1], &terms[2]], mode)
            }
            BuiltinKind::Int if mode == Mode::Enumerate => vec![self.range(&text[0], "0", &Term::Int(bound))],
            BuiltinKind::Int => {
                vec![maxint.map_or(format!("{} < ()", text[0]), |bound| compare(&text[0], "<=", bound))]
            }
            BuiltinKind::Between | BuiltinKind::Range => {
                let mut parts = match mode {
                    Mode::Test => vec![compare(&text[0], "<=", &text[2]), compare(&text[2], "<=", &text[1])],
                    _ => vec![self.range(&text[2], &text[0], &terms[1])],
                };
                parts.extend(integer_test(&terms[1], &text[1]));
                parts.extend(
                    maxint
                        .filter(|_| builtin.kind == BuiltinKind::Between)
                        .map(|it| compare(&text[2], "<=", it)),
                );
                parts
            }
            BuiltinKind::Succ | BuiltinKind::Prec => {
                let (smaller, larger) = builtin.neighbours();
                let (now, next) = (self.term(smaller), self.term(larger));
                if mode == Mode::Enumerate {
                    vec![format!("{now} = 0..{}", bound - 1), compare(&next, "=", format!("{now}+1"))]
                } else if is_bound(smaller, &self.bound) {
                    self.compute(Operation::Add, [smaller, &Term::Int(1), larger], mode)
                } else {
                    vec![
                        compare(&now, "=", format!("{next}-1")),
                        compare(&next, "!=", 0),
                        compare(&next, "<=", bound),
                    ]
                }
            }
        }
    }

    fn compute(&mut self, operation: Operation, terms: [&Term; 3], mode: Mode) -> Vec<String> {
        let maxint = self.translator.program.maxint;
        let bound = maxint.unwrap_or(i32::MAX);
        let [left, right, result] = terms.map(|term| self.term(term));
        // clingo simplifies `X+0`, `X*1` and `0*X` without asking whether X is an integer.
        let operands = [integer_test(terms[0], &left), integer_test(terms[1], &right)];
        let mut parts: Vec<String> = operands.into_iter().flatten().collect();
        let fits = |relation: &str| match (operation, terms[1].as_int()) {
            (Operation::Add, Some(step)) => Some(compare(&left, relation, bound - step)),
            (Operation::Add, None) => Some(compare(&left, relation, format!("{bound}-{right}"))),
            (Operation::Multiply, _) => Some(product_fits(&left, &right, relation, bound)),
            _ => None,
        };
        if let Some(exceeds) = fits(">").filter(|_| maxint.is_none() && mode != Mode::Test) {
            let overflow = self.overflow_atom();
            self.derive(&overflow, &[&parts[..], &[exceeds]].concat());
        }
        parts.extend(fits("<=").or(maxint.map(|bound| compare(&result, "<=", bound))));
        parts.extend((operation == Operation::Subtract).then(|| compare(&right, "<=", &left)));
        let value = match operation {
            Operation::Modulo => format!("{left}\\{right}"),
            Operation::Distance => format!("|{left}-{right}|"),
            _ => format!("{left}{}{right}", operation.symbol()),
        };
        parts.push(compare(&result, "=", value));
        parts
    }
}
