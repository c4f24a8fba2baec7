//! A download over a slow link with a long queue, alone or beside a fast one.

use std::thread;
use std::time::Duration;

use crate::line::Line;
use crate::network::address;
use crate::pair::Pair;

pub fn compare() {
    crate::heading("Links | Forwarder | TCP, Mb/s | A ping beside it, median ms");
    let line = |mbit| Line {
        mbit,
        queue: Duration::from_secs(2),
        ..Line::default()
    };
    for (links, forwarder, lines) in [
        ("1 Mb/s", "kernel", &[line(1.0)][..]),
        ("1 Mb/s", "fieldd", &[line(1.0)]),
        ("1 and 50 Mb/s", "fieldd", &[line(1.0), line(50.0)]),
        ("50 and 1 Mb/s", "fieldd", &[line(50.0), line(1.0)]),
    ] {
        let pair = Pair::start(forwarder == "fieldd", lines);
        let ping = format!("ping -c 50 -i 0.2 {}", address(1));
        let (rate, answers) = thread::scope(|scope| {
            let answers = scope.spawn(|| pair.network.run(0, &ping));
            (
                pair.throughput("--congestion cubic"),
                answers.join().unwrap(),
            )
        });
        let time = |line: &str| {
            line.split_once("time=")?
                .1
                .strip_suffix(" ms")?
                .parse()
                .ok()
        };
        let mut times: Vec<f64> = answers.lines().filter_map(time).collect();
        times.sort_by(f64::total_cmp);
        println!(
            "| {links} | {forwarder} | {rate:.2} | {:.0} |",
            times[times.len() / 2]
        );
    }
}
