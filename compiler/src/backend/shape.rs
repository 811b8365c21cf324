//! What a routine does, in words and registers, with holes where its symbols go.
//!
//! Routines that differ only in their symbols have equal shapes, and Cranelift compiles a shape once.

use cranelift_entity::{PrimaryMap, entity_impl};
use smallvec::SmallVec;

use super::symbol::Stub;
use crate::middle::ir::{self, FieldId, LoadId, LocalId};

/// What x86-64 has left after the object and the two pointers.
pub const ARGUMENT_REGISTERS: usize = 3;

#[derive(PartialEq, Eq, Hash)]
pub enum Shape {
    Procedure(Body),
    /// A procedure that many routines jump to. It takes the table of their symbols as a further argument.
    Shared(Body),
    /// Jumps to the shared code in its first hole, with the table in its second.
    Forward,
    Stub(Stub),
}

/// A place in a shape where a symbol goes.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Hole(u32);
entity_impl!(Hole, "hole");

/// A value that code can get at.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Word {
    Zero,
    /// The object that was entered.
    This,
    Capture(u32),
    Register(u8),
    /// This many words below the top of the stack, as it is on entry.
    Stacked(u32),
    /// The address of the newest frame, as it is on entry.
    Frame,
    Load(LoadId),
    Field(FieldId),
    Local(LocalId),
    Address(Hole),
    Header(Hole),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Body {
    pub entry: Entry,
    /// Each is a record, and the field to read.
    pub loads: PrimaryMap<LoadId, (Word, u32)>,
    /// The most that any exit allocates.
    pub heap_words: usize,
    pub tests: Tests<Exit>,
}

/// What is known of the stack when a routine begins, and so what it does first.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Entry {
    Thunk,
    ThunkEnteredOnce,
    /// Tests for enough arguments. With none, it overwrites the waiting thunk with itself if it is
    /// small enough, which `captures` then says.
    Function {
        arity: u8,
        captures: Option<u32>,
        is_data: bool,
    },
    /// The leading arguments, as `leading` has them, are not on the stack.
    Direct {
        arity: u8,
        leading: Vec<Word>,
    },
    /// Its own frame is on top, with this many saved words.
    Continuation {
        saved: u32,
    },
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Tests<Leaf> {
    Leaf(Leaf),
    Case(Box<Case<Leaf>>),
    /// The first way if the stack has so many more arguments, and else the second.
    Take(u8, Box<[Tests<Leaf>; 2]>),
    /// The ways for true, for false, and for a calculation that fails.
    Compare(Calculation, Box<[Tests<Leaf>; 3]>),
}

/// Of objects that have to have the code in a hole.
pub type Calculation = ir::Calculation<(Word, Hole)>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Case<Leaf> {
    pub object: Word,
    /// The code to compare with, the number of fields that it has, and what follows.
    pub closures: Vec<(Hole, u32, Tests<Leaf>)>,
    /// Whether to look behind an indirection before giving up.
    pub follows_indirection: bool,
    pub thunk: Option<Tests<Leaf>>,
    pub otherwise: Tests<Leaf>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Exit {
    pub objects: PrimaryMap<LocalId, Object>,
    /// From the top down. They replace the routine's own words on the stack.
    pub on_stack: Vec<Word>,
    /// Where among those a new frame begins.
    pub frame: Option<u32>,
    pub in_registers: SmallVec<[Word; ARGUMENT_REGISTERS]>,
    pub callee: Word,
    /// The callee's code, where that is known.
    pub target: Option<Hole>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Object {
    /// The header, and then the fields.
    pub words: SmallVec<[Word; 4]>,
    pub saving: Option<Saving>,
}

/// A way to allocate less.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Saving {
    /// A leaf with a word has found an object to use instead.
    Shortcut(Tests<Option<Word>>),
    /// If it succeeds, the object is a number with this header instead.
    Calculation(Calculation, Word),
    /// The object is a wrapper `w` that undoes itself, so `w (w (w x))` may be made as `w x`.
    Unwrapping,
}
