//! Writes beside a file and renames, so that an interruption or a full disk leaves the old text or the new.

use std::fs::{File, Metadata};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::disk::canonical;
use tempfile::NamedTempFile;

/// On Windows an open file cannot be replaced, and a virus scanner or an indexer opens each new one for a moment.
const ATTEMPTS: usize = 20;
const PAUSE: Duration = Duration::from_millis(50);

pub enum StagedFile {
    Beside(NamedTempFile, PathBuf),
    /// A pipe or a device, which cannot be replaced.
    Stream(File),
}

impl StagedFile {
    /// Fails at once if the file could not be written later.
    pub fn new(path: &Path) -> io::Result<StagedFile> {
        let (old, target) = (path.metadata().ok(), canonical(path));
        match &old {
            Some(old) if !old.is_file() => {
                return File::options().write(true).open(path).map(StagedFile::Stream);
            }
            Some(old) if old.permissions().readonly() => return Err(io::Error::other("it is read-only")),
            _ => {}
        }
        let folder = target
            .parent()
            .filter(|it| it.is_dir())
            .ok_or_else(|| io::Error::other("its folder does not exist"))?;
        let create = |path: &Path| File::options().write(true).create_new(true).open(path);
        let staged = tempfile::Builder::new().prefix(".dlpi").make_in(folder, create)?;
        old.iter().try_for_each(|old| take_over(staged.as_file(), old))?;
        Ok(StagedFile::Beside(staged, target))
    }

    pub fn commit(self, bytes: &[u8]) -> io::Result<()> {
        match self {
            StagedFile::Stream(mut file) => file.write_all(bytes),
            StagedFile::Beside(mut staged, target) => {
                staged.as_file_mut().write_all(bytes)?;
                staged.as_file().sync_all()?;
                let mut staged = staged.into_temp_path();
                replace(&target, &staged)?;
                staged.disable_cleanup(true);
                Ok(())
            }
        }
    }
}

fn replace(target: &Path, staged: &Path) -> io::Result<()> {
    const ACCESS_DENIED: i32 = 5;
    const SHARING_VIOLATION: i32 = 32;
    for _ in 0..ATTEMPTS {
        match std::fs::rename(staged, target) {
            Err(error)
                if cfg!(windows)
                    && matches!(error.raw_os_error(), Some(ACCESS_DENIED | SHARING_VIOLATION)) =>
            {
                std::thread::sleep(PAUSE)
            }
            outcome => return outcome,
        }
    }
    Err(io::Error::other("another program has it open, or permission is denied"))
}

fn take_over(new: &File, old: &Metadata) -> io::Result<()> {
    #[cfg(unix)]
    {
        use std::os::unix::fs::MetadataExt;
        // Only root may give a file away, and only root would otherwise take it.
        let _ = std::os::unix::fs::fchown(new, Some(old.uid()), Some(old.gid()));
    }
    new.set_permissions(old.permissions())
}
