//! "Density-based vs. Proximity-based Anycast Routing for Mobile Networks".

pub mod broken_links;
pub mod gradient;
pub mod local_maxima;
pub mod sensors;
pub mod tables;
pub mod transition;

use std::fmt::Display;

use field_routing_analysis::experiments::Deployment;
use field_routing_core::potential::Arithmetic;

/// The networks of Figs. 3(a) and 3(b), which Figs. 5 and 6 use again.
const DIAMETER_18: Deployment = Deployment::new(400, 200.0).with_diameter(18);
const DIAMETER_13: Deployment = Deployment::new(200, 280.0).with_diameter(13);
/// The network of Figs. 7, 8 and 10 to 13.
const LARGE: Deployment = Deployment::new(500, 180.0);
/// The group size and the exponents of Figs. 10 to 13.
const MEMBERS: usize = 10;
const STRATEGIES: [f64; 5] = [0.01, 0.1, 3.0, 50.0, 300.0];

const ARITHMETICS: [Arithmetic; 2] = [Arithmetic::Exact, Arithmetic::Float];

/// Such as `3 (exact), 4 (f64)`, from a value for each of [`ARITHMETICS`].
fn in_both([exact, float]: [impl Display; 2]) -> String {
    format!("{exact} (exact), {float} (f64)")
}

fn arithmetic_name(arithmetic: Arithmetic) -> &'static str {
    match arithmetic {
        Arithmetic::Exact => "exact",
        Arithmetic::Float => "f64",
    }
}
