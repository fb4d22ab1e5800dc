//! `dlpi explain`.

use dlpi_api::explain::Explanation;
use dlpi_api::files::is_standard_input;
use dlpi_api::{explanations, json};

use crate::arguments::{ExplainArguments, Format};
use crate::input;
use crate::parallel::Batch;
use crate::{Exit, Status, Stop};

pub fn run(mut arguments: ExplainArguments) -> Exit {
    let files = &mut arguments.input.files;
    let mut what = "not";
    if arguments.literal.is_none() && files.len() > 1 {
        let last = files.pop_if(|last| !is_standard_input(last) && (last.is_dir() || !last.exists()));
        arguments.literal = last.map(|last| last.to_string_lossy().into_owned());
        what = "neither a file nor";
    }
    let evaluable = input::evaluable(&arguments.input)?;
    let literal = arguments.literal.as_ref().map(|text| {
        let literal = evaluable.literal(text).ok().filter(|literal| literal.is_ground());
        literal.ok_or_else(|| {
            Stop::Message(format!("`{text}` is {what} a literal without variables, such as `-open(vault)`"))
        })
    });
    let literal = literal.transpose()?;

    let objects = evaluable.objects(&arguments.object)?;
    input::remark_on_unasked_queries(evaluable, &objects);
    let (budget, json) = (arguments.limits.budget(), arguments.format == Format::Json);
    let batch = Batch { objects: &objects, budget: &budget, limits: &arguments.limits, progress: true, json };
    Ok(batch.run(|solver, object, sink| {
        let program = evaluable.program(object);
        let narrator = evaluable.narrator(&program);
        // A ground literal has one explanation.
        let explained = explanations(solver, &program, literal.as_ref(), arguments.most, &budget)
            .map(|mut all| all.remove(0));
        match &explained {
            _ if json => sink.print(json::text(&narrator.json(explained.as_ref()))),
            Ok(it) => {
                sink.print(format!("{}{}", if object == objects[0] { "" } else { "\n" }, narrator.text(it)))
            }
            Err(_) => {}
        }
        match explained {
            Ok(Explanation::NoAnswerSet(_) | Explanation::QueryFails) => Status::Negative,
            Ok(_) => Status::Done,
            Err(error) => {
                sink.remark(input::failure(evaluable, &program, &error));
                Status::of_error(&error)
            }
        }
    })?)
}
