//! The standard library that is built into birbc.

pub struct Module {
    /// As `:import` names it.
    pub path: &'static str,
    pub text: &'static str,
}

macro_rules! bundle {
    ($($path:literal)*) => {
        &[$(Module {
            path: concat!("std/", $path),
            text: include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/std/", $path, ".bruijn")),
        }),*]
    };
}

/// Every file of the `std` folder. Hints and searches offer them in this order, so the most used come first.
#[rustfmt::skip]
pub const BUNDLED: &[Module] = bundle![
    "Combinator" "Logic" "List" "Number" "Math" "String" "Pair" "Tuples" "Option" "Result" "Box" "Number/Binary"
    "Char" "Number/Unary" "Number/Conversion" "Number/Pairing" "Math/Rational" "Math/Real" "Math/Complex"
    "Map" "Set" "Set/Number" "Set/String" "Tree/Balanced" "Tree/Rose" "Tree/Finger" "Meta"
    "Monad" "IO" "Monad/Parser" "Monad/State" "Imperative"
    "Logic/Binary" "List/Church" "Number/Ternary" "Monad/List"
    "Logic/Ternary" "Logic/Linear" "List/ChurchFold" "List/Parigot" "Number/Parigot" "Number/Tuple" "Number/Scott"
    "Number/Bruijn" "Number/SK" "Number/Wadsworth" "Number/Dezani" "AIT/Beavers"
    "Generic/Number" "Generic/Schemes" "Generic/Monad"
    "Internal/Trits" "Internal/Bits" "Internal/Fraction" "Internal/Series" "Internal/Gaussian" "Internal/Nodes"
];

pub fn bundled(path: &str) -> Option<&'static Module> {
    BUNDLED.iter().find(|module| module.path == path)
}

/// Whether the module is for the library's own use.
pub fn is_internal(path: &str) -> bool {
    path.starts_with("std/Internal/")
}

/// Whether the module works only through `:input`, with names that the including file has defined.
pub fn is_template(path: &str) -> bool {
    path.starts_with("std/Generic/")
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use super::*;
    use crate::frontend::bruijn::LANGUAGE;

    #[test]
    fn every_file_of_the_library_is_bundled() {
        let root = Path::new(env!("CARGO_MANIFEST_DIR"));
        let mut bundled: Vec<_> =
            BUNDLED.iter().map(|module| root.join(module.path).with_extension("bruijn")).collect();
        bundled.sort();
        assert_eq!(bundled, LANGUAGE.files_under(&root.join("std")).unwrap());
    }
}
