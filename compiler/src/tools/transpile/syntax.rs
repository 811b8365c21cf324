//! How the languages that have lambdas and definitions write them.

/// What stands before and after something.
pub type Around = (&'static str, &'static str);

pub struct Syntax {
    pub variables: Variables,
    /// What stands before the function, if applications need no parentheses.
    pub apply: Option<&'static str>,
    /// Around a definition's name, wherever it stands.
    pub name: Around,
    /// What a name may have after its first letter, besides letters and digits.
    pub punctuation: &'static str,
    /// The names that mean something already.
    pub reserved: &'static [&'static str],
    pub is_constant: fn(&str) -> bool,
    /// Before the first definition and after the last, if there is one.
    pub definitions: Around,
    /// Before a definition's name, between that and its body, and after the body.
    pub definition: [&'static str; 3],
    pub main: Around,
    pub has_recursion: bool,
}

pub enum Variables {
    /// With what stands around the name in a lambda.
    Named(Around),
    /// De Bruijn indices of one digit, and lambdas in square brackets.
    Digits,
}

pub const LAM: Syntax = Syntax {
    variables: Variables::Named(("\\", ".")),
    apply: None,
    name: ("", ""),
    punctuation: "_'",
    reserved: &["let", "in"],
    is_constant: |_| false,
    definitions: ("let\n", "in "),
    definition: ["  ", " = ", ";\n"],
    main: ("", ""),
    has_recursion: false,
};

pub const SHEEP: Syntax = Syntax {
    variables: Variables::Named(("\\", " ")),
    apply: Some("."),
    punctuation: "_'-?!*",
    reserved: &["main"],
    definitions: ("", ""),
    definition: ["", " ", ";\n"],
    main: ("main ", ";"),
    has_recursion: true,
    ..LAM
};

pub const BRUIJN: Syntax = Syntax {
    variables: Variables::Digits,
    apply: None,
    definition: ["", " ", "\n\n"],
    main: ("main ", ""),
    has_recursion: false,
    ..SHEEP
};

pub const LAMBO: Syntax = Syntax {
    variables: Variables::Named(("λ", ".")),
    punctuation: SHEEP.punctuation,
    reserved: &["let", "#eq"],
    // Only Lambo and Oiseau have constants, and Oiseau's are among Lambo's.
    is_constant: |_| true,
    definitions: ("", ""),
    definition: ["let ", " ", "\n"],
    ..LAM
};

pub const OISEAU: Syntax = Syntax {
    variables: Variables::Named(("^", ".")),
    name: ("[", "]"),
    reserved: &["S", "K", "I", "T", "F", "Cons", "Car", "Cdr", "Isnil"],
    is_constant: |name| matches!(name.as_bytes(), [b'a'..=b'z', rest @ ..] if rest.iter().all(u8::is_ascii_digit)),
    definition: ["", " = ", "\n"],
    ..LAMBO
};
