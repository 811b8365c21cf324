//! The list of all the code that a module needs, in the order of the executable.

use cranelift_entity::{EntitySet, PrimaryMap, SecondaryMap, entity_impl};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::assembler::Reference;
use super::plan::{Entry, Hole, Planner};
use super::stubs;
use super::symbol::{Code, SharedId, Symbol, TableId};
use super::template::Recipe;
use crate::core::Terms;
use crate::middle::ir::Module;

/// A shape that more functions have than this is not worth a copy for each. Sharing costs a jump and some loads.
const MAX_COPIES: usize = 256;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct RecipeId(u32);
entity_impl!(RecipeId, "recipe");

/// One copy of a recipe's code.
pub struct Piece {
    pub code: Code,
    pub recipe: RecipeId,
    symbols: PrimaryMap<Hole, Symbol>,
}

impl Piece {
    pub fn symbol(&self, reference: Reference) -> Symbol {
        match reference {
            Reference::Fixed(symbol) => symbol,
            Reference::Hole(hole) => self.symbols[hole],
        }
    }

    /// The name for debuggers and listings, which begins with that of the source's definition.
    pub fn name(&self, module: &Module, terms: &Terms) -> String {
        let (Code::Entry(function) | Code::Direct(function)) = self.code else {
            return self.code.to_string();
        };
        let Some(definition) = module.origins[function] else { return self.code.to_string() };
        // A linker reads `@` as the start of a version, and a zero byte ends a symbol.
        let name = terms.definitions()[definition].name.replace(|c: char| c == '@' || c.is_control(), "_");
        format!("{name}.{}", self.code)
    }
}

pub struct Pieces {
    pub pieces: Vec<Piece>,
    pub recipes: PrimaryMap<RecipeId, Recipe>,
    pub tables: PrimaryMap<TableId, PrimaryMap<Hole, Symbol>>,
    /// The most parameters that a function has.
    pub max_arity: u8,
}

impl Pieces {
    pub fn of(module: &Module) -> Self {
        let planner = Planner::new(module);
        let mut called_directly = EntitySet::new();
        called_directly
            .extend(module.functions.values().filter_map(|function| planner.direct_callee(function)));
        let max_arity = module.functions.values().map(|function| function.arity).max().unwrap_or(0);

        let mut recipes = IndexSet::<Recipe, FxBuildHasher>::default();
        let mut pieces = Vec::new();
        let mut add = |code, recipe, symbols| {
            pieces.push(Piece {
                code,
                recipe: RecipeId::from_u32(recipes.insert_full(recipe).0 as u32),
                symbols,
            });
        };
        stubs::all(max_arity).for_each(|stub| add(Code::Stub(stub), Recipe::Stub(stub), PrimaryMap::new()));
        for function in module.functions.keys() {
            let direct = called_directly.contains(function).then_some(Code::Direct(function));
            for code in [Code::Entry(function)].into_iter().chain(direct) {
                let (plan, symbols) = planner.plan(function, Some(code) == direct);
                add(code, Recipe::Plan(plan), symbols);
            }
        }

        let recipes = recipes.into_iter().collect();
        let mut all = Self { pieces, recipes, tables: PrimaryMap::new(), max_arity };
        all.share_common_shapes();
        all
    }

    /// Keeps one copy of each recipe that has too many. Its functions only pass it the table of their symbols.
    fn share_common_shapes(&mut self) {
        let mut copies = SecondaryMap::<RecipeId, usize>::new();
        self.pieces.iter().for_each(|piece| copies[piece.recipe] += 1);
        let mut shared = SecondaryMap::<RecipeId, Option<Code>>::new();
        let mut shared_pieces = PrimaryMap::<SharedId, Piece>::new();
        for (id, recipe) in &mut self.recipes {
            // A direct entry has no register left for the table.
            if let Recipe::Plan(plan) = recipe
                && copies[id] > MAX_COPIES
                && !matches!(plan.entry, Entry::Direct { .. })
            {
                *recipe = Recipe::SharedPlan(plan.clone());
                let code = Code::Shared(shared_pieces.next_key());
                shared_pieces.push(Piece { code, recipe: id, symbols: PrimaryMap::new() });
                shared[id] = Some(code);
            }
        }
        let forward = self.recipes.push(Recipe::Forward);
        for piece in &mut self.pieces {
            if let Some(code) = shared[piece.recipe] {
                let table = self.tables.push(std::mem::take(&mut piece.symbols));
                piece.symbols = [Symbol::Code(code), Symbol::Table(table)].into_iter().collect();
                piece.recipe = forward;
            }
        }
        self.pieces.extend(shared_pieces.into_iter().map(|(_, piece)| piece));
    }
}
