//! The Rust library, as another program uses it.

use std::time::Duration;

use dlpi_api::{Cancel, Error, KnowledgeBase, Literal, Loader, Object, Obstacle, Truth, Value};
use expect_test::expect;

use crate::support::{BINARY, DOUBLING, ENDLESS, RUNAWAY, folder_with, root};

/// Thirteen pigeons in twelve holes, which takes a search minutes to refute.
const PIGEONS: &str = "#dialect asp. 1 { in(P,1..12) } 1 :- P = 1..13. :- in(P,H), in(Q,H), P < Q.";

fn object(text: &str) -> Object {
    KnowledgeBase::from_text(text).unwrap().only_object().unwrap()
}

fn expenses() -> Object {
    KnowledgeBase::load(root().join("examples/expenses/policy.dlpi")).unwrap().object("travel").unwrap()
}

fn claim(person: &str, cents: i32) -> Literal {
    Literal::new("claim", [Value::from(person), Value::fraction(cents.into(), 100).unwrap()])
}

#[test]
fn threads_share_an_object_and_see_only_their_own_facts() {
    fn is_shared<T: Send + Sync + 'static>(_: &T) {}
    let (policy, kb) = (expenses(), KnowledgeBase::from_text("p.").unwrap());
    is_shared(&(kb, policy.request(), policy.request().answer_sets(1), Cancel::default(), Loader::default()));
    std::thread::scope(|scope| {
        for (person, budget) in [("ann", 250_000), ("bob", 10_000), ("eve", 120_050), ("joe", 30_000)] {
            let policy = &policy;
            scope.spawn(move || {
                for cents in budget - 100..budget + 100 {
                    let approved =
                        policy.request().fact(claim(person, cents)).ask("approved(P)").unwrap().always;
                    assert_eq!(
                        approved,
                        Vec::from_iter((cents <= budget).then(|| vec![Value::from(person)]))
                    );
                }
            });
        }
    });
}

