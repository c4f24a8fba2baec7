use std::io::{BufRead, BufReader};
use std::path::Path;

use field_routing_mobility::{StreetMap, native};
use field_routing_text_input::{InputError, Source, TextReader, quoted};

use crate::limits::MAX_FILE_BYTES;
use crate::trace::{Coordinates, Format, Trace};
use crate::xml::Document;
use crate::{bonnmotion, fcd, ns2, osm};

const EXPECTED: &str = "an ns-2, BonnMotion or SUMO FCD trace, or an OpenStreetMap file";

/// Says what a file turned out to hold.
#[derive(Clone, Debug)]
pub enum Contents {
    Trace(Trace),
    Map(StreetMap),
}

/// Reads a trace or a map, telling the format from the contents and never from the name.
/// With `footpaths`, a map's ways for walking and cycling count as streets.
pub fn read_file(path: &Path, footpaths: bool) -> Result<Contents, InputError> {
    let source = Source::open(path, MAX_FILE_BYTES)?;
    if source.head().starts_with(native::MAGIC) {
        let movement = native::read(BufReader::new(source));
        let movement = movement.map_err(|cause| InputError::new(path, cause))?;
        return Ok(Contents::Trace(Trace {
            format: Format::Native,
            coordinates: Some(Coordinates::Metres),
            movement,
        }));
    }
    if osm::is_pbf(source.head()) {
        return osm::read_pbf(source, footpaths).map(Contents::Map);
    }
    let mut text = TextReader::new(source)?;
    if text.peek_past_blanks()? == Some(b'<') {
        read_xml(Document::new(text), footpaths)
    } else {
        read_lines(text).map(Contents::Trace)
    }
}

fn read_xml(mut document: Document, footpaths: bool) -> Result<Contents, InputError> {
    match document.root()?.as_str() {
        "fcd-export" => fcd::read(document).map(Contents::Trace),
        "osm" => osm::read_xml(document, footpaths).map(Contents::Map),
        other => Err(document.error(format!(
            "XML that starts with the element {} is not {EXPECTED}; SUMO writes a trace with \
             --fcd-output",
            quoted(other)
        ))),
    }
}

fn read_lines(mut text: TextReader) -> Result<Trace, InputError> {
    let mut line = String::new();
    let mut has_heights = false;
    while text.peek_past_blanks()? == Some(b'#') {
        text.next_line(&mut line)?;
        has_heights |= bonnmotion::announces_heights(&line);
    }
    match text.fill_buf().unwrap_or_default() {
        [] => Err(InputError::new(
            text.path(),
            format!("is empty; expected {EXPECTED}"),
        )),
        [b'0'..=b'9' | b'.' | b'+' | b'-', ..] => bonnmotion::read(text, has_heights),
        [b'$' | b's', ..] => ns2::read(text),
        _ => Err(text.error(format!("this is not the start of {EXPECTED}"))),
    }
}
