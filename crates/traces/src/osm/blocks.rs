//! Unpacks a PBF file's blocks, to see what each will take before the library parses it. A few
//! kilobytes can unpack to millions of elements. Errors are causes, without the file.

use std::io::{self, BufRead, Read};

use field_routing_text_input::Budget;
use flate2::read::ZlibDecoder;
use osmpbf::{Blob, BlobReader, MAX_BLOB_HEADER_SIZE, MAX_BLOB_MESSAGE_SIZE};

/// The numbers of fields in the format's `BlobHeader` and `Blob`.
const DATA_SIZE: u8 = 3;
const RAW: u8 = 1;
const ZLIB_DATA: u8 = 3;
/// A byte may become a 64-bit number, in a list that grows by doubling.
const BYTES_A_BYTE: usize = 24;
const BYTES_AN_ELEMENT: usize = 600;

/// Returns the next block unpacked, if `budget` has room to parse it.
pub(super) fn next(input: &mut impl BufRead, budget: &Budget) -> Result<Option<Blob>, String> {
    if input.fill_buf().map_err(unreadable)?.is_empty() {
        return Ok(None);
    }
    let (mut header, contents) = unpack(input).map_err(unreadable)?;
    let parts = fields(&contents).map(|(_, _, bytes)| 1 + fields(bytes).count());
    let elements: usize = parts.sum();
    budget.allows(
        1,
        contents.len() * BYTES_A_BYTE + elements * BYTES_AN_ELEMENT,
    )?;

    // Handed on as a raw block, so that it is not unpacked twice. Of two sizes the later counts.
    let raw = field_start(RAW << 3 | 2, contents.len());
    header.extend(field_start(DATA_SIZE << 3, raw.len() + contents.len()));
    let length = (header.len() as u32).to_be_bytes();
    let block = [&length[..], &header, &raw, &contents].concat();
    let blob = BlobReader::new(&block[..]).next();
    blob.transpose().map_err(unreadable)
}

pub(super) fn unreadable(cause: impl std::fmt::Display) -> String {
    format!("damaged, cut short, or packed with something other than zlib ({cause})")
}

/// Returns a block's header and its contents.
fn unpack(input: &mut impl Read) -> io::Result<(Vec<u8>, Vec<u8>)> {
    let mut length = [0; 4];
    input.read_exact(&mut length)?;
    let mut part = |length: u64, limit| {
        if length > limit {
            return Err(io::Error::other("it is larger than the format allows"));
        }
        let mut bytes = vec![0; length as usize];
        input.read_exact(&mut bytes).map(|()| bytes)
    };
    let header = part(u32::from_be_bytes(length).into(), MAX_BLOB_HEADER_SIZE)?;
    let size = fields(&header).find(|field| field.0 == DATA_SIZE.into());
    let blob = part(size.map_or(0, |field| field.1), MAX_BLOB_MESSAGE_SIZE)?;
    let mut contents = Vec::new();
    match fields(&blob).find(|field| [RAW, ZLIB_DATA].map(u64::from).contains(&field.0)) {
        Some((number, _, bytes)) if number == RAW.into() => contents.extend(bytes),
        Some((_, _, bytes)) => {
            let mut unpacked = ZlibDecoder::new(bytes).take(MAX_BLOB_MESSAGE_SIZE);
            unpacked.read_to_end(&mut contents)?;
        }
        None => return Err(io::Error::other("it has no data")),
    }
    Ok((header, contents))
}

/// The number, the integer and the bytes of each field of a Protocol Buffers message, up to any
/// damage, which the library reports.
fn fields(mut rest: &[u8]) -> impl Iterator<Item = (u64, u64, &[u8])> {
    std::iter::from_fn(move || {
        let tag = integer(&mut rest)?;
        let (value, length) = match tag & 7 {
            0 => (integer(&mut rest)?, 0),
            1 => (0, 8),
            2 => (0, integer(&mut rest)?),
            5 => (0, 4),
            _ => (0, 0),
        };
        Some((tag >> 3, value, rest.split_off(..length as usize)?))
    })
}

fn integer(rest: &mut &[u8]) -> Option<u64> {
    let last = rest.iter().take(10).position(|&byte| byte < 0x80)?;
    let groups = rest.split_off(..=last)?.iter();
    Some(groups.rfold(0, |value, &group| value << 7 | u64::from(group & 0x7f)))
}

fn field_start(tag: u8, mut value: usize) -> Vec<u8> {
    let mut bytes = vec![tag];
    while value >= 0x80 {
        bytes.push(value as u8 | 0x80);
        value >>= 7;
    }
    bytes.push(value as u8);
    bytes
}
