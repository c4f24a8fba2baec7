//! Sequence numbers that wrap.

/// A 16-bit serial number (RFC 1982).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Sequence(pub u16);

impl Sequence {
    #[must_use]
    pub fn next(self) -> Self {
        Self(self.0.wrapping_add(1))
    }

    /// How many steps this is ahead of `other`; negative when it is older.
    pub fn lead_over(self, other: Self) -> i16 {
        self.0.wrapping_sub(other.0) as i16
    }

    pub fn is_newer_than(self, other: Self) -> bool {
        self.lead_over(other) > 0
    }
}
