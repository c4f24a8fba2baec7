use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{RngCore, SeedableRng};

/// One node's random numbers. Published results depend on every draw, so the key, the conversion
/// to a float and the order of draws in each model must not change.
pub(crate) struct Draws(ChaCha8Rng);

impl Draws {
    pub(crate) fn for_node(seed: u64, node: usize) -> Self {
        // The label keeps these streams apart from others made from the same seed, such as traffic.
        let mut key = *b"field-routing mobility  ........";
        key[24..].copy_from_slice(&seed.to_le_bytes());
        let mut generator = ChaCha8Rng::from_seed(key);
        generator.set_stream(node as u64);
        Self(generator)
    }

    /// Uniform in [0, 1).
    pub(crate) fn unit(&mut self) -> f64 {
        (self.0.next_u64() >> 11) as f64 / (1u64 << 53) as f64
    }
}
