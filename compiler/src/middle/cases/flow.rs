//! Flow analysis: which lambdas reach each call.
//!
//! It is 0-CFA, with one change. In plain 0-CFA every `if` would pass its branches through the one `true`, and
//! get back the results of all the others. So a constructor is not called: its fields go straight to the branch.
//!
//! The answers only guide tests that have the call as written to fall back on, so they need not be complete.
//! A constructor that fits a call badly is left out if another fits it well, since it has most likely come
//! through a function such as `map` that is used at two types. Past a budget, the analysis gives up.

use birbc_runtime::abi::Builtin;
use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap, entity_impl};
use rustc_hash::{FxHashMap, FxHashSet};

use super::constructors::{Constructors, Fit, Form};
use crate::middle::ir::{FunctionId, Module, Operand, Static, StaticId};

/// The cost is cubic at worst. This many steps take some tens of milliseconds.
const MAX_STEPS: usize = 1_000_000;
const STEPS_PER_FUNCTION: usize = 400;

/// A function that has been given fewer arguments than it takes.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Applied<Code> {
    pub code: Code,
    pub given: u8,
}

#[derive(Default)]
pub struct Flow {
    /// For a function and each argument of its call: what is applied to that argument.
    pub callees: FxHashMap<(FunctionId, u8), Vec<Applied<FunctionId>>>,
    /// The functions that are matched as data when they have only so many of their arguments.
    pub matched_early: FxHashMap<FunctionId, u8>,
}

/// Knows nothing if the program is too tangled.
pub fn analyse(module: &Module, constructors: &Constructors) -> Flow {
    let mut solver = Solver {
        module,
        constructors,
        steps_left: MAX_STEPS.min(STEPS_PER_FUNCTION * module.functions.len()),
        nodes: PrimaryMap::new(),
        closures: PrimaryMap::new(),
        calls: PrimaryMap::new(),
        statics: SecondaryMap::new(),
        unbuilt: Vec::new(),
        members: FxHashSet::default(),
        arrivals: Vec::new(),
        misfits: Vec::new(),
        branches_taken: FxHashSet::default(),
        matches: FxHashSet::default(),
        flow: Flow::default(),
    };
    solver.build().and_then(|()| solver.solve()).map(|()| solver.finish()).unwrap_or_default()
}

/// A variable, a thunk or a partial call: something that has a set of values.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct NodeId(u32);
entity_impl!(NodeId);

/// One place in the program where a closure is made. Many share a function.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct ClosureId(u32);
entity_impl!(ClosureId);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct CallId(u32);
entity_impl!(CallId);

type Value = Applied<ClosureId>;

#[derive(Default)]
struct Node {
    /// Of the closure that the node names, if it names one.
    code: Option<FunctionId>,
    values: Vec<Value>,
    users: Vec<User>,
}

#[derive(Clone, Copy)]
enum User {
    Node(NodeId),
    /// The value is applied to the call's argument at this position.
    Call(CallId, u8),
}

struct Closure {
    code: FunctionId,
    parameters: Vec<NodeId>,
    body: CallId,
}

struct Call {
    arguments: Vec<NodeId>,
    /// The callee, the callee with one argument, and so on up to the result.
    stages: Vec<NodeId>,
}

struct Solver<'a> {
    module: &'a Module,
    constructors: &'a Constructors,
    steps_left: usize,
    nodes: PrimaryMap<NodeId, Node>,
    closures: PrimaryMap<ClosureId, Closure>,
    calls: PrimaryMap<CallId, Call>,
    statics: SecondaryMap<StaticId, Option<NodeId>>,
    /// Nodes that name a closure whose body is still to be read, with its captures.
    unbuilt: Vec<(NodeId, Vec<NodeId>)>,
    members: FxHashSet<(NodeId, Value)>,
    arrivals: Vec<(Value, User)>,
    /// Constructors that wait to see whether a better one takes their branch of the call.
    misfits: Vec<(Value, Form, CallId, u8)>,
    /// The calls and arguments that a constructor has fitted well.
    branches_taken: FxHashSet<(CallId, u8)>,
    /// The branch, constructor and result of each match so far.
    matches: FxHashSet<(NodeId, ClosureId, NodeId)>,
    flow: Flow,
}

