//! The files of one commit.

use std::cell::OnceCell;
use std::path::{Path, PathBuf};

use dlpi_analysis::limits;
use dlpi_host::{ReadError, with_slashes};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::command::{Git, fields, line};

pub(super) enum TreeEntry {
    File(String),
    Link(String),
    /// With the commit that is recorded for it, which is read when it is first needed.
    Submodule(String, OnceCell<Result<Box<CommitTree>, String>>),
}

pub(super) struct CommitTree {
    pub git: Git,
    id: String,
    /// By absolute path.
    entries: FxHashMap<PathBuf, TreeEntry>,
}

impl CommitTree {
    pub fn new(git: Git, revision: &str) -> Result<CommitTree, String> {
        let found =
            git.run(["rev-parse", "--verify", "--quiet", "--end-of-options", revision]).map(|it| line(&it));
        let listed = found.and_then(|id| {
            Ok((git.run(["ls-tree", "-r", "-z", "--full-tree", "--end-of-options", &id])?, id))
        });
        let (listing, id) = listed.map_err(|_| {
            let is_shallow = git.run(["rev-parse", "--is-shallow-repository"]).is_ok_and(|it| line(&it) == "true");
            let hint = "; it is a shallow clone, so fetch more with `git fetch --unshallow`, or with `fetch-depth: 0` in a GitHub workflow";
            format!("the repository has no such revision{}", if is_shallow { hint } else { "" })
        })?;
        let entry = |entry: String| {
            let (about, path) = entry.split_once('\t')?;
            let (mode, id) = (about.split(' ').next()?, about.rsplit(' ').next()?.to_owned());
            let entry = match mode {
                "120000" => TreeEntry::Link(id),
                "160000" => TreeEntry::Submodule(id, OnceCell::new()),
                _ => TreeEntry::File(id),
            };
            Some((git.folder.join(path), entry))
        };
        Ok(CommitTree { entries: fields(&listing).into_iter().filter_map(entry).collect(), git, id })
    }

    /// This tree, or that of the submodule in which the path lies.
    pub fn holder(&self, path: &Path) -> Result<&CommitTree, String> {
        let above = path.ancestors().skip(1).find_map(|it| Some((it, self.entries.get(it)?)));
        let Some((folder, TreeEntry::Submodule(id, tree))) = above else { return Ok(self) };
        let tree = tree.get_or_init(|| {
            let found = (!self.git.host.lacks(&folder.join(".git"))).then(|| CommitTree::new(Git::at(&self.git.host, folder), id).ok()).flatten();
            found.map(Box::new).ok_or_else(|| {
                let name = folder.strip_prefix(&self.git.folder).unwrap_or(folder).display();
                format!("the submodule `{name}` lacks the commit {id}; run `git submodule update --init`, and fetch in it")
            })
        });
        tree.as_ref().map_err(Clone::clone)?.holder(path)
    }

    pub fn entry(&self, path: &Path) -> Option<&TreeEntry> {
        self.entries.get(path)
    }

    /// Nothing unless the path is that of a link.
    pub fn link_target(&self, path: &Path) -> Option<String> {
        let TreeEntry::Link(id) = self.entry(path)? else { return None };
        self.git.run(["cat-file", "blob", id]).ok().map(|it| line(&it))
    }

    /// As a checkout would write them, through filters such as that of LFS.
    pub fn bytes(&self, path: &Path, id: &str) -> Result<Vec<u8>, String> {
        let inner = path.strip_prefix(&self.git.folder).unwrap_or(path);
        let bytes =
            self.git.run(["cat-file", "--filters", &format!("--path={}", with_slashes(inner)), id])?;
        if bytes.len() > limits::FILE_BYTES { Err(ReadError::TooLarge.to_string()) } else { Ok(bytes) }
    }

    pub fn ignores(&self, path: &Path) -> bool {
        self.git.run(["check-ignore".as_ref(), "--quiet".as_ref(), "--".as_ref(), path.as_os_str()]).is_ok()
    }

    /// Where a file of the work tree was before it was moved: as Git tells, or else the one namesake that is gone.
    pub fn former_path(&self, path: &Path) -> Option<PathBuf> {
        let renamed = |against: &[&str]| {
            let options = ["diff-index", "--find-renames", "--diff-filter=R", "--name-status", "-z"];
            let listing =
                self.git.run(options.iter().chain(against).chain([&self.id.as_str(), &"--"])).ok()?;
            let (_, old, _) = fields(&listing)
                .into_iter()
                .tuples()
                .find(|(_, _, new)| self.git.folder.join(new) == path)?;
            Some(self.git.folder.join(old))
        };
        let namesakes =
            self.entries.keys().filter(|it| it.file_name() == path.file_name() && self.git.host.lacks(it));
        renamed(&["--cached"]).or_else(|| renamed(&[])).or_else(|| namesakes.exactly_one().ok().cloned())
    }
}
