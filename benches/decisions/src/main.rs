//! Times one decision in dlpi's library and in Cedar, for the same policy, data and requests.

mod workloads;

use std::collections::{HashMap, HashSet};
use std::error::Error;
use std::fmt::Write;
use std::time::Instant;

use cedar_policy as cedar;
use dlpi_api::{KnowledgeBase, Literal, Object, Request, Truth, Value};

use workloads::{Case, Workload, cases, person};

type Outcome<T> = Result<T, Box<dyn Error>>;

/// Passes over all requests by each thread, and how often that is measured.
const PASSES: usize = 10;
const RUNS: usize = 5;
/// For Cedar, where it has a thousand policies to go through.
const FEW_REQUESTS: usize = 1_000;

/// Prints the median and the p95 of a second pass, and returns its decisions.
fn time<T>(cases: &[T], decide: impl Fn(&T) -> Outcome<bool>) -> Outcome<Vec<bool>> {
    cases.iter().try_for_each(|case| decide(case).map(drop))?;
    let (mut times, mut decisions) = (Vec::new(), Vec::new());
    for case in cases {
        let started = Instant::now();
        decisions.push(decide(case)?);
        times.push(started.elapsed().as_secs_f64() * 1e6);
    }
    times.sort_by(f64::total_cmp);
    print!(" {:.1} / {:.1} |", times[times.len() / 2], times[times.len() * 95 / 100]);
    Ok(decisions)
}

fn load(workload: &Workload) -> Outcome<Object> {
    let (folder, mut table) = (tempfile::tempdir()?, "name,unit,kind\n".to_owned());
    (0..workload.rows).try_for_each(|number| writeln!(table, "{}", person(number).join(",")))?;
    std::fs::write(folder.path().join("staff.csv"), table)?;
    std::fs::write(folder.path().join("policy.dlpi"), &workload.policy)?;
    Ok(KnowledgeBase::load(folder.path().join("policy.dlpi"))?.object("audit")?)
}

fn request(object: &Object, workload: &Workload, case: &Case) -> Request {
    let facts = [
        Some(Literal::new("asks", [&*case.person])),
        Some(Literal::new("owner", [&*case.owner])),
        Some(Literal::new("hour", [case.hour])),
        workload.has_document.then(|| Literal::new("document", [&*case.document])),
        workload.has_amount.then(|| Literal::new("amount", Value::fraction(case.cents.into(), 100))),
    ];
    facts.into_iter().flatten().fold(object.request(), Request::fact)
}

fn holds(object: &Object, workload: &Workload, case: &Case) -> Outcome<bool> {
    Ok(request(object, workload, case).holds(&Literal::new("allow", [&*case.person]))? == Truth::Always)
}

fn by_dlpi(workload: &Workload, cases: &[Case]) -> Outcome<[Vec<bool>; 2]> {
    let (object, first) = (load(workload)?, Instant::now());
    holds(&object, workload, &cases[0])?;
    print!(" {:.1} |", first.elapsed().as_secs_f64() * 1e3);
    let ask = |case: &Case| {
        Ok(request(&object, workload, case).ask(&format!("allow({})", case.person))?.truth() == Truth::Always)
    };
    Ok([time(cases, |case| holds(&object, workload, case))?, time(cases, ask)?])
}

fn by_cedar(workload: &Workload, cases: &[Case]) -> Outcome<[Vec<bool>; 2]> {
    let policies: cedar::PolicySet = workload.cedar_policy.parse()?;
    let (user, file): (cedar::EntityTypeName, cedar::EntityTypeName) = ("User".parse()?, "File".parse()?);
    let (action, any_file): (cedar::EntityUid, cedar::EntityUid) =
        (r#"Action::"read""#.parse()?, r#"File::"f""#.parse()?);
    let uid = |kind: &cedar::EntityTypeName, name: &str| {
        cedar::EntityUid::from_type_name_and_id(kind.clone(), cedar::EntityId::new(name))
    };
    let (text, long) = (cedar::RestrictedExpression::new_string, cedar::RestrictedExpression::new_long);
    let entity = |number: usize| {
        let [name, unit, kind] = person(number);
        let attributes = HashMap::from([("unit".to_owned(), text(unit)), ("kind".to_owned(), text(kind))]);
        Ok(cedar::Entity::new(uid(&user, &name), attributes, HashSet::new())?)
    };
    let entities =
        cedar::Entities::from_entities((0..workload.rows).map(entity).collect::<Outcome<Vec<_>>>()?, None)?;
    let request = |case: &Case| -> Outcome<cedar::Request> {
        let pairs =
            [("owner".to_owned(), text(case.owner.clone())), ("hour".to_owned(), long(case.hour.into()))];
        let amount = workload.has_amount.then(|| ("cents".to_owned(), long(case.cents.into())));
        let context = cedar::Context::from_pairs(pairs.into_iter().chain(amount))?;
        let resource = if workload.has_document { uid(&file, &case.document) } else { any_file.clone() };
        Ok(cedar::Request::new(uid(&user, &case.person), action.clone(), resource, context, None)?)
    };
    let authorizer = cedar::Authorizer::new();
    let decide = |request: &cedar::Request| {
        Ok(authorizer.is_authorized(request, &policies, &entities).decision() == cedar::Decision::Allow)
    };
    let built = cases.iter().map(request).collect::<Outcome<Vec<_>>>()?;
    Ok([time(cases, |case| decide(&request(case)?))?, time(&built, decide)?])
}

/// The median of the decisions in a second, by threads that share one object. Each starts at another request.
fn pace(object: &Object, workload: &Workload, cases: &[Case], threads: usize) -> f64 {
    let work = |thread: usize| {
        let own = cases.iter().cycle().skip(thread * cases.len() / threads).take(PASSES * cases.len());
        own.for_each(|case| assert!(holds(object, workload, case).is_ok()));
    };
    let mut paces = [0.0; RUNS].map(|_| {
        let started = Instant::now();
        std::thread::scope(|scope| (0..threads).for_each(|thread| drop(scope.spawn(move || work(thread)))));
        (threads * PASSES * cases.len()) as f64 / started.elapsed().as_secs_f64()
    });
    paces.sort_by(f64::total_cmp);
    paces[RUNS / 2]
}

fn main() -> Outcome<()> {
    let workloads = workloads::all();
    let [one, two] = {
        let (object, cases) = (load(&workloads[0])?, cases(workloads[0].rows));
        [1, 2].map(|threads| pace(&object, &workloads[0], &cases, threads))
    };
    println!(
        "| one thread | two threads | two / one |\n|---:|---:|---:|\n| {one:.0} | {two:.0} | {:.2} |\n",
        two / one
    );
    println!(
        "| policy | rows | first (ms) | `holds` | `ask` with text | Cedar | Cedar, request built before |\n|---|{}",
        "---:|".repeat(6)
    );
    for workload in &workloads {
        let cases = cases(workload.rows);
        print!("| {} | {} |", workload.name, workload.rows);
        let for_cedar =
            if workload.cedar_policy.lines().count() > 100 { &cases[..FEW_REQUESTS] } else { &cases[..] };
        let all = [by_dlpi(workload, &cases)?, by_cedar(workload, for_cedar)?].concat();
        println!();
        assert!(all.iter().all(|it| all[0].starts_with(it)), "the engines disagree");
        assert!(all[0].contains(&true) && all[0].contains(&false), "the requests are one-sided");
    }
    Ok(())
}
