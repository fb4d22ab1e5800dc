//! What only evaluation shows of the rows of an input: that an `#impossible` rules them out.

use dlpi_model::{Head, Layer, Literal, Member, Program, Quantifier, Term};
use itertools::Itertools;

use super::flow::{Flow, predicate};
use crate::limits::budget::Budget;
use crate::limits::error::{Rejection, SolveError};
use crate::question::{Answer, Evaluator, Filter, Options, Question, Reasoning};

const PROBES: &str = "#admission";

/// Over all the variables of an `#impossible` that tell its instances apart.
fn probe_head(member: Member) -> Literal {
    let (variables, uses) = (&member.rule.variables, member.rule.occurrences());
    let global = (0..variables.len()).filter(|it| !variables[*it].local && uses[*it] > 0);
    Literal::new(format!("#ruled{}", member.index), global.map(|it| Term::Variable(it as u32)).collect_vec())
}

fn rejection(program: &Program, member: Member, row: &Literal) -> SolveError {
    let mut values = vec![None; member.rule.variables.len()];
    Term::bind_all(&probe_head(member).arguments, &row.values(&[]).unwrap_or_default(), &mut values);
    let read = member.rule.body.iter().filter_map(|it| it.positive_literal());
    let rows = read.filter(|it| program.declarations().any(|input| input.is_of(it)));
    let rows = rows.filter_map(|it| Some(it.with_values(&it.values(&values)?))).unique().collect_vec();
    let cause = match &rows[..] {
        [] => "this input is ruled out".to_owned(),
        all => format!("the input `{}` is ruled out", all.iter().join(", ")),
    };
    SolveError::BadInput(Box::new(Rejection { cause, rule: member.index, rows }))
}

/// A scenario or a request must also have a row for each `one`.
pub(crate) fn admit(
    evaluator: &mut dyn Evaluator,
    program: &Program,
    budget: &Budget,
) -> Result<(), SolveError> {
    let is_whole = program.is_case() && program.quantifier(Quantifier::AllInputs).is_none();
    if let Some((member, input)) = program.lacking_inputs().next().filter(|_| is_whole) {
        let cause = format!("there is no row for `{}`, and one is required", input.name);
        return Err(SolveError::BadInput(Box::new(Rejection {
            cause,
            rule: member.index,
            rows: Vec::new(),
        })));
    }
    // An object's rows are only what is stored so far, so what they lack may still come with a request.
    let awaits_rows = |member: &Member| {
        let open = member.rule.body.iter().filter(|it| it.positive_literal().is_none());
        let mut read = open.flat_map(|it| it.leaves()).filter_map(|it| it.literal());
        let has_rows = |input| program.layers().any(|it| it.has_row_of(input));
        !program.is_case()
            && read.any(|it| program.declarations().any(|input| input.is_of(it) && !has_rows(input)))
    };
    let rulings = program
        .about_inputs()
        .filter(|it| it.rule.head == Head::Impossible && !awaits_rows(it))
        .collect_vec();
    if rulings.is_empty() {
        return Ok(());
    }
    let (inputs, flow) = (program.declarations().collect_vec(), Flow::new(program));
    let is_input =
        |literal: &Literal| inputs.iter().any(|it| (&it.name, it.columns.len()) == predicate(literal));
    let (given, other): (Vec<_>, Vec<_>) =
        rulings.iter().flat_map(|it| it.rule.body_literals()).partition(|it| is_input(it));
    let mut read = flow.leading_to(other.iter().map(|it| predicate(it)));
    read.extend(given.iter().chain(&other).map(|it| predicate(it)));
    // The rows count as they are given, whatever overrides them.
    let is_read = |it: Member| {
        it.rule.heads().iter().any(|it| read.contains(&predicate(it)) && !(it.negative && is_input(it)))
    };
    let mut basis = program.restricted(is_read);
    basis.functional = program
        .functional
        .declared()
        .filter(|it| !is_input(&it.open_literal()))
        .map(|it| (it.name, it.arity))
        .collect();
    let probes = rulings.iter().map(|it| (it.id, it.rule.probe(probe_head(*it), []).into()));
    let probed = basis.extended(PROBES, probes.collect::<Layer>());
    let filter = Filter {
        positive: rulings.iter().map(|it| probe_head(*it).name.into()).collect(),
        ..Filter::default()
    };
    let (options, mut found) = (Options { filter, ..Options::default() }, None);
    evaluator
        .answer(&probed, Question::Bounds(Reasoning::Cautious), &options, budget, &mut |it| {
            found = Answer::into_set(it)
        })
        .map_err(|it| it.traced(&probed, program))?;
    let first = |member: &Member| {
        Some(rejection(program, *member, &found.as_ref()?.matching(&probe_head(*member)).next()?))
    };
    rulings.iter().find_map(first).map_or(Ok(()), Err)
}
