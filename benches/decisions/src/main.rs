//! Times one decision in dlpi's library and in Cedar, for the same policy, data and requests.

use std::collections::{HashMap, HashSet};
use std::error::Error;
use std::fmt::Write;
use std::time::Instant;

use cedar_policy as cedar;
use dlpi_api::{KnowledgeBase, Literal, Truth};

type Outcome<T> = Result<T, Box<dyn Error>>;

const REQUESTS: usize = 20_000;

const POLICY: &str = r#"
company {
  #import staff(name, unit, kind) from "staff.csv".
  allow(P) :- asks(P), staff(P,Unit,_), owner(Unit).
}
contractors : company { -allow(P) :- asks(P), staff(P,_,contractor). }
by_day : contractors { allow(P) :- asks(P), staff(P,Unit,contractor), owner(Unit), hour(H), H >= 9, H < 17. }
audit : by_day { -allow(P) :- asks(P), owner(u1), staff(P,_,Kind), Kind != auditor. }
"#;

const CEDAR_POLICY: &str = r#"
permit (principal, action, resource) when { principal.unit == context.owner };
forbid (principal, action, resource) when { principal.kind == "contractor" } unless { context.hour >= 9 && context.hour < 17 };
forbid (principal, action, resource) when { context.owner == "u1" && principal.kind != "auditor" };
"#;

struct Case {
    person: String,
    owner: String,
    hour: i32,
}

fn person(number: usize) -> [String; 3] {
    let kind = ["employee", "contractor", "auditor"][number % 3];
    [format!("p{number}"), format!("u{}", number % 50), kind.to_owned()]
}

/// Spread over the whole table. Three in four ask for what their own unit owns.
fn cases(rows: usize) -> Vec<Case> {
    let case = |at: usize| {
        let [person, unit, _] = person(at * 7_919 % rows);
        Case {
            person,
            owner: if at % 4 == 3 { format!("u{}", at % 7) } else { unit },
            hour: (at * 5 % 24) as i32,
        }
    };
    (0..REQUESTS).map(case).collect()
}

/// Prints the times of a second pass, and returns its decisions.
fn time<T>(name: &str, rows: usize, cases: &[T], decide: impl Fn(&T) -> Outcome<bool>) -> Outcome<Vec<bool>> {
    let first = Instant::now();
    decide(&cases[0])?;
    let first = first.elapsed().as_secs_f64() * 1e3;
    cases.iter().try_for_each(|case| decide(case).map(drop))?;
    let (mut times, mut decisions) = (Vec::new(), Vec::new());
    for case in cases {
        let started = Instant::now();
        decisions.push(decide(case)?);
        times.push(started.elapsed().as_secs_f64() * 1e6);
    }
    times.sort_by(f64::total_cmp);
    println!(
        "| {name} | {rows} | {first:.1} | {:.1} | {:.1} |",
        times[times.len() / 2],
        times[times.len() * 95 / 100]
    );
    Ok(decisions)
}

fn by_dlpi(rows: usize, cases: &[Case]) -> Outcome<[Vec<bool>; 2]> {
    let (folder, mut table) = (tempfile::tempdir()?, "name,unit,kind\n".to_owned());
    (0..rows).try_for_each(|number| writeln!(table, "{}", person(number).join(",")))?;
    std::fs::write(folder.path().join("staff.csv"), table)?;
    std::fs::write(folder.path().join("policy.dlpi"), POLICY)?;
    let audit = KnowledgeBase::load(folder.path().join("policy.dlpi"))?.object("audit")?;
    let request = |case: &Case| {
        let facts = [
            Literal::new("asks", [&*case.person]),
            Literal::new("owner", [&*case.owner]),
            Literal::new("hour", [case.hour]),
        ];
        facts.into_iter().fold(audit.request(), dlpi_api::Request::fact)
    };
    Ok([
        time("dlpi, `holds`", rows, cases, |case| {
            Ok(request(case).holds(&Literal::new("allow", [&*case.person]))? == Truth::Always)
        })?,
        time("dlpi, `ask` with text", rows, cases, |case| {
            Ok(request(case).ask(&format!("allow({})", case.person))?.truth() == Truth::Always)
        })?,
    ])
}

fn by_cedar(rows: usize, cases: &[Case]) -> Outcome<[Vec<bool>; 2]> {
    let (policies, user): (cedar::PolicySet, cedar::EntityTypeName) =
        (CEDAR_POLICY.parse()?, "User".parse()?);
    let (action, resource): (cedar::EntityUid, cedar::EntityUid) =
        (r#"Action::"read""#.parse()?, r#"File::"f""#.parse()?);
    let uid = |name: &str| cedar::EntityUid::from_type_name_and_id(user.clone(), cedar::EntityId::new(name));
    let text = cedar::RestrictedExpression::new_string;
    let entity = |number: usize| {
        let [name, unit, kind] = person(number);
        let attributes = HashMap::from([("unit".to_owned(), text(unit)), ("kind".to_owned(), text(kind))]);
        Ok(cedar::Entity::new(uid(&name), attributes, HashSet::new())?)
    };
    let entities = cedar::Entities::from_entities((0..rows).map(entity).collect::<Outcome<Vec<_>>>()?, None)?;
    let request = |case: &Case| -> Outcome<cedar::Request> {
        let hour = cedar::RestrictedExpression::new_long(case.hour.into());
        let context = cedar::Context::from_pairs([
            ("owner".to_owned(), text(case.owner.clone())),
            ("hour".to_owned(), hour),
        ])?;
        Ok(cedar::Request::new(uid(&case.person), action.clone(), resource.clone(), context, None)?)
    };
    let authorizer = cedar::Authorizer::new();
    let decide = |request: &cedar::Request| {
        Ok(authorizer.is_authorized(request, &policies, &entities).decision() == cedar::Decision::Allow)
    };
    let built = cases.iter().map(request).collect::<Outcome<Vec<_>>>()?;
    Ok([
        time("Cedar", rows, cases, |case| decide(&request(case)?))?,
        time("Cedar, request built beforehand", rows, &built, decide)?,
    ])
}

fn main() -> Outcome<()> {
    println!("| engine | rows | first decision (ms) | median (µs) | p95 (µs) |\n|---|---:|---:|---:|---:|");
    for rows in [100_000, 1_000_000] {
        let cases = cases(rows);
        let all = [by_dlpi(rows, &cases)?, by_cedar(rows, &cases)?].concat();
        assert!(all.iter().all(|it| *it == all[0]), "the engines disagree");
        assert!(all[0].contains(&true) && all[0].contains(&false), "the requests are one-sided");
    }
    Ok(())
}
