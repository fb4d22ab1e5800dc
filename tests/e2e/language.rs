//! The corners of the language, each with its right value.

use crate::support::{BINARY, dlpi, dlpi_in, folder_with, run};

/// The lines of output, sorted and joined by spaces.
#[track_caller]
fn check(program: &str, expected: &str) {
    let output = dlpi("solve - --nofacts --time-limit 20", program);
    let mut lines: Vec<&str> = output.stdout.lines().collect();
    lines.sort_unstable();
    assert_eq!(format!("{}{}", lines.join(" "), output.stderr), expected, "{program}");
}

#[track_caller]
fn overflows(program: &str) {
    let output = dlpi("solve -", program);
    assert!(
        output.status == 2 && output.stdout.is_empty() && output.stderr.contains("integer overflow"),
        "{}",
        output.transcript()
    );
    assert!(output.stderr.contains("(line 1)"), "{}", output.stderr);
}

#[test]
fn a_wide_head_in_a_cycle_loses_no_answer_set() {
    check("a v n. x v y v z v b v c :- a. a :- b. a :- c.", "{a, b} {a, c} {a, x} {a, y} {a, z} {n}");
}

#[test]
fn heads_with_four_recursive_literals() {
    check("a :- d. d v a :- b. d :- a. c v b v a v d. c :- b. b :- c.", "{a, d}");
    // With a head literal that is false.
    let falsified =
        "f v e :- a. :- e, d. d :- e. b :- c. c v b v e v f v a :- not d. e :- a, f. a v d v f v e.";
    check(&format!("{falsified} b v c v d v e. :- a. c :- b. e :- d."), "{b, c, f}");
    check(
        "o { a :- e. c :- f. a v e v f :- d. f v c v a v e v d. e :- a. f :- c. } p : o { -a :- not -c. }",
        "{-a, c, f} {-a, e}",
    );
    // With variables.
    check("n(1). p(X) v q(X) v r(X) v s(X) v t(X) :- n(X). t(X) v u(X) v q(X) :- n(X). p(X) v r(X) v u(X) :- n(X).
         s(X) :- p(X). p(X) :- s(X). t(X) :- q(X). q(X) :- t(X).",
        "{p(1), q(1), s(1), t(1)} {p(1), s(1), u(1)} {q(1), r(1), t(1)} {q(1), t(1), u(1)} {r(1), u(1)}",
    );
}

#[test]
fn clingo_repeats_an_answer_set_here_unless_it_projects() {
    let rules = ":- e, a. c v b v a. c :- b. e :- a. b :- c. f v a. a v f v e v c. a :- e. :- e.";
    check(&format!("o {{ {rules} }} p : o {{ -b :- not e, c. }}"), "{-b, c, f}");
    assert_eq!(dlpi("solve - --filter t", "t. a v b.").stdout, "{t}\n{t}\n");
}

#[test]
fn clingo_shows_underived_atoms_here_unless_their_numbers_are_reserved() {
    let rules =
        "p(1) v -p(2) v p(X) :- p(X). p(X) v q(X) :- p(X). p(0) :- not p(1). -p(2) v p(X) :- #int(X), p(_Y).";
    assert_eq!(dlpi("solve - -N 2", rules).stdout, "{p(0), -p(2)}\n");
}

#[test]
fn each_anonymous_variable_is_a_variable_of_its_own() {
    check(
        "e(1,2). e(1,3). e(2,2). p(X) :- e(X,_), e(_,X). n(N) :- N = #count{X : e(X,_), e(_,_)}. s(X) :- e(X,_), #succ(_,X).",
        "{n(2), p(2), s(1), s(2)}",
    );
}

#[test]
fn clingo_hangs_or_loses_instances_here_if_it_sees_the_comparisons() {
    check("n(1). p(X) :- n(X), X >= 2147483647, X <= 2147483647.", "{}");
    check("n(1). p :- n(X), n(Y), 0 < X, X < Y, Y < X.", "{}");
    check("n(1). p :- n(X), n(Y), 0 < X, X < 2000000000, 0 < Y, Y < 2000000000, Z = X + Y, Z > 1.", "{p}");
}

