//! Visits each distinct subterm once, however often it occurs.

use cranelift_entity::{EntitySet, SecondaryMap};

use crate::core::{Node, TermId, Terms};

/// The terms directly inside `term`; for a definition, its body.
pub fn parts(terms: &Terms, term: TermId) -> impl Iterator<Item = TermId> + use<> {
    let parts = match terms.node(term) {
        Node::Lambda(_, body) => [Some(body), None],
        Node::Apply(function, argument) => [Some(function), Some(argument)],
        Node::Defined(definition) => [Some(terms.definitions()[definition].body), None],
        Node::Variable(_) | Node::Constant(_) | Node::Equal(_) => [None, None],
    };
    parts.into_iter().flatten()
}

/// Every term that `root` leads to, once each, and after its parts unless recursion forbids that.
pub fn reachable(terms: &Terms, root: TermId) -> Vec<TermId> {
    let mut seen = EntitySet::new();
    let mut order = Vec::new();
    seen.insert(root);
    let mut path = vec![(root, parts(terms, root))];
    while let Some((term, rest)) = path.last_mut() {
        match rest.find(|&part| seen.insert(part)) {
            Some(part) => path.push((part, parts(terms, part))),
            None => {
                order.push(*term);
                path.pop();
            }
        }
    }
    order
}

/// For each term in `order`, the sum of `weight` over its nodes, with definitions written out. Saturates.
pub fn totals(terms: &Terms, order: &[TermId], weight: impl Fn(Node) -> u64) -> SecondaryMap<TermId, u64> {
    let mut totals = SecondaryMap::new();
    for &term in order {
        let own = weight(terms.node(term));
        totals[term] = parts(terms, term).map(|part| totals[part]).fold(own, u64::saturating_add);
    }
    totals
}
