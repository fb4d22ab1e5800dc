//! End to end: the binary over its command line and over stdio, against references that share no code with it.

#![allow(
    clippy::disallowed_methods,
    clippy::panic,
    clippy::print_stdout,
    clippy::unwrap_used,
    reason = "tests"
)]

mod as_in_clingo;
mod cli;
mod corpus;
mod deciding;
mod definitions;
mod exact;
mod files;
mod inputs;
mod library;
mod limits;
mod manual;
mod projects;
mod released;
mod review;
mod server;
mod shared_data;
mod support;
mod tables;
#[cfg(windows)]
mod windows;
