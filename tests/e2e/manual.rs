//! What the manual says is so. Its commands are those of a Unix shell.
#![cfg(unix)]

use std::fs;
use std::path::Path;
use std::process::Command;

use expect_test::expect_file;

use crate::support::{BINARY, dlpi, dlpi_in, folder_with, root, run};

/// A block whose first line is `% name.dlpi` writes that file, and `% name.dlpi, continued` adds to it.
fn save(block: &str, folder: &Path) {
    let Some((title, _)) = block.strip_prefix("% ").and_then(|it| it.split_once('\n')) else { return };
    let name = title.trim_end_matches(", continued");
    if name.contains('.') && !name.contains(' ') {
        let before =
            if name == title { String::new() } else { fs::read_to_string(folder.join(name)).unwrap() };
        fs::write(folder.join(name), before + block).unwrap();
    }
}

/// The commands of a `console` block, each with what it prints now.
fn rerun(block: &str, folder: &Path) -> String {
    let mut text = String::new();
    for command in block.lines().filter_map(|line| line.strip_prefix("$ ")) {
        let script = format!("dlpi() {{ \"$DLPI\" \"$@\" 2>&1; }}; {command}");
        let output =
            run(Command::new("sh").args(["-c", &script]).env("DLPI", BINARY).current_dir(folder), b"");
        text += &format!("$ {command}\n{}\n", output.stdout.trim_end());
    }
    text.replace("\n\n$ ", "\n$ ")
}

#[test]
fn commands_print_what_the_pages_show() {
    let mut transcripts = 0;
    let pages =
        root().join("docs").read_dir().unwrap().map(|it| it.unwrap().path()).filter(|it| it.is_file());
    for path in pages.chain([root().join("README.md")]) {
        let (page, folder) = (fs::read_to_string(&path).unwrap(), folder_with(&[]));
        std::os::unix::fs::symlink(root().join("examples"), folder.path().join("examples")).unwrap();
        let parts = page.split("```").map(|part| match part.split_once('\n') {
            Some(("console", block)) => {
                transcripts += 1;
                format!("console\n{}", rerun(block, folder.path()))
            }
            Some((language, block))
                if let Some(name) =
                    ["csv ", "json ", "toml "].iter().find_map(|it| language.strip_prefix(it)) =>
            {
                fs::write(folder.path().join(name), block).unwrap();
                part.to_owned()
            }
            Some(("dlpi", block)) => {
                save(block, folder.path());
                part.to_owned()
            }
            _ => part.to_owned(),
        });
        expect_file![path].assert_eq(&parts.collect::<Vec<_>>().join("```"));
    }
    assert!(transcripts >= 10);
}

/// The first `dlpi` block under a heading in docs/diagnostics.md must raise that code, and the next one nothing.
#[test]
fn the_documented_diagnostics_are_raised_and_their_fixes_work() {
    let page = fs::read_to_string(root().join("docs/diagnostics.md")).unwrap();
    for code in dlpi_analysis::Code::ALL.iter().map(|code| code.name()) {
        let section = page
            .split("\n## ")
            .find(|section| section.starts_with(&format!("`{code}`")))
            .unwrap_or_else(|| panic!("{code} is not documented"));
        let blocks: Vec<&str> =
            section.split("```dlpi\n").skip(1).map(|rest| rest.split("```").next().unwrap()).collect();
        let [broken, fixed] = blocks[..] else { panic!("{code} needs an example and its fix") };
        let folder = folder_with(&[
            ("base.dlpi", "base { }"),
            ("staff.csv", "name,room,phone\nann,12,4711\nbob,12a,\n"),
        ]);
        let codes = |text| {
            crate::support::client::strings(
                &dlpi_in(folder.path(), "check - --format json", text).json(),
                "/code",
            )
        };
        let is_raised = if code == "no-answer-set" {
            dlpi("solve -", broken).status == 1
        } else if code == "doubtful-test" {
            [broken, fixed].map(|text| dlpi("test -", text).stderr.contains("warning")) == [true, false]
        } else if matches!(code, "dead-rule" | "idle-exception" | "not-proven") {
            let word = if code == "not-proven" { "sampled" } else { code };
            [broken, fixed].map(|text| dlpi("verify -", text).stdout.contains(word)) == [true, false]
        } else if code == "test-failed" {
            [broken, fixed].map(|text| dlpi("test -", text).status) == [1, 0]
        } else {
            codes(broken).iter().any(|it| it == code)
        };
        assert!(
            is_raised && codes(fixed).is_empty() && dlpi_in(folder.path(), "solve -", fixed).status == 0,
            "{code}"
        );
    }
}

#[test]
fn each_recipe_is_formatted_and_has_no_warning() {
    let page = fs::read_to_string(root().join("docs/recipes.md")).unwrap();
    let (folder, blocks) = (folder_with(&[]), page.split("```dlpi\n").skip(1));
    blocks.for_each(|rest| save(rest.split("```").next().unwrap(), folder.path()));
    assert!(folder.path().read_dir().unwrap().count() >= 9);
    assert_eq!(
        dlpi_in(folder.path(), "check . --deny-warnings", "").transcript(),
        "no problems found\n[0]\n"
    );
    assert_eq!(dlpi_in(folder.path(), "fmt --check .", "").transcript(), "[0]\n");
}