#[test]
fn an_explanation_is_data() {
    let (request, approved) =
        (expenses().request().fact(claim("bob", 40_000)), Literal::new("approved", ["bob"]));
    let refusal = request.explain(&approved).unwrap();
    let obstacles: Vec<_> = refusal.attempts.iter().flatten().map(|it| &it.obstacle).collect();
    let [Obstacle::Overridden(by), Obstacle::Condition(failed)] = obstacles[..] else { panic!("{refusal}") };
    assert_eq!(
        (by[0].object.as_deref(), by[0].place.as_ref().unwrap().1, failed.as_str()),
        (Some("probation"), 16, "purpose(travel)")
    );

    let why = request.explain(&approved.negated()).unwrap();
    let steps = why.derivation.as_ref().unwrap();
    let [given, row] = [0, 1].map(|at| &steps[steps[0].premises[at]]);
    assert_eq!(
        (&given.literal, &given.rule.place, &row.row),
        (&claim("bob", 40_000), &None, &Some(("staff.csv".to_owned(), 3)))
    );
    assert_eq!(
        (&steps[0].conditions[..], &why.attempts),
        (&["2026-10-15 >= 2026-07-01", "400 > 100"].map(String::from)[..], &None)
    );
    expect![[r#"
        In `travel`, `approved(bob)` holds in no answer set.

        Why not, in one of the answer sets:
        - `approved(P) :- claim(P,Amount), staff(P,_,_,Budget), Amount <= Budget.` (company, line 11) with P = bob, Amount = 400, Budget = 800 is overridden by `-approved(P) :- claim(P,Amount), staff(P,_,Hired,_), Hired >= 2026-07-01, Amount…` (probation, line 16)
        - `approved(P) :- claim(P,Amount), purpose(travel), staff(P,sales,_,Budget), Amount…` (travel, line 21) with P = bob does not apply: `purpose(travel)` fails
          - no rule has `purpose(travel)` in its head
        - its complement `-approved(bob)` holds
        In `travel`, `-approved(bob)` holds in every answer set.

        -approved(bob)  by `-approved(P) :- claim(P,Amount), staff(P,_,Hired,_), Hired >= 2026-07-01, Amount…` (probation, line 16) with P = bob, Amount = 400, Hired = 2026-10-15, overriding `approved(P) :- claim(P,Amount), staff(P,_,_,Budget), Amount <= Budget.` (company, line 11)
        ├─ claim(bob,400)  by `claim(bob,400).` (the request)
        ├─ staff(bob,sales,2026-10-15,800)  from staff.csv, row 3 (imported in company, line 8)
        ├─ 2026-10-15 >= 2026-07-01
        └─ 400 > 100
    "#]].assert_eq(&format!("{refusal}{why}"));
}

#[test]
fn data_never_turns_into_rules() {
    let echo = object("a v b. out(X) :- in(X), a.");
    for text in [
        "x). out(evil",
        "\"",
        "a\\",
        "a\nb",
        "% #include \"x\".",
        "Ünï",
        "not",
        "X",
        "_",
        "",
        "99999999999",
        "007",
    ] {
        let answers = echo.request().fact(Literal::new("in", [text])).ask("out(X)").unwrap();
        assert_eq!(answers.sometimes.concat().iter().map(Value::as_str).collect::<Vec<_>>(), [Some(text)]);
    }
}

#[test]
fn mistakes_are_errors_that_name_their_cause() {
    let kb = KnowledgeBase::from_text(
        "a { paid(1)! ok :- paid(X). big(Y) :- n(X), Y = X * X. }\nb : a { }\nc : a { }",
    )
    .unwrap();
    let request = || kb.object("b").unwrap().request();
    let with = |fact| request().fact(fact).ask("ok").unwrap_err();
    let folder = folder_with(&[("main.dlpi", "#import p(a) from \"t.csv\"."), ("t.csv", "a\n1\nx")]);
    let errors = [
        KnowledgeBase::load("missing.dlpi").unwrap_err(),
        KnowledgeBase::from_text("p(X).\nq :- .").unwrap_err(),
        kb.object("d").unwrap_err(),
        kb.only_object().unwrap_err(),
        kb.literal("paid(X)").unwrap_err(),
        request().ask("ok. p").unwrap_err(),
        request().ask("not paid(X)").unwrap_err(),
        request().ask("payd(X)").unwrap_err(),
        request().holds(&Literal::atom("paid")).unwrap_err(),
        with(Literal::new("paid(1). evil", [1])),
        with(Literal::new("paid", [-1])),
        with(Literal::new("paid", ["a\0"])),
        with(Literal::new("paid", [1]).negated()),
        request().fact(Literal::new("n", [1 << 20])).ask("big(X)").unwrap_err(),
        request().ask("paid(X), Y = X + 2147483647").unwrap_err(),
    ];
    expect![[r#"
        cannot read `missing.dlpi`: there is no such file
        <text>:1:3: `X` is unsafe: it does not occur in the body [unsafe-variable]
        there is no object `d`; the objects are `a`, `b` and `c`
        choose an object by name; the leaves are `b` and `c`
        `paid(X)` is not a literal without variables
        cannot ask `ok. p`: it is not one query
        cannot ask `not paid(X)`: `X` is unsafe: it occurs only under `not`, which cannot give it a value
        the knowledge base never mentions `payd/1`; did you mean `paid`?
        the knowledge base never mentions `paid/0`; it has `paid/1`
        the knowledge base never mentions `paid(1). evil/1`
        `paid(-1)` has a negative number, which needs the `asp` dialect
        a string of `paid` holds the character NUL
        In `b`, there is no answer set. To blame:

        - `paid(1)!` (a, line 1)
        - `-paid(1).` (the request)

        `paid(1)!` is strict, so `-paid(1).` cannot override it.
        integer overflow: a result would exceed 2147483647 in `big(Y) :- n(X), Y = X * X.` (line 1)
        integer overflow: a result would exceed 2147483647
    "#]]
    .assert_eq(&errors.map(|it| format!("{it}\n")).concat());
    assert!(
        matches!(KnowledgeBase::load(folder.path().join("main.dlpi")), Err(Error::Invalid(all)) if all[0].code == "bad-table")
    );
}

#[test]
fn limits_and_cancellation_end_a_request_without_a_worker() {
    for text in [ENDLESS, PIGEONS] {
        let (request, cancel) = (object(text).request(), Cancel::default());
        assert!(matches!(
            request.clone().time_limit(Duration::from_millis(100)).answer_sets(1),
            Err(Error::TimeLimit(_))
        ));
        std::thread::scope(|scope| {
            let running = scope.spawn(|| request.cancel_by(&cancel).answer_sets(1).unwrap_err());
            std::thread::sleep(Duration::from_millis(50));
            cancel.cancel();
            assert_eq!(running.join().unwrap(), Error::Cancelled);
        });
    }
    assert!(matches!(object("p.").request().time_limit(Duration::ZERO).ask("p"), Err(Error::TimeLimit(_))));
    #[cfg(target_os = "linux")]
    crate::support::eventually("the searches to stop", || {
        let names = std::fs::read_dir("/proc/self/task")
            .unwrap()
            .filter_map(|it| std::fs::read_to_string(it.ok()?.path().join("comm")).ok());
        (names.filter(|it| it.starts_with("dlpi search")).count() == 0).then_some(())
    });
}

#[test]
fn the_memory_limit_binds_rules_alone_and_a_search_in_a_worker() {
    let limited = |object: Object| object.request().memory_limit(64).answer_sets(1);
    assert!(matches!(
        limited(object("n(1..3000). p(A,B,C) :- n(A), n(B), n(C).")),
        Err(Error::MemoryLimit(_))
    ));
    let with = |worker: &str, text: &str| {
        Loader::default().worker(worker).load_text(text).unwrap().only_object().unwrap()
    };
    assert!(matches!(limited(with(BINARY, RUNAWAY)), Err(Error::MemoryLimit(_))));
    assert_eq!(with(BINARY, "a v b.").request().holds(&Literal::atom("a")), Ok(Truth::Sometimes));
    assert!(matches!(limited(with("missing", "a v b.")), Err(Error::Failed(_))));
}

#[test]
fn what_a_request_keeps_or_would_print_is_limited() {
    assert!(matches!(object(DOUBLING).request().answer_sets(1), Err(Error::MemoryLimit(_))));
    let countless = object("p(1..60). a(X) v b(X) :- p(X).").request().memory_limit(20);
    assert!(matches!(countless.answer_sets(0), Err(Error::MemoryLimit(_))));
}

#[test]
fn a_knowledge_base_prints_the_same_whatever_else_is_loaded() {
    let printed = |text: &str| object(text).request().answer_sets(1).unwrap()[0].to_string();
    let (dlv, asp) = (r#"p("a\b")."#, r#"#dialect asp. p("a\\b")."#);
    assert_eq!([dlv, asp, dlv].map(printed), [r#"{p("a\b")}"#, r#"{p("a\\b")}"#, r#"{p("a\b")}"#]);
}

#[test]
fn a_request_meets_floors_and_is_read_by_them() {
    let company = KnowledgeBase::load(root().join("examples/handbook/company.dlpi"))
        .unwrap()
        .object("company")
        .unwrap();
    let leave = |days: i32| Literal::new("leave", [Value::from("dan"), Value::from(days)]);
    let days = |given: i32| company.request().fact(leave(given)).ask("leave(dan,Days)").unwrap().always;
    assert_eq!([days(10), days(40)], [[[Value::from(20)]], [[Value::from(40)]]]);
    let steps = company.request().fact(leave(10)).explain(&leave(20)).unwrap().derivation.unwrap();
    let told: Vec<_> =
        steps.iter().map(|it| (it.literal.clone(), it.is_super, it.rule.place.is_some())).collect();
    assert_eq!(told, [(leave(20), false, true), (leave(10), true, false)]);
    assert_eq!(steps[1].rule.text, "leave(dan,10).");
}

#[test]
fn a_request_is_checked_against_the_declarations_and_replaces_stored_rows() {
    let text = "#input one age(years: 0..120). #input staff(key id, grade: junior | senior). #input consent.
        #impossible consent, age(Y), Y > 17. staff(ann,junior). staff(bob,junior). adult :- age(Y), Y > 17.";
    let kb = KnowledgeBase::from_text(text).unwrap();
    let solve = |facts: &str| {
        let request = facts.split_whitespace().fold(kb.only_object().unwrap().request(), |all, it| {
            all.fact(Literal::new(
                it.split('/').next().unwrap(),
                it.split('/').skip(1).map(|it| it.parse::<i32>().map_or(Value::from(it), Value::from)),
            ))
        });
        request
            .answer_sets(0)
            .map(|sets| sets[0].literals().map(|it| it.to_string()).collect::<Vec<_>>().join(" "))
    };
    assert_eq!(
        solve("age/30 staff/ann/senior").unwrap(),
        "adult age(30) staff(ann,senior) staff(bob,junior)"
    );
    assert_eq!(solve("age/3").unwrap(), "age(3) staff(ann,junior) staff(bob,junior)");
    for (facts, cause) in [
        ("", "there is no row for `age`"),
        ("age/121", "the column `years` of `age` takes a whole number from 0 to 120, not `121`"),
        ("age/1 age/2", "`age` takes exactly one row"),
        ("age/1 staff/cy/boss", "takes `junior` or `senior`, not `boss`"),
        ("age/1 staff/cy/junior staff/cy/senior", "two rows whose key `id` is `cy`"),
        ("age/1/2", "the input `age` has 1 column"),
        ("age/1 consnet", "consent"),
        ("age/30 consent", "is ruled out"),
    ] {
        assert!(
            matches!(&solve(facts), Err(Error::BadInput(message)) if message.contains(cause)),
            "{facts}: {:?}",
            solve(facts)
        );
    }
}
