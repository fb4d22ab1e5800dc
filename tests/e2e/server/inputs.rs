//! Declared inputs, as an editor gets them.

use expect_test::expect;
use serde_json::{Value, json};

use crate::support::client::{apply_edits, strings};
use crate::support::desk::{Desk, outline};
use crate::support::dlpi_in;

const BASE: &str = "#dialect dlpi.
% In whole years.
#input one age(years: 0..120).
#input consent.
#input debt(key lender, amount: decimal(2) 0..900, due: date, kind: card | loan).
#impossible consent, age(Y), Y > 17.
bank {
  % says: the loan is approved
  approved :- age(Y), Y >= 18.
  approved :- consent.
  ancient :- age(Y), Y > 150.
}
";

fn lines(outlined: &Value) -> String {
    outline(&json!({"lines": outlined["exact"]}))
}

#[test]
fn declarations_feed_hover_completion_and_rename() {
    let text = format!("{BASE}#import debt from \"debts.csv\".\nlate :- debt(L,A,D,loan), urgent(L).\n");
    let mut desk =
        Desk::new(&[("a.dlpi", &text), ("debts.csv", "lender,amount,due,kind\nx,1.50,2024-01-31,card\n")]);
    let uri = desk.show("a.dlpi");
    let hover = desk.hover(&uri, "age(Y), Y >= 18");
    assert!(
        hover.contains("In whole years.")
            && hover.contains("- `years`: a whole number from 0 to 120")
            && !hover.contains("No rule"),
        "{hover}"
    );
    assert!(desk.hover(&uri, "debt(key").contains("- `kind`: `card` or `loan`"));
    let labels = strings(&desk.at("completion", &uri, "loan), urgent")["items"], "/label");
    assert_eq!(labels[..6], ["L", "A", "D", "card", "loan", "@round(X,Places)"]);
    assert!(
        strings(&desk.at("completion", &uri, "urgent(L)")["items"], "/label")
            .contains(&"age(years)".to_owned())
    );
    assert_eq!(strings(&desk.at("completion", &uri, "debt from")["items"], "/label"), ["age", "debt"]);
    assert!(
        strings(&desk.at("completion", &uri, "consent, age")["items"], "/label")
            .contains(&"consent".to_owned())
    );
    assert_eq!(
        desk.at("signatureHelp", &uri, "D,loan")["signatures"][0]["label"].as_str().unwrap().replace(' ', ""),
        "debt(keylender,amount:decimal(2)0..900,due:date,kind:card|loan)"
    );
    assert_eq!(desk.at("definition", &uri, "consent.\n  ancient")[0]["range"]["start"]["line"], 3);
    for place in ["debt from", "debt(key"] {
        let mut parameters = desk.place(&uri, place);
        parameters["newName"] = json!("owed");
        let renamed = apply_edits(&text, &desk.request("textDocument/rename", parameters)["changes"][&uri]);
        assert_eq!(renamed, text.replace("debt(", "owed(").replace("debt from", "owed from"));
    }
    let fix = desk.action(&uri, "urgent", "Declare as an input: `#input urgent(l).`");
    assert!(
        apply_edits(&text, &fix["edit"]["changes"][&uri]).contains("loan).\n#input urgent(l).\n#impossible")
    );
}

#[test]
fn a_lacking_row_is_told_and_a_ruled_out_one_is_marked() {
    let mut desk = Desk::new(&[("a.dlpi", BASE)]);
    let uri = desk.show("a.dlpi");
    desk.command("dlpi.solve", json!({"uri": uri}));
    assert_eq!(strings(&desk.at("codeLens", &uri, ""), "/command/title"), ["1 answer set (no row for age)"]);
    desk.edit("a.dlpi", "bank {", "consent. age(40).\nbank {");
    desk.store("a.dlpi");
    expect!["the input `consent, age(40)` is ruled out by `#impossible consent, age(Y), Y > 17.` (line 6)"]
        .assert_eq(&desk.expect_problems("a.dlpi", &["bad-input"])[0]);
}

#[test]
fn findings_stand_at_the_rules_of_closed_files_too_until_those_are_edited() {
    let north = "#include \"base.dlpi\".\nnorth : bank {\n  :- approved, age(99).\n}\n";
    let south = "#include \"base.dlpi\".\nsouth : bank {\n  -approved :- age(Y), Y < 5, not consent.\n}\n";
    let mut desk = Desk::new(&[("base.dlpi", BASE), ("north.dlpi", north), ("south.dlpi", south)]);
    let uri = desk.show("north.dlpi");
    let verified = desk.command("dlpi.verify", json!({"uri": uri}));
    expect!["3 objects: 1 with a conflict, 2 with an answer set for every input with at most 2 rows for each predicate; 1 dead rule; 1 idle exception"].assert_eq(verified["summary"].as_str().unwrap());
    assert_eq!(verified["objects"][1]["conflict"]["input"], json!(["age(99)"]));
    let own = desk.expect_problems("north.dlpi", &["no-answer-set"; 2]);
    assert_eq!(own[1], "`north` has no answer set for the input `age(99).`, and this rule is to blame");
    desk.expect_problems("base.dlpi", &["no-answer-set", "dead-rule"]);
    desk.expect_problems("south.dlpi", &["idle-exception"]);
    desk.edit("north.dlpi", "age(99)", "age(Y), Y > 200");
    assert!(desk.expect_problems("north.dlpi", &["no-answer-set"])[0].starts_with("out of date: "));
    desk.command("dlpi.verify", json!({"uri": uri}));
    desk.expect_problems("north.dlpi", &["dead-rule"]);
    desk.expect_problems("base.dlpi", &["dead-rule"]);
    desk.command("dlpi.clear", json!({}));
    desk.expect_problems("south.dlpi", &[]);
}

