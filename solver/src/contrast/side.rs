//! One of two programs that are compared, and what is shown of it.

use std::collections::BTreeSet;

use dlpi_model::{
    AnswerSet, Condition, Cost, Head, Layer, Literal, Program, Rule, SHOWN_TERM, Signature, Span, Term,
    Variable,
};

use crate::limits::budget::Budget;
use crate::limits::error::SolveError;
use crate::question::{Filter, Options, ShowDirectives};
use crate::solver::Solver;

pub(super) struct Side<'a> {
    pub solver: &'a mut Solver,
    written: &'a Program,
    /// A literal and a term of `#show` may print alike. So where terms are shown, this shows the literals as terms too.
    in_terms: Option<Program>,
    pub shown: BTreeSet<Signature>,
    pub has_answer_set: bool,
    /// The literals of every answer set and of some, whether or not they are shown.
    pub bounds: [AnswerSet; 2],
    pub cost: Option<Cost>,
}

/// `#show p(X1,…,Xn) : p(X1,…,Xn).`
fn as_term(signature: &Signature) -> Rule {
    let (span, arguments) =
        (Span::default(), (0..signature.arity as u32).map(Term::Variable).collect::<Box<_>>());
    let term = Term::function(
        &format!("{}{}", if signature.negative { "-" } else { "" }, signature.name),
        arguments.clone(),
    );
    let variables =
        vec![Variable { name: "X".into(), span, local: false, is_implied: true }; signature.arity];
    let body = [Condition::of(Literal { arguments, ..signature.open_literal() }, true)];
    Rule::new(Head::Single(Literal::new(SHOWN_TERM, [term])), body.into(), variables.into(), span)
}

pub(super) fn everything() -> Options {
    Options { filter: Filter { show: ShowDirectives::Deferred, ..Filter::default() }, ..Options::default() }
}

impl<'a> Side<'a> {
    pub fn shows_terms(program: &Program, filter: &Filter) -> bool {
        filter.signatures(program).iter().any(|it| it.name == SHOWN_TERM)
    }

    pub fn new(
        solver: &'a mut Solver,
        written: &'a Program,
        filter: &Filter,
        as_terms: bool,
        budget: &Budget,
    ) -> Result<Side<'a>, SolveError> {
        let mut shown = filter.signatures(written);
        let in_terms = as_terms.then(|| {
            let predicates = std::mem::replace(
                &mut shown,
                [Signature { name: SHOWN_TERM.into(), arity: 1, negative: false }].into(),
            );
            written.extended(
                SHOWN_TERM,
                Layer::unwritten(predicates.iter().filter(|it| it.name != SHOWN_TERM).map(as_term)),
            )
        });
        let program = in_terms.as_ref().unwrap_or(written);
        let first = solver.first(program, &everything(), budget)?;
        let cost = first.as_ref().and_then(|it| it.cost.clone());
        let bounds = first.map(|it| solver.bounds_from(it, program, &everything(), budget)).transpose()?;
        Ok(Side {
            solver,
            written,
            in_terms,
            shown,
            has_answer_set: bounds.is_some(),
            bounds: bounds.unwrap_or_default(),
            cost,
        })
    }

    pub fn program(&self) -> &Program {
        self.in_terms.as_ref().unwrap_or(self.written)
    }

    pub fn with<T>(&mut self, work: impl FnOnce(&mut Solver, &Program) -> T) -> T {
        work(self.solver, self.in_terms.as_ref().unwrap_or(self.written))
    }

    pub fn visible(&self, set: &AnswerSet) -> AnswerSet {
        set.relations().iter().filter(|(it, _)| self.shown.contains(it)).cloned().collect()
    }
}
