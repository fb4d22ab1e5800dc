//! `dlpi diff`.

use std::io::Write;
use std::path::PathBuf;

use dlpi_analysis::wording::nearest;
use dlpi_analysis::{Edition, Sources, name_of};
use dlpi_api::internal::diff::{self, ChangeKind, DiffSettings, Editions};
use dlpi_api::internal::git::Revision;
use dlpi_api::internal::json::{self, DiffJson};
use dlpi_api::internal::{Evaluable, WorkerCommand, files, parallel};
use dlpi_model::Name;
use itertools::Itertools;

use crate::arguments::{DiffArguments, DiffFormat, Input, InputFlags};
use crate::parallel::progress_bar;
use crate::{Exit, Status, Stop, input, remark};

/// Nothing if the revision lacks the file.
fn from_revision(
    name: &str,
    file: &std::path::Path,
    flags: &InputFlags,
) -> Result<Option<Evaluable<'static>>, Stop> {
    let sources = Box::leak(Box::new(Sources::new(flags.reading.dialect)));
    let revision = Revision::new(name, file)?;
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

fn chosen(all: Vec<Option<Name>>, wanted: &[String]) -> Result<Vec<Option<Name>>, Stop> {
    let find = |name: &String| {
        all.iter().find(|it| **it == Some(name_of(name))).cloned().ok_or_else(|| {
            let help = nearest(name, all.iter().flatten())
                .map(|it| format!("; did you mean `{it}`?"))
                .unwrap_or_default();
            Stop::Message(format!("neither version has an object `{name}`{help}"))
        })
    };
    if wanted.is_empty() { Ok(all) } else { wanted.iter().unique().map(find).collect() }
}

pub fn run(arguments: &DiffArguments) -> Exit {
    let load = |file: &PathBuf| {
        input::evaluable(&Input { files: vec![file.clone()], flags: arguments.flags.clone() })
    };
    let sides = match (&arguments.git, &arguments.files[..]) {
        (None, [old, new]) => [Some(load(old)?), Some(load(new)?)],
        (Some(revision), [file]) if !files::is_standard_input(file) => {
            let old = from_revision(revision, file, &arguments.flags)?;
            [old, (old.is_none() || file.exists()).then(|| load(file)).transpose()?]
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
    let names = chosen(editions.names(), &arguments.object)?;
    let settings = DiffSettings {
        filter,
        most: arguments.most,
        seconds: arguments.limits.time_limit,
        cancel: Default::default(),
        worker: WorkerCommand::this_executable(arguments.limits.memory_limit, false),
        memo: Default::default(),
        threads: parallel::cores(),
    };
    let bar = progress_bar(names.len(), "objects");
    let objects = editions.diff(&names, &settings, || bar.inc(1));
    drop(bar);
    let text = match arguments.format {
        DiffFormat::Text => diff::text(&objects),
        DiffFormat::Json => json::text(&DiffJson::new(&objects)) + "\n",
        DiffFormat::Markdown => diff::markdown(&objects),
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
    crate::verdict(statuses.max().unwrap_or(Status::Done), std::io::stdout().write_all(text.as_bytes()))
}
