//! The machine that this process runs on.
#![allow(clippy::disallowed_methods, reason = "this is the seam")]

mod disk;
mod git;
mod processes;
mod staging;
mod worker;

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Read};
use std::panic::resume_unwind;
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock};
use std::thread;
use std::time::{Duration, Instant};

use crate::files::{FileKind, FileSystem, ReadError, Stamp};
use crate::machine::{GitCall, Host, SharedHost, Threads, WorkerProcess};

pub use processes::exit_with;
pub use staging::StagedFile;

struct NativeHost {
    worker: Option<PathBuf>,
    /// What the worker is to run, if it is an interpreter.
    script: Vec<OsString>,
}

/// Searches run in a child process of the `worker` executable, or without one on a thread.
pub fn host(worker: Option<PathBuf>) -> SharedHost {
    Arc::new(NativeHost { worker, script: Vec::new() }).into()
}

/// For a dlpi that is a script: the interpreter, and the arguments that make it run that.
pub fn host_of_script(interpreter: PathBuf, script: Vec<OsString>) -> SharedHost {
    Arc::new(NativeHost { worker: Some(interpreter), script }).into()
}

/// Only for a program that can serve as its own worker, as dlpi does.
pub fn host_of_this_executable() -> SharedHost {
    // An upgrade replaces or removes the file at our path, but Linux still has the running binary.
    let running =
        Some(PathBuf::from("/proc/self/exe")).filter(|path| cfg!(target_os = "linux") && path.exists());
    host(Some(running.or_else(|| std::env::current_exe().ok()).unwrap_or_default()))
}

pub(crate) fn uptime() -> Duration {
    static START: LazyLock<Instant> = LazyLock::new(Instant::now);
    START.elapsed()
}

impl FileSystem for NativeHost {
    fn canonical(&self, path: &Path) -> PathBuf {
        disk::canonical(path)
    }

    fn bytes(&self, path: &Path) -> Result<Vec<u8>, ReadError> {
        let found = path.metadata()?;
        if found.is_file() || found.is_dir() { disk::read(Some(path)) } else { Err(ReadError::NotRegular) }
    }

    fn lacks(&self, path: &Path) -> bool {
        !path.exists()
    }

    fn stamp(&self, path: &Path) -> Stamp {
        path.metadata().ok().map(|metadata| (metadata.modified().ok(), metadata.len()))
    }
}

impl Host for NativeHost {
    fn now(&self) -> Duration {
        uptime()
    }

    fn kind(&self, path: &Path) -> Option<FileKind> {
        Some(match path.metadata().ok()? {
            it if it.is_file() => FileKind::Regular,
            it if it.is_dir() => FileKind::Folder,
            _ => FileKind::Other,
        })
    }

    fn list(&self, folder: &Path) -> Box<dyn Iterator<Item = PathBuf>> {
        Box::new(folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path()))
    }

    fn walk(&self, folder: &Path) -> Box<dyn Iterator<Item = Result<PathBuf, String>>> {
        Box::new(disk::walk(folder))
    }

    fn is_link(&self, path: &Path) -> bool {
        path.is_symlink()
    }

    fn stream(&self, path: Option<&Path>) -> Result<Vec<u8>, ReadError> {
        disk::read(path)
    }

    fn start_of(&self, path: &Path, most: usize) -> Vec<u8> {
        let mut bytes = Vec::new();
        if path.is_file() {
            let _ = File::open(path).and_then(|it| it.take(most as u64).read_to_end(&mut bytes));
        }
        bytes
    }

    fn store(&self, path: &Path, content: &[u8]) -> io::Result<()> {
        StagedFile::new(path)?.commit(content)
    }

    fn variable(&self, name: &str) -> Option<OsString> {
        std::env::var_os(name)
    }

    fn git(&self, call: GitCall) -> Result<Vec<u8>, String> {
        git::run(call)
    }

    fn threads(&self) -> Option<&dyn Threads> {
        Some(self)
    }

    fn start_worker(&self, arguments: &[String]) -> Option<io::Result<Box<dyn WorkerProcess>>> {
        Some(worker::start(self.worker.as_ref()?, &self.script, arguments))
    }
}

impl Threads for NativeHost {
    fn cores(&self) -> usize {
        thread::available_parallelism().map_or(1, usize::from)
    }

    fn spawn(&self, stack_bytes: Option<usize>, work: Box<dyn FnOnce() + Send>) -> io::Result<()> {
        stack_bytes
            .into_iter()
            .fold(thread::Builder::new(), thread::Builder::stack_size)
            .spawn(work)
            .map(drop)
    }

    fn together(&self, helpers: usize, help: &(dyn Fn() + Sync), own: &mut dyn FnMut()) {
        thread::scope(|scope| {
            let helpers: Vec<_> = (0..helpers).map(|_| scope.spawn(help)).collect();
            own();
            helpers.into_iter().for_each(|it| it.join().unwrap_or_else(|panic| resume_unwind(panic)));
        });
    }

    fn sleep(&self, duration: Duration) {
        thread::sleep(duration);
    }
}
