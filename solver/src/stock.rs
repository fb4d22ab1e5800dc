//! Whether stock clingo can run a program of the `dlpi` dialect.

use dlpi_model::binding::{Mode, bindings, is_bound};
use dlpi_model::{BuiltinKind, Condition, Operand, Operator, Program, Rule, Term, Value};

use crate::limits::budget::Budget;
use crate::limits::error::SolveError;
use crate::question::{Options, Question};
use crate::solver::Solver;

#[derive(Debug, thiserror::Error)]
pub enum Unfit {
    /// With the index of the rule that needs it.
    #[error("stock clingo has no {0}")]
    Lacks(String, usize),
    /// Stock clingo would pass over it in silence.
    #[error("{0}")]
    Fails(#[from] SolveError),
}

impl Unfit {
    pub fn rule(&self) -> Option<usize> {
        match self {
            Unfit::Lacks(_, rule) => Some(*rule),
            Unfit::Fails(error) => error.rule(),
        }
    }
}

fn lack_of_value(value: Value) -> Option<String> {
    let kinds = match value.as_number() {
        _ if !value.needs_dlpi() => return None,
        Some(number) if number.is_integer() => "integers beyond 32 bits",
        Some(_) => "fractions",
        None => "dates",
    };
    Some(format!("{kinds}, such as `{}`", Operand::from(value)))
}

fn lack_of_operation(term: &Term) -> Option<String> {
    let Term::Calculation(it) = term else { return None };
    match it.operator {
        Operator::Call(callee) => Some(callee.to_string()),
        Operator::Divide if it.is_exact => Some("exact division".to_owned()),
        Operator::Power if it.is_exact && it.operands[1].as_int().is_none_or(i32::is_negative) => {
            Some("exact powers, which a negative exponent needs".to_owned())
        }
        _ => None,
    }
}

fn lack(rule: &Rule) -> Option<String> {
    let mut found = rule.imported().and_then(|it| it.rows.rows().flatten().copied().find_map(lack_of_value));
    rule.for_each_term(&mut |term| {
        term.for_each_leaf(&mut |it| found = found.take().or_else(|| lack_of_value(it.as_value()?)));
        term.any(&mut |part| {
            found = found.take().or_else(|| lack_of_operation(part));
            found.is_some()
        });
    });
    let mut builtins = rule.conditions().flat_map(Condition::leaves).filter_map(Condition::builtin);
    found
        .or_else(|| builtins.any(|it| it.kind == BuiltinKind::Like).then(|| "`#like`".to_owned()))
        .or_else(|| undoes_a_product(rule).then(|| "fractions, which undoing a product may give".to_owned()))
}

fn undoes_a_product(rule: &Rule) -> bool {
    let mut bound = vec![false; rule.variables.len()];
    bindings(rule).0.into_iter().any(|(condition, mode)| {
        let mut sides = condition.builtin().into_iter().flat_map(|it| &it.arguments);
        let is_product = |it: &Term| matches!(it, Term::Calculation(it) if it.is_exact && it.operator == Operator::Multiply);
        let is_undone = sides.any(|side| side.any(&mut |it| is_product(it) && !is_bound(it, &bound)));
        condition.for_each_variable(&mut |it| bound[it] = true);
        mode == Mode::Compute && is_undone
    })
}

impl Solver {
    /// Whether [`translate`](crate::translate) gives a program with the same meaning. Only grounding can show that no
    /// operation has a fault, and that each result fits in 32 bits.
    pub fn fit_for_stock(&mut self, program: &Program, budget: &Budget) -> Result<(), Unfit> {
        if !program.integers.is_exact {
            return Ok(());
        }
        let mut members = program.rules().chain(program.queries());
        if let Some(unfit) = members.find_map(|it| Some(Unfit::Lacks(lack(it.rule)?, it.index))) {
            return Err(unfit);
        }
        for as_stock in [false, true] {
            match self.ask(program, Question::Grounding { as_stock }, &Options::default(), budget) {
                Err(SolveError::Overflow(_, rule)) => {
                    return Err(Unfit::Lacks("integers beyond 32 bits".to_owned(), rule));
                }
                other => other?,
            };
        }
        Ok(())
    }
}
