//! Proves that a row loops by running it on sets of terms, until nothing new can happen.
//!
//! A term `t` has a normal form exactly if these rules, in which `x` is a variable, derive `Normal(t) ⇓ x`:
//!
//! ```text
//! v ⇓ v            if v is x, or a bird that lacks an argument
//! f a ⇓ v a        if f ⇓ v, and v lacks two arguments or more
//! f a ⇓ w          if f ⇓ v, v lacks one, and the result of its bird's rule ⇓ w
//! f a ⇓ x          if f ⇓ x and Normal(a) ⇓ x
//! Normal(t) ⇓ v    if t ⇓ v or Normal(t) x ⇓ v
//! ```
//!
//! Here a new argument is replaced by the set of all arguments that look like it near the root, and a set
//! has every value of every member. That only adds derivations, and leaves finitely many. If they are all
//! drawn and `Normal(row) ⇓ x` is not among them, the row has no normal form.

use std::collections::VecDeque;
use std::mem;

use cranelift_entity::{EntityRef, PrimaryMap, entity_impl};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::Proof;
use crate::tools::birds::rows::{BirdId, Fuel, MAX_ARITY, Row, Template};

/// Which arguments share a set. Any choice is sound, and each proves loops that others miss.
#[derive(Clone, Copy, Default)]
pub struct Likeness {
    /// How far from the root two terms must agree. Below [`DEPTHS`].
    pub depth: usize,
    /// How much of that a step to an argument uses up. A step to a function uses one.
    pub argument_step: usize,
    /// Arguments stay apart until there are this many sets.
    pub exact_sets: usize,
}

const DEPTHS: usize = 14;

/// For each depth, a hash of a term down to it. A collision only makes a set larger.
type Outline = [u32; DEPTHS];

/// The birds come first, in their order, and then [`X`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct SetId(u32);
entity_impl!(SetId);

/// A set that is its own only value.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct ValueId(SetId);

const X: ValueId = ValueId(SetId(BirdId::COUNT as u32));

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Form {
    Atom,
    Apply(SetId, SetId),
    /// The arguments with this outline.
    Alike(u32),
    Normal(SetId),
}

/// What follows from each value of a set.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Consequence {
    /// This set has the value too.
    Flow(SetId),
    /// If the value is `x`, this set has it too.
    FlowIfNormal(SetId),
    /// The value, applied to `argument`, is a member of `set`.
    Apply { argument: SetId, set: SetId },
}

struct Set {
    form: Form,
    /// The bird and how many arguments it lacks, if the set is such a value.
    partial: Option<(BirdId, u8)>,
    outline: Outline,
    /// It can be an argument as it is.
    exact: bool,
    /// Values are derived only for sets whose values matter.
    needed: bool,
    has_x: bool,
    /// The members that joined it before it was needed.
    waiting: SmallVec<[SetId; 4]>,
    values: SmallVec<[ValueId; 4]>,
    consequences: SmallVec<[Consequence; 2]>,
}

enum Task {
    Expand(SetId),
    Draw(Consequence, ValueId),
}

#[derive(Default)]
pub struct Closure {
    likeness: Likeness,
    sets: PrimaryMap<SetId, Set>,
    ids: FxHashMap<Form, SetId>,
    known_values: FxHashSet<(SetId, ValueId)>,
    known_consequences: FxHashSet<(SetId, Consequence)>,
    tasks: VecDeque<Task>,
}

impl Closure {
    pub fn refute(&mut self, row: &Row, likeness: Likeness, mut fuel: Fuel) -> Option<Proof> {
        let term = self.start(row, likeness);
        let goal = self.normal(term);
        self.need(goal);
        while let Some(task) = self.tasks.pop_front() {
            fuel.burn(1).ok()?;
            match task {
                Task::Expand(set) => self.expand(set),
                Task::Draw(consequence, value) => self.draw(consequence, value),
            }
            if self.sets[goal].has_x || self.tasks.len() > fuel.0 as usize {
                return None;
            }
        }
        Some(Proof::Closure { sets: self.sets.len() })
    }

    fn start(&mut self, row: &Row, likeness: Likeness) -> SetId {
        self.likeness = likeness;
        self.sets.clear();
        self.ids.clear();
        self.known_values.clear();
        self.known_consequences.clear();
        self.tasks.clear();
        for partial in BirdId::all().map(|bird| Some((bird, bird.arity() as u8))).chain([None]) {
            let atom = self.sets.push(Set::new(Form::Atom, partial, Outline::default()));
            self.set_apart(atom);
        }
        row.build(
            |bird| SetId::new(bird.position()),
            |function, argument| {
                let set = self.apply(function, argument);
                self.set_apart(set)
            },
        )
    }

    /// Makes `set` look like no other.
    fn set_apart(&mut self, set: SetId) -> SetId {
        self.sets[set].exact = true;
        self.sets[set].outline = [set.0 + 1; DEPTHS];
        set
    }

    fn intern(&mut self, form: Form, make: impl FnOnce(&PrimaryMap<SetId, Set>) -> Set) -> SetId {
        *self.ids.entry(form).or_insert_with(|| self.sets.push(make(&self.sets)))
    }

