//! What has been released keeps working. The surface is probed, a line for each fact, and may only grow.

#[allow(clippy::type_complexity, reason = "it spells out the types that were released")]
mod library_b5a3370;

use std::collections::BTreeSet;
use std::fs;

use serde_json::{Value, json};

use crate::support::client::{Client, full_capabilities};
use crate::support::{ENDLESS, RUNAWAY, commit, dlpi, dlpi_in, folder_with, root};

type Surface = BTreeSet<String>;

const SUBCOMMANDS: [&str; 9] =
    ["solve", "check", "test", "diff", "explain", "translate", "fmt", "graph", "lsp"];
/// Fields whose values are words that a caller matches on.
const KEYWORDS: [&str; 11] = [
    "status",
    "kind",
    "reason",
    "holds",
    "reasoning",
    "code",
    "severity",
    "source",
    "change",
    "edit",
    "onlyIn",
];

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

const TESTED: &str = r#"a { #import p(name, age) from "t.csv". kid(N) :- p(N,A), A < 18. } b : a { -kid(bob). }
#test "passes" : b { #never kid(bob). }
#test "fails" : a { x v y. #never kid(N), x. #answers 1. }"#;

/// The files of a project, which is committed before `tested.dlpi` gains a rule.
const PROJECT: &[(&str, &str)] = &[
    ("t.csv", "name,age\nann,30\nbob,7\n"),
    ("tested.dlpi", TESTED),
    ("blamed.dlpi", "#import p(name, age) from \"t.csv\". :- p(bob,7)."),
    ("choice.dlpi", "#dialect asp. { a }."),
    ("overflow.dlpi", "#test \"t\" { p(Z) :- Z = 99999 * 99999. #answers 1. }"),
    ("old.dlpi", "#const n = 1. a { p(n). x v y. } b { s v t. u v w. } c { e! } gone { } same { }"),
    (
        "new.dlpi",
        "#const n = 2. a { p(n). x v z. } b { s v t. u :- s. w :- t. } c { e! -e. } fresh { } same { }",
    ),
    ("many.dlpi", "#dialect asp. { a(1..9) }."),
    ("as_many.dlpi", "#dialect asp. { a(X) } :- X = 1..9, X > 0."),
];

const PROJECT_RUNS: &[&str] = &[
    "test tested.dlpi --coverage --format json",
    "test tested.dlpi --run passes --format junit --lcov lcov.info",
    "test overflow.dlpi --format json",
    "test choice.dlpi",
    "diff old.dlpi new.dlpi --format json",
    "diff old.dlpi old.dlpi --format markdown",
    "diff many.dlpi as_many.dlpi -n 5 --format json",
    "diff --git HEAD tested.dlpi --format json",
    "diff --git nowhere tested.dlpi",
    "explain tested.dlpi --object a --literal kid(bob) --format json",
    "explain tested.dlpi --object a --literal p(eve,1) --format json",
    "explain tested.dlpi --object b --literal kid(X) --plain",
    "explain tested.dlpi --object a --literal p(eve,X) --format json",
    "explain tested.dlpi --object a --literal unknown",
    "explain blamed.dlpi --format json",
    "explain choice.dlpi --literal a --format json",
    "solve tested.dlpi --filter p --format csv",
    "solve choice.dlpi --dialect asp -c n=1 --stats",
    "check . --format sarif",
    "check . --format github",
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

fn project(surface: &mut Surface) {
    let folder = folder_with(PROJECT);
    commit(folder.path());
    fs::write(folder.path().join("tested.dlpi"), format!("{TESTED} late.")).unwrap();
    for line in PROJECT_RUNS {
        let output = dlpi_in(folder.path(), line, "");
        surface.insert(format!("status of `{line}` in a project: {}", output.status));
        if let Some((subcommand, _)) = line.split_once(' ').filter(|_| line.ends_with("json")) {
            let mut json = output.json();
            // There the reason is a sentence.
            let objects = json.get_mut("objects").and_then(Value::as_array_mut).into_iter().flatten();
            objects.filter_map(|it| it.get_mut("reason")).for_each(|it| *it = "words".into());
            add_shape(surface, &format!("json {subcommand} "), &json);
        }
    }
    surface.extend(dlpi_analysis::Code::ALL.iter().map(|it| format!("code {}", it.name())));

    let mut client = Client::start(json!({"capabilities": full_capabilities()}));
    let path = folder.path().join("tested.dlpi");
    let uri = crate::support::client::uri_of(&path);
    client.open(&uri, &fs::read_to_string(&path).unwrap());
    for (command, mut arguments) in [
        ("test", json!({"coverage": true})),
        ("tests", json!({})),
        ("diff", json!({"revision": "HEAD"})),
        ("solve", json!({"object": "b", "sections": true})),
        ("explain", json!({"object": "b", "literal": "kid(bob)", "outline": true})),
    ] {
        arguments["uri"] = uri.as_str().into();
        let command = format!("dlpi.{command}");
        add_shape(surface, &format!("{command} "), &client.command(&command, arguments));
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
    project(&mut surface);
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
