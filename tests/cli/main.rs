//! `fieldsim` as its users run it. One module for each subcommand.

mod support;
mod trace;
mod usage;
