//! The IR's second form, which the back end compiles: a function may look at objects before it jumps.
//!
//! A procedure is a tree of tests. It changes nothing until it reaches a leaf, and there it allocates,
//! pushes and jumps just as a [`Function`] does.

use cranelift_entity::PrimaryMap;

use super::{Allocation, Calculation, Call, Function, FunctionId, Load, LoadId, LocalId, Module, Operand};
use crate::core::{DefinitionId, NameId};

#[derive(Clone, Debug)]
pub struct Procedure {
    pub role: Role,
    pub captures: u32,
    /// The positions and source names of the parameters that have one.
    pub binders: Vec<(u8, NameId)>,
    /// See [`Function::is_involution`].
    pub is_involution: bool,
    pub loads: PrimaryMap<LoadId, Load>,
    pub body: Decision<Exit>,
}

/// How a procedure is reached.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Role {
    Thunk,
    /// A thunk whose value nothing needs again, so that it is not overwritten.
    ThunkEnteredOnce,
    /// A lambda with this many parameters.
    Function(u8),
    /// A lambda that is data: it mostly finds a frame waiting for it, and seldom its arguments.
    Constructor(u8),
    /// The code of a [`Frame`]. Its captures are the frame's words, and its parameter is the value returned.
    Continuation,
}

impl Role {
    /// The number of parameters, if the procedure is a lambda's.
    pub fn arity(self) -> Option<u8> {
        match self {
            Self::Function(arity) | Self::Constructor(arity) => Some(arity),
            Self::Thunk | Self::ThunkEnteredOnce | Self::Continuation => None,
        }
    }

    pub fn parameters(self) -> u8 {
        self.arity().unwrap_or((self == Self::Continuation).into())
    }
}

#[derive(Clone, Debug)]
pub enum Decision<Leaf> {
    Leaf(Leaf),
    Case(Box<Case<Leaf>>),
    Take(Box<Take<Leaf>>),
    Compare(Box<Compare<Leaf>>),
}

#[derive(Clone, Debug)]
pub struct Compare<Leaf> {
    pub calculation: Calculation,
    /// For true, for false, and for a calculation that fails.
    pub ways: [Decision<Leaf>; 3],
}

/// Goes one way if the stack has `count` more arguments, which are then the next parameters, and else the other.
#[derive(Clone, Debug)]
pub struct Take<Leaf> {
    pub count: u8,
    pub then: Decision<Leaf>,
    pub otherwise: Decision<Leaf>,
}

/// Takes the first arm whose pattern the object has.
#[derive(Clone, Debug)]
pub struct Case<Leaf> {
    pub object: Operand,
    pub arms: Vec<(Pattern, Decision<Leaf>)>,
    pub otherwise: Decision<Leaf>,
}

#[derive(Clone, Copy, Debug)]
pub enum Pattern {
    /// An object with this code. Its fields get the next [`FieldId`](super::FieldId)s of the path to the arm.
    Closure(FunctionId),
    /// A thunk.
    Unevaluated,
}

/// How a procedure ends.
#[derive(Clone, Debug)]
pub struct Exit {
    pub allocations: PrimaryMap<LocalId, Allocation>,
    /// In the order of their thunks. Where there are any, no allocation refers to a later one.
    pub shortcuts: Vec<(LocalId, Shortcut)>,
    /// Goes under the call's arguments.
    pub frame: Option<Frame>,
    pub call: Call,
    /// The definition of the last function that was inlined on the way here, for a profile.
    pub origin: Option<DefinitionId>,
}

/// Tried before a thunk is allocated.
#[derive(Clone, Debug)]
pub enum Shortcut {
    /// A leaf with an operand has found an object that does as well.
    Search(Decision<Option<Operand>>),
    /// If it succeeds, a number with this code takes the thunk's place.
    Calculate(Calculation, FunctionId),
}

/// Waits on the stack for the value of a call.
#[derive(Clone, Debug)]
pub struct Frame {
    pub continuation: FunctionId,
    pub saved: Vec<Operand>,
}

impl<Leaf> Decision<Leaf> {
    /// This decision and all those inside it.
    pub fn walk(&self) -> impl Iterator<Item = &Self> {
        let (mut next, mut pending) = (Some(self), Vec::new());
        std::iter::from_fn(move || {
            let decision = next.take().or_else(|| pending.pop())?;
            match decision {
                Self::Leaf(_) => {}
                Self::Case(case) => {
                    pending.push(&case.otherwise);
                    pending.extend(case.arms.iter().rev().map(|(_, arm)| arm));
                }
                Self::Take(take) => pending.extend([&take.otherwise, &take.then]),
                Self::Compare(compare) => pending.extend(compare.ways.iter().rev()),
            }
            Some(decision)
        })
    }

    pub fn leaves(&self) -> impl Iterator<Item = &Leaf> {
        self.walk().filter_map(|decision| if let Self::Leaf(leaf) = decision { Some(leaf) } else { None })
    }

    /// The objects that it tests.
    pub fn tested(&self) -> impl Iterator<Item = Operand> {
        self.walk().flat_map(|decision| {
            let (object, numbers) = match decision {
                Self::Case(case) => (Some(case.object), Vec::new()),
                Self::Compare(compare) => (None, compare.calculation.objects()),
                Self::Leaf(_) | Self::Take(_) => (None, Vec::new()),
            };
            object.into_iter().chain(numbers)
        })
    }
}

impl Shortcut {
    pub fn operands(&self) -> Vec<Operand> {
        match self {
            Self::Search(search) => search.tested().chain(search.leaves().flatten().copied()).collect(),
            Self::Calculate(calculation, _) => calculation.objects(),
        }
    }
}

impl Exit {
    pub fn operands(&self) -> impl Iterator<Item = Operand> {
        let fields = self.allocations.values().flat_map(|allocation| &allocation.fields);
        let saved = self.frame.iter().flat_map(|frame| &frame.saved);
        let in_shortcuts = self.shortcuts.iter().flat_map(|(_, shortcut)| shortcut.operands());
        fields
            .chain(saved)
            .chain([&self.call.callee])
            .chain(&self.call.arguments)
            .copied()
            .chain(in_shortcuts)
    }
}

impl Procedure {
    pub fn operands(&self) -> impl Iterator<Item = Operand> {
        let records = self.loads.values().map(|load| load.record);
        records.chain(self.body.tested()).chain(self.body.leaves().flat_map(Exit::operands))
    }
}

impl Function {
    pub fn role(&self) -> Role {
        match self.arity {
            0 if self.is_entered_once => Role::ThunkEnteredOnce,
            0 => Role::Thunk,
            arity => Role::Function(arity),
        }
    }
}

impl From<Function> for Procedure {
    fn from(function: Function) -> Self {
        let (role, is_involution) = (function.role(), function.is_involution());
        let Function { captures, binders, loads, allocations, call, .. } = function;
        let body =
            Decision::Leaf(Exit { allocations, shortcuts: Vec::new(), frame: None, call, origin: None });
        Self { role, captures, binders, is_involution, loads, body }
    }
}

impl Module {
    /// The same program in procedures, with no tests.
    pub fn into_procedures(mut self) -> Module<Procedure> {
        let functions = std::mem::take(&mut self.functions).into_iter();
        self.with_functions(functions.map(|(_, function)| function.into()).collect())
    }

    pub fn with_functions(self, functions: PrimaryMap<FunctionId, Procedure>) -> Module<Procedure> {
        let Self { statics, builtins, numbers, has_new_knots, origins, .. } = self;
        Module { functions, statics, builtins, numbers, has_new_knots, origins }
    }
}
