//! Spreads keys that are alike.

/// Fibonacci hashing: a bijection that spreads neighbouring keys over the high bits.
pub(crate) fn scramble(key: u64) -> u64 {
    (key ^ key >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}
