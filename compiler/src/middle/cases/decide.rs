//! Makes the procedures: reduces as far as is known, tests what is not, and exits where nothing is to be gained.

use birbc_runtime::abi::MAX_ARITY;
use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::allocate::{allocate, operand};
use super::budget::{Budget, Fuel};
use super::calculations;
use super::guess::{ExpectationId, Guess};
use super::reduce::{Reducer, Scope};
use super::state::{Item, Knowledge, State, Value, ValueId};
use crate::core::DefinitionId;
use crate::middle::ir::{
    Call, Case, Compare, Decision, Exit, Frame, FunctionId, Operand, Pattern, Procedure, Role, Take,
};

const FUEL_PER_TEST: usize = 4;

struct Continuation {
    saved: u32,
    /// That of the first exit that pushes its frame.
    origin: Option<DefinitionId>,
}

/// Where an exit puts a frame.
#[derive(Clone, Copy, PartialEq)]
enum Leaving {
    /// Under the head, which is evaluated and then matched again.
    ToEvaluate,
    /// Under the arguments that the head needs in order to give data, if it has more.
    ToCall,
    /// Only where an update is due. Something else was expected, but not for certain.
    Doubtfully,
    /// Likewise, and nothing that is expected leaves this way.
    AsWritten,
}

struct Builder<'a> {
    reducer: Reducer<'a>,
    applied_early: FxHashSet<FunctionId>,
    /// By the state that they start in. Their ids follow those of the module's functions.
    continuations: IndexMap<State, Continuation, FxBuildHasher>,
    budget: Budget<'a>,
    fuel: Fuel,
}

/// The procedures of the module's functions and then those of the new continuations, and the definition that each
/// continuation comes from.
pub fn procedures(
    reducer: Reducer,
    applied_early: FxHashSet<FunctionId>,
) -> (PrimaryMap<FunctionId, Procedure>, Vec<Option<DefinitionId>>) {
    let functions = reducer.module.functions.len();
    let mut builder = Builder {
        budget: Budget::new(reducer.module),
        reducer,
        applied_early,
        continuations: IndexMap::default(),
        fuel: Fuel(0),
    };
    let mut likely = SecondaryMap::<FunctionId, Option<Procedure>>::new();
    while let Some((id, fuel)) = builder.budget.next(builder.fuel) {
        builder.fuel = fuel;
        likely[id] = Some(builder.procedure(id));
    }
    builder.fuel = Fuel(0);
    let mut all = PrimaryMap::new();
    while all.len() < functions + builder.continuations.len() {
        let id = all.next_key();
        all.push(likely[id].take().unwrap_or_else(|| builder.procedure(id)));
    }
    (all, builder.continuations.into_values().map(|continuation| continuation.origin).collect())
}

