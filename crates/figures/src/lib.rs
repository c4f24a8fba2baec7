//! Turns repeated measurements into means with confidence intervals ([`stats`]), and draws those as
//! SVG and PDF ([`plot`]).
//!
//! ```
//! use field_routing_figures::plot::{Axis, LinePlot, Series};
//! use field_routing_figures::stats::Estimate;
//!
//! let delivery = Estimate::of(&[0.90, 0.92, 0.94]).unwrap();
//! assert_eq!(delivery.to_string(), "0.920 ± 0.050");
//!
//! let series = vec![Series::new("fdmr", vec![(20.0, delivery)])];
//! let plot = LinePlot::new("Cars", Axis::linear("speed"), Axis::linear("delivery"), series);
//! assert!(plot.to_svg()?.starts_with("<svg"));
//! # anyhow::Ok(())
//! ```

#![forbid(unsafe_code)]

mod drawing;
pub mod plot;
pub mod stats;
