//! What the grounder can have us compute, as `@call(number, arguments…)`, where a program has the `dlpi` dialect.

use dlpi_model::{
    AggregateFunction, Builtin, BuiltinKind, Calculation, Comparison, Integers, Operator, Term, Value,
};
use serde::{Deserialize, Serialize};

use super::terms::Rows;

/// A term whose values are in [`Routines::constants`].
#[derive(Debug, Clone, Serialize, Deserialize)]
enum WireTerm {
    Constant(usize),
    Variable(u32),
    Function(String, Vec<WireTerm>),
    /// With whether it is exact.
    Calculation(Operator, bool, Vec<WireTerm>),
}

/// A built-in whose first variables are the arguments of the call, and whose others are its results.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Recipe {
    kind: BuiltinKind,
    arguments: Vec<WireTerm>,
    pub results: usize,
    pub is_exact: bool,
    pub integers: Integers,
}

impl WireTerm {
    fn new(term: &Term, variables: &[usize], constants: &mut Vec<Value>) -> WireTerm {
        let mut all =
            |terms: &[Term]| terms.iter().map(|it| WireTerm::new(it, variables, constants)).collect();
        match term {
            Term::Function(it) => WireTerm::Function(it.name.to_string(), all(&it.arguments)),
            Term::Calculation(it) => WireTerm::Calculation(it.operator, it.is_exact, all(&it.operands)),
            Term::Variable(own) => {
                WireTerm::Variable(variables.iter().take_while(|it| **it != *own as usize).count() as u32)
            }
            Term::Value(value) => {
                constants.push(**value);
                WireTerm::Constant(constants.len() - 1)
            }
            Term::MaxInt | Term::Anything => unreachable!("no built-in of a program has these"),
        }
    }

    fn term(&self, constants: &[Value]) -> Term {
        let all = |terms: &[WireTerm]| terms.iter().map(|it| it.term(constants)).collect();
        match self {
            WireTerm::Constant(at) => constants[*at].into(),
            WireTerm::Variable(index) => Term::Variable(*index),
            WireTerm::Function(name, arguments) => Term::function(name, all(arguments)),
            &WireTerm::Calculation(operator, is_exact, ref operands) => {
                Term::Calculation(Calculation { operator, operands: all(operands), is_exact }.into())
            }
        }
    }

    fn for_each_name(&self, visit: &impl Fn(&str)) {
        if let WireTerm::Function(name, _) = self {
            visit(name.trim_start_matches('-'));
        }
        if let WireTerm::Function(_, inner) | WireTerm::Calculation(_, _, inner) = self {
            inner.iter().for_each(|it| it.for_each_name(visit));
        }
    }
}

impl Recipe {
    /// `variables` are those of the built-in that are given, and those that are sought.
    pub fn new(
        builtin: &Builtin,
        variables: [&[usize]; 2],
        is_exact: bool,
        integers: Integers,
        constants: &mut Vec<Value>,
    ) -> Recipe {
        let arguments =
            builtin.arguments.iter().map(|it| WireTerm::new(it, &variables.concat(), constants)).collect();
        Recipe { kind: builtin.kind, arguments, results: variables[1].len(), is_exact, integers }
    }

    pub fn builtin(&self, constants: &[Value]) -> Builtin {
        Builtin { kind: self.kind, arguments: self.arguments.iter().map(|it| it.term(constants)).collect() }
    }

    /// Visits the names of the functions that it may build.
    pub fn for_each_name(&self, visit: &impl Fn(&str)) {
        self.arguments.iter().for_each(|it| it.for_each_name(visit));
    }
}

/// What is wanted of a built-in.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Sought {
    /// The tuple of its results for each solution. A fault gives none.
    Solutions,
    /// 1 or 0. A fault gives neither.
    Truth,
    /// 1 if it has a fault.
    Suspicion,
    /// For each solution, or if it is negated for the lack of one, a tuple of 0 and its results. A fault gives its text and
    /// poison for each result, and poison among the arguments gives 0 and poison.
    Leniently { is_negated: bool },
}

/// A way in which the terms of an aggregate or a cost can be wrong.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub(crate) enum Flaw {
    /// Of a term that is added up or multiplied.
    Weight { function: AggregateFunction, is_exact: bool },
    /// Of what an aggregate that gives a number is compared with.
    Guard(AggregateFunction),
    /// Of a weight and a level.
    Payment { is_exact: bool },
    /// Of two values that `<` is to order.
    Incomparable,
    /// Of the instance of a `#min` or a `#max` and one of its terms, against the first that it had.
    Mixed,
}

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub(crate) struct SumTraits {
    pub rule: usize,
    pub function: AggregateFunction,
    pub is_exact: bool,
    /// What it adds up may depend on its result, so that no term counts as certain.
    pub is_recursive: bool,
    /// Whether it is needed may depend on its result.
    pub is_in_cycle: bool,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) enum Routine {
    Builtin(Recipe, Sought),
    /// The text of the fault, or 0.
    Seek(Flaw),
    /// 1 if all is well, and the first argument is a number.
    Admit(Flaw),
    /// Takes the values of the variables with these names, and then some faults or zeros. Gives the first fault, with the instance.
    FirstFault(Vec<String>),
    /// 1 if an argument is poison.
    AnyPoison,
    /// A term that clingo orders as we do the argument. If it is watched, values of two kinds are suspicious.
    SortKey {
        is_watched: bool,
    },
    /// The value of such a term.
    Unsort,
    /// For the instance of a sum and a tuple, the integer that stands for its weight. An instance starts with this routine's number.
    Addend(SumTraits),
    /// For the instance of a sum and the sum of such integers, the true sum.
    Total,
    /// For the instance of a sum, or 0 for a count, and a guard: what the sum of the integers is to be compared with.
    Bound {
        function: AggregateFunction,
        comparison: Comparison,
        is_exact: bool,
    },
}

/// All that a job needs beside its text if that has calls.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Routines {
    pub all: Vec<Routine>,
    /// One table with one column.
    pub constants: Rows,
    /// Each name that is replaced, with its replacement.
    pub renamed: Vec<(String, String)>,
    pub integers: Integers,
    /// The rules that list the possible terms of each sum that is asked for.
    pub addends: String,
}
