//! From `.lam` text to a tree in which every name is resolved to its binder.
//!
//! ```text
//! term       = atom* (atom | lambda | let)
//! atom       = NAME  |  "(" term ")"
//! lambda     = ("\" | "λ") NAME "."? term
//! let        = "let" (definition ";")* definition? "in" term
//! definition = NAME "=" term
//! ```

use cranelift_entity::{PrimaryMap, entity_impl};

use crate::core::Level;
use crate::frontend::scope::Scope;
use crate::frontend::skip_blanks;
use crate::frontend::spelling::did_you_mean;
use crate::support::deep::deep;
use crate::support::diagnostic::Diagnostic;
use crate::support::source::{Source, Span};

pub const COMMENT: &str = "--";

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct ExpressionId(u32);
entity_impl!(ExpressionId);

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct BinderId(u32);
entity_impl!(BinderId);

#[derive(Clone, Copy)]
pub enum Expression {
    Variable(BinderId),
    Lambda(BinderId, ExpressionId),
    Apply(ExpressionId, ExpressionId),
    Let { binder: BinderId, is_recursive: bool, value: ExpressionId, body: ExpressionId },
}

pub struct Binder<'a> {
    pub name: &'a str,
    is_mentioned: bool,
}

#[derive(Default)]
pub struct Tree<'a> {
    pub expressions: PrimaryMap<ExpressionId, Expression>,
    pub binders: PrimaryMap<BinderId, Binder<'a>>,
    /// Whether it is a line of definitions alone.
    pub lacks_body: bool,
}

/// What a source holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Unit {
    File,
    /// A line of the REPL.
    Line,
}

/// The `earlier` names are in scope, as the tree's first binders.
pub fn parse<'a>(
    earlier: impl IntoIterator<Item = &'a str>,
    source: &'a Source,
    unit: Unit,
) -> Result<(Tree<'a>, ExpressionId), Diagnostic> {
    let mut parser = Parser {
        source,
        token: Token::End,
        span: 0..0,
        scope: Scope::default(),
        enclosing: Vec::new(),
        tree: Tree::default(),
    };
    earlier.into_iter().for_each(|name| _ = parser.bind(name));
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

struct Parser<'a> {
    source: &'a Source,
    token: Token<'a>,
    span: Span,
    scope: Scope<&'a str>,
    /// The binders of `scope`, outermost first.
    enclosing: Vec<BinderId>,
    tree: Tree<'a>,
}

fn is_name_letter(letter: char) -> bool {
    letter != 'λ' && letter.is_alphanumeric() || matches!(letter, '_' | '\'')
}

impl<'a> Parser<'a> {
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
            term = self.tree.expressions.push(Expression::Apply(term, argument));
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
        let index = self.scope.index(name).ok_or_else(|| self.unknown(name))?;
        let binder = self.enclosing[self.enclosing.len() - 1 - index.0 as usize];
        self.tree.binders[binder].is_mentioned = true;
        self.advance();
        Ok(self.tree.expressions.push(Expression::Variable(binder)))
    }

    fn parenthesised(&mut self) -> Parsed<ExpressionId> {
        let opening = self.span.start;
        self.advance();
        let term = self.term()?;
        if self.accept(Token::Sign(')')) { Ok(term) } else { Err(self.unclosed(opening)) }
    }

    fn lambda(&mut self) -> Parsed<ExpressionId> {
        let outside = self.scope.depth();
        self.advance();
        let binder = self.binder("a parameter", r"a lambda reads like `\x.x`")?;
        self.accept(Token::Sign('.'));
        let body = self.term()?;
        self.leave_to(outside);
        Ok(self.tree.expressions.push(Expression::Lambda(binder, body)))
    }

    /// All after `let`. Where `may_lack_body`, the last name stands in for one.
    fn definitions(&mut self, may_lack_body: bool) -> Parsed<ExpressionId> {
        const SHAPE: &str = "definitions read like `let a = M; b = N in BODY`";
        let outside = self.scope.depth();
        let mut definitions = Vec::new();
        let body = loop {
            if self.accept(Token::In) {
                break self.term()?;
            }
            let binder = self.binder("a definition or `in`", SHAPE)?;
            if !self.accept(Token::Sign('=')) {
                return Err(self.expected("`=`", r"a definition takes no parameters: write `f = \x.BODY`"));
            }
            let value = self.term()?;
            definitions.push((binder, self.tree.binders[binder].is_mentioned, value));
            let is_ended = self.accept(Token::Sign(';')) || self.token == Token::In;
            if may_lack_body && self.token == Token::End {
                self.tree.lacks_body = true;
                break self.tree.expressions.push(Expression::Variable(binder));
            } else if !is_ended {
                return Err(self.expected("`;` or `in`", SHAPE));
            }
        };
        self.leave_to(outside);
        Ok(definitions.into_iter().rfold(body, |body, (binder, is_recursive, value)| {
            self.tree.expressions.push(Expression::Let { binder, is_recursive, value, body })
        }))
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
        Ok(self.bind(name))
    }

    fn bind(&mut self, name: &'a str) -> BinderId {
        let binder = self.tree.binders.push(Binder { name, is_mentioned: false });
        self.scope.bind(name);
        self.enclosing.push(binder);
        binder
    }

    fn leave_to(&mut self, depth: Level) {
        self.scope.unbind_to(depth);
        self.enclosing.truncate(depth.0 as usize);
    }

    #[cold]
    fn expected(&self, wanted: &str, hint: &str) -> Box<Diagnostic> {
        let hint = match self.token {
            Token::Sign('.') => ONE_PARAMETER,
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
        let after_names =
            self.source.text[self.span.end..].trim_start_matches(|it| it == ' ' || is_name_letter(it));
        let hint = match after_names.chars().next() {
            Some('.') => ONE_PARAMETER.to_owned(),
            Some('=') => MISSING_SEMICOLON.to_owned(),
            _ => did_you_mean(name, self.scope.names()).unwrap_or_else(|| {
                "a term sees only its parameters and earlier definitions; nothing is built in".to_owned()
            }),
        };
        Diagnostic::new(format!("unknown name `{name}`")).at(self.source, self.span.clone()).hint(hint).into()
    }
}

const ONE_PARAMETER: &str = r"a lambda has one parameter: write `\x\y.x`, not `\x y.x`";
const MISSING_SEMICOLON: &str =
    "a definition comes after `let`, or after the `;` that ends the one before it";
