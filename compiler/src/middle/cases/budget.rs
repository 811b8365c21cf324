//! How much code each procedure may grow to.
//!
//! Testing at every call would make a program ten times as large, and take as much longer to compile. So small
//! loops get the most fuel, other code gets less the more of it there is, and code that runs only after a wrong
//! guess gets none.

use std::collections::VecDeque;

use cranelift_entity::{EntityRef, EntitySet};
use petgraph::graph::{DiGraph, NodeIndex};

use crate::middle::ir::{Exit, Function, FunctionId, Module, Operand, Static, StaticId};

/// With half as much, ordinary programs take 6% longer. With more, they only take longer to compile.
const IN_A_SMALL_LOOP: usize = 300;
const MOST_PER_PROCEDURE: usize = 120;
const LEAST_PER_PROCEDURE: usize = 24;
/// What the procedures outside small loops share, as long as that leaves each the least.
const SHARED: usize = 30_000;
/// About a second of compiling, and three times what LambdaLisp takes.
const FOR_THE_WHOLE_PROGRAM: usize = 150_000;
/// A cycle of more functions is an interpreter's main loop or the like, most of which seldom runs.
const SMALL_LOOP: usize = 40;
/// A larger function is mostly allocation, and each test would copy that.
const MAX_SIZE: usize = 200;

/// How much code may still be made, in about the words that it would write.
#[derive(Clone, Copy)]
pub struct Fuel(pub usize);

impl Fuel {
    /// Spends `amount`, if that much is left.
    pub fn take(&mut self, amount: usize) -> bool {
        self.0.checked_sub(amount).map(|left| self.0 = left).is_some()
    }

    /// Spends `amount`, or all that is left.
    pub fn charge(&mut self, amount: usize) {
        self.0 = self.0.saturating_sub(amount);
    }
}

pub fn size(function: &Function) -> usize {
    function.allocations.len() + function.operands().count()
}

/// Hands out the procedures that run if the guesses are right, each with its fuel.
pub struct Budget<'a> {
    module: &'a Module,
    in_small_loops: EntitySet<FunctionId>,
    share: usize,
    left: Fuel,
    reached: EntitySet<FunctionId>,
    reached_statics: EntitySet<StaticId>,
    queue: VecDeque<(FunctionId, Fuel)>,
    /// What the procedure that is being made has got.
    granted: Fuel,
}

impl<'a> Budget<'a> {
    pub fn new(module: &'a Module) -> Self {
        let mut budget = Self {
            module,
            in_small_loops: in_small_loops(module),
            share: (SHARED / module.functions.len()).clamp(LEAST_PER_PROCEDURE, MOST_PER_PROCEDURE),
            left: Fuel(FOR_THE_WHOLE_PROGRAM),
            reached: EntitySet::new(),
            reached_statics: EntitySet::new(),
            queue: VecDeque::new(),
            granted: Fuel(0),
        };
        module.builtins.iter().for_each(|&(_, code)| budget.reach(code));
        budget
    }

    /// `unspent` is what the last procedure has left.
    pub fn next(&mut self, unspent: Fuel) -> Option<(FunctionId, Fuel)> {
        self.left.charge(self.granted.0 - unspent.0);
        let (id, share) = self.queue.pop_front()?;
        self.granted = Fuel(share.0.min(self.left.0));
        Some((id, self.granted))
    }

    fn reach(&mut self, code: FunctionId) {
        if !self.reached.insert(code) {
            return;
        }
        match self.module.functions.get(code) {
            // A continuation pushes frames of its own, so each generation has to get less.
            None => self.queue.push_front((code, Fuel(self.granted.0 / 2))),
            Some(function) if size(function) > MAX_SIZE => self.queue.push_back((code, Fuel(0))),
            Some(_) if self.in_small_loops.contains(code) => {
                self.queue.push_front((code, Fuel(IN_A_SMALL_LOOP)))
            }
            Some(_) => self.queue.push_back((code, Fuel(self.share))),
        }
    }

    /// Notes that the exit is likely to be taken, and so all that it mentions to run.
    pub fn reach_from(&mut self, exit: &Exit) {
        let allocated = exit.allocations.values().filter_map(|allocation| allocation.function);
        let continuation = exit.frame.iter().map(|frame| frame.continuation);
        allocated.chain(continuation).chain(exit.call.known).for_each(|code| self.reach(code));
        let mut pending: Vec<StaticId> = exit.operands().filter_map(Operand::as_static).collect();
        while let Some(object) = pending.pop() {
            if let (true, Static::Closure(code, fields)) =
                (self.reached_statics.insert(object), &self.module.statics[object])
            {
                self.reach(*code);
                pending.extend(fields);
            }
        }
    }
}

/// The functions that mention each other in a small cycle.
fn in_small_loops(module: &Module) -> EntitySet<FunctionId> {
    let mut graph = DiGraph::<(), ()>::new();
    let node = |code: FunctionId| NodeIndex::new(code.index());
    module.functions.keys().for_each(|_| _ = graph.add_node(()));
    for (id, function) in &module.functions {
        let allocated = function.allocations.values().filter_map(|allocation| allocation.function);
        let statics = function.operands().filter_map(|operand| module.statics[operand.as_static()?].code());
        graph.extend_with_edges(
            allocated.chain(statics).chain(function.call.known).map(|to| (node(id), node(to))),
        );
    }
    let is_small_loop = |members: &Vec<NodeIndex>| match members[..] {
        [only] => graph.contains_edge(only, only),
        _ => members.len() <= SMALL_LOOP,
    };
    let mut found = EntitySet::new();
    let members = petgraph::algo::kosaraju_scc(&graph).into_iter().filter(is_small_loop).flatten();
    found.extend(members.map(|member| FunctionId::new(member.index())));
    found
}
