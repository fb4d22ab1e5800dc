//! Large, endless and hostile input on the command line.

use std::io::{Read, Write};
use std::process::{Command, Stdio};

use crate::support::{BINARY, DOUBLING, ENDLESS, Output, RUNAWAY, dlpi, dlpi_in, run};

/// On Linux it runs under a cap of 4 GB of address space and 100 seconds of processor time.
fn capped(folder: &std::path::Path, line: &str, input: &str) -> Output {
    if !cfg!(target_os = "linux") {
        return dlpi_in(folder, line, input);
    }
    let mut command = Command::new("sh");
    command
        .current_dir(folder)
        .args(["-c", "ulimit -v 4000000; ulimit -t 100; exec \"$0\" \"$@\"", BINARY])
        .args(line.split_whitespace());
    run(&mut command, input.as_bytes())
}

/// `solve` with our own evaluator, and with clingo's.
const EVALUATORS: [&str; 2] = ["solve -", "solve - --clingo-alone"];

#[test]
fn limits_stop_the_solver_with_status_3() {
    for solve in EVALUATORS {
        let timed = dlpi(&format!("{solve} --time-limit 0.3 --format json"), ENDLESS);
        assert_eq!((timed.status, &timed.json()["objects"][0]["status"]), (3, &"time-limit".into()));
        let grown =
            dlpi(&format!("{solve} --memory-limit 80"), &format!("bad {{ {RUNAWAY} }} good {{ a. }}"));
        assert_eq!((grown.status, grown.stdout.as_str()), (3, "% bad\n% good\n{a}\n"));
        assert!(
            matches!(grown.stderr.lines().collect::<Vec<_>>()[..], [caution, error]
                if caution.contains("builds larger terms for ever") && error.starts_with("error: bad: stopped at the memory limit")),
            "{}",
            grown.stderr
        );
    }
}

#[test]
fn a_limit_names_what_was_growing() {
    let counting = "n(1..5000).\nt(0). t(U) :- t(T), U = T+1.";
    let expected = "while `t/1` was growing by `t(U) :- t(T), U = T+1.` (line 2)";
    for solve in EVALUATORS {
        for limit in ["--memory-limit 80", "--time-limit 1"] {
            let stopped = dlpi(&format!("{solve} {limit}"), counting);
            assert!(stopped.status == 3 && stopped.stderr.contains(expected), "{}", stopped.stderr);
        }
        let product =
            dlpi(&format!("{solve} --memory-limit 80"), "n(1..900). -Big(X,Y,Z) :- n(X), n(Y), n(Z).");
        assert!(product.stderr.contains("`-Big/3` was growing"), "{}", product.stderr);
        assert!(!dlpi(&format!("{solve} --time-limit 0.5"), ENDLESS).stderr.contains("growing"));
    }
}

/// Sixteen pigeons in fifteen holes: leaving one out is found at once, and proving that the best takes years.
#[test]
fn at_the_time_limit_the_best_answer_set_so_far_is_marked_as_such() {
    let pigeons = "pigeon(1..16). hole(1..15). in(P,H) v -in(P,H) :- pigeon(P), hole(H).
        :- in(P,H), in(Q,H), P < Q. housed(P) :- in(P,_). :~ pigeon(P), not housed(P). [1:1]";
    let text = dlpi("solve - --time-limit 2 --filter none --silent", pigeons);
    assert!(
        text.stdout.starts_with("Best so far, not proven optimal: {}\nCost") && text.status == 3,
        "{}",
        text.transcript()
    );
    let json = dlpi("solve - --time-limit 2 --filter housed --format json", pigeons).json();
    let object = &json["objects"][0];
    assert_eq!((&object["status"], &object["optimal"]), (&"time-limit".into(), &false.into()));
    let [housed] = &object["answerSets"].as_array().unwrap()[..] else { panic!("{json}") };
    assert_eq!(object["cost"][0]["weight"], 16 - housed.as_array().unwrap().len());
}

