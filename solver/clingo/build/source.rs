//! Finds clingo's source.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

const VARIABLE: &str = "DLPI_CLINGO_SOURCE";
const PACKAGE: &str = "clingox-sys";
const MANIFEST: &str = include_str!("../Cargo.toml");

/// The folder that the user named, for a build without a registry.
pub fn named() -> Option<PathBuf> {
    println!("cargo::rerun-if-env-changed={VARIABLE}");
    let folder = PathBuf::from(env::var_os(VARIABLE).filter(|folder| !folder.is_empty())?);
    println!("cargo::rerun-if-changed={}", folder.display());
    Some(folder)
}

/// The line of our manifest that pins the package.
pub fn pin() -> &'static str {
    MANIFEST.lines().find(|line| line.starts_with(PACKAGE)).unwrap_or_default()
}

/// Asks Cargo about a package with this one dependency. Asking about our own would download the
/// dependencies of every platform.
pub fn download(out: &Path) -> super::Outcome<PathBuf> {
    let probe = out.join("probe");
    fs::create_dir_all(&probe)?;
    let package = "[workspace]\n[package]\nname = \"probe\"\nedition = \"2024\"\n[lib]\npath = \"none.rs\"";
    fs::write(probe.join("Cargo.toml"), format!("{package}\n[dependencies]\n{}\n", pin()))?;
    // Cargo checks the download against the checksum in there.
    if let Ok(lock) = fs::read("../Cargo.lock") {
        fs::write(probe.join("Cargo.lock"), lock)?;
    }
    let cargo = env::var("CARGO")?;
    let ask = |flags: &[&str]| {
        let mut command = Command::new(&cargo);
        command.args(["metadata", "--format-version=1", "--manifest-path"]).arg(probe.join("Cargo.toml"));
        command.args(flags).output()
    };
    let mut output = ask(&["--offline"])?;
    if !output.status.success() {
        output = ask(&[])?;
    }
    let metadata: serde_json::Value = serde_json::from_slice(&output.stdout).map_err(|_| {
        let cause = String::from_utf8_lossy(&output.stderr);
        format!(
            "`{PACKAGE}` could not be downloaded; {VARIABLE} can name its `clingo` folder instead\n{cause}"
        )
    })?;
    let mut packages = metadata["packages"].as_array().into_iter().flatten();
    let manifest = packages.find(|it| it["name"] == PACKAGE).and_then(|it| it["manifest_path"].as_str());
    Ok(Path::new(manifest.ok_or("Cargo does not list the package")?).with_file_name("clingo"))
}
