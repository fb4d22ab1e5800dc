//! `#import`, and `solve --format csv`.

mod damage;
mod doubts;

use std::fs;

use expect_test::expect;

use crate::support::{Output, commit, dlpi, dlpi_in, folder_with};

const TYPED: &str = "name, \"Start date\": date, pay: decimal(2)";
const CLEAN: &str = "name,Start date,pay\nann,2024-03-15,1234.5\nZoë Ö,2023-01-02,7\n";

fn run(columns: &str, file: &str, content: impl AsRef<[u8]>, rest: &str, flags: &str) -> Output {
    let folder = folder_with(&[]);
    fs::write(folder.path().join(file), content).unwrap();
    dlpi_in(
        folder.path(),
        &format!("solve - {flags}"),
        &format!("#import p({columns}) from \"{file}\". {rest}"),
    )
}

#[test]
fn a_table_as_people_save_it_gives_the_facts_of_a_clean_one() {
    let utf16 =
        |text: &str| [0xfeff].into_iter().chain(text.encode_utf16()).flat_map(u16::to_le_bytes).collect();
    let text = |text: &str| Vec::from(text);
    let variants: [(&str, Vec<u8>); _] = [
        ("t.csv", text(CLEAN)),
        ("t.csv", text(&format!("\u{feff}{}", CLEAN.replace('\n', "\r\n")))),
        ("t.csv", text(&CLEAN.replace('\n', "\r"))),
        ("t.csv", CLEAN.chars().map(|it| it as u8).collect()),
        ("t.csv", text(&CLEAN.replace('ë', "e\u{308}"))),
        ("t.tsv", utf16(&CLEAN.replace(',', "\t"))),
        ("t.csv", text(&CLEAN.replace("1234.5", "1.2345E+03"))),
        ("t.txt", text(&CLEAN.replace(',', "|"))),
        ("t.csv", text("sep=;\nname;Start date;pay\nann;15.03.2024;1.234,50\nZoë Ö;02.01.2023;7,00")),
        (
            "t.csv",
            text(
                "Staff, as of May\n,,,\nPAY , note, Name ,start  date\n\n \"1,234.50\",\"a\nb\", ann ,3/15/2024\n,,,\n7,,Zoë Ö\u{a0},1/2/2023\n\n",
            ),
        ),
        (
            "t.csv",
            text(
                "name,Start date,pay\nann,15 March 2024,€ 1 234.50\nZoë Ö,\"Jan 2, 2023\",€7\nann,2024-03-15T00:00:00,€1234.5",
            ),
        ),
        (
            "t.json",
            text(
                r#"[{"name":"ann","start date":"2024-03-15","pay":1234.5,"x":[{}]},{"Pay":7,"name":"Zo\u00eb Ö","Start date":"2023/01/02"}]"#,
            ),
        ),
        (
            "t.jsonl",
            utf16(
                "{\"name\":\"ann\",\"start date\":20240315,\"pay\":1.2345e3}\r\n\r\n{\"name\":\"Zoë Ö\",\"start date\":\"2023-01-02\",\"pay\":\"7\"}",
            ),
        ),
    ];
    for (file, content) in variants {
        let transcript = run(TYPED, file, &content, "", "").transcript();
        assert_eq!(
            transcript,
            "{p(ann,20240315,123450), p(\"Zoë Ö\",20230102,700)}\n[0]\n",
            "{}",
            String::from_utf8_lossy(&content)
        );
    }
}