impl Builder<'_> {
    fn procedure(&mut self, id: FunctionId) -> Procedure {
        let Reducer { module, constructors, .. } = self.reducer;
        let Some(function) = module.functions.get(id) else { return self.continuation(id) };
        let is_constructor = constructors.is_constructor(id);
        let may_split = self.reducer.keeps_its_code(id)
            || (is_constructor && self.applied_early.contains(&id) && !self.reducer.is_numeral(id));
        let split = constructors.arguments_to_data(id).filter(|_| may_split);
        let arity = split.unwrap_or(function.arity);
        let (mut state, this, captures, parameters) = self.reducer.start(id, function.arity);
        let scope = Scope { this, captures: &captures, parameters: &parameters };
        // Short of some arguments, such a function gives data that tests can recognise, not a partial application.
        let short = split.and_then(|given| {
            let mut state = state.clone();
            let data = self.reducer.data(
                &mut state,
                id,
                Scope { parameters: &parameters[..given.into()], ..scope },
            )?;
            let head = state.values.push(data);
            Some(self.exit(state, head, Leaving::ToCall))
        });
        let head = self.reducer.enter(&mut state, id, scope);
        let body = match (self.decide(state, head), short) {
            (then, Some(otherwise)) => {
                Decision::Take(Box::new(Take { count: function.arity - arity, then, otherwise }))
            }
            (body, None) => body,
        };
        Procedure {
            role: match function.role() {
                Role::Function(_) if is_constructor => Role::Constructor(arity),
                Role::Function(_) => Role::Function(arity),
                role => role,
            },
            captures: function.captures,
            binders: function.binders.iter().copied().filter(|&(position, _)| position < arity).collect(),
            is_involution: function.is_involution(),
            loads: function.loads.clone(),
            body,
        }
    }

    fn continuation(&mut self, id: FunctionId) -> Procedure {
        let index = id.index() - self.reducer.module.functions.len();
        let (state, &Continuation { saved, origin }) =
            self.continuations.get_index(index).expect("an exit made it");
        Procedure {
            role: Role::Continuation,
            captures: saved,
            binders: Vec::new(),
            is_involution: false,
            loads: PrimaryMap::new(),
            body: self.decide(State { origin, ..state.clone() }, State::RETURNED),
        }
    }

    /// The code for entering `head` in `state`.
    fn decide(&mut self, mut state: State, head: ValueId) -> Decision<Exit> {
        let head = self.reducer.reduce(&mut state, head, &mut self.fuel, true);
        if let Some((first, count)) = state.parameters.zip(self.reducer.missing_arguments(&state, head))
            && first + count <= MAX_ARITY
            && self.fuel.take(FUEL_PER_TEST)
        {
            let mut taken = State { parameters: Some(first + count), ..state.clone() };
            for position in first..first + count {
                let argument = taken.present(Operand::Parameter(position));
                taken.stack.insert(0, Item::Argument(argument, ExpectationId::default()));
            }
            let (then, otherwise) = (self.decide(taken, head), self.exit(state, head, Leaving::ToCall));
            return Decision::Take(Box::new(Take { count, then, otherwise }));
        }
        if let Some((calculation, [yes, no])) =
            calculations::comparison(&self.reducer, &state, head, &mut self.fuel)
        {
            let (otherwise, reserved) = (self.exit(state, head, Leaving::Doubtfully), self.fuel.0 / 2);
            self.fuel.0 -= reserved;
            let yes = self.decide(yes.0, yes.1);
            self.fuel.0 += reserved;
            let ways = [yes, self.decide(no.0, no.1), otherwise];
            return Decision::Compare(Box::new(Compare { calculation, ways }));
        }
        let (object, is_evaluated) = match state.values[head] {
            Value::Present(Operand::Static(_) | Operand::This, _) => {
                return self.exit(state, head, Leaving::ToCall);
            }
            Value::Present(object, Knowledge::Nothing) => (object, false),
            Value::Present(object, Knowledge::Evaluated) => (object, true),
            _ => return self.exit(state, head, Leaving::ToCall),
        };
        let Guess { constructors, is_complete } = self.guess(&state, 0);
        if constructors.is_empty() || !self.fuel.take(FUEL_PER_TEST * constructors.len()) {
            return self.exit(state, head, Leaving::ToCall);
        }

        // A frame is worth its words only if it saves allocating the branches.
        let waits = !is_evaluated && state.has_virtual_below(0);
        let thunk = (waits && !is_complete).then(|| self.exit(state.clone(), head, Leaving::ToEvaluate));
        let leaving = match (is_complete, waits) {
            (true, true) => Leaving::ToEvaluate,
            (true, false) if is_evaluated => Leaving::AsWritten,
            (false, _) => Leaving::Doubtfully,
            _ => Leaving::ToCall,
        };
        let otherwise = self.exit(state.clone(), head, leaving);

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
        arms.extend(thunk.map(|arm| (Pattern::Unevaluated, arm)));
        Decision::Case(Box::new(Case { object, arms, otherwise }))
    }

    /// The constructors that are likely to be applied to the arguments after the first `skipped`.
    fn guess(&self, state: &State, skipped: usize) -> Guess {
        let expectation = state.arguments().nth(skipped).map(|(_, expectation)| expectation);
        let codes = state.arguments().skip(skipped).map(|(argument, _)| state.code(argument)).collect();
        self.reducer.guesser.guess(expectation.unwrap_or_default(), codes)
    }

    /// How many of its arguments the head gets now. Any others wait in a frame for its value.
    fn passed(&self, state: &State, head: ValueId, leaving: Leaving) -> usize {
        let all = state.arguments().count();
        let least = match (leaving, state.code(head), &state.values[head]) {
            (Leaving::ToEvaluate, ..) => return 0,
            (Leaving::Doubtfully | Leaving::AsWritten, ..) => return all,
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
        let fuel = if matches!(leaving, Leaving::Doubtfully | Leaving::AsWritten) {
            no_fuel
        } else {
            &mut self.fuel
        };
        let allocations = allocate(&self.reducer, &mut state, &needed, fuel);
        let mut arguments: Vec<Operand> = needed.iter().map(|&value| operand(&state, value)).collect();
        let callee = arguments.pop().expect("the head was pushed last");
        let origin = state.origin;
        let frame = (!state.stack.is_empty()).then(|| {
            let evaluated = arguments.is_empty().then_some(head);
            let (state, saved) = state.suspend(evaluated, |code| self.reducer.keeps_its_code(code));
            let entry = self.continuations.entry(state);
            let continuation = FunctionId::new(self.reducer.module.functions.len() + entry.index());
            entry.or_insert(Continuation { saved: saved.len() as u32, origin });
            Frame { continuation, saved }
        });
        let call = Call { callee, known: state.code(head), arguments };
        let exit =
            Exit { allocations: allocations.objects, shortcuts: allocations.shortcuts, frame, call, origin };
        self.fuel.charge(exit.operands().count() / 2);
        if leaving != Leaving::AsWritten {
            self.budget.reach_from(&exit);
        }
        Decision::Leaf(exit)
    }
}
