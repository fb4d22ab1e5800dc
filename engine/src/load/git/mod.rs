//! Files as a revision of their Git repository has them. Nothing here changes the repository or its work tree.

mod command;
mod tree;

use std::cell::RefCell;
use std::path::{Component, Path, PathBuf};

use dlpi_analysis::Sources;
use dlpi_host::{FileSystem, ReadError, SharedHost};
use dlpi_model::FileId;
use itertools::Itertools;

use super::error::EngineError;
use command::Git;
use tree::{CommitTree, TreeEntry};

const LINKS_FOLLOWED: usize = 40;

pub struct Revision {
    name: String,
    tree: CommitTree,
    notes: RefCell<Vec<String>>,
}

fn absolute(host: &SharedHost, path: &Path) -> PathBuf {
    host.canonical(Path::new("")).join(path)
}

/// What a revision stands for now, in the repository that holds `file`.
pub fn commit_of(host: &SharedHost, revision: &str, file: &Path) -> Option<String> {
    let git = Git::around(host, file.ancestors().find(|it| host.is_folder(it))?).ok()?;
    git.run(["rev-parse", "--verify", "--quiet", "--end-of-options", revision])
        .ok()
        .map(|it| command::line(&it))
}

impl Revision {
    /// In the repository that holds `file`, which need not exist any longer, or that has a link on the way to it.
    pub fn new(host: &SharedHost, name: &str, file: &Path) -> Result<Revision, EngineError> {
        let open = |folder: &Path| CommitTree::new(Git::around(host, folder)?, name);
        let (spelled, real) = (absolute(host, file), host.canonical(file));
        let by_link =
            spelled.ancestors().filter(|it| host.is_link(it)).collect_vec().into_iter().rev().find_map(
                |link| {
                    let folder = host.canonical(link.parent()?);
                    let tree = open(&folder).ok()?;
                    tree.link_target(&folder.join(link.file_name()?)).map(|_| tree)
                },
            );
        let tree =
            by_link.map_or_else(|| open(real.ancestors().find(|it| host.is_folder(it)).unwrap_or(&real)), Ok);
        let tree = tree.map_err(|cause| EngineError::Revision { revision: name.to_owned(), cause })?;
        Ok(Revision { name: name.to_owned(), tree, notes: RefCell::default() })
    }

    /// Reads the file and all that it includes into `sources`. Nothing if the revision lacks the file.
    pub fn load(&self, file: &Path, sources: &mut Sources) -> Result<Option<FileId>, EngineError> {
        let Some(path) = self.find(file) else { return Ok(None) };
        let text = self.read(&path).map_err(|cause| EngineError::Revision {
            revision: self.name.clone(),
            cause: format!("`{}`: {cause}", file.display()),
        })?;
        let root = sources.find(&path).unwrap_or_else(|| sources.add(path, text, self));
        sources.link(vec![root], self);
        Ok(Some(root))
    }

    /// What was read from elsewhere than the user would think.
    pub fn into_notes(self) -> Vec<String> {
        self.notes.into_inner().into_iter().unique().collect()
    }

    fn host(&self) -> &SharedHost {
        &self.tree.git.host
    }

    fn top(&self) -> &Path {
        &self.tree.git.folder
    }

    fn note(&self, path: &Path, words: impl FnOnce(std::path::Display) -> String) {
        self.notes.borrow_mut().push(words(path.strip_prefix(self.top()).unwrap_or(path).display()));
    }

    fn find(&self, file: &Path) -> Option<PathBuf> {
        let mut links_left = LINKS_FOLLOWED;
        let (spelled, real) =
            (self.resolve(&absolute(self.host(), file), &mut links_left), self.host().canonical(file));
        if !self.lacks(&spelled) && (spelled.starts_with(self.top()) || links_left < LINKS_FOLLOWED) {
            return Some(spelled);
        }
        // Where the revision has a link of its own, today's link says nothing of it.
        let is_unlinked = links_left == LINKS_FOLLOWED;
        if is_unlinked && self.tree.entry(&real).is_some() {
            return Some(real);
        }
        let former = self.tree.former_path(&real).filter(|_| is_unlinked || spelled == real)?;
        self.note(&former, |former| format!("`{}` was `{former}` in `{}`", file.display(), self.name));
        Some(self.canonical(&former))
    }

    /// Follows the links of the revision inside the repository, and today's outside.
    fn resolve(&self, path: &Path, links_left: &mut usize) -> PathBuf {
        let mut resolved = PathBuf::new();
        for component in path.components() {
            let is_inside = resolved.starts_with(self.top());
            match component {
                Component::CurDir => {}
                Component::ParentDir => drop(resolved.pop()),
                _ => resolved.push(component),
            }
            if !is_inside {
                resolved = self.host().canonical(&resolved);
            } else if *links_left > 0
                && let Some(target) =
                    self.tree.holder(&resolved).ok().and_then(|it| it.link_target(&resolved))
            {
                *links_left -= 1;
                resolved = self.resolve(&resolved.with_file_name(target), links_left);
            }
        }
        resolved
    }
}

/// What lies outside the repository, or what Git ignores, is read as it is now.
impl FileSystem for Revision {
    fn canonical(&self, path: &Path) -> PathBuf {
        self.resolve(&absolute(self.host(), path), &mut LINKS_FOLLOWED.clone())
    }

    fn bytes(&self, path: &Path) -> Result<Vec<u8>, ReadError> {
        let tree = self.tree.holder(path).map_err(ReadError::Other)?;
        match tree.entry(path) {
            Some(TreeEntry::File(id)) => return tree.bytes(path, id).map_err(ReadError::Other),
            _ if !path.starts_with(self.top()) => {
                self.note(path, |it| {
                    format!("`{it}` lies outside the repository, so both versions read it as it is now")
                });
            }
            None if tree.ignores(path) => {
                self.note(path, |it| format!("Git ignores `{it}`, so both versions read it as it is now"))
            }
            _ => return Err(ReadError::Other(format!("the revision `{}` has no such file", self.name))),
        }
        self.host().bytes(path)
    }

    fn lacks(&self, path: &Path) -> bool {
        match path.starts_with(self.top()) {
            true => self.tree.holder(path).is_ok_and(|it| it.entry(path).is_none()),
            false => self.host().lacks(path),
        }
    }
}
