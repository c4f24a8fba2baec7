use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{RngCore, SeedableRng};

/// The random choices of traffic. Published results depend on every draw, so neither the key nor
/// the conversions may change.
pub(crate) struct TrafficDraws(ChaCha8Rng);

impl TrafficDraws {
    pub(crate) fn new(seed: u64) -> Self {
        let mut key = [0; 32];
        key[..21].copy_from_slice(b"field-routing traffic");
        key[24..].copy_from_slice(&seed.to_le_bytes());
        Self(ChaCha8Rng::from_seed(key))
    }

    /// Uniform below `bound`, to within `bound` / 2^64.
    pub(crate) fn below(&mut self, bound: u64) -> u64 {
        ((u128::from(self.0.next_u64()) * u128::from(bound)) >> 64) as u64
    }

    /// The numbers below `count`, in random order.
    pub(crate) fn permutation(&mut self, count: u32) -> Vec<u32> {
        let mut order: Vec<u32> = (0..count).collect();
        for last in (1..order.len()).rev() {
            order.swap(last, self.below(last as u64 + 1) as usize);
        }
        order
    }
}
