//! What the papers measure on one random network. Averaging over networks is the caller's job.

pub mod broken_links;
pub mod gradient;
mod network;
pub mod sensors;

pub use network::{Deployment, Network};

/// The share of `outcomes` that are true.
fn share(outcomes: impl Iterator<Item = bool>) -> f64 {
    let (hits, count) = outcomes.fold((0, 0), |(hits, count), hit| {
        (hits + u32::from(hit), count + 1)
    });
    f64::from(hits) / f64::from(count)
}
