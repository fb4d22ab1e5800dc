//! A query that is answered beside a program, without being required of its answer sets.

use dlpi_model::{Layer, Literal, Name, Program, Rule, Term};
use dlpi_solver::{Asking, Filter};
use itertools::Itertools;

use crate::narration::narrator::REQUEST;

/// No user can write it.
const ANSWER: &str = "?answer";

#[derive(Default)]
pub struct Inquiry {
    pub variables: Vec<Name>,
    probes: Vec<Rule>,
}

impl Inquiry {
    /// It holds where one of the queries does, and is over the variables that all of them have.
    pub fn new<'a>(queries: impl IntoIterator<Item = &'a Rule>) -> Inquiry {
        let queries = queries.into_iter().collect_vec();
        let place = |query: &Rule, name: &Name| {
            query.named_variables().find(|(_, it)| it.name == *name).map(|(at, _)| Term::Variable(at as u32))
        };
        let names = queries.iter().take(1).flat_map(|it| it.named_variables()).map(|(_, it)| it.name.clone());
        let variables = names.filter(|name| queries.iter().all(|it| place(it, name).is_some())).collect_vec();
        let head = |query: &Rule| {
            Literal::new(
                Name::new_static(ANSWER),
                variables.iter().filter_map(|name| place(query, name)).collect_vec(),
            )
        };
        Inquiry { probes: queries.iter().map(|it| it.probe(head(it), [])).collect(), variables }
    }

    /// It lets only the answers through.
    pub fn filter() -> Filter {
        Filter { positive: vec![ANSWER.to_owned()], ..Filter::default() }
    }

    pub fn asking(&self) -> Asking {
        Asking::of_probes(&self.probes)
    }

    /// The program with one more object, which has the facts and derives the answers.
    pub fn put_to(self, program: &Program, facts: &[Literal]) -> Program {
        program
            .with_child(REQUEST, Layer::unwritten(facts.iter().cloned().map(Rule::fact).chain(self.probes)))
    }
}
