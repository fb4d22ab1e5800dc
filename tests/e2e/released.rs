//! What has been released keeps working. The surface is probed, a line for each fact, and may only grow.

use std::collections::BTreeSet;
use std::fs;

use serde_json::{Value, json};

use crate::support::client::{Client, full_capabilities};
use crate::support::{ENDLESS, RUNAWAY, dlpi, root};

type Surface = BTreeSet<String>;

const SUBCOMMANDS: [&str; 7] = ["solve", "check", "explain", "translate", "fmt", "graph", "lsp"];
/// Fields whose values are words that a caller matches on.
const KEYWORDS: [&str; 8] = ["status", "kind", "reason", "holds", "reasoning", "code", "severity", "source"];

const OVERRIDING: &str = "a { p(X) :- n(X), not m. n(1..2). q v r. q :- r. r :- q. s v t. } b : a { -p(1). }";
const BLAMED: &str = "a { p! } b : a { -p. } c { q v r. :- r. } d : c { -q. } e { s. -s. } f { t :- not t. }";
const MISTAKES: &str = "#include \"gone\". a : a, z { p(X). q([]). r :- #int(Y). s( } a { }";
const DOUBTS: &str = "a { p! q v r. t :- u, q(1), v(X). s. } b : a { -p. -q. } c { -s. } d : a, b, c { }";

/// Each program with the command lines that it is given to.
const RUNS: &[(&str, &str, &[&str])] = &[
    (
        "overriding",
        OVERRIDING,
        &[
            "solve - --format json",
            "solve - -n 1 --format json",
            "solve - --brave --format json",
            "solve - --object z",
            "explain - --format json",
            "explain - -p(1) --format json",
            "explain - p(1) --format json",
            "explain - p(2) --format json",
            "explain - p(3) --format json",
            "explain - q --format json",
            "explain - s --format json",
            "translate -",
            "graph -",
            "fmt -",
            "fmt - --check",
            "solve - --wrong",
            "-silent -nofacts -N=3 -n=1 -filter=p -pfilter=q --",
            "-brave -",
            "-cautious -",
            "-FB -",
            "-FC -",
            "-help",
        ],
    ),
    ("costs", "a v b. :~ a. [1:2]", &["solve - --format json"]),
    (
        "query",
        "p(1) v p(2). p(X)? q?",
        &[
            "solve - --format json",
            "solve - --cautious --format json",
            "solve - --brave --format json",
            "explain - --format json",
        ],
    ),
    ("blamed", BLAMED, &["solve - --format json", "explain - --format json"]),
    ("overflow", "p(Z) :- Z = 99999 * 99999.", &["solve - --format json", "explain - --format json"]),
    ("endless", ENDLESS, &["solve - --time-limit 0.1 --format json"]),
    ("runaway", RUNAWAY, &["solve - --memory-limit 60 --format json"]),
    ("mistakes", MISTAKES, &["check - --format json", "solve -", "fmt -"]),
    ("doubts", DOUBTS, &["check - --format json", "check - --deny-warnings --each"]),
];

/// The path and the type of every part of a value.
fn add_shape(surface: &mut Surface, path: &str, value: &Value) {
    let kind = match value {
        Value::Object(fields) => {
            fields.iter().for_each(|(name, field)| add_shape(surface, &format!("{path}.{name}"), field));
            "object".to_owned()
        }
        Value::Array(items) => {
            items.iter().for_each(|item| add_shape(surface, &format!("{path}[]"), item));
            "array".to_owned()
        }
        Value::String(_) if KEYWORDS.iter().any(|it| path.ends_with(&format!(".{it}"))) => value.to_string(),
        Value::String(_) => "string".to_owned(),
        Value::Number(_) => "number".to_owned(),
        Value::Bool(_) => "boolean".to_owned(),
        Value::Null => "null".to_owned(),
    };
    surface.insert(format!("{path}: {kind}"));
}

