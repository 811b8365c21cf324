//! What a benchmark is, and the JSON lists of them.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::ValueEnum;
use serde::Deserialize;

use crate::digest::Digest;
use crate::process::Invocation;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum IoMode {
    None,
    Sheep,
    Bytes,
    Bits,
    Chars,
    Bruijn,
}

/// The formats that the baseline can print.
#[derive(Clone, Copy, Debug, Deserialize, ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum Format {
    Birb,
    Debruijn,
    Lambda,
    Blc,
    Size,
}

/// What a program can be timed against, in the order of the report's columns.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize, ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum Rival {
    /// The same term as Haskell closures
    Ghc,
    /// The same term as OCaml closures; it has to end under strict evaluation, in bit or byte mode
    Ocaml,
    /// The same algorithm in typed Haskell, in the `.hs` file beside the program
    Twin,
    /// The same term on the machine that `--uni` names, in bit or byte mode
    Uni,
    /// The same source, compiled by the birbc that `--earlier` names
    Earlier,
    /// The same program, transpiled to Birb
    Birds,
}

impl Rival {
    pub fn title(self) -> &'static str {
        match self {
            Self::Ghc => "GHC closures",
            Self::Ocaml => "OCaml closures",
            Self::Twin => "Typed Haskell",
            Self::Uni => "uni",
            Self::Earlier => "Earlier birbc",
            Self::Birds => "Birds",
        }
    }

    /// Whether it is another implementation than birbc.
    pub fn is_peer(self) -> bool {
        !matches!(self, Self::Earlier | Self::Birds)
    }
}

/// How a choice is written on a command line.
fn flag_value(choice: impl ValueEnum) -> String {
    choice.to_possible_value().expect("no choice is hidden").get_name().to_owned()
}

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Input {
    File(PathBuf),
    /// This many lines of made-up words, the same every time.
    RandomLines(u32),
    /// A file, this many times over.
    Repeated(PathBuf, u32),
}

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Output {
    Text(String),
    Sha256(Digest),
}

/// In a list, paths are relative to the list's folder.
#[derive(Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Benchmark {
    pub program: PathBuf,
    /// For the report: what the program does, and whose it is if it is not ours.
    pub about: String,
    pub io: Option<IoMode>,
    pub format: Option<Format>,
    pub input: Option<Input>,
    /// Without it, birbc's output is only compared with the peers'.
    pub output: Option<Output>,
    pub rivals: Vec<Rival>,
    /// Whether birbc leaves out much of the work that the peers do, which keeps the program out of the means.
    pub skips_work: bool,
}

impl Default for Benchmark {
    fn default() -> Self {
        Self {
            program: PathBuf::new(),
            about: String::new(),
            io: None,
            format: None,
            input: None,
            output: None,
            rivals: vec![Rival::Ghc, Rival::Uni, Rival::Earlier],
            skips_work: false,
        }
    }
}

pub fn own_list() -> PathBuf {
    crate::workspace().join("benches/suite.json")
}

pub fn load(list: &Path) -> Result<Vec<Benchmark>> {
    let context = || format!("cannot read {}", list.display());
    let mut benchmarks: Vec<Benchmark> =
        serde_json::from_slice(&fs::read(list).with_context(context)?).with_context(context)?;
    for benchmark in &mut benchmarks {
        let folder = list.parent().unwrap_or(list);
        benchmark.program = folder.join(&benchmark.program);
        if let Some(Input::File(file) | Input::Repeated(file, _)) = &mut benchmark.input {
            *file = folder.join(&file);
        }
    }
    Ok(benchmarks)
}

impl Benchmark {
    pub fn name(&self) -> String {
        self.program.file_name().unwrap_or_default().to_string_lossy().into_owned()
    }

    /// The I/O mode and the format, with the language's for those that are not given.
    pub fn modes(&self) -> (IoMode, Format) {
        let extension = self.program.extension().unwrap_or_default().to_ascii_lowercase();
        let (io, format) = match extension.to_str() {
            Some("birb") => (IoMode::None, Format::Birb),
            Some("sheep") => (IoMode::Sheep, Format::Lambda),
            Some("bruijn") => (IoMode::Bruijn, Format::Debruijn),
            Some("lam") => (IoMode::Bytes, Format::Lambda),
            _ => (IoMode::Bytes, Format::Blc),
        };
        (self.io.unwrap_or(io), self.format.unwrap_or(format))
    }

    /// The modes as flags take them.
    pub fn mode_names(&self) -> [String; 2] {
        let (io, format) = self.modes();
        [flag_value(io), flag_value(format)]
    }

    pub fn twin(&self) -> PathBuf {
        self.program.with_extension("hs")
    }

    /// How to run an executable that birbc made of the program. Writes its input into `folder`.
    pub fn invocation(&self, executable: &Path, folder: &Path) -> Result<Invocation> {
        let ([io, format], input) = (self.mode_names(), folder.join("input"));
        self.write_input(&[], &input)?;
        Ok(Invocation::new(executable, &["--io", &io, "--format", &format], &input))
    }

    pub fn expected_output(&self) -> Option<Digest> {
        self.output.as_ref().map(|output| match output {
            Output::Text(text) => Digest::of(text),
            Output::Sha256(digest) => digest.clone(),
        })
    }

    /// Writes `prefix`, then the program's input, to the file `path`.
    pub fn write_input(&self, prefix: &[u8], path: &Path) -> Result<()> {
        let mut out = BufWriter::new(File::create(path)?);
        out.write_all(prefix)?;
        let read = |file: &Path| fs::read(file).with_context(|| format!("cannot read {}", file.display()));
        match &self.input {
            None => {}
            Some(Input::File(file)) => out.write_all(&read(file)?)?,
            Some(Input::Repeated(file, times)) => out.write_all(&read(file)?.repeat(*times as usize))?,
            Some(Input::RandomLines(count)) => write_random_lines(*count, &mut out)?,
        }
        Ok(out.flush()?)
    }
}

fn write_random_lines(count: u32, out: &mut impl Write) -> io::Result<()> {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..count {
        write!(out, "{}", random.uppercase())?;
        for _ in 0..random.u32(2..12) {
            (0..random.u32(1..9)).try_for_each(|_| write!(out, "{}", random.lowercase()))?;
            write!(out, " ")?;
        }
        writeln!(out, "{}.", random.u32(0..1000))?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn the_suite_lists_every_program_with_its_output() {
        let mut listed = BTreeSet::new();
        for benchmark in load(&own_list()).unwrap() {
            assert!(benchmark.output.is_some(), "{} has no output", benchmark.name());
            listed.extend(benchmark.rivals.contains(&Rival::Twin).then(|| benchmark.twin()));
            listed.insert(benchmark.program);
            if let Some(Input::File(file) | Input::Repeated(file, _)) = benchmark.input {
                listed.insert(file);
            }
        }
        let files = fs::read_dir(own_list().with_file_name("programs")).unwrap();
        assert_eq!(listed, files.map(|file| file.unwrap().path()).collect());
    }
}
