//! Options: additions to a routing header or a table, which a reader that does not know them skips.
//!
//! The first releases refuse a header or a table with anything added. So a table's options follow
//! it in a frame of their own, and a header keeps its options only towards a sender of such frames.

use super::layout::Layout;
use super::{Reader, VERSION, WireError};
use crate::NodeId;

const KIND_OPTIONS: u8 = 11;
/// Every packet has room for its options, so there is little.
const ROOM: usize = 15;

/// Holds a few options, each as its kind, the length of its value and that value.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Options {
    len: u8,
    bytes: [u8; ROOM],
}

impl Options {
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Returns the value of the first option of `kind`.
    pub fn get(&self, kind: u8) -> Option<&[u8]> {
        let mut reader = Reader::new(&self.bytes[..self.len.into()]);
        let mut options = std::iter::from_fn(|| read_option(&mut reader).ok());
        options.find_map(|(found, value)| (found == kind).then_some(value))
    }

    /// Adds an option, and returns whether there was room for it.
    pub fn push(&mut self, kind: u8, value: &[u8]) -> bool {
        let room = self.bytes[self.len.into()..].get_mut(..2 + value.len());
        let Some([its_kind, its_len, its_value @ ..]) = room else {
            return false;
        };
        (*its_kind, *its_len) = (kind, value.len() as u8);
        its_value.copy_from_slice(value);
        self.len += 2 + *its_len;
        true
    }
}

fn read_option<'a>(reader: &mut Reader<'a>) -> Result<(u8, &'a [u8]), WireError> {
    let [kind, len] = reader.array()?;
    Ok((kind, reader.take(len.into())?))
}

impl Layout for Options {
    /// Skips the options for which there is no room.
    fn read(reader: &mut Reader) -> Result<Self, WireError> {
        let len = reader.u8()?;
        let (mut listed, mut options) = (Reader::new(reader.take(len.into())?), Self::default());
        while !listed.rest().is_empty() {
            let (kind, value) = read_option(&mut listed)?;
            options.push(kind, value);
        }
        Ok(options)
    }

    fn write(&self, out: &mut impl Extend<u8>) {
        out.extend([self.len]);
        out.extend(self.bytes.into_iter().take(self.len.into()));
    }
}

/// Holds the options of the table that its sender has just sent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OptionsFrame {
    pub sender: NodeId,
    pub options: Options,
}

impl OptionsFrame {
    const START: [u8; 2] = [VERSION, KIND_OPTIONS];

    /// Reads a frame, or returns `None` if it is of another kind.
    pub fn parse(bytes: &[u8]) -> Option<Result<Self, WireError>> {
        let fields = Reader::new(bytes.strip_prefix(&Self::START)?).last();
        Some(fields.map(|(sender, options)| Self { sender, options }))
    }

    pub fn emit(&self) -> Vec<u8> {
        let mut out = Self::START.to_vec();
        (self.sender, self.options).write(&mut out);
        out
    }
}
