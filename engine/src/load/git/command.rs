//! Asks Git about one repository.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use dlpi_host::{GitCall, SharedHost};
use itertools::Itertools;

pub(super) struct Git {
    pub host: SharedHost,
    pub folder: PathBuf,
    /// For a work tree that does not lead to its repository.
    directory: Option<PathBuf>,
}

pub(super) fn line(output: &[u8]) -> String {
    String::from_utf8_lossy(output).trim_end_matches('\n').to_owned()
}

/// The fields of output that `-z` has set apart.
pub(super) fn fields(output: &[u8]) -> Vec<String> {
    String::from_utf8_lossy(output).split_terminator('\0').map(str::to_owned).collect()
}

impl Git {
    pub fn at(host: &SharedHost, folder: &Path) -> Git {
        Git { host: host.clone(), folder: folder.to_owned(), directory: None }
    }

    /// At the top of the work tree that holds a folder. The environment counts only if none is found from there.
    pub fn around(host: &SharedHost, folder: &Path) -> Result<Git, String> {
        let found = Git::at(host, folder).run(["rev-parse", "--show-toplevel"]);
        found.map(|top| Git::at(host, &host.canonical(Path::new(&line(&top))))).or_else(|error| {
            let named = |name| host.variable(name).map(|it| host.canonical(Path::new(&it)));
            let top = named("GIT_WORK_TREE").unwrap_or_else(|| host.canonical(Path::new("")));
            let directory = named("GIT_DIR").filter(|_| folder.starts_with(&top)).ok_or(error)?;
            Ok(Git { directory: Some(directory), ..Git::at(host, &top) })
        })
    }

    pub fn run(&self, arguments: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Result<Vec<u8>, String> {
        let arguments = arguments.into_iter().collect_vec();
        let arguments = &arguments.iter().map(AsRef::as_ref).collect_vec();
        self.host.git(GitCall { folder: &self.folder, directory: self.directory.as_deref(), arguments })
    }
}
