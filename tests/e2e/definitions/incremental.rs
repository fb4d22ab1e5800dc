//! Results that are reached from earlier ones, on knowledge bases too large for brute force.

use dlpi_analysis::{Checked, KnowledgeBase, Sources};
use dlpi_model::scope;
use dlpi_solver::{Memo, Options, SolveError, Solver};
use rand::rngs::SmallRng;
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{Rng, SeedableRng};

use super::case::{budget, by_clingo_alone, names, on, seeds};

/// Each `%` stands for a random node. Few choices among them need search.
const RULES: &[&str] = &[
    "path(X,Y) :- edge(X,Y)",
    "path(X,Z) :- path(X,Y), edge(Y,Z)",
    "path(X,Z) :- path(X,Y), path(Y,Z)",
    "path(%,%)",
    "-path(X,%) :- marked(X)",
    "-path(X,Y) :- -edge(X,Y)",
    "-edge(X,Y) :- marked(X), marked(Y)",
    "edge(X,Y) :- marked(X), #succ(X,Y), Y < 12",
    "even(%)",
    "odd(Y) :- even(X), edge(X,Y)",
    "even(Y) :- odd(X), edge(X,Y), not marked(Y)",
    "-even(X) :- marked(X)",
    "far(X,Y) :- edge(X,_), edge(_,Y), not path(X,Y)",
    "degree(X,N) :- edge(X,_), #count{Y : path(X,Y)} = N",
    "-degree(X,N) :- marked(X), #int(1,4,N)",
    "heavy(X) :- marked(X), #sum{N,Y : degree(Y,N), edge(X,Y), not odd(Y)} > %",
    "least(M) :- #min{X : far(X,%)} = M",
    "steps(%,0)",
    "steps(Y,M) :- steps(X,N), edge(X,Y), N < 4, M = N + 1",
    "pair(f(X,g(Y))) :- far(X,Y), X < Y",
    "-pair(f(X,g(Y))) :- edge(Y,X)",
    "first(X) :- pair(f(X,_)), not heavy(X)",
    "cyclic :- path(X,X)",
    ":- cyclic, marked(%), marked(%), edge(%,%)",
];
const HEADERS: [&str; 5] = ["top", "left : top", "right : top", "both : left, right", "low : both"];

fn statement(random: &mut SmallRng, object: usize) -> String {
    let pattern = match random.random_range(0..10) {
        0..3 if object > 0 => "-edge(%,%)",
        0..4 => "edge(%,%)",
        4 => ["marked(%)", "-marked(%)"][object % 2],
        _ => RULES.choose(random).unwrap(),
    };
    let parts: Vec<_> = pattern.split('%').collect();
    let text = parts[1..]
        .iter()
        .fold(parts[0].to_owned(), |text, part| format!("{text}{}{part}", random.random_range(0..12)));
    text + if random.random_bool(0.03) { "!" } else { "." }
}

#[test]
fn edits_and_children_agree_with_clingo_alone_and_start_no_process() {
    let no_worker = on(dlpi_host::native::host(Some("/no/such/file".into())));
    let (mut solvers, mut solved) = ([Solver::new(no_worker, Memo::default()), by_clingo_alone()], 0);
    let rounds = seeds(1_000).end / 100;
    for seed in 0..rounds {
        let mut random = SmallRng::seed_from_u64(seed);
        let mut objects: Vec<Vec<String>> = vec![Vec::new(); HEADERS.len()];
        objects[0] =
            (0..200).map(|_| statement(&mut random, 0)).filter(|it| !it.starts_with('-')).take(50).collect();
        for _ in 0..20 {
            for _ in 0..random.random_range(1..4) {
                let object = random.random_range(0..HEADERS.len());
                let rules = &mut objects[object];
                if !rules.is_empty() && random.random_bool(0.5) {
                    rules.remove(random.random_range(0..rules.len()));
                } else {
                    rules.push(statement(&mut random, object));
                }
            }
            let text: String = HEADERS
                .iter()
                .zip(&objects)
                .map(|(header, rules)| format!("{header} {{ {} }}\n", rules.join(" ")))
                .collect();
            let mut sources = Sources::default();
            let file = scope(|| sources.set("random".into(), text.clone()));
            let kb = KnowledgeBase::new(&sources, &[file], &Default::default());
            let mut order: Vec<_> = kb.hierarchy.solvable().collect();
            order.shuffle(&mut random);
            for object in order {
                let program = Checked::new(&sources, &kb, 1).unwrap().program(object);
                let [ours, theirs] = solvers.each_mut().map(|solver| {
                    let mut sets = Vec::new();
                    let ending = scope(|| {
                        solver.enumerate(&program, &Options::default(), &budget(), |set, _| {
                            sets.push(names(&set))
                        })
                    });
                    (ending, sets)
                });
                if matches!(ours.0, Err(SolveError::Worker(_))) {
                    continue;
                }
                assert_eq!(ours, theirs, "{:?} of\n{text}", program.name());
                solved += ours.1.len() as u64;
            }
        }
    }
    println!("{solved} answer sets without a process, in {} objects", rounds * 100);
    assert!(solved > rounds * 50, "too dull");
}
