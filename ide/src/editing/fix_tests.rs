//! The fixes of diagnostics, as the editor applies them.

use super::actions::tests::{check, titles};

#[test]
fn in_favour_of_either_parent() {
    check(
        "a { p. } b { -p. } $0c : a, b { }",
        "Settle in favour of `a`: add `p.`",
        "a { p. } b { -p. } c : a, b { p. }",
    );
    check(
        "a { p. } b { -p. }\n$0c : a, b {\n\tq.\n}",
        "Settle in favour of `b`: add `-p.`",
        "a { p. } b { -p. }\nc : a, b {\n\tq.\n\t-p.\n}",
    );
}

#[test]
fn never_against_a_strict_fact() {
    assert_eq!(
        titles("a { p! } b { -p. } $0c : a, b { }")
            .iter()
            .filter(|title| title.starts_with("Settle"))
            .count(),
        1
    );
}

#[test]
fn within_one_object() {
    check("a { p. $0-p. }", "Keep `p` and remove `-p.`", "a { p.  }");
}

#[test]
fn at_the_top_or_after_the_directives() {
    check("p(X) :- $0#int(X).", "Add `#maxint = 10.`", "#maxint = 10.\n\np(X) :- #int(X).");
    check(
        "#const n = 1. % c\np(X,42) :- $0#int(X).",
        "Add `#maxint = 42.`",
        "#const n = 1. % c\n#maxint = 42.\np(X,42) :- #int(X).",
    );
}

#[test]
fn replacements() {
    check("p(“a$0 b”).", "Replace with `\"a b\"`", "p(\"a b\").");
    check("a :- b$0\nc.", "Insert `.`", "a :- b.\nc.");
    check("q(1). p :- q($0X).", "Replace with `_`", "q(1). p :- q(_).");
}

#[test]
fn allowing_a_code() {
    check(
        "o {\r\n\tp :- $0q.\r\n}",
        "Allow `undefined-predicate` here",
        "o {\r\n\t% dlpi: allow(undefined-predicate)\r\n\tp :- q.\r\n}",
    );
}

#[test]
fn an_undefined_parent() {
    check("bird { } p : $0brid { }", "Change to `bird`", "bird { } p : bird { }");
    check(
        "a { }\n% Doc.\np : $0fish { }",
        "Create the object `fish`",
        "a { }\nfish { }\n\n% Doc.\np : fish { }",
    );
    check(
        "%- /w/app/main\np : $0base { }\n%- /w/lib/base.dlpi\nbase { }",
        "Add `#include \"../lib/base.dlpi\".`",
        "#include \"../lib/base.dlpi\".\n\np : base { }\n",
    );
}

#[test]
fn removing_a_parent() {
    check("a { } b : a { } c : $0a, b { }", "Remove the parent `a`", "a { } b : a { } c : b { }");
    check("a { } b : a { } c : b, $0a { }", "Remove the parent `a`", "a { } b : a { } c : b { }");
    check(
        "a { } b : a { } c : b, % why\n $0a { }",
        "Remove the parent `a`",
        "a { } b : a { } c : b % why\n  { }",
    );
    check("a : $0b { } b : a { }", "Remove the parent `b`", "a { } b : a { }");
}

#[test]
fn a_typo() {
    check("-door(1). p :- not -$0dorr(1).", "Change to `door`", "-door(1). p :- not -door(1).");
}

#[test]
fn from_either_rule() {
    let title = "Make the strict rule `p!` defeasible";
    check("a { $0p! } b : a { -p. }", title, "a { p. } b : a { -p. }");
    check("%- main\n#include \"base\". b : a { $0-p. }\n%- base\na { p! }", title, "a { p. }");
}

#[test]
fn choosing_the_dialect() {
    let title = "Use the `asp` dialect: `#dialect asp.`";
    check("% Doc.\np(1$0;2).", title, "#dialect asp.\n\n% Doc.\np(1;2).");
    check("#dialect dlv.\np(1$0;2).", title, "#dialect asp.\np(1;2).");
}
