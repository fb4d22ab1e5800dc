//! Projects, tables, limits and formats.

use serde_json::json;

use crate::support::client::strings;
use crate::support::{ENDLESS_SEARCH, dlpi, dlpi_in, folder_with};

const SAMPLED: &str = "#input one box(wide: 1..9000, tall: 1..9000). large :- box(W,T), A = W * T, A > 50.";

#[test]
fn a_table_is_read_by_the_declared_columns_and_all_inputs_take_its_place() {
    let base =
        "#dialect dlpi. #input staff(key id, pay: decimal(2) 0..900). #import staff from \"staff.csv\".
        #impossible staff(bob,Pay), Pay > 500. base { rich(P) :- staff(P,Pay), Pay > 800. }";
    let site = "#include \"base.dlpi\". site : base { :- rich(P), rich(Q), P != Q. }";
    let folder = folder_with(&[
        ("base.dlpi", base),
        ("site.dlpi", site),
        ("staff.csv", "Pay,Id\n850.50,ann\n3,bob\n"),
    ]);
    let run = |line| dlpi_in(folder.path(), line, "");
    assert_eq!(run("solve site.dlpi").stdout, "{rich(ann), staff(ann,850.5), staff(bob,3)}\n");
    let verified = run("verify --format json").json();
    assert_eq!(verified["objects"][1]["conflict"]["input"].as_array().unwrap().len(), 2);
    assert_eq!((run("verify").status, run("verify --rows 1").status), (1, 0));
    for (rows, cause) in [
        ("id,pay\nann,901\n", "row 2: the column `pay` of `staff` takes"),
        ("id,pay\nbob,600\n", "`staff(bob,600)` is ruled out"),
    ] {
        std::fs::write(folder.path().join("staff.csv"), rows).unwrap();
        let [checked, solved] = ["check site.dlpi", "solve site.dlpi"].map(run);
        assert!(checked.status == 1 && checked.stdout.contains(cause), "{}", checked.transcript());
        assert!(solved.status == 2 && solved.stderr.contains(cause), "{}", solved.transcript());
    }
}

#[test]
fn a_limit_leaves_each_command_undecided() {
    let text = format!("#input a. p :- a. {ENDLESS_SEARCH} #test \"t\" {{ #all_inputs. #never p, not a. }}");
    let folder = folder_with(&[("old.dlpi", &text), ("new.dlpi", &text.replace("p :- a.", "p :- a, x."))]);
    for line in [
        "verify old.dlpi",
        "test old.dlpi",
        "diff old.dlpi new.dlpi --all-inputs",
        "explain old.dlpi --what-if p",
    ] {
        let output = dlpi_in(folder.path(), &format!("{line} --time-limit 0.3 --format json"), "");
        let report = output.json();
        let scopes = strings(report.get("objects").unwrap_or(&report["tests"]), "/scope");
        assert_eq!((output.status, json!(scopes)), (3, json!(["undecided"])), "{line}");
    }
}

#[test]
fn every_format_says_what_is_sampled() {
    let tested = format!("{SAMPLED} #test \"t\" {{ #all_inputs. #never large, box(1,1). }}");
    let folder = folder_with(&[("old.dlpi", &tested), ("new.dlpi", &tested.replace("A > 50", "A >= 51"))]);
    for (line, formats) in [
        ("verify old.dlpi", "text json"),
        ("test old.dlpi", "text json junit"),
        ("diff old.dlpi new.dlpi --all-inputs", "text json markdown"),
    ] {
        for format in formats.split(' ') {
            let output = dlpi_in(folder.path(), &format!("{line} --format {format}"), "");
            assert!(
                output.status == 0 && output.stdout.contains("sampled") && output.stdout.contains("box.wide"),
                "{}",
                output.transcript()
            );
        }
    }
    assert!(dlpi("explain - --what-if large", &format!("{SAMPLED} box(1,1).")).stdout.contains("sampled"));
}
