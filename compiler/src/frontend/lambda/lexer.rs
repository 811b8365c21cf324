//! The tokens of lambda terms as people write them, with names or with de Bruijn indices.

use crate::core::word::{LAMBDAS, word_length};
use crate::frontend::decode_with_comments;
use crate::support::diagnostic::Diagnostic;
use crate::support::source::{Input, Source, Span};

const COMMENTS: [&str; 3] = ["#", "--", "//"];
const SYMBOLS: [(&str, Token); 11] = [
    (".", Token::Dot),
    ("->", Token::Dot),
    ("→", Token::Dot),
    ("↦", Token::Dot),
    ("=>", Token::Dot),
    ("=", Token::Equals),
    (":=", Token::Equals),
    ("≔", Token::Equals),
    ("≡", Token::Equals),
    ("≜", Token::Equals),
    ("≝", Token::Equals),
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Token<'a> {
    /// A name, a number or a keyword.
    Word(&'a str),
    Lambda,
    /// A dot or an arrow.
    Dot,
    Equals,
    /// Any other character.
    Sign(char),
    /// Comes before a token at the margin, unless a bracket is open.
    Break,
    End,
}

/// Boxed, to keep the frames of a deep recursion small.
pub type Parsed<T> = Result<T, Box<Diagnostic>>;

pub fn source(input: &Input) -> Result<Source, Diagnostic> {
    decode_with_comments(input, |line| COMMENTS.iter().any(|comment| line.contains(comment)))
}

/// A place in a source. A copy can look ahead.
#[derive(Clone)]
pub struct Lexer<'a> {
    pub source: &'a Source,
    pub token: Token<'a>,
    pub span: Span,
    open_brackets: usize,
    /// How far all lines are indented, as pasted text often is.
    margin: usize,
}

impl<'a> Lexer<'a> {
    pub fn new(source: &'a Source) -> Self {
        let margin = margin(&source.text);
        let mut lexer = Self { source, token: Token::Break, span: 0..0, open_brackets: 0, margin };
        lexer.advance();
        lexer
    }

    pub fn advance(&mut self) {
        let text: &'a str = &self.source.text;
        let rest = skip_blanks(&text[self.span.end..]);
        let start = text.len() - rest.len();
        let is_at_margin = (text[self.span.end..start].rsplit_once('\n'))
            .is_some_and(|(_, indent)| indent.chars().count() == self.margin);
        let begins_statement = is_at_margin && self.open_brackets == 0 && self.token != Token::Break;
        let Some(first) = rest.chars().next().filter(|_| !begins_statement) else {
            self.token = if rest.is_empty() { Token::End } else { Token::Break };
            self.span.start = self.span.end;
            return;
        };
        let (token, length) = match word_length(rest) {
            0 if LAMBDAS.contains(&first) => (Token::Lambda, first.len_utf8()),
            0 => (SYMBOLS.iter().find(|(symbol, _)| rest.starts_with(symbol)))
                .map_or((Token::Sign(first), first.len_utf8()), |&(symbol, token)| (token, symbol.len())),
            length => (Token::Word(&rest[..length]), length),
        };
        match token {
            Token::Sign('(' | '[') => self.open_brackets += 1,
            Token::Sign(')' | ']') => self.open_brackets = self.open_brackets.saturating_sub(1),
            _ => {}
        }
        (self.token, self.span) = (token, start..start + length);
    }

    pub fn accept(&mut self, token: Token) -> bool {
        let is_next = self.token == token;
        if is_next {
            self.advance();
        }
        is_next
    }

    /// The tokens from this one on.
    pub fn ahead(&self) -> impl Iterator<Item = Token<'a>> + use<'a> {
        let mut lexer = self.clone();
        std::iter::from_fn(move || {
            let token = Some(lexer.token).filter(|&token| token != Token::End);
            lexer.advance();
            token
        })
    }

    pub fn is_at_end_of_statement(&self) -> bool {
        matches!(self.token, Token::Sign(';') | Token::Break | Token::End)
    }

    /// Moves to the start of the next statement, and tells whether there is one.
    pub fn find_statement(&mut self) -> bool {
        while self.accept(Token::Sign(';')) || self.accept(Token::Break) {}
        self.token != Token::End
    }

    /// Takes the bracket `closing` that matches the one at the offset `opening`.
    pub fn close(&mut self, closing: char, opening: usize) -> Parsed<()> {
        if self.accept(Token::Sign(closing)) {
            return Ok(());
        }
        let ((line, column), bracket) = (self.source.position(opening), &self.source.text[opening..][..1]);
        let hint = format!("the `{bracket}` at line {line}, column {column} is still open");
        Err(self.expected(&format!("`{closing}`"), &hint))
    }

    #[cold]
    pub fn expected(&self, wanted: &str, hint: &str) -> Box<Diagnostic> {
        let span = self.span.clone();
        Box::new(match self.token {
            Token::Break => Diagnostic::new(format!("expected {wanted}, found the end of the line"))
                .at(self.source, span)
                .note("a statement goes on only over indented lines and open parentheses")
                .hint(hint),
            _ => Diagnostic::expected(wanted, self.source, span).hint(hint),
        })
    }
}

/// The least indentation of the lines that have a token.
fn margin(text: &str) -> usize {
    let indentation = |line: &str| {
        let code = skip_blanks(line);
        (!code.is_empty()).then(|| line[..line.len() - code.len()].chars().count())
    };
    text.lines().filter_map(indentation).min().unwrap_or(0)
}

fn skip_blanks(text: &str) -> &str {
    // Web pages and emoji bring characters that cannot be seen.
    let is_blank = |letter: char| {
        letter.is_whitespace() || matches!(letter, '\u{200b}' | '\u{2060}'..='\u{2064}' | '\u{fe0f}')
    };
    let mut rest = text.trim_start_matches(is_blank);
    while COMMENTS.iter().any(|comment| rest.starts_with(comment)) {
        rest = rest.split_once('\n').map_or("", |(_, after)| after.trim_start_matches(is_blank));
    }
    rest
}
