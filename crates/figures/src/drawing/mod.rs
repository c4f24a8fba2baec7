//! A page of shapes and text, which is written as SVG or as PDF.

pub mod colour;
pub mod font;
mod pdf;
mod svg;

use field_routing_text_output::printable;

use colour::Colour;

/// In points of 1/72 inch, from the top left corner.
pub type Spot = (f64, f64);

#[derive(Clone, Copy, Debug)]
pub struct Pen {
    pub colour: Colour,
    pub width: f64,
    /// The lengths of a dash and of a gap.
    pub dash: Option<[f64; 2]>,
}

impl Pen {
    pub const fn solid(colour: Colour, width: f64) -> Self {
        Self {
            colour,
            width,
            dash: None,
        }
    }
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

#[derive(Clone)]
enum Shape {
    Line(Vec<Spot>, Pen),
    Polygon(Vec<Spot>, Option<Colour>, Pen),
    Dot(Spot, f64, Colour),
    Text(Text),
}

#[derive(Clone)]
struct Text {
    text: String,
    /// On the baseline.
    at: Spot,
    anchor: Anchor,
    size: f64,
    colour: Colour,
}

/// Holds a finished figure, to be written in either format.
#[derive(Clone)]
pub struct Drawing {
    title: String,
    pub(crate) size: Spot,
    shapes: Vec<Shape>,
    /// How many of the first shapes are the title, and how high it is. The PDF leaves it out, since
    /// a paper's figure has a caption.
    title_shapes: usize,
    title_height: f64,
}

impl Drawing {
    pub(crate) fn new(title: &str, width: f64) -> Self {
        Self {
            title: printable(title),
            size: (width, 0.0),
            shapes: Vec::new(),
            title_shapes: 0,
            title_height: 0.0,
        }
    }

    /// All that has been drawn so far is the title.
    pub(crate) fn end_title(&mut self, height: f64) {
        (self.title_shapes, self.title_height) = (self.shapes.len(), height);
    }

    fn below_title(&self) -> &[Shape] {
        &self.shapes[self.title_shapes..]
    }

    /// Yields the characters that the PDF shows as boxes, since its font lacks them.
    pub fn missing_from_pdf(&self) -> impl Iterator<Item = char> + '_ {
        self.characters().filter(|&each| font::glyph(each) == 0)
    }

    fn characters(&self) -> impl Iterator<Item = char> + '_ {
        self.below_title().iter().flat_map(|shape| match shape {
            Shape::Text(text) => text.text.chars(),
            _ => "".chars(),
        })
    }

    pub(crate) fn line(&mut self, spots: &[Spot], pen: Pen) {
        if spots.len() > 1 {
            self.shapes.push(Shape::Line(spots.to_vec(), pen));
        }
    }

    pub(crate) fn polygon(&mut self, corners: Vec<Spot>, fill: Option<Colour>, pen: Pen) {
        self.shapes.push(Shape::Polygon(corners, fill, pen));
    }

    pub(crate) fn dot(&mut self, centre: Spot, diameter: f64, colour: Colour) {
        self.shapes.push(Shape::Dot(centre, diameter, colour));
    }

    /// Writes one line, whose capitals have their middle at the height of the spot.
    pub(crate) fn text(
        &mut self,
        text: &str,
        (x, y): Spot,
        anchor: Anchor,
        size: f64,
        colour: Colour,
    ) {
        let to_baseline = size * font::CAP_HEIGHT / 2.0;
        let at = match anchor {
            Anchor::Upright => (x + to_baseline, y),
            _ => (x, y + to_baseline),
        };
        self.shapes.push(Shape::Text(Text {
            text: printable(text),
            at,
            anchor,
            size,
            colour,
        }));
    }
}
