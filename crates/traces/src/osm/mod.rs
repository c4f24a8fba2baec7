//! The streets of an OpenStreetMap file.

mod blocks;
mod extract;
mod pbf;
mod xml;

pub(crate) use pbf::{is_pbf, read_pbf};
pub(crate) use xml::read_xml;
