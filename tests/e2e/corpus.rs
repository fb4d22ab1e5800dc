//! The cases in tests/corpus. tests/corpus/README.md gives their format.

use std::fs;

use expect_test::expect_file;
use serde_json::Value;

use crate::support::{dlpi, root};

const NEXT_CASE: &str = "%---\n";
const COMMAND: &str = "%$ ";
const OUTPUT: &str = "%>";

/// A diagnostic or a related place, with the text that it marks.
fn marked(program: &str, place: &Value) -> String {
    let offset = |line: &str, column: &str| {
        let [line, column] = [line, column].map(|field| place[field].as_u64().unwrap() as usize - 1);
        program.split_inclusive('\n').take(line).map(|it| it.chars().count()).sum::<usize>() + column
    };
    let text: String =
        program.chars().take(offset("endLine", "endColumn")).skip(offset("line", "column")).collect();
    format!("«{text}» {}", place["message"].as_str().unwrap())
}

fn diagnostics(program: &str, severities: &[&str]) -> Vec<String> {
    let (all, mut lines) = (dlpi("check - --format json", program).json(), Vec::new());
    for found in all.as_array().unwrap() {
        let [severity, code] = ["severity", "code"].map(|field| found[field].as_str().unwrap());
        if severities.contains(&severity) {
            lines.push(format!("{severity} {code} {}", marked(program, found)));
            lines.extend(
                found["related"].as_array().unwrap().iter().map(|it| format!("    {}", marked(program, it))),
            );
        }
    }
    lines
}

/// The order of an object's answer sets means nothing, so they are sorted.
fn transcript(command: &str, program: &str) -> Vec<String> {
    let output = dlpi(&format!("{command} --time-limit 60"), program);
    let mut lines: Vec<String> =
        output.stdout.lines().chain(output.stderr.lines()).map(str::to_owned).collect();
    lines.chunk_by_mut(|left, right| left.starts_with('{') && right.starts_with('{')).for_each(<[_]>::sort);
    lines.extend((output.status != 0).then(|| format!("[{}]", output.status)));
    lines
}

/// The case with the output that its commands give now.
fn rerun(case: &str) -> String {
    let (program, commands) = case.split_at(case.find(COMMAND).expect("a case needs a command"));
    let mut text = program.to_owned();
    for command in commands.lines().filter_map(|line| line.strip_prefix(COMMAND)) {
        let lines = match command {
            "diagnostics" => diagnostics(program, &["error", "warning", "information", "hint"]),
            "warnings" => diagnostics(program, &["error", "warning"]),
            _ => {
                let lines = transcript(command, program);
                if command.starts_with("solve") || command.starts_with("explain") {
                    assert_eq!(
                        transcript(&format!("{command} --clingo-alone"), program),
                        lines,
                        "{command}:\n{program}"
                    );
                }
                lines
            }
        };
        text += &format!("{COMMAND}{command}\n");
        text.extend(lines.iter().map(|line| format!("{OUTPUT} {line}").trim_end().to_owned() + "\n"));
    }
    text
}

fn check_folder(name: &str) {
    let files: Vec<_> =
        root().join("tests/corpus").join(name).read_dir().unwrap().map(|it| it.unwrap().path()).collect();
    assert!(!files.is_empty());
    for path in files {
        let cases: Vec<String> = fs::read_to_string(&path).unwrap().split(NEXT_CASE).map(rerun).collect();
        expect_file![path].assert_eq(&cases.join(NEXT_CASE));
    }
}

#[test]
fn answers() {
    check_folder("answers");
}

#[test]
fn explanations() {
    check_folder("explanations");
}

#[test]
fn tests() {
    check_folder("tests");
}

#[test]
fn static_diagnostics() {
    check_folder("diagnostics");
}
