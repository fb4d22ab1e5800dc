//! A question, with its values apart from its form, so that one preparation serves all values.

use std::sync::Arc;

use dlpi_model::{Builtin, BuiltinKind, Columns, Head, Literal, Name, Rule, Signature, Term, Test, Variable};
use itertools::Itertools;

/// More columns than this have no index.
const MOST_COLUMNS: usize = 64;

pub struct Asking {
    /// Each argument is a value or a variable, and those count from 0.
    pub(super) literal: Literal,
    /// The rules for it, unless it is of the program.
    pub(super) probes: Option<Arc<[Rule]>>,
}

#[derive(PartialEq, Eq, Hash, Clone)]
pub(super) struct AskingForm(Signature, Columns, Option<Arc<[Rule]>>);

impl Asking {
    /// Each argument must be a value or a variable, and those must count from 0 in the order in which they first occur.
    pub fn of_literal(literal: Literal) -> Asking {
        Asking { literal, probes: None }
    }

    /// Nothing if it is for probes.
    pub fn literal(&self) -> Option<&Literal> {
        self.probes.is_none().then_some(&self.literal)
    }

    /// For all rows of a predicate that have the values that `known` gives.
    pub(super) fn pattern(signature: &Signature, known: impl Fn(usize) -> Option<Term>) -> Asking {
        let mut variables = (0..).map(Term::Variable);
        let arguments =
            (0..signature.arity).filter_map(|at| known(at).or_else(|| variables.next())).collect();
        Asking::of_literal(Literal { arguments, ..signature.open_literal() })
    }

    /// For the rows that these derive. They have one predicate as their heads, and nothing reads that.
    pub fn of_probes(probes: &[Rule]) -> Asking {
        let mut probes = probes.to_vec();
        let arity = probes.first().map_or(0, |it| it.heads()[0].arguments.len());
        let mut arguments = (0..arity as u32).map(Term::Variable).collect_vec();
        if let [only] = &mut probes[..] {
            arguments.extend(take_values(only, MOST_COLUMNS.saturating_sub(arity)));
        }
        Asking { literal: Literal::new(Name::default(), arguments), probes: Some(probes.into()) }
    }

    pub(super) fn form(&self) -> AskingForm {
        let known = self.literal.arguments.iter().positions(Term::is_ground).collect();
        AskingForm(self.literal.signature(), known, self.probes.clone())
    }

    /// The columns in which its variables first occur.
    pub(super) fn answer_columns(&self) -> impl Iterator<Item = usize> {
        let mut next = 0;
        self.literal.arguments.iter().positions(move |it| {
            let is_first = *it == Term::Variable(next);
            next += u32::from(is_first);
            is_first
        })
    }
}

/// Puts variables in the place of the values of its literals and comparisons, and adds those to its head.
fn take_values(probe: &mut Rule, most: usize) -> Vec<Term> {
    let (mut values, first) = (Vec::new(), probe.variables.len());
    for condition in &mut probe.body {
        let (Test::Literal(Literal { arguments, .. })
        | Test::Builtin(Builtin { kind: BuiltinKind::Compare(_), arguments })) = &mut condition.test
        else {
            continue;
        };
        let calculates = arguments.iter().any(Term::is_calculation);
        for term in arguments.iter_mut().filter(|it| it.is_ground() && !calculates).take(most - values.len())
        {
            values.push(std::mem::replace(term, Term::Variable((first + values.len()) as u32)));
        }
    }
    let variable = Variable { name: Name::default(), span: probe.span, local: false, is_implied: true };
    probe.variables = probe.variables.iter().cloned().chain(vec![variable; values.len()]).collect();
    if let Head::Single(head) = &mut probe.head {
        let added = (first..first + values.len()).map(|it| Term::Variable(it as u32));
        head.arguments = head.arguments.iter().cloned().chain(added).collect();
    }
    values
}
