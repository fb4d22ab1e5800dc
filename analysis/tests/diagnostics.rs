use dlpi_analysis::{KnowledgeBase, NoFiles, Severity, Sources};
use expect_test::{Expect, expect};

fn diagnostics(text: &str, least: Severity) -> String {
    let mut sources = Sources::default();
    let file = sources.set("main.dlpi".into(), text.to_owned());
    sources.link(vec![file], &NoFiles);
    let report = KnowledgeBase::new(&sources, &[file], None).report(&sources, least, 20);
    let lines = report.diagnostics.iter().map(|it| {
        let related: String =
            it.related.iter().map(|(at, label)| format!("    «{}» {label}\n", &text[at.range])).collect();
        format!(
            "{} {} «{}» {}\n{related}",
            it.severity.name(),
            it.code.name(),
            &text[it.location.range],
            it.message
        )
    });
    lines.collect()
}

fn check(text: &str, expected: Expect) {
    expected.assert_eq(&diagnostics(text, Severity::Hint));
}

#[track_caller]
fn clean(text: &str) {
    assert_eq!(diagnostics(text, Severity::Warning), "", "{text}");
}

#[track_caller]
fn warns(code: &str, text: &str) {
    let found = diagnostics(text, Severity::Warning);
    assert!(
        !found.is_empty() && found.lines().all(|line| line.starts_with(' ') || line.contains(code)),
        "{text}\n{found}"
    );
}

