//! From `.lam` text to a tree in which every name is resolved to its binder.
//!
//! ```text
//! term       = atom* (atom | lambda | let)
//! atom       = NAME  |  "(" term ")"
//! lambda     = ("\" | "λ") (NAME | NAME+ ".") term
//! let        = "let" (definition ";")* definition? "in" term
//! definition = NAME "=" term
//! ```

use crate::frontend::named::{BinderId, Definitions, Expression, ExpressionId, Tree};
use crate::frontend::skip_blanks;
use crate::frontend::spelling::did_you_mean;
use crate::support::deep::deep;
use crate::support::diagnostic::Diagnostic;
use crate::support::source::{Source, Span};

pub const COMMENT: &str = "--";

/// What a source holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Unit {
    File,
    /// A line of the REPL.
    Line,
}

pub fn parse<'a>(
    earlier: &Definitions,
    source: &'a Source,
    unit: Unit,
) -> Result<(Tree<'a>, ExpressionId), Diagnostic> {
    let mut parser = Parser { source, earlier, token: Token::End, span: 0..0, tree: Tree::default() };
    parser.advance();
    let root = if unit == Unit::Line { parser.line() } else { parser.term() }.map_err(|fault| *fault)?;
    match parser.token {
        Token::End => Ok((parser.tree, root)),
        Token::Sign(')') => Err(*parser.expected("the end of the program", "no `(` is open here")),
        _ => Err(*parser.expected("the end of the program", "a file is one term")),
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Token<'a> {
    Name(&'a str),
    Let,
    In,
    Lambda,
    /// Any other character.
    Sign(char),
    End,
}

/// Boxed, to keep the frames of a deep recursion small.
type Parsed<T> = Result<T, Box<Diagnostic>>;

struct Parser<'a, 'earlier> {
    source: &'a Source,
    earlier: &'earlier Definitions,
    token: Token<'a>,
    span: Span,
    tree: Tree<'a>,
}

fn is_name_letter(letter: char) -> bool {
    letter != 'λ' && letter.is_alphanumeric() || matches!(letter, '_' | '\'')
}

impl<'a> Parser<'a, '_> {
    fn advance(&mut self) {
        let text: &'a str = &self.source.text;
        let rest = skip_blanks(&text[self.span.end..], COMMENT);
        let Some(first) = rest.chars().next() else {
            (self.token, self.span.start) = (Token::End, self.span.end);
            return;
        };
        let word = &rest[..rest.find(|letter| !is_name_letter(letter)).unwrap_or(rest.len())];
        self.token = match (first, word) {
            ('\\' | 'λ', _) => Token::Lambda,
            (_, "") => Token::Sign(first),
            (_, "let") => Token::Let,
            (_, "in") => Token::In,
            _ => Token::Name(word),
        };
        let start = text.len() - rest.len();
        self.span = start..start + word.len().max(first.len_utf8());
    }

    fn accept(&mut self, token: Token<'a>) -> bool {
        let is_next = self.token == token;
        if is_next {
            self.advance();
        }
        is_next
    }

    fn term(&mut self) -> Parsed<ExpressionId> {
        let mut term = deep(|| self.operand())?;
        while matches!(self.token, Token::Name(_) | Token::Sign('(') | Token::Lambda | Token::Let) {
            let argument = deep(|| self.operand())?;
            term = self.tree.add(Expression::Apply(term, argument));
        }
        Ok(term)
    }

    fn operand(&mut self) -> Parsed<ExpressionId> {
        match self.token {
            Token::Name(name) => self.variable(name),
            Token::Sign('(') => self.parenthesised(),
            Token::Lambda => self.lambda(),
            Token::Let => {
                self.advance();
                self.definitions(false)
            }
            _ => Err(self.expected("a term", r"a term is a name, `\x.body`, `let … in …` or `( … )`")),
        }
    }

    fn variable(&mut self, name: &'a str) -> Parsed<ExpressionId> {
        let variable = self.tree.mention(name, self.earlier).ok_or_else(|| self.unknown(name))?;
        self.advance();
        Ok(variable)
    }

    fn parenthesised(&mut self) -> Parsed<ExpressionId> {
        let opening = self.span.start;
        self.advance();
        let term = self.term()?;
        if self.accept(Token::Sign(')')) { Ok(term) } else { Err(self.unclosed(opening)) }
    }

    fn lambda(&mut self) -> Parsed<ExpressionId> {
        let outside = self.tree.scope().depth();
        self.advance();
        self.binder("a parameter", r"a lambda reads like `\x.x`")?;
        // Without a dot after them, further names are the body.
        if matches!(self.token, Token::Name(_)) && self.token_after_names() == Token::Sign('.') {
            while let Token::Name(name) = self.token {
                self.tree.bind(name);
                self.advance();
            }
        }
        self.accept(Token::Sign('.'));
        let body = self.term()?;
        Ok(self.tree.lambdas(outside, body))
    }

    fn token_after_names(&self) -> Token<'a> {
        let mut ahead = Parser { span: self.span.clone(), tree: Tree::default(), ..*self };
        while matches!(ahead.token, Token::Name(_)) {
            ahead.advance();
        }
        ahead.token
    }

    /// All after `let`.
    fn definitions(&mut self, may_lack_body: bool) -> Parsed<ExpressionId> {
        const SHAPE: &str = "definitions read like `let a = M; b = N in BODY`";
        let mut bindings = Vec::new();
        let body = loop {
            if self.accept(Token::In) {
                break Some(self.term()?);
            }
            let place = self.source.place(self.span.start);
            let binder = self.binder("a definition or `in`", SHAPE)?;
            if !self.accept(Token::Sign('=')) {
                return Err(self.expected("`=`", r"a definition takes no parameters: write `f = \x.BODY`"));
            }
            let value = self.term()?;
            bindings.push(self.tree.binding(binder, place, value));
            let is_ended = self.accept(Token::Sign(';')) || self.token == Token::In;
            if may_lack_body && self.token == Token::End {
                break None;
            } else if !is_ended {
                return Err(self.expected("`;` or `in`", SHAPE));
            }
        };
        Ok(self.tree.lets(bindings, body))
    }

    /// A term, or definitions, for which `let`, `in` and the body are optional.
    fn line(&mut self) -> Parsed<ExpressionId> {
        let before_equals = skip_blanks(&self.source.text[self.span.end..], COMMENT).starts_with('=');
        if self.accept(Token::Let) || before_equals { self.definitions(true) } else { self.term() }
    }

    /// Reads a name and brings it into scope.
    fn binder(&mut self, wanted: &str, hint: &str) -> Parsed<BinderId> {
        let Token::Name(name) = self.token else { return Err(self.expected(wanted, hint)) };
        self.advance();
        Ok(self.tree.bind(name))
    }

    #[cold]
    fn expected(&self, wanted: &str, hint: &str) -> Box<Diagnostic> {
        let hint = match self.token {
            Token::Sign('.') => STRAY_DOT,
            Token::Sign('=') => MISSING_SEMICOLON,
            Token::Sign('(' | ')' | ';') => hint,
            Token::Sign(_) => "names have only letters, digits, `_` and `'`, and comments start with `--`",
            _ => hint,
        };
        Diagnostic::expected(wanted, self.source, self.span.clone()).hint(hint).into()
    }

    #[cold]
    fn unclosed(&self, opening: usize) -> Box<Diagnostic> {
        let (line, column) = self.source.position(opening);
        self.expected("`)`", &format!("the `(` at line {line}, column {column} is still open"))
    }

    #[cold]
    fn unknown(&self, name: &str) -> Box<Diagnostic> {
        let known = self.tree.scope().names().chain(self.earlier.keys().map(String::as_str));
        let hint = match self.token_after_names() {
            Token::Sign('.') => STRAY_DOT.to_owned(),
            Token::Sign('=') => MISSING_SEMICOLON.to_owned(),
            _ => did_you_mean(name, known).unwrap_or_else(|| {
                "a term sees only its parameters and earlier definitions; nothing is built in".to_owned()
            }),
        };
        Diagnostic::new(format!("unknown name `{name}`")).at(self.source, self.span.clone()).hint(hint).into()
    }
}

const STRAY_DOT: &str = r"a dot comes only after the parameters of a lambda, as in `\x y.x`";
const MISSING_SEMICOLON: &str =
    "a definition comes after `let`, or after the `;` that ends the one before it";
