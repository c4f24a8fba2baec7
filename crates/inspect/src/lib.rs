//! Describes a user's own input: the [`field`] on a graph, and the contents of a [`trace`] or map.
//!
//! ```
//! use field_routing_inspect::trace::positions_csv;
//! use field_routing_mobility::{Movement, Point, Track};
//!
//! let parked = Movement::new(vec![Track::stationary(Point::new(3.0, 4.5))?])?;
//! assert_eq!(positions_csv(&parked, 10.0)?, "node,x,y\n0,3,4.5\n");
//! # anyhow::Ok(())
//! ```

#![forbid(unsafe_code)]

pub mod field;
pub mod trace;
