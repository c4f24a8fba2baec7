//! A cursor over received bytes that cannot run past their end.

use super::layout::Layout;
use super::{VERSION, WireError};

/// Reads big-endian fields in turn. A read past the end gives [`WireError::Truncated`].
#[derive(Clone, Debug)]
pub struct Reader<'a>(&'a [u8]);

impl<'a> Reader<'a> {
    /// Starts at the first of `bytes`.
    pub fn new(bytes: &'a [u8]) -> Self {
        Self(bytes)
    }

    /// Returns the bytes not yet read.
    pub fn rest(&self) -> &'a [u8] {
        self.0
    }

    /// Reads `count` bytes.
    pub fn take(&mut self, count: usize) -> Result<&'a [u8], WireError> {
        self.0.split_off(..count).ok_or(WireError::Truncated)
    }

    /// Reads `N` bytes.
    pub fn array<const N: usize>(&mut self) -> Result<[u8; N], WireError> {
        let (head, rest) = self.0.split_first_chunk().ok_or(WireError::Truncated)?;
        self.0 = rest;
        Ok(*head)
    }

    /// Reads one byte.
    pub fn u8(&mut self) -> Result<u8, WireError> {
        self.read()
    }

    /// Reads a number of 2 bytes.
    pub fn u16(&mut self) -> Result<u16, WireError> {
        self.read()
    }

    /// Reads a number of 4 bytes.
    pub fn u32(&mut self) -> Result<u32, WireError> {
        self.read()
    }

    /// Reads a byte, and refuses any but [`VERSION`].
    pub fn version(&mut self) -> Result<(), WireError> {
        match self.u8()? {
            VERSION => Ok(()),
            other => Err(WireError::UnknownVersion(other)),
        }
    }

    /// Reads a field that a flag announces.
    pub fn optional<T>(
        &mut self,
        present: bool,
        read: impl FnOnce(&mut Self) -> Result<T, WireError>,
    ) -> Result<Option<T>, WireError> {
        present.then(|| read(self)).transpose()
    }

    /// Refuses bytes that are left over.
    pub fn finish(self) -> Result<(), WireError> {
        (self.0.is_empty().then_some(())).ok_or(WireError::TrailingBytes)
    }

    /// Starts after a frame's version and its kind, which must be one of `kinds`.
    pub(crate) fn of_frame(bytes: &'a [u8], kinds: &[u8]) -> Result<(u8, Self), WireError> {
        let mut reader = Self(bytes);
        reader.version()?;
        match reader.u8()? {
            kind if kinds.contains(&kind) => Ok((kind, reader)),
            other => Err(WireError::UnknownKind(other)),
        }
    }

    /// Gives the kind and the content of a frame that states its length, and may be padded.
    pub(crate) fn of_padded(bytes: &'a [u8]) -> Result<(u8, Self), WireError> {
        let mut reader = Self(bytes);
        reader.version()?;
        let (kind, len) = (reader.u8()?, reader.u16()?);
        Ok((kind, Self(reader.take(len.into())?)))
    }

    pub(crate) fn read<T: Layout>(&mut self) -> Result<T, WireError> {
        T::read(self)
    }

    pub(crate) fn several<T: Layout>(&mut self, count: usize) -> Result<Vec<T>, WireError> {
        (0..count).map(|_| self.read()).collect()
    }

    /// Reads a value that no bytes may follow.
    pub(crate) fn last<T: Layout>(mut self) -> Result<T, WireError> {
        let value = self.read()?;
        self.finish().map(|()| value)
    }
}
