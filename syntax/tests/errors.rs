//! One mistake gives one error, and leaves the statements around it intact.

use dlpi_syntax::{Parse, SyntaxKind, SyntaxNode, ast};
use expect_test::{Expect, expect};

/// Shows each error, then each statement.
fn describe(text: &str) -> String {
    let parse = Parse::new(text, Default::default());
    let errors = parse.errors().into_iter().map(|error| {
        let fix = error.replacement.map(|text| format!(" -> {text:?}")).unwrap_or_default();
        let kind = if error.unsupported { "unsupported " } else { "" };
        format!("{kind}{:?} {}{fix}\n", error.range, error.message)
    });
    let statements = parse.statements().map(|green| SyntaxNode::new_root(green.to_owned()));
    let statements: Vec<String> = statements
        .filter(|node| node.kind() != SyntaxKind::Trailer)
        .map(|node| node.to_string()[ast::trimmed_range(&node)].replace('\n', " "))
        .collect();
    format!("{}    {}\n", errors.collect::<String>(), statements.join(" ¦ "))
}

fn check(texts: &[&str], expected: Expect) {
    for text in texts {
        assert_eq!(Parse::new(text, Default::default()).errors().len(), 1, "{text}\n{}", describe(text));
    }
    expected.assert_eq(&texts.iter().map(|text| describe(text)).collect::<String>());
}