#[test]
fn what_is_wrong_or_ambiguous_is_named_with_its_row_and_column() {
    let cases = [
        ("a", "t.csv", "a\n1\n2\nn/a"),
        ("a", "t.csv", "a\n3000000000"),
        ("a", "t.csv", "a\n-1"),
        ("nme", "t.csv", "name,b\nx,y"),
        ("a", "t.csv", "a,A\nx,y"),
        ("a, b", "t.csv", ""),
        ("a", "t.jsonl", "\n"),
        ("a, b", "t.csv", "a,b\nx,y\nx,y,z"),
        ("a, b", "t.csv", "a,b\nx,\"y\nx,y"),
        ("a, b", "t.csv", "a,b\nx,y\nz,\n,w"),
        ("a: int", "t.csv", "a\n1.5"),
        ("a: decimal(1)", "t.csv", "a\n1.25"),
        ("a: decimal(3)", "t.csv", "a;b\n1,234;x"),
        ("a: date", "t.csv", "a\n01/02/2024\n03/04/2024"),
        ("a: date", "t.csv", "a\n13/02/2024\n02/13/2024"),
        ("a: date", "t.csv", "a\n2023-02-29"),
        ("a", "t.csv", "PK\u{3}\u{4}"),
        ("a", "t.json", "[{\"a\":1},\n{\"a\":"),
        ("a", "t.json", "[{\"a\":1}, 2]"),
        ("a", "t.json", "[{\"a\":1}] []"),
        ("a", "t.json", "[{\"a\":{\"b\":1}}]"),
        ("a", "t.json", "[{\"a\":\"x\\u0000\"}]"),
        ("a", "t.jsonl", "{\"a\":1}\n{\"a\":null}\n{\"b\":2}"),
        ("a: float", "t.csv", "a\n1"),
    ];
    let first_lines = cases.map(|(columns, file, content)| {
        let output = run(columns, file, content, "", "");
        format!("[{}] {}\n", output.status, output.stderr.lines().next().unwrap_or_default())
    });
    expect![[r#"
        [2] error[bad-table]: `t.csv`, row 4, column `a`: `n/a` is no integer, but `1` in row 2 is, and they would not compare as numbers; mend it, or give `a` a type such as `int` or `string`
        [2] error[bad-table]: `t.csv`, row 2, column `a`: `3000000000` does not fit in 32 bits; if it is no quantity, give the column the type `string`
        [2] error[bad-table]: `t.csv`, row 2, column `a`: `-1` is negative, which needs the `asp` dialect; start the importing file with `#dialect asp.`
        [2] error[bad-table]: `t.csv` has no column `nme`; did you mean `name`?
        [2] error[bad-table]: `t.csv`, row 1, column `a`: two columns have this name
        [2] error[bad-table]: `t.csv` is empty; a table without rows is a header alone, or `[]` in JSON
        [2] error[bad-table]: `t.jsonl` is empty; a table without rows is a header alone, or `[]` in JSON
        [2] error[bad-table]: `t.csv`, row 3: it has 3 cells and the header 2; a cell with `,` in it needs quotes
        [2] error[bad-table]: `t.csv`, row 2: this quote is never closed
        [0] warning: 2 rows of `t.csv` give no fact, for an empty cell; the first is row 3, column `b`; then row 4
        [2] error[bad-table]: `t.csv`, row 2, column `a`: `1.5` is no whole number; use a type such as `decimal(2)`
        [2] error[bad-table]: `t.csv`, row 2, column `a`: `1.25` has more decimal places than 1
        [2] error[bad-table]: `t.csv`, row 2, column `a`: `1,234` could have a decimal mark or a thousands separator, and no cell of the column tells which; write it without the separator, or with another number of places
        [2] error[bad-table]: `t.csv`, row 2, column `a`: `01/02/2024` could start with the day or with the month, and no cell of the column tells which; write dates as 2024-03-01
        [2] error[bad-table]: `t.csv`, row 3, column `a`: `02/13/2024` is not written like `13/02/2024` in row 2; use one form throughout
        [2] error[bad-table]: `t.csv`, row 2, column `a`: `2023-02-29` is no day of the calendar
        [2] error[bad-table]: `t.csv` is a workbook or an archive; save the sheet as CSV
        [2] error[bad-table]: `t.json` is neither a JSON array of objects nor JSON Lines: EOF while parsing a value at line 2 column 5
        [2] error[bad-table]: `t.json`, row 2: it is not an object
        [2] error[bad-table]: `t.json` is neither a JSON array of objects nor JSON Lines: trailing characters at line 1 column 11
        [2] error[bad-table]: `t.json`, row 1, column `a`: it holds an object, and a cell is one value; name one of its fields after a dot, as in `"address.city"`
        [2] error[bad-table]: `t.json`, row 1, column `a`: it holds an escape that is no character of a text
        [0] warning: 2 rows of `t.jsonl` give no fact, for an empty cell; the first is row 2, column `a`; then row 3
        [2] error[syntax]: expected `int`, `string`, `date` or `decimal(n)`, found `float`
    "#]].assert_eq(&first_lines.concat());
}

#[test]
fn a_cell_is_data_and_prints_so_that_it_reads_back() {
    let cells = [
        "x). evil(1",
        "say \"hi\"",
        "a\\",
        "a\\\"b",
        "\\n",
        "two\nlines",
        "% no",
        "not",
        "v",
        "X",
        "_a",
        "007",
        "#sup",
        "a'",
        "é",
    ];
    for dialect in ["dlv", "asp"] {
        // A string of `dlv` cannot hold these, so they print as `asp` reads them.
        let cells: Vec<_> = cells.iter().filter(|it| dialect == "asp" || !it.contains(['"', '\n'])).collect();
        let table =
            serde_json::Value::from_iter(cells.iter().map(|it| serde_json::json!({"a": it}))).to_string();
        // The choice takes the rows through the engine.
        let (rest, flags) =
            ("q(X) v r(X) :- p(X). :- r(X).", format!("--dialect {dialect} --filter q --format json"));
        let solved = run("a", "t.json", &table, rest, &flags).json();
        let literals = solved["objects"][0]["answerSets"][0].as_array().unwrap();
        assert_eq!(literals.len(), cells.len());
        let written: String = literals.iter().map(|it| format!("{}.\n", it.as_str().unwrap())).collect();
        let again =
            run("a", "t.json", &table, &format!("{written} :- p(X), not q(X). :- q(X), not p(X)."), &flags);
        assert_eq!(again.json(), solved, "{written}");
    }
}

#[test]
#[cfg_attr(windows, ignore = "Wine has no Git")]
fn explanations_tests_and_diffs_know_the_rows() {
    let folder = folder_with(&[
        ("data/t.csv", "name,age\nann,30\n\nbob,7\n"),
        (
            "main.dlpi",
            "a { #import p(name, age) from \"data/t.csv\". kid(N) :- p(N,A), A < 18. }\nb : a { -p(ann,30). }\nc : a { :- kid(N). }\n#test \"t\" : a { #never kid(N). }",
        ),
    ]);
    commit(folder.path());
    let show = |line: &str| format!("$ {line}\n{}", dlpi_in(folder.path(), line, "").transcript());
    let mut text = [
        "explain main.dlpi --object a --literal kid(bob)",
        "explain main.dlpi --object a --literal p(eve,1)",
        "explain main.dlpi --object b",
        "explain main.dlpi --object c",
        "test",
        "translate main.dlpi --object b",
    ]
    .map(show)
    .concat();
    fs::write(folder.path().join("data/t.csv"), "name,age\nann,30\nbob,18\n").unwrap();
    text += &show("diff --git HEAD main.dlpi");
    expect![[r#"
        $ explain main.dlpi --object a --literal kid(bob)
        In `a`, `kid(bob)` holds in every answer set.

        kid(bob)  by `kid(N) :- p(N,A), A < 18.` (a, line 1) with N = bob, A = 7
        ├─ p(bob,7)  from data/t.csv, row 4 (imported in a, line 1)
        └─ 7 < 18
        [0]
        $ explain main.dlpi --object a --literal p(eve,1)
        In `a`, `p(eve,1)` holds in no answer set.

        Why not, in one of the answer sets:
        - `#import p(name, age) from "data/t.csv".` (a, line 1) finds no such row
        [0]
        $ explain main.dlpi --object b
        In `b` (1 answer set), 1 rule is overridden:

        `#import p(name, age) from "data/t.csv".` (a, line 1)
          is overridden for p(ann,30) (data/t.csv, row 2) by `-p(ann,30).` (b, line 2) in every answer set. Still applies for p(bob,7) (data/t.csv, row 4).
        [0]
        $ explain main.dlpi --object c
        In `c`, there is no answer set. To blame:

        - `#import p(name, age) from "data/t.csv".` (a, line 1)
          - `p(bob,7)` (data/t.csv, row 4)
        - `kid(N) :- p(N,A), A < 18.` (a, line 1)
        - `:- kid(N).` (c, line 3)

        The constraint `:- kid(N).` is violated, and no constraint can be overridden.
        [1]
        $ test
        FAIL  t

        error[test-failed]: t: expected this in no answer set, but it holds for N = bob
         --> main.dlpi:4:17
          |
        4 | #test "t" : a { #never kid(N). }
          |                 ^^^^^^^^^^^^^^

        Counterexample: {kid(bob), p(bob,7)}

        kid(bob)  by `kid(N) :- p(N,A), A < 18.` (a, line 1) with N = bob, A = 7
        ├─ p(bob,7)  from data/t.csv, row 4 (imported in a, line 1)
        └─ 7 < 18

        1 test: 1 failed
        [1]
        $ translate main.dlpi --object b
        % _n0_rows0 stands for #rows0
        % a
        _n0_rows0(ann,30).
        _n0_rows0(bob,7).
        p(_V0,_V1) :- _n0_rows0(_V0,_V1), not _below1_neg_p(_V0,_V1).
        kid(N) :- p(N,A), (A,) < (18,).
        % b
        -p(ann,30).
        _below1_neg_p(ann,30).
        #show.
        #show kid/1.
        #show p/2.
        #show -p/2.
        [0]
        $ diff --git HEAD main.dlpi
        a and b: changed
          gains
            p(bob,18)
          loses
            kid(bob)
            p(bob,7)
          because of new values in `#import p(name, age) from "data/t.csv".` (a, main.dlpi:1)

        c: an answer set again
          because of new values in `#import p(name, age) from "data/t.csv".` (a, main.dlpi:1)

        3 objects changed
        [1]
    "#]].assert_eq(&text);
}

#[test]
fn a_test_run_tells_once_of_rows_that_gave_no_fact() {
    let with_test = |name: &str| format!("#include \"base.dlpi\". #test \"{name}\" {{ #never p(bob,A). }}");
    let folder = folder_with(&[
        ("t.csv", "name,age\nann,30\nbob,\n"),
        ("base.dlpi", "#import p(name, age) from \"t.csv\"."),
        ("one.dlpi", &with_test("one")),
        ("two.dlpi", &with_test("two")),
    ]);
    let output = dlpi_in(folder.path(), "test", "");
    let warning =
        "warning: 1 row of `t.csv` gives no fact, for an empty cell; the first is row 3, column `age`\n";
    assert_eq!((output.status, output.stderr.as_str()), (0, warning));
}

#[test]
fn csv_has_a_header_and_the_columns_that_it_needs() {
    let cases = [
        ("--dialect asp", "p(1,a). p(2,\"b, \\\"c\\\"\")."),
        ("--filter q", "p(1). p(2). q(Who,f(Who)) :- p(Who)."),
        ("--filter p --all-objects", "a { p(1) v p(2). } b : a { -p(1). }"),
        ("--pfilter p --object b", "a { p(1) v p(2). } b : a { -p(1). }"),
        ("", "p(1) v p(2). p(3). p(X), X > 1?"),
        ("--brave", "p(1) v p(2). p(3). p(X), X > 1?"),
        ("--cautious", "p(1) v p(2). p(1)?"),
        ("--cautious", "p(1) v p(2). p(3)."),
        ("", "#dialect asp. p(\"=1+1\"; \" @x\"; \"+a\"; -b; -1; \"-1\"). q. #show p/1."),
        ("--all-objects", "a { p(1). p(Object)? } b { p(2). p(Object)? }"),
        ("", "p. :- p."),
        ("", "p. q(1)."),
        ("", "p(1). p(X)? p(Y)?"),
    ];
    let transcripts = cases.map(|(flags, text)| {
        format!("$ {flags} {text}\n{}", dlpi(&format!("solve - --format csv {flags}"), text).transcript())
    });
    expect![[r#"
        $ --dialect asp p(1,a). p(2,"b, \"c\"").
        arg1,arg2
        1,a
        2,"b, ""c"""
        [0]
        $ --filter q p(1). p(2). q(Who,f(Who)) :- p(Who).
        Who,arg2
        1,f(1)
        2,f(2)
        [0]
        $ --filter p --all-objects a { p(1) v p(2). } b : a { -p(1). }
        object,answer_set,arg1,holds
        a,1,2,true
        a,2,1,true
        b,1,1,false
        b,1,2,true
        [0]
        $ --pfilter p --object b a { p(1) v p(2). } b : a { -p(1). }
        arg1
        2
        [0]
        $  p(1) v p(2). p(3). p(X), X > 1?
        answer_set,X
        1,3
        2,2
        2,3
        [0]
        $ --brave p(1) v p(2). p(3). p(X), X > 1?
        X
        2
        3
        [0]
        $ --cautious p(1) v p(2). p(1)?
        holds
        false
        [0]
        $ --cautious p(1) v p(2). p(3).
        arg1
        3
        [0]
        $  #dialect asp. p("=1+1"; " @x"; "+a"; -b; -1; "-1"). q. #show p/1.
        arg1
        -1
        '-b
        ' @x
        '+a
        '-1
        '=1+1
        [0]
        $ --all-objects a { p(1). p(Object)? } b { p(2). p(Object)? }
        object,Object_
        a,1
        b,2
        [0]
        $  p. :- p.
        holds
        no answer set; `dlpi explain` tells why
        [1]
        $  p. q(1).
        error: `--format csv` prints one predicate or one query, but would have to print `p/0` and `q/1`; choose with `--filter NAME`, or write a query
        [2]
        $  p(1). p(X)? p(Y)?
        error: `--format csv` prints one query, but there are several
        [2]
    "#]].assert_eq(&transcripts.concat());
    let columns = "name, \"=x\"";
    assert_eq!(
        run(columns, "t.csv", "name,=x\nann,=cmd()", "", "--format csv").stdout,
        "name,'=x\nann,'=cmd()\n"
    );
}

#[test]
fn a_sentence_names_the_columns() {
    let folder = folder_with(&[("t.csv", "name,age,Town\nann,30,rome")]);
    let text = "% says: {Who} of {Town} is {Age}\n#import p(age, Town, name) from \"t.csv\".";
    let told = dlpi_in(folder.path(), "explain - --plain p(30,rome,ann)", text).stdout;
    assert!(told.starts_with("In the program, ann of rome is 30."), "{told}");
}
