//! Writing a file so that it appears whole or not at all.

use std::fs::{self, OpenOptions};
use std::io::{self, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::path::{self, Path, PathBuf};

use rustix::fs::{Access, access};

use crate::support::cleanup::ScratchFolder;

#[derive(Clone, Copy)]
pub enum Kind {
    Data,
    Executable,
}

/// Follows a symbolic link. A program that is running from `path` is not disturbed.
pub fn write(path: &Path, kind: Kind, bytes: &[u8]) -> io::Result<()> {
    if is_special(path) {
        return OpenOptions::new().write(true).open(path)?.write_all(bytes);
    }
    let mode = match kind {
        Kind::Data => 0o666,
        Kind::Executable => 0o777,
    };
    let path = resolve(path)?;
    let scratch = ScratchFolder::new_in(path.parent().unwrap_or(&path))?;
    let draft = scratch.path().join("draft");
    OpenOptions::new().write(true).create_new(true).mode(mode).open(&draft)?.write_all(bytes)?;
    fs::rename(draft, path)
}

/// Fails if [`write`] is bound to, for a folder that is missing or may not be written.
pub fn check_folder(path: &Path) -> io::Result<()> {
    if is_special(path) {
        return Ok(());
    }
    let path = resolve(path)?;
    Ok(access(path.parent().unwrap_or(&path), Access::WRITE_OK)?)
}

/// A device or a pipe, such as /dev/null, which has to stay what it is.
fn is_special(path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|existing| !existing.is_file())
}

fn resolve(path: &Path) -> io::Result<PathBuf> {
    fs::canonicalize(path).or_else(|_| path::absolute(path))
}
