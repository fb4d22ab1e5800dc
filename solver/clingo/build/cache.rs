//! Keeps the compiled library for the user, as Cargo would compile it again for each profile and checkout.
//! A cache that cannot be read or written only costs that time.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::process::{self, Command};
use std::{env, fs};

/// Where the library for this source, recipe, compiler and flags is kept.
pub fn entry(build: &cc::Build) -> super::Outcome<Option<PathBuf>> {
    let compiler = build.try_get_compiler()?;
    let version = Command::new(compiler.path()).arg("--version").output().map_err(|error| {
        format!(
            "the C++ compiler `{}` does not run ({error}); install g++ or clang++",
            compiler.path().display()
        )
    })?;
    let mut key = DefaultHasher::new();
    (super::source::pin(), include_str!("compile.rs"), include_str!("overflow.hh"), env::var("TARGET")?)
        .hash(&mut key);
    (version.stdout, version.stderr, compiler.args()).hash(&mut key);
    let named = env::var_os("XDG_CACHE_HOME").map(PathBuf::from).filter(|folder| folder.is_absolute());
    let cache = named.or_else(|| Some(env::home_dir()?.join(".cache")));
    Ok(cache.map(|cache| cache.join("dlpi").join(format!("clingo-{:016x}.a", key.finish()))))
}

pub fn restore(entry: Option<&Path>, library: &Path) -> bool {
    entry.is_some_and(|entry| fs::copy(entry, library).is_ok())
}

/// Renames, so that an interrupted or concurrent build never leaves half a file.
pub fn keep(entry: Option<&Path>, library: &Path) {
    let Some((entry, folder)) = entry.and_then(|entry| Some((entry, entry.parent()?))) else { return };
    let staged = entry.with_extension(process::id().to_string());
    let copied = fs::create_dir_all(folder).and_then(|()| fs::copy(library, &staged));
    if copied.and_then(|_| fs::rename(&staged, entry)).is_err() {
        let _ = fs::remove_file(staged);
    }
}
