//! Sequence numbers that wrap.

/// Counts in 16 bits, and compares across the wrap as RFC 1982 has it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Sequence(pub u16);

impl Sequence {
    /// Returns the following number, which after 65,535 is 0.
    #[must_use]
    pub fn next(self) -> Self {
        Self(self.0.wrapping_add(1))
    }

    /// Returns how many steps this is ahead of `other`, or a negative number if it is older.
    pub fn lead_over(self, other: Self) -> i16 {
        self.0.wrapping_sub(other.0) as i16
    }

    /// Returns whether this is ahead of `other` by less than half the range.
    pub fn is_newer_than(self, other: Self) -> bool {
        self.lead_over(other) > 0
    }
}

/// [`Sequence::is_newer_than`] for serial numbers of 32 bits.
pub(crate) fn is_newer(serial: u32, than: u32) -> bool {
    serial.wrapping_sub(than).cast_signed() > 0
}
