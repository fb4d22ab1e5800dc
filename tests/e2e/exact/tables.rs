//! Columns of numbers and of dates, nested JSON, and what else reads or writes files.

use expect_test::{Expect, expect};

use crate::support::{dlpi_in, folder_with};

/// Each case has the name of a table, its text, and the columns.
#[track_caller]
fn check(dialect: &str, cases: &[(&str, &str, &str)], expected: Expect) {
    let transcripts = cases.iter().map(|(name, table, columns)| {
        let folder = folder_with(&[(name, table)]);
        let output = dlpi_in(
            folder.path(),
            "solve -",
            &format!("#dialect {dialect}. #import p({columns}) from \"{name}\"."),
        );
        let remarks =
            output.stderr.lines().filter(|it| it.starts_with("error[") || it.starts_with("warning"));
        format!("{columns}: {}{}", output.stdout, remarks.map(|it| it.to_owned() + "\n").collect::<String>())
    });
    expected.assert_eq(&transcripts.collect::<String>());
}

#[test]
fn columns_give_numbers_and_dates() {
    let cases = [
        ("t.csv", "a,b\n12.50,2026-07-01\n-0.5,2024-02-29\n99999999999999999999,0001-01-01", "a, b"),
        ("t.csv", "a\n1.035\n1.025", "a"),
        ("t.csv", "a;b\n€ 21.474.836,48;15.03.2024\n(0,10);1.4.2024", "a: decimal(2), b: date"),
        ("t.csv", "a\n1/3\n1.23456789012345678901E+3\n\"1,200.5\"", "a: number"),
        ("t.csv", "a\n3000000000\n1 200", "a: int"),
        ("t.json", r#"[{"a": 0.12345678901234567890123}, {"a": 1e-30}]"#, "a"),
        ("t.csv", "a,b\n1.2,007\n1.2.3,008", "a, b"),
        ("t.csv", "a;b\n2.500;x", "a"),
        ("t.csv", "a\n\"1,234\"", "a: number"),
        ("t.csv", "a\n1.5\n2\nn/a", "a"),
        ("t.csv", "a\n1.5\n0.125", "a: decimal(2)"),
        ("t.csv", "a\n1.5", "a: int"),
        ("t.csv", "a\n2026-02-30\n0000-01-01", "a"),
        ("t.csv", "a\n1e2000", "a: number"),
        ("t.csv", "a\n$1\n€2", "a: number"),
    ];
    check(
        "dlpi",
        &cases,
        expect![[r#"
        a, b: {p(-0.5,2024-02-29), p(12.5,2026-07-01), p(99999999999999999999,0001-01-01)}
        a: {p(1.025), p(1.035)}
        a: decimal(2), b: date: {p(-0.1,2024-04-01), p(21474836.48,2024-03-15)}
        a: number: {p(1/3), p(1200.5), p(1234.56789012345678901)}
        a: int: {p(1200), p(3000000000)}
        a: {p(0.000000000000000000000000000001), p(0.12345678901234567890123)}
        a, b: {p("1.2","007"), p("1.2.3","008")}
        a: error[bad-table]: `t.csv`, row 2, column `a`: `2.500` could have a decimal mark or a thousands separator, and no cell of the column tells which; write it without the separator, or with another number of places
        a: number: error[bad-table]: `t.csv`, row 2, column `a`: `1,234` could have a decimal mark or a thousands separator, and no cell of the column tells which; write it without the separator, or with another number of places
        a: error[bad-table]: `t.csv`, row 4, column `a`: `n/a` is no number, but `1.5` in row 2 is, and they would not compare as numbers; mend it, or give `a` a type such as `number` or `string`
        a: decimal(2): error[bad-table]: `t.csv`, row 3, column `a`: `0.125` has more decimal places than 2
        a: int: error[bad-table]: `t.csv`, row 2, column `a`: `1.5` is no whole number; use the type `number`
        a: error[bad-table]: `t.csv`, row 2, column `a`: `2026-02-30` is no day of the calendar
        error[bad-table]: `t.csv`, row 3, column `a`: `0000-01-01` is no day of the calendar
        a: number: error[bad-table]: `t.csv`, row 2, column `a`: `1e2000` has more digits than a number may
        a: number: error[bad-table]: `t.csv`, row 3, column `a`: `€2` is in another currency than `$` above it
    "#]],
    );
}

#[test]
fn names_with_dots_reach_into_json() {
    let users =
        r#"{"org": "x", "users": [{"name": "ann", "roles": ["hr", "it"]}, {"name": "bob", "roles": []}]}"#;
    let wide = format!(r#"{{"a": [{0}0], "b": [{0}0]}}"#, "1,".repeat(2_000));
    let deep = format!(r#"{{"a": {}1{}}}"#, "[".repeat(100_000), "]".repeat(100_000));
    let cases = [
        ("t.json", users, r#""users.name", "users.roles""#),
        ("t.json", users, r#"org, "Users.Name""#),
        ("t.json", users, r#""users.nmae""#),
        ("t.json", users, "name"),
        ("t.json", users, "users"),
        ("t.json", r#"{"users": []}"#, r#""users.name""#),
        ("t.json", r#"[{"a.b": 1, "a": {"b": 2, "c": 3}}]"#, r#""a.b", "a.c""#),
        ("t.json", r#"[{"a": [1, [2]], "b": ["x", "y"]}]"#, "a, b"),
        (
            "t.json",
            r#"[{"o": [{"i": [{"n": 1, "q": 2}, {"n": 3, "q": 4}], "d": 5}]}]"#,
            r#""o.i.n", "o.d", "o.i.q""#,
        ),
        ("t.jsonl", "{\"a\": {\"b\": 1}}\n{\"a\": null}\n{\"a\": 5}", r#""a.b""#),
        ("t.json", r#"{"u": [{"n": 1}, {"n": "x"}, {"n": 3}]}"#, r#""u.n""#),
        ("t.json", &wide, "a, b"),
        ("t.json", &deep, "a"),
    ];
    check(
        "asp",
        &cases,
        expect![[r#"
        "users.name", "users.roles": {p(ann,hr), p(ann,it)}
        org, "Users.Name": {p(x,ann), p(x,bob)}
        "users.nmae": error[bad-table]: `t.json` has no column `users.nmae`; did you mean `users.name`?
        name: error[bad-table]: `t.json` is one object, and so one row, but the rows seem to be in its field `users`; name the columns with their path, as in `"users.name"`
        users: error[bad-table]: `t.json`, row 1, column `users`: it holds an object, and a cell is one value; name one of its fields after a dot, as in `"address.city"`
        "users.name": {}
        "a.b", "a.c": {p(1,3)}
        a, b: {p(1,x), p(1,y), p(2,x), p(2,y)}
        "o.i.n", "o.d", "o.i.q": {p(1,5,2), p(3,5,4)}
        "a.b": {p(1)}
        warning: 2 rows of `t.jsonl` give no fact, for an empty cell; the first is row 2, column `a.b`; then row 3
        "u.n": error[bad-table]: `t.json`, row 2, column `u.n`: `x` is no integer, but `1` in row 1 is, and they would not compare as numbers; mend it, or give `u.n` a type such as `int` or `string`
        a, b: error[bad-table]: `t.json`, row 1, column `b`: each element of its list goes with each of another, which gives too many rows; import the lists apart
        a: error[bad-table]: `t.json`, row 1, column `a`: it is nested more than 32 deep
    "#]],
    );
}

#[test]
fn constants_and_results_keep_their_digits() {
    let policy = "#dialect dlpi. pay(today,rate,-1/3). a v b. :~ a. [rate] :~ b. [2*rate]";
    let manifest = "[bases.b]\nfiles = [\"new.dlpi\"]\nconstants = { today = 2026-07-01, rate = 0.10000000000000000001 }";
    let old = policy.replace("[2*rate]", "[0]").replace("rate,", "7/2,");
    let folder = folder_with(&[("new.dlpi", policy), ("old.dlpi", &old), ("dlpi.toml", manifest)]);
    let lines = [
        "solve --base b --format json",
        "solve --base b --format csv --filter pay",
        "diff old.dlpi new.dlpi -c rate=1/2",
        "diff old.dlpi new.dlpi -c rate=1/2 --format json",
    ];
    expect![[r#"
        {"objects":[{"answerSets":[["a","pay(2026-07-01,0.10000000000000000001,-1/3)"]],"complete":true,"cost":[{"level":0,"weight":"0.10000000000000000001"}],"name":null,"optimal":true,"status":"complete"}]}
        [0]
        arg1,arg2,arg3
        2026-07-01,0.10000000000000000001,-1/3
        [0]
        the program: changed
          the cost goes from <[0:0]> to <[0.5:0]>
          gains
            a
            pay(today,0.5,-1/3)
          loses
            b
            pay(today,3.5,-1/3)
          because of the removed `pay(today,7/2,-1/3).` (old.dlpi:1)
          because of the removed `:~ b. [0]` (old.dlpi:1)
          because of the added `pay(today,rate,-1/3).` (new.dlpi:1)
          because of the added `:~ b. [2*rate]` (new.dlpi:1)

        1 object changed
        [1]
        {"objects":[{"causes":[{"edit":"removed","file":"old.dlpi","line":1,"object":null,"text":"pay(today,7/2,-1/3)."},{"edit":"removed","file":"old.dlpi","line":1,"object":null,"text":":~ b. [0]"},{"edit":"added","file":"new.dlpi","line":1,"object":null,"text":"pay(today,rate,-1/3)."},{"edit":"added","file":"new.dlpi","line":1,"object":null,"text":":~ b. [2*rate]"}],"change":"changed","cost":[{"level":0,"new":"0.5","old":0}],"gained":["a","pay(today,0.5,-1/3)"],"lost":["b","pay(today,3.5,-1/3)"],"name":null,"noLongerPossible":["b","pay(today,3.5,-1/3)"],"nowPossible":["a","pay(today,0.5,-1/3)"]}]}
        [1]
    "#]].assert_eq(&lines.map(|it| dlpi_in(folder.path(), it, "").transcript()).concat());
}

#[test]
fn a_rule_of_another_dialect_does_not_compute_with_a_fraction() {
    for rule in ["q(Y) :- p(X), Y = X + 1.", "q(S) :- S = #sum{X : p(X)}.", ":~ p(X). [X:1]"] {
        for (dialect, guess) in [("dlv", ""), ("asp", ""), ("dlv", "v z"), ("asp", "v z")] {
            let main = format!("#dialect {dialect}. #include \"data.dlpi\". {rule}");
            let folder = folder_with(&[
                ("data.dlpi", &format!("#dialect dlpi. p(0.5) {guess}.")),
                ("main.dlpi", &main),
            ]);
            let output = dlpi_in(folder.path(), "solve main.dlpi", "");
            assert!(
                output.status == 2 && output.stderr.contains("only the `dlpi` dialect computes with `0.5`"),
                "{main}: {}",
                output.stderr
            );
        }
    }
}
