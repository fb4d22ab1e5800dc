//! What a host offers. It needs only files and a clock, and may do without all that has a default.

use std::ffi::{OsStr, OsString};
use std::fmt;
use std::io;
use std::ops::Deref;
use std::path::{Path, PathBuf};
use std::process::ExitStatus;
use std::sync::Arc;
use std::sync::mpsc::Receiver;
use std::time::Duration;

use crate::files::{FileKind, FileSystem, ReadError};
use crate::frames::Frame;

pub trait Host: FileSystem + Send + Sync {
    /// Since some moment that stays the same.
    fn now(&self) -> Duration;

    /// Of what a path leads to, through links.
    fn kind(&self, path: &Path) -> Option<FileKind>;

    /// What lies directly in a folder.
    fn list(&self, folder: &Path) -> Box<dyn Iterator<Item = PathBuf> + '_>;

    /// What lies under a folder at any depth, and is not ignored by Git. An error names what may not be searched.
    fn walk(&self, folder: &Path) -> Box<dyn Iterator<Item = Result<PathBuf, String>> + '_>;

    fn is_link(&self, _: &Path) -> bool {
        false
    }

    /// Unlike an included file, one that the user names may be a pipe. Without a path it reads standard input.
    fn stream(&self, path: Option<&Path>) -> Result<Vec<u8>, ReadError> {
        self.bytes(path.ok_or(ReadError::NotRegular)?)
    }

    /// At most so many bytes of a regular file, and none of anything else.
    fn start_of(&self, path: &Path, most: usize) -> Vec<u8> {
        self.bytes(path).into_iter().flatten().take(most).collect()
    }

    /// Writes a file whole, or leaves it as it is.
    fn store(&self, path: &Path, content: &[u8]) -> io::Result<()>;

    /// Of the environment.
    fn variable(&self, _: &str) -> Option<OsString> {
        None
    }

    /// What Git prints, or the first line of its complaint.
    fn git(&self, _: GitCall) -> Result<Vec<u8>, String> {
        Err("there is no Git here".to_owned())
    }

    fn threads(&self) -> Option<&dyn Threads> {
        None
    }

    /// Starts dlpi with these arguments. Nothing if searches are to run in this process.
    fn start_worker(&self, _: &[String]) -> Option<io::Result<Box<dyn WorkerProcess>>> {
        None
    }
}

pub struct GitCall<'a> {
    pub folder: &'a Path,
    /// For a work tree that does not lead to its repository.
    pub directory: Option<&'a Path>,
    pub arguments: &'a [&'a OsStr],
}

pub trait Threads: Sync {
    fn cores(&self) -> usize;

    /// Leaves the work to itself. Without `stack_bytes` it has the usual stack.
    fn spawn(&self, stack_bytes: Option<usize>, work: Box<dyn FnOnce() + Send>) -> io::Result<()>;

    /// Runs `help` on so many threads while this one runs `own`, and waits for them. It passes on their panics.
    fn together(&self, helpers: usize, help: &(dyn Fn() + Sync), own: &mut dyn FnMut());

    fn sleep(&self, duration: Duration);
}

/// Dropping it kills the process.
pub trait WorkerProcess: Send {
    fn send(&mut self, frame: &[u8]) -> io::Result<()>;

    fn replies(&self) -> &Receiver<Frame>;

    fn is_alive(&mut self) -> bool;

    /// One that has closed its pipes is already exiting, and keeps its own status.
    fn kill(&mut self) -> io::Result<ExitStatus>;
}

#[derive(Clone)]
pub struct SharedHost(Arc<dyn Host>);

impl<H: Host + 'static> From<Arc<H>> for SharedHost {
    fn from(host: Arc<H>) -> SharedHost {
        SharedHost(host)
    }
}

impl SharedHost {
    pub fn is_file(&self, path: &Path) -> bool {
        self.kind(path) == Some(FileKind::Regular)
    }

    pub fn is_folder(&self, path: &Path) -> bool {
        self.kind(path) == Some(FileKind::Folder)
    }

    pub fn since(&self, moment: Duration) -> Duration {
        self.now().saturating_sub(moment)
    }

    pub fn cores(&self) -> usize {
        self.threads().map_or(1, Threads::cores)
    }

    /// Without threads nothing could happen meanwhile, so it returns at once.
    pub fn sleep(&self, duration: Duration) {
        self.threads().inspect(|it| it.sleep(duration));
    }

    pub fn spawn(&self, work: impl FnOnce() + Send + 'static) -> io::Result<()> {
        self.threads().ok_or(io::ErrorKind::Unsupported)?.spawn(None, Box::new(work))
    }
}

impl Deref for SharedHost {
    type Target = dyn Host;

    fn deref(&self) -> &Self::Target {
        &*self.0
    }
}

impl fmt::Debug for SharedHost {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("SharedHost")
    }
}
