//! Case analysis: makes a procedure of each function, so that matching on data allocates no branches.
//!
//! The lambda calculus has no `case`. `list (λh.λt.A) B` as written makes a closure for each branch and jumps to
//! the list, which jumps to one of them. This pass runs each function on a symbolic machine instead:
//!
//! ```text
//! x (λh.λt.A) B  =  case x of  cons h t → A         the constructors are a guess,
//!                              nil      → B
//!                              a thunk  → evaluate it under a frame, whose code tests again
//!                              else     → x (λh.λt.A) B         so the call as written stays
//! ```
//! An object is allocated only at the exits that still need it. A call whose result is matched gets a frame too, and
//! so does a thunk that is needed at once, which is then never allocated.
//!
//! | File | Answers |
//! | --- | --- |
//! | [`constructors`] | Which functions are data? |
//! | [`flow`], [`guess`] | Which data is likely at this call? |
//! | [`state`], [`reduce`] | What does the machine do next, as far as that is known? |
//! | [`allocate`] | What must exist when the procedure ends? |

mod allocate;
mod constructors;
mod flow;
mod guess;
mod reduce;
mod state;
#[cfg(test)]
mod tests;

use std::collections::VecDeque;

use cranelift_entity::{EntityRef, EntitySet, PrimaryMap, SecondaryMap};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use self::allocate::{allocate, operand};
use self::constructors::Constructors;
use self::guess::{Guess, Guesser};
use self::reduce::{Fuel, Reducer, Scope, size};
use self::state::{Knowledge, State, Value, ValueId};
use crate::middle::ir::{
    Call, Case, Decision, Exit, Frame, FunctionId, Module, Operand, Pattern, Procedure, Role, Static,
    StaticId,
};

const FUEL_PER_PROCEDURE: usize = 120;
const FUEL_PER_TEST: usize = 6;
const FUEL_FOR_ANY_PROGRAM: usize = 400_000;
/// A larger function is mostly allocation, and each test would copy that.
const MAX_ANALYSED_SIZE: usize = 200;

pub fn analyse(mut module: Module) -> Module<Procedure> {
    let constructors = Constructors::of(&mut module);
    let flow = flow::analyse(&module, &constructors);
    let mut builder = Builder {
        reducer: Reducer::new(&module, &constructors, Guesser::new(&module, &constructors, &flow)),
        matched_early: flow.matched_early,
        continuations: IndexMap::default(),
        likely: Likely::default(),
        fuel: Fuel(0),
        current: FunctionId::new(0),
    };
    let procedures = builder.all();
    let parents: Vec<FunctionId> = builder.continuations.into_values().map(|made| made.parent).collect();
    for (id, parent) in (module.functions.len()..).map(FunctionId::new).zip(parents) {
        module.origins[id] = module.origins[parent];
    }
    module.with_functions(procedures)
}

struct Continuation {
    saved: u32,
    /// The first procedure that pushes its frame.
    parent: FunctionId,
}

/// The code that runs if the guesses are right. The rest is there to be correct, and gets no fuel.
#[derive(Default)]
struct Likely {
    functions: EntitySet<FunctionId>,
    statics: EntitySet<StaticId>,
    queue: VecDeque<FunctionId>,
}

impl Likely {
    fn add_function(&mut self, code: FunctionId) {
        if self.functions.insert(code) {
            self.queue.push_back(code);
        }
    }

    fn add_exit(&mut self, module: &Module, exit: &Exit) {
        let allocated = exit.allocations.values().filter_map(|allocation| allocation.function);
        let continuation = exit.frame.iter().map(|frame| frame.continuation);
        allocated.chain(continuation).chain(exit.call.known).for_each(|code| self.add_function(code));
        let as_static = |operand| if let Operand::Static(object) = operand { Some(object) } else { None };
        let mut pending: Vec<StaticId> = exit.operands().filter_map(as_static).collect();
        while let Some(object) = pending.pop() {
            if let (true, Static::Closure(code, fields)) =
                (self.statics.insert(object), &module.statics[object])
            {
                self.add_function(*code);
                pending.extend(fields);
            }
        }
    }
}

