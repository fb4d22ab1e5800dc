//! `dlpi check`.

use std::io::Write;

use dlpi_analysis::Severity;
use dlpi_engine::report::github::workflow_command;
use dlpi_engine::report::json::{self, DiagnosticJson};
use dlpi_engine::report::sarif::sarif;
use dlpi_engine::report::text::excerpt;
use dlpi_engine::tasks::check;
use dlpi_host::SharedHost;
use itertools::Itertools;

use crate::arguments::{CheckArguments, CheckFormat};
use crate::exit::{Exit, Status, Stop, remark};

pub fn run(host: &SharedHost, arguments: &CheckArguments) -> Exit {
    let reading = &arguments.flags.reading;
    let (sources, bases) =
        reading.gatherer(host).all(&arguments.paths, &reading.bases, arguments.each, remark)?;
    if bases.is_empty() {
        return Err(Stop::Message("there is no .dlpi, .dlv or .lp file to check".to_owned()));
    }
    let all = check::diagnostics(&sources, &bases, &arguments.flags.overrides());
    let mut output = anstream::stdout();
    match arguments.format {
        CheckFormat::Json => writeln!(
            output,
            "{}",
            json::text(&all.iter().map(|it| DiagnosticJson::new(&sources, it)).collect_vec())
        )?,
        CheckFormat::Sarif => writeln!(output, "{}", sarif(&sources, &all))?,
        CheckFormat::Github => {
            all.iter().try_for_each(|it| writeln!(output, "{}", workflow_command(&sources, it)))?
        }
        CheckFormat::Text => {
            excerpt::most_serious(&sources, &all).try_for_each(|it| writeln!(output, "{it}"))?;
            remark(&excerpt::summary(&all));
        }
    }
    let failing = if arguments.deny_warnings { Severity::Warning } else { Severity::Error };
    Ok(if all.iter().any(|it| it.severity <= failing) { Status::Negative } else { Status::Done })
}
