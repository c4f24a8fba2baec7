//! `fieldsim` as its users run it. One module for each subcommand or concern.

mod bounds;
mod campaign;
mod effects;
#[cfg(feature = "ns3")]
mod examples;
mod explain;
mod field;
mod figures;
mod reproduce;
mod simulate;
mod size;
mod studies;
mod study_report;
mod support;
mod topology;
mod trace;
mod usage;
