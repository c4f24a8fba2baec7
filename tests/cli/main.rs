//! `fieldsim` as its users run it. One module for each subcommand.

mod bounds;
mod campaign;
mod field;
mod figures;
mod reproduce;
mod simulate;
mod support;
mod trace;
mod usage;
