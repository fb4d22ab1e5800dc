//! Compiles clingo 5.8.2 with nothing but a C++ compiler.
//!
//! The crate `clingox-sys` ships the source, but it needs cmake and a newer Rust than ours. So Cargo
//! only downloads it, and it is compiled here. This gives way to the plain crate once our Rust allows.

#![allow(clippy::disallowed_methods, reason = "a build has no host")]
#![allow(clippy::print_stdout, clippy::print_stderr, reason = "it talks to Cargo")]

mod cache;
mod compile;
mod source;

use std::path::PathBuf;
use std::{env, process};

type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

fn main() {
    if let Err(error) = build() {
        eprintln!("cannot build clingo: {error}");
        process::exit(1);
    }
}

fn build() -> Outcome<()> {
    println!("cargo::rerun-if-changed=build");
    let out = PathBuf::from(env::var("OUT_DIR")?);
    let compiler = compile::compiler();
    let library = out.join(if env::var("TARGET")?.ends_with("msvc") { "clingo.lib" } else { "libclingo.a" });
    match source::named() {
        // That folder can hold anything, so its build is not shared.
        Some(folder) => compile::library(compiler, &folder, &out)?,
        None => {
            let kept = cache::entry(&compiler)?;
            if !cache::restore(kept.as_deref(), &library) {
                compile::library(compiler, &source::download(&out)?, &out)?;
                cache::keep(kept.as_deref(), &library);
            }
        }
    }
    println!("cargo::rustc-link-search=native={}", out.display());
    println!("cargo::rustc-link-lib=static=clingo");
    match env::var("TARGET")? {
        target if target.ends_with("msvc") || target.ends_with("emscripten") => {}
        // So that it needs no library that Windows lacks.
        target if target.ends_with("windows-gnu") => println!("cargo::rustc-link-lib=static:-bundle=stdc++"),
        target if target.contains("apple") || target.contains("bsd") => println!("cargo::rustc-link-lib=c++"),
        _ => println!("cargo::rustc-link-lib=stdc++"),
    }
    Ok(())
}
