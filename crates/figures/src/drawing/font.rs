//! The one font of all figures. It is part of the program, so a figure is the same on any machine.

use std::sync::LazyLock;

use field_routing_text_output::printable;
use ttf_parser::{Face, GlyphId};

/// As a share of the font's size.
pub const CAP_HEIGHT: f64 = 0.73;
/// Longer text is cut short, so that no name can push the data off the page.
const MOST_LINES: usize = 4;

pub static FACE: LazyLock<Face> = LazyLock::new(|| {
    Face::parse(dejavu::sans_condensed::regular(), 0).expect("the built-in font is sound")
});

/// Glyph 0 is the box that stands for a character which the font lacks.
pub fn glyph(character: char) -> u16 {
    FACE.glyph_index(character).map_or(0, |glyph| glyph.0)
}

/// As a share of the font's size. A viewer of SVG may draw a missing character a whole em wide.
pub fn advance(character: char) -> f64 {
    let known = FACE.glyph_index(character).filter(|&id| id != GlyphId(0));
    let units = known.and_then(|id| FACE.glyph_hor_advance(id));
    units.map_or(1.0, |units| {
        f64::from(units) / f64::from(FACE.units_per_em())
    })
}

pub fn width(text: &str, size: f64) -> f64 {
    text.chars().map(advance).sum::<f64>() * size
}

pub fn widest<'a>(texts: impl IntoIterator<Item = &'a String>, size: f64) -> f64 {
    let widths = texts.into_iter().map(|text| width(text, size));
    widths.fold(0.0, f64::max)
}

/// Breaks text into lines no wider than `room`, at spaces where it can, or else between the
/// parts of a name.
pub fn wrap(text: &str, size: f64, room: f64) -> Vec<String> {
    let text = printable(text);
    let (mut rest, mut lines) = (text.trim(), Vec::<String>::new());
    while !rest.is_empty() {
        if lines.len() == MOST_LINES {
            let last = &mut lines[MOST_LINES - 1];
            last.truncate(fitting(last, size, room - width("…", size)));
            last.push('…');
            break;
        }
        let mut end = fitting(rest, size, room);
        if end < rest.len() && !rest[end..].starts_with(' ') {
            let after_a_part = || Some(rest[..end].rfind([':', '-', '_', '/'])? + 1);
            end = rest[..end].rfind(' ').or_else(after_a_part).unwrap_or(end);
        }
        lines.push(rest[..end].to_owned());
        rest = rest[end..].trim_start();
    }
    lines
}

/// How many bytes at the start of `text` fit in `room`.
fn fitting(text: &str, size: f64, room: f64) -> usize {
    let mut used = 0.0;
    let overflows = |character| {
        used += advance(character) * size;
        used > room
    };
    text.find(overflows).unwrap_or(text.len())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_breaks_at_spaces_then_anywhere_and_is_at_last_cut_short() {
        // All digits are equally wide.
        let room = width("00000", 8.0) + 0.1;
        assert_eq!(
            wrap("12 345 1234567", 8.0, room),
            ["12", "345", "12345", "67"]
        );
        assert_eq!(wrap("1::2345", 8.0, room), ["1::", "2345"]);
        let lines = wrap(&"1".repeat(99), 8.0, room);
        assert_eq!(lines, ["11111", "11111", "11111", "111…"]);
    }
}