#[cfg(target_os = "linux")]
#[test]
fn input_beyond_the_limits_is_refused() {
    let folder = crate::support::folder_with(&[]);
    std::fs::File::create(folder.path().join("huge.dlpi")).unwrap().set_len(1 << 40).unwrap();
    for number in 0..10_002 {
        std::fs::write(folder.path().join(number.to_string()), format!("#include \"{}\".", number + 1))
            .unwrap();
    }
    for (line, input, cause) in [
        ("solve huge.dlpi", String::new(), "larger than the limit of 128 MB"),
        ("solve /dev/zero", String::new(), "larger than the limit of 128 MB"),
        ("solve -", "#include \"/dev/zero\".".to_owned(), "not a regular file"),
        ("solve .", String::new(), "it is a folder"),
        ("solve 0", String::new(), "may have 10000 files"),
        ("solve -", format!("p({}", "f(".repeat(200_000)), "nested more than 200 deep"),
        ("solve -", format!("a :- {}b.", "b, ".repeat(6_000)), "more than 5000 literals"),
    ] {
        let output = capped(folder.path(), line, &input);
        assert!(
            output.status == 2 && output.stderr.contains(cause) && output.stderr.len() < 5_000,
            "{line}: {}",
            output.transcript()
        );
    }
}

#[test]
fn a_deep_chain_and_a_lattice_of_diamonds_are_within_the_limits() {
    let sign = |level: usize| ["", "-"][level % 2];
    let chain: String =
        (1..50_000).map(|n| format!("o{n} : o{} {{ t{n}. {}p :- t{n}. }}\n", n - 1, sign(n))).collect();
    let diamond = |n: usize| {
        format!(
            "l{n} : o{0} {{ {1}p :- t. }} r{n} : o{0} {{ {1}p. }} o{n} : l{n}, r{n} {{ }}\n",
            n - 1,
            sign(n)
        )
    };
    for text in [chain, (1..2_000).map(diamond).collect()] {
        let text = format!("o0 {{ t. }}\n{text}");
        assert_eq!(
            capped(&std::env::temp_dir(), "solve - --filter p,t", &text).transcript(),
            "{-p, t}\n[0]\n"
        );
        assert_eq!(capped(&std::env::temp_dir(), "check -", &text).transcript(), "no problems found\n[0]\n");
    }
}

fn spawn(input: &str) -> std::process::Child {
    let mut child = Command::new(BINARY)
        .args(["solve", "-"])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    child
}

#[test]
fn a_closed_pipe_ends_the_stream_quietly() {
    let mut child = spawn("n(1..60). a(X) v b(X) :- n(X).");
    child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}

#[cfg(target_os = "linux")]
#[test]
fn no_worker_outlives_its_parent() {
    use crate::support::{ENDLESS_SEARCH, busy_worker, eventually, is_alive};
    let mut child = spawn(ENDLESS_SEARCH);
    let worker = busy_worker(child.id());
    child.kill().unwrap();
    child.wait().unwrap();
    eventually("the worker to exit", || (!is_alive(worker)).then_some(()));
}

#[test]
fn an_answer_may_nest_deeply() {
    let program = "#maxint = 1200. p(0,a). p(M,f(X)) :- p(N,X), #succ(N,M). p(1200,X), Y = \"(,\"?";
    let expected = format!("{}a{}, \"(,\"\n[0]\n", "f(".repeat(1200), ")".repeat(1200));
    assert_eq!(dlpi("solve - --brave", program).transcript(), expected);
    assert_eq!(dlpi("solve - --cautious", program).transcript(), expected);
}

#[test]
fn a_long_derivation_stays_narrow() {
    let output = dlpi("explain - p(3000)", "#maxint = 3000. p(0). p(Y) :- p(X), #succ(X,Y).");
    assert!(
        output.stdout.contains("p(0)  by `p(0).`")
            && output.stdout.lines().all(|line| line.chars().count() < 140)
    );
}

#[test]
fn a_cycle_through_a_deep_hierarchy_is_reported_briefly() {
    let chain: String = (1..50_000).map(|n| format!("o{n} : o{} {{ }}\n", n - 1)).collect();
    let output = dlpi("solve -", &format!("{chain} o0 : o49999 {{ }}"));
    assert!(output.status == 2 && output.stderr.contains("o1 → o0 → … → o1"), "{}", output.stderr);
}

