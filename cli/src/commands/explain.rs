//! `dlpi explain`.

use dlpi_analysis::Sentences;
use dlpi_engine::load::files::is_standard_input;
use dlpi_engine::narration::story::Voice;
use dlpi_engine::report::json;
use dlpi_engine::report::text::remarks::{about, remark_on_lacking_rows, remark_on_unasked_queries};
use dlpi_engine::tasks::explain::{Backdrop, explanations};
use dlpi_host::SharedHost;
use dlpi_solver::explain::Explanation;
use itertools::Itertools;

use crate::arguments::{ExplainArguments, Format};
use crate::batch::Batch;
use crate::exit::{Exit, Status, Stop, remark};
use crate::input;

pub fn run(host: &SharedHost, mut arguments: ExplainArguments) -> Exit {
    let files = &mut arguments.input.files;
    let mut what = "not";
    if arguments.literal.is_none() && files.len() + arguments.input.flags.reading.bases.len() > 1 {
        let last =
            files.pop_if(|last| !is_standard_input(last) && (host.is_folder(last) || host.lacks(last)));
        arguments.literal = last.map(|last| last.to_string_lossy().into_owned());
        what = "neither a file nor";
    }
    let evaluable = input::evaluable(host, &arguments.input)?;
    let evaluable = input::with_facts(evaluable, &arguments.input, arguments.facts.as_deref())?;
    let literal = arguments.literal.as_ref().map(|text| {
        evaluable.literal(text).map_err(|_| {
            Stop::Message(format!("`{text}` is {what} a literal, such as `-open(vault)` or `open(D)`"))
        })
    });
    let literal = literal.transpose()?;

    if let Some(unknown) = literal.as_ref().and_then(|it| evaluable.kb.unknown_predicate(it)) {
        remark(&format!("warning: {unknown}"));
    }
    let objects = evaluable.objects(&arguments.object)?;
    remark_on_unasked_queries(evaluable, &objects, remark);
    remark_on_lacking_rows(evaluable, &objects, remark);
    let (budget, json) = (arguments.limits.budget(host), arguments.format == Format::Json);
    let backdrop = if json { Backdrop::Whole } else { Backdrop::Relevant };
    let sentences = arguments.plain.then(|| Sentences::new(evaluable.sources, evaluable.kb));
    let batch = Batch {
        host,
        objects: &objects,
        budget: &budget,
        limits: &arguments.limits,
        progress: objects.len() > 1,
        json,
    };
    Ok(batch.run(|solver, object, sink| {
        let program = evaluable.program(object);
        let narrator = evaluable.narrator(&program);
        let explained =
            match explanations(solver, &program, literal.as_ref(), arguments.most, backdrop, &budget) {
                Ok(explained) => explained,
                Err(error) => {
                    if json {
                        sink.print(json::text(&narrator.json(Err(&error))));
                    }
                    sink.remark(input::failure(evaluable, &program, &error));
                    return Status::of_error(&error);
                }
            };
        if json {
            let plain = |it| sentences.as_ref().map(|words| narrator.text(it, Voice::Plain(words)));
            sink.print(
                explained
                    .all
                    .iter()
                    .map(|it| json::text(&narrator.json(Ok(it)).with_plain(plain(it))))
                    .join(","),
            );
        } else {
            let text = |it| narrator.text(it, sentences.as_ref().map_or(Voice::Terminal, Voice::Plain));
            let gap = if object == objects[0] { "" } else { "\n" };
            sink.print(format!("{gap}{}", explained.all.iter().map(text).join("\n")));
        }
        if let Some(remark) = arguments.literal.as_ref().and_then(|literal| explained.remark(literal)) {
            sink.remark(about(&program, &remark));
        }
        match explained.all.first() {
            Some(Explanation::NoAnswerSet(_) | Explanation::QueryFails) => Status::Negative,
            _ => Status::Done,
        }
    })?)
}
