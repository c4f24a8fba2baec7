//! A drawing as SVG, whose text can be searched and edited.

use field_routing_text_output::markup;

use super::colour::Colour;
use super::{Anchor, Drawing, Pen, Shape, Spot, Text};

/// The later fonts are about as wide as the first, which the layout measures.
const FONTS: &str = "'DejaVu Sans Condensed', Arial, Helvetica, sans-serif";

impl Drawing {
    pub fn to_svg(&self) -> String {
        self.to_svg_in("pt")
    }

    pub(crate) fn to_svg_in(&self, unit: &str) -> String {
        let (width, height) = self.size;
        let title = markup(&self.title);
        let shapes = String::from_iter(self.shapes.iter().map(|shape| element(shape) + "\n"));
        format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}{unit}" height="{height}{unit}" viewBox="0 0 {width} {height}" font-family="{FONTS}" stroke-linecap="round" stroke-linejoin="round">
<title>{title}</title>
<rect width="100%" height="100%" fill="white"/>
{shapes}</svg>
"#
        )
    }
}

fn element(shape: &Shape) -> String {
    match shape {
        Shape::Line(spots, pen) => outline("polyline", spots, None, pen),
        Shape::Polygon(corners, fill, pen) => outline("polygon", corners, *fill, pen),
        Shape::Dot((x, y), diameter, colour) => {
            let (radius, fill) = (diameter / 2.0, hex(*colour));
            format!(r#"<circle cx="{x:.2}" cy="{y:.2}" r="{radius}" fill="{fill}"/>"#)
        }
        Shape::Text(text) => label(text),
    }
}

fn outline(tag: &str, spots: &[Spot], fill: Option<Colour>, pen: &Pen) -> String {
    let points = Vec::from_iter(spots.iter().map(|(x, y)| format!("{x:.2},{y:.2}"))).join(" ");
    let (fill, stroke, width) = (fill.map_or("none".into(), hex), hex(pen.colour), pen.width);
    let dash = |[dash, gap]: [f64; 2]| format!(r#" stroke-dasharray="{dash} {gap}""#);
    let dash = pen.dash.map(dash).unwrap_or_default();
    format!(
        r#"<{tag} points="{points}" fill="{fill}" stroke="{stroke}" stroke-width="{width}"{dash}/>"#
    )
}

fn label(text: &Text) -> String {
    let (x, y) = text.at;
    let anchor = match text.anchor {
        Anchor::Start => String::new(),
        Anchor::Middle => r#" text-anchor="middle""#.into(),
        Anchor::End => r#" text-anchor="end""#.into(),
        Anchor::Upright => {
            format!(r#" text-anchor="middle" transform="rotate(-90 {x:.2} {y:.2})""#)
        }
    };
    let (size, fill, text) = (text.size, hex(text.colour), markup(&text.text));
    format!(r#"<text x="{x:.2}" y="{y:.2}" font-size="{size}" fill="{fill}"{anchor}>{text}</text>"#)
}

fn hex(Colour(red, green, blue): Colour) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}
