//! The thesis's evaluation of service discovery (its 5.4), and what retries and a buffer add.

pub mod additions;
pub mod aggregation;
pub mod capacity;
mod trial;
