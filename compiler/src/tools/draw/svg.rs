//! A diagram as SVG, with a colour for each kind of line.

use std::fmt::{self, Write};

use super::{Diagram, Line, printable};

/// Lengths are in the picture's own units.
const COLUMN: u64 = 10;
const ROW: u64 = 8;
const MARGIN: u64 = 10;
const STROKE: u64 = 2;
/// How far a lambda's bar reaches past its outermost variables.
const OVERHANG: u64 = 3;
const FONT_SIZE: u64 = 7;

const PIXELS_PER_UNIT: f64 = 2.0;
/// Larger pictures are scaled down, since renderers refuse them.
const MAX_PIXELS: f64 = 8000.0;
/// XML parsers limit the length of an attribute.
const LINES_PER_PATH: usize = 10_000;

const PAPER: &str = "#fffdf7";
const VARIABLES: &str = "#26323d";
const APPLICATIONS: &str = "#2a7fb8";
const LAMBDAS: &str = "#e0622d";

pub fn svg(diagram: &Diagram, title: &str) -> String {
    let mut text = String::new();
    write_picture(diagram, title, &mut text).expect("a string takes any text");
    text
}

fn x(column: u32) -> u64 {
    MARGIN + COLUMN * u64::from(column)
}

fn y(row: u32) -> u64 {
    MARGIN + ROW * u64::from(row)
}

fn write_picture(diagram: &Diagram, title: &str, out: &mut String) -> fmt::Result {
    // Two columns of a monospace font are about as wide as its size, and only ASCII is sure to take just one.
    let label_width =
        |label: &String| label.chars().map(|letter| if letter.is_ascii() { 5 } else { 9 }).sum::<u64>();
    let labels = diagram.labels.iter().map(|label| OVERHANG + label_width(label)).max().unwrap_or(0);
    let (width, height) = (x(diagram.columns - 1) + labels + MARGIN, y(diagram.rows - 1) + MARGIN);
    let scale = PIXELS_PER_UNIT.min(MAX_PIXELS / width.max(height) as f64);
    let [shown_width, shown_height] = [width, height].map(|length| (length as f64 * scale).ceil());
    writeln!(
        out,
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{shown_width}" height="{shown_height}" viewBox="0 0 {width} {height}">"#
    )?;
    writeln!(out, "<title>{}</title>", escaped(title))?;
    writeln!(out, r#"<rect width="{width}" height="{height}" fill="{PAPER}"/>"#)?;
    for colour in [APPLICATIONS, VARIABLES, LAMBDAS] {
        write_lines(diagram, colour, out)?;
    }
    for (row, label) in (0..).zip(&diagram.labels) {
        let (x, y, label) = (x(diagram.columns - 1) + 2 * OVERHANG, y(row) + STROKE, escaped(label));
        writeln!(
            out,
            r#"<text x="{x}" y="{y}" font-family="monospace" font-size="{FONT_SIZE}" fill="{LAMBDAS}">{label}</text>"#
        )?;
    }
    writeln!(out, "</svg>")
}

/// Writes the lines that have this colour.
fn write_lines(diagram: &Diagram, colour: &str, out: &mut String) -> fmt::Result {
    write!(
        out,
        r#"<g fill="none" stroke="{colour}" stroke-width="{STROKE}" stroke-linecap="round"><path d=""#
    )?;
    let (mut count, mut result) = (0, Ok(()));
    diagram.trace(|line| {
        let (from, direction, to) = match line {
            Line::Lambda { row, columns } if colour == LAMBDAS => {
                ((x(*columns.start()) - OVERHANG, y(row)), 'H', x(*columns.end()) + OVERHANG)
            }
            Line::Variable { column, rows } if colour == VARIABLES => {
                ((x(column), y(*rows.start())), 'V', y(*rows.end()))
            }
            Line::Application { row, columns } if colour == APPLICATIONS => {
                ((x(*columns.start()), y(row)), 'H', x(*columns.end()))
            }
            _ => return,
        };
        if count == LINES_PER_PATH {
            out.push_str("\"/>\n<path d=\"");
            count = 0;
        }
        count += 1;
        result = result.and(write!(out, "M{} {}{direction}{to}", from.0, from.1));
    });
    result.and(writeln!(out, r#""/></g>"#))
}

/// For the content of an element.
fn escaped(text: &str) -> String {
    printable(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
