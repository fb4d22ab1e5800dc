//! Results through edits, and how they are put into words.

use expect_test::expect;
use serde_json::{Value, json};

use super::URI;
use crate::support::client::{Client, apply_edits, full_capabilities, strings};

const REGIONS: &str = "base {\n  bucket(billing). bucket(logs). user(alice).\n  % says: {U} may read {B}\n  read(U,B) :- user(U), bucket(B).\n}
cloud : base {\n  region(eu) v region(us).\n  -read(U,logs) :- user(U), region(us).\n}\n";

#[test]
fn a_result_stays_current_until_its_own_program_changes() {
    let mut client = Client::new();
    client.open(URI, "a {\n  p.\n}\nb : a {\n  -p.\n}\nc { q. }\n");
    let before = client.await_hints(URI, 4);
    client.replace(URI, "  p.", "\n  % A comment.\n  p .");
    client.replace(URI, "a {", "new { }\na {");
    assert_eq!(client.hints(URI), before);
    assert_eq!(client.hints_in(URI, 0..99)[1]["position"], json!({"line": 4, "character": 5}));

    client.replace(URI, "-p.", "-p :- ");
    expect![[r#"
        1 answer set: {p}
        out of date: overridden in b by a rule that has changed
        out of date: now -p · 1 answer set: {-p}
        1 answer set: {q}"#]]
    .assert_eq(&client.hints(URI).join("\n"));
    client.save(URI);
    let notes = client.hints(URI).into_iter().filter(|it| it == "not evaluated until the errors are mended");
    assert_eq!(notes.count(), 1);
    client.replace(URI, "-p :- ", "-p.");
    assert_eq!(client.hints(URI), before);
}

#[test]
fn blame_stays_while_it_is_acted_on_but_is_no_longer_a_warning() {
    let mut client = Client::new();
    client.open(URI, "o {\n  a.\n  :- a.\n}\n");
    assert_eq!(client.expect_codes(URI, &["no-answer-set"])[0]["severity"], 2);
    client.replace(URI, "  a.", "  b.\n  a :- b.");
    let found = client.expect_codes(URI, &["no-answer-set"])[0].take();
    expect!["out of date: `o` has no answer set. To blame: `a.` (since changed) and `:- a.` (line 4). The constraint `:- a.` is violated, and no constraint can be overridden."]
        .assert_eq(found["message"].as_str().unwrap());
    assert_eq!(
        (&found["severity"], &found["relatedInformation"][0]["location"]["range"]["start"]["line"]),
        (&json!(3), &json!(3))
    );
    client.replace(URI, ":- a.", "");
    client.save(URI);
    client.expect_codes(URI, &[]);
}

#[test]
fn a_conflict_that_only_evaluation_finds_can_be_settled() {
    let mut client = Client::new();
    client.open(URI, "t { d(1). }\na : t { p(X) :- d(X). }\nb : t { -p(X) :- d(X). }\nc : a, b {\n}\n");
    client.expect_codes(URI, &["no-answer-set"]);
    client.action(URI, "c :", "Settle in favour of `a`: add `p(X) :- d(X).`");
    let fix = client.action(URI, "c :", "Settle in favour of `b`: add `-p(X) :- d(X).`");
    let fixed = apply_edits(client.text(URI), &fix["edit"]["changes"][URI]);
    client.splice(URI, 0..client.text(URI).len(), &fixed);
    let solved = client.command("dlpi.solve", json!({"uri": URI, "object": "c"}));
    assert_eq!(solved["objects"][0]["answerSets"], json!([["d(1)", "-p(1)"]]));
}

#[test]
fn what_varies_leads_and_the_lens_alone_counts() {
    let mut capabilities = full_capabilities();
    capabilities["textDocument"]["codeLens"] = json!({});
    let mut client = Client::start(json!({"capabilities": capabilities}));
    client.open(URI, REGIONS);
    expect![[r#"
        {read(alice,billing), read(alice,logs), bucket(billing), bucket(logs), user(alice)}
        partly overridden in cloud by -read(U,logs) :- user(U), region(us).
        {region(eu), …} {region(us), …}"#]]
    .assert_eq(&client.await_hints(URI, 3).join("\n"));
    assert_eq!(strings(&client.at("codeLens", URI, ""), "/command/title"), ["1 answer set", "2 answer sets"]);
    expect![[r#"
        ```dlpi
        cloud : base
        ```

        **2 answer sets**

        What varies:
        ```dlpi
        {region(eu), read(alice,logs)}
        {region(us), -read(alice,logs)}
        ```

        Derived in every answer set:
        ```dlpi
        read(alice,billing)
        ```

        Given:
        ```dlpi
        bucket(billing), bucket(logs), user(alice)
        ```

        Has 2 rules and inherits 4 from [`base`](untitled:Untitled-1#L1). It is a leaf.

        Overrides:
        - `read(U,B) :- user(U), bucket(B).` ([line 4](untitled:Untitled-1#L4)) in [`base`](untitled:Untitled-1#L1)"#]].assert_eq(&client.hover(URI, "cloud"));

    let solved = client.command("dlpi.solve", json!({"uri": URI, "object": "cloud", "sections": true}));
    assert_eq!(
        strings(&solved["objects"][0]["sections"], "/kind"),
        ["varying", "varying", "derived", "given"]
    );
    let told = client.command(
        "dlpi.explain",
        json!({"uri": URI, "object": "cloud", "literal": "read(alice,logs)", "outline": true}),
    );
    let line = |it: &Value| {
        "  ".repeat(it["depth"].as_u64().unwrap() as usize) + &strings(&it["parts"], "/text").concat() + "\n"
    };
    let lines = |style: &str| told[style].as_array().unwrap().iter().map(line).collect::<String>();
    expect![[r#"
        In cloud, read(alice,logs) holds in some answer sets.
          It holds with region(eu):
            read(alice,logs), by read(U,B) :- user(U), bucket(B). (base, line 4)
              user(alice), as given (base, line 2)
              bucket(logs), as given (base, line 2)
          It does not hold with region(us):
            read(U,B) :- user(U), bucket(B). (base, line 4) is overridden by -read(U,logs) :- user(U), region(us). (cloud, line 8)
            the opposite holds: -read(alice,logs)
        In cloud, it depends on a choice whether alice may read logs.
          Yes, in a case where region(eu):
            alice may read logs, by the rule (base, line 4), because:
              user(alice), as given (base, line 2)
              bucket(logs), as given (base, line 2)
          No, in a case where region(us):
            the rule (base, line 4) has an exception here: the rule (cloud, line 8)
            the opposite holds: it is false that alice may read logs
    "#]].assert_eq(&(lines("exact") + &lines("plain")));
}

#[test]
fn objects_that_fare_alike_are_grouped_and_heirs_left_out() {
    let mut client = Client::new();
    let siblings = "x : a { -p(1). }\ny : a { -p(1). }\nheir : x { }\nz : a { -p(X) :- d(X). }";
    client.open(URI, &format!("a {{ d(1). d(2).\np(X) :- d(X).\n}}\n{siblings}"));
    assert_eq!(
        client.await_hints(URI, 6)[1],
        "partly overridden in x and 1 more by -p(1). · in z by -p(X) :- d(X)."
    );
    expect![[r#"
        ```dlpi
        p(X) :- d(X).
        ```

        **Defeasible rule** of `a`.

        In `x` and `y`, overridden for `p(1)` by `-p(1).` in each. Still applies for `p(2)`.

        In `z`, overridden for `p(1)` and `p(2)` by `-p(X) :- d(X).` ([line 7](untitled:Untitled-1#L7)).

        Threatened by (more specific rules whose head contradicts it, which may override it):
        - `-p(1).` ([line 4](untitled:Untitled-1#L4)) in [`x`](untitled:Untitled-1#L4), on `p(1)` (x → a)
        - `-p(1).` ([line 5](untitled:Untitled-1#L5)) in [`y`](untitled:Untitled-1#L5), on `p(1)` (y → a)
        - `-p(X) :- d(X).` ([line 7](untitled:Untitled-1#L7)) in [`z`](untitled:Untitled-1#L7) (z → a)"#]]
    .assert_eq(&client.hover(URI, "p(X) :- d(X).\n"));
}

#[test]
fn without_an_answer_set_an_object_only_threatens() {
    let mut client = Client::new();
    client.open(URI, "a { p. }\nb : a { -p. }\nc : a { -p. :- -p. }");
    client.await_hints(URI, 4);
    let picture =
        client.command("dlpi.hierarchy", json!({"uri": URI, "position": {"line": 2, "character": 9}}));
    assert_eq!(strings(&picture["overrides"], "/label"), ["overrides p", "threatens p"]);
    assert_eq!(picture["focus"], picture["objects"][2]["id"]);
}