#[test]
fn users_names_never_meet_helpers_or_clingos_syntax() {
    check("a { below1_neg_p. never. query1. p :- never. } b : a { -p :- query1. -p? }", "{-p}");
    check(
        r##"t. "a. #show."("\", "%*") :- t. Cap(not, default, inf) :- t."##,
        r##"{"a. #show."("\","%*"), Cap(not,default,inf)}"##,
    );
    check(
        "t. größe(猫, \"é\t\") :- t. \"t\" :- t. v(V, _V1) :- größe(V, _V1).",
        "{\"t\", größe(猫,\"é\t\"), v(猫,\"é\t\")}",
    );
}

#[test]
fn constants_compare_by_spelling_whatever_their_letters() {
    check(
        "n(adam). n(zoë). n(zoe). n(émile). n(7). n(\"a\"). lo(X) :- n(X), X < zof. hi(X) :- X = #max{Y : n(Y), Y < \"\"}.",
        "{hi(émile), lo(7), lo(adam), lo(zoe)}",
    );
}

#[test]
fn facts_that_no_rule_reads_are_printed_once_and_in_order() {
    let program =
        "z(10). z(9). z(10). z(f(a),b). z(f(a,b)). z(f,a,b). a(\"x\\\"). m(1). -m(2). k(X) :- m(X).";
    let expected = "{a(\"x\\\"), k(1), m(1), -m(2), z(9), z(10), z(f,a,b), z(f(a),b), z(f(a,b))}\n";
    assert_eq!(dlpi("solve -", program).stdout, expected);
    assert_eq!(dlpi("solve - --cautious", program).stdout, expected);
    assert_eq!(dlpi("solve - --filter a,k", program).stdout, "{a(\"x\\\"), k(1)}\n");
}

#[test]
fn a_comparison_of_functions_does_not_drop_an_override() {
    let general = "a { t(d(1)). ok(T) :- t(T), T < d(6). }";
    check(&format!("{general} b : a {{ -ok(d(M)) :- t(d(M)). }}"), "{-ok(d(1))}");
}

#[test]
fn a_range_may_reach_the_largest_integer() {
    assert_eq!(dlpi("solve -", "p(2147483646..2147483647).").stdout, "{p(2147483646), p(2147483647)}\n");
    check(
        "n(2147483647). p(X) :- n(N), #int(N,N,X). q(X) :- #int(2147483647,2147483647,X).",
        "{p(2147483647), q(2147483647)}",
    );
}

#[test]
fn a_query_may_start_with_maxint() {
    check("#maxint = 2. a v b. #maxint > 1, a? #maxint = 2?", "{a}");
}

#[test]
fn an_answer_may_nest_deeply() {
    let program = "#maxint = 1200. p(0,a). p(M,f(X)) :- p(N,X), #succ(N,M). p(1200,X), Y = \"(,\"?";
    let expected = format!("{}a{}, \"(,\"\n[0]\n", "f(".repeat(1200), ")".repeat(1200));
    assert_eq!(dlpi("solve - --brave", program).transcript(), expected);
    assert_eq!(dlpi("solve - --cautious", program).transcript(), expected);
}

#[test]
fn three_levels_of_cost() {
    let best = |rest: &str| {
        dlpi("solve - --time-limit 20", &format!("tea v coffee. :~ tea. [1:3] :~ coffee. [1:3] {rest}"))
            .stdout
    };
    assert_eq!(
        best(":~ not coffee. [1:2] :~ tea. [1:1]"),
        "Best model: {coffee}\nCost ([Weight:Level]): <[0:1],[0:2],[1:3]>\n"
    );
    assert_eq!(
        best(":~ not tea. [1:2] :~ coffee. [1:1]"),
        "Best model: {tea}\nCost ([Weight:Level]): <[0:1],[0:2],[1:3]>\n"
    );
}

#[test]
fn many_small_costs_are_no_harder_than_few() {
    let program = "n(1..400). a(X) v b(X) :- n(X). :~ a(X). [1:1] :~ b(X). [2:1]";
    assert_eq!(
        dlpi("solve - --filter b --time-limit 60", program).transcript(),
        "Best model: {}\nCost ([Weight:Level]): <[400:1]>\n[0]\n"
    );
    assert_eq!(dlpi("solve - --filter b --time-limit 60 --brave", program).transcript(), "{}\n[0]\n");
}

