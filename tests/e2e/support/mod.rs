pub mod client;
pub mod desk;

use std::collections::BTreeSet;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::Value;

pub const BINARY: &str = env!("CARGO_BIN_EXE_dlpi");

/// Sorted, so that order does not count but repetition does.
pub type Sets = Vec<BTreeSet<String>>;

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

pub struct Output {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Output {
    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout)
            .unwrap_or_else(|_| panic!("not JSON: {}{}", self.stdout, self.stderr))
    }

    pub fn transcript(&self) -> String {
        format!("{}{}[{}]\n", self.stdout, self.stderr, self.status)
    }
}

pub fn run(command: &mut Command, input: &[u8]) -> Output {
    let mut child =
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    // A command that refuses its arguments never reads.
    let _ = child.stdin.take().unwrap().write_all(input);
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Output {
        status: output.status.code().unwrap_or(-1),
        stdout: text(output.stdout),
        stderr: text(output.stderr),
    }
}

/// Runs dlpi in a folder, with the words of `line` as its arguments.
pub fn dlpi_in(folder: &Path, line: &str, input: &str) -> Output {
    run(Command::new(BINARY).current_dir(folder).args(line.split_whitespace()), input.as_bytes())
}

pub fn dlpi(line: &str, input: &str) -> Output {
    dlpi_in(root(), line, input)
}

pub fn folder_with(files: &[(&str, &str)]) -> tempfile::TempDir {
    let folder = tempfile::Builder::new().prefix("dlpi test é").tempdir().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }
    folder
}

/// Commits all that is in a folder, which becomes a repository if it is none.
pub fn commit(folder: &Path) {
    for line in [
        "init -q",
        "add -A",
        "-c user.name=test -c user.email=test@example.invalid -c commit.gpgsign=false commit -qm test",
    ] {
        git(folder, line);
    }
}

pub fn sets_of(json: &Value) -> Sets {
    let mut sets: Sets = serde_json::from_value(json.clone()).unwrap();
    sets.sort();
    sets
}

/// The answer sets of every object, in order.
#[track_caller]
pub fn all_answer_sets(text: &str) -> Vec<Sets> {
    let solved = dlpi("solve - --all-objects --format json", text).json();
    solved["objects"].as_array().unwrap().iter().map(|object| sets_of(&object["answerSets"])).collect()
}

/// A folder of the public test data, which lies beside the checkout.
pub fn shared(name: &str) -> Option<PathBuf> {
    let path = root().join("../shared").join(name);
    if !path.is_dir() {
        assert!(std::env::var("CI").as_deref() != Ok("true"), "{} is missing", path.display());
        // Written past the test harness, which would hide it.
        let _ = writeln!(std::io::stderr(), "skipped: there is no ../shared/{name}");
    }
    path.is_dir().then_some(path)
}

pub fn tool(name: &str) -> PathBuf {
    let installed = run(Command::new(root().join("scripts/install-tool")).arg(name), b"");
    assert_eq!(installed.status, 0, "{}", installed.stderr);
    installed.stdout.trim().into()
}

/// The optimal answer sets of each program, from clingo 5.8 with its default options.
pub fn stock_clingo(programs: &[String]) -> Vec<Sets> {
    stock_clingo_verdicts(programs, &[])
        .into_iter()
        .zip(programs)
        .map(|(sets, program)| sets.unwrap_or_else(|| panic!("clingo refuses\n{program}")))
        .collect()
}

/// Nothing for a program that it refuses.
pub fn stock_clingo_verdicts(programs: &[String], options: &[&str]) -> Vec<Option<Sets>> {
    let script = root().join("tests/e2e/support/stock_clingo.py");
    let output =
        run(Command::new(tool("clingo")).arg(script).args(options), &serde_json::to_vec(programs).unwrap());
    output.json().as_array().unwrap().iter().map(|it| (!it.is_null()).then(|| sets_of(it))).collect()
}

/// Polls until `probe` gives a value. The deadline only keeps a failure from hanging.
#[track_caller]
pub fn eventually<T>(what: &str, mut probe: impl FnMut() -> Option<T>) -> T {
    let deadline = Instant::now() + Duration::from_secs(60);
    loop {
        if let Some(value) = probe() {
            return value;
        }
        assert!(Instant::now() < deadline, "gave up waiting for {what}");
        std::thread::sleep(Duration::from_millis(5));
    }
}

/// The state and the parent of a process.
#[cfg(target_os = "linux")]
fn process_status(pid: u32) -> Option<(String, u32)> {
    let stat = std::fs::read_to_string(format!("/proc/{pid}/stat")).ok()?;
    let mut fields = stat.rsplit_once(')')?.1.split_whitespace();
    Some((fields.next()?.to_owned(), fields.next()?.parse().ok()?))
}

#[cfg(target_os = "linux")]
pub fn is_alive(pid: u32) -> bool {
    process_status(pid).is_some_and(|(state, _)| state != "Z")
}

/// Waits for a child of `parent` that is at work.
#[cfg(target_os = "linux")]
pub fn busy_worker(parent: u32) -> u32 {
    eventually("a worker", || {
        let mut pids = std::fs::read_dir("/proc")
            .unwrap()
            .filter_map(|entry| entry.ok()?.file_name().to_str()?.parse().ok());
        let is_solving = |pid: u32| {
            std::fs::read_dir(format!("/proc/{pid}/task")).is_ok_and(|threads| threads.count() > 2)
        };
        pids.find(|pid| process_status(*pid) == Some(("R".to_owned(), parent)) && is_solving(*pid))
    })
}

/// Grounds for hours in constant memory.
pub const ENDLESS: &str =
    "n(1..3000). :- n(A), n(B), n(C), n(D), E = A + B, F = C + D, G = E * F, #mod(G,2,2).";
/// The same behind a choice, which takes it to a worker.
pub const ENDLESS_SEARCH: &str =
    "x v y. n(1..3000). :- x, n(A), n(B), n(C), n(D), E = A + B, F = C + D, G = E * F, #mod(G,2,2).";
/// Grounds until the memory is gone.
pub const RUNAWAY: &str = "p(a). p(f(X,Y)) :- p(X), p(Y).";
/// Has few terms, of which the last would print as a trillion.
pub const DOUBLING: &str = "n(0,z). n(J,s(X,X)) :- n(I,X), I < 40, J = I+1. top(X) :- n(40,X).";

pub fn git(folder: &Path, line: &str) {
    let output = run(Command::new("git").current_dir(folder).args(line.split(' ')), b"");
    assert_eq!(output.status, 0, "{}", output.stderr);
}
