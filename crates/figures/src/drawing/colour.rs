//! The colours that all figures share.

// Nothing is drawn with plotters. Users may pass its colours to us, so the type stays its own.
pub use plotters::style::RGBColor as Colour;

pub const INK: Colour = Colour(34, 34, 34);
pub const GRID: Colour = Colour(226, 226, 226);
pub const PAPER: Colour = Colour(255, 255, 255);

/// Returns the colour `share` of the way from `from` to `to`.
pub fn blend(from: Colour, to: Colour, share: f64) -> Colour {
    let mix = |a: u8, b: u8| (f64::from(a) * (1.0 - share) + f64::from(b) * share).round() as u8;
    Colour(mix(from.0, to.0), mix(from.1, to.1), mix(from.2, to.2))
}
