//! The one seam to the machine. Files, Git, the clock, threads and the search process arrive through a [`Host`], and
//! clippy.toml keeps the other crates from reaching for them in any other way.

mod files;
pub mod frames;
mod machine;
mod memory;
pub mod native;
pub mod parallel;

pub use files::{FILE_BYTES, FileKind, FileSystem, ReadError, Stamp, normalize, with_slashes};
pub use machine::{GitCall, Host, SharedHost, Threads, WorkerProcess};
pub use memory::MemoryHost;
