//! `dlpi fmt`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use dlpi_analysis::{Dialect, Sources};
use dlpi_engine::load::files::{self, display_path, is_standard_input};
use dlpi_engine::report::text::excerpt;
use dlpi_engine::tasks::check::syntax_errors;
use dlpi_host::SharedHost;
use dlpi_host::native::StagedFile;
use dlpi_syntax::{FormatOptions, Parse, format};
use itertools::Itertools;

use crate::arguments::FmtArguments;
use crate::exit::{Exit, Status, Stop, remark};

pub fn run(host: &SharedHost, arguments: &FmtArguments) -> Exit {
    let mut worst = Status::Done;
    let reading = &arguments.reading;
    let under = |path: &PathBuf| match host.is_folder(path) {
        true if reading.bases.is_empty() => files::found_under(host, path, remark).0,
        true => Vec::new(),
        false => vec![path.clone()],
    };
    let mut gatherer = reading.gatherer(host);
    let paths = gatherer.paths_of(&reading.bases, &arguments.files)?.into_iter();
    let paths =
        paths.chain(arguments.files.iter().flat_map(under)).unique_by(|it| host.canonical(it)).collect_vec();
    if paths.is_empty() {
        return Err(Stop::Message("there is no .dlpi, .dlv or .lp file to format".to_owned()));
    }
    for path in &paths {
        worst = worst.max(match format_file(host, path, gatherer.dialect_of(path)?, arguments) {
            Err(Stop::Message(message)) => {
                remark(&excerpt::error(&message));
                Status::Unusable
            }
            outcome => outcome?,
        });
    }
    Ok(worst)
}

fn format_file(host: &SharedHost, path: &Path, dialect: Dialect, arguments: &FmtArguments) -> Exit {
    let name = display_path(path);
    let (text, encoding) = files::read(host, path)?;
    let Some(formatted) = format(&Parse::new(&text, dialect), &FormatOptions { width: arguments.width })
    else {
        let mut sources = Sources::new(host, dialect);
        let file = sources.set(name.to_owned(), text);
        syntax_errors(&sources, file).take(5).for_each(|it| remark(&excerpt::render(&sources, &it)));
        return Err(Stop::Message(format!("`{}` has syntax errors and was left as it is", name.display())));
    };
    if arguments.check && formatted != text {
        writeln!(io::stdout(), "{}", name.display())?;
        return Ok(Status::Negative);
    } else if is_standard_input(path) && !arguments.check {
        io::stdout().write_all(&encoding.encode(&formatted))?;
    } else if formatted != text {
        let staged = if host.is_file(path) {
            StagedFile::new(path)
        } else {
            Err(io::Error::other("it is not a regular file"))
        };
        staged.and_then(|it| it.commit(&encoding.encode(&formatted))).map_err(|error| {
            Stop::Message(format!("cannot write `{}`, which was left as it is: {error}", name.display()))
        })?;
    }
    Ok(Status::Done)
}
