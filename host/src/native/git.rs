//! Runs Git for one repository, whatever a hook has put in the environment.

use std::process::Stdio;

use super::processes::hidden;
use crate::machine::GitCall;

/// These name the repository of whoever started us, and often by a relative path.
const LOCAL_VARIABLES: [&str; 5] =
    ["GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE", "GIT_COMMON_DIR", "GIT_PREFIX"];

pub fn run(GitCall { folder, directory, arguments }: GitCall) -> Result<Vec<u8>, String> {
    let mut command = hidden("git");
    // A monitor is a command that the repository's own settings would have us run.
    command.arg("-C").arg(folder).args(["-c", "core.fsmonitor=false"]).args(arguments).stdin(Stdio::null());
    for name in LOCAL_VARIABLES {
        command.env_remove(name);
    }
    command.envs(directory.into_iter().flat_map(|it| [("GIT_DIR", it), ("GIT_WORK_TREE", folder)]));
    let output = command.output().map_err(|error| format!("`git` could not be started: {error}"))?;
    if output.status.success() {
        return Ok(output.stdout);
    }
    let complaint = String::from_utf8_lossy(&output.stderr);
    Err(complaint.lines().next().unwrap_or_default().trim_start_matches("fatal: ").to_owned())
}
