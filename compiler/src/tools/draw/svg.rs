//! A diagram as SVG, with a colour for each kind of line.

use std::fmt::{self, Write};

use super::Diagram;
use super::labels::Labels;
use super::strokes::{COLOURS, LINES_PER_PATH, PIXELS_PER_UNIT, write_head, write_pen};

/// Larger pictures are scaled down, since renderers refuse them.
const MAX_PIXELS: f64 = 8000.0;

pub fn svg(diagram: &Diagram, title: &str) -> String {
    let mut text = String::new();
    write_picture(diagram, title, &mut text).expect("a string takes any text");
    text
}

fn write_picture(diagram: &Diagram, title: &str, out: &mut String) -> fmt::Result {
    let labels = Labels::of(diagram);
    let (width, height) = (labels.right, labels.bottom - labels.top);
    let scale = PIXELS_PER_UNIT.min(MAX_PIXELS / width.max(height) as f64);
    write_head(out, title, labels.top, (width, height), scale)?;
    out.push_str(&labels.elements);
    for colour in COLOURS {
        write_lines(diagram, colour, out)?;
    }
    writeln!(out, "</svg>")
}

/// Writes the lines that have this colour.
fn write_lines(diagram: &Diagram, colour: &str, out: &mut String) -> fmt::Result {
    write_pen(out, colour)?;
    out.push_str("<path d=\"");
    let (mut count, mut result) = (0, Ok(()));
    diagram.trace(|_, line| {
        if line.colour() != colour {
            return;
        } else if count == LINES_PER_PATH {
            out.push_str("\"/>\n<path d=\"");
            count = 0;
        }
        count += 1;
        result = result.and(write!(out, "{line}"));
    });
    result.and(writeln!(out, r#""/></g>"#))
}
