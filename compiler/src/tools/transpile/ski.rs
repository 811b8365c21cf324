//! Trees of birds spelt with S, K and I, and those in Iota and Jot.

use rustc_hash::FxHashMap;

use super::limit::TooLarge;
use super::trees::{B, C, D, I, K, M, O, PHI, Q, QUIRKY, S, TreeId, Trees};
use crate::support::deep::deep;

/// A tree of only S, K and I that is beta-equal to `tree`, which is closed and has the basic vocabulary.
pub fn spell(trees: &mut Trees, tree: TreeId) -> Result<TreeId, TooLarge> {
    Speller { trees, done: FxHashMap::default() }.spell(tree)
}

struct Speller<'a> {
    trees: &'a mut Trees,
    done: FxHashMap<TreeId, TreeId>,
}

impl Speller<'_> {
    fn spell(&mut self, tree: TreeId) -> Result<TreeId, TooLarge> {
        if let Some(&known) = self.done.get(&tree) {
            return Ok(known);
        }
        let spelt = match (self.rewrite(tree), self.trees.parts(tree)) {
            (Some(simpler), _) => deep(|| self.spell(simpler))?,
            (None, Some((function, argument))) => {
                let (function, argument) = (deep(|| self.spell(function))?, deep(|| self.spell(argument))?);
                self.trees.apply(function, argument)
            }
            (None, None) => tree,
        };
        self.done.insert(tree, spelt);
        self.trees.checked(spelt)
    }

    /// Gets rid of the bird at the head. A bird's spelling is shorter the more arguments it has.
    fn rewrite(&mut self, tree: TreeId) -> Option<TreeId> {
        let (two, three) = (self.trees.parts(tree), self.trees.three_parts(tree));
        let mut call = |head, arguments: &[TreeId]| self.trees.apply_all(head, arguments);
        let (head, arguments): (_, &[_]) = match (tree, two, three) {
            (_, _, Some((C, f, y))) => (S, &[f, call(K, &[y])]),
            (_, _, Some((Q, g, f))) => (B, &[f, g]),
            (_, _, Some((PHI, f, g))) => (S, &[call(B, &[f, g])]),
            (_, _, Some((QUIRKY, g, y))) => (C, &[I, call(g, &[y])]),
            (_, Some((B, f)), _) => (S, &[call(K, &[f])]),
            (_, Some((C, f)), _) => (B, &[call(S, &[f]), K]),
            (_, Some((Q, g)), _) => (C, &[B, g]),
            (_, Some((PHI, f)), _) => (B, &[S, call(B, &[f])]),
            (_, Some((D, f)), _) => (B, &[B, f]),
            (B, ..) => (B, &[S, K]),
            (C, ..) => (C, &[call(B, &[B, S]), K]),
            (Q, ..) => (C, &[B]),
            (PHI, ..) => (B, &[call(B, &[S]), B]),
            (D, ..) => (B, &[B]),
            (O, ..) => (S, &[I]),
            (M, ..) => (S, &[I, I]),
            _ => return None,
        };
        Some(call(head, arguments))
    }
}

/// `S(K(SI))K`, as Oiseau writes it and reads it.
pub fn text(trees: &Trees, tree: TreeId) -> Vec<u8> {
    enum Piece {
        Tree(TreeId),
        Letter(u8),
    }
    let mut text = Vec::new();
    let mut pending = vec![Piece::Tree(tree)];
    while let Some(piece) = pending.pop() {
        match piece {
            Piece::Letter(letter) => text.push(letter),
            Piece::Tree(S) => text.push(b'S'),
            Piece::Tree(K) => text.push(b'K'),
            Piece::Tree(I) => text.push(b'I'),
            Piece::Tree(tree) => {
                let (function, argument) = trees.parts(tree).expect("no other bird is left");
                if trees.parts(argument).is_some() {
                    pending.extend([Piece::Letter(b')'), Piece::Tree(argument), Piece::Letter(b'(')]);
                } else {
                    pending.push(Piece::Tree(argument));
                }
                pending.push(Piece::Tree(function));
            }
        }
    }
    text
}

/// In Iota, `*` applies, and the one combinator `i` is `λx. x S K`.
pub fn iota(trees: &Trees, tree: TreeId) -> Vec<u8> {
    let mut text = Vec::new();
    let mut pending = vec![tree];
    while let Some(tree) = pending.pop() {
        text.extend_from_slice(match tree {
            S => b"*i*i*i*ii",
            K => b"*i*i*ii",
            I => b"*ii",
            _ => {
                let (function, argument) = trees.parts(tree).expect("no other bird is left");
                pending.extend([argument, function]);
                b"*"
            }
        });
    }
    text
}

/// In Jot, `0` turns the term `w` so far into `w S K`, and `1` into `λx. λy. w (x y)`. So `1` splits an
/// application, and the three combinators are `S = S K S K S K`, `K = S K S K` and `I = S K (S K)`.
pub fn jot(trees: &Trees, tree: TreeId) -> Vec<u8> {
    let mut bits = Vec::new();
    let mut pending = vec![tree];
    while let Some(tree) = pending.pop() {
        bits.extend_from_slice(match tree {
            S if pending.pop_if(|next| *next == K).is_some() => b"0",
            S => b"11111000",
            K => b"11100",
            I => b"11010",
            _ => {
                let (function, argument) = trees.parts(tree).expect("no other bird is left");
                pending.extend([argument, function]);
                b"1"
            }
        });
    }
    bits
}
