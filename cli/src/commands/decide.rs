//! `dlpi decide`.

use std::io::{self, BufRead, BufReader, Read, Write};

use dlpi_engine::load::files::is_standard_input;
use dlpi_engine::report::json::Counter;
use dlpi_host::SharedHost;

use crate::arguments::DecideArguments;
use crate::exit::{Exit, Status, Stop};
use crate::input;

/// Without the line break.
const LONGEST_LINE: usize = 4 << 20;
const BUFFER_BYTES: usize = 1 << 16;

pub fn run(host: &SharedHost, arguments: &DecideArguments) -> Exit {
    if arguments.input.files.iter().any(|it| is_standard_input(it)) {
        return Err(Stop::Message(
            "the requests come on standard input, so the knowledge base cannot".to_owned(),
        ));
    }
    let evaluable = input::evaluable(host, &arguments.input)?;
    let object = arguments.object.as_ref().map(|it| evaluable.object(it)).transpose()?;
    let mut counter = Counter::new(evaluable, object, arguments.time_limit, arguments.memory_limit);
    let (mut requests, mut output) =
        (BufReader::with_capacity(BUFFER_BYTES, io::stdin().lock()), io::stdout().lock());
    let (mut line, mut answers) = (Vec::new(), Vec::new());
    let unreadable = |error: io::Error| Stop::Message(format!("cannot read the requests: {error}"));
    let mut last_written = host.now();
    while requests.by_ref().take(LONGEST_LINE as u64 + 1).read_until(b'\n', &mut line).map_err(unreadable)?
        > 0
    {
        let request = line.strip_suffix(b"\n").unwrap_or(&line);
        let is_too_long = request.len() > LONGEST_LINE;
        if is_too_long {
            Counter::refuse(&format!("the request is longer than {} MiB", LONGEST_LINE >> 20), &mut answers);
        } else {
            counter.serve(request.strip_prefix("\u{feff}".as_bytes()).unwrap_or(request), &mut answers);
        }
        answers.push(b'\n');
        // Answers are gathered only while the next request is at hand, and not for long.
        if !requests.buffer().contains(&b'\n') || is_too_long || host.since(last_written).as_millis() > 0 {
            output.write_all(&answers).and_then(|()| output.flush())?;
            answers.clear();
            answers.shrink_to(BUFFER_BYTES);
            last_written = host.now();
        }
        if is_too_long {
            requests.skip_until(b'\n').map_err(unreadable)?;
        }
        line.clear();
    }
    Ok(Status::Done)
}
