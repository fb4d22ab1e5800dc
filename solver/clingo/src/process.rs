//! For a process that is given over to clingo.

use crate::error::{Result, c_text};
use crate::ffi;

/// Runs clingo's own command line, and returns its exit status.
pub fn run_command_line(arguments: impl Iterator<Item = String>) -> Result<i32> {
    let arguments = arguments.map(c_text).collect::<Result<Vec<_>>>()?;
    let arguments: Vec<ffi::Text> = arguments.iter().map(|argument| argument.as_ptr()).collect();
    // SAFETY: an application is eight callbacks, each of which may be null.
    Ok(unsafe { ffi::clingo_main(&mut [0; 8], arguments.as_ptr(), arguments.len(), std::ptr::null_mut()) })
}

/// Skips clingo's static destructors, which another thread may be working under.
pub fn exit_now(status: i32) -> ! {
    #[cfg(unix)]
    // SAFETY: `_exit` takes no pointers and never returns.
    unsafe {
        libc::_exit(status)
    }
    #[cfg(not(unix))]
    std::process::exit(status)
}

pub fn lower_priority() {
    #[cfg(unix)]
    // SAFETY: `nice` takes no pointers, and a failure only leaves the priority as it was.
    unsafe {
        libc::nice(10);
    }
    #[cfg(windows)]
    // SAFETY: the handle of the current process is a constant that is always valid.
    unsafe {
        use windows_sys::Win32::System::Threading::{
            BELOW_NORMAL_PRIORITY_CLASS, GetCurrentProcess, SetPriorityClass,
        };
        SetPriorityClass(GetCurrentProcess(), BELOW_NORMAL_PRIORITY_CLASS);
    }
}
