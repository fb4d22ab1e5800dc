//! The commands. Each starts under the lock, so that it sees the text as it was when it was given, and is finished without.

mod comparing;
pub mod errand;
mod following;
mod projects;
mod solving;
mod starting;
mod subject;
mod testing;
mod trying;
mod verifying;
