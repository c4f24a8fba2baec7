//! Shapes and text in whole pixels, for a picture that is seen on a screen.

use std::f64::consts::TAU;

use anyhow::Result;

pub use crate::drawing::Anchor;
pub use crate::drawing::colour::{Colour, GRID, INK, PAPER, blend};
use crate::drawing::{Drawing, Pen, Spot};

/// A pixel is counted from the top left corner.
pub type Pixel = (i32, i32);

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

/// A canvas is the page that [`render`] hands out to draw on.
pub struct Canvas<'a>(&'a mut Drawing);

/// Returns the SVG document that `draw` paints on a white page of `size`.
pub fn render(size: Pixel, draw: &dyn Fn(&mut Canvas) -> Result<()>) -> Result<String> {
    let mut drawing = Drawing::new("", 0.0);
    drawing.size = spot((size.0.abs(), size.1.abs()));
    draw(&mut Canvas(&mut drawing))?;
    Ok(drawing.to_svg_in("px"))
}

fn spot((x, y): Pixel) -> Spot {
    (x.into(), y.into())
}

fn spots(pixels: &[Pixel]) -> Vec<Spot> {
    pixels.iter().copied().map(spot).collect()
}

impl Canvas<'_> {
    pub fn line(&mut self, points: &[Pixel], colour: Colour, width: u32) -> Result<()> {
        let pen = Pen::solid(colour, width.into());
        self.0.line(&spots(points), pen);
        Ok(())
    }

    pub fn dashed_line(&mut self, points: &[Pixel], colour: Colour) -> Result<()> {
        let pen = Pen {
            dash: Some([5.0, 5.0]),
            ..Pen::solid(colour, 1.0)
        };
        self.0.line(&spots(points), pen);
        Ok(())
    }

    pub fn rectangle(&mut self, corner: Pixel, opposite: Pixel, colour: Colour) -> Result<()> {
        let (beside, below) = ((opposite.0, corner.1), (corner.0, opposite.1));
        self.polygon(&[corner, beside, opposite, below], colour)
    }

    pub fn polygon(&mut self, corners: &[Pixel], colour: Colour) -> Result<()> {
        let no_outline = Pen::solid(colour, 0.0);
        self.0.polygon(spots(corners), Some(colour), no_outline);
        Ok(())
    }

    pub fn disc(&mut self, centre: Pixel, radius: u32, colour: Colour) -> Result<()> {
        self.0.dot(spot(centre), 2.0 * f64::from(radius), colour);
        Ok(())
    }

    pub fn ring(&mut self, centre: Pixel, radius: u32, colour: Colour) -> Result<()> {
        const CORNERS: u32 = 32;
        let ((x, y), radius) = (spot(centre), f64::from(radius));
        let corner = |step| {
            let (sine, cosine) = (TAU * f64::from(step) / f64::from(CORNERS)).sin_cos();
            (x + radius * cosine, y + radius * sine)
        };
        let corners = (0..CORNERS).map(corner).collect();
        self.0.polygon(corners, None, Pen::solid(colour, 2.0));
        Ok(())
    }

    pub fn label(&mut self, text: &str, at: Pixel, anchor: Anchor) -> Result<()> {
        self.0.text(text, spot(at), anchor, 12.0, INK);
        Ok(())
    }

    pub fn heading(&mut self, text: &str, at: Pixel) -> Result<()> {
        self.0.text(text, spot(at), Anchor::Start, 14.5, INK);
        Ok(())
    }
}

/// Returns the room that `text` needs as a label.
pub fn label_width(text: &str) -> i32 {
    text.chars().take(500).count() as i32 * CHARACTER_WIDTH
}
