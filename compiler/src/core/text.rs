//! The text form of core terms, as `--emit core` shows it: `[M]` is a lambda and `0` the nearest binder.

use std::fmt;

use cranelift_entity::EntityRef;

use super::{DefinitionId, EmbeddedInput, Node, Program, Task, TermId, Terms};

impl Terms {
    /// Shows `term` with its definitions by name.
    pub fn display(&self, term: TermId) -> impl fmt::Display + '_ {
        fmt::from_fn(move |out| self.write_term(term, out))
    }

    fn write_term(&self, term: TermId, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        enum Piece {
            Term(TermId),
            Text(&'static str),
        }
        let mut pending = vec![Piece::Term(term)];
        while let Some(piece) = pending.pop() {
            let term = match piece {
                Piece::Term(term) => term,
                Piece::Text(text) => {
                    out.write_str(text)?;
                    continue;
                }
            };
            match self.node(term) {
                Node::Variable(index) => write!(out, "{}", index.0)?,
                Node::Defined(definition) => self.write_definition_name(definition, out)?,
                Node::Constant(name) => write!(out, "{:?}", self.name(name))?,
                Node::Equal(_) => out.write_str("%equal")?,
                Node::Lambda(_, body) => {
                    pending.extend([Piece::Text("]"), Piece::Term(body), Piece::Text("[")]);
                }
                Node::Apply(function, argument) => {
                    if matches!(self.node(argument), Node::Apply(..)) {
                        pending.extend([Piece::Text(")"), Piece::Term(argument), Piece::Text(" (")]);
                    } else {
                        pending.extend([Piece::Term(argument), Piece::Text(" ")]);
                    }
                    pending.push(Piece::Term(function));
                }
            }
        }
        Ok(())
    }

    /// A space means application, so a name shows its own as `␣`.
    fn write_definition_name(&self, id: DefinitionId, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}@{}", self.definitions()[id].name.replace(char::is_whitespace, "␣"), id.index())
    }
}

impl fmt::Display for Program {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let terms = &self.terms;
        for (id, definition) in terms.definitions() {
            terms.write_definition_name(id, out)?;
            writeln!(out, " = {}", terms.display(definition.body))?;
        }
        match &self.task {
            Task::Main(main) => write!(out, "main = {}\n{}", terms.display(main.term), main.embedded_input),
            Task::Queries(queries) => queries
                .iter()
                .try_for_each(|query| writeln!(out, "{}: {}", query.style.name, terms.display(query.term))),
        }
    }
}

/// A line of hexadecimal or binary digits, or nothing if there is no input.
impl fmt::Display for EmbeddedInput {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (unit, digits): (_, String) = match self {
            Self::Bytes(bytes) => ("bytes", bytes.iter().map(|byte| format!("{byte:02x}")).collect()),
            Self::Bits(bits) => ("bits", bits.iter().map(|&bit| if bit { '1' } else { '0' }).collect()),
        };
        if digits.is_empty() { Ok(()) } else { writeln!(out, "input {unit} = {digits}") }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_is_one_word() {
        let mut terms = Terms::default();
        let variable = terms.variable(crate::core::Index(0));
        let identity = terms.lambda(variable);
        let space = terms.define("' '", identity);
        let term = terms.apply(space, identity);
        assert_eq!(terms.display(term).to_string(), "'␣'@0 [0]");
    }
}
