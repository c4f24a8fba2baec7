//! The lossless file through which any movement is handed to ns-3.
//!
//! After [`MAGIC`] come the version and the number of nodes. Each node then has three lists: its
//! name (UTF-8 bytes), its waypoints (time, x, y) and its absences (from, until). A list starts
//! with its length. Integers are `u32` and the rest `f64`, all little-endian.
//!
//! That is version 1. A movement with heights is written as version 2, where each node has a fourth
//! list: the height of each waypoint, or none if all are 0.

use std::fs::File;
use std::io::{self, BufReader, BufWriter, Read, Write};
use std::path::Path;

use crate::error::{Error, ensure};
use crate::geometry::Point;
use crate::movement::{Movement, check_node_count};
use crate::track::{Absence, Track, Waypoint};

/// Every such file starts with these bytes.
pub const MAGIC: &[u8; 8] = b"\x89FRMOVE\n";
const FLAT: u32 = 1;
const WITH_HEIGHTS: u32 = 2;

pub fn save(movement: &Movement, path: &Path) -> Result<(), Error> {
    File::create(path)
        .and_then(|file| write(movement, BufWriter::new(file)))
        .map_err(|cause| Error::new(format!("cannot write {}: {cause}", path.display())))
}

pub fn load(path: &Path) -> Result<Movement, Error> {
    load_within(path, u64::MAX)
}

/// Refuses a file of more than `memory` bytes, which is about what its movement takes.
pub fn load_within(path: &Path, memory: u64) -> Result<Movement, Error> {
    let read_if_it_fits = |file: File| {
        let bytes = file.metadata().map_err(read_error)?.len();
        ensure!(
            bytes <= memory,
            "the file has {} MiB, and this process has memory for {} MiB of movement: save it \
             with fewer nodes or a shorter duration",
            bytes.div_ceil(1 << 20),
            memory >> 20
        );
        read(BufReader::new(file))
    };
    File::open(path)
        .map_err(read_error)
        .and_then(read_if_it_fits)
        .map_err(|cause| Error::new(format!("{}: {cause}", path.display())))
}

pub fn write(movement: &Movement, mut out: impl Write) -> io::Result<()> {
    out.write_all(MAGIC)?;
    let version = if movement.has_heights() {
        WITH_HEIGHTS
    } else {
        FLAT
    };
    out.write_all(&version.to_le_bytes())?;
    write_length(&mut out, movement.node_count())?;
    for (node, track) in movement.tracks().iter().enumerate() {
        let name = movement.name(node);
        write_length(&mut out, name.len())?;
        out.write_all(name.as_bytes())?;
        write_list(&mut out, track.waypoints(), |point| {
            [point.time, point.position.x, point.position.y]
        })?;
        write_list(&mut out, track.absences(), |gap| [gap.from, gap.until])?;
        if version == WITH_HEIGHTS {
            write_list(&mut out, track.heights(), |&height| [height])?;
        }
    }
    out.flush()
}

pub fn read(mut input: impl Read) -> Result<Movement, Error> {
    let mut magic = Vec::new();
    let mut start = input.by_ref().take(MAGIC.len() as u64);
    start.read_to_end(&mut magic).map_err(read_error)?;
    ensure!(
        magic == MAGIC,
        "not a field-routing movement file (`fieldsim trace FILE --output OUT` makes one)"
    );
    let version = u32::from_le_bytes(read_bytes(&mut input)?);
    ensure!(
        (FLAT..=WITH_HEIGHTS).contains(&version),
        "the movement file has version {version}, and this build reads up to version {WITH_HEIGHTS}"
    );
    let count = read_length(&mut input)?;
    check_node_count(count)?;
    let nodes: Result<Vec<_>, _> = (0..count).map(|_| read_node(&mut input, version)).collect();
    let movement = Movement::named(nodes?)?;
    ensure!(
        input.read(&mut [0]).map_err(read_error)? == 0,
        "the movement file goes on after its last node"
    );
    Ok(movement)
}

fn read_node(input: &mut impl Read, version: u32) -> Result<(String, Track), Error> {
    let name: Result<Vec<u8>, _> = (0..read_length(input)?)
        .map(|_| read_bytes(input).map(|[byte]| byte))
        .collect();
    let name = String::from_utf8(name?).map_err(|_| Error::new("a node's name is not UTF-8"))?;
    let waypoints = read_list(input, |[time, x, y]| Waypoint::new(time, Point::new(x, y)))?;
    let absences = read_list(input, |[from, until]| Absence { from, until })?;
    let mut track = Track::new(waypoints, absences)?;
    if version == WITH_HEIGHTS {
        track = track.with_heights(read_list(input, |[height]| height)?)?;
    }
    Ok((name, track))
}

fn write_length(out: &mut impl Write, length: usize) -> io::Result<()> {
    let length = u32::try_from(length).map_err(io::Error::other)?;
    out.write_all(&length.to_le_bytes())
}

fn write_list<T, const N: usize>(
    out: &mut impl Write,
    items: &[T],
    fields: impl Fn(&T) -> [f64; N],
) -> io::Result<()> {
    write_length(out, items.len())?;
    let mut values = items.iter().flat_map(fields);
    values.try_for_each(|value| out.write_all(&value.to_le_bytes()))
}

/// Grows with the data read, so a damaged length cannot claim memory.
fn read_list<T, const N: usize>(
    input: &mut impl Read,
    item: impl Fn([f64; N]) -> T,
) -> Result<Vec<T>, Error> {
    (0..read_length(input)?)
        .map(|_| {
            let mut fields = [0.0; N];
            for field in &mut fields {
                *field = f64::from_le_bytes(read_bytes(input)?);
            }
            Ok(item(fields))
        })
        .collect()
}

fn read_length(input: &mut impl Read) -> Result<usize, Error> {
    Ok(u32::from_le_bytes(read_bytes(input)?) as usize)
}

fn read_bytes<const N: usize>(input: &mut impl Read) -> Result<[u8; N], Error> {
    let mut bytes = [0; N];
    input.read_exact(&mut bytes).map_err(read_error)?;
    Ok(bytes)
}

fn read_error(cause: io::Error) -> Error {
    match cause.kind() {
        io::ErrorKind::UnexpectedEof => Error::new("the movement file is cut short"),
        _ => Error::new(cause.to_string()),
    }
}
