//! The stages between a core program and an object file, in order.

use crate::backend::{self, Dialect, Target};
use crate::core::Program;
use crate::middle::optimize::{count_knots, optimize, use_meanings};
use crate::middle::{cases, ir, tree};

/// How to compile.
#[derive(Clone, Copy, Debug)]
pub struct Options {
    pub target: Target,
    pub optimize: bool,
    /// Whether to name the code after the source's definitions.
    pub symbols: bool,
    /// Whether the program can tell which definitions take its time and its heap.
    pub profile: bool,
}

/// The text forms of a program, one for each stage.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Listing {
    Core,
    Tree,
    Ir,
    Clif,
    Asm,
}

/// How far a compile has come. Reported from any thread.
#[derive(Clone, Copy, Debug)]
pub enum Progress {
    Optimizing,
    ConvertingClosures,
    GeneratingCode { done: usize, total: usize },
}

/// The program's object file, to be linked with [`Target::runtime_object`].
pub fn object(
    program: &Program,
    options: Options,
    progress: &(dyn Fn(Progress) + Sync),
) -> Result<Vec<u8>, backend::Error> {
    let module = module(program, options, progress);
    let progress = |done, total| progress(Progress::GeneratingCode { done, total });
    backend::object(
        program,
        &module,
        options.target,
        backend::Extras { symbols: options.symbols, profile: options.profile },
        &progress,
    )
}

/// The program as text, after the stage that `listing` names.
pub fn listing(program: &Program, options: Options, listing: Listing) -> Result<String, backend::Error> {
    let module = || module(program, options, &|_| {});
    match listing {
        Listing::Core => Ok(program.to_string()),
        Listing::Tree => {
            let (tree, _) = optimized_tree(program, options, &|_| {});
            Ok(tree.display(|name| format!("{:?}", program.terms.name(name))).to_string())
        }
        Listing::Ir => Ok(module().display(&program.terms).to_string()),
        Listing::Clif => backend::listing(&module(), &program.terms, options.target, Dialect::Clif),
        Listing::Asm => backend::listing(&module(), &program.terms, options.target, Dialect::Assembly),
    }
}

/// Also says whether the optimiser has made a cycle of some recursion.
fn optimized_tree(program: &Program, options: Options, progress: &dyn Fn(Progress)) -> (tree::Tree, bool) {
    let mut tree = tree::lower(program, options.profile);
    if !options.optimize {
        return (tree, false);
    }
    progress(Progress::Optimizing);
    use_meanings(&mut tree, &program.terms);
    let knots = count_knots(&tree);
    let tree = optimize(tree);
    let has_new_knots = count_knots(&tree) > knots;
    (tree, has_new_knots)
}

fn module(program: &Program, options: Options, progress: &dyn Fn(Progress)) -> ir::Module<ir::Procedure> {
    let (tree, has_new_knots) = optimized_tree(program, options, progress);
    progress(Progress::ConvertingClosures);
    let mut module = ir::convert(tree, program.boolean_binders(), options.profile);
    module.has_new_knots = has_new_knots;
    if options.optimize {
        ir::use_integers(&mut module, &program.terms);
        ir::skip_updates(&mut module);
    }
    let module =
        if options.optimize { cases::analyse(module, program.likely_io()) } else { module.into_procedures() };
    if cfg!(debug_assertions) {
        ir::verify(&module).expect("every pass makes valid IR");
    }
    module
}

#[cfg(test)]
#[path = "../tests/tour/mod.rs"]
mod tour;
