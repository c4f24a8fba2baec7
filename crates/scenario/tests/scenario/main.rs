mod counting;
mod heights;
mod plans;
mod settings;
mod turns;

use field_routing_scenario::{Plan, Settings};

/// Settings from flags written as `name=value name=value`.
fn settings_from(flags: &str) -> Result<Settings, field_routing_scenario::Error> {
    let pairs = flags.split_whitespace();
    Settings::from_pairs(pairs.map(|pair| pair.split_once('=').unwrap()))
}

fn plan(flags: &str, seed: u64) -> Plan {
    Plan::new(&settings_from(flags).unwrap(), seed).unwrap()
}
