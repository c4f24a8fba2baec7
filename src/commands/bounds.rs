//! `fieldsim bounds`: the exponents at which routing changes character.

use anyhow::{Context, Result};
use field_routing_core::bounds::{Bounds, Category};
use field_routing_text_output as output;
use serde_json::json;

use super::values;

/// Give the exponents at which a field's routing changes character
#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
pub struct Args {
    /// Members of the group
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    members: u32,

    /// The network's longest shortest path, in hops
    #[arg(long, value_name = "D", value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    diameter: u32,

    /// The exponent whose routing category to name
    #[arg(long, value_name = "K", default_value = "1", value_parser = values::exponent)]
    exponent: f64,

    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> Result<()> {
    let bounds = Bounds::new(args.members, args.diameter)
        .context("--members and --diameter must be at least 1")?;
    let (category, meaning) = match bounds.category(args.exponent) {
        Category::Proximity => ("I", "with one member every route is a shortest one"),
        Category::DensityBreaksTies if args.exponent > bounds.no_local_maximum => (
            "II",
            "every route is a shortest one, and density breaks ties",
        ),
        Category::DensityBreaksTies => (
            "II",
            "routes are shortest ones in the paper's worst case, though not in every network",
        ),
        Category::TradeOff => ("III", "a dense region can outweigh a nearer member"),
        Category::Density => ("IV", "a dense region can outweigh a member two hops away"),
    };
    if args.json {
        return output::print_json(&json!({
            "members": args.members,
            "diameter": args.diameter,
            "mu": bounds.mu,
            "epsilon": bounds.epsilon,
            "epsilon_as_printed": bounds.epsilon_as_printed,
            "no_local_maximum": bounds.no_local_maximum,
            "exponent": args.exponent,
            "category": category,
        }));
    }
    let rows = [
        ("mu (Eq. 13, Table I)", bounds.mu),
        ("epsilon (Eq. 20)", bounds.epsilon),
        ("epsilon as Table II prints it", bounds.epsilon_as_printed),
        (
            "no local maximum above (Eq. 3)",
            Some(bounds.no_local_maximum),
        ),
    ];
    for (name, value) in rows {
        let value = value.map_or("no root".to_owned(), |value| format!("{value:.6}"));
        output::print(&format!("{name:32}{value:>12}\n"))?;
    }
    output::print(&format!(
        "Exponent {} is in category {category}: {meaning}.\n",
        args.exponent
    ))
}
