//! At an exit, allocates the virtual objects that are still needed, and finds shortcuts for the thunks among them.

use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap};

use super::budget::Fuel;
use super::calculations;
use super::reduce::{Reducer, Scope};
use super::state::{Knowledge, State, Value, ValueId};
use crate::middle::ir::{Allocation, Case, Decision, FunctionId, LocalId, Operand, Pattern, Shortcut};

/// Enough for a selector of a selector, or for a table of two booleans.
const SHORTCUT_FUEL: usize = 24;
const FUEL_PER_TEST: usize = 2;

#[derive(Default)]
pub struct Allocations {
    pub objects: PrimaryMap<LocalId, Allocation>,
    pub shortcuts: Vec<(LocalId, Shortcut)>,
}

/// Makes `needed`, and all that it reaches, present in `state`.
pub fn allocate(reducer: &Reducer, state: &mut State, needed: &[ValueId], fuel: &mut Fuel) -> Allocations {
    let (order, has_cycle) = fields_first(state, needed);
    let mut all = Allocations::default();
    let mut contents = Vec::new();
    for id in order {
        let Value::Virtual(code, fields) = state.values[id].clone() else { continue };
        let local = LocalId::new(contents.len());
        let shortcut = code.filter(|_| !has_cycle).and_then(|code| shortcut(reducer, state, id, code, fuel));
        let knowledge = match (shortcut, code) {
            (Some(Shortcut::Search(Decision::Leaf(Some(operand)))), _) => {
                state.values[id] = Value::Present(operand, Knowledge::Nothing);
                continue;
            }
            (Some(shortcut), _) => {
                all.shortcuts.push((local, shortcut));
                Knowledge::Nothing
            }
            (None, Some(code)) if reducer.constructors.is_constructor(code) => {
                Knowledge::Contents(code, fields.clone())
            }
            (None, code) => code.map_or(Knowledge::Nothing, Knowledge::Code),
        };
        state.values[id] = Value::Present(Operand::Local(local), knowledge);
        contents.push((code, fields));
    }
    for (function, fields) in contents {
        all.objects
            .push(Allocation { function, fields: fields.iter().map(|&id| operand(state, id)).collect() });
    }
    all
}

pub fn operand(state: &State, id: ValueId) -> Operand {
    match *state.get(id) {
        Value::Present(operand, _) => operand,
        _ => {
            unreachable!("what is allocated cannot reach a thunk that is running, since that is in no cycle")
        }
    }
}

/// The virtual objects that `roots` reach, each after its fields as far as possible, and whether there is a cycle.
fn fields_first(state: &State, roots: &[ValueId]) -> (Vec<ValueId>, bool) {
    #[derive(Clone, Default, PartialEq)]
    enum Progress {
        #[default]
        Unseen,
        Begun,
        Done,
    }
    let (mut order, mut has_cycle) = (Vec::new(), false);
    let mut progress = SecondaryMap::<ValueId, Progress>::new();
    let mut pending: Vec<_> = roots.iter().rev().map(|&root| (state.resolve(root), false)).collect();
    while let Some((id, has_fields)) = pending.pop() {
        match (&state.values[id], &progress[id]) {
            _ if has_fields => {
                progress[id] = Progress::Done;
                order.push(id);
            }
            (Value::Virtual(_, fields), Progress::Unseen) => {
                progress[id] = Progress::Begun;
                pending.push((id, true));
                pending.extend(fields.iter().rev().map(|&field| (state.resolve(field), false)));
            }
            (_, seen) => has_cycle |= *seen == Progress::Begun,
        }
    }
    (order, has_cycle)
}

/// The thunk's arithmetic, or else tests that find its value among the objects that exist, if they do so on most paths.
///
/// The value takes the place of the thunk, so it must be something that has an update of its own. All that is
/// passed to an unknown callee or held by a lambda has one, so the thunk's callee has to be unknown, and no
/// other thunk is entered.
fn shortcut(
    reducer: &Reducer,
    state: &State,
    id: ValueId,
    code: FunctionId,
    fuel: &mut Fuel,
) -> Option<Shortcut> {
    if let Some((calculation, number)) = calculations::of_thunk(reducer, state, id, fuel) {
        return Some(Shortcut::Calculate(calculation, number));
    }
    let function = &reducer.module.functions[code];
    let Value::Virtual(_, captures) = &state.values[id] else { return None };
    if !function.is_thunk()
        || !matches!(function.call.callee, Operand::Capture(_))
        || function.call.known.is_some()
        || fuel.0 == 0
    {
        return None;
    }
    let mut state = State { stack: Vec::new(), ..state.clone() };
    let head = reducer.enter(&mut state, code, Scope { this: id, captures, parameters: &[] });
    state.values[id] = Value::Running;
    let shortcut = search(reducer, state, head, &mut Fuel(SHORTCUT_FUEL));
    let tests = shortcut.tested().count();
    // Each test has a leaf for objects that it did not expect.
    let (found, all) = (shortcut.leaves().flatten().count(), shortcut.leaves().count() - tests);
    (found > 0 && 2 * found >= all && fuel.take(tests * FUEL_PER_TEST)).then_some(Shortcut::Search(shortcut))
}

fn search(reducer: &Reducer, mut state: State, head: ValueId, fuel: &mut Fuel) -> Decision<Option<Operand>> {
    let head = reducer.reduce(&mut state, head, fuel, false);
    let Value::Present(object, ref knowledge) = state.values[head] else { return Decision::Leaf(None) };
    let Some((_, expectation)) = state.arguments().next() else {
        return Decision::Leaf(Some(object));
    };
    if !matches!(knowledge, Knowledge::Nothing | Knowledge::Evaluated) || !fuel.take(FUEL_PER_TEST) {
        return Decision::Leaf(None);
    }
    let codes: Vec<_> = state.arguments().map(|(argument, _)| state.code(argument)).collect();
    let arms = reducer.guesser.guess(expectation, codes).constructors.into_iter().map(|constructor| {
        let mut state = state.clone();
        let branch = reducer.take_branch(&mut state, head, constructor);
        (Pattern::Closure(constructor), search(reducer, state, branch, fuel))
    });
    let arms: Vec<_> = arms.collect();
    match arms.iter().any(|(_, arm)| arm.leaves().any(Option::is_some)) {
        true => Decision::Case(Box::new(Case { object, arms, otherwise: Decision::Leaf(None) })),
        false => Decision::Leaf(None),
    }
}