#[test]
fn a_term_too_long_to_print_is_refused() {
    for solve in [
        &EVALUATORS[..],
        &[
            "solve - --format json",
            "solve - --format csv --filter top",
            "solve - --brave",
            "explain -",
            "explain - top(X)",
        ],
    ]
    .concat()
    {
        let output = capped(".".as_ref(), solve, DOUBLING);
        assert!(
            output.status == 3 && output.stderr.contains("16 MB for the text of one term"),
            "{solve}: {}",
            output.stderr
        );
    }
    assert_eq!(
        capped(".".as_ref(), "solve - --filter done", &format!("{DOUBLING} done :- top(_).")).stdout,
        "{done}\n"
    );
}

#[test]
fn an_explanation_is_limited_by_its_size_and_not_by_nesting() {
    let program = "#maxint = 20000. p(0,a). p(M,f(X)) :- p(N,X), #succ(N,M), M <= last. top :- p(last,_).";
    let explained = |last: usize| capped(".".as_ref(), &format!("explain - top -c last={last}"), program);
    assert!(explained(1_500).stdout.contains("p(0,a)  by `p(0,a).`"));
    let refused = explained(20_000);
    assert!(
        refused.status == 3 && refused.stderr.contains("64 MB for the literals of one derivation"),
        "{}",
        refused.stderr
    );
}

const COUNTLESS: &str = "p(1..60). a(X) v b(X) :- p(X).";

#[cfg(target_os = "linux")]
fn peak_kilobytes(pid: u32) -> usize {
    let status = std::fs::read_to_string(format!("/proc/{pid}/status")).unwrap();
    status
        .lines()
        .find_map(|it| it.strip_prefix("VmHWM:")?.trim_end_matches("kB").trim().parse().ok())
        .unwrap()
}

#[cfg(target_os = "linux")]
#[test]
fn json_and_csv_stream_in_flat_memory() {
    use std::io::{BufRead, BufReader};
    for (flags, opening) in [
        ("--format json", "{\"objects\":[{\"answerSets\":[[\""),
        ("--format csv --filter b", "answer_set,X\n"),
    ] {
        let mut command = Command::new(BINARY);
        let mut child = command
            .args(["solve", "-"])
            .args(flags.split(' '))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        child.stdin.take().unwrap().write_all(COUNTLESS.as_bytes()).unwrap();
        let mut output = BufReader::new(child.stdout.take().unwrap());
        let mut start = vec![0; opening.len()];
        output.read_exact(&mut start).unwrap();
        assert_eq!(String::from_utf8_lossy(&start), opening);
        let [early, late] = [5_000, 60_000].map(|pieces| {
            (0..pieces).for_each(|_| {
                assert!(output.skip_until(if flags.contains("json") { b']' } else { b'\n' }).unwrap() > 0)
            });
            peak_kilobytes(child.id())
        });
        assert!(late < early + 30_000, "{flags}: from {early} kB to {late} kB");
        drop(output);
        assert_eq!(child.wait().unwrap().code(), Some(0));
    }
}

#[test]
fn a_table_of_many_answer_sets_has_the_columns_that_it_needs() {
    let solved = |rest: &str| {
        dlpi(
            "solve - --format csv --filter q",
            &format!("p(1..11). a(X) v b(X) :- p(X). q(1) :- a(1). {rest}"),
        )
        .stdout
    };
    let (plain, rare) = (
        solved("-q(2) :- a(1), b(1)."),
        solved("-q(2) :- #count { X : a(X) } = 5, a(2), a(4), a(6), a(8), a(10)."),
    );
    assert_eq!((plain.lines().next(), plain.lines().count()), (Some("answer_set,arg1"), 1 + 1_024));
    assert_eq!((rare.lines().next(), rare.matches(",2,false\n").count()), (Some("answer_set,arg1,holds"), 1));
}

#[test]
fn what_is_collected_is_under_the_memory_limit() {
    let output = capped(".".as_ref(), "explain - -n 0 --memory-limit 80", COUNTLESS);
    assert!(output.status == 3 && output.stderr.contains("memory limit"), "{}", output.stderr);
}

#[test]
fn pools_have_a_limit_for_the_whole() {
    let pool = "(0;1;2;3;4;5;6;7;8;9)";
    let statement = |n: usize| format!("p{n}({pool},{pool},{pool},{pool},(0;1;2;3;4;5;6;7;8)).\n");
    let output = capped(".".as_ref(), "check - --dialect asp", &(0..100).map(statement).collect::<String>());
    assert!(
        output.status == 1 && output.stdout.contains("more than 1000000 combinations in all"),
        "{}",
        output.stderr
    );
}
