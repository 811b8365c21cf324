//! A saved search: a file of JSON lines that only ever grows.
//!
//! The first line names the format and its version. Each later one is a goal or the tally of a part, and
//! replaces any earlier goal, or tally of that part. A line counts once its newline is written, so however
//! the process ends, a part is in the file whole or not at all.

use std::fs::{File, OpenOptions, TryLockError};
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use super::plan::MAX_LENGTH;
use super::search::Goal;
use super::tally::Tally;

const FORMAT: &str = "birbc busy";
const VERSION: u32 = 1;
const LONGEST_HEADER: u64 = 1 << 10;

/// How much work a power cut can cost. A killed process loses only the parts that it was judging.
const SYNC_EVERY: Duration = Duration::from_secs(10);

#[derive(Serialize, Deserialize)]
struct Header {
    format: String,
    version: u32,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Line<T> {
    Goal(Goal),
    Tally(T),
}

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("cannot {action} {path}")]
    Io { action: &'static str, path: PathBuf, source: io::Error },
    #[error("{0} is in use by another search")]
    InUse(PathBuf),
    #[error("{0} is not a saved search")]
    Foreign(PathBuf),
    #[error("{path} is a saved search of version {version}, and this birbc reads up to version {VERSION}")]
    Newer { path: PathBuf, version: u32 },
    #[error("line {line} of {path} is damaged: {why}")]
    Damaged { path: PathBuf, line: usize, why: String },
}

impl Error {
    pub(super) fn damaged(path: &Path, line: usize, why: &str) -> Self {
        Self::Damaged { path: path.to_owned(), line, why: why.to_owned() }
    }

    fn io(action: &'static str, path: &Path) -> impl Fn(io::Error) -> Self {
        move |source| Self::Io { action, path: path.to_owned(), source }
    }
}

/// What a file holds.
pub struct Saved {
    pub path: PathBuf,
    /// Missing if the search never began.
    pub goal: Option<Goal>,
    /// Each with the number of its line, oldest first.
    pub(super) tallies: Vec<(usize, Tally)>,
    /// How much of the file is whole lines.
    whole_bytes: u64,
}

impl Saved {
    pub(super) fn read(path: &Path) -> Result<Self, Error> {
        Self::read_from(path, &File::open(path).map_err(Error::io("read", path))?)
    }

    fn read_from(path: &Path, file: &File) -> Result<Self, Error> {
        let mut saved = Self { path: path.to_owned(), goal: None, tallies: Vec::new(), whole_bytes: 0 };
        let (mut reader, mut line) = (BufReader::new(file), Vec::new());
        reader.by_ref().take(LONGEST_HEADER).read_until(b'\n', &mut line).map_err(Error::io("read", path))?;
        if !line.ends_with(b"\n") && encode(&header()).starts_with(&line) {
            return Ok(saved);
        }
        check_header(path, &line)?;
        for number in 2.. {
            saved.whole_bytes += line.len() as u64;
            line.clear();
            reader.read_until(b'\n', &mut line).map_err(Error::io("read", path))?;
            if !line.ends_with(b"\n") {
                break;
            }
            saved.take_line(number, &line).map_err(|why| Error::damaged(path, number, why))?;
        }
        Ok(saved)
    }

    fn take_line(&mut self, number: usize, line: &[u8]) -> Result<(), &'static str> {
        match serde_json::from_slice::<Line<Tally>>(line).map_err(|_| "it is neither a goal nor a tally")? {
            Line::Goal(goal) => {
                let follows =
                    |old: Goal| old.shard == goal.shard && old.birds <= goal.birds && old.fuel <= goal.fuel;
                if !(1..=MAX_LENGTH).contains(&goal.birds) || !self.goal.is_none_or(follows) {
                    return Err("this search cannot have such a goal");
                }
                self.goal = Some(goal);
            }
            Line::Tally(tally) => {
                let belongs = |goal: Goal| {
                    (1..=goal.birds).contains(&tally.part.length)
                        && goal.shard.owns(tally.part)
                        && tally.fuel <= goal.fuel
                };
                if !self.goal.is_some_and(belongs) {
                    return Err("it belongs to another search");
                }
                self.tallies.push((number, tally));
            }
        }
        Ok(())
    }
}

fn header() -> Header {
    Header { format: FORMAT.to_owned(), version: VERSION }
}

fn check_header(path: &Path, line: &[u8]) -> Result<(), Error> {
    let header = serde_json::from_slice::<Header>(line).ok();
    match header
        .filter(|header| header.format == FORMAT && line.ends_with(b"\n"))
        .map(|header| header.version)
    {
        Some(VERSION) => Ok(()),
        Some(version) if version > VERSION => Err(Error::Newer { path: path.to_owned(), version }),
        _ => Err(Error::Foreign(path.to_owned())),
    }
}

fn encode(value: &impl Serialize) -> Vec<u8> {
    let mut line = serde_json::to_vec(value).expect("the lines have no maps with odd keys");
    line.push(b'\n');
    line
}

/// A saved search that this process alone may add to.
pub struct Journal {
    path: PathBuf,
    file: File,
    goal: Option<Goal>,
    whole_bytes: u64,
    synced: Instant,
}

impl Journal {
    /// Creates the file if there is none. One that exists stays as it is until [`Self::begin`].
    pub fn open(path: &Path) -> Result<(Self, Saved), Error> {
        let file = OpenOptions::new().read(true).append(true).create(true).open(path);
        let file = file.map_err(Error::io("open", path))?;
        if !file.metadata().map_err(Error::io("open", path))?.is_file() {
            return Err(Error::Foreign(path.to_owned()));
        }
        // The file systems of some clusters have no locks, and a search should still run there.
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            return Err(Error::InUse(path.to_owned()));
        }
        let saved = Saved::read_from(path, &file)?;
        let Saved { goal, whole_bytes, .. } = saved;
        Ok((Self { path: path.to_owned(), file, goal, whole_bytes, synced: Instant::now() }, saved))
    }

    /// Drops a line that was cut short, and records `goal`. The file keeps its longer rows, if it has any.
    pub fn begin(&mut self, goal: Goal) -> Result<(), Error> {
        self.file.set_len(self.whole_bytes).map_err(Error::io("write", &self.path))?;
        if self.whole_bytes == 0 {
            self.append(&header())?;
        }
        let goal = Goal { birds: self.goal.map_or(goal.birds, |old| old.birds.max(goal.birds)), ..goal };
        if self.goal.replace(goal) != Some(goal) {
            self.append(&Line::<Tally>::Goal(goal))?;
        }
        Ok(())
    }

    pub fn add(&mut self, tally: &Tally) -> Result<(), Error> {
        self.append(&Line::Tally(tally))?;
        if self.synced.elapsed() < SYNC_EVERY { Ok(()) } else { self.sync() }
    }

    pub fn sync(&mut self) -> Result<(), Error> {
        self.synced = Instant::now();
        self.file.sync_data().map_err(Error::io("write", &self.path))
    }

    fn append(&mut self, value: &impl Serialize) -> Result<(), Error> {
        let line = encode(value);
        self.file.write_all(&line).map_err(Error::io("write", &self.path))?;
        self.whole_bytes += line.len() as u64;
        Ok(())
    }
}
