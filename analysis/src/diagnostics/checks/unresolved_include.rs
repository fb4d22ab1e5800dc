//! `unresolved-include`: a file that cannot be read.

use dlpi_model::{Name, StatementId};

use crate::diagnostics::finding::{Finding, Found, Notes, Scene};
use crate::files::sources::Sources;
use crate::index::Index;
use crate::lower::item::Directive;
use crate::messages::code::{Code, Severity};

#[derive(Debug)]
struct UnresolvedInclude {
    path: Name,
    reason: String,
}

pub(crate) fn check(sources: &Sources, index: &Index) -> impl Iterator<Item = Found> {
    let failing = index.files().iter().filter(|file| sources[**file].targets.values().any(Result::is_err));
    failing.flat_map(move |&file| {
        sources[file].directives().filter_map(move |(slot, directive, span)| {
            let Directive::Include(path) = directive else { return None };
            let reason = sources[file].targets.get(path)?.clone().err()?;
            Some(Found::new(
                StatementId { file, slot },
                span,
                UnresolvedInclude { path: path.clone(), reason },
            ))
        })
    })
}

impl Finding for UnresolvedInclude {
    fn classify(&self) -> (Code, Severity) {
        (Code::UnresolvedInclude, Severity::Error)
    }

    fn message(&self, _: &Scene, _: &mut Notes) -> String {
        format!("cannot include `{}`: {}", self.path, self.reason)
    }
}
