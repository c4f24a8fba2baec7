use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{RngCore, SeedableRng};

/// Gives the random numbers of movement and traffic.
///
/// Published results depend on every draw, so the keys, the conversions and the order of draws in
/// each model must not change. That is why no library's distributions are used.
pub struct Draws(ChaCha8Rng);

impl Draws {
    /// Starts a stream. The `label` keeps it apart from others made from the same seed.
    pub fn new(label: &[u8; 24], seed: u64) -> Self {
        let mut key = [0; 32];
        key[..24].copy_from_slice(label);
        key[24..].copy_from_slice(&seed.to_le_bytes());
        Self(ChaCha8Rng::from_seed(key))
    }

    pub(crate) fn for_node(seed: u64, node: usize) -> Self {
        let mut draws = Self::new(b"field-routing mobility  ", seed);
        draws.0.set_stream(node as u64);
        draws
    }

    /// Uniform in [0, 1).
    pub(crate) fn unit(&mut self) -> f64 {
        (self.0.next_u64() >> 11) as f64 / (1u64 << 53) as f64
    }

    /// Draws a number below `bound`, uniform to within `bound` / 2^64.
    pub fn below(&mut self, bound: u64) -> u64 {
        ((u128::from(self.0.next_u64()) * u128::from(bound)) >> 64) as u64
    }

    /// Returns the numbers below `count` in random order.
    pub fn permutation(&mut self, count: u32) -> Vec<u32> {
        let mut order: Vec<u32> = (0..count).collect();
        for last in (1..order.len()).rev() {
            order.swap(last, self.below(last as u64 + 1) as usize);
        }
        order
    }
}
