//! One transfer by iperf3.

use std::process::Stdio;

use serde_json::Value;

use crate::network::{Network, Running, address, eventually};

/// Returns the Mb/s that arrive at node `to` from node 0 in ten seconds.
pub fn throughput(network: &Network, to: usize, flags: &str) -> f64 {
    let mut server = network.command(to, "iperf3");
    let _server = Running(
        server
            .arg("--server")
            .stdout(Stdio::null())
            .spawn()
            .unwrap(),
    );
    eventually("iperf3 listens", || {
        network.run(to, "ss -ltn").contains(":5201")
    });
    let client = format!("iperf3 --client {} --time 10 --json {flags}", address(to));
    let report: Value = serde_json::from_str(&network.run(0, &client)).unwrap();
    report["end"]["sum_received"]["bits_per_second"]
        .as_f64()
        .unwrap()
        / 1e6
}
