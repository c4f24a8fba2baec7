//! The figures of docs/results/fieldd.md: the real `fieldd` beside babeld, in network namespaces.

mod iperf;
mod large;
#[allow(dead_code)]
#[path = "../../../tests/fieldd/line.rs"]
mod line;
mod long;
mod mesh;
#[allow(dead_code)]
#[path = "../../../tests/fieldd/network.rs"]
mod network;
mod pair;
mod slow;
mod tcp;
mod traffic;

use std::thread;
use std::time::{Duration, Instant};

use clap::{Parser, ValueEnum};

use crate::mesh::{Daemon, Mesh, NODES};
use crate::network::{Network, address};
use crate::traffic::{Counts, Traffic};

const DAEMONS: [Daemon; 3] = [
    Daemon::Fieldd("fdmr"),
    Daemon::Fieldd("fdmr-demand"),
    Daemon::Babeld,
];

/// Needs root, and Debian's babeld, iperf3, iproute2, iputils-ping and nftables
#[derive(Parser)]
struct Cli {
    /// What to measure [default: all but large and memory]
    parts: Vec<Part>,
    /// The seeds of the movement and the flows
    #[arg(long, value_delimiter = ',', default_value = "1,2,3")]
    seeds: Vec<u64>,
    /// The sizes of `large`
    #[arg(long, value_delimiter = ',', default_value = "25,50,100,250")]
    #[arg(value_parser = clap::builder::RangedU64ValueParser::<usize>::new().range(2..=large::MAX_NODES as u64))]
    nodes: Vec<usize>,
    /// Run `large` on this graph instead: two node numbers on each line, counted from 0
    #[arg(long, value_name = "FILE", value_parser = large::read_links)]
    links: Option<large::Links>,
    /// Cargo passes this
    #[arg(long, hide = true)]
    bench: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Part {
    /// Delivery and its cost among 30 nodes: moving, at rest, and moving with loss
    Mobile,
    /// The outage when the link in use is cut
    Diamond,
    /// TCP over three hops, beside the kernel's own forwarding
    Tcp,
    /// A download over a slow link with a long queue
    Slow,
    /// A link with a long delay, and with jitter
    Long,
    /// The time until a node answers again after `kill -9`
    Restart,
    /// Processor time and memory with no traffic
    Idle,
    /// Bytes, processor time and memory at rest, and the time to reach a new node
    Large,
    /// Memory over 30 minutes of movement and traffic
    Memory,
}

fn main() {
    let Cli {
        mut parts,
        seeds,
        nodes,
        links,
        ..
    } = Cli::parse();
    if parts.is_empty() {
        parts = vec![
            Part::Mobile,
            Part::Diamond,
            Part::Tcp,
            Part::Slow,
            Part::Long,
            Part::Restart,
            Part::Idle,
        ];
    }
    for part in parts {
        match part {
            Part::Mobile => mobile(&seeds),
            Part::Diamond => diamond(&seeds),
            Part::Tcp => tcp::compare(),
            Part::Slow => slow::compare(),
            Part::Long => long::compare(),
            Part::Restart => restart(),
            Part::Idle => idle(seeds[0]),
            Part::Large => {
                let random = || nodes.iter().map(|&nodes| large::place(nodes, seeds[0]));
                let graphs = links
                    .clone()
                    .map_or_else(|| random().collect(), |it| vec![it]);
                large::compare(&graphs, seeds[0]);
            }
            Part::Memory => memory(seeds[0]),
        }
    }
}

fn heading(columns: &str) {
    println!(
        "\n| {columns} |\n|{}",
        "---|".repeat(columns.split('|').count())
    );
}

/// Gives each daemon a network of its own, at the same time and so under the same load.
fn side_by_side<T: Send>(run: impl Fn(Daemon) -> T + Sync) -> [T; DAEMONS.len()] {
    let run = &run;
    thread::scope(|scope| {
        let threads = DAEMONS.map(|daemon| scope.spawn(move || run(daemon)));
        threads.map(|thread| thread.join().unwrap())
    })
}

fn mobile(seeds: &[u64]) {
    const SECONDS: u32 = 60;
    heading(
        "Case | Daemon | Delivered, of those with a path | Of those, within 100 ms | Duplicates \
         | Non-data B/node/s",
    );
    for (case, moves, loss) in [
        ("moving", true, 0),
        ("at rest", false, 0),
        ("moving, 10% loss", true, 10),
    ] {
        let run = |daemon, seed| {
            let mut mesh = Mesh::start(daemon, seed, moves, loss, SECONDS);
            let mut traffic = Traffic::start(&mesh.network, NODES);
            mesh.carry(&mut traffic, SECONDS);
            traffic.finish(|| mesh.wait(3))
        };
        let runs = Vec::from_iter(
            seeds
                .iter()
                .map(|&seed| side_by_side(|daemon| run(daemon, seed))),
        );
        for (index, daemon) in DAEMONS.iter().enumerate() {
            let sum = |count: fn(&Counts) -> usize| {
                runs.iter().map(|run| count(&run[index])).sum::<usize>() as f64
            };
            println!(
                "| {case} | {daemon} | {:.4} | {:.4} | {} | {:.0} |",
                sum(|run| run.delivered) / sum(|run| run.had_path),
                sum(|run| run.in_time) / sum(|run| run.had_path),
                sum(|run| run.duplicates),
                sum(|run| run.other_bytes) / (seeds.len() * NODES) as f64 / f64::from(SECONDS),
            );
        }
    }
}

fn diamond(seeds: &[u64]) {
    heading("Hop cut | Daemon | Outage of each seed, ms | Lost | Duplicates");
    for (hop, end) in [("first", 0), ("second", 3)] {
        let runs = Vec::from_iter(
            seeds
                .iter()
                .map(|&seed| side_by_side(|daemon| cut(daemon, end, seed))),
        );
        for (index, daemon) in DAEMONS.iter().enumerate() {
            let runs = || runs.iter().map(|run| &run[index]);
            let outages = Vec::from_iter(runs().map(|run| run.longest_gap.as_millis().to_string()));
            let lost: usize = runs().map(|run| run.had_path - run.delivered).sum();
            let duplicates: usize = runs().map(|run| run.duplicates).sum();
            println!(
                "| {hop} | {daemon} | {} | {lost} | {duplicates} |",
                outages.join(", ")
            );
        }
    }
}

/// Node 0 sends 100 packets a second to node 3, and the relay in use loses its link to `end`.
fn cut(daemon: Daemon, end: usize, seed: u64) -> Counts {
    let mut network = Network::diamond();
    daemon.start(&mut network, 4);
    thread::sleep(Duration::from_secs(mesh::WARM_UP.into()));
    let mut traffic = Traffic::start(&network, 4);
    let (start, cut_at) = (Instant::now(), 200 + seed as u32 * 37 % 100);
    thread::scope(|scope| {
        for packet in 0..1000 {
            mesh::sleep_until(start + Duration::from_millis(10) * packet);
            if packet == cut_at {
                let (network, relay) = (&network, traffic.last_relay());
                scope.spawn(move || network.cut(relay, end));
            }
            traffic.send(0, 3, true);
        }
    });
    traffic.finish(|| thread::sleep(Duration::from_secs(1)))
}

/// The ends of a chain of eight ping each other. A machine without a clock may come back with
/// sequence numbers below its last, which here an offset of more than half their range brings about.
fn restart() {
    heading("Protocol | Far end, s | Far end with old numbers, s | Relay, s | Near end, s");
    for protocol in ["fdmr", "fdmr-demand"] {
        let mut network = Network::chain(8);
        network.start_all(&["--protocol", protocol]);
        network.await_ping(0, &address(7));
        let times = [(7, 0), (7, 50_000), (4, 0), (0, 0)].map(|(node, offset)| {
            network.kill(node);
            let (start, offset) = (Instant::now(), format!("fdmr.InitialSequence={offset}"));
            network.start(node, &["--protocol", protocol, "--set", &offset]);
            // Routes from before may serve at first, and fail when they expire.
            let (mut back_at, mut was_answered) = (Duration::MAX, false);
            while start.elapsed() < Duration::from_secs(15) {
                let (is_answered, _) = network.attempt(0, "ping -c 1 -W 0.2 10.77.0.8");
                if !was_answered || !is_answered {
                    (back_at, was_answered) = (start.elapsed(), is_answered);
                }
                thread::sleep(Duration::from_millis(50));
            }
            format!("{:.1}", back_at.as_secs_f64())
        });
        println!("| {protocol} | {} |", times.join(" | "));
    }
}

fn idle(seed: u64) {
    const SECONDS: u32 = 30;
    heading("Daemon | Share of a core, busiest node | Resident KiB, largest node");
    let rows = side_by_side(|daemon| {
        let mut mesh = Mesh::start(daemon, seed, false, 0, SECONDS);
        let before = mesh.processor_nanos();
        mesh.wait(SECONDS);
        let spent = mesh
            .processor_nanos()
            .into_iter()
            .zip(before)
            .map(|(now, then)| now - then);
        let percent = spent.max().unwrap() as f64 / 1e7 / f64::from(SECONDS);
        let resident = mesh.memory("VmRSS:").into_iter().max().unwrap();
        format!("| {daemon} | {percent:.2}% | {resident} |")
    });
    println!("{}", rows.join("\n"));
}

fn memory(seed: u64) {
    const MINUTES: u32 = 30;
    heading("Minute | Daemon | Resident KiB, largest node | Heap and stack KiB, mean | Largest");
    let run = |daemon: Daemon| {
        let mut mesh = Mesh::start(daemon, seed, true, 0, MINUTES * 60);
        let mut traffic = Traffic::start(&mesh.network, NODES);
        for minute in (5..=MINUTES).step_by(5) {
            mesh.carry(&mut traffic, 300);
            let [resident, own] = ["VmRSS:", "RssAnon:"].map(|key| mesh.memory(key));
            let mean = own.iter().sum::<u64>() / NODES as u64;
            let [resident, own] = [resident, own].map(|sizes| sizes.into_iter().max().unwrap());
            println!("| {minute} | {daemon} | {resident} | {mean} | {own} |");
        }
        let counts = traffic.finish(|| mesh.wait(3));
        format!(
            "{daemon} delivered {} of the {} packets that had a path",
            counts.delivered, counts.had_path
        )
    };
    let lines = side_by_side(|daemon| (daemon != Daemon::Babeld).then(|| run(daemon)));
    lines.iter().flatten().for_each(|line| println!("\n{line}"));
}
