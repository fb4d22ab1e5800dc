//! Decides one claim: `cargo run --example expenses -- examples/expenses/policy.dlpi bob 40000 equipment`.

use std::io::Write;
use std::process::ExitCode;
use std::time::Duration;

use dlpi_api::{KnowledgeBase, Literal, Truth, Value};

fn decide(arguments: &[String]) -> Result<(), Box<dyn std::error::Error>> {
    let [path, person, cents, purpose] = arguments else {
        return Err("expected POLICY PERSON CENTS PURPOSE".into());
    };
    // A service does this once, and keeps the object for all of its threads.
    let policy = KnowledgeBase::load(path)?.object("travel")?;

    let person = Value::from(person.as_str());
    let request = policy
        .request()
        .fact(Literal::new("claim", [person, Value::from(cents.parse::<i32>()?)]))
        .fact(Literal::new("purpose", [purpose.as_str()]))
        .time_limit(Duration::from_secs(1));
    let approved = Literal::new("approved", [person]);
    let verdict = if request.holds(&approved)? == Truth::Always { "approved" } else { "refused" };
    Ok(write!(std::io::stdout(), "{verdict}\n\n{}", request.explain(&approved)?)?)
}

fn main() -> ExitCode {
    let Err(error) = decide(&std::env::args().skip(1).collect::<Vec<_>>()) else { return ExitCode::SUCCESS };
    let _ = writeln!(std::io::stderr(), "{error}");
    ExitCode::FAILURE
}
