//! Building with GHC: a term as Haskell closures, and a program's typed twin.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use super::haskell::{self, Opaque};
use super::listing::Listing;
use crate::cache::Cache;
use crate::process;

pub const NURSERIES: [&str; 3] = ["-A512k", "-A4m", "-A32m"];
const FLAGS: [&str; 3] = ["-O2", "-rtsopts", "-v0"];
const TWINS_MODULE: &str = include_str!("Bytes.hs");

pub fn version() -> Result<String> {
    let version = process::output_text(Command::new("ghc").arg("--numeric-version"));
    Ok(version.context("this peer needs GHC (Debian: apt-get install ghc)")?.trim().to_owned())
}

pub fn closures(listing: &Listing, cache: &Cache) -> Result<PathBuf> {
    let module = haskell::module(listing, Opaque::SelfApplications);
    cache.executable(&key(&module)?, |folder| match compile(&module, folder) {
        Err(error) if error.to_string().contains("Simplifier ticks exhausted") => {
            compile(&haskell::module(listing, Opaque::AllVariables), folder)
        }
        result => result,
    })
}

pub fn twin(source: &Path, cache: &Cache) -> Result<PathBuf> {
    let module = fs::read_to_string(source).with_context(|| format!("cannot read {}", source.display()))?;
    cache.executable(&(key(&module)? + TWINS_MODULE), |folder| {
        fs::write(folder.join("Bytes.hs"), TWINS_MODULE)?;
        compile(&module, folder)
    })
}

fn key(module: &str) -> Result<String> {
    Ok(format!("{} {FLAGS:?} {module}", version()?))
}

fn compile(module: &str, folder: &Path) -> Result<()> {
    eprintln!("  compiling with GHC");
    fs::write(folder.join("Main.hs"), module)?;
    process::cost(Command::new("ghc").args(FLAGS).args(["Main.hs", "-o", "main"]).current_dir(folder))?;
    Ok(())
}
