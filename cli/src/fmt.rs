//! `dlpi fmt`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use dlpi_analysis::{Dialect, KnowledgeBase, Overrides, Severity, Sources};
use dlpi_syntax::{FormatOptions, Parse, format};

use itertools::Itertools;

use crate::arguments::FmtArguments;
use crate::staging::StagedFile;
use crate::{Exit, Status, Stop, excerpt, remark};
use dlpi_api::internal::files::{self, display_path, is_standard_input};

pub fn run(arguments: &FmtArguments) -> Exit {
    let mut worst = Status::Done;
    let under =
        |path: &PathBuf| if path.is_dir() { files::sources_under(path, remark) } else { vec![path.clone()] };
    let paths = arguments.files.iter().flat_map(under).unique_by(|it| files::canonical(it)).collect_vec();
    if paths.is_empty() {
        return Err(Stop::Message("there is no .dlpi, .dlv or .lp file to format".to_owned()));
    }
    for path in &paths {
        worst = worst.max(match format_file(path, arguments) {
            Err(Stop::Message(message)) => {
                remark(&excerpt::error(&message));
                Status::Unusable
            }
            outcome => outcome?,
        });
    }
    Ok(worst)
}

fn format_file(path: &Path, arguments: &FmtArguments) -> Exit {
    let name = display_path(path);
    let (text, encoding) = files::read(path)?;
    let Some(formatted) =
        format(&Parse::new(&text, arguments.reading.dialect), &FormatOptions { width: arguments.width })
    else {
        show_syntax_errors(name, text, arguments.reading.dialect);
        return Err(Stop::Message(format!("`{}` has syntax errors and was left as it is", name.display())));
    };
    if arguments.check && formatted != text {
        writeln!(io::stdout(), "{}", name.display())?;
        return Ok(Status::Negative);
    } else if is_standard_input(path) && !arguments.check {
        io::stdout().write_all(&encoding.encode(&formatted))?;
    } else if formatted != text {
        let written = replace(path, &encoding.encode(&formatted));
        written.map_err(|error| {
            Stop::Message(format!("cannot write `{}`, which was left as it is: {error}", name.display()))
        })?;
    }
    Ok(Status::Done)
}

fn show_syntax_errors(name: &Path, text: String, dialect: Dialect) {
    let mut sources = Sources::new(dialect);
    let file = sources.set(name.to_owned(), text);
    let report = KnowledgeBase::errors_only(&sources, &[file], &Overrides::default()).report(
        &sources,
        Severity::Error,
        usize::MAX,
    );
    for diagnostic in report.diagnostics.iter().filter(|it| it.statement.is_none()).take(5) {
        remark(&excerpt::render(&sources, diagnostic));
    }
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    if !path.is_file() {
        return Err(io::Error::other("it is not a regular file"));
    }
    StagedFile::new(path)?.commit(bytes)
}
