//! Chooses the constructors to test for at a call, from what flows there and from the look of its arguments.

use birbc_runtime::abi::Builtin;
use cranelift_entity::{EntityRef, SecondaryMap, entity_impl};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::constructors::Constructors;
use super::fit::Arguments;
use super::flow::Flow;
use crate::middle::ir::{FunctionId, Module};

const MAX_TESTS: usize = 12;
/// Where nothing is known of a call, the constructors are tried that more than one in so many places make.
const COMMON_SHARE: usize = 30;

/// What may be applied to some argument of some call. The default stands for knowing nothing.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct ExpectationId(u32);
entity_impl!(ExpectationId, "expectation");

#[derive(PartialEq, Eq, Hash)]
struct Expectation {
    constructors: Vec<FunctionId>,
    evidence: Evidence,
}

/// What the flow analysis says.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Evidence {
    /// It gave up.
    None,
    /// Nothing that it knows of gets there.
    Unreached,
    /// Other functions may get there too.
    Mixed,
    AllData,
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
        let evidence = if flow.is_finished { Evidence::Unreached } else { Evidence::None };
        expectations.insert(Expectation { constructors: commonest(module, constructors), evidence });
        let mut by_argument = FxHashMap::default();
        for (&argument, callees) in &flow.callees {
            let mut constructors: Vec<FunctionId> = callees.iter().flatten().copied().collect();
            let evidence = if flow.is_finished && constructors.len() == callees.len() {
                Evidence::AllData
            } else {
                Evidence::Mixed
            };
            constructors.sort_unstable();
            constructors.dedup();
            let (index, _) = expectations.insert_full(Expectation { constructors, evidence });
            by_argument.insert(argument, ExpectationId::new(index));
        }
        Self { module, constructors, expectations, by_argument }
    }

    /// What is applied to the argument at `position` of the function's call.
    pub fn expectation(&self, function: FunctionId, position: u8) -> ExpectationId {
        self.by_argument.get(&(function, position)).copied().unwrap_or_default()
    }

    pub fn expects_data(&self, expectation: ExpectationId) -> bool {
        self.expectations[expectation.index()].evidence == Evidence::AllData
    }

    /// `codes` has the code of each argument, where that is known.
    pub fn guess(&self, id: ExpectationId, codes: Vec<Option<FunctionId>>) -> Guess {
        let (expectation, is_blind) = (&self.expectations[id.index()], id == ExpectationId::default());
        let form = |&code: &FunctionId| self.constructors.form(self.module, code, 0);
        let arguments = Arguments { module: self.module, constructors: self.constructors, codes };
        let mut best = arguments.best_fits(expectation.constructors.iter().filter_map(form));
        best.retain(|(_, fit)| fit.is_good() || !is_blind);
        if expectation.evidence == Evidence::Unreached && best.iter().all(|(form, _)| form.fields == 0) {
            best.clear();
        }
        // A list has more cells than ends, so constructors with fields go first.
        best.sort_by_key(|&(form, fit)| (!fit.is_good(), form.fields == 0, fit));
        let of_form =
            |&(wanted, _)| expectation.constructors.iter().filter(move |code| form(code) == Some(wanted));
        let mut constructors: Vec<FunctionId> = best.iter().flat_map(of_form).copied().collect();
        let is_complete = self.expects_data(id) && (1..=MAX_TESTS).contains(&constructors.len());
        constructors.truncate(MAX_TESTS);
        Guess { constructors, is_complete }
    }
}

/// The constructors of the input, and those that a fair share of the program's places make. One without fields
/// might as well be a branch that ignores them, so it counts only beside one that has fields and as many branches.
fn commonest(module: &Module, constructors: &Constructors) -> Vec<FunctionId> {
    let mut places = SecondaryMap::<FunctionId, usize>::new();
    let allocated = module.functions.values().flat_map(|function| function.allocations.values());
    let made =
        allocated.map(|object| object.function).chain(module.statics.values().map(|object| object.code()));
    made.filter_map(|code| constructors.spelt_by(code?, 0)).for_each(|code| places[code] += 1);
    let least = places.values().sum::<usize>() / COMMON_SHARE;
    let size = |code: FunctionId| (module.functions[code].arity, module.functions[code].captures);
    let mut found: Vec<FunctionId> =
        places.keys().filter(|&code| places[code] > least && size(code).1 > 0).collect();
    let is_relative =
        |&code: &FunctionId| places[code] > 0 && found.iter().any(|&other| size(code) == (size(other).0, 0));
    found.extend(places.keys().filter(is_relative).collect::<Vec<_>>());
    found.extend([Builtin::Pair, Builtin::True, Builtin::False].map(|builtin| module.builtin(builtin)));
    found.sort_unstable();
    found.dedup();
    found
}
