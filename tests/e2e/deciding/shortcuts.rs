//! Evaluation on demand against plain solving, on random programs, facts and questions. `DLPI_SEEDS=n` tries n of each kind.

use std::collections::BTreeMap;
use std::ops::ControlFlow;

use dlpi_analysis::{KnowledgeBase, Sources};
use dlpi_engine::load::evaluable::Evaluable;
use dlpi_engine::narration::story::Voice;
use dlpi_engine::tasks::decide::{Decider, Query, Rulings, Undecided};
use dlpi_model::{Layer, Literal, Program, Signature, Term, scope};
use dlpi_solver::{Budget, Circumstances, Filter, Memo, Options, Reasoning, SolveError, Solver};
use itertools::Itertools;
use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};

use crate::definitions::case::{seeds, worker};
use crate::definitions::generator::generate;
use crate::definitions::shapes::SHAPES;
use crate::inputs::policies::Policy;

type Seen = BTreeMap<&'static str, usize>;

/// Makes facts and questions of the predicates and the values of a program.
struct Asker {
    rng: SmallRng,
    predicates: Vec<Signature>,
    values: Vec<Term>,
}

impl Asker {
    fn new(program: &Program, seed: u64) -> Option<Asker> {
        let literals =
            || program.rules().flat_map(|it| it.rule.heads().iter().chain(it.rule.body_literals()));
        let predicates =
            literals().map(Literal::signature).filter(|it| !it.name.starts_with('#')).unique().collect_vec();
        let written = literals().flat_map(|it| &it.arguments).filter(|it| it.is_ground()).cloned();
        let values = written.chain((1..4).map(Term::int)).unique().collect();
        (!predicates.is_empty()).then(|| Asker { rng: SmallRng::seed_from_u64(seed), predicates, values })
    }

    fn fact(&mut self) -> Literal {
        let open = self.predicates.choose(&mut self.rng).unwrap().open_literal();
        let arguments =
            open.arguments.iter().map(|_| self.values.choose(&mut self.rng).unwrap().clone()).collect();
        Literal { arguments, negative: open.negative != self.rng.random_bool(0.15), ..open }
    }

    fn pattern(&mut self) -> String {
        let Literal { negative, name, arguments, .. } = self.fact();
        let word = |it: &Term| {
            ["X", "Y", &it.display(&[]).to_string(), "_"][self.rng.random_range(0..7) / 2].to_owned()
        };
        let list = arguments.iter().map(word).join(",");
        format!(
            "{}{name}{}",
            if negative { "-" } else { "" },
            if list.is_empty() { list } else { format!("({list})") }
        )
    }

    fn query(&mut self) -> String {
        let first = self.pattern();
        match self.rng.random_range(0..8) {
            0 => format!("{first}, {}", self.pattern()),
            1 => format!("{first}, not {}", self.fact()),
            2 => format!("{first}, X > 1"),
            3 => format!("#count{{X : {first}}} = N"),
            _ => first,
        }
    }
}

fn budget() -> Budget {
    Budget::new(&worker().host, 2.0, Default::default())
}

/// Nothing where the two ways may differ: at a limit, and at an overflow, which is judged by what a grounder happens to try.
fn fair<T>(result: Result<T, SolveError>) -> Option<Result<T, String>> {
    let is_unfair = |it: &SolveError| it.is_limit() || matches!(it, SolveError::Overflow(..));
    (!result.as_ref().is_err_and(is_unfair))
        .then(|| result.map_err(|it| format!("{:?}", std::mem::discriminant(&it))))
}

fn rulings(result: Result<Rulings, Undecided>) -> Option<Result<String, String>> {
    fair(match result {
        Ok(it) => Ok(format!("{:?} {:?}", it.always, it.sometimes)),
        Err(Undecided { error, .. }) => error.map_or(Ok("no answer set".to_owned()), Err),
    })
}

