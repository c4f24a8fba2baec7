//! A drawing as PDF. Publishers refuse a font that is not embedded, so the glyphs in use are.

use std::collections::BTreeSet;

use anyhow::{Result, anyhow};
use pdf_writer::types::{
    CidFontType, FontFlags, LineCapStyle, LineJoinStyle, SystemInfo, UnicodeCmap,
};
use pdf_writer::{Content, Finish, Name, Pdf, Rect, Ref, Str, TextStr};
use subsetter::GlyphRemapper;

use super::colour::Colour;
use super::font::{self, FACE};
use super::{Anchor, Drawing, Pen, Shape, Spot, Text};

const FONT: Name = Name(b"F1");
const IDENTITY: SystemInfo = SystemInfo {
    registry: Str(b"Adobe"),
    ordering: Str(b"Identity"),
    supplement: 0,
};

impl Drawing {
    /// Returns a one-page PDF with its font embedded. The title is only in its properties.
    pub fn to_pdf(&self) -> Result<Vec<u8>> {
        write(self)
    }
}

fn write(drawing: &Drawing) -> Result<Vec<u8>> {
    let alphabet = Alphabet::of(drawing);
    let (width, height) = (drawing.size.0 as f32, drawing.size.1 as f32);
    let mut content = Content::new();
    content.transform([1.0, 0.0, 0.0, -1.0, 0.0, height]);
    content.set_line_cap(LineCapStyle::RoundCap);
    content.set_line_join(LineJoinStyle::RoundJoin);
    for shape in drawing.below_title() {
        paint(&mut content, shape, &alphabet);
    }

    let mut next = Ref::new(1);
    let [catalog, pages, page, contents, info] = std::array::from_fn(|_| next.bump());
    let mut pdf = Pdf::new();
    // Older releases of pdfTeX warn of any later version.
    pdf.set_version(1, 4);
    let font = alphabet.embed(&mut pdf, &mut next)?;
    pdf.catalog(catalog).pages(pages);
    pdf.document_info(info).title(TextStr(&drawing.title));
    pdf.pages(pages).kids([page]).count(1);
    let mut page = pdf.page(page);
    page.parent(pages).contents(contents);
    let top = height - drawing.title_height.floor() as f32;
    page.media_box(Rect::new(0.0, 0.0, width, top));
    page.resources().fonts().pair(FONT, font);
    page.finish();
    pdf.stream(contents, &content.finish());
    Ok(pdf.finish())
}

fn paint(content: &mut Content, shape: &Shape, alphabet: &Alphabet) {
    match shape {
        Shape::Line(spots, pen) => trace(content, spots, *pen).stroke(),
        Shape::Polygon(corners, None, pen) => trace(content, corners, *pen).close_and_stroke(),
        Shape::Polygon(corners, Some(fill), pen) => {
            set_fill(content, *fill);
            trace(content, corners, *pen).close_fill_nonzero_and_stroke()
        }
        // A line of no length is its round cap.
        Shape::Dot(centre, diameter, colour) => {
            trace(content, &[*centre; 2], Pen::solid(*colour, *diameter)).stroke()
        }
        Shape::Text(text) => {
            set_fill(content, text.colour);
            content.begin_text().set_font(FONT, text.size as f32);
            content.set_text_matrix(placement(text));
            content.show(Str(&alphabet.encode(&text.text))).end_text()
        }
    };
}

fn trace<'a>(content: &'a mut Content, spots: &[Spot], pen: Pen) -> &'a mut Content {
    let [red, green, blue] = shares(pen.colour);
    content.set_stroke_rgb(red, green, blue);
    content.set_line_width(pen.width as f32);
    content.set_dash_pattern(pen.dash.into_iter().flatten().map(rounded), 0.0);
    content.move_to(rounded(spots[0].0), rounded(spots[0].1));
    for &(x, y) in &spots[1..] {
        content.line_to(rounded(x), rounded(y));
    }
    content
}

fn set_fill(content: &mut Content, colour: Colour) {
    let [red, green, blue] = shares(colour);
    content.set_fill_rgb(red, green, blue);
}

fn shares(Colour(red, green, blue): Colour) -> [f32; 3] {
    [red, green, blue].map(|level| f32::from(level) / 255.0)
}

