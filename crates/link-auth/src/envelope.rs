//! The bytes around an authenticated frame.

use field_routing_core::wire::{Reader, VERSION, WireError};

use crate::keys::{Keys, MAX_KEYS, TAG_LEN};

const HEADER_LEN: usize = 17;

/// Sealing adds at most this many bytes to a frame.
pub const OVERHEAD: usize = HEADER_LEN + MAX_KEYS * TAG_LEN;

/// Names an interface on an Ethernet-like link.
pub type LinkAddress = [u8; 6];

pub(crate) type Nonce = [u8; 16];

/// Holds the addresses in a frame's link-layer header. They are authenticated with the frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Ends {
    pub from: LinkAddress,
    pub to: LinkAddress,
}

impl Ends {
    pub(crate) fn is_broadcast(self) -> bool {
        self.to[0] & 1 != 0
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Frame = 24,
    Challenge = 25,
    Response = 26,
}

impl Kind {
    fn from_byte(byte: u8) -> Option<Self> {
        let kinds = [Self::Frame, Self::Challenge, Self::Response];
        kinds.into_iter().find(|&kind| kind as u8 == byte)
    }
}

/// Returns whether `bytes` claim to come from a node with a key. A node without one can then say
/// why it does not understand them.
pub fn is_sealed(bytes: &[u8]) -> bool {
    matches!(*bytes, [VERSION, kind, ..] if Kind::from_byte(kind).is_some())
}

/// No two frames have the same stamp.
#[derive(Clone, Copy)]
pub(crate) struct Stamp {
    /// Names one run of the counter, at random.
    pub index: u64,
    pub counter: u32,
}

pub(crate) struct Envelope<'a> {
    pub kind: Kind,
    pub stamp: Stamp,
    pub content: &'a [u8],
}

impl<'a> Envelope<'a> {
    /// Returns `None` for a well-formed envelope that has no tag from any of `keys`. Bytes after
    /// the last tag are ignored, since Ethernet pads short frames.
    pub fn parse(keys: &Keys, ends: Ends, bytes: &'a [u8]) -> Result<Option<Self>, WireError> {
        let mut reader = Reader::new(bytes);
        reader.version()?;
        let kind = reader.u8()?;
        let kind = Kind::from_byte(kind).ok_or(WireError::UnknownKind(kind))?;
        let (length, tags) = (usize::from(reader.u16()?), usize::from(reader.u8()?));
        if !(1..=MAX_KEYS).contains(&tags) {
            return Err(WireError::Invalid("number of tags"));
        }
        if kind != Kind::Frame && (length != size_of::<Nonce>() || ends.is_broadcast()) {
            return Err(WireError::Invalid("challenge"));
        }
        let stamp = Stamp {
            index: u64::from_be_bytes(reader.array()?),
            counter: reader.u32()?,
        };
        let content = reader.take(length)?;
        let (tags, _) = reader.take(tags * TAG_LEN)?.as_chunks();
        let is_authentic = keys.accept(ends, &bytes[..HEADER_LEN + length], tags);
        Ok(is_authentic.then_some(Self {
            kind,
            stamp,
            content,
        }))
    }

    pub fn emit(&self, keys: &Keys, ends: Ends, out: &mut Vec<u8>) {
        let start = out.len();
        let length = u16::try_from(self.content.len()).expect("a frame is shorter than 64 KiB");
        out.extend([VERSION, self.kind as u8]);
        out.extend(length.to_be_bytes());
        out.push(keys.count() as u8);
        out.extend(self.stamp.index.to_be_bytes());
        out.extend(self.stamp.counter.to_be_bytes());
        out.extend_from_slice(self.content);
        let end = out.len();
        for key in keys.iter() {
            let tag = key.tag(ends, &out[start..end]);
            out.extend(tag);
        }
    }
}
