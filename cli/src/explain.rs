//! `dlpi explain`.

use dlpi_solver::explain::{Explanation, Narrator};
use serde_json::json;

use crate::arguments::{ExplainArguments, Format};
use crate::input::{Loaded, is_standard_input};
use crate::parallel::Batch;
use crate::{Outcome, Status, Stop};

pub fn run(mut arguments: ExplainArguments) -> Outcome {
    let files = &mut arguments.input.files;
    let mut what = "not";
    if arguments.literal.is_none() && files.len() > 1 {
        let last = files.pop_if(|last| !is_standard_input(last) && (last.is_dir() || !last.exists()));
        arguments.literal = last.map(|last| last.to_string_lossy().into_owned());
        what = "neither a file nor";
    }
    let loaded = Loaded::evaluable(&arguments.input)?;
    let literal = arguments.literal.as_ref().map(|text| {
        let literal = loaded.kb.parse_literal(text).filter(|literal| literal.is_ground());
        literal.ok_or_else(|| {
            Stop::Message(format!("`{text}` is {what} a literal without variables, such as `-open(vault)`"))
        })
    });
    let literal = literal.transpose()?;

    let objects = loaded.objects(&arguments.object)?;
    loaded.remark_on_unasked_queries(&objects);
    let (budget, json) = (arguments.limits.budget(), arguments.format == Format::Json);
    let batch = Batch {
        objects: &objects,
        budget: &budget,
        memory_limit: arguments.limits.memory_limit,
        progress: true,
        json,
    };
    let loaded: &Loaded = &loaded;
    Ok(batch.run(|engine, object, sink| {
        let program = loaded.kb.program(&loaded.sources, object);
        let narrator = Narrator { sources: &loaded.sources, program: &program, reader: loaded.first };
        let explained = match &literal {
            Some(literal) => engine.explain_literal(&program, literal, &budget),
            None => engine.explain_object(&program, arguments.most, &budget),
        };
        match &explained {
            Ok(explanation) if json => sink.print(narrator.json(explanation).to_string()),
            Ok(explanation) => sink.print(format!(
                "{}{}",
                if object == objects[0] { "" } else { "\n" },
                narrator.text(explanation)
            )),
            Err(error) if json => {
                let name = program.name().map(|name| name.as_str());
                sink.print(json!({"name": name, "kind": "error", "message": error.to_string()}).to_string());
            }
            Err(_) => {}
        }
        match explained {
            Ok(Explanation::NoAnswerSet(_) | Explanation::QueryFails) => Status::Negative,
            Ok(_) => Status::Done,
            Err(error) => {
                sink.remark(loaded.describe(object, &error));
                Status::of_error(&error)
            }
        }
    })?)
}
