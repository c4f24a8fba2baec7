//! Daemons on nodes that move by random waypoints, and hear each other within a fixed range.

use std::collections::BTreeSet;
use std::time::{Duration, Instant};
use std::{fmt, fs, thread};

use field_routing_mobility::{Area, Movement, Pace, UnitDisk, random_waypoint};
use rand::{SeedableRng, seq::index::sample};
use rand_chacha::ChaCha8Rng;

use crate::network::{Network, address};
use crate::traffic::Traffic;

pub const NODES: usize = 30;
/// In seconds.
pub const WARM_UP: u32 = 20;
const FLOWS: u32 = 10;
/// Links change, and each flow sends, this often in a second.
const STEPS: u32 = 5;
pub const RANGE: f64 = 250.0;
/// With that range, a node has about nine neighbours.
pub const AREA: Area = Area {
    width: 810.0,
    height: 810.0,
};
pub const PACE: Pace = Pace {
    min_speed: 10.0,
    max_speed: 20.0,
    pause: 0.0,
};
/// With its defaults babeld delivers far less under motion.
const TUNED_BABELD: [&str; 7] = [
    "-w",
    "-h",
    "0.25",
    "-M",
    "0",
    "-C",
    "default link-quality false",
];

#[derive(Clone, Copy, PartialEq)]
pub enum Daemon {
    /// With this protocol.
    Fieldd(&'static str),
    Babeld,
}

impl fmt::Display for Daemon {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Fieldd(protocol) => write!(out, "fieldd, {protocol}"),
            Self::Babeld => out.write_str("babeld, tuned"),
        }
    }
}

impl Daemon {
    pub fn start(self, network: &mut Network, nodes: usize) {
        if let Self::Fieldd(protocol) = self {
            return network.start_all(&["--protocol", protocol]);
        }
        (0..nodes).for_each(|node| start_babeld(network, node, &TUNED_BABELD));
    }
}

pub fn start_babeld(network: &mut Network, node: usize, flags: &[&str]) {
    let_kernel_forward(network, node);
    let state = network.folder.path().join(format!("state{node}"));
    let mut command = network.command(node, "babeld");
    command.args(["-c", "/dev/null", "-I", "", "-S"]).arg(state);
    command.args(flags).arg("wlan0");
    network.launch(node, command);
}

pub fn let_kernel_forward(network: &Network, node: usize) {
    let script = format!(
        "ip address add {}/32 dev wlan0
         cd /proc/sys/net/ipv4
         echo 1 > ip_forward
         for each in conf/*/send_redirects conf/*/rp_filter; do echo 0 > $each; done",
        address(node)
    );
    network.run(node, &script);
}

pub fn sleep_until(then: Instant) {
    thread::sleep(then.saturating_duration_since(Instant::now()));
}

pub struct Mesh {
    pub network: Network,
    movement: Movement,
    moves: bool,
    flows: Vec<(usize, usize)>,
    links: BTreeSet<(usize, usize)>,
    start: Instant,
    steps: u32,
}

impl Mesh {
    /// Returns after the warm-up. `loss` is in percent.
    pub fn start(daemon: Daemon, seed: u64, moves: bool, loss: u32, seconds: u32) -> Self {
        let mut network = Network::new(NODES);
        if loss > 0 {
            network.lose(loss);
        }
        daemon.start(&mut network, NODES);
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let pairs = (0..FLOWS).map(|_| sample(&mut rng, NODES, 2));
        let duration = (2 * WARM_UP + seconds).into();
        let mut mesh = Self {
            network,
            movement: random_waypoint(NODES, AREA, PACE, duration, seed).unwrap(),
            moves,
            flows: pairs.map(|pair| (pair.index(0), pair.index(1))).collect(),
            links: BTreeSet::new(),
            start: Instant::now(),
            steps: 0,
        };
        mesh.wait(WARM_UP);
        // This fails if a daemon has ended, which would otherwise pass for a poor result.
        mesh.memory("VmRSS:");
        mesh
    }

    pub fn wait(&mut self, seconds: u32) {
        (0..seconds * STEPS).for_each(|_| _ = self.step());
    }

    pub fn carry(&mut self, traffic: &mut Traffic, seconds: u32) {
        for _ in 0..seconds * STEPS {
            let start = self.step();
            for (turn, &(source, sink)) in (0..).zip(&self.flows) {
                sleep_until(start + Duration::from_secs(1) / STEPS * turn / FLOWS);
                traffic.send(source, sink, has_path(&self.links, source, sink));
            }
        }
    }

    pub fn processor_nanos(&self) -> Vec<u64> {
        of_each_daemon(&self.network, NODES, "schedstat", "")
    }

    /// In KiB.
    pub fn memory(&self, key: &str) -> Vec<u64> {
        of_each_daemon(&self.network, NODES, "status", key)
    }

    /// Moves the nodes when that is due, and returns when it was.
    fn step(&mut self) -> Instant {
        let elapsed = Duration::from_secs(1) / STEPS * self.steps;
        self.steps += 1;
        sleep_until(self.start + elapsed);
        let time = if self.moves {
            elapsed.as_secs_f64()
        } else {
            0.0
        };
        let places = (0..NODES).map(|node| self.movement.position_at(node, time));
        let links = BTreeSet::from_iter(UnitDisk::new(places, RANGE).links());
        let gone = self.links.difference(&links).map(|&link| (link, false));
        let new = links.difference(&self.links).map(|&link| (link, true));
        self.network.change_links(gone.chain(new));
        self.links = links;
        self.start + elapsed
    }
}

/// The number after `key` in a file of each process.
pub fn of_each_daemon(network: &Network, nodes: usize, file: &str, key: &str) -> Vec<u64> {
    let read = |node| {
        let path = format!("/proc/{}/{file}", network.process_id(node));
        let text = fs::read_to_string(path).ok()?;
        text.split_once(key)?
            .1
            .split_whitespace()
            .next()?
            .parse()
            .ok()
    };
    Vec::from_iter((0..nodes).map(|node| read(node).expect("the daemon runs")))
}

pub fn has_path(links: &BTreeSet<(usize, usize)>, source: usize, sink: usize) -> bool {
    nearest_first(links, source).contains(&sink)
}

/// Lists the nodes that `source` has a path to.
pub fn nearest_first(links: &BTreeSet<(usize, usize)>, source: usize) -> Vec<usize> {
    let (mut reached, mut next) = (vec![source], 0);
    while let Some(&node) = reached.get(next) {
        for &(a, b) in links.iter().filter(|&&(a, b)| a == node || b == node) {
            let far = a + b - node;
            reached.extend((!reached.contains(&far)).then_some(far));
        }
        next += 1;
    }
    reached
}
