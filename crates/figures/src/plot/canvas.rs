//! Shapes and text in pixel coordinates, on plotters' SVG backend.

use anyhow::Result;
use plotters::prelude::{Color, DrawingBackend, IntoFont, SVGBackend};
use plotters::style::text_anchor::{HPos, Pos, VPos};
use plotters::style::{FontTransform, TextStyle};

pub use plotters::style::RGBColor as Colour;

use field_routing_text_output::printable;

/// A pixel is counted from the top left corner.
pub type Pixel = (i32, i32);

pub const INK: Colour = Colour(34, 34, 34);
pub const GRID: Colour = Colour(226, 226, 226);
pub const PAPER: Colour = Colour(255, 255, 255);

/// The characters of a label are rarely wider than this on average.
pub const CHARACTER_WIDTH: i32 = 7;

/// Which of the styles' colours a picture takes, in turn.
const PALETTE: [usize; 7] = [0, 1, 2, 3, 4, 6, 5];

/// Returns the colour of the `index`th series. Each round of the palette is paler than the last.
pub fn series_colour(index: usize) -> Colour {
    let round = (index / PALETTE.len()) as f64;
    let colour = super::style::COLOURS[PALETTE[index % PALETTE.len()]];
    blend(colour, PAPER, round / (round + 1.5))
}

/// Returns the colour `share` of the way from `from` to `to`.
pub fn blend(from: Colour, to: Colour, share: f64) -> Colour {
    let mix = |a: u8, b: u8| (f64::from(a) * (1.0 - share) + f64::from(b) * share).round() as u8;
    Colour(mix(from.0, to.0), mix(from.1, to.1), mix(from.2, to.2))
}

/// Says how a label sits on its point.
#[derive(Clone, Copy)]
pub enum Anchor {
    Start,
    Middle,
    End,
    /// Centred, and read from the bottom up.
    Upright,
}

/// A canvas is the page that [`render`] hands out to draw on.
pub struct Canvas<'a>(SVGBackend<'a>);

/// Returns the SVG document that `draw` paints on a white page of `size`.
pub fn render(size: Pixel, draw: &dyn Fn(&mut Canvas) -> Result<()>) -> Result<String> {
    let mut svg = String::new();
    let extent = (size.0.unsigned_abs(), size.1.unsigned_abs());
    let mut canvas = Canvas(SVGBackend::with_string(&mut svg, extent));
    canvas.rectangle((0, 0), size, PAPER)?;
    draw(&mut canvas)?;
    canvas.0.present()?;
    drop(canvas);
    Ok(svg)
}

impl Canvas<'_> {
    pub fn line(&mut self, points: &[Pixel], colour: Colour, width: u32) -> Result<()> {
        let style = colour.stroke_width(width);
        Ok(self.0.draw_path(points.to_vec(), &style)?)
    }

    pub fn dashed_line(&mut self, points: &[Pixel], colour: Colour) -> Result<()> {
        const DASH: f64 = 5.0;
        for pair in points.windows(2) {
            let (dx, dy) = (pair[1].0 - pair[0].0, pair[1].1 - pair[0].1);
            let steps = (f64::from(dx).hypot(dy.into()) / DASH) as i32 | 1;
            let at = |step| (pair[0].0 + dx * step / steps, pair[0].1 + dy * step / steps);
            for step in (0..steps).step_by(2) {
                self.line(&[at(step), at(step + 1)], colour, 1)?;
            }
        }
        Ok(())
    }

    pub fn rectangle(&mut self, corner: Pixel, opposite: Pixel, colour: Colour) -> Result<()> {
        let top_left = (corner.0.min(opposite.0), corner.1.min(opposite.1));
        let bottom_right = (corner.0.max(opposite.0), corner.1.max(opposite.1));
        Ok(self.0.draw_rect(top_left, bottom_right, &colour, true)?)
    }

    pub fn polygon(&mut self, corners: &[Pixel], colour: Colour) -> Result<()> {
        Ok(self.0.fill_polygon(corners.to_vec(), &colour)?)
    }

    pub fn disc(&mut self, centre: Pixel, radius: u32, colour: Colour) -> Result<()> {
        Ok(self.0.draw_circle(centre, radius, &colour.filled(), true)?)
    }

    pub fn ring(&mut self, centre: Pixel, radius: u32, colour: Colour) -> Result<()> {
        Ok(self
            .0
            .draw_circle(centre, radius, &colour.stroke_width(2), false)?)
    }

    pub fn label(&mut self, text: &str, at: Pixel, anchor: Anchor) -> Result<()> {
        self.text(text, at, anchor, 15.0)
    }

    pub fn heading(&mut self, text: &str, at: Pixel) -> Result<()> {
        self.text(text, at, Anchor::Start, 18.0)
    }

    fn text(&mut self, text: &str, at: Pixel, anchor: Anchor, size: f64) -> Result<()> {
        let (horizontal, turn) = match anchor {
            Anchor::Start => (HPos::Left, FontTransform::None),
            Anchor::Middle => (HPos::Center, FontTransform::None),
            Anchor::End => (HPos::Right, FontTransform::None),
            Anchor::Upright => (HPos::Center, FontTransform::Rotate270),
        };
        let style = TextStyle::from(("sans-serif", size).into_font())
            .color(&INK)
            .pos(Pos::new(horizontal, VPos::Center))
            .transform(turn);
        // The backend escapes markup, but passes control characters through.
        Ok(self.0.draw_text(&printable(text), &style, at)?)
    }
}

/// Returns the room that `text` needs as a label.
pub fn label_width(text: &str) -> i32 {
    text.chars().take(500).count() as i32 * CHARACTER_WIDTH
}
