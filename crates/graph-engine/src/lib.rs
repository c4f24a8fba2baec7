//! Runs the core's state machines on a moving unit-disk graph with no MAC.
//!
//! Two nodes are linked while they are within range. Frames never collide or queue, and each takes
//! [`HOP_TIME`]. [`run`] carries out an experiment's plan, and [`LinkHost`] runs any link-layer
//! protocol under a script.

#![forbid(unsafe_code)]

mod grid;
mod link_host;
mod links;
mod lockstep;
mod observer;
mod radio;
mod requests;
mod routed;
mod run;
mod search;

pub use link_host::{Counts, LinkHost, Notice};
pub use links::{Links, stationary};
pub use radio::{HOP_TIME, Radio, link_to, node_at};
pub use run::{Options, Run, check, check_attributes, run};
