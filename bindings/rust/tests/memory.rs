//! It measures the whole process, and so has one of its own.
#![cfg(target_os = "linux")]
#![allow(clippy::disallowed_methods, clippy::unwrap_used, reason = "a test")]

use dlpi_api::{KnowledgeBase, Literal, Truth, Value};

fn resident_bytes() -> usize {
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    status.split("RssAnon:").nth(1).unwrap().split_whitespace().next().unwrap().parse::<usize>().unwrap()
        << 10
}

#[test]
fn requests_with_fresh_identifiers_leave_nothing_behind() {
    let requests: usize = std::env::var("DLPI_REQUESTS").map_or(30_000, |it| it.parse().unwrap());
    let text = "a { enters(P) :- badge(P,_). seen(visit(P,T)) :- badge(P,T). } b : a { -enters(P) :- badge(P,lost). }";
    let object = KnowledgeBase::from_text(text).unwrap().only_object().unwrap();
    let decide = |number: usize| {
        let (person, token) = (format!("user{number}"), format!("Token {number:064}"));
        let request = object.request().fact(Literal::from_cells("badge", [&person, &token]));
        match number % 2 {
            0 => assert_eq!(request.holds(&Literal::new("enters", [person.as_str()])), Ok(Truth::Always)),
            _ => assert_eq!(request.ask("enters(P)").unwrap().always, [[Value::from(person.as_str())]]),
        }
    };
    (0..1_000).for_each(decide);
    let (values, bytes) = (dlpi_model::Value::count(), resident_bytes());
    (1_000..1_000 + requests).for_each(decide);
    let growth = resident_bytes().saturating_sub(bytes);
    println!("{requests} requests took {growth} bytes");
    assert_eq!(dlpi_model::Value::count(), values);
    assert!(growth < (5 * requests).max(256 << 10), "{requests} requests took {growth} bytes");
}
