//! Chooses the constructors to test for at a call, from what flows there and from the look of its arguments.

use birbc_runtime::abi::Builtin;
use cranelift_entity::{EntityRef, SecondaryMap, entity_impl};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::constructors::{Constructors, Fit};
use super::flow::{Applied, Flow};
use crate::middle::ir::{FunctionId, Module};

const MAX_TESTS: usize = 12;
/// Where nothing is known of a call, the program's commonest constructors are tried on it, and a few tested for.
const COMMON_CONSTRUCTORS: usize = 16;
const MAX_BLIND_TESTS: usize = 3;

/// What may be applied to some argument of some call. The default stands for knowing nothing.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct ExpectationId(u32);
entity_impl!(ExpectationId, "expectation");

#[derive(PartialEq, Eq, Hash)]
struct Expectation {
    constructors: Vec<FunctionId>,
    is_all_data: bool,
}

pub struct Guess {
    pub constructors: Vec<FunctionId>,
    /// Whether no other value is expected, so that an object that fails the tests is most likely a thunk.
    pub is_complete: bool,
}

pub struct Guesser<'a> {
    module: &'a Module,
    constructors: &'a Constructors,
    expectations: IndexSet<Expectation, FxBuildHasher>,
    by_argument: FxHashMap<(FunctionId, u8), ExpectationId>,
}

impl<'a> Guesser<'a> {
    pub fn new(module: &'a Module, constructors: &'a Constructors, flow: &Flow) -> Self {
        let mut expectations = IndexSet::default();
        expectations
            .insert(Expectation { constructors: commonest(module, constructors), is_all_data: false });
        let mut by_argument = FxHashMap::default();
        for (&argument, callees) in flow.callees.iter().filter(|(_, callees)| !callees.is_empty()) {
            let as_data = |callee: &Applied<FunctionId>| constructors.spelt_by(callee.code, callee.given);
            let mut found: Vec<FunctionId> = callees.iter().filter_map(as_data).collect();
            let is_all_data = found.len() == callees.len();
            found.sort_unstable();
            found.dedup();
            let (index, _) = expectations.insert_full(Expectation { constructors: found, is_all_data });
            by_argument.insert(argument, ExpectationId::new(index));
        }
        Self { module, constructors, expectations, by_argument }
    }

    /// What is applied to the argument at `position` of the function's call.
    pub fn expectation(&self, function: FunctionId, position: u8) -> ExpectationId {
        self.by_argument.get(&(function, position)).copied().unwrap_or_default()
    }

    pub fn expects_data(&self, expectation: ExpectationId) -> bool {
        self.expectations[expectation.index()].is_all_data
    }

    /// Keeps, for each argument, the constructors that fit best with it as their branch. `arguments` has the code
    /// of each, where that is known.
    pub fn guess(&self, id: ExpectationId, arguments: &[Option<FunctionId>]) -> Guess {
        let expectation = &self.expectations[id.index()];
        let (worst, limit) = match (id == ExpectationId::default(), expectation.is_all_data) {
            (true, _) => (Fit::WithSurplus, MAX_BLIND_TESTS),
            (false, false) => (Fit::WithSurplus, MAX_TESTS),
            (false, true) => (Fit::Unlikely, MAX_TESTS),
        };
        let rate = |&code: &FunctionId| {
            let form = self.constructors.form(self.module, code, 0)?;
            let fit = self.constructors.fit(self.module, form, arguments).filter(|&fit| fit <= worst)?;
            Some((fit, form, code))
        };
        let mut rated: Vec<_> = expectation.constructors.iter().filter_map(rate).collect();
        // A list has more cells than ends, so constructors with fields go first.
        rated.sort_by_key(|&(fit, form, _)| (fit, form.fields == 0));
        let is_outdone =
            |fit, chosen| rated.iter().any(|&(other, form, _)| other < fit && form.chosen == chosen);
        let best = rated.iter().filter(|&&(fit, form, _)| !is_outdone(fit, form.chosen));
        let mut constructors: Vec<FunctionId> = best.map(|&(_, _, code)| code).collect();
        let is_complete = expectation.is_all_data && (1..=limit).contains(&constructors.len());
        constructors.truncate(limit);
        Guess { constructors, is_complete }
    }
}

/// The constructors of the input, and those with fields that the most places in the program make. One without
/// fields might as well be a branch that ignores them, so it counts only beside another with as many branches.
fn commonest(module: &Module, constructors: &Constructors) -> Vec<FunctionId> {
    let mut places = SecondaryMap::<FunctionId, usize>::new();
    let allocated = module.functions.values().flat_map(|function| function.allocations.values());
    let made =
        allocated.map(|object| object.function).chain(module.statics.values().map(|object| object.code()));
    made.filter_map(|code| constructors.spelt_by(code?, 0)).for_each(|code| places[code] += 1);
    for builtin in [Builtin::Pair, Builtin::True, Builtin::False] {
        places[module.builtin(builtin)] = usize::MAX;
    }
    let mut found: Vec<FunctionId> = places.keys().filter(|&code| places[code] > 0).collect();
    found.sort_by_key(|&code| std::cmp::Reverse(places[code]));
    let size = |&code: &FunctionId| (module.functions[code].arity, module.functions[code].captures);
    let families: Vec<u8> = found.iter().map(size).filter(|size| size.1 > 0).map(|size| size.0).collect();
    found.retain(|code| places[*code] == usize::MAX || families.contains(&size(code).0));
    found.truncate(COMMON_CONSTRUCTORS);
    found
}
