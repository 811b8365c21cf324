//! Prints a program as Haskell closures, after the drivers and printers of `Baseline.hs`.

use super::listing::{Atom, DefinitionId, Listing, Word};

/// Which heads of applications GHC may not inline. With none, its simplifier loops on `x x`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Opaque {
    SelfApplications,
    /// For the terms on which it loops even so.
    AllVariables,
}

pub fn module(listing: &Listing, opaque: Opaque) -> String {
    let mut module = include_str!("Baseline.hs").to_owned();
    let definitions = listing.definitions.iter().enumerate().map(|(id, body)| (format!("d{id}"), body));
    for (name, body) in definitions.chain([("program".to_owned(), &listing.main)]) {
        module += &format!("{name} :: V\n{name} = {}\n", expression(body, opaque));
    }
    module
}

fn expression(term: &[Word], opaque: Opaque) -> String {
    let mut text = String::new();
    let mut depth = 0;
    for (position, word) in term.iter().enumerate() {
        for opener in word.openers.chars() {
            if opener == '[' {
                text += &format!("F (\\v{depth} -> ");
                depth += 1;
            } else {
                text.push('(');
            }
        }
        let next = term.get(position + 1);
        match word.atom {
            Atom::Defined(DefinitionId(id)) => text += &format!("d{id}"),
            Atom::Variable(index) => {
                let is_head = !word.openers.is_empty() && word.closers.is_empty();
                let to_itself = next.is_some_and(|next| next.openers.is_empty() && next.atom == word.atom);
                if is_head && (to_itself || opaque == Opaque::AllVariables) {
                    text += "noinline ";
                }
                text += &format!("v{}", depth - 1 - index);
            }
        }
        depth -= word.closers.matches(']').count();
        text += &")".repeat(word.closers.len());
        if next.is_some() {
            text += " % ";
        }
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::suite::IoMode;

    #[test]
    fn only_the_head_of_a_self_application_is_hidden() {
        let listing = Listing::parse("i@0 = [0]\nmain = [[1 0 0 (0 0)] i@0]", IoMode::None).unwrap();
        assert_eq!(
            expression(&listing.main, Opaque::SelfApplications),
            r"F (\v0 -> F (\v1 -> v0 % v1 % v1 % (noinline v1 % v1)) % d0)"
        );
    }
}
