//! The classes of characters, and the tokens that are runs of them.
//!
//! Each `*_length` gives the bytes of the token at the start of its text, or 0 if there is none.

/// Where a mixfix name takes an operand.
pub const HOLE: char = '…';
/// Ends the name of a prefix operator.
pub const PREFIX_MARK: char = '‣';
/// Begins the type of a definition.
pub const TYPE_MARK: char = '⧗';

pub fn is_symbol(letter: char) -> bool {
    match letter {
        HOLE | PREFIX_MARK => false,
        '\u{2010}'..='\u{205e}' | '\u{2190}'..='\u{22ff}' | '\u{2500}'..='\u{25ff}' => true,
        '\u{27c0}'..='\u{27ef}' => true,
        ..='\x7f' => r"!?*@:;+-_#$%^&<>/\|{}~=".contains(letter),
        _ => "¬₀₁₂₃₄₅₆₇₈₉₊₋₌₍₎⁰¹²³⁴⁵⁶⁷⁸⁹ᵃᵇᶜᵈᵉᶠᵍʰʲᵏˡᵐᵒᵖʳˢᵗᵘᵛʷˣʸᶻ⁺⁻⁼⁽⁾".contains(letter),
    }
}

fn starts_word(letter: char) -> bool {
    (letter.is_lowercase() && !is_symbol(letter)) || matches!(letter, 'Α'..='Ω' | '😀'..='🙏')
}

/// Upper or title case.
pub fn is_capital(letter: char) -> bool {
    letter.is_uppercase() || !letter.to_lowercase().eq([letter])
}

pub fn run_length(text: &str, belongs: impl Fn(char) -> bool) -> usize {
    text.find(|letter| !belongs(letter)).unwrap_or(text.len())
}

pub fn symbols_length(text: &str) -> usize {
    run_length(text, is_symbol)
}

pub fn path_length(text: &str) -> usize {
    run_length(text, |letter| letter.is_alphanumeric() || "./_+-".contains(letter))
}

/// A namespace without its dot.
pub fn namespace_length(text: &str) -> usize {
    if text.starts_with(is_capital) { run_length(text, char::is_alphabetic) } else { 0 }
}

/// A namespace with its dot, if a name follows.
pub fn qualifier_length(text: &str) -> usize {
    let length = namespace_length(text);
    match text[length..].strip_prefix('.') {
        Some(name) if length > 0 && plain_name_length(name) > 0 => length + 1,
        _ => 0,
    }
}

/// A word, a prefix name or a mixfix name, without a namespace.
pub fn plain_name_length(text: &str) -> usize {
    if let Some(rest) = text.strip_prefix(starts_word) {
        let continues = |letter: char| letter.is_alphanumeric() || is_symbol(letter) || letter == '\'';
        return text.len() - rest.len() + run_length(rest, continues);
    }
    match symbols_length(text) {
        length @ 1.. if text[length..].starts_with(PREFIX_MARK) => length + PREFIX_MARK.len_utf8(),
        _ => run_length(text, |letter| letter == HOLE || is_symbol(letter)),
    }
}

pub fn name_length(text: &str) -> usize {
    let qualifier = qualifier_length(text);
    qualifier + plain_name_length(&text[qualifier..])
}

/// Whether `text`, which follows a run of symbols, makes a prefix operator of it.
pub fn starts_atom(text: &str) -> bool {
    text.starts_with(|letter: char| letter.is_ascii_digit() || "([\"'`,".contains(letter))
        || name_length(text) > 0
}

/// The namespace with its dot, which may be empty, and the rest of the name.
pub fn split_qualifier(name: &str) -> (&str, &str) {
    name.split_at(name.rfind('.').map_or(0, |dot| dot + 1))
}

/// In the order that `--format bruijn` lists names.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum NameKind {
    Word,
    Mixfix,
    Prefix,
    Qualified,
}

impl NameKind {
    pub fn of(name: &str) -> Self {
        if name.contains('.') {
            Self::Qualified
        } else if name.starts_with(starts_word) {
            Self::Word
        } else if name.ends_with(PREFIX_MARK) {
            Self::Prefix
        } else {
            Self::Mixfix
        }
    }
}
