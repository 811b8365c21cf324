//! What a file says besides its terms: comments, types, and the names that its tests use.

use crate::frontend::bruijn::lexical::{HOLE, PREFIX_MARK, TYPE_MARK};
use crate::frontend::bruijn::syntax::{Expression, ExpressionId, File, Form};
use crate::support::deep::deep;
use crate::support::source::Span;

/// The lines of the comment that opens the file.
pub fn introduction(file: &File) -> String {
    file.source.text.lines().map_while(comment).collect::<Vec<_>>().join("\n")
}

/// The comment right above the definition of `name`, without a line such as `[f [x rest]]` that names its binders.
pub fn description(file: &File, name: &Span) -> String {
    let above = file.source.text[..name.start].lines().rev().map_while(comment);
    let mut lines: Vec<_> = above.filter(|line| !(line.starts_with('[') && line.ends_with(']'))).collect();
    lines.reverse();
    lines.join(" ")
}

fn comment(line: &str) -> Option<&str> {
    line.strip_prefix('#').filter(|text| text.is_empty() || text.starts_with(' ')).map(str::trim)
}

/// The type that follows a definition's body.
pub fn signature(file: &File, body: ExpressionId) -> Option<&str> {
    let rest = file.source.text[file.expressions[body].span.end..].lines().next()?;
    Some(rest.split_once(TYPE_MARK)?.1.trim())
}

/// The names that an expression uses, outermost and leftmost first. `is_known` tells the mixfix names.
pub fn names_in(file: &File, id: ExpressionId, is_known: &impl Fn(&str) -> bool, names: &mut Vec<String>) {
    let Expression { form, span } = &file.expressions[id];
    let parts = match form {
        Form::Index(_) | Form::Literal(_) | Form::Operator => return,
        Form::Name => return names.push(file.text(span).to_owned()),
        Form::Prefix => return names.push(format!("{}{PREFIX_MARK}", file.text(span))),
        Form::Lambda(inner) | Form::Quote(inner) | Form::Unquote(inner) => &[*inner][..],
        Form::Apply(function, argument) => &[*function, *argument],
        Form::Chain(items) => {
            names.extend((0..items.len()).filter_map(|start| mixfix_at(file, &items[start..], is_known)));
            items
        }
    };
    for &part in parts {
        deep(|| names_in(file, part, is_known, names));
    }
}

/// The longest known name that `items` begin with.
fn mixfix_at(file: &File, items: &[ExpressionId], is_known: impl Fn(&str) -> bool) -> Option<String> {
    /// Enough for a tuple of nine.
    const MOST_ITEMS: usize = 17;
    let shapes = items.iter().take(MOST_ITEMS).scan(String::new(), |shape, &item| {
        match &file.expressions[item] {
            Expression { form: Form::Operator, span } => shape.push_str(file.text(span)),
            _ => shape.push(HOLE),
        }
        Some(shape.clone())
    });
    shapes.filter(|shape| is_known(shape)).last()
}
