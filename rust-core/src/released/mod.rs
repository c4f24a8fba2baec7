//! The names and types that other programs use, which stay as they were released. A reader who
//! wants to know how routing works can skip this folder: it decides nothing.
//!
//! A type that can grow, or need not, is the working one under its released path. The others are
//! converted here to and from those of [`routing`](crate::routing), which can change.

pub mod config;
pub mod fdmr;
pub mod field;
pub mod gateways;
pub mod ip;
pub mod router;
pub mod wire;

pub(crate) mod packet;

mod frozen;
mod protocol;
