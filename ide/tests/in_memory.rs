//! The whole editor, on a host with no disk, no threads and no child process.
#![allow(clippy::unwrap_used, reason = "tests")]

use std::sync::Arc;

use dlpi_host::MemoryHost;
use dlpi_ide::state::position::{PositionRange, TextPosition};
use dlpi_ide::state::workbench::Presentation;
use dlpi_ide::views::request::EditorCommand;
use dlpi_ide::{Editor, hover};
use serde_json::{Value, json};
use url::Url;

struct Desk {
    host: Arc<MemoryHost>,
    editor: Editor,
    uri: Url,
}

impl Desk {
    fn new(text: &str, settings: Value) -> Desk {
        let host = Arc::new(MemoryHost::default());
        host.write(
            "/project/base.dlpi",
            "office { #import staff(name) from \"staff.csv\". enters(P) :- staff(P). }",
        );
        host.write("/project/staff.csv", "name\nann\nbob\n");
        host.write("/project/main.dlpi", text);
        let (editor, uri) =
            (Editor::new(&host.clone().into(), drop), Url::parse("file:///project/main.dlpi").unwrap());
        editor.change(|bench| {
            bench.presentation = Presentation { inlay_hints: true, ..Presentation::default() };
            bench.change_folders(Url::parse("file:///project"), []);
            assert!(bench.configure(Some(&settings), None).is_empty());
            bench.open(uri.clone(), 1, text.to_owned()).unwrap();
        });
        editor.scan();
        Desk { host, editor, uri }
    }

    /// Nothing if they are as they were.
    fn codes(&self) -> Option<Vec<&'static str>> {
        let all = self.editor.lock(|bench| Vec::from_iter(std::iter::from_fn(|| bench.next_publication())));
        all.into_iter().rfind(|it| it.uri == self.uri).map(|it| it.markers.iter().map(|it| it.code).collect())
    }

    fn hover(&self, line: u32, character: u32) -> String {
        self.editor.lock(|bench| {
            bench.follow_edits();
            let (file, locator) = (bench.file(&self.uri).unwrap(), bench.locator());
            let (snapshot, offset) =
                (bench.snapshot(file).unwrap(), locator.offset(file, TextPosition { line, character }));
            locator.with_markup(file, |markup| hover::hover(&snapshot, markup, offset)).unwrap().1
        })
    }

    fn command(&self, command: EditorCommand, mut arguments: Value) -> Value {
        arguments["uri"] = json!(self.uri);
        let arguments = serde_json::from_value(arguments).unwrap();
        if self.editor.prepare(command, &arguments) {
            self.editor.read_tables();
        }
        self.editor.start(command, arguments).unwrap().finish(&self.editor).unwrap()
    }
}

const MAIN: &str = "#include \"base.dlpi\".
night : ofice { -enters(P) :- staff(P), not guard(P). guard(ann) v guard(bob). }
#test \"one guard\" : night { #never enters(ann), enters(bob). #sometimes enters(eve). }
";

#[test]
fn an_edit_diagnostics_a_hover_a_search_tests_and_changes() {
    let desk = Desk::new(MAIN, json!({}));
    assert_eq!(desk.codes().unwrap(), ["undefined-parent"]);

    let at = TextPosition { line: 1, character: 9 };
    desk.editor.change(|bench| {
        bench.edit(&desk.uri, 2, [(Some(PositionRange { start: at, end: at }), "f".to_owned())]).unwrap()
    });
    assert_eq!(desk.codes().unwrap(), [""; 0]);

    desk.editor.change(|bench| bench.save(&desk.uri));
    desk.editor.catch_up();
    assert_eq!(desk.codes().unwrap(), ["test-failed"]);
    assert!(desk.hover(1, 2).contains("2 answer sets"), "{}", desk.hover(1, 2));

    let solved = desk.command(EditorCommand::Solve, json!({"object": "night"}));
    let mut sets: Vec<Vec<String>> =
        serde_json::from_value(solved["objects"][0]["answerSets"].clone()).unwrap();
    sets.sort();
    let expected = [
        "-enters(ann) enters(bob) guard(bob) staff(ann) staff(bob)",
        "enters(ann) -enters(bob) guard(ann) staff(ann) staff(bob)",
    ];
    assert_eq!(sets.iter().map(|it| it.join(" ")).collect::<Vec<_>>(), expected);

    let tested = desk.command(EditorCommand::Test, json!({}));
    assert_eq!(
        (
            &tested["tests"][0]["status"],
            &tested["tests"][0]["failures"][0]["location"]["range"]["start"]["line"]
        ),
        (&json!("fail"), &json!(2))
    );
    let explained =
        desk.command(EditorCommand::Explain, json!({"object": "night", "literal": "-enters(ann)"}));
    assert!(explained["text"].as_str().unwrap().contains("from staff.csv, row 2"), "{explained}");

    desk.host.write("/project/staff.csv", "name\nann\nbob\neve\n");
    desk.editor.scan();
    desk.editor.catch_up();
    let changes = desk.command(EditorCommand::Changes, json!({}));
    assert!(changes["headline"].as_str().unwrap().contains("staff(eve)"), "{changes}");
}

#[test]
fn the_time_limit_ends_a_grounding_and_a_search_and_leaves_the_best_so_far() {
    let pigeons = "#dialect asp. p(1..14). h(1..13). 1 { in(P,H) : h(H) } 1 :- p(P).";
    let crowded = "in(P,H), in(Q,H), P < Q.";
    for (text, answer_sets) in [
        ("#dialect asp. { a }. n(0) :- a. n(X+1) :- n(X).".to_owned(), 0),
        (format!("{pigeons} :- {crowded}"), 0),
        (format!("{pigeons} :~ {crowded} [1,P,Q]"), 1),
    ] {
        let desk = Desk::new(&text, json!({"evaluation": {"trigger": "off", "timeLimit": 1}}));
        let result = &desk.command(EditorCommand::Solve, json!({}))["objects"][0];
        assert_eq!(
            (&result["status"], result["answerSets"].as_array().unwrap().len()),
            (&json!("time-limit"), answer_sets),
            "{text}"
        );
    }
}
