//! The child process that searches.

use std::ffi::OsString;
use std::io::{self, BufReader};
use std::path::Path;
use std::process::{Child, ChildStdin, ExitStatus, Stdio};
use std::sync::mpsc::{Receiver, sync_channel};

use super::processes::hidden;
use crate::frames::{self, Frame};
use crate::machine::WorkerProcess;

struct ChildWorker {
    child: Child,
    /// The worker exits when this closes, which it also does if we are killed.
    input: ChildStdin,
    replies: Receiver<Frame>,
    /// The process that started it. A fork has a copy of this, and must leave the worker alone.
    parent: u32,
}

pub fn start(
    executable: &Path,
    script: &[OsString],
    arguments: &[String],
) -> io::Result<Box<dyn WorkerProcess>> {
    let mut command = hidden(executable);
    command.args(script);
    // An interpreter finds its library by its own name. Its group is its own, since its caller may outlive a Ctrl-C.
    #[cfg(unix)]
    match script {
        [] => std::os::unix::process::CommandExt::arg0(&mut command, "dlpi"),
        _ => std::os::unix::process::CommandExt::process_group(&mut command, 0),
    };
    let mut child =
        command.args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn()?;
    let (input, output) = child.stdin.take().zip(child.stdout.take()).expect("both are piped");
    let (sender, replies) = sync_channel(64);
    let worker = Box::new(ChildWorker { child, input, replies, parent: std::process::id() });
    std::thread::Builder::new().spawn(move || {
        let mut output = BufReader::with_capacity(1 << 16, output);
        while frames::receive(&mut output).is_some_and(|reply| sender.send(reply).is_ok()) {}
    })?;
    Ok(worker)
}

impl WorkerProcess for ChildWorker {
    fn send(&mut self, frame: &[u8]) -> io::Result<()> {
        frames::send(&mut self.input, frame)
    }

    fn replies(&self) -> &Receiver<Frame> {
        &self.replies
    }

    fn is_alive(&mut self) -> bool {
        self.parent == std::process::id() && matches!(self.child.try_wait(), Ok(None))
    }

    fn kill(&mut self) -> io::Result<ExitStatus> {
        let _ = self.child.kill();
        self.child.wait()
    }
}

impl Drop for ChildWorker {
    fn drop(&mut self) {
        if self.parent == std::process::id() {
            let _ = self.kill();
        }
    }
}
