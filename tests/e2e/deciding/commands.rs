//! `dlpi decide`, `--facts` and `--profile`.

use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};

use expect_test::expect;
use itertools::Itertools;
use serde_json::{Value, json};

use crate::support::client::Client;
use crate::support::{BINARY, ENDLESS, Output, dlpi, dlpi_in, eventually, folder_with, run};

const POLICY: &str = r#"#dialect dlpi.
#input staff(key id, hired: date).
#input claim(who, amount: decimal(2)).
#input urgent.
#input note(text: string).
#input shift(kind: day | "night").
#import rate(code: string, share: number) from "rates.csv".
#impossible claim(_,A), A < 0.
staff(ann,2020-01-01).
travel {
  approved(P) :- claim(P,A), staff(P,H), H < 2026-01-01, A <= 500.
  approved(P) :- claim(P,_), urgent.
  third(A/3) :- claim(_,A).
  each(100/A) :- claim(_,A).
  seen(f(T)) :- note(T).
  :- claim(P,_), shift("night"), not staff(P,_).
}
lottery : travel { wins(P) | loses(P) :- approved(P). }
"#;

fn on_policy(line: &str, input: &str) -> Output {
    let facts = r#"{"claim": [["bob", 400.50]], "urgent": true}"#;
    let files = [("policy.dlpi", POLICY), ("rates.csv", "code,share\n007,0.5\n"), ("facts.json", facts)];
    dlpi_in(folder_with(&files).path(), line, input)
}

fn decide(requests: &str) -> String {
    let requests = requests.trim().lines().map(str::trim).join("\n");
    on_policy("decide policy.dlpi --object travel", &requests).transcript()
}

#[test]
fn cells_convert_by_their_columns_and_come_back_exactly() {
    expect![[r#"
        {"id":7,"holds":"always","answers":[{"P":"bob"}],"possible":[]}
        {"id":"a","holds":"always","answers":[{}],"possible":[]}
        {"id":[1.50],"holds":"never","answers":[],"possible":[]}
        {"holds":"always","answers":[{"P":"Ann Lee","T":"1/3"}],"possible":[]}
        {"holds":"always","answers":[{"P":"a","A":12345678901234567890.25},{"P":"b","A":100}],"possible":[]}
        {"holds":"never","answers":[],"possible":[]}
        {"holds":"always","answers":[{"T":"say \"p.\"\n\\","S":"f(\"say \\\"p.\\\"\\n\\\\\")","K":"night","C":"007","R":0.5,"D":"2020-01-01"},{"T":"say \"p.\"\n\\","S":"f(\"say \\\"p.\\\"\\n\\\\\")","K":"night","C":"12","R":0.1,"D":"2020-01-01"}],"possible":[]}
        {"holds":"sometimes","answers":[],"possible":[{"P":"ann"}]}
        {"holds":"never","answers":[],"possible":[],"explanation":"In `travel`, `approved(ann)` holds in no answer set.\n\nWhy not, in one of the answer sets:\n- `approved(P) :- claim(P,A), staff(P,H), H < 2026-01-01, A <= 500.` (travel, line 11) with P = ann, A = 900 does not apply: `900 <= 500` fails\n  - claim(ann,900)  by `claim(ann,900).` (the request)\n- `approved(P) :- claim(P,_), urgent.` (travel, line 12) with P = ann does not apply: `urgent` fails\n  - the input has no such row\n"}
        [0]
    "#]].assert_eq(&decide(
        r#"{"id": 7, "facts": {"claim": [["bob", 400.50]], "staff": [{"id": "bob", "hired": "2025-08-01"}]}, "ask": "approved(P)"}
        {"id": "a", "facts": {"claim": [["ann", 400]]}, "ask": "approved(ann)"}
        {"id": [1.50], "facts": {"claim": [["ann", 400]], "staff": [["ann", "2026-08-01"]]}, "ask": "approved(ann)"}
        {"facts": {"claim": [{"Who": "Ann Lee", "amount": "1", "more": []}], "urgent": true}, "ask": "approved(P), third(T)"}
        {"facts": {"claim": [["a", 12345678901234567890.25], ["b", 1e2]], "urgent": false}, "ask": "claim(P,A)"}
        {"facts": {"claim": [["ann", 1]], "-approved": ["ann"]}, "ask": "approved(P)"}
        {"facts": {"note": "say \"p.\"\n\\", "shift": "night", "rate": {"code": 12, "share": 0.1}}, "ask": "note(T), seen(S), shift(K), rate(C,R), staff(_,D)"}
        {"object": "lottery", "facts": {"claim": [["ann", 1]]}, "ask": "wins(P)"}
        {"facts": {"claim": [["ann", 900]]}, "ask": "approved(ann)", "explain": true}"#,
    ));
}