fn rounded(points: f64) -> f32 {
    ((points * 100.0).round() / 100.0) as f32
}

/// The page's y runs downwards, so each matrix mirrors the glyphs back.
fn placement(text: &Text) -> [f32; 6] {
    let ((x, y), width) = (text.at, font::width(&text.text, text.size));
    let level = |x| [1.0, 0.0, 0.0, -1.0, x, y];
    let matrix = match text.anchor {
        Anchor::Start => level(x),
        Anchor::Middle => level(x - width / 2.0),
        Anchor::End => level(x - width),
        Anchor::Upright => [0.0, -1.0, -1.0, 0.0, x, y + width / 2.0],
    };
    matrix.map(rounded)
}

/// The characters of a drawing in order, numbered from 1. They are numbered and not their glyphs,
/// so that one which the font lacks can still be searched for and copied.
struct Alphabet(Vec<char>);

impl Alphabet {
    fn of(drawing: &Drawing) -> Self {
        let characters = BTreeSet::from_iter(drawing.characters()).into_iter();
        Self(characters.take(usize::from(u16::MAX) - 1).collect())
    }

    fn encode(&self, text: &str) -> Vec<u8> {
        let number = |character| {
            self.0
                .binary_search(&character)
                .map_or(0, |at| at as u16 + 1)
        };
        text.chars()
            .map(number)
            .flat_map(u16::to_be_bytes)
            .collect()
    }

    /// Writes the font, and returns the reference to it.
    fn embed(&self, pdf: &mut Pdf, next: &mut Ref) -> Result<Ref> {
        let mut kept = GlyphRemapper::new();
        let mut glyph_of_number = vec![0, 0];
        let mut meanings = UnicodeCmap::new(Name(b"Custom"), IDENTITY);
        for (&character, number) in self.0.iter().zip(1u16..) {
            glyph_of_number.extend(kept.remap(font::glyph(character)).to_be_bytes());
            meanings.pair(number, character);
        }
        let subset = subsetter::subset(FACE.raw_face().data, 0, &kept)
            .map_err(|error| anyhow!("cannot embed the font: {error}"))?;

        let [font, glyphs, descriptor, file, map, unicode] = std::array::from_fn(|_| next.bump());
        let name = self.font_name();
        let name = Name(name.as_bytes());
        (pdf.type0_font(font).base_font(name))
            .encoding_predefined(Name(b"Identity-H"))
            .descendant_font(glyphs)
            .to_unicode(unicode);
        let widths = self
            .0
            .iter()
            .map(|&each| rounded(1e3 * font::advance(each)));
        (pdf.cid_font(glyphs).base_font(name))
            .subtype(CidFontType::Type2)
            .system_info(IDENTITY)
            .font_descriptor(descriptor)
            .cid_to_gid_map_stream(map)
            .widths()
            .consecutive(1, widths);
        let scaled = |units: i16| 1e3 * f32::from(units) / f32::from(FACE.units_per_em());
        let bounds = FACE.global_bounding_box();
        let [left, bottom, right, top] =
            [bounds.x_min, bounds.y_min, bounds.x_max, bounds.y_max].map(scaled);
        (pdf.font_descriptor(descriptor).name(name))
            .flags(FontFlags::SYMBOLIC)
            .bbox(Rect::new(left, bottom, right, top))
            .italic_angle(0.0)
            .ascent(scaled(FACE.ascender()))
            .descent(scaled(FACE.descender()))
            .cap_height(rounded(1e3 * font::CAP_HEIGHT))
            .stem_v(80.0)
            .font_file2(file);
        (pdf.stream(file, &subset)).pair(Name(b"Length1"), subset.len() as i32);
        pdf.stream(map, &glyph_of_number);
        pdf.cmap(unicode, &meanings.finish());
        Ok(font)
    }

    /// Different subsets in one paper must have different tags of six capitals.
    fn font_name(&self) -> String {
        let mix = |sum: u64, &each: &char| (sum * 1_000_003 + u64::from(each)) % 26u64.pow(6);
        let sum = self.0.iter().fold(0, mix);
        let letter = |place| char::from(b'A' + (sum / 26u64.pow(place) % 26) as u8);
        String::from_iter((0..6).map(letter)) + "+DejaVuSansCondensed"
    }
}
