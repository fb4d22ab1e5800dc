//! A program written against the library of b5a3370. It uses every documented item, and must never be edited.

use std::collections::HashSet;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::PathBuf;
use std::time::Duration;

use dlpi_api::{
    AnswerSet, Answers, Attempt, Cancel, Diagnostic, Dialect, Error, Explanation, KnowledgeBase, Literal,
    Loader, Object, Obstacle, Origin, Request, Step, Truth, Value,
};

use crate::support::{BINARY, ENDLESS, RUNAWAY, folder_with};

const POLICY: &str =
    "office { #import staff(name) from \"staff.csv\". enters(P) :- staff(P), not ill(P). ill(nobody). }
night : office { -enters(bob). walk v ride. :~ walk, ill(ann). [2:1] }";

#[test]
fn types_keep_their_traits() {
    fn shared<T: Clone + Debug + Send + Sync + Unpin + 'static>() {}
    fn data<T: Clone + Debug + Eq + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static>() {}
    fn key<T: Hash>() {}
    fn copied<T: Copy>() {}
    fn shown<T: Display>() {}
    fn preset<T: Default>() {}
    fn error<T: std::error::Error>() {}
    [
        shared::<AnswerSet>,
        shared::<Cancel>,
        shared::<KnowledgeBase>,
        shared::<Loader>,
        shared::<Object>,
        shared::<Request>,
    ]
    .into_iter()
    .chain([
        data::<Answers>,
        data::<Attempt>,
        data::<Diagnostic>,
        data::<Dialect>,
        data::<Error>,
        data::<Explanation>,
    ])
    .chain([data::<Literal>, data::<Obstacle>, data::<Origin>, data::<Step>, data::<Truth>, data::<Value>])
    .chain([key::<Literal>, key::<Truth>, key::<Value>, copied::<Dialect>, copied::<Truth>, copied::<Value>])
    .chain([shown::<AnswerSet>, shown::<Diagnostic>, shown::<Explanation>, shown::<Literal>, shown::<Value>])
    .chain([preset::<Cancel>, preset::<Dialect>, preset::<Loader>, error::<Error>])
    .for_each(|compiles: fn()| compiles());
    assert_eq!(Dialect::default(), Dialect::Dlv);
}

#[test]
fn values_and_literals() {
    let values: [Value; 3] = [Value::from(7_i32), Value::from("ann"), Value::string("ann")];
    let parts: Vec<(Option<i32>, Option<&str>)> =
        values.iter().map(|it| (it.as_int(), it.as_str())).collect();
    assert_eq!(parts, [(Some(7), None), (None, Some("ann")), (None, Some("ann"))]);
    assert_eq!(HashSet::from(values).len(), 3);
    let literal: Literal = Literal::new("p", values).negated();
    let parts: (&str, &[Value], bool) = (literal.predicate(), literal.arguments(), literal.is_negative());
    assert_eq!(parts, ("p", &values[..], true));
    assert_eq!(format!("{literal} {}", Literal::atom("q")), "-p(7,ann,\"ann\") q");
}

