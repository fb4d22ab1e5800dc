//! What the systems do differently about other processes.

use std::ffi::OsStr;
use std::process::Command;

/// For a child that speaks only through pipes. Under an editor on Windows it would else open a console of its own.
pub fn hidden(program: impl AsRef<OsStr>) -> Command {
    #[cfg_attr(not(windows), allow(unused_mut))]
    let mut command = Command::new(program);
    #[cfg(windows)]
    {
        const CREATE_NO_WINDOW: u32 = 0x0800_0000;
        std::os::windows::process::CommandExt::creation_flags(&mut command, CREATE_NO_WINDOW);
    }
    command
}

/// Exits once the client's process has ended, even if another holds our input open.
pub fn exit_with(client: u32) {
    // From another container or machine the process cannot be seen.
    if let Some(wait) = end_of(client) {
        std::thread::spawn(move || {
            if wait() {
                std::process::exit(1);
            }
        });
    }
}

/// What waits for a process, and tells whether it has ended.
#[cfg(any(windows, target_os = "macos"))]
fn end_of(process: u32) -> Option<impl FnOnce() -> bool + Send> {
    let mut handle = waitpid_any::WaitHandle::open(process.try_into().ok()?).ok()?;
    Some(move || handle.wait().is_ok())
}

#[cfg(not(any(windows, target_os = "macos")))]
fn end_of(process: u32) -> Option<impl FnOnce() -> bool + Send> {
    let status = format!("/proc/{process}/stat");
    let is_alive = move || std::fs::read_to_string(&status).is_ok_and(|it| !it.contains(") Z "));
    is_alive().then_some(move || {
        while is_alive() {
            std::thread::sleep(std::time::Duration::from_secs(1));
        }
        true
    })
}
