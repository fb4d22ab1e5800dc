//! A project under random edits, saves and changes on disk. Whatever the server calls current must be what a fresh run of
//! the command line gives.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::time::Duration;

use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use serde_json::{Value, json};

use crate::support::client::strings;
use crate::support::desk::Desk;
use crate::support::{commit, dlpi_in, eventually, folder_with, sets_of};

const STEPS: usize = 40;
const SOURCES: [&str; 7] =
    ["base.dlpi", "north.dlpi", "south.dlpi", "east.dlpi", "encoding.lp", "small.lp", "large.lp"];
const OTHERS: [&str; 2] = ["staff.csv", "dlpi.toml"];
const RULES: [&str; 10] = [
    "",
    "lit.",
    "-lit.",
    "-enters(ann).",
    "enters(eve) :- lit.",
    "-enters(P) :- staff(P), not lit.",
    "lit v dim.",
    ":- dim.",
    ":- staff(eve), lit.",
    "dim :- not enters(bob).",
];

fn text_for(name: &str, random: &mut SmallRng) -> String {
    let mut rule = || if random.random_ratio(1, 30) { "p(X)." } else { RULES.choose(random).unwrap() };
    let (first, second, third) = (rule(), rule(), rule());
    let mut pick = |all: &[&'static str]| *all.choose(random).unwrap();
    let expected = pick(&["#always enters(ann).", "#never dim.", "#sometimes lit.", "#answers 1."]);
    let (comment, stem) = (pick(&["", "% Moved.\n"]), name.split('.').next().unwrap());
    match name {
        "base.dlpi" => format!(
            "{comment}#dialect dlv.\nplain {{ {first} }}\n{} {{\n#import staff(name) from \"staff.csv\".\nenters(P) :- staff(P). {second} }}\n\
             #test \"shared\" : plain {{ {expected} }}\n",
            pick(&["base", "base", "base", "base", "base", "base : plain", "base : plain", "renamed"])
        ),
        "encoding.lp" => format!(
            "{comment}#const k = 1.\n{{ pick(X) : item(X) }} {} k.\n#test \"few\" {{ #answers 2. }}\n",
            pick(&["=", "<="])
        ),
        "small.lp" | "large.lp" => format!("item({}).\n", pick(&["1", "1;2", "1..3", "2;3", "X"])),
        "staff.csv" => {
            // Blank cells of another column take it past the size that is read at once.
            let padding = " ".repeat(if pick(&["small", "large"]) == "large" { 40_000 } else { 0 });
            format!(
                "name,note\n{},x{padding}\n{},y\n",
                pick(&["ann", "ann", "eve"]),
                pick(&["bob", "eve", "zoe"])
            )
        }
        "dlpi.toml" => format!(
            "dialect = \"asp\"\n[bases.small]\nfiles = [\"encoding.lp\", \"small.lp\"]\n{}\n[bases.large]\nfiles = [\"encoding.lp\", \"large.lp\"]\n",
            pick(&["", "constants = { k = 2 }", "constants = { k = 0 }"])
        ),
        _ => format!(
            "{comment}#dialect dlv.\n{}\n{}\nsite : base {{ {first} {second} }}\n#test \"{stem}\" : site {{ {third} {expected} }}\n",
            pick(&[
                "#include \"base.dlpi\".",
                "#include \"base.dlpi\".",
                "#include \"base.dlpi\".",
                "base { }"
            ]),
            pick(&["", "", "dim.", "lit."])
        ),
    }
}

struct Session {
    desk: Desk,
    random: SmallRng,
    /// How many results and verdicts were called current.
    compared: usize,
}

impl Session {
    fn is_open(&self, name: &str) -> bool {
        self.desk.documents.contains_key(&self.desk.uri(name))
    }

    fn retype(&mut self, name: &str, text: &str) {
        let uri = self.desk.uri(name);
        let length = self.desk.text(&uri).len();
        self.desk.splice(&uri, 0..length, text);
    }

    fn step(&mut self) {
        let name = *[&SOURCES[..], &OTHERS].concat().choose(&mut self.random).unwrap();
        let (text, roll) = (text_for(name, &mut self.random), self.random.random_range(0..10));
        let exists = self.desk.path(name).exists();
        match (self.is_open(name), roll) {
            (false, 0..6) if exists && SOURCES.contains(&name) => drop(self.desk.show(name)),
            (false, 6) if exists && name == "east.dlpi" => {
                fs::remove_file(self.desk.path(name)).unwrap();
                self.desk.report(name);
            }
            (false, _) => self.desk.write(name, &text),
            (true, 0..3) => self.retype(name, &text),
            (true, 3..6) => {
                self.retype(name, &text);
                self.desk.store(name);
            }
            (true, 6) => self.desk.store(name),
            (true, 7) => {
                self.desk.write(name, &text);
                self.retype(name, &text);
            }
            (true, _) => self.desk.close(name),
        }
        std::thread::sleep(Duration::from_millis(*[0, 0, 5, 40].choose(&mut self.random).unwrap()));
    }

    /// A folder with the open buffers in place of their files.
    fn mirror(&self) -> tempfile::TempDir {
        let text = |name: &'static str| {
            let open = self.desk.documents.get(&self.desk.uri(name)).map(|(_, text)| text.clone());
            Some((name, open.or_else(|| fs::read_to_string(self.desk.path(name)).ok())?))
        };
        let files: Vec<_> = SOURCES.into_iter().chain(OTHERS).filter_map(text).collect();
        folder_with(&files.iter().map(|(name, text)| (*name, text.as_str())).collect::<Vec<_>>())
    }

    /// Each as the server and as the command line name it.
    fn bases(&self) -> Vec<(String, String)> {
        let sites = ["north.dlpi", "south.dlpi", "east.dlpi"]
            .into_iter()
            .filter(|name| self.desk.path(name).exists());
        let listed = ["small", "large"]
            .map(|name| (format!("{}#{name}", self.desk.uri("dlpi.toml")), format!("--base {name}")));
        sites.map(|name| (self.desk.uri(name), name.to_owned())).chain(listed).collect()
    }

    /// A knowledge base with errors has no fresh run to agree with. Returns whether all else had a current result.
    fn compare(&mut self) -> bool {
        let (mirror, mut is_complete) = (self.mirror(), true);
        let run = |line: String| dlpi_in(mirror.path(), &line, "");
        let mut fresh_verdicts = BTreeSet::new();
        let mut sound = BTreeSet::new();
        for (id, words) in self.bases() {
            let solved = run(format!("solve {words} --all-objects --format json"));
            for object in if solved.status == 2 {
                Vec::new()
            } else {
                solved.json()["objects"].as_array().unwrap().clone()
            } {
                let shown = self.desk.command("dlpi.results", json!({"base": id, "object": object["name"]}))
                    ["selected"]
                    .take();
                is_complete &= !shown.is_null();
                if !shown.is_null() {
                    assert_eq!(
                        sets_of(&shown["answerSets"]),
                        sets_of(&object["answerSets"]),
                        "{} in {words}",
                        object["name"]
                    );
                    self.compared += 1;
                }
            }
            if solved.status != 2 {
                let file = words.strip_prefix("--base ").map_or(words.clone(), |name| format!("{name}.lp"));
                let tests = run(format!("test {words} --format json")).json()["tests"].take();
                let verdicts = strings(&tests, "/name").into_iter().zip(strings(&tests, "/status"));
                fresh_verdicts.extend(verdicts.map(|(name, status)| (self.desk.uri(&file), name, status)));
                sound.insert(self.desk.uri(&file));
            }
        }
        let mut shown = BTreeSet::new();
        for test in self.desk.command("dlpi.tests", json!({}))["tests"].as_array().unwrap() {
            let (Some(status), Some(base)) = (test["status"].as_str(), test["knowledgeBase"].as_str()) else {
                continue;
            };
            let name = test["name"].as_str().unwrap().split(" (in ").next().unwrap();
            let verdict = (base.to_owned(), name.to_owned(), status.to_owned());
            if test["outOfDate"] == false && sound.contains(base) {
                assert!(fresh_verdicts.contains(&verdict), "{verdict:?} is not among {fresh_verdicts:?}");
                shown.insert((verdict.1, verdict.2));
                self.compared += 1;
            }
        }
        is_complete && fresh_verdicts.into_iter().all(|(_, name, status)| shown.contains(&(name, status)))
    }

    /// The codes and lines of the static errors, by file.
    fn errors_agree(&mut self) -> bool {
        let checked = dlpi_in(self.desk.folder.path(), "check . --format json", "").json();
        let mut fresh: BTreeMap<&str, BTreeSet<_>> = BTreeMap::new();
        for error in checked.as_array().unwrap().iter().filter(|it| it["severity"] == "error") {
            fresh
                .entry(error["file"].as_str().unwrap())
                .or_default()
                .insert((error["code"].to_string(), error["line"].as_u64()));
        }
        SOURCES.iter().all(|name| {
            let is_own = |it: &&Value| {
                it["severity"] == 1
                    && it["code"] != "test-failed"
                    && !it["message"].as_str().unwrap().starts_with("base.dlpi:")
            };
            let place = |it: &Value| {
                (it["code"].to_string(), it["range"]["start"]["line"].as_u64().map(|line| line + 1))
            };
            let shown: BTreeSet<_> =
                self.desk.problems(name).as_array().unwrap().iter().filter(is_own).map(place).collect();
            shown == fresh.remove(name).unwrap_or_default()
        })
    }

    /// One more save must be told as `dlpi diff` tells it, whatever went before.
    fn compare_a_save(&mut self) {
        self.desk.changes();
        commit(self.desk.folder.path());
        let text = text_for("north.dlpi", &mut self.random) + "% The last.\n";
        if !self.is_open("north.dlpi") {
            self.desk.show("north.dlpi");
        }
        self.retype("north.dlpi", &text);
        self.desk.store("north.dlpi");
        let (shown, fresh) = (
            self.desk.changes(),
            dlpi_in(self.desk.folder.path(), "diff --git HEAD north.dlpi --object site", ""),
        );
        let is_literal = |line: &&str| line.starts_with("    ");
        let missing =
            fresh.stdout.lines().filter(is_literal).find(|line| !shown.lines().any(|other| other == *line));
        assert!(
            fresh.status == 2
                || (missing.is_none()
                    && shown.lines().skip(1).any(|it| it.contains("site")) == (fresh.status == 1)),
            "{shown}{}",
            fresh.stdout
        );
    }
}

