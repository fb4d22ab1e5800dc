//! What only Windows can get wrong.

use std::fs::{self, File};
use std::io::{BufRead, BufReader, Write};
use std::os::windows::fs::OpenOptionsExt;
use std::process::{Command, Stdio};
use std::time::Duration;

use serde_json::json;

use crate::support::client::{Client, strings, uri_of};
use crate::support::{BINARY, ENDLESS_SEARCH, dlpi, dlpi_in, eventually, folder_with, run};

const PROJECT: [(&str, &str); 2] = [
    ("lib/Base.dlpi", "a { p. }\r\n"),
    ("sites/b.dlpi", "#include \"../lib/base.dlpi\".\r\nb : a { -p. x v y. }\r\n"),
];

#[test]
fn a_closed_file_is_named_with_the_drive_as_the_client_spells_it() {
    let folder = folder_with(&PROJECT);
    let root = uri_of(folder.path());
    let (letter, rest) = root["file:///".len()..].split_once("%3A").unwrap();
    for drive in [format!("{letter}%3A"), format!("{letter}:"), format!("{}:", letter.to_uppercase())] {
        let (mut client, root) = (Client::new(), format!("file:///{drive}{rest}"));
        let site = format!("{root}/sites/b.dlpi");
        client.open(&site, PROJECT[1].1);
        let place = json!({"textDocument": {"uri": site}, "position": {"line": 1, "character": 4}});
        assert_eq!(
            strings(&client.request("textDocument/definition", place), "/uri"),
            [format!("{root}/lib/Base.dlpi")]
        );
    }
}

#[test]
fn an_include_reads_a_buffer_whatever_the_case_of_its_path() {
    let (folder, mut client) = (folder_with(&PROJECT), Client::new());
    let root = uri_of(folder.path());
    let (letter, rest) = root["file:///".len()..].split_once("%3A").unwrap();
    client.open(&format!("file:///{}:{rest}/LIB/BASE.dlpi", letter.to_uppercase()), "a { q. }");
    let site = client.open_file(&folder.path().join(PROJECT[1].0));
    let solved = client.command("dlpi.solve", json!({"uri": site, "object": "a"}));
    assert_eq!(solved["objects"][0]["answerSets"], json!([["q"]]));
}

#[test]
fn verbatim_and_long_paths_find_their_includes() {
    let deep = format!("{0}/{0}/{0}", "long".repeat(25));
    let files = PROJECT.map(|(name, text)| (format!("{deep}/{name}"), text));
    let folder = folder_with(&files.each_ref().map(|(name, text)| (name.as_str(), *text)));
    let plain = folder.path().join(&files[1].0);
    let verbatim = folder.path().canonicalize().unwrap().join(files[1].0.replace('/', r"\"));
    assert!(verbatim.to_str().unwrap().starts_with(r"\\?\") && plain.as_os_str().len() > 260);
    for path in [plain, verbatim] {
        let solved = run(Command::new(BINARY).args(["solve", "--filter", "p", "-n", "1"]).arg(path), b"");
        assert_eq!(solved.stdout, "{-p}\n", "{}", solved.transcript());
    }
}

#[test]
fn reports_for_other_machines_have_slashes() {
    let folder = folder_with(&[("sub/a b.dlpi", "a : z { }")]);
    let uri = |path: &std::path::Path| {
        let found = run(
            Command::new(BINARY).current_dir(&folder).args(["check", "--format", "sarif"]).arg(path),
            b"",
        );
        strings(&found.json()["runs"][0]["results"], "/locations/0/physicalLocation/artifactLocation/uri")
            .concat()
    };
    assert_eq!(uri(r"sub\a b.dlpi".as_ref()), "sub/a%20b.dlpi");
    let path = folder.path().join(r"sub\a b.dlpi");
    assert_eq!(uri(&path).to_lowercase(), uri_of(&path).replace("%3A", ":").to_lowercase());
    assert!(dlpi_in(folder.path(), "check sub --format github", "").stdout.contains("file=sub/a b.dlpi,"));
}

#[test]
fn wildcards_are_expanded_and_line_ends_are_kept() {
    let folder = folder_with(&[("a.dlpi", "a:-b.\r\nb.\r\n"), ("b.dlpi", "c:-d.\nd.\n")]);
    assert_eq!(dlpi_in(folder.path(), "fmt *.dlpi", "").status, 0);
    let texts = ["a.dlpi", "b.dlpi"].map(|name| fs::read_to_string(folder.path().join(name)).unwrap());
    assert_eq!(texts, ["a :- b.\r\nb.\r\n", "c :- d.\nd.\n"]);
}

#[test]
fn a_file_that_is_open_is_replaced_once_it_closes_and_else_left_whole() {
    const FILE_SHARE_READ: u32 = 1;
    let folder = folder_with(&[("a.dlpi", "a:-b. b.")]);
    let path = folder.path().join("a.dlpi");
    let reader = File::options().read(true).share_mode(FILE_SHARE_READ).open(&path).unwrap();
    let refused = dlpi_in(folder.path(), "fmt a.dlpi", "");
    assert!(
        refused.status == 2 && refused.stderr.contains("another program has it open"),
        "{}",
        refused.transcript()
    );
    assert_eq!(
        (fs::read_to_string(&path).unwrap(), folder.path().read_dir().unwrap().count()),
        ("a:-b. b.".to_owned(), 1)
    );

    let mut formatter = Command::new(BINARY).arg("fmt").arg(&path).spawn().unwrap();
    eventually("the new text", || (folder.path().read_dir().unwrap().count() == 2).then_some(()));
    std::thread::sleep(Duration::from_millis(100));
    drop(reader);
    assert!(formatter.wait().unwrap().success() && fs::read_to_string(&path).unwrap().starts_with("a :- b."));
}

/// A program's file cannot be written for as long as a process runs it.
#[test]
fn no_worker_outlives_its_parent() {
    let folder = folder_with(&[("a.dlpi", &format!("quick {{ a v b. }} endless {{ {ENDLESS_SEARCH} }}"))]);
    let binary = folder.path().join("dlpi.exe");
    fs::copy(BINARY, &binary).unwrap();
    let mut command = Command::new(&binary);
    command.current_dir(&folder).args(["decide", "a.dlpi"]).stdin(Stdio::piped()).stdout(Stdio::piped());
    let (mut parent, mut answer) = (command.spawn().unwrap(), String::new());
    let requests = [json!({"object": "quick", "ask": "a"}), json!({"object": "endless", "ask": "x"})];
    writeln!(parent.stdin.as_ref().unwrap(), "{}", requests[0]).unwrap();
    BufReader::new(parent.stdout.as_mut().unwrap()).read_line(&mut answer).unwrap();
    assert!(answer.contains("sometimes"), "{answer}");
    writeln!(parent.stdin.as_ref().unwrap(), "{}", requests[1]).unwrap();
    std::thread::sleep(Duration::from_millis(500));
    let write = || File::options().write(true).open(&binary).ok();
    assert!(write().is_none());
    parent.kill().unwrap();
    parent.wait().unwrap();
    eventually("the worker to exit", write);
}

#[test]
fn the_deepest_terms_fit_the_stack() {
    let written = format!("a v b. p({}z{}) :- a.", "f(".repeat(198), ")".repeat(198));
    for command in ["solve -", "check -", "fmt -", "translate -"] {
        assert_eq!(dlpi(command, &written).status, 0, "{command}");
    }
}