impl Solver<'_> {
    fn spend(&mut self, steps: usize) -> Option<()> {
        self.steps_left = self.steps_left.checked_sub(steps)?;
        Some(())
    }

    fn node(&mut self, code: Option<FunctionId>) -> NodeId {
        self.nodes.push(Node { code, ..Node::default() })
    }

    fn add(&mut self, node: NodeId, value: Value) {
        if self.members.insert((node, value)) {
            self.nodes[node].values.push(value);
            self.arrivals.extend(self.nodes[node].users.iter().map(|&user| (value, user)));
        }
    }

    fn connect(&mut self, node: NodeId, user: User) {
        self.nodes[node].users.push(user);
        self.arrivals.extend(self.nodes[node].values.iter().map(|&value| (value, user)));
    }

    fn call(&mut self, callee: NodeId, arguments: Vec<NodeId>) -> (CallId, NodeId) {
        let (id, mut stages) = (self.calls.next_key(), vec![callee]);
        for position in 0..arguments.len() {
            self.connect(stages[position], User::Call(id, position as u8));
            stages.push(self.node(None));
        }
        let result = stages[arguments.len()];
        (self.calls.push(Call { arguments, stages }), result)
    }

    fn builtin(&mut self, wanted: Builtin, captures: Vec<NodeId>) -> NodeId {
        let node = self.node(Some(self.module.builtin(wanted)));
        self.unbuilt.push((node, captures));
        node
    }

    /// Reads the whole program, applied to a list of bits or of lists of bits.
    fn build(&mut self) -> Option<()> {
        let [input, element, bit, byte] = [(); 4].map(|()| self.node(None));
        let [yes, no] = [Builtin::True, Builtin::False].map(|boolean| self.builtin(boolean, Vec::new()));
        let elements = self.builtin(Builtin::Pair, vec![element, input]);
        let bits = self.builtin(Builtin::Pair, vec![bit, byte]);
        for (node, either) in
            [(input, [elements, no]), (element, [bit, byte]), (bit, [yes, no]), (byte, [bits, no])]
        {
            either.into_iter().for_each(|from| self.connect(from, User::Node(node)));
        }
        let root = self.builtin(Builtin::Root, Vec::new());
        self.call(root, vec![input]);
        while let Some((node, captures)) = self.unbuilt.pop() {
            self.build_closure(node, &captures)?;
        }
        Some(())
    }

    fn build_closure(&mut self, node: NodeId, captures: &[NodeId]) -> Option<()> {
        let Some(code) = self.nodes[node].code else { return Some(()) };
        let function = &self.module.functions[code];
        self.spend(4 * function.operands().count())?;
        let parameters: Vec<NodeId> = (0..function.arity).map(|_| self.node(None)).collect();
        let locals: Vec<NodeId> =
            function.allocations.values().map(|local| self.node(local.function)).collect();
        let find = |this: &mut Self, operand: &Operand| match *operand {
            Operand::This => node,
            Operand::Capture(position) => captures[position as usize],
            Operand::Parameter(position) => parameters[usize::from(position)],
            Operand::Local(local) => locals[local.index()],
            Operand::Static(object) => this.static_node(object),
            Operand::Load(_) | Operand::Field(_) => this.node(None),
        };
        for (&local, allocation) in locals.iter().zip(function.allocations.values()) {
            let fields = allocation.fields.iter().map(|field| find(self, field)).collect();
            self.unbuilt.push((local, fields));
        }
        let callee = find(self, &function.call.callee);
        let arguments = function.call.arguments.iter().map(|argument| find(self, argument)).collect();
        let (body, result) = self.call(callee, arguments);
        let closure = self.closures.push(Closure { code, parameters, body });
        match function.arity {
            0 => self.connect(result, User::Node(node)),
            _ => self.add(node, Applied { code: closure, given: 0 }),
        }
        Some(())
    }

    fn static_node(&mut self, object: StaticId) -> NodeId {
        let mut unseen = vec![object];
        let mut new = Vec::new();
        while let Some(id) = unseen.pop() {
            if self.statics[id].is_none() {
                self.statics[id] = Some(self.node(self.module.statics[id].code()));
                if let Static::Closure(_, fields) = &self.module.statics[id] {
                    unseen.extend(fields);
                    new.push((id, fields));
                }
            }
        }
        let node = |id: &StaticId| self.statics[*id].expect("it got one above");
        self.unbuilt
            .extend(new.into_iter().map(|(id, fields)| (node(&id), fields.iter().map(node).collect())));
        node(&object)
    }

    fn solve(&mut self) -> Option<()> {
        loop {
            self.spend(1)?;
            if let Some((value, user)) = self.arrivals.pop() {
                match user {
                    User::Node(node) => self.add(node, value),
                    User::Call(call, position) => self.arrive(value, call, position),
                }
            } else if let Some((value, form, call, position)) = self.misfits.pop() {
                if usize::from(position + form.branches) > self.calls[call].arguments.len() {
                    if !self.branches_taken.contains(&(call, position)) {
                        self.apply(value, call, position);
                    }
                } else if !self.branches_taken.contains(&(call, position + form.chosen)) {
                    self.take_branch(value, form, call, position);
                }
            } else {
                return Some(());
            }
        }
    }

    fn arrive(&mut self, value: Value, call: CallId, position: u8) {
        let Some(form) = self.constructors.form(self.module, self.closures[value.code].code, value.given)
        else {
            return self.apply(value, call, position);
        };
        let arguments = &self.calls[call].arguments[position.into()..];
        let arguments: Vec<_> = arguments.iter().map(|&argument| self.nodes[argument].code).collect();
        if self.constructors.fit(self.module, form, &arguments).is_some_and(|fit| fit <= Fit::WithSurplus) {
            self.branches_taken.insert((call, position + form.chosen));
            self.take_branch(value, form, call, position);
        } else {
            self.misfits.push((value, form, call, position));
        }
    }

    /// Gives a lambda one more argument.
    fn apply(&mut self, Applied { code, given }: Value, call: CallId, position: u8) {
        let (closure, call) = (&self.closures[code], &self.calls[call]);
        let (argument, next) =
            (call.arguments[usize::from(position)], call.stages[usize::from(position) + 1]);
        let body = &self.calls[closure.body];
        let (parameter, result) = (closure.parameters[usize::from(given)], body.stages[body.arguments.len()]);
        if usize::from(given) + 1 < closure.parameters.len() {
            self.add(next, Applied { code, given: given + 1 });
        } else {
            self.connect(result, User::Node(next));
        }
        self.connect(argument, User::Node(parameter));
    }

    fn take_branch(&mut self, value: Value, form: Form, call: CallId, position: u8) {
        let (closure, call) = (&self.closures[value.code], &self.calls[call]);
        let branch = call.arguments[usize::from(position + form.chosen)];
        let after = call.stages[usize::from(position + form.branches)];
        if value.given > 0 {
            let early = self.flow.matched_early.entry(closure.code).or_default();
            *early = value.given.max(*early);
        }
        if self.matches.insert((branch, value.code, after)) {
            let (_, result) = self.call(branch, self.calls[closure.body].arguments.clone());
            self.connect(result, User::Node(after));
        }
    }

    fn finish(mut self) -> Flow {
        for closure in self.closures.values() {
            let call = &self.calls[closure.body];
            for (position, &stage) in (0..).zip(&call.stages[..call.arguments.len()]) {
                let by_code =
                    |value: &Value| Applied { code: self.closures[value.code].code, given: value.given };
                let callees = self.flow.callees.entry((closure.code, position)).or_default();
                callees.extend(self.nodes[stage].values.iter().map(by_code));
            }
        }
        self.flow
    }
}
