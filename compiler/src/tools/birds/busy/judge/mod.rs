//! The verdict on one row: the reducer and the deciders take turns, the cheapest first.

use num_bigint::BigUint;

use super::deciders::{Closure, CycleFinder, Likeness, Proof};
use crate::tools::birds::rows::{BirdId, Fuel, NodeId, Reducer, Row, Stuck};

pub const DEFAULT_FUEL: Fuel = Fuel(50_000);

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// With the length of its normal form in BLC bits.
    Halting(BigUint),
    Looping(Proof),
    Undecided,
}

#[derive(Clone, Copy)]
enum Method {
    Reduce,
    Cycle,
    Closure(Likeness),
}

/// A method gets one part in `share` of the fuel, but never more than `limit`.
struct Turn {
    method: Method,
    share: u32,
    limit: u32,
}

const fn turn(method: Method, share: u32, limit: u32) -> Turn {
    Turn { method, share, limit }
}

const fn closure(depth: usize, argument_step: usize, exact_sets: usize) -> Method {
    Method::Closure(Likeness { depth, argument_step, exact_sets })
}

const UNLIMITED: u32 = u32::MAX;

/// The likenesses were picked greedily, by how many of a sample of seven-bird rows each proved to loop.
const TURNS: [Turn; 12] = [
    turn(Method::Reduce, 1, 300),
    turn(Method::Cycle, 1, 200),
    turn(closure(2, 1, 0), 10, 600),
    turn(Method::Reduce, 1, 2_000),
    turn(closure(9, 2, 100), 10, UNLIMITED),
    turn(closure(4, 1, 100), 10, UNLIMITED),
    turn(Method::Cycle, 10, UNLIMITED),
    turn(Method::Reduce, 1, UNLIMITED),
    turn(closure(8, 1, 100), 10, UNLIMITED),
    turn(closure(3, 1, 100), 25, UNLIMITED),
    turn(closure(6, 1, 1_000), 100, UNLIMITED),
    turn(closure(13, 2, 1_000), 100, UNLIMITED),
];

/// The memory that a judge needs for each step of its fuel, at most, and how much of that a score may take.
const BYTES_PER_STEP: u64 = 320;
const SCORE_BYTES_PER_STEP: u64 = 32;

/// Longer inner rows are not asked whether they loop, or a long row would take quadratic time.
const LONGEST_INNER: usize = 16;

/// A verdict depends on the row and the fuel alone, and more fuel never takes one back.
pub struct Judge {
    fuel: Fuel,
    reducer: Reducer,
    cycles: CycleFinder,
    closure: Closure,
    /// Whether each bird loops by itself.
    looping_birds: [bool; BirdId::COUNT],
    /// The birds of the last inner rows that were asked about, each with whether the row up to it loops.
    inner: Vec<(BirdId, bool)>,
}

impl Judge {
    pub fn new(fuel: Fuel) -> Self {
        let (reducer, cycles, closure, looping_birds, inner) = Default::default();
        let mut judge = Self { fuel, reducer, cycles, closure, looping_birds, inner };
        for bird in BirdId::all() {
            judge.looping_birds[bird.position()] = judge.loops(&Row::of(bird));
        }
        judge
    }

    pub fn max_bytes(fuel: Fuel) -> u64 {
        u64::from(fuel.0) * BYTES_PER_STEP
    }

    /// Rows that share their inner rows are quickest one after the other.
    pub fn judge(&mut self, row: &Row) -> Verdict {
        match self.kept_loop(row) {
            Some(part) => Verdict::Looping(Proof::KeptPart(part)),
            None => self.take_turns(row),
        }
    }

    /// A term that the last verdict's proof names.
    pub fn show(&self, term: NodeId, limit: usize) -> String {
        self.reducer.graph.show(term, limit)
    }

    /// Church's theorem: where nothing is ever thrown away, a term has a normal form only if all its parts do.
    fn kept_loop(&mut self, row: &Row) -> Option<Row> {
        let birds = row.birds();
        if birds.len() == 1 || birds.iter().any(|bird| bird.erases()) {
            return None;
        }
        if let Some(&bird) = birds.iter().find(|bird| self.looping_birds[bird.position()]) {
            return Some(Row::of(bird));
        }
        for (age, &bird) in birds[..birds.len() - 1].iter().enumerate().take(LONGEST_INNER) {
            if self.inner.get(age).is_none_or(|&(known, _)| known != bird) {
                self.inner.truncate(age);
                let loops = self.loops(&row.inner(age + 1));
                self.inner.push((bird, loops));
            }
            if self.inner[age].1 {
                return Some(row.inner(age + 1));
            }
        }
        None
    }

    fn loops(&mut self, row: &Row) -> bool {
        matches!(self.take_turns(row), Verdict::Looping(_))
    }

    fn take_turns(&mut self, row: &Row) -> Verdict {
        TURNS.iter().find_map(|turn| self.take(turn, row)).unwrap_or(Verdict::Undecided)
    }

    fn take(&mut self, turn: &Turn, row: &Row) -> Option<Verdict> {
        let fuel = Fuel((self.fuel.0 / turn.share).min(turn.limit));
        match turn.method {
            Method::Reduce => match self.reducer.normalize(row, fuel) {
                Ok(form) => form.bits(u64::from(self.fuel.0) * SCORE_BYTES_PER_STEP).map(Verdict::Halting),
                Err(Stuck::Cycle(term)) => Some(Verdict::Looping(Proof::HeadCycle(term))),
                Err(Stuck::OutOfFuel) => None,
            },
            Method::Cycle => self.cycles.refute(&mut self.reducer.graph, row, fuel).map(Verdict::Looping),
            Method::Closure(likeness) => self.closure.refute(row, likeness, fuel).map(Verdict::Looping),
        }
    }
}

#[cfg(test)]
mod tests;
