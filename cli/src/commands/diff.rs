//! `dlpi diff`.

use crate::arguments::resources;
use std::io::Write;
use std::path::PathBuf;

use dlpi_analysis::{Edition, Sources};
use dlpi_engine::load::evaluable::Evaluable;
use dlpi_engine::load::files;
use dlpi_engine::load::git::Revision;
use dlpi_engine::report::json::{self, DiffJson};
use dlpi_engine::report::markdown;
use dlpi_engine::report::text::diff;
use dlpi_engine::tasks::diff::{ChangeKind, DiffSettings, Editions};
use dlpi_host::SharedHost;

use crate::arguments::{DiffArguments, DiffFormat, Input, InputFlags};
use crate::batch::progress_bar;
use crate::exit::{Exit, Status, Stop, remark, verdict};
use crate::input;

/// Nothing if the revision lacks the file.
fn from_revision(
    host: &SharedHost,
    name: &str,
    file: &std::path::Path,
    flags: &InputFlags,
) -> Result<Option<Evaluable<'static>>, Stop> {
    let sources = Box::leak(Box::new(Sources::new(host, flags.reading.dialect)));
    let revision = Revision::new(host, name, file)?;
    let root = revision.load(file, sources)?;
    revision.into_notes().iter().for_each(|it| remark(&format!("note: {it}")));
    let Some(root) = root else {
        remark(&format!("`{}` is not in `{name}`, so all of it is new", file.display()));
        return Ok(None);
    };
    input::checked(sources, &[root], flags)
        .map(Some)
        .map_err(|error| Stop::Message(format!("{error}, as `{name}` has it")))
}

pub fn run(host: &SharedHost, arguments: &DiffArguments) -> Exit {
    let load = |file: &PathBuf| {
        input::evaluable(host, &Input { files: vec![file.clone()], flags: arguments.flags.clone() })
    };
    let sides = match (&arguments.git, &arguments.files[..]) {
        (None, [old, new]) => [Some(load(old)?), Some(load(new)?)],
        (Some(revision), [file]) if !files::is_standard_input(file) => {
            let old = from_revision(host, revision, file, &arguments.flags)?;
            [old, (old.is_none() || !host.lacks(file)).then(|| load(file)).transpose()?]
        }
        _ => {
            return Err(Stop::Message(
                "give two files, `dlpi diff OLD NEW`, or a revision and one, `dlpi diff --git REV FILE`"
                    .to_owned(),
            ));
        }
    };
    let filter = input::filter(&arguments.filter, &[]);
    // A slip in the filter would make everything look the same.
    if let Some(unknown) = filter
        .both_signs
        .iter()
        .find(|name| sides.iter().flatten().all(|it| it.kb.namesakes(name).is_empty()))
    {
        return Err(Stop::Message(format!(
            "the filter names `{unknown}`, which is a predicate of neither version"
        )));
    }
    let editions = sides.map(|side| side.map(|it| Edition::new(*it)));
    let editions = Editions(editions.each_ref().map(Option::as_ref));
    let names = editions.chosen(&arguments.object)?;
    let settings = DiffSettings {
        filter,
        most: arguments.most,
        seconds: arguments.limits.time_limit,
        cancel: Default::default(),
        resources: resources(host, arguments.limits.memory_limit),
        memo: Default::default(),
        most_threads: usize::MAX,
    };
    let bar = progress_bar(names.len(), "objects");
    let objects = editions.diff(&names, &settings, || bar.inc(1));
    drop(bar);
    let text = match arguments.format {
        DiffFormat::Text => diff::text(&objects),
        DiffFormat::Json => json::text(&DiffJson::new(&objects)) + "\n",
        DiffFormat::Markdown => markdown::markdown(&objects),
    };
    let statuses = objects.iter().map(|it| match it.change {
        ChangeKind::Same => Status::Done,
        ChangeKind::Changed | ChangeKind::Added | ChangeKind::Removed => Status::Negative,
        ChangeKind::Undecided => {
            if it.has_failed {
                Status::Unusable
            } else {
                Status::Limit
            }
        }
    });
    verdict(statuses.max().unwrap_or(Status::Done), std::io::stdout().write_all(text.as_bytes()))
}
