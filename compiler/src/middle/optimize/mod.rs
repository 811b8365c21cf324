//! The optimiser. Every rewrite is a beta conversion, so the normal form stays exactly the same, and
//! none makes the program compute a shared value twice. The effort is linear in the size of the program.

mod combinators;
mod groups;
mod inlining;
mod knots;
mod numerals;
mod occurrences;
mod simplify;
mod static_arguments;

pub use knots::count as count_knots;
pub use numerals::use_meanings;

use crate::middle::tree::Tree;

const MAX_ROUNDS: usize = 8;
/// A tree this large is far outside the caches, and a third round would take seconds to find next to nothing.
const HUGE_TREE: usize = 4_000_000;
const MAX_ROUNDS_IF_HUGE: usize = 2;
/// Rounds end when one rewrites less than this share of the tree.
const NODES_PER_REWRITE: usize = 2000;
/// How many nodes inlining may copy in all: so many for each of the program's, and so many more. A cap would not
/// even save space: at four million nodes it makes lambda-8cc's executable two fifths larger.
const FUEL_PER_NODE: usize = 4;
const FUEL_FOR_ANY_PROGRAM: usize = 20_000;

pub fn optimize(mut tree: Tree) -> Tree {
    combinators::open(&mut tree);
    numerals::hide_predecessors(&mut tree);
    numerals::mark_iterations(&mut tree);
    let size = tree.walk(tree.root).count();
    let mut fuel = FUEL_FOR_ANY_PROGRAM + FUEL_PER_NODE * size;
    let mut fuel_before_round = fuel;
    for _ in 0..if size < HUGE_TREE { MAX_ROUNDS } else { MAX_ROUNDS_IF_HUGE } {
        fuel_before_round = fuel;
        let mut rewrites =
            knots::tie(&mut tree) + groups::split(&mut tree) + static_arguments::lift(&mut tree);
        tree = simplify::simplify(tree, &mut fuel, &mut rewrites);
        if rewrites * NODES_PER_REWRITE <= tree.exprs.len() {
            break;
        }
    }
    if fuel < fuel_before_round {
        // Without fuel, this only clears up after the last inlining.
        groups::split(&mut tree);
        tree = simplify::simplify(tree, &mut 0, &mut 0);
    }
    numerals::mark_iterations(&mut tree);
    tree
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::middle::tree::text::{check, parse};

    #[test]
    fn every_fixed_point_combinator_becomes_a_cycle() {
        let cycle = r"letrec r = \n. n r in r";
        check(
            optimize,
            &[
                (r"(\f. (\x. x x) (\y. f (y y))) (\self n. n self)", cycle),
                (r"(let t = \x f. f (x x f) in t t) (\self n. n self)", cycle),
                (
                    r"(\f. let h = \y. f (\v. y y v) in h h) (\self n. n (self A))",
                    r"letrec r = \n. n (r A) in r",
                ),
            ],
        );
    }

    #[test]
    fn a_recursive_function_is_specialised_to_its_function_argument() {
        check(
            optimize,
            &[(
                r"letrec map = \f l. l (\h t. C (f h) (map f t)) in map (\x. x x)",
                r"letrec go = \l. l (\h t. C (h h) (go t)) in go",
            )],
        );
    }

    #[test]
    fn terms_that_grow_for_ever_stay_within_the_fuel() {
        for text in [r"(\x. x x x) (\y. y y y)", r"let two = \f x. f (f x) in two two two two two two two"] {
            let tree = optimize(parse(text));
            assert!(tree.walk(tree.root).count() < 2 * FUEL_FOR_ANY_PROGRAM, "{text}");
        }
    }
}