#[test]
fn a_bad_request_gets_an_error_and_the_next_is_served() {
    expect![[r#"
        {"error":{"code":"bad-input","message":"the request is not JSON: EOF while parsing an object, at column 25"}}
        {"error":{"code":"bad-input","message":"a request is an object on one line, such as `{\"ask\": \"approved(P)\"}`"}}
        {"error":{"code":"bad-input","message":"a request is an object on one line, such as `{\"ask\": \"approved(P)\"}`"}}
        {"id":2,"error":{"code":"bad-input","message":"the request is malformed: missing field `ask`, at column 9"}}
        {"id":3,"error":{"code":"bad-input","message":"the request is malformed: unknown field `fact`, expected one of `id`, `object`, `facts`, `ask`, `explain`, at column 33"}}
        {"id":4,"error":{"code":"bad-input","message":"the knowledge base never mentions `aproved/1`; did you mean `approved`?"}}
        {"error":{"code":"bad-input","message":"cannot ask `approved(P). p`: `P` is unsafe: it does not occur in the body"}}
        {"error":{"code":"unknown-object","message":"there is no object `travels`; did you mean `travel`?"}}
        {"error":{"code":"bad-input","message":"the facts must be an object, with the rows of each predicate"}}
        {"error":{"code":"bad-input","message":"the knowledge base never mentions `urgnt/0`; did you mean `urgent`?"}}
        {"error":{"code":"bad-input","message":"the input `claim` has 2 columns (`who`, `amount`), but `claim(bob)` has 1"}}
        {"error":{"code":"bad-input","message":"`claim`, row 2, column `amount`: `1.005` has more decimal places than 2"}}
        {"error":{"code":"bad-input","message":"`claim`, row 1, column `amount`: the cell is empty; leave out a row that is not known"}}
        {"error":{"code":"bad-input","message":"`claim`, row 1 has no field `amount`; it has `amont`"}}
        {"error":{"code":"bad-input","message":"`approved`, row 1 names its columns, but no `#input` or `#import` does; give a list of 1 cell"}}
        {"error":{"code":"bad-input","message":"`staff`, row 1, column `hired`: `01/02/2026` could start with the day or with the month, and no cell of the column tells which; write dates as 2024-03-01"}}
        {"error":{"code":"bad-input","message":"`staff` has two rows whose key `id` is `bob`"}}
        {"error":{"code":"bad-input","message":"the column `kind` of `shift` takes `day` or `\"night\"`, not `dusk`"}}
        {"error":{"code":"bad-input","message":"the input `claim(bob,-1)` is ruled out by `#impossible claim(_,A), A < 0.` (line 8)"}}
        {"error":{"code":"failed","message":"`100 / 0` has no value: it divides by zero (with A = 0) in `each(100/A) :- claim(_,A).` (line 14)"}}
        {"error":{"code":"no-answer-set","message":"In `travel`, there is no answer set. To blame:\n\n- `:- claim(P,_), shift(\"night\"), not staff(P,_).` (travel, line 16)\n- `claim(bob,1).` (the request)\n- `shift(\"night\").` (the request)\n\nThe constraint `:- claim(P,_), shift(\"night\"), not staff(P,_).` is violated, and no constraint can be overridden."}}
        {"id":5,"holds":"never","answers":[],"possible":[]}
        [0]
    "#]].assert_eq(&decide(
        r#"{"id": 1, "ask": "urgent"

        [1, "urgent"]
        {"id": 2}
        {"id": 3, "ask": "urgent", "fact": {}}
        {"id": 4, "ask": "aproved(P)"}
        {"ask": "approved(P). p"}
        {"ask": "urgent", "object": "travels"}
        {"ask": "urgent", "facts": []}
        {"ask": "urgent", "facts": {"urgnt": false}}
        {"ask": "urgent", "facts": {"claim": [["bob"]]}}
        {"ask": "urgent", "facts": {"claim": [["bob", 1], ["bob", 1.005]]}}
        {"ask": "urgent", "facts": {"claim": [["bob", null]]}}
        {"ask": "urgent", "facts": {"claim": [{"who": "bob", "amont": 1}]}}
        {"ask": "urgent", "facts": {"approved": [{"who": "bob"}]}}
        {"ask": "urgent", "facts": {"staff": [["bob", "01/02/2026"]]}}
        {"ask": "urgent", "facts": {"staff": [["bob", "2026-01-01"], ["bob", "2026-01-02"]]}}
        {"ask": "urgent", "facts": {"shift": "dusk"}}
        {"ask": "urgent", "facts": {"claim": [["bob", -1]]}}
        {"ask": "urgent", "facts": {"claim": [["bob", 0]]}}
        {"ask": "urgent", "facts": {"claim": [["bob", 1]], "shift": "night"}}
        {"id": 5, "ask": "urgent"}"#,
    ));
}

