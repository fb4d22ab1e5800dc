//! Recursion that derives its rows many times over, and so is joined a set at a time, against clingo.

use dlpi_solver::{Options, Solver};
use itertools::Itertools;
use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};

use crate::definitions::case::{budget, by_clingo_alone, load, names, seeds, solver};

/// `$` stands for a node.
const RULES: &[&str] = &[
    "p(X,Z) :- p(X,Y), p(Y,Z).",
    "p(X,Z) :- p(X,Y), p(Y,Z), X != Z, not b(Y).",
    "p(X,Z) :- p(X,Y), p(Y,Z), Z < Y.",
    "p(X,Z) :- p(X,Y), p(Y,Z), p(Z,Y).",
    "p(X,Z) :- p(X,Y), p(Y,Z), p(Z,_), not f(Y,_).",
    "p(X,W) :- f(X,Y), p(Y,Z), p(Z,W).",
    "p(Z,W) :- f(X,Y), p(X,Z), p(Y,W).",
    "p(X,Y) :- p(A,X), p(A,B), f(B,Y).",
    "p(X,Z) :- p(X,Y), many(Y,Z).",
    "p(X,Z) :- p(X,Y), many(Y,W), Z = W, not b(Z).",
    "q(X,g(Z,W)) :- p(X,Y), p(Y,Z), f(Z,W). p(W,X) :- q(X,g($,W)).",
    "r(X,Z,W) :- p(X,Y), p(Y,Z), f(Z,W). p(X,W) :- r(X,Z,W), b(Z).",
    "q(Y,X) :- p(X,Y). p(X,Z) :- q(Y,X), q(Z,Y).",
];
const CHANGES: &[&str] =
    &["-p(X,$) :- n(X).", "-e($,Y) :- n(Y).", "e($,$). f($,$).", "b($).", "-many($,Y) :- n(Y)."];

/// The children are computed from the result of their parent.
fn program(seed: u64) -> String {
    let rng = &mut SmallRng::seed_from_u64(seed);
    let (nodes, count) = (rng.random_range(40..90), rng.random_range(1..4));
    let mut text = format!(
        "#dialect asp. o {{ n(0..{nodes}). many(X,Y) :- n(X), n(Y), (X + Y) \\ 7 = 0. b($). {} {} p(X,Y) :- e(X,Y). {} }}",
        "e($,$). ".repeat(nodes * 3 / 2),
        "f($,$). ".repeat(nodes / 4),
        RULES.choose_multiple(rng, count).join("\n")
    );
    for header in ["c : o", "d : c"] {
        text += &format!("\n{header} {{ {} }}", CHANGES.choose_multiple(rng, 2).join(" "));
    }
    text.chars()
        .map(|it| if it == '$' { rng.random_range(0..nodes).to_string() } else { it.to_string() })
        .collect()
}

#[test]
fn sets_give_the_rows_that_single_steps_give() {
    let (mut solvers, mut large) = ([solver(), by_clingo_alone()], 0);
    for text in seeds(30).map(program) {
        let (sources, kb) = load(&text);
        for object in kb.hierarchy.solvable() {
            let program = dlpi_analysis::Checked::again(&sources, &kb).program(object);
            let solve = |solver: &mut Solver| {
                let found = solver.gather(&program, &Options::default(), &budget()).unwrap();
                found.sets.iter().map(names).collect_vec()
            };
            let [own, wanted] = solvers.each_mut().map(solve);
            assert!(own == wanted, "{:?} of\n{text}", program.name());
            large += own.iter().filter(|set| set.len() > 2_000).count();
        }
    }
    assert!(large > 20, "{large}");
}
