//! A folder that keeps the peers' executables and their best settings: GHC needs minutes for a large term.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::digest::Digest;

/// Each entry is filed under the digest of a key, which must hold everything that the entry depends on.
pub struct Cache(PathBuf);

impl Cache {
    pub fn open(folder: PathBuf) -> Result<Self> {
        fs::create_dir_all(&folder).with_context(|| format!("cannot make {}", folder.display()))?;
        Ok(Self(folder.canonicalize()?))
    }

    /// If the executable is not there yet, `build` has to leave it as `main` in the empty folder that it is given.
    pub fn executable(&self, key: &str, build: impl FnOnce(&Path) -> Result<()>) -> Result<PathBuf> {
        let path = self.0.join(Digest::of(key).to_string());
        if !path.exists() {
            let folder = tempfile::tempdir_in(&self.0)?;
            build(folder.path())?;
            fs::rename(folder.path().join("main"), &path)?;
        }
        Ok(path)
    }

    pub fn load<T: DeserializeOwned>(&self, key: &str) -> Option<T> {
        serde_json::from_slice(&fs::read(self.record(key)).ok()?).ok()
    }

    pub fn store(&self, key: &str, value: &impl Serialize) -> Result<()> {
        Ok(fs::write(self.record(key), serde_json::to_vec(value)?)?)
    }

    fn record(&self, key: &str) -> PathBuf {
        self.0.join(format!("{}.json", Digest::of(key)))
    }
}
