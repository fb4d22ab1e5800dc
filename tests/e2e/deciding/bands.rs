//! Joins through sorted rows, against clingo, which tries each pair.

use dlpi_solver::{Options, Solver};
use itertools::Itertools;
use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};

use crate::definitions::case::{budget, by_clingo_alone, load, names, seeds, solver};

/// `~` stands for a comparison, and `$` for a small number.
const FENCES: &[&str] = &[
    "U ~ T",
    "T ~ U",
    "U ~ T + $",
    "T - $ ~ U",
    "U - T ~ $",
    "T - U ~ $",
    "$ ~ U - T",
    "U + $ ~ T",
    "|U - T| ~ $",
    "$ ~ |T - U|",
    "-(U - T) ~ $",
    "U - T ~ T - U",
    "U - U ~ 0",
    "U != T",
];
const RULES: &[&str] = &[
    "p(X,Y) :- a(X,T), b(Y,U), @.",
    "p(X,U) :- a(X,T), c(X,K), d(K,U), @.",
    "p(X,N) :- a(X,T), N = #count{Y : b(Y,U), @}.",
    "p(X,N) :- a(X,T), N = #count{U : b(_,U), @}.",
    "p(X,N) :- a(X,T), c(X,K), N = #count{U : d(K,U), @}.",
    "p(X,N) :- a(X,T), N = #sum{Y : b(Y,U), @}.",
    "p(0,T) :- a(0,T). p(Y,U) :- p(_,T), b(Y,U), @.",
    "p(X,T) :- a(X,T), X < 20. p(Y,T) :- b(Y,T), p(_,U), @.",
];

fn program(seed: u64) -> String {
    let rng = &mut SmallRng::seed_from_u64(seed);
    let (kind, odd) = (
        rng.random_range(0..5),
        ["", "", "", "b(99,x).", "b(99,2147483647).", "b(99,#sup)."].choose(rng).unwrap(),
    );
    let mut value = || match (kind, rng.random_range(1..29)) {
        (0 | 1, number) => (number - 9).to_string(),
        (2, number) => format!("{}.{}", number / 2, number % 2 * 5),
        (3, day) => format!("2026-02-{day:02}"),
        (_, number) => format!("n{number}"),
    };
    let facts = (0..40)
        .map(|it| {
            format!("a({it},{}). b({it},{}). c({it},{2}). d({2},{3}).", value(), value(), it % 2, value())
        })
        .join("\n");
    let fences = (0..rng.random_range(1..3)).map(|_| FENCES.choose(rng).unwrap()).join(", ");
    let rule = RULES.choose(rng).unwrap().replace('@', &fences);
    let mut fill = |it: char| match it {
        '~' => ["<", "<=", ">", ">="].choose(rng).unwrap().to_string(),
        '$' => rng.random_range(0..6).to_string(),
        _ => it.to_string(),
    };
    let dialect = if kind == 0 || (kind == 4 && seed.is_multiple_of(2)) { "asp" } else { "dlpi" };
    format!("#dialect {dialect}. {facts} {odd}\n{}", rule.chars().map(&mut fill).join(""))
}

#[test]
fn a_band_has_the_rows_that_pass_its_comparisons_and_meets_their_faults() {
    let (mut solvers, mut counts) = ([solver(), by_clingo_alone()], [0, 0]);
    for text in seeds(150).map(program) {
        let (sources, kb) = load(&text);
        let program = dlpi_analysis::Checked::again(&sources, &kb).program(dlpi_model::ObjectId::TOP);
        let solve = |solver: &mut Solver| {
            let found = solver.gather(&program, &Options::default(), &budget());
            found.map(|it| names(&it.sets[0])).map_err(|it| assert!(it.is_arithmetic(), "{it}"))
        };
        let [own, wanted] = solvers.each_mut().map(solve);
        assert_eq!(own, wanted, "{text}");
        counts[usize::from(own.is_ok())] += 1;
    }
    assert!(counts[0] > 10 && counts[1] > 60, "{counts:?}");
}
