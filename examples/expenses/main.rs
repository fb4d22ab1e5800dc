//! Decides one claim: `cargo run --example expenses -- examples/expenses/policy.dlpi bob 399.90 equipment`.

use std::io::Write;
use std::process::ExitCode;
use std::time::Duration;

use dlpi_api::{KnowledgeBase, Literal, Truth, Value};

fn decide(arguments: &[String]) -> Result<(), Box<dyn std::error::Error>> {
    let [path, person, amount, purpose] = arguments else {
        return Err("expected POLICY PERSON AMOUNT PURPOSE".into());
    };
    // A service does this once, and keeps the object for all of its threads.
    let policy = KnowledgeBase::load(path)?.object("travel")?;

    let person = Value::from(person.as_str());
    let amount = Value::number(amount).ok_or("the amount must be a number, such as 12.50")?;
    let request = policy
        .request()
        .fact(Literal::new("claim", [person, amount]))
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
