//! From the IR to an object file. Only this module knows Cranelift's code generator.
//!
//! Each function becomes a [`plan`], each distinct plan is compiled once to a [`template`], and the
//! [`object`] file gets a copy of the template for each function, with that function's symbols.

mod assembler;
mod data;
mod frameless;
pub mod link;
mod listing;
mod object;
mod pieces;
mod plan;
mod routine;
mod stubs;
mod symbol;
mod target;
mod template;

use std::sync::atomic::{AtomicUsize, Ordering};

use cranelift_entity::PrimaryMap;
pub use listing::{Dialect, listing};
use rayon::prelude::*;
pub use target::Target;

use self::data::Data;
use self::pieces::{Piece, Pieces};
use self::template::{Compiler, Template};
use crate::core::Program;
use crate::middle::ir::Module;

/// Fewer templates than this are done before threads would have started.
const TEMPLATES_PER_TASK: usize = 64;

/// Why a well-formed program has no object file.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(
        "the program's code and data would take more than {mebibytes} MiB, which is the limit for this target"
    )]
    TooLarge { mebibytes: usize },
    #[error("a bug in birbc: {0}")]
    Internal(String),
}

impl Error {
    fn internal(cause: impl ToString) -> Self {
        Self::Internal(cause.to_string())
    }
}

/// Compiles `module`, which is the code of `program`. `progress` gets the templates done and their total.
pub fn object(
    program: &Program,
    module: &Module,
    target: Target,
    keep_symbols: bool,
    progress: &(dyn Fn(usize, usize) + Sync),
) -> Result<Vec<u8>, Error> {
    let isa = template::isa(target)?;
    let pieces = Pieces::of(module);
    let recipes = pieces.recipes.values().as_slice();
    let done = AtomicUsize::new(0);
    let compile_all = |task: &[template::Recipe]| {
        let mut compiler = Compiler::new(&*isa, target);
        let templates = task.iter().map(|recipe| {
            compiler.build(recipe);
            compiler.compile()
        });
        let templates: Result<Vec<Template>, Error> = templates.collect();
        progress(done.fetch_add(task.len(), Ordering::Relaxed) + task.len(), recipes.len());
        templates
    };
    // A limit on processes or address space may leave no room for threads; one is enough.
    let pool =
        (recipes.len() > TEMPLATES_PER_TASK).then(|| rayon::ThreadPoolBuilder::new().build().ok()).flatten();
    let templates: Result<Vec<Vec<Template>>, Error> = match pool {
        Some(pool) => pool.install(|| recipes.par_chunks(TEMPLATES_PER_TASK).map(compile_all).collect()),
        None => recipes.chunks(TEMPLATES_PER_TASK).map(compile_all).collect(),
    };
    let templates: PrimaryMap<_, Template> = templates?.into_iter().flatten().collect();

    let data = Data::of(program, module, &pieces);
    let name = |piece: &Piece| keep_symbols.then(|| piece.name(module, &program.terms));
    object::write((isa, target), &pieces.pieces, &templates, data, name)
}
