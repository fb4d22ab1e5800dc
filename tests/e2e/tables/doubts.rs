//! Wherever a reading is a guess, or drops or moves data, the user is told.

use expect_test::{Expect, expect};

use super::run;
use crate::support::{dlpi_in, folder_with};

/// The facts, and the first line of each message.
fn told(columns: &str, file: &str, content: impl AsRef<[u8]>, rest: &str) -> String {
    let output = run(columns, file, content, rest, "");
    let is_message = |line: &&str| ["error[", "warning", "note"].iter().any(|it| line.starts_with(it));
    output
        .stdout
        .lines()
        .chain(output.stderr.lines().filter(is_message))
        .map(|it| format!("{it}\n"))
        .collect()
}

fn check(cases: &[(&str, &str, &str)], expected: Expect) {
    let told = cases.iter().map(|(columns, content, rest)| {
        let file = if content.starts_with(['{', '[']) { "t.json" } else { "t.csv" };
        told(columns, file, content.replace(" / ", "\n"), rest)
    });
    expected.assert_eq(&told.collect::<Vec<_>>().join("\n"));
}

#[test]
fn a_stray_quote_swallows_no_row() {
    check(
        &[
            ("id, stock", "id,title,stock / 1,\"Odd title,5 / 2,plain,6 / 3,\"a b\",7 / 4,last,8", ""),
            ("id, stock", "id,title,stock / 1,\"Odd title,5 / 2,plain,6 / 3,7\",7 / 4,last,8", ""),
            ("id, title", "id,title / 1,7\" disc / 2,12\" disc", ""),
            ("id, title", "id,title / 1,\"two / lines\" / 2,\"a \"\"b\"\"\"", ""),
        ],
        expect![[r#"
            error[bad-table]: `t.csv`, row 2: a quote opens a cell here, but the next quote does not end one; close it, or write it as `""` between quotes

            {p(1,7), p(4,8)}
            warning: `t.csv`, row 2: its quotes make one row of 3 lines that each look like a whole row

            {p(1,"7\" disc"), p(2,"12\" disc")}

            {p(1,"two\nlines"), p(2,"a \"b\"")}
        "#]],
    );
}

#[test]
fn values_do_not_shift_in_silence() {
    check(
        &[
            ("name, age", "name,town,age,note / ann,Graz, Austria,30, / bob,linz,41,x", ""),
            ("name, age: string", "name,town,age,note / ann,Graz, Austria,30, / bob,linz,41,x", ""),
            ("name, town: string", "name,town,age / ann,graz,30 / bob,41 / eve,linz,52", ""),
            ("name, town", "name,town,age / ann,graz,30 / bob,41 / eve,linz,52", ""),
            ("name, town", "name,town,note / ann,graz / bob,linz,x / eve,wels", ""),
        ],
        expect![[r#"
            error[bad-table]: `t.csv`, row 2, column `age`: `Austria` is no integer, but `41` in row 3 is, and they would not compare as numbers; mend it, or give `age` a type such as `int` or `string`
            error[bad-table]: `t.csv`, row 2: it has 5 cells and the header 4, so values may stand in the wrong column; a cell with `,` in it needs quotes

            {p(ann,"Austria"), p(bob,"41")}
            warning: `t.csv`, row 2: it has 5 cells and the header 4, so values may stand in the wrong column; a cell with `,` in it needs quotes

            {p(ann,"graz"), p(bob,"41"), p(eve,"linz")}
            warning: `t.csv`, row 3: it has 2 cells and the header 3, so values may stand in the wrong column; write `,` for each empty cell

            error[bad-table]: `t.csv`, row 3, column `town`: `41` is an integer, but `graz` in row 2 is not, and they would not compare as numbers; mend it, or give `town` a type such as `int` or `string`
            error[bad-table]: `t.csv`, row 3: it has 2 cells and the header 3, so values may stand in the wrong column; write `,` for each empty cell

            {p(ann,graz), p(bob,linz), p(eve,wels)}
        "#]],
    );
}

#[test]
fn the_header_is_the_real_one() {
    check(
        &[
            ("name", "Name,Staff list / Date,today /  / Name,Town,Age / ann,graz,30 / bob,linz,41", ""),
            ("name", r#"{"name": "export", "rows": [{"name": "ann"}]}"#, ""),
        ],
        expect![[r#"
            error[bad-table]: `t.csv`: rows 1 and 4 could both be the header; remove the one that is not, or import a column that only the header has

            {p(export)}
            warning: `t.json` is one object, and so one row, but the rows seem to be in its field `rows`; name the columns with their path, as in `"rows.name"`
        "#]],
    );
    let long = told("a", "t.csv", format!("{},a\n1,2\n", "x".repeat(1 << 20)), "");
    assert!(long.contains("1 MB"), "{long}");
}

#[test]
fn cells_are_read_as_a_spreadsheet_shows_them() {
    check(
        &[
            ("n: int", "n / 2.500 / 1.250", ""),
            ("n: int", "n / 2.000 / 0.000", ""),
            ("n: int", "n / 1.250.000 / 2.500", ""),
            ("n: decimal(2)", "n / $- / $3.50", ""),
            ("n: int", "n / a / 1 / b / c", ""),
            ("n: int", "note,n / \"two / lines\",1 / x,many", ""),
        ],
        expect![[r#"
            {p(1250), p(2500)}
            warning: `t.csv`, row 2, column `n`: `2.500` is read as 2500, since no cell of the column tells whether its point sets off thousands; write it without the point, or use a type such as `decimal(3)`

            {p(0), p(2)}

            {p(2500), p(1250000)}

            {p(0), p(350)}

            error[bad-table]: `t.csv`, row 2, column `n`: `a` is no number
            error[bad-table]: `t.csv`, row 4, column `n`: `b` is no number
            error[bad-table]: `t.csv`, row 5, column `n`: `c` is no number

            error[bad-table]: `t.csv`, row 3, column `n`: `many` is no number
        "#]],
    );
    let many = told("n: int", "t.csv", format!("n\n{}", "x\n".repeat(30)), "");
    assert!(many.lines().count() == 10 && many.ends_with("(there are more)\n"), "{many}");
}

#[test]
fn western_text_is_not_taken_for_eastern() {
    let latin = |text: &str| told("a", "t.csv", text.chars().map(|it| it as u8).collect::<Vec<_>>(), "");
    let czech = b"a\n\x8eofie Dvo\xf8\xe1kov\xe1\nJi\xf8\xed \xc8ern\xfd\nP\xf8emysl \x8atastn\xfd\nB\xec\x9dka \xd8eho\xf8ov\xe1\n";
    expect![[r#"
        {p("£m")}
        note: `t.csv` does not tell its encoding, and is read as windows-1252, so that line 2 is `£m`; save it as UTF-8 to be sure

        {p("Jørgen")}

        {p("Běťka Řehořová"), p("Jiří Černý"), p("Přemysl Štastný"), p("Žofie Dvořáková")}
        warning: `t.csv` does not tell its encoding, and is read as windows-1250, so that line 2 is `Žofie Dvořáková`; save it as UTF-8 to be sure
    "#]]
        .assert_eq(&[latin("a\n£m\n"), latin("a\nJørgen\n"), told("a", "t.csv", czech, "")].join("\n"));
}

#[test]
fn numbers_and_dates_without_a_type() {
    let (prices, dates) = ("item,price / tea,12.50 / cake,3.20", "who,day / ann,2024-03-01 / bob,2026-11-12");
    check(
        &[
            ("item, price", prices, "dear(I) :- p(I,P), P > 100."),
            ("item, price", prices, "cost(P) :- p(_,P). twice(T) :- cost(P), T = P * 2."),
            ("item, price", prices, "total(T) :- T = #sum { P,I : p(I,P) }."),
            ("who, day", dates, "new(W) :- p(W,D), D > 20250101."),
            ("who, day", dates, "new(W) :- p(W,D), D > \"2025-01-01\"."),
            ("who, day: date", dates, "new(W) :- p(W,D), D > \"2025-01-01\"."),
            ("code", "code / 007 / 012", "pair(A,B) :- p(A), p(B), A < B."),
        ],
        expect![[r#"
            {dear(cake), dear(tea), p(cake,"3.20"), p(tea,"12.50")}
            warning: <stdin>:1: the column `price` of `t.csv` has no type, so its cells are strings such as `"12.50"`, which do not count or compare as numbers; import it as `price: decimal(2)`, and its numbers count 100 for 1

            {cost("12.50"), cost("3.20"), p(cake,"3.20"), p(tea,"12.50")}
            warning: <stdin>:1: the column `price` of `t.csv` has no type, so its cells are strings such as `"12.50"`, which do not count or compare as numbers; import it as `price: decimal(2)`, and its numbers count 100 for 1

            {p(cake,"3.20"), p(tea,"12.50"), total(0)}
            warning: <stdin>:1: the column `price` of `t.csv` has no type, so its cells are strings such as `"12.50"`, which do not count or compare as numbers; import it as `price: decimal(2)`, and its numbers count 100 for 1

            {new(ann), new(bob), p(ann,"2024-03-01"), p(bob,"2026-11-12")}
            warning: <stdin>:1: the column `day` of `t.csv` has no type, so its cells are strings such as `"2024-03-01"`, which do not count or compare as dates; import it as `day: date`, and its dates are integers such as 20240301

            {new(bob), p(ann,"2024-03-01"), p(bob,"2026-11-12")}

            {p(ann,20240301), p(bob,20261112)}
            warning: <stdin>:1: this is always false, since `D` is only ever an integer and `"2025-01-01"` is a string; write the date as `20250101`

            {p("007"), p("012"), pair("007","012")}
        "#]],
    );
}

#[test]
fn equal_rows_and_equal_amounts_count_once() {
    let (twice, alike) = ("who,paid / ann,5 / ann,5 / bob,7", "who,paid / ann,5 / bob,5");
    check(
        &[
            ("who, paid", twice, "total(T) :- T = #sum { P,W : p(W,P) }."),
            ("who, paid", alike, "total(T) :- T = #sum { P : p(_,P) }."),
            ("who, paid", alike, "total(T) :- T = #sum { P,W : p(W,P) }."),
            ("who", twice, "people(N) :- N = #count { W : p(W) }."),
        ],
        expect![[r#"
            {p(ann,5), p(bob,7), total(12)}
            note: <stdin>:1: row 3 of `t.csv` gives the same fact as row 2, so it counts only once here; to count each, import a column that tells them apart

            {p(ann,5), p(bob,5), total(5)}
            note: <stdin>:1: the column `paid` of `t.csv` has `5` more than once, and equal amounts count only once here; to count each, write what tells them apart after the amount, as in `#sum { Amount,Id : … }`

            {p(ann,5), p(bob,5), total(10)}

            {p(ann), p(bob), people(2)}
        "#]],
    );
}

#[test]
fn a_string_never_matches_the_name_that_reads_alike() {
    let towns = "town / rome / New York";
    check(
        &[
            ("town", towns, "ok :- p(\"rome\")."),
            ("town", towns, "ok :- p(T), T = \"rome\"."),
            ("town", towns, "capital(\"rome\"). ok :- capital(T), p(T)."),
            ("town", towns, "-p(\"rome\")."),
            ("town: string", towns, "ok :- not p(rome)."),
            ("town", towns, "ok :- p(rome), p(\"New York\"), not p(\"paris\")."),
        ],
        expect![[r#"
            {p(rome), p("New York")}
            warning: <stdin>:1: `"rome"` never matches `rome` in the column `town` of `t.csv`, which is a value of another kind; write `rome`, or give the column another type

            {p(rome), p("New York")}
            warning: <stdin>:1: `"rome"` never matches `rome` in the column `town` of `t.csv`, which is a value of another kind; write `rome`, or give the column another type

            {capital("rome"), p(rome), p("New York")}
            warning: <stdin>:1: `"rome"` never matches `rome` in the column `town` of `t.csv`, which is a value of another kind; write `rome`, or give the column another type

            {p(rome), p("New York"), -p("rome")}
            warning: <stdin>:1: `"rome"` never matches `rome` in the column `town` of `t.csv`, which is a value of another kind; write `rome`, or give the column another type

            {ok, p("New York"), p("rome")}
            warning: <stdin>:1: `rome` never matches `"rome"` in the column `town` of `t.csv`, which is a value of another kind; write `"rome"`, or give the column another type

            {ok, p(rome), p("New York")}
        "#]],
    );
}

#[test]
fn a_sentence_may_name_a_column_as_it_is_written() {
    let folder = folder_with(&[("t.csv", "name,hired\nann,2020\n")]);
    let program = |word: &str| {
        format!("% says: {{name}} was hired in {{{word}}}\n#import p(name, hired) from \"t.csv\".")
    };
    let said = dlpi_in(folder.path(), "explain - p(ann,2020) --plain", &program("hired")).stdout;
    assert!(said.starts_with("In the program, ann was hired in 2020."), "{said}");
    let found = dlpi_in(folder.path(), "check - --format json", &program("hird")).json();
    assert_eq!(
        found[0]["message"],
        "nothing fills `{hird}`, since the head has no such column; did you mean `hired`?"
    );
}
