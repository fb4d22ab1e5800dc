//! `dlpi verify`.

use std::io::Write;

use dlpi_analysis::name_of;
use dlpi_engine::report::json::{self, VerifiedJson};
use dlpi_engine::report::text::remarks::caution;
use dlpi_engine::report::text::verifying;
use dlpi_engine::tasks::verify::{Audit, AuditSettings};
use dlpi_host::SharedHost;
use dlpi_solver::Assurance;
use itertools::Itertools;

use crate::arguments::{Format, VerifyArguments, resources};
use crate::batch::progress_bar;
use crate::exit::{Exit, Status, Stop, remark, verdict};
use crate::input;

pub fn run(host: &SharedHost, arguments: &VerifyArguments) -> Exit {
    let reading = &arguments.flags.reading;
    let loaded = reading.gatherer(host).all(&arguments.paths, &reading.bases, false, remark)?;
    let (sources, bases) = &*Box::leak(Box::new(loaded));
    let all: Vec<_> = bases.iter().map(|it| input::checked(sources, it, &arguments.flags)).try_collect()?;
    let first = all
        .first()
        .ok_or_else(|| Stop::Message("there is no .dlpi, .dlv or .lp file to verify".to_owned()))?;
    for name in arguments.object.iter().filter(|name| all.iter().all(|it| it.object(name).is_err())) {
        first.object(name)?;
    }
    caution(all.iter().copied(), remark);
    if all.iter().all(|it| it.kb.inputs(sources).is_empty()) {
        remark("note: no `#input` is declared, so only the facts as they stand are tried");
    }
    let mut audit = Audit::default();
    for (evaluable, base) in all.iter().zip(bases) {
        let hierarchy = &evaluable.kb.hierarchy;
        let is_wanted = |name: Option<_>| {
            arguments.object.is_empty() || arguments.object.iter().any(|it| Some(&name_of(it)) == name)
        };
        let objects = hierarchy.solvable().filter(|it| is_wanted(hierarchy.name(*it))).collect_vec();
        audit.include(*evaluable, &base.title(sources), &objects);
    }
    if audit.object_count() == 0 {
        return Err(Stop::Message("`--object` names a test, which `dlpi test` runs".to_owned()));
    }
    let settings = AuditSettings {
        rows: arguments.bound.rows,
        seconds: arguments.limits.time_limit,
        cancel: Default::default(),
        resources: resources(host, arguments.limits.memory_limit),
        most_threads: usize::MAX,
    };
    let bar = progress_bar(audit.object_count(), "objects");
    let found = audit.run(&settings, || bar.inc(1));
    drop(bar);
    let verified = audit.conclude(sources, found, settings.rows);
    let written = match arguments.format {
        Format::Text => write!(anstream::stdout(), "{}", verifying::report(sources, &verified)),
        Format::Json => writeln!(std::io::stdout(), "{}", json::text(&VerifiedJson::new(sources, &verified))),
    };
    let has_conflict = verified.objects.iter().any(|it| it.conflict.is_some());
    let status = match verified
        .objects
        .iter()
        .filter(|it| it.assurance == Assurance::Undecided)
        .map(|it| it.has_failed)
        .max()
    {
        Some(true) => Status::Unusable,
        _ if has_conflict || (arguments.deny_warnings && verified.unused.iter().any(|it| it.is_certain)) => {
            Status::Negative
        }
        Some(false) => Status::Limit,
        None => Status::Done,
    };
    verdict(status, written)
}
