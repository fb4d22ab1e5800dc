//! `dlpi fmt`.

use std::io::{self, Write};
use std::path::Path;

use dlpi_analysis::{Dialect, KnowledgeBase, Overrides, Severity, Sources};
use dlpi_syntax::{FormatOptions, Parse, format};

use crate::arguments::FmtArguments;
use crate::{Exit, Status, Stop, excerpt, remark};
use dlpi_api::internal::files::{self, display_path, is_standard_input};

pub fn run(arguments: &FmtArguments) -> Exit {
    let mut worst = Status::Done;
    for path in &arguments.files {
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
        let written = replace_atomically(path, &encoding.encode(&formatted));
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

/// Writes beside the file and renames, so that an interruption leaves the old text or the new.
fn replace_atomically(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let target = path.canonicalize()?;
    let metadata = target.metadata()?;
    if !metadata.is_file() || metadata.permissions().readonly() {
        return Err(io::Error::other("it is read-only or not a regular file"));
    }
    let mut staged =
        tempfile::Builder::new().prefix(".dlpi-fmt").tempfile_in(target.parent().unwrap_or(&target))?;
    staged.write_all(bytes)?;
    #[cfg(unix)]
    {
        use std::os::unix::fs::MetadataExt;
        // Only root may give a file away, and only root would otherwise take it.
        let _ = std::os::unix::fs::fchown(staged.as_file(), Some(metadata.uid()), Some(metadata.gid()));
    }
    staged.as_file().set_permissions(metadata.permissions())?;
    staged.as_file().sync_all()?;
    staged.persist(&target)?;
    Ok(())
}
