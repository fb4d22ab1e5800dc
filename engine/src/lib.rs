//! What every front end does. `load` gives knowledge bases, `tasks` give typed results, and `report` words them, with a file
//! for each format. It reaches the machine only through the host that it is given.

pub mod load;
pub mod narration;
pub mod report;
pub mod tasks;

/// The memory limit of a command or a request that sets none.
pub const DEFAULT_MEGABYTES: usize = 4096;
