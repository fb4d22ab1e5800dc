//! Runs Git for one repository, whatever a hook has put in the environment.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use crate::internal::files::canonical;

/// These name the repository of whoever started us, and often by a relative path.
const LOCAL_VARIABLES: [&str; 5] =
    ["GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE", "GIT_COMMON_DIR", "GIT_PREFIX"];

pub(super) struct Git {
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
    pub fn at(folder: &Path) -> Git {
        Git { folder: folder.to_owned(), directory: None }
    }

    /// At the top of the work tree that holds a folder. The environment counts only if none is found from there.
    pub fn around(folder: &Path) -> Result<Git, String> {
        let found = Git::at(folder).run(["rev-parse", "--show-toplevel"]);
        found.map(|top| Git::at(&canonical(Path::new(&line(&top))))).or_else(|error| {
            let named = |name| std::env::var_os(name).map(|it| canonical(Path::new(&it)));
            let top = named("GIT_WORK_TREE").unwrap_or_else(|| canonical(Path::new("")));
            let directory = named("GIT_DIR").filter(|_| folder.starts_with(&top)).ok_or(error)?;
            Ok(Git { folder: top, directory: Some(directory) })
        })
    }

    pub fn run(&self, arguments: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Result<Vec<u8>, String> {
        let mut command = Command::new("git");
        // A monitor is a command that the repository's own settings would have us run.
        command
            .arg("-C")
            .arg(&self.folder)
            .args(["-c", "core.fsmonitor=false"])
            .args(arguments)
            .stdin(Stdio::null());
        for name in LOCAL_VARIABLES {
            command.env_remove(name);
        }
        command.envs(self.directory.iter().flat_map(|it| [("GIT_DIR", it), ("GIT_WORK_TREE", &self.folder)]));
        let output = command.output().map_err(|error| format!("`git` could not be started: {error}"))?;
        if output.status.success() {
            return Ok(output.stdout);
        }
        Err(String::from_utf8_lossy(&output.stderr)
            .lines()
            .next()
            .unwrap_or_default()
            .trim_start_matches("fatal: ")
            .to_owned())
    }
}
