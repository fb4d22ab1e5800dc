//! Writes small programs from templates. Most are safe, and all have a finite grounding.

use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};

#[derive(Clone, Copy, PartialEq)]
pub enum Construct {
    Arithmetic,
    Intervals,
    Pools,
    /// Kept apart from the rest: beside a conditional literal that rests on it, clingo drops such a rule.
    PooledDisjunctions,
    OddTerms,
    Chains,
    Equations,
    Choices,
    HeadAggregates,
    ConditionalHeads,
    Conditionals,
    Cardinalities,
    Aggregates,
    Negations,
    Optimisation,
    Show,
    Constants,
    Bits,
    Externals,
    Edges,
    Hints,
    Spellings,
    Everything,
}

use Construct::*;

/// A word in `«»` stands for one of its productions. Those of a construct are used where it is dwelt on.
///
/// What clingo gets wrong is left to the corpus: in a head, a negative weight in `#sum+`, and a local variable
/// in an interval or in one alternative of a pool; under `not`, a chain with an operation that never has a value.
///
/// `X` and `Y` get their values from `d`, and `L` is local. Only `out` has new values, and no body reads it.
const GRAMMAR: &[(&str, Option<Construct>, &[&str])] = &[
    (
        "rule",
        None,
        &[
            "«head» :- «binder».",
            "«head» :- «binder», «body».",
            "«head» :- «body», «binder».",
            "«head» :- «binder», «body»; «body».",
            "out(«term») :- «binder», «body».",
            "out(«term»,«term») :- «binder».",
        ],
    ),
    ("binder", None, &["d(X), d(Y)", "d(X), Y = X", "p(X), d(Y), d(X)"]),
    ("head", None, &["«atom»", "«atom»", "«atom» ; «atom»", "«atom» | «atom»"]),
    ("atom", None, &["a", "b", "p(«simple»)", "p(«simple»)", "q(«simple»)", "-q(«simple»)"]),
    ("simple", None, &["X", "X", "Y", "«number»"]),
    ("number", None, &["0", "1", "2", "-1"]),
    ("term", None, &["«simple»"]),
    ("literal", None, &["a", "b", "p(«term»)", "q(«term»)", "d(«term»)", "-q(«term»)"]),
    (
        "test",
        None,
        &["«literal»", "not «literal»", "«term» «relation» «term»", "not «term» «relation» «term»"],
    ),
    ("body", None, &["«test»"]),
    ("relation", None, &["=", "!=", "<", "<=", ">", ">="]),
    (
        "local",
        None,
        &["p(L)", "q(L)", "d(L)", "d(L), «test»", "d(L), not p(L)", "d(L), L «relation» X", "L = 0..1"],
    ),
    (
        "offered",
        None,
        &[
            "«atom»",
            "p(L) : d(L), L != X",
            "q(L) : d(L)",
            "q(L) : d(L), p(L)",
            "«atom» : «test»",
            "out(L+1) : «local»",
            "out(«term»)",
        ],
    ),
    ("left", None, &["", "«bound» ", "«bound» «relation» "]),
    ("right", None, &["", " «bound»", " «relation» «bound»", " «relation» «bound»"]),
    ("bound", None, &["1", "1", "2", "«term»"]),
    ("function", None, &["#count", "#sum", "#sum+", "#min", "#max"]),
    ("head function", None, &["#count", "#sum", "#min", "#max"]),
    ("operator", None, &["+", "-", "*", "/", "\\"]),
    (
        "term",
        Some(Arithmetic),
        &[
            "«simple»«operator»«term»",
            "(«term»)«operator»«simple»",
            "-«simple»",
            "|«term»|",
            "«simple»**«simple»",
            "-X**2",
            "2**Y**2",
        ],
    ),
    ("datum", None, &["«number»"]),
    ("datum", Some(Arithmetic), &["c", "-3", "7"]),
    ("term", Some(Intervals), &["«simple»..«simple»", "(0..«simple»)+1", "1..X+1"]),
    ("rule", Some(Intervals), &["p(«number»..2).", "q(0..X) ; a :- d(X).", "out(Z) :- «binder», Z = X..Y."]),
    ("term", Some(Pools), &["(«term»;«term»)", "f(«simple»;«simple»,«simple»)"]),
    ("literal", Some(Pools), &["p(«term»;«term»)", "q(«simple»;«simple»,1;)"]),
    ("head", Some(Pools), &["p(«simple»;«simple»)", "out(«simple»;«simple») | out(«term»)"]),
    ("offered", Some(Pools), &["p(«simple»;«simple»)", "q(«simple»;L) : d(L)"]),
    ("atom", Some(PooledDisjunctions), &["p(«simple»;«simple»)"]),
    (
        "term",
        Some(OddTerms),
        &["(«term»,«term»)", "(«simple»,)", "«odd»", "-«simple»", "f(«simple»)", "-f(«simple»)", "-(X,1)"],
    ),
    ("datum", Some(OddTerms), &["«odd»", "«odd»"]),
    (
        "odd",
        None,
        &[
            "#inf",
            "#sup",
            "()",
            "c",
            "-c",
            "c'",
            "_c",
            "\"a\\\"b\"",
            "\"\\\\\\n\"",
            "(1,2)",
            "(1,)",
            "f(1)",
            "-f(1)",
            "f()",
        ],
    ),
    (
        "rule",
        Some(OddTerms),
        &["out(X') :- d((X',_)).", "out(Z) :- d(-Z).", "out(Z) :- d(-f(Z)). %* a %* b *% *% a."],
    ),
    (
        "test",
        Some(Chains),
        &["«term» «relation» «term» «relation» «term»", "not «link» < «link» «relation» «link»"],
    ),
    ("link", None, &["«simple»", "«simple»", "(«simple»;«simple»)", "«simple»..2", "X+1", "X/Y"]),
    (
        "rule",
        Some(Chains),
        &[
            "out(Z) :- «number» <= Z < 3, «binder», «body».",
            "out(Z,W) :- -1 < Z < W <= 2.",
            "{ out(Z) : 0 < 2*Z < 5 }.",
            "out(Z) :- d(X), 0 < Z < X.",
        ],
    ),
    (
        "rule",
        Some(Equations),
        &[
            "out(Z) :- d(«linear»).",
            "out(Z) :- «binder», «linear» = «term».",
            "out(Z) :- «binder», X+Y = «linear», «body».",
            "out(Z,W) :- Z+W = 3, Z >= «number», 0 <= W.",
            "out(Z) :- «binder», f(«linear»,1) = f(X,Y).",
        ],
    ),
    (
        "linear",
        None,
        &["Z+«number»", "«number»*Z", "2*(Z-1)", "1-Z", "-Z", "Z*Z", "Z/2", "(1+1)*Z+1", "-(Z+1)"],
    ),
    (
        "head",
        Some(Choices),
        &[
            "«left»{ «offered» }«right»",
            "«left»{ «offered»; «offered» }«right»",
            "{ p(0..1); not a }«right»",
            "{ }«right»",
        ],
    ),
    (
        "head",
        Some(HeadAggregates),
        &[
            "«left»«head function»{ «term»,1 : «atom»; L : q(L) : d(L) }«right»",
            "«head function»{ L,«simple» : p(L) : d(L), «test» }«right»",
            "«left»#sum+{ L : out(L) : L = 0..2 }«right»",
        ],
    ),
    (
        "head",
        Some(ConditionalHeads),
        &[
            // No condition here may rest on its own head, since clingo errs on that.
            "«atom» ; q(L) : d(L), L «relation» X",
            "out(0) ; out(L) : «local»",
            "p(L) : d(L), L != X",
            "out(L,(0;X)) : «local»",
            "out(L,0..1) : «local» ; out(X)",
            "out(L+1) : «local»",
        ],
    ),
    (
        "body",
        Some(Conditionals),
        &[
            "«test» : «test»; #true",
            "p(L) : «local»; #true",
            "not q(L+1) : «local»; #true",
            "L «relation» «term» : «local»; #true",
            "q(L;X) : «local»; #true",
            "p(L) : «test»; #true",
        ],
    ),
    (
        "body",
        Some(Cardinalities),
        &[
            "«left»{ «literal»; not «literal» }«right»",
            "not «left»{ p(L) : «local»; «literal» }«right»",
            "«left»{ q(_); «term» < «term» }«right»",
            "«left»{ «counted»; «literal» }«right»",
        ],
    ),
    ("rule", Some(Cardinalities), &["out(N) :- «binder», N = { «counted»; «counted» }."]),
    (
        "counted",
        None,
        &[
            "«link» «relation» «link»",
            "not «link» < «link» «relation» «link»",
            "L/2 «relation» «link» : «local»",
            "not 0 < L*L < «link» : «local»",
            "«link» < 2 : «local»",
            "L = 0..X",
            "0 < 1 : p(«simple»;«simple»)",
            "0 < 1 : not «link» < «link» < «link»",
            "#true : «local»",
        ],
    ),
    (
        "body",
        Some(Aggregates),
        &["«left»«aggregate»«right»", "not «left»«aggregate»«right»", "not not «aggregate»«right»"],
    ),
    (
        "aggregate",
        None,
        &[
            "«function»{ L : «local» }",
            "«function»{ L,1 : «local»; «term» : «test» }",
            "«function»{ -1 : «literal»; 1,a : «literal»; 2 }",
            "«function»{ : «test»; L*2 : «local» }",
        ],
    ),
    (
        "rule",
        Some(Aggregates),
        &["out(N) :- «binder», N = «aggregate».", "out(N) :- «binder», «aggregate» = N+1."],
    ),
    (
        "test",
        Some(Negations),
        &[
            "not not «literal»",
            "not p(_)",
            "not e(_,«simple»)",
            "not e(f(_),_)",
            "#true",
            "#false",
            "not #false",
        ],
    ),
    (
        "head",
        Some(Negations),
        &["not «atom»", "«atom» ; not not «atom»", "#false", "«atom» ; X < Y", "#true"],
    ),
    (
        "rule",
        Some(Optimisation),
        &[
            ":~ «binder», «test». [«term»@«number»,X]",
            ":~ «binder», «literal». [«term»]",
            "#minimize{ L@1,c : «plain»; 1,c : a }.",
            "#maximize{ L,L : «plain»; 2@-1 : not b }.",
        ],
    ),
    ("plain", None, &["p(L)", "q(L)", "d(L), not p(L)"]),
    (
        "rule",
        Some(Show),
        &[
            "#show p/1.",
            "#show -q/1.",
            "#show.",
            "#show «term» : «binder», «test».",
            "#show f(L) : «plain».",
            "#show (L,\"s\") : «plain».",
            "#show a.",
            "#show -q(L) : «plain».",
            "#defined r/1.",
        ],
    ),
    ("number", Some(Constants), &["k", "m"]),
    ("rule", Some(Constants), &["out(Z) :- d(k*Z+m).", "out(Z) :- -k <= Z <= m.", "out(f(m),-k,m(k))."]),
    (
        "term",
        Some(Bits),
        &["«simple»«bit»«term»", "~«simple»", "~«simple»«bit»«simple»«operator»«simple»", "-~X", "«based»"],
    ),
    ("bit", None, &["&", "?", "^"]),
    ("based", None, &["0x1F", "0x0", "0o17", "0b101", "0xaB&0b110"]),
    ("datum", Some(Bits), &["c", "-3", "0x6"]),
    // Only `on` and `open` are ever true from outside, so that grounding settles where.
    (
        "rule",
        Some(Externals),
        &[
            "#external «atom» : «binder», «test».",
            "#external off(X;2) : d(X). [false]",
            "#external on(X) : d(X), X «relation» «number». [true]",
            "#external open(0..1). [free]",
            "#external -open(X) : d(X), not e(_,X). [free]",
        ],
    ),
    ("literal", Some(Externals), &["off(«term»)", "on(«term»)", "open(«term»)"]),
    (
        "rule",
        Some(Edges),
        &[
            "#edge («term»,«term») : «binder», «test».",
            "#edge (0,1;1,0) : «ground».",
            "#edge («number»,«number») : «ground».",
            "#edge (f(X),Y) : d(X), p(Y).",
        ],
    ),
    ("ground", None, &["a", "not b", "p(0)", "p(1)", "not q(1)"]),
    (
        "rule",
        Some(Hints),
        &[
            "#heuristic «atom» : «binder», «test». [«simple»@1,true]",
            "#heuristic a. [1,sign]",
            "#heuristic p(X). [X,level]",
            "#project p/1.",
            "#project q(X) : d(X), «ground».",
            "#program base.",
        ],
    ),
    ("head", Some(Spellings), &["«atom», «atom»", "a, b ; «atom»"]),
    ("rule", Some(Spellings), &[":~ . [«number»@«number»]", ":~ «ground». [1@1]"]),
];

