//! `dlpi explain --what-if`.

use dlpi_engine::report::json;
use dlpi_engine::report::text::remarks::remark_on_unasked_queries;
use dlpi_host::SharedHost;

use crate::arguments::{ExplainArguments, Format};
use crate::batch::Batch;
use crate::exit::{Exit, Status, Stop, remark};
use crate::input;

pub fn run(host: &SharedHost, arguments: &ExplainArguments, text: &str) -> Exit {
    let evaluable = input::evaluable(host, &arguments.input)?;
    let evaluable = input::with_facts(evaluable, &arguments.input, arguments.facts.as_deref())?;
    let wish =
        evaluable.wish(text).map_err(|error| Stop::Message(format!("{error}, such as `approved(ann)`")))?;
    if let Some(unknown) = evaluable.kb.unknown_predicate(&wish.literal) {
        remark(&format!("warning: {unknown}"));
    }
    if evaluable.kb.inputs(evaluable.sources).is_empty() {
        remark("note: no `#input` is declared, so there is nothing to change");
    }
    let objects = evaluable.objects(&arguments.object)?;
    remark_on_unasked_queries(evaluable, &objects, remark);
    let (budget, json, rows) =
        (arguments.limits.budget(host), arguments.format == Format::Json, arguments.bound.rows);
    let batch =
        Batch { host, objects: &objects, budget: &budget, limits: &arguments.limits, progress: true, json };
    Ok(batch.run(|solver, object, sink| {
        let program = evaluable.program(object);
        let (narrator, found) =
            (evaluable.narrator(&program), solver.what_if(&program, &wish, rows, &budget));
        if json {
            sink.print(json::text(&narrator.what_if_json(text, found.as_ref().ok())));
        } else if let Ok(found) = &found {
            let gap = if object == objects[0] { "" } else { "\n" };
            sink.print(format!("{gap}{}", narrator.what_if_text(text, found, rows)));
        }
        match found {
            Ok(found) if found.alterations.is_empty() => Status::Negative,
            Ok(_) => Status::Done,
            Err(error) => {
                sink.remark(format!("{} (undecided)", input::failure(evaluable, &program, &error)));
                Status::of_error(&error)
            }
        }
    })?)
}
