//! Evaluates the body of a costly function once, however often the function occurs in a normal form.
//!
//! A thunk keeps its value, but a function is applied to fresh variables wherever it is met. So what the visitor
//! gets for a function is recorded, and is kept if evaluating took far more than replaying would.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::ops::ControlFlow::{self, Continue};

use birbc_notation::recording::{LONGEST_RECORDING, Recorder, Recording};
use birbc_notation::{Level, Visitor};

use super::memo::{self, Memo};
use super::trial::Trial;
use super::walk::Reader;
use crate::executable::machine::{Machine, Survivor, Weak};

/// The measure of work is allocation. A lookup takes as long as this many bytes, and as this many recorded steps.
const BYTES_PER_LOOKUP: u64 = 512;
const STEPS_PER_LOOKUP: usize = 4;

/// A function that is being read.
struct Part {
    key: Box<[u64]>,
    height: u64,
    depth: Level,
    position: usize,
    allocated: u64,
}

pub struct Replayer<V> {
    pub recorder: Recorder<V>,
    known: Known,
}

struct Known {
    /// The outermost first. They are void once the recorder is off.
    parts: Vec<Part>,
    /// Each with the bytes that it took to evaluate.
    recordings: Memo<(Recording, u64)>,
    trial: Trial<{ 1 << 20 }>,
}

impl<V> Replayer<V> {
    pub fn new(visitor: V) -> Self {
        let known = Known { parts: Vec::new(), recordings: Memo::EMPTY, trial: Trial::NEW };
        Self { recorder: Recorder::new(visitor), known }
    }
}

impl<V: Visitor> Reader for Replayer<V> {
    #[inline(always)]
    fn visitor(&mut self) -> &mut impl Visitor {
        &mut self.recorder
    }

    #[inline(always)]
    fn skips(&mut self, machine: &Machine, depth: Level) -> ControlFlow<(), Option<Level>> {
        if !self.known.trial.allows() {
            return Continue(None);
        }
        let mut key = Vec::new();
        machine.identify(&mut key);
        if let Some((recording, bytes)) = self.known.recordings.get(&key) {
            self.known.trial.earn(*bytes / BYTES_PER_LOOKUP);
            return recording.replay(&mut self.recorder, depth).map_continue(Some);
        }
        let (height, allocated) = (machine.frame_height(), machine.allocated());
        self.known.begin(&mut self.recorder, Part { key: key.into(), height, depth, position: 0, allocated });
        Continue(None)
    }

    #[inline(always)]
    fn completes(&mut self, machine: &Machine) {
        if self.recorder.is_on() {
            self.known.complete(&mut self.recorder, machine.frame_height(), machine.allocated());
        }
    }
}

impl Known {
    #[cold]
    fn begin(&mut self, recorder: &mut Recorder<dyn Visitor + '_>, part: Part) {
        if !recorder.is_on() {
            self.trial.waste((recorder.position() / STEPS_PER_LOOKUP) as u64);
            self.parts.clear();
            recorder.restart();
        }
        self.parts.push(Part { position: recorder.position(), ..part });
    }

    #[cold]
    fn complete(&mut self, recorder: &mut Recorder<dyn Visitor + '_>, height: u64, allocated: u64) {
        // Of a list that ends here, each tail would be kept whole. Only the first few are.
        let mut room = LONGEST_RECORDING;
        while let Some(part) = self.parts.pop_if(|part| part.height >= height) {
            let (steps, bytes) = (recorder.position() - part.position, allocated - part.allocated);
            if bytes / BYTES_PER_LOOKUP > (1 + steps / STEPS_PER_LOOKUP) as u64 && steps <= room {
                room -= steps;
                self.recordings.insert(part.key, (recorder.since(part.position, part.depth), bytes));
            }
        }
        if self.parts.is_empty() {
            recorder.stop();
        }
    }
}

impl<V> Weak for Replayer<V> {
    fn update(&mut self, is_major: bool, survivor: Survivor) {
        self.known.recordings.update(is_major, survivor);
        self.known.parts.retain_mut(|part| memo::relocate(&mut part.key, survivor));
        self.known.trial.note_collection();
    }
}
