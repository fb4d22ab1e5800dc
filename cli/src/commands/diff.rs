//! `dlpi diff`.

use std::io::Write;
use std::path::PathBuf;
use std::slice;

use dlpi_analysis::{Edition, Sources};
use dlpi_engine::load::evaluable::Evaluable;
use dlpi_engine::load::files;
use dlpi_engine::load::past::{Past, PresentBase};
use dlpi_engine::load::project::Selection;
use dlpi_engine::report::json::{self, DiffJson};
use dlpi_engine::report::markdown;
use dlpi_engine::report::text::diff;
use dlpi_engine::report::text::remarks::caution;
use dlpi_engine::tasks::diff::{ChangeKind, DiffSettings, Editions};
use dlpi_host::SharedHost;

use crate::arguments::{DiffArguments, DiffFormat, InputFlags, resources};
use crate::batch::progress_bar;
use crate::exit::{Exit, Status, Stop, remark, verdict};
use crate::input;

/// A file, or a base of the manifest.
enum Comparand<'a> {
    File(&'a PathBuf),
    Base(&'a String),
}

impl Comparand<'_> {
    fn gather(&self, host: &SharedHost, flags: &InputFlags) -> Result<(&'static Sources, Selection), Stop> {
        let (sources, selection) = match self {
            Comparand::File(file) => flags.reading.gatherer(host).one(slice::from_ref(file), &[]),
            Comparand::Base(name) => flags.reading.gatherer(host).one(&[], slice::from_ref(name)),
        }?;
        Ok((Box::leak(Box::new(sources)), selection))
    }

    fn load(&self, host: &SharedHost, flags: &InputFlags) -> Result<Evaluable<'static>, Stop> {
        let (sources, selection) = self.gather(host, flags)?;
        Ok(input::checked(sources, &selection, flags).inspect(|it| caution([*it], remark))?)
    }

    /// Nothing if the revision lacks it.
    fn load_past(
        &self,
        host: &SharedHost,
        revision: &str,
        flags: &InputFlags,
    ) -> Result<Option<Evaluable<'static>>, Stop> {
        let (title, subject) = match self {
            Comparand::File(file) => (
                file.display().to_string(),
                PresentBase { files: vec![file.into()], ..PresentBase::default() },
            ),
            Comparand::Base(name) => {
                let (sources, Selection { declared, roots, constants }) = self.gather(host, flags)?;
                let files = roots.iter().map(|root| sources[*root].path.clone()).collect();
                (name.to_string(), PresentBase { files, declared, constants })
            }
        };
        let Past { sources, selection, notes } =
            subject.load(host, revision, || Sources::with_flag(host, flags.reading.dialect))?;
        notes.iter().for_each(|it| remark(&format!("note: {it}")));
        let Some(selection) = selection else {
            remark(&format!("`{title}` is not in `{revision}`, so all of it is new"));
            return Ok(None);
        };
        input::checked(Box::leak(Box::new(sources)), &selection, flags)
            .map(Some)
            .map_err(|error| Stop::Message(format!("{error}, as `{revision}` has it")))
    }
}

pub fn run(host: &SharedHost, arguments: &DiffArguments) -> Exit {
    let flags = &arguments.flags;
    let named: Vec<Comparand> = arguments
        .files
        .iter()
        .map(Comparand::File)
        .chain(flags.reading.bases.iter().map(Comparand::Base))
        .collect();
    let sides = match (&arguments.git, &named[..]) {
        (None, [old, new]) => [Some(old.load(host, flags)?), Some(new.load(host, flags)?)],
        (Some(revision), [side]) if !arguments.files.iter().any(|it| files::is_standard_input(it)) => {
            let old = side.load_past(host, revision, flags)?;
            let is_gone = old.is_some() && arguments.files.iter().any(|it| host.lacks(it));
            [old, (!is_gone).then(|| side.load(host, flags)).transpose()?]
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
    if arguments.all_inputs && sides.iter().flatten().all(|it| it.kb.inputs(it.sources).is_empty()) {
        remark("note: no `#input` is declared, so only the facts as they stand are compared");
    } else if arguments.all_inputs && editions.have_other_inputs() {
        remark(
            "note: the versions describe their inputs differently; those are tried that the new one declares, or else the old, and that neither rules out",
        );
    }
    let settings = DiffSettings {
        filter,
        most: arguments.most,
        seconds: arguments.limits.time_limit,
        cancel: Default::default(),
        resources: resources(host, arguments.limits.memory_limit),
        memo: Default::default(),
        most_threads: usize::MAX,
        rows: arguments.all_inputs.then_some(arguments.bound.rows),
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
