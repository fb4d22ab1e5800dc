//! Files as a revision of their Git repository has them. Nothing here changes the repository or its work tree.

use std::path::{Component, Path, PathBuf};
use std::process::{Command, Stdio};

use dlpi_analysis::{FileSystem, Sources, limits};
use dlpi_model::FileId;

use rustc_hash::FxHashMap;

use crate::internal::error::{ApiError, ReadError};
use crate::internal::files::{canonical, regular_bytes};

const LINKS_FOLLOWED: usize = 40;

enum TreeEntry {
    File(String),
    Link(String),
    Submodule,
}

pub struct Revision {
    name: String,
    top: PathBuf,
    /// By absolute path.
    entries: FxHashMap<PathBuf, TreeEntry>,
}

fn git(folder: &Path, arguments: &[&str]) -> Result<Vec<u8>, String> {
    let output = Command::new("git").arg("-C").arg(folder).args(arguments).stdin(Stdio::null()).output();
    let output = output.map_err(|error| format!("`git` could not be started: {error}"))?;
    let complaint = String::from_utf8_lossy(&output.stderr);
    if output.status.success() {
        Ok(output.stdout)
    } else {
        Err(complaint.lines().next().unwrap_or_default().trim_start_matches("fatal: ").to_owned())
    }
}

fn line(output: &[u8]) -> String {
    String::from_utf8_lossy(output).trim_end_matches('\n').to_owned()
}

impl Revision {
    /// In the repository that holds `file`, which need not exist any longer.
    pub fn new(name: &str, file: &Path) -> Result<Revision, ApiError> {
        let failed = |cause: String| ApiError::Revision { revision: name.to_owned(), cause };
        let file = canonical(file);
        let folder = file.ancestors().find(|it| it.is_dir()).unwrap_or(&file);
        let top =
            canonical(Path::new(&line(&git(folder, &["rev-parse", "--show-toplevel"]).map_err(failed)?)));
        let id = git(&top, &["rev-parse", "--verify", "--quiet", "--end-of-options", name])
            .map_err(|_| failed("the repository has no such revision".to_owned()))?;
        let listing = git(&top, &["ls-tree", "-r", "-z", "--full-tree", "--end-of-options", &line(&id)])
            .map_err(failed)?;
        let entries = String::from_utf8_lossy(&listing)
            .split('\0')
            .filter_map(|entry| {
                let (about, path) = entry.split_once('\t')?;
                let (mode, id) = (about.split(' ').next()?, about.rsplit(' ').next()?.to_owned());
                Some((
                    top.join(path),
                    match mode {
                        "120000" => TreeEntry::Link(id),
                        "160000" => TreeEntry::Submodule,
                        _ => TreeEntry::File(id),
                    },
                ))
            })
            .collect();
        Ok(Revision { name: name.to_owned(), top, entries })
    }

    /// Reads the file and all that it includes into `sources`. Nothing if the revision lacks the file.
    pub fn load(&self, file: &Path, sources: &mut Sources) -> Result<Option<FileId>, ApiError> {
        let folder = canonical(file.parent().unwrap_or(file));
        let spelled = self.canonical(&folder.join(file.file_name().unwrap_or_default()));
        let Some(path) = [spelled, canonical(file)].into_iter().find(|it| self.entries.contains_key(it))
        else {
            return Ok(None);
        };
        let text = self.read(&path).map_err(|cause| ApiError::Revision {
            revision: self.name.clone(),
            cause: format!("`{}`: {cause}", file.display()),
        })?;
        let root = sources.set(path, text);
        sources.link(vec![root], self);
        Ok(Some(root))
    }

    fn resolve(&self, path: &Path, links_left: &mut usize) -> PathBuf {
        let mut resolved = PathBuf::new();
        for component in path.components() {
            match component {
                Component::CurDir => {}
                Component::ParentDir => drop(resolved.pop()),
                _ => resolved.push(component),
            }
            if let Some(TreeEntry::Link(id)) = self.entries.get(&resolved).filter(|_| *links_left > 0)
                && let Ok(target) = git(&self.top, &["cat-file", "blob", id])
            {
                *links_left -= 1;
                resolved = self.resolve(&resolved.with_file_name(line(&target)), links_left);
            }
        }
        resolved
    }
}

/// What lies outside the repository is read as it is now.
impl FileSystem for Revision {
    fn canonical(&self, path: &Path) -> PathBuf {
        let resolved = self.resolve(path, &mut LINKS_FOLLOWED.clone());
        if resolved.starts_with(&self.top) { resolved } else { canonical(&resolved) }
    }

    fn bytes(&self, path: &Path) -> Result<Vec<u8>, String> {
        match path.ancestors().find_map(|it| Some((it == path, self.entries.get(it)?))) {
            Some((true, TreeEntry::File(id))) => {
                let bytes = git(&self.top, &["cat-file", "blob", id])?;
                if bytes.len() > limits::FILE_BYTES {
                    return Err(ReadError::TooLarge.to_string());
                }
                Ok(bytes)
            }
            Some((_, TreeEntry::Submodule)) => {
                Err("it lies in a submodule, whose revisions are not read".to_owned())
            }
            _ if path.starts_with(&self.top) => Err(format!("the revision `{}` has no such file", self.name)),
            _ => regular_bytes(path).map_err(|error| error.to_string()),
        }
    }
}
