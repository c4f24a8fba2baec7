//! How the cost of a mesh at rest grows with its size.

use std::collections::BTreeSet;
use std::time::{Duration, Instant};
use std::{fs, thread};

use field_routing_mobility::{Area, UnitDisk, random_waypoint};
use rand::{SeedableRng, seq::index::sample};
use rand_chacha::ChaCha8Rng;

use crate::heading;
use crate::mesh::{self, of_each_daemon, sleep_until};
use crate::network::{Network, address};
use crate::traffic::Traffic;

/// They run at the same time, each on a network of its own.
const DAEMONS: [&str; 2] = ["fieldd", "babeld"];
/// With the one that comes later, their addresses fill a /24.
pub const MAX_NODES: usize = 253;
/// babeld, which runs with its own defaults, takes this long to settle.
const WARM_UP: Duration = Duration::from_secs(60);
const WINDOW: Duration = Duration::from_secs(32);
/// Each is between a pair of its own.
const PACKETS: u32 = 100;
const LONGEST_WAIT: Duration = Duration::from_secs(60);

#[derive(Clone)]
pub struct Links {
    nodes: usize,
    pairs: BTreeSet<(usize, usize)>,
}

pub fn compare(graphs: &[Links], seed: u64) {
    heading(
        "Nodes | Daemon | First packets within 100 ms | Non-data B/node/s | Share of a core, mean \
         | Heap and stack KiB, mean | A new node is reached, s",
    );
    allow_many_files();
    for links in graphs {
        let mut networks = DAEMONS.map(|name| (name, start_mesh(name, links)));
        thread::sleep(WARM_UP);
        let rows = thread::scope(|scope| {
            let runs = (networks.each_ref()).map(|it| scope.spawn(|| measure(&it.1, links, seed)));
            runs.map(|run| run.join().unwrap())
        });
        for ((name, network), row) in networks.iter_mut().zip(rows) {
            let reached = add_node(name, network, links);
            println!("| {} | {name} | {row} | {reached} |", links.nodes);
        }
    }
}

/// The nodes stand as densely as those of `mobile`.
pub fn place(nodes: usize, seed: u64) -> Links {
    let width = mesh::AREA.width * (nodes as f64 / mesh::NODES as f64).sqrt();
    let height = width;
    let movement = random_waypoint(nodes, Area { width, height }, mesh::PACE, 1.0, seed).unwrap();
    let places = (0..nodes).map(|node| movement.position_at(node, 0.0));
    let pairs = UnitDisk::new(places, mesh::RANGE).links().collect();
    Links { nodes, pairs }
}

pub fn read_links(path: &str) -> Result<Links, String> {
    let text = fs::read_to_string(path).map_err(|cause| cause.to_string())?;
    let mut pairs = BTreeSet::new();
    for line in text.lines().filter(|line| !line.starts_with('#')) {
        match Vec::from_iter(line.split_whitespace().map(str::parse::<usize>))[..] {
            [] => {}
            [Ok(a), Ok(b)] if a != b && a.max(b) < MAX_NODES => {
                _ = pairs.insert((a.min(b), a.max(b)))
            }
            _ => return Err(format!("'{line}' is not two nodes below {MAX_NODES}")),
        }
    }
    let nodes = pairs.iter().map(|&(_, high)| high + 1).max();
    let nodes = nodes.ok_or("it has no links")?;
    Ok(Links { nodes, pairs })
}

/// Each node takes a few, and the usual limit is 1,024.
fn allow_many_files() {
    let mut limit = libc::rlimit {
        rlim_cur: 0,
        rlim_max: 0,
    };
    // SAFETY: each call takes a pointer to one `rlimit`.
    unsafe {
        libc::getrlimit(libc::RLIMIT_NOFILE, &raw mut limit);
        limit.rlim_cur = limit.rlim_max;
        libc::setrlimit(libc::RLIMIT_NOFILE, &raw const limit);
    }
}

fn start(name: &str, network: &mut Network, node: usize) {
    match name {
        "fieldd" => network.start(node, &[]),
        _ => mesh::start_babeld(network, node, &["-w"]),
    }
}

/// It has room for one more node.
fn start_mesh(name: &str, links: &Links) -> Network {
    let mut network = Network::new(links.nodes + 1);
    // One command has no room for all of them.
    for some in Vec::from_iter(&links.pairs).chunks(500) {
        network.change_links(some.iter().map(|&&link| (link, true)));
    }
    (0..links.nodes).for_each(|node| start(name, &mut network, node));
    network
}

fn measure(network: &Network, &Links { nodes, ref pairs }: &Links, seed: u64) -> String {
    let mean = |file, key| {
        let values = of_each_daemon(network, nodes, file, key);
        values.iter().sum::<u64>() as f64 / nodes as f64
    };
    let (mut traffic, began) = (Traffic::start(network, nodes + 1), Instant::now());
    let (nanos, mut rng) = (mean("schedstat", ""), ChaCha8Rng::seed_from_u64(seed));
    for packet in 1..=PACKETS {
        let pair = sample(&mut rng, nodes, 2);
        let (source, sink) = (pair.index(0), pair.index(1));
        traffic.send(source, sink, mesh::has_path(pairs, source, sink));
        sleep_until(began + WINDOW * packet / PACKETS);
    }
    let percent = (mean("schedstat", "") - nanos) / 1e7 / WINDOW.as_secs_f64();
    let counts = traffic.finish(|| ());
    format!(
        "{:.2} | {:.0} | {percent:.3}% | {:.0}",
        counts.in_time as f64 / counts.had_path as f64,
        counts.other_bytes as f64 / nodes as f64 / WINDOW.as_secs_f64(),
        mean("status", "RssAnon:"),
    )
}

/// Starts a node at one edge of the mesh, and returns the seconds until the opposite edge has an answer.
fn add_node(name: &str, network: &mut Network, &Links { nodes, ref pairs }: &Links) -> String {
    let farthest_from = |node| *mesh::nearest_first(pairs, node).last().unwrap();
    let edge = farthest_from(pairs.first().map_or(0, |&(node, _)| node));
    let far = farthest_from(edge);
    let ping = format!("ping -c 1 -W 0.2 {}", address(nodes));
    network.link(edge, nodes);
    let began = Instant::now();
    start(name, network, nodes);
    while !network.attempt(far, &ping).0 {
        if began.elapsed() > LONGEST_WAIT {
            return format!("over {}", LONGEST_WAIT.as_secs());
        }
        thread::sleep(Duration::from_millis(50));
    }
    format!("{:.1}", began.elapsed().as_secs_f64())
}