#[test]
fn hierarchy() {
    check(
        "bird { } penguin : brid, fish { } bird { }",
        expect![[r#"
        error undefined-parent «brid» there is no object `brid`; did you mean `bird`?
        error undefined-parent «fish» there is no object `fish`; create it, or include the file that defines it
        error duplicate-object «bird» the object `bird` is defined twice
            «bird» first defined here
    "#]],
    );
    check(
        "a : c { } b : a { } c : b { } d : d, a { }",
        expect![[r#"
        error hierarchy-cycle «c» `a` inherits from itself: a → c → b → a
        error hierarchy-cycle «a» `b` inherits from itself: b → a → c → b
        error hierarchy-cycle «b» `c` inherits from itself: c → b → a → c
        error hierarchy-cycle «d» `d` inherits from itself: d → d
    "#]],
    );
    check(
        "a { } b : a { } c : a, b, b { }",
        expect![[r#"
        hint redundant-parent «a» `a` is already inherited through `b`
        hint redundant-parent «b» `b` is listed twice
    "#]],
    );
}

#[test]
fn deep_hierarchies_need_no_recursion() {
    let chain: String =
        (1..50_000).map(|n| format!("o{n} : o{} {{ {}p. }}\n", n - 1, ["", "-"][n % 2])).collect();
    clean(&format!("{chain} o0 {{ }}"));
    assert!(diagnostics(&format!("{chain} o0 : o49999 {{ }}"), Severity::Error).contains("o1 → o0 → … → o1"));
}

#[test]
fn safety() {
    check(
        "q(1). p(X). p(X) :- not q(X). p(X) :- X < 1. r :- not q(_). p(X) :- q(Y), Y = X + 1.
         r :- #count{X : q(1)} > 0. p(X) :- #count{Y : q(Y), q(X)} > 0. r :- q(Once), q(_Meant).",
        expect![[r#"
            error unsafe-variable «X» `X` is unsafe: it does not occur in the body
            error unsafe-variable «X» `X` is unsafe: it occurs only under `not`, which cannot give it a value
            error unsafe-variable «X» `X` is unsafe: no positive literal gives it a value, and the built-ins cannot compute one
            error unsafe-variable «_» `_` is unsafe: `not` cannot give it a value; drop the argument in a helper rule, and negate that
            error unsafe-variable «X» `X` is unsafe: no positive literal gives it a value, and the built-ins cannot compute one
            error unsafe-variable «X» `X` is unsafe: it occurs in no literal of the aggregate
            error unsafe-variable «X» `X` is unsafe: this aggregate cannot give it a value, so a positive literal outside the braces must
            hint singleton-variable «Once» `Once` occurs only once; write `_` if any value will do
        "#]],
    );
    clean(
        "p(Z) :- Z = X + Y, X = 1, #succ(X,Y). p(N) :- N = #sum{X : q(X)}. p(X) :- f(X) = Y, q(Y). p(X) :- #int(1,3,X).",
    );
}

#[test]
fn integers_need_a_bound_only_to_be_enumerated() {
    check(
        "p(X) :- #int(X). p(X) :- #prec(X,_). p(#maxint). p(T1) :- p(T), #succ(T,T1).",
        expect![[r#"
        error missing-maxint «#int(X)» this runs through all integers, and they have no bound; add `#maxint = n.` or pass `-N n`
        error missing-maxint «#prec(X,_)» this runs through all integers, and they have no bound; add `#maxint = n.` or pass `-N n`
        error missing-maxint «#maxint» `#maxint` has no value; add `#maxint = n.` or pass `-N n`
        error missing-maxint «#succ(T,T1)» this rule counts up for ever, as the integers have no bound; add `#maxint = n.` or pass `-N n`
    "#]],
    );
    clean("p(1). q(X) :- p(X), #int(X). q(Y) :- p(X), #succ(X,Y). p(Y) :- p(X), #succ(X,Y), Y < 5.");
}

#[test]
fn directives_and_terms() {
    check(
        "#include \"gone.dlpi\". #const n = 1. #const n = 2. #maxint = n. #maxint = 3.
         p(1..n). p(1..m). p(3000000000). p(1..2) v q. q :- #succ(1).",
        expect![[r#"
            error unresolved-include «"gone.dlpi"» cannot include `gone.dlpi`: there is no such file
            error unsupported «n» giving `n` a second value is not supported; it holds for the whole knowledge base
                «n» first set here
            error unsupported «3» giving `#maxint` a second value is not supported; it holds for the whole knowledge base
                «n» first set here
            error syntax «m» expected an integer or a `#const` that stands for one, found `m`
            error syntax «3000000000» this integer overflows; the largest is 2147483647
            error unsupported «1..2» a range outside a fact is not supported; write `#int(Lo,Hi,X)` in the body
            error syntax «#succ(1)» `#succ` takes 2 arguments, not 1
        "#]],
    );
}

#[test]
fn strict_rules() {
    check(
        "a { p! } b : a { -p. } c : a { -p v q. }",
        expect![[r#"
        warning unoverridable-strict «p!» this rule is strict, so `b` and `c` cannot override it, and contradicting it only removes answer sets; end it with `.` to allow exceptions
            «-p.» this rule of `b` contradicts it
            «-p v q.» this rule of `c` contradicts it
        warning unoverridable-strict «-p» this cannot override the strict rule `p!` of `a`; where both apply, there is no answer set
            «p!» the strict rule
        information unoverridable-strict «-p» this cannot override the strict rule `p!` of `a`; where both apply, the other choices are all that remain
            «p!» the strict rule
    "#]],
    );
    check(
        "a { p! } b : a { -p v q. }",
        expect![[r#"
        information unoverridable-strict «p!» this rule is strict, so `b` cannot override it, and contradicting it only removes answer sets; end it with `.` to allow exceptions
            «-p v q.» this rule of `b` contradicts it
        information unoverridable-strict «-p» this cannot override the strict rule `p!` of `a`; where both apply, the other choices are all that remain
            «p!» the strict rule
    "#]],
    );
    warns("unoverridable-strict", "p! b { -p. }");
    warns("unoverridable-strict", "a { p v q! } b : a { -p. } c : b { -q. }");
    clean("a { p v q! } b : a { -p. } c : a { -q. }");
    clean("a { p(X) v q(X) :- d(X)! } b : a { -p(1). -q(2). }");
    clean("a { p! } b { -p. }");
}

#[test]
fn contradiction_is_judged_on_instances() {
    let pair = |upper: &str, lower: &str| {
        format!("#maxint = 9. #const n = 2. a {{ {upper}! }} b : a {{ -{lower}. }}")
    };
    for (upper, lower) in [
        ("p(1)", "p(2)"),
        ("p(X,X) :- d(X)", "p(1,2)"),
        ("p(X,f(X)) :- d(X)", "p(Y,Y) :- d(Y)"),
        ("p(T1) :- d(T), #succ(T,T1)", "p(0)"),
        ("p(T1) :- d(T), #succ(T,T1)", "p(a)"),
        ("p(T) :- #succ(T,_)", "p(#maxint)"),
        ("p(X) :- d(X), X < 3", "p(X) :- d(X), X >= 3"),
        ("p(X,Y) :- d(X,Y), X < Y", "p(X,Y) :- d(X,Y), X >= Y"),
        ("p(X,Y) :- d(X,Y), X != Y", "p(X,X) :- d(X)"),
        ("p(X) :- d(X), X != a", "p(a)"),
        ("p(X) :- d(X), #mod(X,2,0)", "p(X) :- d(X), #mod(X,2,1)"),
        ("p(Z) :- d(X), Z = X * 2", "p(7)"),
        ("p(X) :- d(X), not #int(X)", "p(3)"),
        ("p(1..3)", "p(4..6)"),
        ("p(n)", "p(3)"),
    ] {
        clean(&pair(upper, lower));
    }
    for (upper, lower) in [
        ("p(X,X) :- d(X)", "p(1,1)"),
        ("p(f(X)) :- d(X)", "p(Y) :- d(Y)"),
        ("p(T1) :- d(T), #succ(T,T1)", "p(9)"),
        ("p(X) :- d(X), X <= 3", "p(X) :- d(X), X >= 3"),
        ("p(X) :- d(X), X > a", "p(X) :- d(X), X < c"),
        ("p(X) :- d(X), X > 1000", "p(X) :- d(X), #mod(X,7,3)"),
        ("p(Z) :- d(X), Z = X * 2", "p(8)"),
        ("p(1..4)", "p(4..6)"),
        ("p(n)", "p(2)"),
    ] {
        warns("unoverridable-strict", &pair(upper, lower));
    }
}

#[test]
fn partly_threatened_disjunctions() {
    check(
        "top { a v b v c. } left : top { -a. } right : top { -b. -c. }",
        expect![[r#"
        warning unoverridable-partial «a v b v c» this rule is never overridden, since that takes contradicting its whole head in one object: `left` contradicts a part, but not `b` and `c`
            «-a.» this rule of `left` contradicts a part of the head
    "#]],
    );
    clean("top { a v b. } left : top { -a. } right : top { -b. } both : left, right { }");
    warns("unoverridable-partial", "a { p(X) v q(X) :- d(X). } b : a { -p(1). -q(2). }");
    clean("a { p(X) v q(X) :- d(X). } b : a { -p(1). -q(2). -q(1). }");
}

#[test]
fn conflicts() {
    check(
        "a { p. } b { -p. } c : a, b { } d : c { } e : d, a { }",
        expect![[r#"
        warning unresolved-conflict «c» `c` inherits `p` from `a` and `-p` from `b`; neither is more specific, so it has no answer set
            «p.» `a` states `p`
            «-p.» `b` states `-p`
        hint redundant-parent «a» `a` is already inherited through `d`
    "#]],
    );
    check(
        "a { p(1..3). -p(2). }",
        expect![[r#"
        warning unresolved-conflict «-p(2)» `a` states both `p(2)` and `-p(2)`, so it has no answer set
            «p(1..3).» `a` states `p(2)`
    "#]],
    );
    warns("unresolved-conflict", "a { p. } b { -p. } c : a, b { } d : c { p. }");
    warns("unresolved-conflict", "a { p(1). } b { -p(1). } c : a, b { p(2). }");
    clean("a { p. } b { -p. } c : a, b { p :- q. }");
    clean("a { p. } b { -p. } a2 : a { -p. } c : a2, b { }");
    clean("a { p. } b { -p. }");
}

#[test]
fn underived_predicates() {
    check(
        "a { p :- q, -p, r(1), s. r(1,2). } b : a { q. } c { s. }",
        expect![[r#"
        information undefined-predicate «-p» no rule that applies here derives `-p/0`, so it never holds
        information arity-mismatch «r(1)» `r` has 1 argument here, but rules derive only `r/2`
        information undefined-predicate «s» no rule that applies here derives `s/0`, so it never holds
    "#]],
    );
    assert_eq!(diagnostics("a { p :- s. } c { s. } d : a, c { }", Severity::Hint), "");
}

#[test]
fn recursion_through_an_aggregate() {
    check(
        "p(1) :- #count{X : q(X)} > 0. q(X) :- p(X).",
        expect![[r#"
        error unsupported «#count{X : q(X)} > 0» recursion through an aggregate is not supported: this `#count` depends on `p/1`, which its rule derives
    "#]],
    );
    clean("a { p(1) :- #count{X : q(X)} > 0. } b { q(X) :- p(X). }");
    warns("unsupported", "a { p(1) :- #count{X : q(X)} > 0. } b { q(X) :- p(X). } c : a, b { }");
}

#[test]
fn allow_silences_a_code_but_never_an_error() {
    clean(
        "% dlpi: allow(unoverridable-strict)\na { p! }\nb : a {\n% dlpi: allow(x, unoverridable-strict)\n-p. }",
    );
    warns("unresolved-conflict", "% dlpi: allow(unresolved-conflict)\n\na { p. -p. }");
    warns("unsafe-variable", "% dlpi: allow(unsafe-variable)\np(X).");
}

#[test]
fn endless_recursion() {
    check(
        "t(0). t(U) :- t(T), U = T+1.",
        expect![[r#"
        warning endless-recursion «t(U)» this rule counts up for ever, so `t/1` is never complete; add `#maxint = n.`, or a comparison that ends it
    "#]],
    );
    check(
        "n(a). h(a,0). h(F,U) :- h(F,T), n(F), T >= 0, U = 2 + T.",
        expect![[r#"
        information endless-recursion «h(F,U)» once it applies, this rule counts up for ever, so `h/2` is never complete; add `#maxint = n.`, or a comparison that ends it
    "#]],
    );
    for text in [
        "p(a). p(f(X)) :- p(X). #maxint = 3.",
        "p(a). p(f(X,Y)) :- p(X), p(Y).",
        "even(0). odd(U) :- even(T), #succ(T,U). even(U) :- odd(T), #succ(T,U).",
        "a(x,0). a(F,U) :- b(T,F), U = T + 1. b(T,F) :- a(F,T).",
        "a { t(0). } b : a { t(U) :- t(T), U = T + 1. }",
    ] {
        warns("endless-recursion", text);
    }
    for text in [
        "t(0). t(U) :- t(T), U = T+1. #maxint = 3.",
        "t(0). t(U) :- t(T), U = T+1, U < 9.",
        "t(0). n(0..5). t(U) :- t(T), n(T), U = T+1.",
        "t(0). t(U) :- t(T), U = T+0.",
        "t(a). t(U) :- t(T), U = T+1.",
        "t(U) :- t(T), U = T+1.",
        "t(0). t(U) :- t(T), U = T+1, debug.",
        "t(0). u(U) :- t(T), U = T+1.",
        "t(0,a). t(U,b) :- t(T,a), U = T+1.",
        "t(0,1). t(U,X) :- t(X,T), U = T+1, X < 5.",
        "a(0). b(U) :- a(T), U = T+1. a(T) :- b(T), T < 5.",
        "a(0). b(f(T)) :- a(T). a(U) :- b(T), U = T+1.",
        "a(0). b(f(T)) :- a(T). a(T) :- b(f(T)).",
        "a { t(0). t(U) :- t(T), U = T+1. } b : a { -t(9). }",
        "a { t(0). } b { t(U) :- t(T), U = T+1. }",
        "e(1,2). d(1,0). d(Y,M) :- d(X,N), e(X,Y), M = N+1.",
    ] {
        clean(text);
    }
}