fn command_line(surface: &mut Surface) {
    for subcommand in SUBCOMMANDS {
        // The text beside a flag is wrapped, with a wide margin.
        let help = dlpi(&format!("{subcommand} --help"), "").stdout.replace(&format!("\n{:16}", ""), " ");
        let mut flag = "";
        for line in help.lines().map(str::trim) {
            let flags = line
                .split([' ', ','])
                .filter(|it| !it.is_empty())
                .take_while(|it| it.len() > 1 && it.starts_with('-'));
            for name in flags {
                flag = name;
                surface.insert(format!("flag {subcommand} {flag}"));
            }
            let listed = line.split_once("[possible values: ").and_then(|(_, rest)| rest.split(']').next());
            let described = line.strip_prefix("- ").and_then(|rest| rest.split(':').next());
            let values = listed.into_iter().flat_map(|list| list.split(',').map(str::trim)).chain(described);
            surface.extend(values.map(|value| format!("flag {subcommand} {flag} {value}")));
        }
    }
    for (name, program, lines) in RUNS {
        for line in *lines {
            let output = dlpi(line, program);
            surface.insert(format!("status of `{line}` on {name}: {}", output.status));
            if let Some((subcommand, _)) = line.split_once(' ').filter(|_| line.ends_with("json")) {
                add_shape(surface, &format!("json {subcommand} "), &output.json());
            }
        }
    }
}

fn protocol(surface: &mut Surface) {
    let mut capabilities = full_capabilities();
    capabilities["experimental"] = json!({"dlpiViews": true});
    let (mut client, uri) = (Client::start(json!({"capabilities": capabilities})), "untitled:a");
    add_shape(surface, "capability ", &client.capabilities);
    for list in ["/executeCommandProvider/commands", "/semanticTokensProvider/legend/tokenModifiers"] {
        let names = client.capabilities.pointer(list).unwrap().as_array().unwrap();
        surface.extend(names.iter().map(|name| format!("capability {list} {name}")));
    }
    client.open(uri, OVERRIDING);
    let position = json!({"line": 0, "character": 5});
    for (command, mut arguments) in [
        ("solve", json!({})),
        ("solve", json!({"position": position})),
        ("explain", json!({"object": "b"})),
        ("explain", json!({"object": "b", "literal": "p(X)"})),
        ("translate", json!({"object": "b"})),
        ("results", json!({"object": "b"})),
        ("hierarchy", json!({"evaluate": true})),
        ("stop", json!({})),
        ("clear", json!({})),
        ("results", json!({})),
    ] {
        arguments["uri"] = uri.into();
        add_shape(
            surface,
            &format!("dlpi.{command} "),
            &client.command(&format!("dlpi.{command}"), arguments),
        );
    }
    add_shape(surface, "dlpi/status ", &client.await_message("dlpi/status", |_| true));
    add_shape(surface, "lens ", &client.at("codeLens", uri, "")[0]["command"]);
}

/// A setting counts if the extension declares it and the server refuses a bad value for it.
fn settings(surface: &mut Surface) {
    let manifest = fs::read(root().join("editors/vscode/package.json")).unwrap();
    let contributes = serde_json::from_slice::<Value>(&manifest).unwrap()["contributes"].take();
    surface.extend(
        contributes["commands"].as_array().unwrap().iter().map(|it| format!("vscode {}", it["command"])),
    );
    let declared = contributes["configuration"]["properties"].as_object().unwrap();
    let mut client =
        Client::with_settings(declared.keys().map(|name| (&name["dlpi.".len()..], json!([]))).collect());
    let complaints = client.await_message("window/showMessage", |_| true).to_string();
    for (name, setting) in declared {
        surface.insert(format!("setting {name} = {}", setting["default"]));
        surface.extend(complaints.contains(&format!("`{name}`")).then(|| format!("setting {name} is read")));
        surface.extend(
            setting["enum"].as_array().into_iter().flatten().map(|it| format!("setting {name} may be {it}")),
        );
    }
}

#[test]
fn every_release_still_holds() {
    let (mut surface, folder) = (Surface::new(), root().join("tests/released"));
    command_line(&mut surface);
    protocol(&mut surface);
    settings(&mut surface);
    if let Ok(commit) = std::env::var("DLPI_RECORD") {
        let lines: String = surface.iter().map(|line| format!("{line}\n")).collect();
        fs::write(folder.join(format!("{commit}.txt")), lines).unwrap();
    }
    let recorded: String =
        folder.read_dir().unwrap().map(|it| fs::read_to_string(it.unwrap().path()).unwrap()).collect();
    assert!(recorded.lines().count() > 300);
    assert_eq!(recorded.lines().filter(|line| !surface.contains(*line)).collect::<Vec<_>>(), [""; 0]);
}
