//! Says where every node is at every time, and holds the models that decide it.
//!
//! A [`Movement`] is computed before a run and then only read, so every protocol and both
//! engines see the same one. Lengths are in metres and times in seconds.
//!
//! A [`Point`] lies in the plane. A track may have heights too, so whatever decides a link takes
//! the node's [`Location`].
//!
//! ```
//! use field_routing_mobility::{Area, Pace, random_waypoint};
//!
//! let area = Area { width: 1000.0, height: 500.0 };
//! let pace = Pace { min_speed: 10.0, max_speed: 20.0, pause: 0.0 };
//! let (nodes, duration, seed) = (50, 60.0, 1);
//! let movement = random_waypoint(nodes, area, pace, duration, seed)?;
//! let [before, after] = [30.0, 31.0].map(|time| movement.position_at(7, time).unwrap());
//! assert!(before.distance(after) <= 20.0);
//! # Ok::<(), field_routing_mobility::Error>(())
//! ```

#![forbid(unsafe_code)]

mod city_grid;
mod cursor;
mod draws;
mod error;
mod geometry;
mod movement;
pub mod native;
mod random_trip;
mod search;
mod streets;
mod track;
mod unit_disk;
mod waypoint_model;

pub use city_grid::CityGrid;
pub use cursor::Cursor;
pub use draws::Draws;
pub use error::Error;
pub use geometry::{Area, Bounds, Location, Point};
pub use movement::{MAX_NODES, MAX_WAYPOINTS, Movement};
pub use random_trip::{Pace, Trips};
pub use search::Search;
pub use streets::StreetMap;
pub use track::{Absence, Leg, Track, Waypoint};
pub use unit_disk::UnitDisk;
pub use waypoint_model::{random_waypoint, static_uniform};
