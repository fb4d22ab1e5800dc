//! `dlpi translate`.

use crate::exit::remark;
use std::io::{self, Write};

use dlpi_engine::report::text::remarks::remark_on_unasked_queries;
use dlpi_host::SharedHost;
use dlpi_solver::Unfit;

use crate::arguments::TranslateArguments;
use crate::exit::{Exit, Status};
use crate::input;

pub fn run(host: &SharedHost, arguments: &TranslateArguments) -> Exit {
    let evaluable = input::evaluable(host, &arguments.input)?;
    let object =
        arguments.object.as_ref().map_or_else(|| evaluable.only_leaf(), |name| evaluable.object(name))?;
    remark_on_unasked_queries(evaluable, &[object], remark);
    let program = evaluable.program(object);
    input::check_rewriting(&program, arguments.rewriting.into())?;
    let mut solver = arguments.limits.solvers(host)();
    if let Err(unfit) = solver.fit_for_stock(&program, &arguments.limits.budget(host)) {
        remark(&format!("error: {}", evaluable.narrator(&program).unfit(&unfit)));
        return Ok(if let Unfit::Fails(error) = &unfit { Status::of_error(error) } else { Status::Unusable });
    }
    io::stdout().write_all(dlpi_solver::translate(&program, arguments.rewriting.into()).as_bytes())?;
    Ok(Status::Done)
}
