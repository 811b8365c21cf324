//! Puts the saved shards of a search together, if they are exactly the whole of it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::goal::Goal;
use super::journal::{self, Saved};
use super::plan::Shard;
use super::search::Search;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Journal(#[from] journal::Error),
    #[error("{first} and {second} have different settings: {difference}")]
    Mismatch { first: PathBuf, second: PathBuf, difference: String },
    #[error("{first} and {second} overlap: both are shard {shard}")]
    Overlap { first: PathBuf, second: PathBuf, shard: Shard },
    #[error("there is a gap: shard {first} is missing{}", and_more(*others))]
    Gap { first: Shard, others: usize },
    #[error("there is a gap: {0} is not finished")]
    Unfinished(PathBuf),
}

fn and_more(others: usize) -> String {
    if others == 0 { String::new() } else { format!(", and {others} more") }
}

fn difference(one: Goal, other: Goal) -> Option<String> {
    let settings = |goal: Goal| {
        [
            format!("{} birds", goal.birds),
            format!("fuel {}", goal.fuel.0),
            format!("{} shards", goal.shard.count),
        ]
    };
    let (one, other) = settings(one).into_iter().zip(settings(other)).find(|(one, other)| one != other)?;
    Some(format!("{one} against {other}"))
}

/// Merges the shard in `first` with those in `others`.
pub fn merge(first: &Path, others: &[PathBuf]) -> Result<Search, Error> {
    let read = |path: &Path| {
        let saved = Saved::read(path)?;
        Ok::<_, Error>((saved.goal.ok_or_else(|| Error::Unfinished(path.to_owned()))?, saved))
    };
    let (goal, saved) = read(first)?;
    let mut shards = BTreeMap::from([(goal.shard.number, saved)]);
    for path in others {
        let (other, saved) = read(path)?;
        if let Some(difference) = difference(goal, other) {
            return Err(Error::Mismatch { first: first.to_owned(), second: path.clone(), difference });
        }
        if let Some(twin) = shards.insert(other.shard.number, saved) {
            return Err(Error::Overlap { first: twin.path, second: path.clone(), shard: other.shard });
        }
    }
    let count = goal.shard.count;
    if let Some(number) = (1..=count).find(|number| !shards.contains_key(number)) {
        return Err(Error::Gap { first: Shard { number, count }, others: count as usize - shards.len() - 1 });
    }

    let mut search = Search::new(Goal { shard: Shard::WHOLE, ..goal });
    for (number, saved) in shards {
        let path = saved.path.clone();
        search.adopt(saved)?;
        // What a judge of any edition has finished will do. The search goes on to retry what an older one left.
        if (1..=goal.birds)
            .any(|length| search.unfinished(length, Shard { number, count }, 0).next().is_some())
        {
            return Err(Error::Unfinished(path));
        }
    }
    Ok(search)
}
