//! What a solver is given to work with.

use dlpi_host::SharedHost;

/// Where a solver works, and with how much.
#[derive(Debug, Clone)]
pub struct Resources {
    pub host: SharedHost,
    /// In megabytes, and 0 for none. It binds a search only in a child process.
    pub memory_limit: usize,
    /// That process gives way to others.
    pub background: bool,
}
