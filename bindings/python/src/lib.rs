//! The module `dlpi._native`. It converts values and runs the engine; the classes that users see are in `../dlpi`.
//!
//! It uses the system's allocator, which unlike the binary's is safe across a `fork`.

mod base;
mod explaining;
mod failure;
mod forking;
mod loaded;
mod reviews;
mod rows;
mod running;
mod stream;
mod subject;
mod values;

use std::ffi::OsString;
use std::io::Write;

use dlpi_host::native;
use pyo3::prelude::*;

/// Runs `dlpi`, whose workers are started as `interpreter` with the arguments `script`.
#[pyfunction]
fn run_command(py: Python, words: Vec<OsString>, interpreter: OsString, script: Vec<OsString>) -> u8 {
    py.detach(|| {
        let status = dlpi_cli::status_of(native::host_of_script(interpreter.into(), script), words);
        // Only a Rust program does this by itself at its end.
        let _ = std::io::stdout().flush();
        status
    })
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::base::Base;
    #[pymodule_export]
    use super::forking::{after_fork, before_fork};
    #[pymodule_export]
    use super::run_command;
    #[pymodule_export]
    use super::stream::Stream;
    #[pymodule_export]
    use super::subject::ObjectHandle;
    #[pymodule_export]
    use super::values::spell;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
    #[pymodule_export]
    const DEFAULT_MEGABYTES: usize = dlpi_engine::DEFAULT_MEGABYTES;
    #[pymodule_export]
    const DEFAULT_ROWS: usize = dlpi_solver::DEFAULT_ROWS;
    #[pymodule_export]
    const MOST_ROWS: u64 = dlpi_solver::MOST_ROWS;
}
