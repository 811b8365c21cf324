//! A term as strict OCaml closures, after the driver of `baseline.ml`. The usual fixed-point combinators
//! become `let rec`. That apart, the program has to end under strict evaluation as it is.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result};

use super::listing::{self, Atom, DefinitionId, Listing, Word};
use crate::cache::Cache;
use crate::process;

pub const MINOR_HEAPS: [&str; 2] = ["s=256k", "s=8M"];
const FLAGS: [&str; 6] = ["-rectypes", "-unsafe", "-inline", "200", "-w", "-a"];

/// Curry's combinator in both spellings, and the same for strict languages.
const FIXED_POINTS: [&str; 4] =
    ["[[0 0] [1 (0 0)]]", "[[1 (0 0)] [1 (0 0)]]", "[[0 0] [1 [1 1 0]]]", "[[1 [1 1 0]] [1 [1 1 0]]]"];

pub fn version() -> Result<String> {
    let version = process::output_text(Command::new("ocamlopt").arg("-version"));
    Ok(version.context("this peer needs OCaml (Debian: apt-get install ocaml-nox)")?.trim().to_owned())
}

pub fn closures(listing: &Listing, cache: &Cache) -> Result<PathBuf> {
    let module = include_str!("baseline.ml").to_owned() + &program(listing);
    cache.executable(&format!("{} {FLAGS:?} {module}", version()?), |folder| {
        eprintln!("  compiling with OCaml");
        fs::write(folder.join("main.ml"), &module)?;
        process::cost(
            Command::new("ocamlopt").args(FLAGS).args(["main.ml", "-o", "main"]).current_dir(folder),
        )?;
        Ok(())
    })
}

#[derive(PartialEq)]
enum Term {
    Atom(Atom),
    Lambda(Box<Term>),
    Apply(Box<Term>, Box<Term>),
}

fn parse(words: &[Word]) -> Term {
    // What has been read so far inside each open bracket.
    let mut open: Vec<Option<Term>> = vec![None];
    let append = |open: &mut Vec<Option<Term>>, term: Term| {
        let so_far = open.pop().expect("the brackets match");
        open.push(Some(match so_far {
            Some(function) => Term::Apply(function.into(), term.into()),
            None => term,
        }));
    };
    for word in words {
        open.extend(word.openers.chars().map(|_| None));
        append(&mut open, Term::Atom(word.atom));
        for closer in word.closers.chars() {
            let inner = open.pop().flatten().expect("the brackets match");
            append(&mut open, if closer == ']' { Term::Lambda(inner.into()) } else { inner });
        }
    }
    open.pop().flatten().expect("a term has a word")
}

/// A definition may mention only earlier ones.
fn program(listing: &Listing) -> String {
    let fixed_points = FIXED_POINTS.map(|text| parse(&listing::term(text, &[]).expect("it is a term")));
    let (mut printer, mut text) = (Printer { fixed_points, scope: Vec::new() }, String::new());
    for (level, body) in listing.definitions.iter().map(|words| parse(words)).enumerate() {
        text += &format!("let v{level} : v = {}\n", printer.print(&body));
        printer.scope.push(printer.is_fixed_point(&body));
    }
    text + &format!("let () = run ({})\n", printer.print(&parse(&listing.main)))
}

struct Printer {
    fixed_points: [Term; FIXED_POINTS.len()],
    /// For each definition and then each variable, whether it names a fixed-point combinator.
    scope: Vec<bool>,
}

impl Printer {
    fn level(&self, atom: Atom) -> usize {
        match atom {
            Atom::Variable(index) => self.scope.len() - 1 - index,
            Atom::Defined(DefinitionId(id)) => id,
        }
    }

    fn is_fixed_point(&self, term: &Term) -> bool {
        match term {
            Term::Atom(atom) => self.scope.get(self.level(*atom)) == Some(&true),
            _ => self.fixed_points.contains(term),
        }
    }

    fn under_binder(&mut self, is_fixed_point: bool, body: &Term) -> String {
        self.scope.push(is_fixed_point);
        let text = self.print(body);
        self.scope.pop();
        text
    }

    fn print(&mut self, term: &Term) -> String {
        let level = self.scope.len();
        let (function, argument) = match term {
            _ if self.is_fixed_point(term) => return "fix".to_owned(),
            Term::Atom(atom) => return format!("v{}", self.level(*atom)),
            Term::Lambda(body) => {
                return format!("(fun (v{level} : v) -> {})", self.under_binder(false, body));
            }
            Term::Apply(function, argument) => (&**function, &**argument),
        };
        match (function, argument) {
            (_, Term::Lambda(body)) if self.is_fixed_point(function) && matches!(**body, Term::Lambda(_)) => {
                format!("(let rec v{level} : v = {} in v{level})", self.under_binder(false, body))
            }
            (Term::Lambda(body), _) if !self.is_fixed_point(function) => {
                let (value, names_fixed_point) = (self.print(argument), self.is_fixed_point(argument));
                format!("(let v{level} : v = {value} in\n{})", self.under_binder(names_fixed_point, body))
            }
            // OCaml passes all the arguments at once only if the function has no parentheses of its own.
            (_, Term::Apply(..)) => format!("{} ({})", self.print(function), self.print(argument)),
            _ => format!("{} {}", self.print(function), self.print(argument)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::suite::IoMode;

    #[test]
    fn a_named_fixed_point_combinator_becomes_let_rec() {
        let core = "Y@0 = [[0 0] [1 (0 0)]]\nmain = Y@0 [[1 (0 0) 0]]";
        assert_eq!(
            program(&Listing::parse(core, IoMode::Bytes).unwrap()),
            "let v0 : v = fix\nlet () = run ((let rec v1 : v = (fun (v2 : v) -> v1 (v2 v2) v2) in v1))\n"
        );
    }
}