    fn apply(&mut self, function: SetId, argument: SetId) -> SetId {
        let form = Form::Apply(function, argument);
        let Likeness { depth: deepest, argument_step, .. } = self.likeness;
        self.intern(form, |sets| {
            let (left, right) = (&sets[function].outline, &sets[argument].outline);
            let mut outline = Outline::default();
            for depth in 1..=deepest {
                let right = depth.checked_sub(argument_step).map_or(0, |depth| right[depth]);
                outline[depth] = mix(left[depth - 1], right);
            }
            let partial = sets[function].partial.filter(|&(_, missing)| missing > 1);
            Set::new(form, partial.map(|(bird, missing)| (bird, missing - 1)), outline)
        })
    }

    fn normal(&mut self, term: SetId) -> SetId {
        let form = Form::Normal(term);
        self.intern(form, |_| Set::new(form, None, Outline::default()))
    }

    /// A set that contains `term` and can be an argument.
    fn widen(&mut self, term: SetId) -> SetId {
        self.sets[term].exact |= self.sets.len() < self.likeness.exact_sets;
        let Set { exact: false, outline, .. } = self.sets[term] else { return term };
        let form = Form::Alike(outline[self.likeness.depth]);
        let set = self.intern(form, |_| Set { exact: true, ..Set::new(form, None, outline) });
        if self.sets[set].needed {
            self.watch(term, Consequence::Flow(set));
        } else {
            self.sets[set].waiting.push(term);
        }
        set
    }

    fn need(&mut self, set: SetId) {
        if !mem::replace(&mut self.sets[set].needed, true) {
            self.tasks.push_back(Task::Expand(set));
        }
    }

    fn expand(&mut self, set: SetId) {
        match (self.sets[set].form, self.sets[set].partial) {
            (Form::Atom, _) | (_, Some(_)) => self.give(set, ValueId(set)),
            (Form::Apply(function, argument), _) => {
                self.watch(function, Consequence::Apply { argument, set })
            }
            (Form::Alike(_), _) => {
                for member in mem::take(&mut self.sets[set].waiting) {
                    self.watch(member, Consequence::Flow(set));
                }
            }
            (Form::Normal(term), _) => {
                self.watch(term, Consequence::Flow(set));
                self.watch(set, Consequence::Apply { argument: X.0, set });
            }
        }
    }

    /// Draws `consequence` from every value that `set` has or will have.
    fn watch(&mut self, set: SetId, consequence: Consequence) {
        if self.known_consequences.insert((set, consequence)) {
            self.need(set);
            let set = &mut self.sets[set];
            set.consequences.push(consequence);
            self.tasks.extend(set.values.iter().map(|&value| Task::Draw(consequence, value)));
        }
    }

    fn give(&mut self, set: SetId, value: ValueId) {
        if self.known_values.insert((set, value)) {
            let set = &mut self.sets[set];
            set.values.push(value);
            set.has_x |= value == X;
            self.tasks.extend(set.consequences.iter().map(|&consequence| Task::Draw(consequence, value)));
        }
    }

    fn draw(&mut self, consequence: Consequence, value: ValueId) {
        match consequence {
            Consequence::FlowIfNormal(_) if value != X => {}
            Consequence::Flow(set) | Consequence::FlowIfNormal(set) => self.give(set, value),
            Consequence::Apply { argument, set } => match self.sets[value.0].partial {
                None => {
                    let normal = self.normal(argument);
                    self.watch(normal, Consequence::FlowIfNormal(set));
                }
                Some((bird, 1)) => {
                    let result = self.contract(bird, value, argument);
                    self.watch(result, Consequence::Flow(set));
                }
                Some(_) => {
                    let longer = self.apply(value.0, argument);
                    self.give(set, ValueId(longer));
                }
            },
        }
    }

    fn contract(&mut self, bird: BirdId, function: ValueId, last: SetId) -> SetId {
        let mut arguments = [last; MAX_ARITY];
        let (mut spine, mut position) = (function.0, bird.arity() - 1);
        while let Form::Apply(function, argument) = self.sets[spine].form {
            position -= 1;
            (spine, arguments[position]) = (function, argument);
        }
        self.instantiate(bird.result(), &arguments, (function.0, last))
    }

    fn instantiate(&mut self, template: &Template, arguments: &[SetId], redex: (SetId, SetId)) -> SetId {
        match *template {
            Template::Argument(position) => arguments[position],
            Template::Redex => self.apply(redex.0, redex.1),
            Template::Apply(function, argument) => {
                let function = self.instantiate(function, arguments, redex);
                let argument = self.instantiate(argument, arguments, redex);
                let argument = self.widen(argument);
                self.apply(function, argument)
            }
        }
    }
}

impl Set {
    fn new(form: Form, partial: Option<(BirdId, u8)>, outline: Outline) -> Self {
        let (waiting, values, consequences) = Default::default();
        Self {
            form,
            partial,
            outline,
            exact: false,
            needed: false,
            has_x: false,
            waiting,
            values,
            consequences,
        }
    }
}

/// Not a library's hash, which may change: verdicts have to be the same on every machine.
fn mix(function: u32, argument: u32) -> u32 {
    let both = u64::from(function) << 32 | u64::from(argument);
    (both.wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as u32
}