#[test]
fn the_whole_language_parses() {
    let text = r#"
        #include "a.dlpi". #maxint = 3. #const n = 2.
        v v a. v(v,v) v w(v,w)v v(w,v). a | b ; c :- not d, non -e, ~f! ¬a ∨ b ← X ≠ Y, X ≤ 1.
        p! q. r :- p!=q, <(1,2), +(X,Y,Z), -(X,Y,Z), Z = X - Y, X - Y = Z, a - b = Z, f(X) = g(Y,h(1)).
        "quoted"("s") :- Capital(X), Other. p(1..5,a..#maxint). e :- . non. non(not).
        :- not 1 < #count{X,Y : p(X), not -q(Y), X < Y} <= 3, N = #sum{X : p(X)}, #int(1,2,X).
        :~ a. :~ a. [1:2] :~ p(X). [X:] :~ a. [:2]
        o { } O2 : o, other { a, not b ? } not a? X < 1, p(X)?
    "#;
    assert_eq!(Parse::new(text, Default::default()).errors(), []);
}

#[test]
fn a_half_typed_directive_leaves_the_next_object_alone() {
    for start in ["#const", "#const n =", "#maxint ="] {
        let described = describe(&format!("{start}\no {{ a. }}"));
        assert!(described.lines().count() == 2 && described.ends_with("¦ o { ¦ a. ¦ }\n"), "{described}");
    }
}

#[test]
fn a_missing_dot() {
    check(
        &[
            "o { a :- b\n c :- d. }",
            "o { a :- b  c :- d. }",
            "o { a\n -b(1). c. }",
            "o { a -b. }",
            "o { a :- X = 1\n -b(1). }",
            "o { a :- b } p : o { c. }",
            "a\no { b. }",
            "#maxint = 3\na.",
            ":~ a [1:1]\nb.",
        ],
        expect![[r#"
            10..10 expected `.` (or `!`) to end the rule -> "."
                o { ¦ a :- b ¦ c :- d. ¦ }
            10..10 expected `.` (or `!`) to end the rule -> "."
                o { ¦ a :- b ¦ c :- d. ¦ }
            5..5 expected `.` (or `!`) to end the rule -> "."
                o { ¦ a ¦ -b(1). ¦ c. ¦ }
            5..5 expected `.` (or `!`) to end the rule -> "."
                o { ¦ a ¦ -b. ¦ }
            14..14 expected `.` (or `!`) to end the rule -> "."
                o { ¦ a :- X = 1 ¦ -b(1). ¦ }
            10..10 expected `.` (or `!`) to end the rule -> "."
                o { ¦ a :- b ¦ } ¦ p : o { ¦ c. ¦ }
            1..1 expected `.` (or `!`) to end the rule -> "."
                a ¦ o { ¦ b. ¦ }
            11..11 expected `.` to end the directive -> "."
                #maxint = 3 ¦ a.
            4..4 expected `.` before the weight -> "."
                :~ a [1:1] ¦ b.
        "#]],
    );
}

#[test]
fn a_missing_parenthesis() {
    check(
        &["o { p(a. q(b). }", "o { p(a\n q(b). }", "o { p(a,\n q(b). }", "o { p(X :- q(X). r. }", "o { p( }"],
        expect![[r#"
            7..7 expected `)` -> ")"
                o { ¦ p(a. ¦ q(b). ¦ }
            7..7 expected `)` -> ")"
                o { ¦ p(a ¦ q(b). ¦ }
            8..8 expected a term
                o { ¦ p(a, ¦ q(b). ¦ }
            7..7 expected `)` -> ")"
                o { ¦ p(X :- q(X). ¦ r. ¦ }
            6..6 expected a term
                o { ¦ p( ¦ }
        "#]],
    );
}

#[test]
fn a_missing_brace() {
    check(
        &[
            "o { a.\np : o { b. }",
            "o { a. } }",
            "o { #test \"t\" { a. } }",
            "p : o\n a. }",
            "p :\nq : o { a. }",
            "p : { a. }",
            "p : a b { c. }",
            "p : a-b { c. }",
            "p : a(1) { c. }",
            "p : a; b { c. }",
            "p : a, \"b\" { c. }",
            "p : -a { c. }",
            "#test \"t\" : a-b { c. }",
            "o { a :- #count{X : p(X). b. }",
        ],
        expect![[r#"
            2..3 expected `}` to close the object `o`
                o { ¦ a. ¦ p : o { ¦ b. ¦ }
            9..10 this `}` closes no object
                o { ¦ a. ¦ } ¦ }
            2..3 expected `}` to close the object `o`; an object or a test cannot stand inside another
                o { ¦ #test "t" { ¦ a. ¦ } ¦ }
            5..5 expected `{` to open the object -> " {"
                p : o ¦ a. ¦ }
            3..3 expected the name of a parent
                p : ¦ q : o { ¦ a. ¦ }
            3..3 expected the name of a parent
                p : { ¦ a. ¦ }
            5..5 expected `,` between two parents -> ","
                p : a b { ¦ c. ¦ }
            5..6 expected `,` or `{` after the name, found `-`
                p : a-b { ¦ c. ¦ }
            5..6 expected `,` or `{` after the name, found `(`
                p : a(1) { ¦ c. ¦ }
            5..6 expected `,` or `{` after the name, found `;`
                p : a; b { ¦ c. ¦ }
            7..10 expected the name of a parent, found `"b"`
                p : a, "b" { ¦ c. ¦ }
            4..5 expected the name of a parent, found `-`
                p : -a { ¦ c. ¦ }
            13..14 expected `,` or `{` after the name, found `-`
                #test "t" : a-b { ¦ c. ¦ }
            24..25 expected `,` or `}`, found `.`
                o { ¦ a :- #count{X : p(X). ¦ b. ¦ }
        "#]],
    );
}

#[test]
fn a_half_typed_body() {
    check(
        &[
            "o { a :- \n b :- c. }",
            "o { a :- b,\n c :- d. }",
            "o { a :- not }",
            "a :- b c, d. e.",
            "a :- b $ c,\n d. e.",
            "a : b. c.",
            "a, b :- c. d.",
            "a :- b v c. d.",
            "a v not b. c.",
        ],
        expect![[r#"
            8..8 expected a literal
                o { ¦ a :- ¦ b :- c. ¦ }
            11..11 expected a literal
                o { ¦ a :- b, ¦ c :- d. ¦ }
            12..12 expected a literal after `not`
                o { ¦ a :- not ¦ }
            6..6 expected `,` between two literals -> ","
                a :- b c, d. ¦ e.
            7..8 expected `,` or `.`, found `$`
                a :- b $ c,  d. ¦ e.
            unsupported 2..3 conditional literals (a rule has `:-`, not `:`) need the `asp` dialect, which follows clingo; start the file with `#dialect asp.`, or pass `--dialect asp`
                a : b. ¦ c.
            5..7 expected `?` to end the query; if this is a rule, join head literals with `v`
                a, b :- c. ¦ d.
            7..8 a body cannot hold a disjunction; write one rule for each case
                a :- b v c. ¦ d.
            unsupported 4..7 heads with `not`, unlike the strong negation `-`, need the `asp` dialect, which follows clingo; start the file with `#dialect asp.`, or pass `--dialect asp`
                a v not b. ¦ c.
        "#]],
    );
}

#[test]
fn text_from_a_word_processor() {
    check(
        &["p(“a b”). q.", "p('a'). q.", "–p. q.", "p(\"a).\nq.", "p（a). q.", "p(1…3). q."],
        expect![[r#"
        2..11 curly quotes do not make a string; use straight quotes (`"`) -> "\"a b\""
            p(“a b”). ¦ q.
        2..5 single quotes do not make a string; use straight quotes (`"`) -> "\"a\""
            p('a'). ¦ q.
        0..3 `–` is a dash, not a minus sign; write `-` -> "-"
            –p. ¦ q.
        2..6 this string has no closing `"` on its line
            p("a). ¦ q.
        1..4 `（` is a full-width character; write `(` -> "("
            p（a). ¦ q.
        3..6 `…` is an ellipsis; a range is written `..` -> ".."
            p(1…3). ¦ q.
    "#]],
    );
}

#[test]
fn unsupported_constructs_are_named() {
    let deep = format!("p({}a{}).", "f(".repeat(100_000), ")".repeat(100_000));
    assert_eq!(
        Parse::new(&deep, Default::default()).errors()[0].message,
        "terms nested more than 200 deep are not supported"
    );
    check(
        &[
            "o { {a; b}. c. }",
            "1 {a; b} 1 :- c. d.",
            "p([a,b]). q.",
            "a :- #member(X,L).",
            "#import(db,\"u\",\"p\",\"q\",p).",
            "#show p/1.",
            "p(X+1) :- q(X).",
            "p(-1).",
            "p(1.5).",
            ":~ a. [1@2] b.",
        ],
        expect![[r#"
            unsupported 4..5 choice rules need the `asp` dialect, which follows clingo; start the file with `#dialect asp.`, or pass `--dialect asp`
                o { ¦ {a; b}. ¦ c. ¦ }
            unsupported 2..3 choice rules need the `asp` dialect, which follows clingo; start the file with `#dialect asp.`, or pass `--dialect asp`
                1 {a; b} 1 :- c. ¦ d.
            unsupported 2..3 lists are not supported
                p([a,b]). ¦ q.
            unsupported 5..12 lists (`#member`) are not supported
                a :- #member(X,L).
            unsupported 0..7 ODBC (`#import`) is not supported
                #import(db,"u","p","q",p).
            unsupported 0..5 `#show` directives need the `asp` dialect, which follows clingo; start the file with `#dialect asp.`, or pass `--dialect asp`
                #show p/1.
            unsupported 3..4 forms of arithmetic other than `Z = X + Y` need the `asp` dialect, which follows clingo; start the file with `#dialect asp.`, or pass `--dialect asp`
                p(X+1) :- q(X).
            unsupported 2..3 negative integers need the `asp` dialect, which follows clingo; start the file with `#dialect asp.`, or pass `--dialect asp`
                p(-1).
            unsupported 2..5 decimal numbers need the `dlpi` dialect, which has exact numbers and dates; start the file with `#dialect dlpi.`, or pass `--dialect dlpi`
                p(1.5).
            unsupported 6..7 costs of the form `[weight@level, terms]` need the `asp` dialect, which follows clingo; start the file with `#dialect asp.`, or pass `--dialect asp`
                :~ a. [1@2] ¦ b.
        "#]],
    );
}