/// Where an exit puts a frame.
#[derive(Clone, Copy, PartialEq)]
enum Leaving {
    /// Under the head, which is evaluated and then matched again.
    ToEvaluate,
    /// Under the arguments that the head needs in order to give data, if it has more.
    ToCall,
    /// Only where an update is due. Nothing expected leaves this way.
    AsWritten,
}

struct Builder<'a> {
    reducer: Reducer<'a>,
    matched_early: FxHashMap<FunctionId, u8>,
    /// By the state that they start in. Their ids follow those of the module's functions.
    continuations: IndexMap<State, Continuation, FxBuildHasher>,
    likely: Likely,
    fuel: Fuel,
    current: FunctionId,
}

impl Builder<'_> {
    /// Works outwards from the root, so that it is the farthest code that goes without if fuel runs out.
    fn all(&mut self) -> PrimaryMap<FunctionId, Procedure> {
        let module = self.reducer.module;
        module.builtins.iter().for_each(|&(_, code)| self.likely.add_function(code));
        let mut made = SecondaryMap::<FunctionId, Option<Procedure>>::new();
        let mut fuel = FUEL_FOR_ANY_PROGRAM;
        while let Some(id) = self.likely.queue.pop_front() {
            let is_large =
                module.functions.get(id).is_some_and(|function| size(function) > MAX_ANALYSED_SIZE);
            let share = if is_large { 0 } else { FUEL_PER_PROCEDURE.min(fuel) };
            self.fuel = Fuel(share);
            made[id] = Some(self.procedure(id));
            fuel -= share - self.fuel.0;
        }
        self.fuel = Fuel(0);
        let mut procedures = PrimaryMap::new();
        while procedures.len() < module.functions.len() + self.continuations.len() {
            let id = procedures.next_key();
            procedures.push(made[id].take().unwrap_or_else(|| self.procedure(id)));
        }
        procedures
    }

    fn procedure(&mut self, id: FunctionId) -> Procedure {
        self.current = id;
        let Reducer { module, constructors, .. } = self.reducer;
        let Some(function) = module.functions.get(id) else { return self.continuation(id) };
        // A function that is kept as data with some of its arguments takes only those, and returns the data.
        let is_split =
            |&given: &u8| constructors.spelt_by(id, given).is_some() && self.reducer.keeps_its_code(id);
        let split = self.matched_early.get(&id).copied().filter(is_split);
        let arity = split.unwrap_or(function.arity);
        let (mut state, this, captures, parameters) = self.reducer.start(id, arity);
        let scope = Scope { this, captures: &captures, parameters: &parameters };
        let head = match split.and_then(|_| self.reducer.data(&mut state, id, scope)) {
            Some(data) => state.values.push(data),
            None => self.reducer.enter(&mut state, id, scope),
        };
        Procedure {
            role: match function.role() {
                Role::Function(_) if constructors.is_constructor(id) => Role::Constructor(arity),
                Role::Function(_) => Role::Function(arity),
                role => role,
            },
            captures: function.captures,
            binders: function.binders.iter().copied().filter(|&(position, _)| position < arity).collect(),
            is_involution: function.is_involution(),
            loads: function.loads.clone(),
            body: self.decide(state, head),
        }
    }

    fn continuation(&mut self, id: FunctionId) -> Procedure {
        let index = id.index() - self.reducer.module.functions.len();
        let (state, &Continuation { saved, .. }) =
            self.continuations.get_index(index).expect("an exit made it");
        Procedure {
            role: Role::Continuation,
            captures: saved,
            binders: Vec::new(),
            is_involution: false,
            loads: PrimaryMap::new(),
            body: self.decide(state.clone(), State::RETURNED),
        }
    }

    /// The code for entering `head` in `state`.
    fn decide(&mut self, mut state: State, head: ValueId) -> Decision<Exit> {
        let head = self.reducer.reduce(&mut state, head, &mut self.fuel, true);
        let (object, is_evaluated) = match state.values[head] {
            Value::Present(Operand::Static(_) | Operand::This, _) => {
                return self.exit(state, head, Leaving::ToCall);
            }
            Value::Present(object, Knowledge::Nothing) => (object, false),
            Value::Present(object, Knowledge::Evaluated) => (object, true),
            _ => return self.exit(state, head, Leaving::ToCall),
        };
        let Guess { constructors, is_complete } = self.guess(&state, 0);
        if constructors.is_empty() || !self.fuel.take(FUEL_PER_TEST) {
            return self.exit(state, head, Leaving::ToCall);
        }

        let mut arms = Vec::new();
        for (index, &constructor) in constructors.iter().enumerate() {
            // Each arm may use its share of the fuel, and what the earlier ones have left of theirs.
            let (left, later) = (self.fuel.0, constructors.len() - 1 - index);
            let reserved = left * later / (later + 1);
            self.fuel.0 -= reserved;
            let mut state = state.clone();
            let branch = self.reducer.take_branch(&mut state, head, constructor);
            arms.push((Pattern::Closure(constructor), self.decide(state, branch)));
            self.fuel.0 += reserved;
        }
        // A frame is worth its words only if it saves allocating the branches.
        let waits = !is_evaluated && state.has_virtual_below(0);
        if waits && !is_complete {
            arms.push((Pattern::Unevaluated, self.exit(state.clone(), head, Leaving::ToEvaluate)));
        }
        let leaving = match (is_complete, waits) {
            (true, true) => Leaving::ToEvaluate,
            (true, false) if is_evaluated => Leaving::AsWritten,
            _ => Leaving::ToCall,
        };
        let otherwise = self.exit(state, head, leaving);
        Decision::Case(Box::new(Case { object, arms, otherwise }))
    }

    /// The constructors that are likely to be applied to the arguments after the first `skipped`.
    fn guess(&self, state: &State, skipped: usize) -> Guess {
        let expectation = state.arguments().nth(skipped).map(|(_, expectation)| expectation);
        let codes: Vec<_> =
            state.arguments().skip(skipped).map(|(argument, _)| state.code(argument)).collect();
        self.reducer.guesser.guess(expectation.unwrap_or_default(), &codes)
    }

    /// How many of its arguments the head gets now. Any others wait in a frame for its value.
    fn passed(&self, state: &State, head: ValueId, leaving: Leaving) -> usize {
        let all = state.arguments().count();
        let least = match (leaving, state.code(head), &state.values[head]) {
            (Leaving::ToEvaluate, ..) => return 0,
            (Leaving::AsWritten, ..) => return all,
            _ if self.fuel.0 == 0 => return all,
            (_, Some(code), _) => self.reducer.module.functions[code].arity.into(),
            // A primitive takes its arguments from the stack without counting them.
            (_, None, Value::Present(Operand::Static(_), _)) => return all,
            _ => 1,
        };
        (least..all)
            .find(|&count| state.has_virtual_below(count) && self.guess(state, count).is_complete)
            .unwrap_or(all)
    }

    fn exit(&mut self, mut state: State, head: ValueId, leaving: Leaving) -> Decision<Exit> {
        let mut needed = state.pop_arguments(self.passed(&state, head, leaving));
        needed.push(head);
        let no_fuel = &mut Fuel(0);
        let fuel = if leaving == Leaving::AsWritten { no_fuel } else { &mut self.fuel };
        let allocations = allocate(&self.reducer, &mut state, &needed, fuel);
        let mut arguments: Vec<Operand> = needed.iter().map(|&value| operand(&state, value)).collect();
        let callee = arguments.pop().expect("the head was pushed last");
        let frame = (!state.stack.is_empty()).then(|| {
            let evaluated = arguments.is_empty().then_some(head);
            let (state, saved) = state.suspend(evaluated, |code| self.reducer.keeps_its_code(code));
            let entry = self.continuations.entry(state);
            let continuation = FunctionId::new(self.reducer.module.functions.len() + entry.index());
            entry.or_insert(Continuation { saved: saved.len() as u32, parent: self.current });
            Frame { continuation, saved }
        });
        let call = Call { callee, known: state.code(head), arguments };
        let exit = Exit { allocations: allocations.objects, shortcuts: allocations.shortcuts, frame, call };
        if leaving != Leaving::AsWritten {
            self.likely.add_exit(self.reducer.module, &exit);
        }
        Decision::Leaf(exit)
    }
}
