//! What the rules of a program conclude, and what they might have, for a form to show beside its input.

use dlpi_model::{AnswerSet, Layer, Literal, Program, Rule, Signature, TRIED_INPUT, Term};
use dlpi_solver::{Budget, Filter, Options, ShowDirectives, SolveError, Solver};
use itertools::Itertools;
use rustc_hash::FxHashSet;

/// Of one predicate.
const MOST_LITERALS: usize = 50;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Frequency {
    Always,
    Sometimes,
    Never,
}

impl Frequency {
    /// That of the expectation which states it.
    pub fn word(self) -> &'static str {
        match self {
            Frequency::Always => "always",
            Frequency::Sometimes => "sometimes",
            Frequency::Never => "never",
        }
    }
}

#[derive(Debug)]
pub struct Conclusion {
    /// One that never holds has `_` for each argument.
    pub literal: Literal,
    pub frequency: Frequency,
    /// What it would take to turn it round, as a what-if asks for it.
    pub reversal: String,
}

#[derive(Debug)]
pub struct Conclusions {
    /// Those that no rule reads come first, since the policy is there for them.
    pub all: Vec<Conclusion>,
    pub omitted: usize,
}

/// The program with facts as a scenario would give them.
pub fn with_case(program: &Program, facts: Vec<Literal>) -> Program {
    program.without_queries().with_child(TRIED_INPUT, Layer::unwritten(facts.into_iter().map(Rule::fact)))
}

/// The predicates that `#show` leaves in sight, other than the inputs and the tables of facts.
fn concluded(program: &Program) -> Vec<Signature> {
    let shown = Filter { show: ShowDirectives::Obeyed, ..Filter::default() }.signatures(program);
    let rules = || program.untabled().map(|it| &**it.rule).filter(|it| !it.is_show());
    let read: FxHashSet<_> = rules()
        .filter(|it| !it.heads().is_empty())
        .flat_map(Rule::body_literals)
        .map(|it| &it.name)
        .collect();
    let derived: FxHashSet<_> =
        rules().filter(|it| !it.is_fact()).flat_map(Rule::heads).map(|it| &it.name).collect();
    let is_input = |signature: &Signature| program.declarations().any(|it| it.signature() == *signature);
    let all = shown.into_iter().filter(|it| !is_input(it) && !it.name.starts_with('#'));
    let all = all.filter(|it| derived.contains(&it.name) || !read.contains(&it.name));
    all.sorted_by_key(|it| (read.contains(&it.name), it.name.clone(), it.arity, it.negative)).collect()
}

/// Nothing if there is no answer set.
pub fn conclusions(
    solver: &mut Solver,
    program: &Program,
    budget: &Budget,
) -> Result<Option<Conclusions>, SolveError> {
    let Some([certain, possible]) = solver.bounds(program, &Options::default(), budget)? else {
        return Ok(None);
    };
    let (signatures, mut found) = (concluded(program), Conclusions { all: Vec::new(), omitted: 0 });
    let size = |set: &AnswerSet, signature: &Signature| set.relation(signature).map_or(0, |it| it.len());
    for signature in &signatures {
        let has_opposite = signatures.contains(&signature.complement());
        let rows = possible.relation(signature).into_iter().flat_map(|it| it.sorted()).take(MOST_LITERALS);
        found.all.extend(rows.map(|row| {
            let (literal, is_certain) =
                (signature.open_literal().with_values(row), certain.contains(signature, row));
            let reversal = match is_certain {
                true if signature.negative && has_opposite => literal.complement().to_string(),
                true => format!("not {literal}"),
                false => literal.to_string(),
            };
            Conclusion {
                literal,
                frequency: if is_certain { Frequency::Always } else { Frequency::Sometimes },
                reversal,
            }
        }));
        found.omitted += size(&possible, signature).saturating_sub(MOST_LITERALS);
        // One line says enough of a predicate and its opposite.
        let is_told = has_opposite && (signature.negative || size(&possible, &signature.complement()) > 0);
        if size(&possible, signature) == 0 && !is_told {
            let literal = Literal {
                arguments: vec![Term::Anything; signature.arity].into(),
                ..signature.open_literal()
            };
            found.all.push(Conclusion {
                reversal: literal.to_string(),
                literal,
                frequency: Frequency::Never,
            });
        }
    }
    Ok(Some(found))
}