#[test]
fn loading_asking_and_explaining() -> Result<(), Error> {
    let folder = folder_with(&[("policy.dlpi", POLICY), ("staff.csv", "name\nann\nbob\n")]);
    let path = folder.path().join("policy.dlpi");
    let policy: KnowledgeBase = KnowledgeBase::load(&path)?;
    let (names, warnings): (Vec<&str>, Vec<Diagnostic>) = (policy.object_names(), policy.warnings());
    assert_eq!((names, warnings), (vec!["office", "night"], vec![]));
    let night: Object = policy.only_object()?;
    assert_eq!([night.name(), policy.object("office")?.name()], [Some("night"), Some("office")]);

    let request: Request = night
        .request()
        .time_limit(Duration::from_secs(60))
        .memory_limit(500_usize)
        .cancel_by(&Cancel::default());
    let rank = |text: &str| {
        Ok::<_, Error>(match request.holds(&policy.literal(text)?)? {
            Truth::Always => 2,
            Truth::Sometimes => 1,
            Truth::Never => 0,
        })
    };
    assert_eq!([rank("enters(ann)")?, rank("walk")?, rank("enters(bob)")?], [2, 1, 0]);
    let answers: Answers = request.ask("enters(Who)")?;
    assert_eq!(answers.truth(), Truth::Always);
    let fields: (Vec<String>, Vec<Vec<Value>>, Vec<Vec<Value>>) =
        (answers.variables, answers.always, answers.sometimes);
    assert_eq!(fields, (vec!["Who".to_owned()], vec![vec!["ann".into()]], vec![]));

    let sets: Vec<AnswerSet> = request.clone().fact(Literal::new("ill", ["ann"])).answer_sets(0_usize)?;
    let (literals, cost): (Vec<Literal>, &[(i32, i64)]) = (sets[0].literals().collect(), sets[0].cost());
    assert_eq!((sets.len(), literals.len(), cost), (1, 6, &[(1, 0)][..]));
    assert!(sets[0].contains(&Literal::atom("ride")));

    let explain = |text: &str| request.explain(&policy.literal(text)?);
    let why: Explanation = explain("enters(ann)")?;
    let (steps, attempts): (Vec<Step>, Option<Vec<Attempt>>) = (why.derivation.unwrap(), why.attempts);
    let Step { literal, rule, row, premises, conditions, overrides, .. } = steps[0].clone();
    let _: (&Option<(String, usize)>, &Vec<usize>, &Vec<String>, &Vec<Origin>) =
        (&row, &premises, &conditions, &overrides);
    assert_eq!((literal, premises, attempts), (Literal::new("enters", ["ann"]), vec![1], None));
    assert_eq!((&conditions[0][..], &steps[1].row), ("not ill(ann)", &Some(("staff.csv".to_owned(), 2))));
    let origin: (String, Option<String>, Option<(PathBuf, usize)>) = (rule.text, rule.object, rule.place);
    assert_eq!((origin.1.as_deref(), origin.2), (Some("office"), Some((path.clone(), 1))));
    let obstacle = |text: &str| {
        let Attempt { rule, obstacle, .. } = explain(text).unwrap().attempts.unwrap().remove(0);
        match obstacle {
            Obstacle::Overridden(by) => by[0].text.clone(),
            Obstacle::Condition(condition) => condition,
            Obstacle::NotChosen => rule.text,
            Obstacle::NoRow => "no row".to_owned(),
            _ => "new".to_owned(),
        }
    };
    let obstacles = ["enters(bob)", "enters(eve)", "walk", "staff(eve)"].map(obstacle);
    assert_eq!(obstacles, ["-enters(bob).", "staff(eve)", "walk v ride.", "no row"]);

    let loader: Loader = Loader::default().dialect(Dialect::Asp).constant("n", 2).worker(BINARY);
    assert_eq!(loader.load_text("{ p(1..n) }.")?.only_object()?.request().answer_sets(0)?.len(), 4);
    assert_eq!(loader.load([&path])?.object_names().len(), 2);
    Ok(())
}

#[test]
fn each_error_keeps_its_variant() {
    let request = |text: &str| KnowledgeBase::from_text(text).unwrap().only_object().unwrap().request();
    let cancel = Cancel::default();
    cancel.cancel();
    let errors = [
        KnowledgeBase::load("no such file").unwrap_err(),
        KnowledgeBase::from_text("p(X).").unwrap_err(),
        KnowledgeBase::from_text("p.").unwrap().object("a").unwrap_err(),
        request("p.").ask("q").unwrap_err(),
        request("p. -p.").ask("p").unwrap_err(),
        request(ENDLESS).time_limit(Duration::from_millis(20)).answer_sets(1).unwrap_err(),
        request(RUNAWAY).memory_limit(1).answer_sets(1).unwrap_err(),
        request("p.").cancel_by(&cancel).ask("p").unwrap_err(),
        request("p(Z) :- Z = 99999 * 99999.").ask("p(Z)").unwrap_err(),
    ];
    let number = |error: Error| -> (usize, String) {
        match error {
            Error::Unreadable(message) => (0, message),
            Error::Invalid(mut all) => {
                let Diagnostic { code, message, file, line, column, .. } = all.remove(0);
                let place: (&'static str, PathBuf, usize, usize) = (code, file, line, column);
                assert_eq!(place, ("unsafe-variable", "<text>".into(), 1, 3));
                (1, message)
            }
            Error::UnknownObject(message) => (2, message),
            Error::BadInput(message) => (3, message),
            Error::NoAnswerSet(message) => (4, message),
            Error::TimeLimit(message) => (5, message),
            Error::MemoryLimit(message) => (6, message),
            Error::Cancelled => (7, String::new()),
            Error::Failed(message) => (8, message),
            other => (9, other.to_string()),
        }
    };
    assert_eq!(errors.map(|it| number(it).0), [0, 1, 2, 3, 4, 5, 6, 7, 8]);
}