#[test]
fn an_overflow_names_its_cause_and_its_rule() {
    let error = |program| dlpi("solve -", program).stderr;
    assert_eq!(
        error("w(1,1500000000) v w(2,1500000000).\nbig :- #sum{W,I : w(I,W)} > 5."),
        "error: integer overflow: a `#sum` could exceed 2147483647 in `big :- #sum{W,I : w(I,W)} > 5.` (line 2)\n"
    );
    assert_eq!(
        error("a v b. :~ a. [1500000000:1]\n:~ a. [1600000000:1]"),
        "error: integer overflow: weights that are always paid together would exceed 2147483647 in `:~ a. [1600000000:1]` (line 2)\n"
    );
}

#[test]
fn a_query_that_is_not_inherited_gets_a_remark() {
    let program = "base { a. a? } leaf : base { }";
    let remark = "the query `a?` (line 1) applies only to `base`, not to the objects below it; `--object base` asks it";
    assert_eq!(dlpi("solve -", program).transcript(), format!("{{a}}\n{remark}\n[0]\n"));
    for quiet in ["solve - --silent", "solve - --all-objects", "solve - --object base"] {
        assert_eq!(dlpi(quiet, program).stderr, "");
    }
    let outside = dlpi("solve - --object base", "base { a. } leaf : base { } b?").stderr;
    assert_eq!(outside, "the query `b?` (line 1) applies only to objects without children\n");
}

#[test]
fn function_terms() {
    check(
        "a { p(f(X,g(X))) :- n(X). n(1..2). } b : a { -p(f(2,Y)) :- Y = g(2). q(X) :- p(T), f(X,_) = T. }",
        "{p(f(1,g(1))), -p(f(2,g(2))), q(1)}",
    );
}

#[test]
fn integers_are_natural_and_bounded() {
    check(
        "#maxint = 3. p(Z) :- #int(X), Z = X * 2. q(Z) :- #int(X), Z = 1 - X. r(Z) :- #int(X), Z = 2 / X, X < 2.",
        "{p(0), p(2), q(0), q(1), r(2)}",
    );
    check(
        "#maxint = 5. n(65536). n(2147483647). p(Z) :- n(X), Z = X * X. p(Z) :- n(X), n(Y), Z = X + Y. q(Z) :- n(X), Z = X * 0.",
        "{q(0)}",
    );
    check(
        "n(a). n(\"s\"). p(Z) :- n(X), Z = X + 0. p(Z) :- n(X), Z = 0 * X. p(X) :- n(X), #int(X). p(Y) :- n(X), #succ(Y,X).",
        "{}",
    );
    check(
        "#const n = 3. #maxint = n. p(X) :- #int(2,9,X). q(#maxint) :- r(5). r(n..5).",
        "{p(2), p(3), q(3)}",
    );
    check(
        "n(7). p(Z) :- n(X), X > 0, Z = X + 2147483640. q(Z) :- n(X), 0 < X, Y = X + X, 1 < Y, #absdiff(X,Y,Z).",
        "{p(2147483647), q(7)}",
    );
    assert_eq!(dlpi("solve - -N 1", "#maxint = 9. p(X) :- #int(X).").stdout, "{p(0), p(1)}\n");
}

#[test]
fn overflow_is_an_error() {
    overflows("n(2147483647). p(Z) :- n(X), Z = X + 1.");
    overflows("n(2147483647). p(Z) :- n(X), #succ(X,Z).");
    overflows("n(65536). p(Z) :- n(X), Z = X * X.");
    overflows("n(2000000000). n(2000000001). p(Z) :- Z = #sum{X : n(X)}.");
    overflows("n(2000000000). n(2000000001). p :- #sum{X : n(X)} > 5.");
    overflows("n(1..20). p(Z) :- Z = #times{X : n(X)}.");
    overflows("n(65536). p :- #count{Z : n(X), Z = X * X} > 0.");
    check("n(65536). n(2). p(Z) :- n(X), X < 9, Z = X * X. q :- n(X), n(Z), Z = X * X.", "{p(4)}");
    check("n(0..20). p(Z) :- Z = #times{X : n(X)}.", "{p(0)}");
}