/// It breaks at a limit, since made-up facts can make an object endless, and each further try would wait as long.
fn compare_requests(
    evaluable: Evaluable,
    deciders: &[Decider; 2],
    facts: &[Literal],
    asker: &mut Asker,
    seen: &mut Seen,
) -> ControlFlow<()> {
    let (text, budget) = (asker.query(), &budget());
    let circumstances = Circumstances { facts, budget, megabytes: 100 };
    // A space takes it to the parser.
    let [Ok(query), Ok(parsed)] = [&text, &format!(" {text}")].map(|it| Query::read(evaluable.kb, it)) else {
        assert!(evaluable.kb.parse_plain_query(&text).is_none(), "{text}");
        return ControlFlow::Continue(());
    };
    assert_eq!(query.variables, parsed.variables, "{text}");
    let Some(wanted) = rulings(deciders[0].ask_plainly(evaluable, &parsed, circumstances, &mut None)) else {
        *seen.entry("at a limit").or_default() += 1;
        return ControlFlow::Break(());
    };
    for (decider, query) in deciders.iter().cartesian_product([&query, &parsed]) {
        let mut solver = None;
        let found = rulings(decider.ask(evaluable, query, circumstances, &mut solver));
        assert!(
            found.as_ref().is_none_or(|it| *it == wanted),
            "{found:?}, not {wanted:?}, for {text} with {}",
            facts.iter().join(". ")
        );
        let kind = match (&wanted, solver) {
            (Ok(rows), None) if rows.starts_with("[[") => "a quick yes",
            (Ok(_), None) => "a quick no",
            (Ok(rows), _) if rows == "no answer set" => "no answer set",
            (Ok(_), _) => "plain",
            (Err(_), _) => "an error",
        };
        *seen.entry(kind).or_default() += 1;
        if kind == "plain" {
            break;
        }
    }
    ControlFlow::Continue(())
}

/// As for `--brave`, for a test and for `explain`.
fn compare_single_runs(
    evaluable: Evaluable,
    program: &Program,
    asker: &mut Asker,
    solvers: &mut [Solver; 2],
) {
    let mut compare = |what: &str, work: &dyn Fn(&mut Solver) -> Result<String, SolveError>| {
        if let Some(wanted) = fair(work(&mut solvers[0])) {
            assert_eq!(fair(work(&mut solvers[1])).unwrap_or(wanted.clone()), wanted, "{what}");
        }
    };
    let (text, literal) = (asker.query(), asker.fact());
    if let Ok(queries) = evaluable.kb.parse_query(&text) {
        let probed = program.extended(
            "#probes",
            Layer::unwritten(queries.iter().map(|it| it.probe(Literal::new("#holds", []), []))),
        );
        let options = Options {
            filter: Filter { positive: vec!["#holds".to_owned()], ..Filter::default() },
            ..Options::default()
        };
        compare(&text, &|it| Ok(it.bounds(&probed, &options, &budget())?.iter().flatten().join(" ")));
        let mut written = program.written().into_owned();
        written.parents.push(vec![dlpi_model::ObjectId::new(written.layers.len() - 1)]);
        written.asking = vec![dlpi_model::ObjectId::new(written.layers.len())];
        written
            .layers
            .push((Some("#asking".into()), Layer::unwritten(queries.iter().map(|it| (**it).clone())).into()));
        let asking = Program::new(written, program.integers, program.functional.clone());
        compare(&text, &|it| {
            Ok(format!("{:?}", it.consequences(&asking, Reasoning::Brave, &Options::default(), &budget())?))
        });
    }
    let sentences = dlpi_analysis::Sentences::new(evaluable.sources, evaluable.kb);
    compare(&literal.to_string(), &|it| {
        let found = it.explain_on_demand(program, &literal, &budget())?;
        // The facts of a request stand in no file, and each voice must do without one.
        for (told, voice) in [&found, &it.explain_object(program, 1, &budget())?]
            .into_iter()
            .cartesian_product([Voice::Outline, Voice::Plain(&sentences)])
        {
            assert!(!evaluable.narrator(program).lines(told, voice).is_empty());
        }
        let has_one_part = matches!(&found, dlpi_solver::explain::Explanation::Literal { holds, fails, .. } if holds.is_some() != fails.is_some());
        Ok(if has_one_part {
            evaluable.narrator(program).text(&found, Voice::Terminal)
        } else {
            String::new()
        })
    });
}

/// `inputs` are facts that the declarations allow. Without any, facts are made up.
fn compare_all(bases: impl Iterator<Item = (String, Vec<Vec<String>>)>, expected: &[&str]) {
    let (mut seen, impatient) = (Seen::new(), Memo::impatient());
    let mut solvers = [Memo::default(), impatient.clone()].map(|it| Solver::new(worker(), it));
    for ((text, inputs), seed) in bases.zip(0..) {
        let mut sources = Sources::default();
        let file = sources.set("random".into(), text.clone());
        let kb = scope(|| KnowledgeBase::new(&sources, &[file], &Default::default()));
        let Ok(evaluable) = Evaluable::new(&sources, &kb, file) else { continue };
        for object in kb.hierarchy.solvable() {
            let program = scope(|| evaluable.program(object));
            let Some(mut asker) =
                Asker::new(&program, seed).filter(|_| program.rules().all(|it| !it.rule.guesses()))
            else {
                continue;
            };
            let deciders =
                [Memo::default(), Memo::impatient()].map(|it| Decider::new(evaluable.program(object), &it));
            let check = std::panic::AssertUnwindSafe(|| {
                for round in 0..8 {
                    let facts = match inputs.choose(&mut asker.rng) {
                        Some(input) => input.iter().map(|it| kb.parse_literal(it).unwrap()).collect(),
                        None => (0..[1, 2, 0, 3, 1, 2, 1, 25][round]).map(|_| asker.fact()).collect_vec(),
                    };
                    if scope(|| compare_requests(evaluable, &deciders, &facts, &mut asker, &mut seen))
                        .is_break()
                    {
                        break;
                    }
                    if round < 2 {
                        let program = evaluable.with_facts(&facts).program(object);
                        scope(|| compare_single_runs(evaluable, &program, &mut asker, &mut solvers));
                    }
                }
            });
            std::panic::catch_unwind(check).unwrap_or_else(|_| panic!("{:?} of\n{text}", program.name()));
        }
    }
    seen.insert("single runs", impatient.answers_on_demand());
    println!("{seen:?}");
    assert!(expected.iter().all(|it| seen.get(it) > Some(&20)), "{seen:?}");
}

