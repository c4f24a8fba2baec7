//! A link of 20 Mb/s with a long delay, with jitter or without.

use std::time::Duration;

use crate::line::Line;
use crate::pair::Pair;

pub fn compare() {
    crate::heading("Delay each way | Forwarder | Of 15 Mb/s of UDP | TCP, Mb/s");
    for (delay, jitter) in [(50, 0), (50, 20)] {
        let line = Line {
            mbit: 20.0,
            queue: Duration::from_millis(100),
            delay: Duration::from_millis(delay),
            jitter: Duration::from_millis(jitter),
        };
        let delays = match jitter {
            0 => format!("{delay} ms"),
            _ => format!("{delay} to {} ms", delay + jitter),
        };
        for forwarder in ["kernel", "fieldd"] {
            let [udp, tcp] = ["--udp --bitrate 15M --length 1200", "--congestion cubic"]
                .map(|flags| Pair::start(forwarder == "fieldd", &[line]).throughput(flags));
            println!("| {delays} | {forwarder} | {udp:.1} | {tcp:.1} |");
        }
    }
}