#[test]
fn aggregates_on_an_empty_set() {
    check(
        "c(N) :- N = #count{X : e(X)}. s(N) :- N = #sum{X : e(X)}. t(N) :- N = #times{X : e(X)}.",
        "{c(0), s(0), t(1)}",
    );
    check(
        "a(N) :- N = #min{X : e(X)}. b :- #min{X : e(X)} > 1. c :- #max{X : e(X)} < 1. d :- not #min{X : e(X)} > 1.",
        "{d}",
    );
}

#[test]
fn times_multiplies_distinct_tuples_of_a_guess() {
    check(
        "w(a,2). w(b,2) v x. w(c,3). t(N) :- N = #times{W,K : w(K,W)}.",
        "{t(12), w(a,2), w(b,2), w(c,3)} {t(6), w(a,2), w(c,3), x}",
    );
}

#[test]
fn every_instance_of_a_weak_constraint_counts() {
    let output = dlpi("solve - --filter a,b", "n(1..3). a v b. :~ a, n(_). [1:2] :~ b. [2:2] :~ b. :~ b.");
    assert_eq!(output.stdout, "Best model: {b}\nCost ([Weight:Level]): <[2:1],[2:2]>\n");
    assert_eq!(dlpi("solve -", "a. :~ b. [1:1]").stdout, "Best model: {a}\nCost ([Weight:Level]): <[0:1]>\n");
    assert_eq!(
        dlpi("solve -", "a v b. :~ a. a?").stdout,
        "Best model: {a}\nCost ([Weight:Level]): <[1:1]>\n"
    );
}

#[test]
fn a_query_applies_to_its_object_or_to_every_leaf() {
    let output = dlpi("solve - --all-objects", "top { a v b. } middle : top { a? } leaf : middle { } b?");
    assert_eq!(output.stdout.split("% ").skip(2).collect::<Vec<_>>(), ["middle\n{a}\n", "leaf\n{b}\n"]);
    assert_eq!(output.stdout.split("% ").nth(1).unwrap().lines().count(), 3);
}

#[test]
fn includes_are_relative_and_count_once() {
    let folder = folder_with(&[
        ("main.dlpi", "#include \"lib/a.dlpi\". #include \"lib/../lib/b.dlpi\". c : a, b { }"),
        ("lib/a.dlpi", "#include \"b.dlpi\". a { p. }"),
        ("lib/b.dlpi", "#include \"../main.dlpi\". b { q. }"),
    ]);
    assert_eq!(dlpi_in(folder.path(), "solve main.dlpi ./lib/a.dlpi", "").transcript(), "{p, q}\n[0]\n");
}

#[test]
fn files_as_people_save_them() {
    let clean = "% Café\ncafé { open(\"à la\") v shut.\n}\nnuit : café { -shut :- 1 != 2. }\n";
    let utf16 = |text: &str, to_bytes: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(to_bytes).collect::<Vec<u8>>()
    };
    let variants = [
        format!("\u{feff}{clean}").into_bytes(),
        utf16(&format!("\u{feff}{clean}"), u16::to_le_bytes),
        utf16(clean, u16::to_be_bytes),
        clean.chars().map(|character| character as u8).collect(),
        clean.replace('\n', "\r\n").into_bytes(),
        clean.replace('\n', "\r").into_bytes(),
        clean.trim_end().replace(' ', "\u{a0}").into_bytes(),
        clean.replacen('é', "e\u{301}", 2).replace('à', "a\u{300}").into_bytes(),
        clean.replace(" v ", " ∨ ").replace(":-", "←").replace('-', "¬").replace("!=", "≠").into_bytes(),
    ];
    for bytes in variants {
        let output = run(std::process::Command::new(BINARY).args(["solve", "-", "--object", "nuit"]), &bytes);
        assert_eq!(output.transcript(), "{open(\"à la\"), -shut}\n[0]\n", "{bytes:?}");
    }
}
