//! Finds the code in a Lambo source, as places in the source, so that errors point at the real line.

use super::parser::COMMENT;
use crate::frontend::decode_with_comments;
use crate::support::diagnostic::Diagnostic;
use crate::support::source::{Input, Source, Span};

fn is_fence(line: &str) -> bool {
    line.trim_ascii_start().starts_with("```")
}

/// The prose around the code counts as a comment.
pub fn source(input: &Input, is_markdown: bool) -> Result<Source, Diagnostic> {
    let mut fences = 0_usize;
    decode_with_comments(input, |line| {
        fences += usize::from(is_fence(line));
        let is_prose = (is_markdown || fences > 0) && fences.is_multiple_of(2);
        is_prose || line.contains(COMMENT)
    })
}

/// The lines between fences. Without any fence that is all lines, unless the source is Markdown.
pub fn code(source: &Source, is_markdown: bool) -> impl Iterator<Item = Span> {
    let mut is_code = !is_markdown && !source.text.lines().any(is_fence);
    source.lines().filter(move |line| {
        let is_fence = is_fence(&source.text[line.clone()]);
        is_code ^= is_fence;
        is_code && !is_fence
    })
}
