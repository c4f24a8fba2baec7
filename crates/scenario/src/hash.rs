//! Random numbers that need no state, and so no order among threads or protocols.

/// Returns SplitMix64's output at position `value` of the stream that `key` picks.
#[inline]
pub fn keyed_hash(key: u64, value: u64) -> u64 {
    let output = |state: u64, position: u64| {
        let mut bits =
            state.wrapping_add(position.wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15));
        bits = (bits ^ bits >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        bits ^ bits >> 31
    };
    output(output(key, 0), value)
}

/// Returns [`keyed_hash`] as a number from 0 up to 1.
#[inline]
pub fn fraction(key: u64, value: u64) -> f64 {
    (keyed_hash(key, value) >> 11) as f64 / (1_u64 << 53) as f64
}

/// Gives a table a seed of its own, so that changing one table leaves the draws of the others.
pub(crate) fn seed_for(name: &str, seed: u64) -> u64 {
    (name.bytes()).fold(seed, |key, byte| keyed_hash(key, byte.into()))
}
