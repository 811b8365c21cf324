//! The list of all the routines that a module needs, in the order of the executable.

use cranelift_entity::{EntitySet, PrimaryMap, SecondaryMap, entity_impl};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::assembler::Reference;
use super::lower::{Lowerer, Version};
use super::shape::{Entry, Hole, Shape};
use super::symbol::{Code, SharedId, Symbol, TableId};
use super::{arithmetic, stubs};
use crate::core::Terms;
use crate::middle::ir::{Decision, Module, Procedure};

/// A shape that more routines have than this is not worth a copy for each. Sharing costs a jump and some loads.
const MAX_COPIES: usize = 256;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct ShapeId(u32);
entity_impl!(ShapeId, "shape");

/// One copy of a shape's machine code, with the symbols for its holes.
pub struct Routine {
    pub code: Code,
    pub shape: ShapeId,
    symbols: PrimaryMap<Hole, Symbol>,
}

impl Routine {
    pub fn symbol(&self, reference: Reference) -> Symbol {
        match reference {
            Reference::Fixed(symbol) => symbol,
            Reference::Hole(hole) => self.symbols[hole],
        }
    }

    /// The name for debuggers and listings, which begins with that of the source's definition.
    pub fn name(&self, module: &Module<Procedure>, terms: &Terms) -> String {
        let (Code::Entry(function) | Code::Direct(function)) = self.code else {
            return self.code.to_string();
        };
        let Some(definition) = module.origins[function] else { return self.code.to_string() };
        // A linker reads `@` as the start of a version, and a zero byte ends a symbol.
        let name = terms.definitions()[definition].name.replace(|c: char| c == '@' || c.is_control(), "_");
        format!("{name}.{}", self.code)
    }
}

pub struct Routines {
    pub all: Vec<Routine>,
    pub shapes: PrimaryMap<ShapeId, Shape>,
    pub tables: PrimaryMap<TableId, PrimaryMap<Hole, Symbol>>,
    /// The most parameters that a function has.
    pub max_arity: u8,
}

impl Routines {
    /// A profile has to tell routines apart by their addresses, and so does without `may_share`.
    pub fn of(module: &Module<Procedure>, may_share: bool) -> Self {
        let lowerer = Lowerer::new(module);
        let exits = module.functions.values().flat_map(|procedure| procedure.body.leaves());
        let mut called_directly = EntitySet::new();
        called_directly.extend(exits.filter_map(|exit| lowerer.direct_callee(&exit.call)));
        let max_arity =
            module.functions.values().filter_map(|procedure| procedure.role.arity()).max().unwrap_or(0);

        let mut shapes = IndexSet::<Shape, FxBuildHasher>::default();
        let mut all = Vec::new();
        let mut add = |code, shape, symbols| {
            all.push(Routine { code, shape: ShapeId::from_u32(shapes.insert_full(shape).0 as u32), symbols });
        };
        stubs::all(max_arity)
            .chain(arithmetic::stubs(module))
            .for_each(|stub| add(Code::Stub(stub), Shape::Stub(stub), PrimaryMap::new()));
        for (id, procedure) in &module.functions {
            let versions: &[Version] = match (called_directly.contains(id), &procedure.body) {
                (false, _) => &[Version::Entry],
                (true, Decision::Leaf(_)) => &[Version::Entry, Version::Direct],
                (true, _) => &[Version::EntryToDirect, Version::Direct],
            };
            for &version in versions {
                let (body, symbols) = lowerer.body(id, version);
                let code = if version == Version::Direct { Code::Direct(id) } else { Code::Entry(id) };
                add(code, Shape::Procedure(body), symbols);
            }
        }

        let shapes = shapes.into_iter().collect();
        let mut routines = Self { all, shapes, tables: PrimaryMap::new(), max_arity };
        if may_share {
            routines.share_common_shapes();
        }
        routines
    }

    /// Keeps one copy of each shape that has too many. Its routines only pass it the table of their symbols.
    fn share_common_shapes(&mut self) {
        let mut copies = SecondaryMap::<ShapeId, usize>::new();
        self.all.iter().for_each(|routine| copies[routine.shape] += 1);
        let mut shared = SecondaryMap::<ShapeId, Option<Code>>::new();
        let mut shared_routines = PrimaryMap::<SharedId, Routine>::new();
        for (id, shape) in &mut self.shapes {
            // A direct routine has no register left for the table.
            if let Shape::Procedure(body) = shape
                && copies[id] > MAX_COPIES
                && !matches!(body.entry, Entry::Direct { .. })
            {
                *shape = Shape::Shared(body.clone());
                let code = Code::Shared(shared_routines.next_key());
                shared_routines.push(Routine { code, shape: id, symbols: PrimaryMap::new() });
                shared[id] = Some(code);
            }
        }
        let forward = self.shapes.push(Shape::Forward);
        for routine in &mut self.all {
            if let Some(code) = shared[routine.shape] {
                let table = self.tables.push(std::mem::take(&mut routine.symbols));
                routine.symbols = [Symbol::Code(code), Symbol::Table(table)].into_iter().collect();
                routine.shape = forward;
            }
        }
        self.all.extend(shared_routines.into_iter().map(|(_, routine)| routine));
    }
}
