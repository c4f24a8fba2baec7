//! Where every node is at every time, and the models that decide it.
//!
//! A [`Movement`] is computed before a run and then only read, so every protocol and both
//! engines see the same one. Lengths are in metres and times in seconds.

#![forbid(unsafe_code)]

mod city_grid;
mod cursor;
mod draws;
mod error;
mod geometry;
mod movement;
pub mod native;
mod random_trip;
mod streets;
mod track;
mod unit_disk;
mod waypoint_model;

pub use city_grid::CityGrid;
pub use cursor::Cursor;
pub use draws::Draws;
pub use error::Error;
pub use geometry::{Area, Bounds, Point};
pub use movement::{MAX_NODES, MAX_WAYPOINTS, Movement};
pub use random_trip::Pace;
pub use streets::StreetMap;
pub use track::{Absence, Leg, Track, Waypoint};
pub use unit_disk::UnitDisk;
pub use waypoint_model::{random_waypoint, static_uniform};
