//! Prints a subterm that has just been printed by copying its text, without evaluating it again.
//!
//! Two objects with the same code and the same fields are the same term. The table notes only where the
//! text of each begins, and forgets that once the output buffer is emptied or the objects move.

use alloc::boxed::Box;
use core::ops::ControlFlow;

use birbc_notation::format::Layout;
use birbc_notation::{Buffer, Level, Piece, Sink, Visitor};

use super::memo::hash;
use super::read_back::read_back;
use super::replay::Replayer;
use super::trial::Trial;
use super::walk::Reader;
use crate::executable::machine::{Machine, Memory, Object, Survivor, Weak};
use crate::executable::system::output::{self, Output};

const TABLE_BITS: u32 = 8;
const LINK_TEXTS: usize = 8;
/// A lookup costs about as much as printing this many bytes, or as measuring that many.
const PRINTED_PER_LOOKUP: usize = 2;
const MEASURED_PER_LOOKUP: usize = 16;
/// A copy would leave a gap in a recording, so it ends that. Only a text longer than this is worth it.
const COPIED_DESPITE_RECORDING: usize = 1 << 10;

/// Pops a term and prints its normal form to standard output. Breaks if the layout does.
pub fn print(memory: &mut Memory, layout: impl Layout) -> ControlFlow<()> {
    let table = alloc::vec![Entry::default(); 1 << TABLE_BITS].into();
    // There is no variable at depth zero.
    let links = [((Level(0), Level(0)), Piece::of(b"")); LINK_TEXTS];
    read_back(
        memory,
        &mut Reprinter { replayer: Replayer::new(layout), table, oldest: 0, trial: Trial::NEW, links },
    )
}

#[derive(Clone, Copy, Default)]
struct Entry {
    words: [u64; 6],
    depth: Level,
    /// Zero until it is needed.
    length: u32,
    start: u64,
}

struct Reprinter<L> {
    replayer: Replayer<L>,
    table: Box<[Entry]>,
    /// Entries that start before this position in the output are void.
    oldest: u64,
    trial: Trial,
    /// The texts of some links of chains, each with its depth and variable.
    links: [((Level, Level), Piece); LINK_TEXTS],
}

impl<L: Layout> Reprinter<L> {
    #[inline(never)]
    fn copy_or_note(&mut self, subterm: Object, depth: Level) -> bool {
        let recorder = &mut self.replayer.recorder;
        let (words, position) = (subterm.resolved().contents(), Output.position());
        let hash = hash(&words).wrapping_add(u64::from(depth.0) << (64 - TABLE_BITS));
        let entry = &mut self.table[(hash >> (64 - TABLE_BITS)) as usize];
        if entry.start >= self.oldest.max(recorder.visitor.after_constant())
            && entry.depth == depth
            && entry.words.iter().eq(&words)
        {
            let measure = |text: &[u8]| {
                if entry.length == 0 {
                    entry.length = L::argument_length(text).unwrap_or(0) as u32;
                }
                match entry.length as usize {
                    0 => self.trial.waste((text.len() / MEASURED_PER_LOOKUP) as u64),
                    length => self.trial.earn((length / PRINTED_PER_LOOKUP) as u64),
                }
                entry.length as usize
            };
            if let Some(length @ 1..) = Output.since(entry.start).map(measure)
                && (length > COPIED_DESPITE_RECORDING || !recorder.is_on())
            {
                recorder.stop();
                output::repeat_from(entry.start, length);
                recorder.visitor.skip_argument();
                return true;
            }
        }
        if !output::is_held_back() {
            *entry = Entry { words, depth, length: 0, start: position };
        }
        false
    }
}

impl<L: Layout> Reader for Reprinter<L> {
    #[inline(always)]
    fn visitor(&mut self) -> &mut impl Visitor {
        self.replayer.visitor()
    }

    #[inline(always)]
    fn skips(&mut self, machine: &Machine, depth: Level) -> ControlFlow<(), Option<Level>> {
        self.replayer.skips(machine, depth)
    }

    #[inline(always)]
    fn completes(&mut self, machine: &Machine) {
        self.replayer.completes(machine);
    }

    #[inline(always)]
    fn links(&mut self, depth: Level, variable: Level, mut count: u64) -> ControlFlow<()> {
        if self.replayer.recorder.is_on() {
            return self.replayer.links(depth, variable, count);
        }
        let layout = &mut self.replayer.recorder.visitor;
        let (key, text) = &mut self.links[variable.0 as usize % LINK_TEXTS];
        while *key != (depth, variable) && count > 0 {
            let start = Output.position();
            layout.link(depth, variable)?;
            count -= 1;
            let as_piece = |text: &[u8]| (text.len() <= Piece::CAPACITY).then(|| Piece::of(text));
            if let Some(piece) = Output.since(start).and_then(as_piece) {
                (*key, *text) = ((depth, variable), piece);
            }
        }
        let text = *text;
        (0..count).for_each(|_| Output.pieces([text]));
        layout.skip_links(count);
        ControlFlow::Continue(())
    }

    #[inline(always)]
    fn recalls(&mut self, machine: &Machine, depth: Level) -> bool {
        self.trial.allows() && self.copy_or_note(machine.head(), depth)
    }
}

impl<L> Weak for Reprinter<L> {
    fn update(&mut self, is_major: bool, survivor: Survivor) {
        self.replayer.update(is_major, survivor);
        self.oldest = Output.position() + 1;
    }
}
