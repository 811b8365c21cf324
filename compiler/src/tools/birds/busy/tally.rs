//! Counts of verdicts, and the best row among them.

use std::cmp::Reverse;

use num_bigint::BigUint;
use serde::{Deserialize, Serialize};

use super::judge::Verdict;
use super::plan::{PartId, Plan};
use crate::tools::birds::rows::{Fuel, Row};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Champion {
    #[serde(with = "as_text")]
    pub birds: Row,
    #[serde(with = "as_text")]
    pub bits: BigUint,
}

/// A tie goes to the lower row, so the order in which rows are met does not matter.
fn better(one: Option<Champion>, other: Option<Champion>) -> Option<Champion> {
    fn rank(champion: &Option<Champion>) -> Option<impl Ord> {
        champion.as_ref().map(|champion| (&champion.bits, Reverse(&champion.birds)))
    }
    if rank(&one) >= rank(&other) { one } else { other }
}

/// The result of one part.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Tally {
    #[serde(flatten)]
    pub part: PartId,
    pub fuel: Fuel,
    pub halting: u64,
    pub looping: u64,
    /// The numbers of the undecided delegates, in rising order.
    pub undecided: Vec<u64>,
    pub champion: Option<Champion>,
}

impl Tally {
    pub fn new(part: PartId, fuel: Fuel) -> Self {
        Self { part, fuel, halting: 0, looping: 0, undecided: Vec::new(), champion: None }
    }

    pub fn count(&mut self, plan: &Plan, delegate: Row, verdict: Verdict) {
        match verdict {
            Verdict::Halting(bits) => {
                self.halting += plan.weight(&delegate);
                self.champion = better(self.champion.take(), Some(Champion { birds: delegate, bits }));
            }
            Verdict::Looping(_) => self.looping += plan.weight(&delegate),
            Verdict::Undecided => self.undecided.push(delegate.number()),
        }
    }

    /// Whether judging the part with `fuel` would give the same.
    pub fn is_final_at(&self, fuel: Fuel) -> bool {
        self.fuel >= fuel || self.undecided.is_empty()
    }

    pub fn undecided_delegates(&self) -> impl Iterator<Item = Row> {
        self.undecided.iter().map(|&number| Row::from_number(self.part.length, number))
    }

    fn undecided_rows(&self, plan: &Plan) -> u64 {
        self.undecided_delegates().map(|delegate| plan.weight(&delegate)).sum()
    }

    /// Whether this can be the result of its part, as far as that shows without judging anything.
    pub fn adds_up(&self, plan: &Plan) -> bool {
        let length = self.part.length;
        let rows = plan.rows_in(self.part);
        let counted = self.halting.saturating_add(self.looping).saturating_add(self.undecided_rows(plan));
        (rows > 0 && counted == rows)
            && self.undecided.is_sorted_by(|one, next| one < next)
            && self.undecided.last().is_none_or(|&last| last < Row::count(length))
            && self.champion.as_ref().map_or(self.halting == 0, |champion| champion.birds.length() == length)
    }

    /// The memory that keeping it takes, with the slack of the map around it and a copy for listing.
    pub fn bytes(&self) -> u64 {
        let score = self.champion.as_ref().map_or(0, |champion| champion.bits.bits() / 8);
        (3 * size_of::<Self>() + 3 * size_of_val(&self.undecided[..])) as u64 + score
    }
}

/// The result of one length, or of a shard's share of it.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Summary {
    pub length: usize,
    pub halting: u64,
    pub looping: u64,
    pub undecided: u64,
    pub champion: Option<Champion>,
}

impl Summary {
    pub fn of<'a>(plan: &Plan, length: usize, tallies: impl Iterator<Item = &'a Tally>) -> Self {
        tallies.fold(Self { length, ..Self::default() }, |sum, tally| Self {
            length,
            halting: sum.halting + tally.halting,
            looping: sum.looping + tally.looping,
            undecided: sum.undecided + tally.undecided_rows(plan),
            champion: better(sum.champion, tally.champion.clone()),
        })
    }

    pub fn programs(&self) -> u64 {
        self.halting + self.looping + self.undecided
    }

    /// Whether every row of the length is decided, so that none can beat the champion.
    pub fn is_settled(&self) -> bool {
        self.halting + self.looping == Row::count(self.length)
    }
}

mod as_text {
    use std::fmt::Display;
    use std::str::FromStr;

    use serde::{Deserialize, Deserializer, Serializer, de};

    pub fn serialize<S: Serializer>(value: &impl Display, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(value)
    }

    pub fn deserialize<'de, T: FromStr<Err: Display>, D: Deserializer<'de>>(from: D) -> Result<T, D::Error> {
        String::deserialize(from)?.parse().map_err(de::Error::custom)
    }
}
