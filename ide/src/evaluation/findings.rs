//! What `dlpi.verify` has found. Each finding stays at its statement until that is edited.

use std::hash::BuildHasher;

use dlpi_analysis::{BaseId, Code, Diagnostic, Location, Severity, Sources};
use dlpi_engine::tasks::verify::Verified;
use dlpi_model::{FileId, StatementId};
use itertools::Itertools;
use rustc_hash::FxBuildHasher;

/// Of one run; conflicts come first.
const MOST: usize = 1_000;

/// A statement as it was.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Foothold(StatementId, u64);

impl Foothold {
    fn new(sources: &Sources, id: StatementId) -> Foothold {
        let source = &sources[id.file];
        Foothold(
            id,
            FxBuildHasher.hash_one((source.item(id.slot).rules(), source.header(id.slot).map(|it| &it.name))),
        )
    }

    fn find(self, sources: &Sources) -> Option<Location> {
        (sources.path(self.0.file).is_some() && Foothold::new(sources, self.0) == self)
            .then(|| sources.location(self.0))
    }
}

struct Pinned {
    file: FileId,
    /// Nothing for the start of the file.
    foothold: Option<Foothold>,
    code: Code,
    severity: Severity,
    message: String,
}

/// Of knowledge bases that were verified together.
pub struct Pinboard {
    pub bases: Vec<BaseId>,
    /// One of them has changed since.
    pub is_out_of_date: bool,
    all: Vec<Pinned>,
}

impl Pinboard {
    pub fn new(sources: &Sources, bases: Vec<BaseId>, verified: &Verified) -> Pinboard {
        let pin = |id: Option<StatementId>, Diagnostic { location, code, severity, message, .. }| Pinned {
            file: id.map_or(location.file, |it| it.file),
            foothold: id.map(|it| Foothold::new(sources, it)),
            code,
            severity,
            message,
        };
        let mut all = Vec::new();
        for object in &verified.objects {
            let Some((found, conflict)) = object.diagnostic(sources).zip(object.conflict.as_ref()) else {
                continue;
            };
            let saying =
                |it| Diagnostic::evaluated(found.code, found.severity, found.location, it, Vec::new());
            all.push(pin(object.header, saying(format!("{}\n\n{}", found.message, conflict.explanation))));
            all.extend(
                conflict.blame.iter().map(|it| {
                    pin(Some(*it), saying(format!("{}, and this rule is to blame", found.message)))
                }),
            );
        }
        all.extend(verified.objects.iter().filter_map(|it| Some(pin(it.header, it.remark()?))));
        all.extend(verified.told().take(MOST).map(|it| pin(Some(it.id), it.diagnostic(sources))));
        // A rule that is to blame in many objects says so for the first.
        let all = all.into_iter().unique_by(|it| (it.file, it.foothold, it.code)).take(MOST).collect();
        Pinboard { bases, is_out_of_date: false, all }
    }

    pub fn files(&self) -> Vec<FileId> {
        self.all.iter().map(|it| it.file).unique().collect()
    }

    pub fn diagnostics(&self, sources: &Sources, file: FileId) -> impl Iterator<Item = Diagnostic> {
        self.all.iter().filter(move |it| it.file == file).filter_map(move |it| {
            let location = it
                .foothold
                .map_or(Some(Location { file, range: Default::default() }), |it| it.find(sources))?;
            let (severity, age) = if self.is_out_of_date {
                (Severity::Information, "out of date: ")
            } else {
                (it.severity, "")
            };
            Some(Diagnostic::evaluated(
                it.code,
                severity,
                location,
                format!("{age}{}", it.message),
                Vec::new(),
            ))
        })
    }
}
