//! Reads what `birbc --emit core` prints: a line `NAME@ID = TERM` for each definition, then `main = TERM`,
//! then `input bytes = HEX` or `input bits = BITS` if the file carries input.

use anyhow::{Context, Result, bail};

use crate::suite::IoMode;

/// A definition's place in the listing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DefinitionId(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Atom {
    /// A de Bruijn index, from 0.
    Variable(usize),
    Defined(DefinitionId),
}

/// What stands between two spaces, each of which is an application.
#[derive(Debug, PartialEq, Eq)]
pub struct Word<'a> {
    /// `[` starts a lambda, and `(` an argument that is an application.
    pub openers: &'a str,
    pub atom: Atom,
    pub closers: &'a str,
}

pub type Term<'a> = Vec<Word<'a>>;

pub struct Listing<'a> {
    pub definitions: Vec<Term<'a>>,
    pub main: Term<'a>,
    /// The bytes to put before standard input.
    pub embedded_input: Vec<u8>,
}

impl<'a> Listing<'a> {
    pub fn parse(text: &'a str, io: IoMode) -> Result<Self> {
        let (mut names, mut bodies, mut main, mut embedded_input) = (vec![], vec![], None, vec![]);
        for line in text.lines() {
            match line.split_once(" = ").context("only programs of one term can be timed")? {
                ("main", term) => main = Some(term),
                ("input bytes", digits) => embedded_input = pack(digits, 16)?,
                ("input bits", digits) if io == IoMode::Bits => embedded_input = digits.into(),
                ("input bits", digits) => embedded_input = pack(digits, 2)?,
                (name, term) => {
                    names.push(name);
                    bodies.push(term);
                }
            }
        }
        Ok(Self {
            definitions: bodies.into_iter().map(|body| term(body, &names)).collect::<Result<_>>()?,
            main: term(main.context("the program has no main term")?, &names)?,
            embedded_input,
        })
    }
}

/// `names` are those of the definitions, in their order.
pub fn term<'a>(text: &'a str, names: &[&str]) -> Result<Term<'a>> {
    text.split(' ').map(|text| word(text, names)).collect()
}

/// A name can hold brackets and digits, so it is found by the id at its end.
fn word<'a>(text: &'a str, names: &[&str]) -> Result<Word<'a>> {
    let (start, closers) = text.split_at(text.trim_end_matches([']', ')']).len());
    let (before_number, number) = start.split_at(start.trim_end_matches(|c: char| c.is_ascii_digit()).len());
    let Ok(number) = number.parse() else { bail!("`{text}` is not part of the pure lambda calculus") };
    if !before_number.ends_with('@') {
        return Ok(Word { openers: before_number, atom: Atom::Variable(number), closers });
    }
    let openers = names.get(number).and_then(|name| start.strip_suffix(name));
    let openers = openers.with_context(|| format!("`{text}` is not defined"))?;
    Ok(Word { openers, atom: Atom::Defined(DefinitionId(number)), closers })
}

/// The whole bytes that binary or hexadecimal `digits` spell, highest digit first.
pub fn pack(digits: &str, radix: u32) -> Result<Vec<u8>> {
    let bytes = digits.as_bytes().chunks_exact((8 / radix.ilog2()) as usize);
    bytes.map(|byte| Ok(u8::from_str_radix(str::from_utf8(byte)?, radix)?)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_may_hold_brackets_and_digits() {
        let listing = Listing::parse("(1@]@0 = [0]\nmain = [[(1@]@0 10]]\n", IoMode::None).unwrap();
        let defined = Word { openers: "[[", atom: Atom::Defined(DefinitionId(0)), closers: "" };
        assert_eq!(listing.main, [defined, Word { openers: "", atom: Atom::Variable(10), closers: "]]" }]);
    }

    #[test]
    fn embedded_bits_are_packed_except_in_bit_mode() {
        let input = |line, io| Listing::parse(&format!("main = [0]\n{line}"), io).unwrap().embedded_input;
        assert_eq!(input("input bits = 01100001", IoMode::Bytes), b"a");
        assert_eq!(input("input bits = 011", IoMode::Bits), b"011");
        assert_eq!(input("input bytes = 5f0a", IoMode::Bytes), b"_\n");
    }
}
