//! The standard library that is built into birbc, and the names of upstream's other modules.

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

/// Every file of the `std` folder. A hint suggests the first that defines a name.
#[rustfmt::skip]
pub const BUNDLED: &[Module] = bundle![
    "Combinator" "Logic" "List" "Number" "Math" "String" "Pair" "Tuples" "Option" "Box" "Number/Binary" "Char"
    "Number/Unary" "Number/Conversion" "Logic/Binary" "List/Church" "Number/Ternary"
    "Generic/Number" "Generic/Schemes" "Internal/Trits" "Internal/Bits"
];

/// The library of marvinborner/bruijn at 3f329f0, under `std/`.
const UPSTREAM: &str = "\
    AIT/Beavers Box Char Combinator Generic/Monad Generic/Number Generic/Schemes IO Imperative List \
    List/Church List/ChurchFold List/Parigot Logic Logic/Binary Logic/Linear Logic/Ternary Map Math \
    Math/Complex Math/Rational Math/Real Meta Monad Monad/List Monad/Parser Monad/State Number \
    Number/Binary Number/Bruijn Number/Conversion Number/Dezani Number/Pairing Number/Parigot Number/SK \
    Number/Scott Number/Ternary Number/Tuple Number/Unary Number/Wadsworth Option Pair Result Set \
    Set/Number Set/String String Tree/Balanced Tree/Finger Tree/Rose Tuples";

pub fn bundled(path: &str) -> Option<&'static Module> {
    BUNDLED.iter().find(|module| module.path == path)
}

pub fn is_upstream(path: &str) -> bool {
    path.strip_prefix("std/").is_some_and(|module| UPSTREAM.split(' ').any(|known| known == module))
}

/// The first module for users that has `name`.
pub fn module_with(name: &str) -> Option<&'static Module> {
    BUNDLED.iter().find(|module| is_upstream(module.path) && module.defines(name))
}

impl Module {
    fn defines(&self, name: &str) -> bool {
        self.text.lines().any(|line| match line.split_once(' ') {
            Some((":input", path)) => bundled(path).is_some_and(|included| included.defines(name)),
            Some((first, _)) => first == name,
            None => false,
        })
    }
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
