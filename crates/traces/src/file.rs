//! Tells a file's format, and hands it to that reader.

use std::io::{self, BufReader, Read};
use std::path::Path;

use field_routing_mobility::{StreetMap, native};
use field_routing_text_input::xml::Document;
use field_routing_text_input::{Budget, InputError, Source, TextReader, quoted};

use crate::format::FileFormat;
use crate::intake::Intake;
use crate::limits::MAX_FILE_BYTES;
use crate::reading::{Contents, ReadOptions, Reading};
use crate::trace::Coordinates;
use crate::units::Evidence;
use crate::{bonnmotion, fcd, gpx, ns2, osm, table};

const EXPECTED: &str = "an ns-2, BonnMotion, SUMO or GPX trace, a table with the titles time, \
                        id, x and y, or an OpenStreetMap file";

/// Reads a trace or a map, telling the format from the contents and never from the name.
/// With `footpaths`, a map's ways for walking and cycling count as streets.
pub fn read_file(path: &Path, footpaths: bool) -> Result<Contents, InputError> {
    let intake = Intake::new(path, &ReadOptions::default(), footpaths, None);
    Ok(read(intake)?.contents)
}

pub(crate) fn read(mut intake: Intake) -> Result<Reading, InputError> {
    let source = Source::open_within(intake.path, &intake.limits, MAX_FILE_BYTES)?;
    if source.head().starts_with(native::MAGIC) {
        confirm(&intake, FileFormat::Native)?;
        let movement = native::read(BufReader::new(Paid(source, intake.budget())));
        let mut movement = movement.map_err(|cause| intake.error(cause))?;
        if intake.heights.are_ignored {
            movement = movement.flattened();
        }
        intake.evidence = Evidence::Stated(Coordinates::Metres);
        return Ok(intake.finish_movement(FileFormat::Native, movement));
    }
    if osm::is_pbf(source.head()) {
        return read_map(intake, |intake| osm::read_pbf(source, intake));
    }
    let mut text = TextReader::new(source)?;
    if intake.format.is_none_or(FileFormat::is_table)
        && let Some(header) = table::find_header(&mut text, &intake)?
    {
        let (format, nodes) = table::read(text, header, &mut intake)?;
        return intake.finish_trace(format, nodes);
    }
    if text.peek_past_blanks()? == Some(b'<') {
        read_xml(Document::new(text), intake)
    } else {
        read_lines(text, intake)
    }
}

/// Refuses a file that is plainly not of the format that the user named.
fn confirm(intake: &Intake, found: FileFormat) -> Result<(), InputError> {
    match intake.format.filter(|&named| named != found) {
        Some(named) => {
            let (named, found) = (named.name(), found.name());
            Err(intake.error(format!("--format says {named}, but the file is {found}")))
        }
        None => Ok(()),
    }
}

fn read_map(
    mut intake: Intake,
    read: impl FnOnce(&mut Intake) -> Result<StreetMap, InputError>,
) -> Result<Reading, InputError> {
    confirm(&intake, FileFormat::OpenStreetMap)?;
    let map = read(&mut intake)?;
    if intake.coordinates == Some(Coordinates::Metres) {
        intake.note("a map is always in degrees, and is read so despite --coordinates metres");
    }
    Ok(intake.finish(FileFormat::OpenStreetMap, Contents::Map(map)))
}

fn read_xml(mut document: Document, mut intake: Intake) -> Result<Reading, InputError> {
    let format = match document.root()?.as_str() {
        "fcd-export" => FileFormat::SumoFcd,
        "gpx" => FileFormat::Gpx,
        "osm" => return read_map(intake, |intake| osm::read_xml(document, intake)),
        other => {
            return Err(document.error(format!(
                "XML that starts with the element {} is not SUMO's FCD, GPX or OpenStreetMap; \
                 SUMO writes a trace with --fcd-output",
                quoted(other)
            )));
        }
    };
    confirm(&intake, format)?;
    let nodes = match format {
        FileFormat::Gpx => gpx::read(document, &mut intake)?,
        _ => fcd::read(document, &mut intake)?,
    };
    intake.finish_trace(format, nodes)
}

fn read_lines(mut text: TextReader, mut intake: Intake) -> Result<Reading, InputError> {
    let mut line = String::new();
    let mut has_heights = false;
    while text.peek_past_blanks()? == Some(b'#') {
        text.next_line(&mut line)?;
        has_heights |= bonnmotion::announces_heights(&line);
    }
    let format = match (intake.format, text.preview()?.as_bytes()) {
        (_, []) => return Err(intake.error(format!("is empty; expected {EXPECTED}"))),
        (Some(format), _) => format,
        (_, [b'0'..=b'9' | b'.' | b'+' | b'-', ..]) => FileFormat::BonnMotion,
        (_, [b'$', ..] | [b's', b'e', b't', b' ' | b'\t', ..]) => FileFormat::Ns2,
        _ => return Err(text.error(format!("this is not the start of {EXPECTED}"))),
    };
    let nodes = match format {
        FileFormat::BonnMotion => bonnmotion::read(text, has_heights, &mut intake)?,
        FileFormat::Ns2 => ns2::read(text, &mut intake)?,
        other => return Err(text.error(format!("this is not the start of {}", other.name()))),
    };
    intake.finish_trace(format, nodes)
}

/// Pays for each byte of a movement file, as all of them are kept.
struct Paid(Source, Budget);

impl Read for Paid {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        const COPIES: usize = 4;
        let count = self.0.read(buffer)?;
        self.1.spend(COPIES, count).map_err(io::Error::other)?;
        Ok(count)
    }
}
