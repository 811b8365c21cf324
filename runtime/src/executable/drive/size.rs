//! `--format size`, with each shared part measured once: sizes are remembered by the objects that make up a subterm.

use alloc::vec::Vec;
use core::ops::ControlFlow::{self, Continue};

use birbc_notation::format::{Known, Tally};
use birbc_notation::natural::Natural;
use birbc_notation::{Level, Visitor};

use super::memo::{self, Memo};
use super::read_back::read_back;
use super::trial::Trial;
use super::walk::Reader;
use crate::abi::Kind;
use crate::executable::machine::{Machine, Memory, Survivor, Weak};

/// A subterm that takes less work than this is measured again, which keeps the memo small.
const WORK_WORTH_REMEMBERING: u64 = 16;
/// The work that a lookup has to save, on average, to pay.
const WORK_PER_LOOKUP: u64 = 8;
/// Work is counted in variables visited, and allocating this much counts as one.
const BYTES_PER_WORK: u64 = 256;

/// Pops a term, and measures its normal form unless that has a constant.
pub fn bits(memory: &mut Memory) -> Option<Natural> {
    let mut meter = Meter {
        tally: Tally::ZERO,
        parts: Vec::new(),
        keys: Vec::new(),
        settled: 0,
        memo: Memo::EMPTY,
        trial: Trial::NEW,
    };
    read_back(memory, &mut meter).is_continue().then(|| meter.tally.bits())
}

/// A subterm that is being measured.
struct Part {
    /// Of the part around this one, up to here.
    before: Tally,
    height: u64,
    allocated: u64,
    depth: Level,
    key_start: usize,
}

struct Meter {
    /// Of the innermost part.
    tally: Tally,
    parts: Vec<Part>,
    /// The keys of the parts, one after the other.
    keys: Vec<u64>,
    /// The number of outer parts whose keys have no young objects.
    settled: usize,
    memo: Memo<Known>,
    trial: Trial,
}

impl Meter {
    /// Adds the size of the subterm in the machine if that is known, and else begins a part for it.
    #[inline(never)]
    fn recall_or_begin(&mut self, key_start: usize, height: u64, allocated: u64, depth: Level) -> bool {
        if let Some(known) = self.memo.get(&self.keys[key_start..])
            && self.tally.add_known(known, depth)
        {
            self.trial.earn(known.work / WORK_PER_LOOKUP);
            self.keys.truncate(key_start);
            return true;
        }
        let before = core::mem::replace(&mut self.tally, Tally::ZERO);
        self.parts.push(Part { before, height, allocated, depth, key_start });
        false
    }

    #[inline(never)]
    fn complete(&mut self, part: Part, allocated: u64) {
        let mut tally = core::mem::replace(&mut self.tally, part.before);
        tally.close_at(part.depth);
        let evaluation = (allocated - part.allocated) / BYTES_PER_WORK;
        if tally.work + evaluation >= WORK_WORTH_REMEMBERING {
            let key = &self.keys[part.key_start..];
            match self.memo.get(key) {
                Some(known) => known.learn(part.depth, &tally),
                None => self.memo.insert(key.into(), Known::new(part.depth, &tally, evaluation)),
            }
        }
        self.tally.add(&tally);
        self.keys.truncate(part.key_start);
        self.settled = self.settled.min(self.parts.len());
    }
}

impl Reader for Meter {
    const SPLITS_SPINES: bool = true;

    #[inline(always)]
    fn visitor(&mut self) -> &mut impl Visitor {
        &mut self.tally
    }

    #[inline(always)]
    fn links(&mut self, depth: Level, variable: Level, count: u64) -> ControlFlow<()> {
        self.tally.add_links(depth, variable, count);
        Continue(())
    }

    #[inline(always)]
    fn split(&mut self, arguments: usize) {
        self.tally.add_applications(arguments);
    }

    /// Thunks with the same code and fields are the same term, though their values would be built apart.
    #[inline(always)]
    fn recalls(&mut self, machine: &Machine, depth: Level) -> bool {
        if !(self.trial.allows() && machine.head().kind() == Kind::THUNK) {
            return false;
        }
        let key_start = self.keys.len();
        machine.head().identify_thunk(&mut self.keys);
        self.recall_or_begin(key_start, machine.frame_height(), machine.allocated(), depth)
    }

    #[inline(always)]
    fn skips(&mut self, machine: &Machine, depth: Level) -> ControlFlow<(), Option<Level>> {
        // Only a function or the value of a thunk can come up again.
        if (machine.head().as_application().is_some() && machine.arguments() > 0) || !self.trial.allows() {
            return Continue(None);
        }
        let key_start = self.keys.len();
        machine.identify(&mut self.keys);
        Continue(
            self.recall_or_begin(key_start, machine.frame_height(), machine.allocated(), depth)
                .then_some(depth),
        )
    }

    #[inline(always)]
    fn completes(&mut self, machine: &Machine) {
        while let Some(part) = self.parts.pop_if(|part| part.height >= machine.frame_height()) {
            self.complete(part, machine.allocated());
        }
    }
}

impl Weak for Meter {
    /// A part whose objects have died cannot come up again, so it merges with the part around it.
    fn update(&mut self, is_major: bool, survivor: Survivor) {
        self.trial.note_collection();
        self.memo.update(is_major, survivor);
        if is_major {
            self.settled = 0;
        }
        let parts = self.parts.split_off(self.settled);
        let Some(base) = parts.first().map(|part| part.key_start) else { return };
        let mut keys = self.keys.split_off(base);
        let ends: Vec<usize> =
            parts.iter().skip(1).map(|part| part.key_start - base).chain([keys.len()]).collect();
        let mut merged = Tally::ZERO;
        for (part, end) in parts.into_iter().zip(ends) {
            let key = &mut keys[part.key_start - base..end];
            merged.add(&part.before);
            if memo::relocate(key, survivor) {
                self.settled += usize::from(self.settled == self.parts.len() && !memo::has_young(key));
                let before = core::mem::replace(&mut merged, Tally::ZERO);
                self.parts.push(Part { before, key_start: self.keys.len(), ..part });
                self.keys.extend_from_slice(key);
            }
        }
        self.tally.add(&merged);
    }
}
