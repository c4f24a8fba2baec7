//! How the cost of a mesh at rest grows with its size.

use std::collections::BTreeSet;
use std::thread;
use std::time::{Duration, Instant};

use field_routing_mobility::{Area, UnitDisk, random_waypoint};
use rand::{SeedableRng, seq::index::sample};
use rand_chacha::ChaCha8Rng;

use crate::heading;
use crate::mesh::{self, Daemon, of_each_daemon, sleep_until};
use crate::network::Network;
use crate::traffic::Traffic;

/// Seconds to settle. babeld runs with its own defaults.
const WARM_UPS: [(&str, u64); 2] = [("fieldd", 20), ("babeld", 60)];
const WINDOW: Duration = Duration::from_secs(32);
/// Each is between a pair of its own.
const PACKETS: u32 = 100;

pub fn compare(sizes: &[usize], seed: u64) {
    heading(
        "Nodes | Daemon | First packets within 100 ms | Non-data B/node/s | Share of a core, mean \
         | Heap and stack KiB, mean",
    );
    // One after the other: hundreds of daemons that start together fill two cores.
    for &nodes in sizes {
        for (name, warm_up) in WARM_UPS {
            println!("{}", measure(name, warm_up, nodes, seed));
        }
    }
}

/// The nodes stand as densely as those of `mobile`.
fn links(nodes: usize, seed: u64) -> BTreeSet<(usize, usize)> {
    let width = mesh::AREA.width * (nodes as f64 / mesh::NODES as f64).sqrt();
    let (area, pace) = (
        Area {
            width,
            height: width,
        },
        mesh::PACE,
    );
    let movement = random_waypoint(nodes, area, pace, 1.0, seed).unwrap();
    let places = (0..nodes).map(|node| movement.position_at(node, 0.0));
    UnitDisk::new(places, mesh::RANGE).links().collect()
}

fn measure(name: &str, warm_up: u64, nodes: usize, seed: u64) -> String {
    let (mut network, links) = (Network::new(nodes), links(nodes, seed));
    // One command has no room for all of them.
    for some in Vec::from_iter(&links).chunks(500) {
        network.change_links(some.iter().map(|&&link| (link, true)));
    }
    match name {
        "fieldd" => Daemon::Fieldd("fdmr").start(&mut network, nodes),
        _ => mesh::start_babeld(&mut network, nodes, &["-w"]),
    }
    thread::sleep(Duration::from_secs(warm_up));

    let mean = |file, key| {
        let values = of_each_daemon(&network, nodes, file, key);
        values.iter().sum::<u64>() as f64 / nodes as f64
    };
    let (nanos, mut rng) = (mean("schedstat", ""), ChaCha8Rng::seed_from_u64(seed));
    let (mut traffic, start) = (Traffic::start(&network, nodes), Instant::now());
    for packet in 1..=PACKETS {
        let pair = sample(&mut rng, nodes, 2);
        let (source, sink) = (pair.index(0), pair.index(1));
        traffic.send(source, sink, mesh::has_path(&links, source, sink));
        sleep_until(start + WINDOW * packet / PACKETS);
    }
    let percent = (mean("schedstat", "") - nanos) / 1e7 / WINDOW.as_secs_f64();
    let counts = traffic.finish(|| ());
    format!(
        "| {nodes} | {name} | {:.2} | {:.0} | {percent:.3}% | {:.0} |",
        counts.in_time as f64 / counts.had_path as f64,
        counts.other_bytes as f64 / nodes as f64 / WINDOW.as_secs_f64(),
        mean("status", "RssAnon:"),
    )
}