#[test]
fn what_the_server_calls_current_is_what_the_command_line_gives() {
    let seeds = std::env::var("DLPI_SEEDS").map_or(3, |it| it.parse().unwrap());
    for seed in 0..seeds {
        println!("seed {seed}");
        let mut random = SmallRng::seed_from_u64(seed);
        let files: Vec<_> =
            SOURCES.into_iter().chain(OTHERS).map(|name| (name, text_for(name, &mut random))).collect();
        let desk = Desk::new(&files.iter().map(|(name, text)| (*name, text.as_str())).collect::<Vec<_>>());
        let mut session = Session { desk, random, compared: 0 };
        // What nothing has touched is not evaluated.
        for name in SOURCES {
            let text = fs::read_to_string(session.desk.path(name)).unwrap();
            session.desk.write(name, &(text + "\n"));
        }
        for _ in 0..STEPS {
            session.step();
            session.compare();
        }
        assert!(session.compared > STEPS, "only {} were current", session.compared);

        for name in SOURCES {
            let text = session.is_open(name).then(|| session.desk.store(name));
            let text = fs::read_to_string(session.desk.path(name)).ok().filter(|_| text.is_none());
            text.inspect(|text| session.desk.write(name, &format!("{text}\n")));
        }
        eventually("every result and verdict", || session.compare().then_some(()));
        eventually("the errors", || session.errors_agree().then_some(()));
        // Wine has no Git.
        if !cfg!(windows) {
            session.compare_a_save();
        }
    }
}
