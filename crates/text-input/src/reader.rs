use std::fmt::Display;
use std::io::{self, BufRead, Read};
use std::path::Path;

use crate::encoding::Encoding;
use crate::error::{InputError, line_ends};
use crate::limits::{Limits, limit_in_bytes};
use crate::source::Source;

const CHUNK_BYTES: u64 = 64 * 1024;
/// The byte-order mark, which joined files also have in the middle, and DOS's end-of-file mark.
const IGNORED: [char; 2] = ['\u{feff}', '\u{1a}'];

/// Reads a whole file as clean text. `max_bytes` limits its size, unpacked.
pub fn read_to_string(path: &Path, max_bytes: u64) -> Result<String, InputError> {
    TextReader::open(path, max_bytes)?.into_string()
}

/// Streams a file as UTF-8 with `\n` line ends, in constant memory, and counts its lines.
///
/// Use [`Self::next_line`], or hand it to a parser as a [`BufRead`] and report that parser's
/// faults through [`Self::error`].
pub struct TextReader {
    source: Source,
    encoding: Encoding,
    undecoded: Vec<u8>,
    text: String,
    consumed: usize,
    after_carriage_return: bool,
    finished: bool,
    /// Held back until the text before it is consumed, so that it gets the right line.
    fault: Option<String>,
    line: usize,
}

impl TextReader {
    pub fn open(path: &Path, max_bytes: u64) -> Result<Self, InputError> {
        Self::new(Source::open(path, max_bytes)?)
    }

    pub fn new(source: Source) -> Result<Self, InputError> {
        let encoding = Encoding::detect(source.head())
            .map_err(|cause| InputError::new(source.path(), cause))?;
        Ok(Self {
            source,
            encoding,
            undecoded: Vec::new(),
            text: String::new(),
            consumed: 0,
            after_carriage_return: false,
            finished: false,
            fault: None,
            line: 1,
        })
    }

    pub fn path(&self) -> &Path {
        self.source.path()
    }

    /// Returns the line of the next unread character, counted from 1.
    pub fn line(&self) -> usize {
        self.line
    }

    /// Blames the current [`Self::line`].
    pub fn error(&self, cause: impl Display) -> InputError {
        InputError::at_line(self.path(), self.line, cause)
    }

    /// Replaces `line` with the next line, less its end, and returns its number.
    pub fn next_line(&mut self, line: &mut String) -> Result<Option<usize>, InputError> {
        let number = self.line;
        line.clear();
        let limit = self.limits().map_or(u64::MAX, |limits| limits.line);
        let mut within_limit = self.by_ref().take(limit.saturating_add(1));
        let length = within_limit.read_line(line);
        if line.ends_with('\n') {
            line.pop();
        } else if within_limit.limit() == 0 {
            let limit = limit_in_bytes("line", limit);
            return Err(self.error(format!("the line is longer than {limit}")));
        }
        let length = length.map_err(|cause| self.error(cause))?;
        Ok((length > 0).then_some(number))
    }

    /// Returns some of the unread text without consuming it. At the start of a file that is tens
    /// of thousands of characters, by which to recognise a format.
    pub fn preview(&mut self) -> Result<&str, InputError> {
        if let Err(cause) = self.fill_buf() {
            return Err(self.error(cause));
        }
        Ok(self.text.get(self.consumed..).unwrap_or_default())
    }

    pub(crate) fn limits(&self) -> Option<Limits> {
        self.source.limits
    }

    /// Skips white space and returns the next byte without consuming it.
    pub fn peek_past_blanks(&mut self) -> Result<Option<u8>, InputError> {
        loop {
            let measure = |text: &[u8]| {
                let blanks = text.len() - text.trim_ascii_start().len();
                (blanks, text.first().copied())
            };
            match self.fill_buf().map(measure) {
                Ok((0, next)) => return Ok(next),
                Ok((blanks, _)) => self.consume(blanks),
                Err(cause) => return Err(self.error(cause)),
            }
        }
    }

    pub fn into_string(mut self) -> Result<String, InputError> {
        let mut text = String::new();
        self.read_to_string(&mut text)
            .map_err(|cause| self.error(cause))?;
        Ok(text)
    }

    fn decode_chunk(&mut self) {
        self.text.clear();
        self.consumed = 0;
        let mut chunk = self.source.by_ref().take(CHUNK_BYTES);
        match chunk.read_to_end(&mut self.undecoded) {
            Ok(count) => self.finished = count == 0,
            Err(cause) => self.fault = Some(cause.to_string()),
        }
        let (used, is_invalid) = self.encoding.decode(&self.undecoded, &mut self.text);
        self.undecoded.drain(..used);
        if let Some(&byte) = self.undecoded.first()
            && (is_invalid || self.finished)
        {
            self.fault = Some(self.encoding.explain_invalid(byte));
        }
        if let Some(zero) = self.text.find('\0') {
            self.text.truncate(zero);
            self.fault = Some("a zero byte: this is not a text file".to_owned());
        }
        self.clean_text();
    }

    fn clean_text(&mut self) {
        if IGNORED.iter().any(|&mark| self.text.contains(mark)) {
            self.text.retain(|character| !IGNORED.contains(&character));
        }
        if self.after_carriage_return && self.text.starts_with('\n') {
            self.text.remove(0);
        }
        self.after_carriage_return = self.text.ends_with('\r');
        if self.text.contains('\r') {
            self.text = self.text.replace("\r\n", "\n").replace('\r', "\n");
        }
    }
}

impl BufRead for TextReader {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while self.consumed == self.text.len() {
            if let Some(fault) = &self.fault {
                return Err(io::Error::new(io::ErrorKind::InvalidData, fault.clone()));
            }
            if self.finished {
                break;
            }
            self.decode_chunk();
        }
        Ok(&self.text.as_bytes()[self.consumed..])
    }

    fn consume(&mut self, amount: usize) {
        self.line += line_ends(&self.text.as_bytes()[self.consumed..][..amount]);
        self.consumed += amount;
    }
}

impl Read for TextReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}
