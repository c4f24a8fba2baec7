mod any_format;
mod bonnmotion;
mod description;
mod fcd;
mod gpx;
mod heights;
mod limits;
mod ns2;
mod osm;
mod public_tables;
mod table;

use std::io::Write;

use field_routing_mobility::{Movement, Point};
use field_routing_text_input::InputError;
use field_routing_traces::{
    Contents, Coordinates, Description, Error, FileFormat, ReadOptions, Reading, Trace, read_file,
};
use tempfile::NamedTempFile;

fn file(bytes: impl AsRef<[u8]>) -> NamedTempFile {
    let mut file = NamedTempFile::new().unwrap();
    file.write_all(bytes.as_ref()).unwrap();
    file
}

fn read(bytes: impl AsRef<[u8]>) -> Result<Contents, InputError> {
    read_file(file(bytes).path(), false)
}

#[track_caller]
fn trace(bytes: impl AsRef<[u8]>) -> Trace {
    match read(bytes).unwrap() {
        Contents::Trace(trace) => trace,
        Contents::Map(_) => panic!("read as a map"),
    }
}

#[track_caller]
fn reading(
    bytes: impl AsRef<[u8]>,
    format: Option<FileFormat>,
    coordinates: Option<Coordinates>,
) -> Reading {
    let mut options = ReadOptions::default();
    options.format = format;
    let description = Description {
        coordinates,
        ..Description::default()
    };
    description.read_with(file(bytes).path(), &options).unwrap()
}

fn read_with(bytes: impl AsRef<[u8]>, columns: &str) -> Result<Reading, Error> {
    let mut options = ReadOptions::default();
    options.columns = columns.parse().unwrap();
    Description::default().read_with(file(bytes).path(), &options)
}

/// Returns the trace that a value of `--columns` gives, with its notes.
#[track_caller]
fn trace_with(bytes: impl AsRef<[u8]>, columns: &str) -> (Trace, String) {
    with_notes(read_with(bytes, columns).unwrap())
}

#[track_caller]
fn refusal_with(bytes: impl AsRef<[u8]>, columns: &str) -> String {
    read_with(bytes, columns).unwrap_err().to_string()
}

fn joined_notes(reading: &Reading) -> String {
    String::from_iter(reading.notes.iter().map(|note| note.cause.as_str()))
}

/// Returns the trace with its notes.
#[track_caller]
fn read_as(
    bytes: impl AsRef<[u8]>,
    format: Option<FileFormat>,
    coordinates: Option<Coordinates>,
) -> (Trace, String) {
    with_notes(reading(bytes, format, coordinates))
}

fn with_notes(reading: Reading) -> (Trace, String) {
    match (joined_notes(&reading), reading.contents) {
        (notes, Contents::Trace(trace)) => (trace, notes),
        (_, Contents::Map(_)) => panic!("read as a map"),
    }
}

#[track_caller]
fn notes(bytes: impl AsRef<[u8]>) -> String {
    joined_notes(&reading(bytes, None, None))
}

#[track_caller]
fn assert_noted(bytes: impl AsRef<[u8]>, part: &str) {
    let notes = notes(bytes);
    assert!(notes.contains(part), "{part:?} is not in: {notes}");
}

#[track_caller]
fn assert_refused(bytes: impl AsRef<[u8]>, line: impl Into<Option<usize>>, cause: &str) {
    let error = read(bytes).unwrap_err();
    assert!(error.cause.contains(cause), "{error}");
    assert_eq!(error.line, line.into(), "{error}");
}

/// Asserts where a node is at several times, each given as (time, x, y).
#[track_caller]
fn assert_path(movement: &Movement, node: usize, expected: &[(f64, f64, f64)]) {
    for &(time, x, y) in expected {
        let found = movement.position_at(node, time);
        let close = found.is_some_and(|found| found.distance(Point::new(x, y)) < 1e-9);
        assert!(close, "at {time}: {found:?} instead of ({x}, {y})");
    }
}

fn names(movement: &Movement) -> Vec<&str> {
    let nodes = 0..movement.node_count();
    nodes.map(|node| movement.name(node)).collect()
}
