//! Evaluation in the editor: hints, hovers, limits and cancellation.

use expect_test::expect;
use serde_json::json;

use super::URI;
use crate::support::client::{Client, strings};
use crate::support::{ENDLESS, RUNAWAY, eventually, root};

fn unlimited() -> Client {
    Client::with_settings(json!({"evaluation": {"timeLimit": 0}}))
}

fn only_when_asked() -> Client {
    Client::with_settings(json!({"evaluation": {"timeLimit": 0, "trigger": "off"}}))
}

#[test]
fn saving_explains_what_happened() {
    let mut client = Client::new();
    client.open(URI, &std::fs::read_to_string(root().join("examples/access.dlpi")).unwrap());
    client.save(URI);
    expect![[r#"
        1 answer set: {may_enter(clerk,front), may_enter(clerk,lab), may_enter(clerk,vault), … 11 more}
        partly overridden in night by -open(vault).
        partly overridden in night by -may_enter(P,lab) :- staff(P), P != guar…
        now -may_enter(clerk,lab), -open(vault) · no longer may_enter(clerk,vault), … 1 more · 1 answer set
        overridden in fire_alarm by open(D) :- door(D)!
        now open(vault), may_enter(clerk,vault), … 1 more · 1 answer set"#]]
    .assert_eq(&client.await_hints(URI, 6).join("\n"));
    expect![[r#"
        ```dlpi
        open(D) :- door(D).
        ```

        Doors are open unless something more specific closes them.

        **Defeasible rule** of `day`.

        In `night`, overridden for `open(vault)` by `-open(vault).` ([line 16](untitled:Untitled-1#L16)). Still applies for `open(front)` and `open(lab)`.

        Threatened by (more specific rules whose head contradicts it, which may override it):
        - `-open(vault).` ([line 16](untitled:Untitled-1#L16)) in [`night`](untitled:Untitled-1#L15), on `open(vault)` (night → day)"#]].assert_eq(&client.hover(URI, "open(D) :- door(D)."));
    expect![[r#"
        ```dlpi
        night : day
        ```

        After hours the vault is locked, and only the guard may enter the lab.

        **1 answer set**

        Now:
        ```dlpi
        -may_enter(clerk,lab), -open(vault)
        ```

        No longer:
        ```dlpi
        may_enter(clerk,vault), may_enter(guard,vault)
        ```

        Derived:
        ```dlpi
        may_enter(clerk,front), may_enter(guard,front), may_enter(guard,lab), -may_enter(clerk,lab), open(front), open(lab)
        ```

        Given:
        ```dlpi
        door(front), door(lab), door(vault), -open(vault), staff(clerk), staff(guard)
        ```

        Has 2 rules and inherits 7 from [`day`](untitled:Untitled-1#L5). Children: [`fire_alarm`](untitled:Untitled-1#L21).

        Overrides:
        - `open(D) :- door(D).` ([line 10](untitled:Untitled-1#L10)) in [`day`](untitled:Untitled-1#L5)
        - `may_enter(P,D) :- staff(P), open(D).` ([line 11](untitled:Untitled-1#L11)) in [`day`](untitled:Untitled-1#L5)"#]].assert_eq(&client.hover(URI, "night :"));
    expect![[r#"
        ```dlpi
        open(D)
        ```

        Doors are open unless something more specific closes them.

        In `day`, some instance holds in every answer set, such as `open(front)`.

        Derived by:
        - `open(D) :- door(D).` ([line 10](untitled:Untitled-1#L10)) in [`day`](untitled:Untitled-1#L5)
        - `open(D) :- door(D)!` ([line 22](untitled:Untitled-1#L22)) in [`fire_alarm`](untitled:Untitled-1#L21)"#]].assert_eq(&client.hover(URI, "open(D).\n}"));
    assert_eq!(strings(&client.at("codeLens", URI, ""), "/command/title")[..3], ["1 answer set"; 3]);

    let action = client.action(URI, "open(D) :- door(D).", "Explain open(D) in fire_alarm");
    let text = client.request("workspace/executeCommand", action["command"].clone())["text"].take();
    assert!(
        text.as_str().unwrap().contains("In `fire_alarm`, `open(vault)` holds in every answer set."),
        "{text}"
    );
    client.await_message("window/showMessage", |params| {
        text.as_str().unwrap().starts_with(params["message"].as_str().unwrap())
    });

    client.command("dlpi.clear", json!({}));
    assert!(client.hints(URI).is_empty());
    assert_eq!(strings(&client.at("codeLens", URI, ""), "/command/title")[..3], ["Show answer sets"; 3]);
}

#[test]
fn each_ending_has_its_own_message() {
    let mut client = Client::with_settings(
        json!({"dlpi": {"evaluation": {"maxAnswerSets": 2, "timeLimit": 0, "memoryLimit": 60}}}),
    );
    let objects = [
        "none { :- not a. }",
        "child : none { }",
        "query { a. b? }",
        "two { a v b. :~ c. }",
        "three { a v b v c. }",
        "same : two { }",
    ];
    client.open(
        URI,
        &format!("{}\nbig {{ {RUNAWAY} }}\nwraps {{ p(Z) :- Z = 99999 * 99999. }}", objects.join("\n")),
    );
    client.save(URI);
    expect![[r#"
        no answer set
        no answer set
        has answer sets, but none satisfies the query
        2 optimal answer sets, cost <[0:1]>: {b} {a}
        stopped at the limit of 2 answer sets: {c} {b}
        same as its parent · 2 optimal answer sets, cost <[0:1]>: {b} {a}
        stopped at the memory limit while `p/1` was growing by `p(f(X,Y)) :- p(X), p(Y).` (line 7)
        integer overflow: a result would exceed 2147483647 in `p(Z) :- Z = 99999 * 99999.` (line 8)"#]]
    .assert_eq(&client.await_hints(URI, 8).join("\n"));
    let diagnostics = client.expect_codes(
        URI,
        &[
            "undefined-predicate",
            "undefined-predicate",
            "undefined-predicate",
            "endless-recursion",
            "no-answer-set",
            "no-answer-set",
        ],
    );
    assert_eq!((&diagnostics[4]["severity"], &diagnostics[5]["severity"]), (&json!(3), &json!(2)));
    expect!["`child` has no answer set. To blame: `:- not a.` (line 1). The constraint `:- not a.` is violated, and no constraint can be overridden."].assert_eq(diagnostics[5]["message"].as_str().unwrap());
    assert_eq!(
        diagnostics[5]["relatedInformation"][0]["location"]["range"]["start"],
        json!({"line": 0, "character": 7})
    );
}

#[test]
fn the_trigger_is_a_setting() {
    let mut client = Client::with_settings(json!({"evaluation": {"trigger": "off"}}));
    client.open(URI, "a { p. }\nb { q. }");
    client.save(URI);
    client.command("dlpi.solve", json!({"uri": URI, "object": "b"}));
    assert_eq!(client.hints(URI), ["1 answer set: {q}"]);
    client.notify(
        "workspace/didChangeConfiguration",
        json!({"settings": {"dlpi": {"evaluation": {"trigger": "onIdle", "idleDelay": 1}}}}),
    );
    client.replace(URI, "p", "r");
    assert_eq!(client.await_hints(URI, 2)[0], "1 answer set: {r}");
}

#[test]
fn solving_holds_up_nothing_and_can_be_cancelled() {
    let mut client = only_when_asked();
    client.open(URI, &format!("slow {{ {ENDLESS} }}\nquick {{ a. }}"));
    let waiting: Vec<u64> =
        (0..6).map(|_| client.send_command("dlpi.solve", json!({"uri": URI, "object": "slow"}))).collect();
    client.replace(URI, "a. }", "b. }");
    assert!(client.hover(URI, "quick").contains("It is a leaf"));
    assert_eq!(
        client.command("dlpi.solve", json!({"uri": URI, "object": "quick"}))["objects"][0]["answerSets"],
        json!([["b"]])
    );

    client.notify("$/cancelRequest", json!({"id": waiting[0]}));
    assert_eq!(client.reply(waiting[0])["error"]["code"], -32800);
    client.command("dlpi.stop", json!({}));
    for id in &waiting[1..] {
        assert_eq!(client.reply(*id)["result"]["objects"][0]["status"], "cancelled");
    }
    assert_eq!(client.hints(URI), ["1 answer set: {b}"]);
}

#[test]
fn a_result_that_comes_after_an_edit_is_not_shown() {
    let mut client = Client::with_settings(json!({"evaluation": {"timeLimit": 1}}));
    client.open(URI, &format!("o {{ {ENDLESS} }}"));
    let old = client.send_command("dlpi.solve", json!({"uri": URI, "object": "o"}));
    client.replace(URI, ENDLESS, "a.");
    assert_eq!(client.reply(old)["result"]["objects"][0]["status"], "time-limit");
    assert!(client.hints(URI).is_empty());
    client.replace(URI, "a.", ENDLESS);
    client.save(URI);
    assert_eq!(client.await_hints(URI, 1), ["stopped at the time limit"]);
}

#[test]
fn objects_in_view_come_first_and_a_long_run_shows_progress() {
    let mut client = unlimited();
    let slow: String = (0..9).map(|number| format!("slow{number} {{ {ENDLESS} }}\n")).collect();
    client.open(URI, "");
    client.splice(URI, 0..0, &format!("{slow}first {{ }}\nseen {{ a. }}\n"));

    client.hints_in(URI, 10..11);
    client.save(URI);
    eventually("the object in view", || {
        strings(&client.hints_in(URI, 10..11), "/label")
            .contains(&"1 answer set: {a}".to_owned())
            .then_some(())
    });

    let token = client.await_message("$/progress", |params| {
        params["value"]["kind"] == "begin" && params["value"]["cancellable"] == true
    })["token"]
        .take();
    client.notify("window/workDoneProgress/cancel", json!({"token": token}));
    client.await_message("$/progress", |params| params["value"]["kind"] == "end");
}

#[test]
fn a_newer_save_cancels_an_older_run() {
    let mut client = unlimited();
    client.open(URI, &format!("o {{ {ENDLESS} }}"));
    client.save(URI);
    client.await_message("$/progress", |params| params["value"]["kind"] == "begin");
    client.replace(URI, ENDLESS, "a.");
    client.save(URI);
    assert_eq!(client.await_hints(URI, 1), ["1 answer set: {a}"]);
    client.await_message("$/progress", |params| params["value"]["kind"] == "end");
}

#[cfg(target_os = "linux")]
mod processes {
    use super::*;
    use crate::support::{ENDLESS_SEARCH, busy_worker, is_alive};

    fn kill(pid: u32) {
        assert!(
            std::process::Command::new("sh")
                .args(["-c", &format!("kill -9 {pid}")])
                .status()
                .unwrap()
                .success()
        );
    }

    fn children(client: &Client) -> String {
        let threads = std::fs::read_dir(format!("/proc/{}/task", client.server.id())).unwrap();
        threads
            .filter_map(|thread| std::fs::read_to_string(thread.ok()?.path().join("children")).ok())
            .collect()
    }

    #[test]
    fn a_killed_worker_costs_one_message() {
        let mut client = only_when_asked();
        client.open(URI, &format!("slow {{ {ENDLESS_SEARCH} }}\nquick {{ a. }}"));
        let slow = client.send_command("dlpi.solve", json!({"uri": URI, "object": "slow"}));
        kill(busy_worker(client.server.id()));
        assert_eq!(client.reply(slow)["result"]["objects"][0]["status"], "error");
        client.command("dlpi.solve", json!({"uri": URI, "object": "quick"}));
        assert_eq!(
            client.hints(URI),
            ["the solver process failed: it ended unexpectedly (signal: 9 (SIGKILL))", "1 answer set: {a}"]
        );
    }

    #[test]
    fn no_worker_outlives_a_killed_server() {
        let mut client = unlimited();
        client.open(URI, ENDLESS_SEARCH);
        client.save(URI);
        let worker = busy_worker(client.server.id());
        client.server.kill().unwrap();
        eventually("the worker to exit", || (!is_alive(worker)).then_some(()));
    }

    #[test]
    fn what_needs_no_search_starts_no_worker() {
        let mut client = Client::new();
        client.open(URI, "a { n(1..5000). p(X) :- n(X). }\nb : a { -p(4321). }\n");
        client.save(URI);
        assert!(client.await_hints(URI, 3).contains(&"partly overridden in b by -p(4321).".to_owned()));
        let hover = client.hover(URI, "p(X)");
        assert!(
            hover.contains("overridden for `p(4321)`") && hover.contains("and at least 96 more"),
            "{hover}"
        );
        assert_eq!(children(&client), "");
    }

    #[test]
    fn unaffected_objects_are_not_solved_again() {
        let mut client = Client::new();
        client.open(URI, "a { p. x v y. }\nb : a { -p. }\n");
        client.save(URI);
        client.await_hints(URI, 3);
        let before = children(&client);
        before.split_whitespace().for_each(|pid| kill(pid.parse().unwrap()));

        client.replace(URI, "a {", "% Moved down.\n\na  {");
        client.save(URI);
        assert_eq!(client.await_hints(URI, 3)[0], "overridden in b by -p.");
        assert!(client.hover(URI, "p.").contains("line 4"));
        assert!(!before.is_empty() && children(&client) == before, "a new worker was started");
    }
}

#[test]
fn a_term_too_long_to_print_leaves_the_server_running() {
    let mut client = Client::new();
    client.open("untitled:long", crate::support::DOUBLING);
    let solved = client.command("dlpi.solve", json!({"uri": "untitled:long"}));
    assert_eq!(solved["objects"][0]["status"], "memory-limit");
    assert!(client.hover("untitled:long", "top(X)").contains("top"));
}

#[test]
fn objects_without_an_answer_set_that_are_not_marked_are_counted() {
    let mut client = Client::new();
    let objects: String = (0..103).map(|n| format!("o{n} {{ :- not p{n}. p{n} :- p{n}. }}\n")).collect();
    client.open("untitled:many", &objects);
    client.command("dlpi.solve", json!({"uri": "untitled:many"}));
    let codes = [vec!["no-answer-set"; 100], vec!["too-many-diagnostics"]].concat();
    let marked = client.expect_codes("untitled:many", &codes);
    assert!(marked[100]["message"].as_str().unwrap().starts_with("3 more objects"));
}
