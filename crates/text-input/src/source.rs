use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::{Path, PathBuf};

use flate2::read::MultiGzDecoder;

use crate::error::InputError;
use crate::limits::{Limits, in_units, limit_in_bytes};

const HEAD_BYTES: u64 = 4096;
const GZIP_MAGIC: &[u8] = b"\x1f\x8b";

/// Gives a file's bytes, unpacked if it is gzipped, and no more of them than a limit.
///
/// The file is read once from start to end, so a pipe will do.
pub struct Source {
    path: PathBuf,
    head: Vec<u8>,
    bytes: Box<dyn Read + Send>,
    max_bytes: u64,
    bytes_read: u64,
    /// `None` where the user has no flag for them.
    pub(crate) limits: Option<Limits>,
}

impl Source {
    /// `max_bytes` limits the file's size both before and after unpacking.
    pub fn open(path: &Path, max_bytes: u64) -> Result<Self, InputError> {
        Self::open_file(path, max_bytes, None)
    }

    /// Opens a file under limits that the user can change. `usual_size` holds if they give no size.
    pub fn open_within(path: &Path, limits: &Limits, usual_size: u64) -> Result<Self, InputError> {
        Self::open_file(path, limits.size.unwrap_or(usual_size), Some(*limits))
    }

    fn open_file(path: &Path, max_bytes: u64, limits: Option<Limits>) -> Result<Self, InputError> {
        let unreadable = |cause| InputError::new(path, format!("cannot be read: {cause}"));
        let file = File::open(path).map_err(unreadable)?;
        let metadata = file.metadata().map_err(unreadable)?;
        if metadata.is_dir() {
            return Err(InputError::new(path, "is a folder, not a file"));
        }
        if metadata.len() > max_bytes {
            return Err(InputError::new(path, too_large(max_bytes, limits)));
        }
        let source = Self::from_reader(path, file, max_bytes)?;
        Ok(Self { limits, ..source })
    }

    /// `path` only names the input in errors.
    pub fn from_reader(
        path: &Path,
        reader: impl Read + Send + 'static,
        max_bytes: u64,
    ) -> Result<Self, InputError> {
        let unreadable = |cause| InputError::new(path, cause);
        let (mut head, mut bytes) = peek(reader).map_err(unreadable)?;
        if head.starts_with(GZIP_MAGIC) {
            (head, bytes) = peek(Gunzip(MultiGzDecoder::new(bytes))).map_err(unreadable)?;
        }
        if let Some(kind) = other_container(&head) {
            return Err(InputError::new(path, kind));
        }
        Ok(Self {
            path: path.to_owned(),
            head,
            bytes,
            max_bytes,
            bytes_read: 0,
            limits: None,
        })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Returns the first few thousand bytes, by which to recognise a format. Reading includes them.
    pub fn head(&self) -> &[u8] {
        &self.head
    }
}

impl Read for Source {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.bytes.read(buffer)?;
        self.bytes_read += count as u64;
        if self.bytes_read > self.max_bytes {
            return Err(io::Error::other(too_large(self.max_bytes, self.limits)));
        }
        Ok(count)
    }
}

fn peek(mut reader: impl Read + Send + 'static) -> io::Result<(Vec<u8>, Box<dyn Read + Send>)> {
    let mut head = Vec::new();
    reader.by_ref().take(HEAD_BYTES).read_to_end(&mut head)?;
    Ok((head.clone(), Box::new(Cursor::new(head).chain(reader))))
}

/// Says in its errors that the fault is in the compression.
struct Gunzip<R>(MultiGzDecoder<R>);

impl<R: Read> Read for Gunzip<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).map_err(|cause| {
            io::Error::other(format!("the gzip data is damaged or cut short ({cause})"))
        })
    }
}

fn other_container(head: &[u8]) -> Option<&'static str> {
    Some(match head {
        [b'P', b'K', 3, 4, ..] => "is a zip archive or a workbook: unpack it, or save it as text",
        [0xd0, 0xcf, 0x11, 0xe0, ..] => "is an Office document: save it as text",
        [b'B', b'Z', b'h', _, b'1', b'A', b'Y', ..] => "is packed with bzip2: unpack it first",
        [0xfd, b'7', b'z', b'X', b'Z', ..] => "is packed with xz: unpack it first",
        [0x28, 0xb5, 0x2f, 0xfd, ..] => "is packed with zstd: unpack it first",
        _ => return None,
    })
}

fn too_large(max_bytes: u64, limits: Option<Limits>) -> String {
    let limit = match limits {
        Some(_) => limit_in_bytes("size", max_bytes),
        None => format!("the limit of {}", in_units(max_bytes)),
    };
    format!("the file is larger than {limit}")
}
