//! Built-ins where integers may be negative.
//!
//! Our build of clingo leaves out an instance whose arithmetic overflows, and tells that it has. Only
//! then does the worker ground the checks, which find whether an instance that could apply was among them.

use dlpi_model::Comparison::{Eq, Ge, Gt, Le, Lt, Ne};
use dlpi_model::binding::{Mode, is_bound};
use dlpi_model::{Builtin, BuiltinKind, Calculation, Linear, Operation, Operator, Term};

use super::Body;
use super::requirements::presence;
use crate::search::translate::names::OVERFLOW;
use crate::search::translate::tree::{Atom, Expression, Requirement, Statement, binary, compare};

impl Body<'_, '_> {
    /// Nothing if it is translated as for natural numbers.
    pub(super) fn signed_builtin(&mut self, builtin: &Builtin, mode: Mode) -> Option<Vec<Requirement>> {
        let (integers, terms) = (self.translator.program.integers, &builtin.arguments);
        let at = Expression::all(terms, &self.member.rule.variables);
        let natural = |value: &Expression| [compare(value, Ge, 0), compare(value, Le, integers.largest())];
        let range = |value: &Expression, low: Expression, high: Expression| {
            Requirement::Bare(value.clone(), Eq, binary(low, "..", high))
        };
        Some(match builtin.kind {
            BuiltinKind::Compare(comparison) => {
                let mut parts = vec![compare(&at[0], comparison, &at[1])];
                for (side, other) in [(0, 1), (1, 0)] {
                    self.check_side(&terms[side], &at[other], &mut parts);
                }
                parts
            }
            BuiltinKind::Compute(operation) => {
                let operator = match operation {
                    Operation::Add => Operator::Add,
                    Operation::Subtract | Operation::Distance => Operator::Subtract,
                    Operation::Multiply => Operator::Multiply,
                    Operation::Divide => Operator::Divide,
                    Operation::Modulo => Operator::Modulo,
                };
                let mut steps = vec![Term::calculation(operator, [terms[0].clone(), terms[1].clone()])];
                steps.extend(
                    (operation == Operation::Distance)
                        .then(|| Term::calculation(Operator::Absolute, [steps[0].clone()])),
                );
                let value = steps.pop()?;
                if integers.maxint.is_none() && mode != Mode::Test {
                    self.check_side(&value, &at[2], &mut Vec::new());
                }
                [compare(&at[2], Eq, self.term(&value))].into_iter().chain(natural(&at[2])).collect()
            }
            BuiltinKind::Int if mode != Mode::Enumerate => natural(&at[0]).into(),
            BuiltinKind::Range | BuiltinKind::Between => {
                let cut = integers
                    .maxint
                    .filter(|_| builtin.kind == BuiltinKind::Between)
                    .map(|bound| compare(&at[2], Le, bound));
                [range(&at[2], at[0].clone(), at[1].clone())].into_iter().chain(cut).collect()
            }
            BuiltinKind::Succ | BuiltinKind::Prec if mode != Mode::Enumerate => {
                let (smaller, larger) = builtin.neighbours();
                let next = Term::calculation(Operator::Add, [smaller.clone(), Term::int(1)]);
                if integers.maxint.is_none() && !is_bound(larger, &self.bound) {
                    self.check_side(&next, &self.term(larger), &mut Vec::new());
                }
                let (now, then) = (self.term(smaller), self.term(larger));
                vec![
                    compare(&then, Eq, self.term(&next)),
                    compare(now, Ge, 0),
                    compare(then, Le, integers.largest()),
                ]
            }
            BuiltinKind::Int
            | BuiltinKind::Succ
            | BuiltinKind::Prec
            | BuiltinKind::Like
            | BuiltinKind::Truth(_) => return None,
        })
    }

    /// Checks each operation in one side of a comparison, and adds to `parts` that `#maxint` cuts it.
    fn check_side(&mut self, side: &Term, other: &Expression, parts: &mut Vec<Requirement>) {
        let maxint = self.translator.program.integers.maxint;
        if let Some(Linear { factor, offset, .. }) =
            side.linear().filter(|_| side.is_calculation() && !is_bound(side, &self.bound))
        {
            self.check(Operator::Subtract, [other.clone(), offset.into()], &[], false);
            self.check(Operator::Divide, [binary(other, "-", offset), factor.into()], &[], false);
        }
        side.any(&mut |part| {
            let Term::Calculation(calculation) = part else { return false };
            let Calculation { operator, operands, .. } = &**calculation;
            if is_bound(part, &self.bound) {
                self.check(
                    *operator,
                    [&operands[0], &operands[operands.len() - 1]].map(|it| self.term(it)),
                    &[],
                    maxint.is_some(),
                );
            }
            parts.extend(
                maxint
                    .filter(|_| *operator != Operator::Negate)
                    .map(|bound| compare(self.term(part), Le, bound)),
            );
            false
        });
    }

    /// An overflow where the conditions so far and `more` hold. With `is_cut`, one upwards is none.
    pub(super) fn check(
        &mut self,
        operator: Operator,
        operands: [Expression; 2],
        more: &[Requirement],
        is_cut: bool,
    ) {
        let [left, right] = ["_Left", "_Right"].map(Expression::from);
        let has_no_result =
            presence(vec![compare("_Result", Eq, binary(&left, operator.symbol(), &right))], Eq);
        let signs = |left_is, right_is| {
            vec![compare(&left, left_is, 0), compare(&right, right_is, 0), has_no_result.clone()]
        };
        let cases = match (operator, is_cut) {
            (
                Operator::Modulo
                | Operator::BitAnd
                | Operator::BitOr
                | Operator::BitXor
                | Operator::BitNot
                | Operator::Call(_),
                _,
            )
            | (Operator::Divide | Operator::Absolute, true) => vec![],
            (Operator::Negate | Operator::Absolute, _) => vec![vec![compare(&left, Eq, i32::MIN)]],
            (Operator::Subtract, false) => vec![vec![has_no_result.clone()]],
            (_, false) => vec![signs(Ne, Ne)],
            (Operator::Add, true) => vec![signs(Lt, Lt)],
            (Operator::Subtract, true) => vec![signs(Lt, Gt)],
            (Operator::Multiply, true) => vec![signs(Lt, Gt), signs(Gt, Lt)],
            (Operator::Power, true) => {
                vec![[signs(Lt, Gt), vec![compare(binary(&right, "\\", 2), Eq, 1)]].concat()]
            }
        };
        let named = Requirement::Bare(
            Expression::Tuple(vec![left.clone(), right.clone()]),
            Eq,
            Expression::Tuple(operands.into()),
        );
        let start =
            [&self.done, more, &[named, left.is_signed_integer(), right.is_signed_integer()]].concat();
        let overflow = Atom::helper(OVERFLOW, [self.member.index.into()]);
        self.translator.overflow_checks.extend(
            cases
                .into_iter()
                .map(|case| Statement::Rule(vec![overflow.clone()], [&start[..], &case].concat())),
        );
    }
}
