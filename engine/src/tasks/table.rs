//! What a table is about, and its rows.

use std::collections::BTreeSet;

use dlpi_analysis::argument_names;
use dlpi_analysis::wording::cut_list;
use dlpi_model::{AnswerSet, Name, ObjectId, Program, Relation, SHOWN_TERM, Table, Value};
use dlpi_solver::{Budget, Ending, Options, Reasoning, SolveError, Solver};
use itertools::{Either, Itertools};

use super::ask::Inquiry;
use crate::load::evaluable::Evaluable;

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Subject {
    Predicate(Name, usize),
    /// With its variables.
    Query(Vec<Name>),
}

/// The rows of one answer set, or the consequences.
pub(crate) enum Block {
    Literals(AnswerSet),
    Answers(Relation, bool),
}

impl Block {
    /// Each with whether it is true or false.
    pub fn rows(&self) -> impl Iterator<Item = (&[Value], bool)> {
        match self {
            Block::Literals(set) => {
                Either::Left(set.literals().map(|it| (it.arguments, !it.signature.negative)))
            }
            Block::Answers(rows, holds) => Either::Right(rows.sorted().map(move |row| (row, *holds))),
        }
    }

    pub fn has_false_row(&self) -> bool {
        match self {
            Block::Literals(set) => set.relations().iter().any(|(it, _)| it.negative),
            Block::Answers(_, holds) => !holds,
        }
    }

    pub fn size_in_bytes(&self) -> usize {
        match self {
            Block::Literals(set) => set.size_in_bytes(),
            Block::Answers(rows, _) => rows.size_in_bytes(),
        }
    }
}

pub struct CsvQuestion {
    subject: Subject,
    pub(crate) options: Options,
    reasoning: Option<Reasoning>,
}

fn subjects(
    program: &Program,
    options: &Options,
    reasoning: Option<Reasoning>,
) -> Result<Vec<Subject>, String> {
    let is_filtered = !options.filter.both_signs.is_empty() || !options.filter.positive.is_empty();
    if program.queries().next().is_none() || (is_filtered && reasoning.is_none()) {
        return Ok(options
            .filter
            .signatures(program)
            .into_iter()
            .map(|it| Subject::Predicate(it.name, it.arity))
            .collect());
    }
    match program.queries().exactly_one() {
        Ok(query) => Ok(vec![Subject::Query(Inquiry::new([&**query.rule]).variables)]),
        Err(_) => Err("`--format csv` prints one query, but there are several".to_owned()),
    }
}

impl CsvQuestion {
    pub fn new(
        evaluable: Evaluable,
        objects: &[ObjectId],
        options: &Options,
        reasoning: Option<Reasoning>,
    ) -> Result<CsvQuestion, String> {
        let mut all = BTreeSet::new();
        for object in objects {
            all.extend(subjects(&evaluable.program(*object), options, reasoning)?);
        }
        if all.is_empty() {
            let named = options.filter.both_signs.iter().chain(&options.filter.positive);
            all.extend(named.flat_map(|name| {
                evaluable.kb.namesakes(name).iter().map(move |it| Subject::Predicate(name.into(), it.arity))
            }));
        }
        let names = all.iter().map(|it| match it {
            Subject::Predicate(name, _) if name == SHOWN_TERM => "the terms of `#show`".to_owned(),
            Subject::Predicate(name, arity) => format!("`{name}/{arity}`"),
            Subject::Query(variables) => format!("a query for `{}`", variables.join(",")),
        });
        let found = if all.is_empty() { "nothing".to_owned() } else { cut_list(names, all.len(), 5) };
        match all.into_iter().exactly_one() {
            Ok(subject) if subject != Subject::Predicate(SHOWN_TERM.into(), 1) => {
                Ok(CsvQuestion { subject, options: options.clone(), reasoning })
            }
            _ => Err(format!(
                "`--format csv` prints one predicate or one query, but would have to print {found}; choose with `--filter NAME`, or write a query"
            )),
        }
    }

    /// Passes on at most `most` blocks, or with 0 all.
    pub(crate) fn solve(
        &self,
        solver: &mut Solver,
        program: &Program,
        most: usize,
        budget: &Budget,
        mut receive: impl FnMut(Block),
    ) -> Result<Ending, SolveError> {
        let options = Options { most, ..self.options.clone() };
        match (self.reasoning, &self.subject) {
            (Some(reasoning), _) => solver.consequences(program, reasoning, &options, budget).map(|found| {
                let ending = found.ending();
                found.literals.into_iter().for_each(|it| receive(Block::Literals(it)));
                for answer in found.queries.into_iter().filter(|_| found.has_answer_set) {
                    let (arity, mut rows) = (answer.variables.len(), Table::new(answer.variables.len()));
                    for row in
                        answer.substitutions.iter().map(Vec::as_slice).chain((arity == 0).then_some(&[][..]))
                    {
                        rows.push(&row.iter().map(|it| **it).collect_vec());
                    }
                    receive(Block::Answers(rows.into(), answer.holds || arity > 0));
                }
                ending
            }),
            (None, Subject::Predicate(..)) => {
                solver.enumerate(program, &options, budget, |set, _| receive(Block::Literals(set)))
            }
            (None, Subject::Query(_)) => {
                let inquiry = Inquiry::new(program.queries().map(|it| &**it.rule));
                let options = Options { filter: Inquiry::filter(), ..options };
                solver.enumerate(&inquiry.put_to(program, &[]), &options, budget, |set, _| {
                    receive(Block::Literals(set))
                })
            }
        }
    }

    /// Whether any answer set has a row that is false, without going through them all.
    pub(crate) fn can_be_false(&self, solver: &mut Solver, program: &Program, budget: &Budget) -> bool {
        let is_possible = matches!(self.subject, Subject::Predicate(..))
            && self.options.filter.signatures(program).iter().any(|it| it.negative);
        let has_one = |bounds: Option<[AnswerSet; 2]>| {
            bounds.is_some_and(|[_, possible]| Block::Literals(possible).has_false_row())
        };
        is_possible && solver.bounds(program, &self.options, budget).map_or(true, has_one)
    }

    pub(crate) fn argument_columns(&self, evaluable: Evaluable) -> Vec<String> {
        match &self.subject {
            Subject::Query(variables) => variables.iter().map(ToString::to_string).collect(),
            Subject::Predicate(name, arity) => {
                let heads = evaluable.kb.predicate(name, *arity).into_iter().flat_map(|it| it.all_heads());
                let names = argument_names(&heads.filter(|it| !it.literal().is_ground()).collect_vec());
                (0..*arity)
                    .map(|at| {
                        names
                            .get(at)
                            .cloned()
                            .flatten()
                            .map_or_else(|| format!("arg{}", at + 1), |it| it.to_string())
                    })
                    .collect()
            }
        }
    }
}
