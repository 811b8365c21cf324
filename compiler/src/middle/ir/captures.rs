//! Decides how each closure holds its free variables.
//!
//! A name needs capturing if it is a parameter, a thunk, or a lambda that captures something. Each such
//! name is traced from its uses out to its binder, and counted in every closure on the way. Closures
//! that have overflowed are jumped over, which keeps the whole near linear.

use cranelift_entity::SecondaryMap;

use super::flatten::{ClosureId, Closures, Meaning, Name};

/// Flat closures alone could take space quadratic in the size of the program.
const MAX_FLAT_CAPTURES: u8 = 64;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Storage {
    /// A lambda that mentions only static objects, and so is one.
    Static,
    /// Has a copy of each free variable.
    Flat,
    /// Has a record, which is linked to those of the linked closures around it.
    Linked,
}

#[derive(Clone, Copy, Default)]
struct Facts {
    depth: u32,
    captures: u8,
    last_captured: Option<Name>,
    /// Once the closure has overflowed: an ancestor, with only overflowed closures in between.
    shortcut: Option<ClosureId>,
}

pub struct Captures(SecondaryMap<ClosureId, Facts>);

impl Captures {
    pub fn of(closures: &Closures) -> Self {
        let mut captures = Self(SecondaryMap::with_capacity(closures.all.len()));
        let mut uses = Vec::new();
        let mut pending = vec![Closures::ROOT];
        while let Some(id) = pending.pop() {
            let closure = &closures.all[id];
            uses.extend(closure.arguments.iter().chain([&closure.head]).map(|&name| (name, id)));
            for &binding in &closure.bindings {
                captures.0[binding].depth = captures.depth(id) + 1;
                pending.push(binding);
            }
        }
        let uses = Uses::index(uses);

        let is_dynamic = |meaning: &Meaning| match *meaning {
            Meaning::Parameter(..) => true,
            Meaning::Closure(closure) => closures.all[closure].arity == 0,
            Meaning::Primitive(_) => false,
        };
        let mut dynamic: Vec<Name> = closures
            .meanings
            .iter()
            .filter(|(_, meaning)| is_dynamic(meaning))
            .map(|(name, _)| name)
            .collect();
        while let Some(name) = dynamic.pop() {
            for user in uses.of(name) {
                captures.trace(closures, name, user, &mut dynamic);
            }
        }
        captures
    }

    /// The number of closures around `closure`.
    pub fn depth(&self, closure: ClosureId) -> u32 {
        self.0[closure].depth
    }

    pub fn storage(&self, closures: &Closures, closure: ClosureId) -> Storage {
        match self.0[closure].captures {
            0 if closures.all[closure].arity > 0 => Storage::Static,
            0..=MAX_FLAT_CAPTURES => Storage::Flat,
            _ => Storage::Linked,
        }
    }

    fn trace(&mut self, closures: &Closures, name: Name, user: ClosureId, dynamic: &mut Vec<Name>) {
        let binder_depth = match closures.meanings[name] {
            Meaning::Parameter(owner, _) => self.depth(owner),
            Meaning::Closure(closure) => self.depth(closures.all[closure].parent),
            Meaning::Primitive(_) => return,
        };
        let mut id = self.skip_overflowed(user);
        loop {
            let (closure, facts) = (&closures.all[id], &mut self.0[id]);
            // A closure reaches itself without a capture.
            if facts.depth <= binder_depth || facts.last_captured == Some(name) || closure.name == name {
                return;
            }
            facts.last_captured = Some(name);
            facts.captures += 1;
            if facts.captures == 1 && closure.arity > 0 {
                dynamic.push(closure.name);
            } else if facts.captures > MAX_FLAT_CAPTURES {
                facts.shortcut = Some(closure.parent);
            }
            id = self.skip_overflowed(closure.parent);
        }
    }

    fn skip_overflowed(&mut self, mut closure: ClosureId) -> ClosureId {
        while let Some(next) = self.0[closure].shortcut {
            self.0[closure].shortcut = self.0[next].shortcut.or(Some(next));
            closure = next;
        }
        closure
    }
}

/// The closures whose calls mention each name, as linked lists in one vector.
struct Uses {
    last: SecondaryMap<Name, Option<u32>>,
    links: Vec<(ClosureId, Option<u32>)>,
}

impl Uses {
    fn index(uses: Vec<(Name, ClosureId)>) -> Self {
        let mut last = SecondaryMap::<Name, Option<u32>>::new();
        let links =
            (0..).zip(uses).map(|(position, (name, user))| (user, last[name].replace(position))).collect();
        Self { last, links }
    }

    fn of(&self, name: Name) -> impl Iterator<Item = ClosureId> + '_ {
        let link = |position: Option<u32>| position.map(|position| self.links[position as usize]);
        std::iter::successors(link(self.last[name]), move |&(_, previous)| link(previous))
            .map(|(user, _)| user)
    }
}