#[test]
fn each_answer_comes_before_the_next_request_is_read() {
    let folder = folder_with(&[("p.dlpi", "q(X) :- p(X).")]);
    let mut command = Command::new(BINARY);
    command
        .args(["decide", "p.dlpi"])
        .current_dir(folder.path())
        .stdin(Stdio::piped())
        .stdout(Stdio::piped());
    let mut child = command.spawn().unwrap();
    let (mut input, mut lines) =
        (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
    let mut exchange = |request: &[u8]| {
        input.write_all(request).unwrap();
        serde_json::from_str::<Value>(&lines.next().unwrap().unwrap()).unwrap()
    };
    let with_a_start =
        exchange("\u{feff}{\"ask\": \"q(X)\", \"facts\": {\"p\": [1]}}\r\n{\"ask\":".as_bytes());
    assert_eq!(with_a_start["answers"], json!([{"X": 1}]));
    assert_eq!(exchange(b"\"q(X)\"}\n")["holds"], "never");
    assert_eq!(exchange(b"\xff\n")["error"]["code"], "bad-input");
    let padded = |length: usize| format!("{{\"ask\": \"q(1)\"}}{}\n", " ".repeat(length - 15));
    assert_eq!(exchange(padded(4 << 20).as_bytes())["holds"], "never");
    assert_eq!(
        exchange(padded((4 << 20) + 1).as_bytes())["error"]["message"],
        "the request is longer than 4 MiB"
    );
    assert_eq!(exchange(padded(20).as_bytes())["holds"], "never");
    drop(input);
    assert!(child.wait().unwrap().success());
}

#[test]
fn a_limit_ends_one_request() {
    let text = format!("p(a) :- big. p(f(X,Y)) :- p(X), p(Y). {}", ENDLESS.replace(":- ", ":- slow, "));
    let folder = folder_with(&[("p.dlpi", &text)]);
    let outcome = |flags: &str, fact: &str| {
        let requests = format!("{}\n{{\"ask\": \"n(1)\"}}", json!({"ask": "p(X)", "facts": {fact: true}}));
        let output =
            run(Command::new(BINARY).current_dir(folder.path()).args(flags.split(' ')), requests.as_bytes());
        let lines = output.stdout.lines().map(|it| serde_json::from_str::<Value>(it).unwrap()).collect_vec();
        (lines[0]["error"]["code"].clone(), lines[1]["holds"].clone(), output.status)
    };
    assert_eq!(outcome("decide p.dlpi --time-limit 1", "slow"), (json!("time-limit"), json!("always"), 0));
    assert_eq!(
        outcome("decide p.dlpi --memory-limit 20", "big"),
        (json!("memory-limit"), json!("always"), 0)
    );
}

#[test]
fn solve_and_explain_take_the_same_facts() {
    let runs = [
        ("solve policy.dlpi --object travel --facts facts.json --filter approved --format json", ""),
        (
            "solve policy.dlpi --object travel --facts - --filter third --format csv",
            r#"{"claim": [["a", 3]]}"#,
        ),
        ("explain policy.dlpi approved(bob) --object travel --facts facts.json", ""),
        (
            "explain policy.dlpi --what-if approved(bob) --object travel --facts -",
            r#"{"claim": [["bob", 3]]}"#,
        ),
        ("solve policy.dlpi --facts -", r#"{"claim": [["a", "much"]]}"#),
        ("solve policy.dlpi --facts -", "{\n\"claim\": ["),
        ("solve policy.dlpi --facts none.json", ""),
        ("solve - --facts -", "p."),
        ("decide -", ""),
    ];
    expect![[r#"
        {"objects":[{"answerSets":[["approved(bob)"]],"complete":true,"name":"travel","status":"complete"}]}
        [0]
        arg1
        1
        [0]
        In `travel`, `approved(bob)` holds in every answer set.

        approved(bob)  by `approved(P) :- claim(P,_), urgent.` (travel, line 12) with P = bob
        ├─ claim(bob,400.5)  by `claim(bob,400.5).` (the request)
        └─ urgent  by `urgent.` (the request)
        [0]
        In `travel`, `approved(bob)` would hold after 1 change:
          with `staff(bob,2020-01-01)` (id bob, not ann)
          or with `staff(bob,2000-01-01)`
          or with `urgent`
        [0]
        error: <stdin>: `claim`, row 1, column `amount`: `much` is no number
        [2]
        error: <stdin>: the facts are not JSON: EOF while parsing a list at line 2 column 10
        [2]
        error: cannot read `none.json`: there is no such file
        [2]
        error: standard input cannot give both the knowledge base and the facts
        [2]
        error: the requests come on standard input, so the knowledge base cannot
        [2]
    "#]]
    .assert_eq(&runs.map(|(line, input)| on_policy(line, input).transcript()).concat());
}

#[test]
fn one_pair_of_a_closure_takes_no_room_for_the_others() {
    let text = "n(1..3000). e(X,Y) :- n(X), Y = X + 1. o { p(X,Y) :- e(X,Y). p(X,Z) :- p(X,Y), e(Y,Z). } cut : o { -e(2900,2901). ";
    let status = |line: &str, end: &str| dlpi(&format!("{line} --memory-limit 30"), &format!("{text}{end}"));
    assert_eq!(status("solve -", "}").status, 3);
    assert_eq!(status("solve - --brave", "p(1,2900)? }").stdout, "p(1,2900) is bravely true.\n");
    assert_eq!(status("solve - --brave", "p(1,2901)? }").stdout, "p(1,2901) is bravely false.\n");
    assert!(status("explain - p(2890,2893)", "}").stdout.contains("p(2890,2892)"));
    assert_eq!(status("test -", "} #test \"t\" : cut { #always p(1,2900). #never p(5,2901). }").status, 0);
}

#[test]
fn a_profile_has_the_rows_of_each_rule_and_the_worst_first() {
    let text = "n(1..400).\npair(X,Y) :- n(X), n(Y), X < Y.\nin(X) v out(X) :- n(X), X < 5.\n:- in(X), in(Y), X < Y.\n";
    let output = dlpi("solve - --profile -n 1 --filter in", text);
    let lines = output.stderr.lines().collect_vec();
    assert!(lines[0].contains("s of grounding, ") && lines[0].ends_with("s of search"), "{lines:?}");
    let rows = |line: usize| {
        lines
            .iter()
            .find(|it| it.ends_with(&format!("(line {line})")))
            .unwrap()
            .split_whitespace()
            .nth(2)
            .unwrap()
    };
    assert_eq!([1, 2, 3, 4].map(rows), ["400", "79800", "~4", "~6"]);
    let times = lines[2..6]
        .iter()
        .map(|it| it.split_whitespace().next().unwrap().trim_matches('~').parse::<f64>().unwrap());
    assert!(times.is_sorted_by(|left, right| left >= right), "{lines:?}");
}

#[test]
fn the_editor_marks_the_rule_that_takes_most_of_a_slow_evaluation() {
    let (mut client, uri) =
        (Client::with_settings(json!({"evaluation": {"timeLimit": 1.5}})), "untitled:slow");
    client.open(uri, &ENDLESS.replace(". :-", ".\n:-"));
    client.save(uri);
    let hint = eventually("a hint", || {
        let hints = client.hints_in(uri, 0..2);
        hints
            .as_array()?
            .iter()
            .find(|it| it["label"].as_str().is_some_and(|it| it.starts_with("slow: ")))
            .cloned()
    });
    assert_eq!(hint["position"]["line"], 1);
}

#[test]
fn the_facts_of_a_request_are_told_of_one_by_one_and_in_plain_words() {
    let text = "#functional off/1.
        law { #final -card :- minor. #final -old :- minor. }
        a : law { off(15) :- old. } b : law { off(10) :- card. } c : a, b { }";
    let folder = folder_with(&[("a.dlpi", text)]);
    let explain = |flags: &str, facts: &str| {
        dlpi_in(folder.path(), &format!("explain a.dlpi --facts - {flags}"), facts).stdout
    };
    let told = explain("--plain", r#"{"card": true, "old": true}"#)
        + &explain("", r#"{"card": true, "old": true, "minor": true}"#);
    expect![[r#"
        In c, these rules cannot all be kept:
        - the rule (a, line 3) says that `off(15)` if `old`
        - the rule (b, line 3) says that `off(10)` if `card`
        - a fact (the request) says that `card`
        - a fact (the request) says that `old`
        The trouble is that the rule (a, line 3) and the rule (b, line 3) contradict each other, and neither is an exception to the other.
        In `c` (1 answer set), 2 rules are overridden:

        `card.` (the request)
          is overridden by `#final -card :- minor.` (law, line 2) in every answer set.

        `old.` (the request)
          is overridden by `#final -old :- minor.` (law, line 2) in every answer set.
    "#]].assert_eq(&told);
}