pub struct Writer {
    random: SmallRng,
    construct: Construct,
}

impl Writer {
    pub fn new(construct: Construct, seed: u64) -> Writer {
        Writer { random: SmallRng::seed_from_u64(seed), construct }
    }

    pub fn program(&mut self) -> String {
        let guess = *["", "{ p(0..1) }. ", "{ a; q(1) }. "].choose(&mut self.random).unwrap();
        let rules = "«rule»\n".repeat(self.random.random_range(1..5));
        self.expand(
            &format!("#const m = k+1. #const k = 1. d(«datum»;«datum»;1). e(f(1),0). {guess}\n{rules}"),
            0,
        )
    }

    fn expand(&mut self, template: &str, depth: usize) -> String {
        let Some((before, rest)) = template.split_once('«') else { return template.to_owned() };
        let (word, after) = rest.split_once('»').unwrap();
        let chance = if depth > 5 {
            0.0
        } else if self.construct == Everything {
            0.12
        } else {
            0.55
        };
        let own = GRAMMAR.iter().filter(|it| it.0 == word);
        let mut special = own.clone().filter(|it| {
            it.1.is_some_and(|it| {
                it == self.construct || (self.construct == Everything && it != PooledDisjunctions)
            })
        });
        let row = special
            .find(|_| self.random.random_bool(chance))
            .or_else(|| own.clone().find(|it| it.1.is_none()))
            .unwrap();
        let production = row.2.choose(&mut self.random).unwrap();
        format!("{before}{}{}", self.expand(production, depth + 1), self.expand(after, depth))
    }
}