#[test]
fn every_kind_of_rule_gives_on_demand_what_it_gives_plainly() {
    let bases = SHAPES
        .iter()
        .flat_map(|shape| seeds(25).map(|seed| (generate(shape, seed).0.to_string(), Vec::new())));
    compare_all(bases, &["a quick yes", "a quick no", "no answer set", "single runs"]);
}

#[test]
fn policies_with_inputs_and_stored_rows_do_too() {
    let bases = seeds(150).map(|seed| {
        let mut policy = Policy::new(seed);
        let inputs = policy.inputs();
        let stored =
            policy.pick(&inputs).iter().filter(|_| seed % 3 > 0).map(|it| format!("{it}. ")).join("");
        (policy.text(true) + &stored, inputs)
    });
    compare_all(bases, &["a quick yes", "a quick no", "no answer set", "an error", "single runs"]);
}

/// Recursion through several predicates and objects, and many rules that differ in a value.
fn network(seed: u64) -> String {
    const RULES: &[&str] = &[
        "p(X,Y) :- e(X,Y).",
        "p(X,Z) :- p(X,Y), e(Y,Z).",
        "p(X,Z) :- e(X,Y), p(Y,Z), not b(Y).",
        "p(X,Z) :- p(X,Y), p(Y,Z).",
        "q(X,Y) :- e(A,X), q(A,B), e(B,Y). q(X,X) :- e(X,_).",
        "q(Y,X) :- p(X,Y), X != Y. p(X,Y) :- q(X,Y), a(X).",
        "-p(X,$) :- b(X).",
        "-e(X,Y) :- b(X), a(Y).",
        "#final e(X,$) :- a(X).",
        "r(X) :- a(X), not p(X,$).",
        "r(X) :- e(X,_), #count{Y : p(X,Y)} > 2.",
        "r(X) :- e(_,X), q(X,Y) : e(X,Y).",
        "-r(X) :- q(X,$), not b($)!",
        "w(X,N) :- e(X,_), N = #sum{Y : p(X,Y)}.",
        "w(X,$) :- r(X), b(X).",
        "w(X,M) :- #super w(X,N), a(X), M = N + 1.",
        "s(X,N) :- e(X,Y), not b(Y), N = 12 / (Y - $).",
        ":- p(X,X), b(X), not r(X).",
        ":- e($,X), not p($,X), a(X).",
        "t(1,X) :- a(X). t(2,X) :- b(X). t(3,X) :- r(X). t(4,X) :- e(X,$). t(5,X) :- p($,X).",
        "u(X) :- e(X,1), a($). u(X) :- e(X,2), b(X). u(X) :- e(X,3). u(X) :- e(X,4), not b($). u(X) :- e(X,5), r(X).",
        "u(X) :- a(1), e(X,$). u(X) :- a(2), b(X). u(X) :- a(3), p(X,$). u(X) :- a(4), r(X). u($) :- a(5).",
    ];
    let mut rng = SmallRng::seed_from_u64(seed);
    let mut text = format!(
        "#dialect {}. #functional w/2.\n{}",
        ["asp", "dlpi"][seed as usize % 2],
        "e($,$). ".repeat(7)
    );
    text += ["a($).", "b($).", "a($). b($).", ""].choose(&mut rng).unwrap();
    for header in ["o1", "o2 : o1", "o3 : o1", "o4 : o2, o3"] {
        text += &format!("\n{header} {{\n{}\n}}", RULES.choose_multiple(&mut rng, 3).join("\n"));
    }
    text.chars().map(|it| if it == '$' { char::from(b'0' + rng.random_range(1..7)) } else { it }).collect()
}

#[test]
fn recursion_under_exceptions_does_too() {
    compare_all(
        seeds(80).map(|seed| (network(seed), Vec::new())),
        &["a quick yes", "a quick no", "no answer set", "single runs"],
    );
}
