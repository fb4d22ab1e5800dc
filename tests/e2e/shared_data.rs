//! The public cases and the suites of both dialects, through the binary.

use std::collections::BTreeSet;
use std::fs;

use serde_json::Value;

use crate::support::{Sets, all_answer_sets, dlpi, dlpi_in, sets_of, shared, stock_clingo};

#[test]
fn cases_give_their_answer_sets_and_warnings() {
    let Some(folder) = shared("cases") else { return };
    let cases: Value = serde_json::from_slice(&fs::read(folder.join("expected.json")).unwrap()).unwrap();
    let (mut translations, mut all) = (Vec::new(), Vec::new());
    for (file, expected) in cases.as_object().unwrap() {
        let solved = dlpi_in(&folder, &format!("solve {file} --all-objects --format json"), "").json();
        let objects = solved["objects"].as_array().unwrap();
        assert_eq!(objects.len(), expected["answerSets"].as_object().unwrap().len(), "{file}");
        for object in objects {
            let name = object["name"].as_str().unwrap();
            assert_eq!(
                sets_of(&object["answerSets"]),
                sets_of(&expected["answerSets"][name]),
                "{name} in {file}"
            );
            translations.push(dlpi_in(&folder, &format!("translate {file} --object {name}"), "").stdout);
            all.push(sets_of(&object["answerSets"]));
        }
        let diagnostics = dlpi_in(&folder, &format!("check {file} --format json"), "").json();
        let serious = diagnostics
            .as_array()
            .unwrap()
            .iter()
            .filter(|it| it["severity"] == "warning" || it["severity"] == "error");
        let codes: BTreeSet<&str> = serious.map(|it| it["code"].as_str().unwrap()).collect();
        assert_eq!(
            codes,
            expected["warnings"].as_array().unwrap().iter().map(|code| code.as_str().unwrap()).collect(),
            "{file}"
        );
    }
    assert!(all.len() > 40);
    // Wine has no Python.
    if !cfg!(windows) {
        assert_eq!(stock_clingo(&translations), all);
    }
}

/// Reads lines of `{a, p(1,2)}`.
fn read_sets(text: &str) -> Sets {
    let set = |line: &str| {
        let (mut depth, mut quoted) = (0, false);
        let literals = line.trim()[1..line.trim().len() - 1].split(|character| {
            quoted ^= character == '"';
            depth += if quoted { 0 } else { i32::from(character == '(') - i32::from(character == ')') };
            character == ',' && depth == 0 && !quoted
        });
        literals.map(|literal| literal.trim().to_owned()).filter(|literal| !literal.is_empty()).collect()
    };
    let mut sets: Sets = text.lines().filter(|line| !line.trim().is_empty()).map(set).collect();
    sets.sort();
    sets
}

#[test]
fn the_dlv_suite_gives_its_answer_sets_before_and_after_formatting() {
    let Some(folder) = shared("dlv-suite") else { return };
    let programs = fs::read_dir(&folder)
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.extension().is_some_and(|it| it == "dlv"));
    let mut count = 0;
    for path in programs {
        let name = path.file_name().unwrap().to_str().unwrap();
        let expected = read_sets(&fs::read_to_string(path.with_extension("expected")).unwrap());
        let solved = dlpi_in(&folder, &format!("-silent {name}"), "");
        assert_eq!((solved.stderr.as_str(), solved.status), ("", i32::from(expected.is_empty())), "{name}");
        assert_eq!(read_sets(&solved.stdout), expected, "{name}");
        let formatted = dlpi("fmt -", &fs::read_to_string(&path).unwrap());
        assert_eq!(
            (formatted.status, all_answer_sets(&formatted.stdout)),
            (0, vec![expected]),
            "{name}, formatted"
        );
        assert_eq!(dlpi_in(&folder, &format!("check --deny-warnings {name}"), "").status, 0, "{name}");
        count += 1;
    }
    assert_eq!(count, 169);
}

#[test]
fn the_asp_suite_gives_its_answer_sets_before_and_after_formatting() {
    let Some(folder) = shared("asp-suite") else { return };
    let programs = fs::read_dir(&folder)
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.extension().is_some_and(|it| it == "lp"));
    let mut count = 0;
    for path in programs {
        let (name, text) = (path.file_name().unwrap().to_str().unwrap(), fs::read_to_string(&path).unwrap());
        let expected =
            sets_of(&serde_json::from_slice(&fs::read(path.with_extension("json")).unwrap()).unwrap());
        let formatted = dlpi("fmt - --dialect asp --width 60", &text).stdout;
        for (text, flags) in [(&text, ""), (&formatted, " --clingo-alone")] {
            let solved = dlpi(&format!("solve - --dialect asp --format json{flags}"), text).json();
            let mut found = sets_of(&solved["objects"][0]["answerSets"]);
            found.dedup();
            assert_eq!(found, expected, "{name}:\n{text}");
        }
        let checked = dlpi("check - --dialect asp --deny-warnings", &text);
        assert_eq!(checked.status, 0, "{name}: {}", checked.stdout);
        let without = dlpi("check - --format json", &text).json();
        let errors: Vec<&Value> =
            without.as_array().unwrap().iter().filter(|it| it["severity"] == "error").collect();
        assert!(
            errors.len() <= 1
                && errors.iter().all(|it| it["message"].as_str().unwrap().contains("--dialect asp")),
            "{name}: {errors:?}"
        );
        count += 1;
    }
    assert_eq!(count, 36);
}