#[test]
fn a_form_is_filled_explained_and_kept() {
    let mut desk = Desk::new(&[("a.dlpi", BASE)]);
    let uri = desk.show("a.dlpi");
    let form = desk.command("dlpi.try", json!({"uri": uri}));
    assert_eq!(strings(&form["inputs"], "/id"), ["age/1", "consent/0", "debt/4"]);
    assert_eq!(strings(&form["inputs"][2]["columns"], "/kind"), ["text", "number", "date", "list"]);
    let with = |cells: Value| json!({"uri": uri, "object": "bank", "cells": cells, "literal": "approved", "outline": true, "asTest": true});
    let wrong = desk.command(
        "dlpi.try",
        with(json!({"age/1": [["1+1"]], "debt/4": [["x", "1.005", "2024-02-30", "card"]]})),
    );
    let fields: Vec<_> = wrong["faults"].as_array().unwrap().iter().map(|it| &it["field"]).collect();
    assert_eq!(json!(fields), json!([["age/1", 0, 0], ["debt/4", 0, 1], ["debt/4", 0, 2]]));
    for (cells, fault) in
        [(json!({}), "no row for `age`"), (json!({"age/1": [["30"]], "consent/0": [[]]}), "is ruled out")]
    {
        let tried = desk.command("dlpi.try", with(cells));
        assert!(
            tried["faults"][0]["message"].as_str().unwrap().contains(fault) && tried["conclusions"].is_null(),
            "{tried}"
        );
    }
    let case = with(json!({"age/1": [[" 17"]], "debt/4": [["A \"b\"). c(", "1.50", "2024-02-29", "loan"]]}));
    let tried = desk.command("dlpi.try", case.clone());
    expect![[r#"[{"holds":"never","isOpposite":false,"literal":"ancient","reversal":"ancient","sentence":null},{"holds":"never","isOpposite":false,"literal":"approved","reversal":"approved","sentence":"the loan is approved"}]"#]].assert_eq(&tried["conclusions"].to_string());
    expect![[r#"
        []
        In bank, approved holds in no answer set.
          approved :- age(Y), Y >= 18. (bank, line 9) does not apply: 17 >= 18 fails
            age(17), as given (the input)
          approved :- consent. (bank, line 10) does not apply: consent fails
            the input has no such row
    "#]]
    .assert_eq(&lines(&desk.command("dlpi.explain", case.clone())));
    expect![[r#"
        []
        In bank, approved would hold after 1 change:
          with age(18) (years 18, not 17)
          or with consent
    "#]]
    .assert_eq(&lines(&desk.command("dlpi.whatIf", case)));
    let edit = json!([{"range": tried["edit"]["location"]["range"], "newText": tried["edit"]["text"]}]);
    let kept = apply_edits(BASE, &edit);
    expect![[r#"

        #test "a case of bank" : bank {
          age(17).
          debt("A \"b\"). c(",1.5,2024-02-29,loan).
          #never ancient.
          #never approved.
        }
    "#]]
    .assert_eq(&kept[BASE.len()..]);
    assert_eq!(dlpi_in(desk.folder.path(), "test -", &kept).status, 0);
}

#[test]
fn a_failing_input_becomes_a_test_where_its_object_is() {
    let base = format!(
        "{BASE}#test \"adults\" : bank {{\n  #all_inputs.\n  #all_descendants.\n  #never approved, age(16), not consent.\n}}\n"
    );
    let site = "#dialect dlpi.\n#include \"base.dlpi\".\nlax : bank { approved :- age(Y), Y > 15. }\n";
    let mut desk = Desk::new(&[
        ("base.dlpi", &base),
        ("lax.dlpi", site),
        ("plain.dlpi", "#include \"base.dlpi\".\nplain : bank { }\n"),
    ]);
    let (uri, other) = (desk.show("base.dlpi"), desk.uri("lax.dlpi"));
    desk.expect_verdicts(&["adults (in lax.dlpi): fail", "adults (in plain.dlpi): pass"]);
    assert_eq!(strings(&desk.command("dlpi.tests", json!({}))["tests"], "/scope"), ["all", "all"]);
    let action = desk.action(&uri, "#never", "Keep the failing input of lax as a test");
    let kept = apply_edits(site, &action["edit"]["changes"][&other]);
    expect![[r#"

        #test "adults, in one case" : lax {
          age(16).
          #never approved, age(16), not consent.
        }
    "#]]
    .assert_eq(&kept[site.len()..]);
    desk.write("lax.dlpi", &kept);
    desk.expect_verdicts(&[
        "adults (in lax.dlpi): fail",
        "adults (in plain.dlpi): pass",
        "adults, in one case: fail",
    ]);
}
