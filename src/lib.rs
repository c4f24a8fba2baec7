//! Simulations, campaigns, statistics and plots for field-based routing.

pub mod commands;
pub mod field;
pub mod output;
pub mod plot;
pub mod reproduce;
pub mod stats;
pub mod trace;
