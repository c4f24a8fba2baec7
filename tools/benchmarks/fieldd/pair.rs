//! Two nodes on lines of a given rate and delay, and iperf3 between them.

use crate::iperf;
use crate::line::{Laid, Line};
use crate::mesh::let_kernel_forward;
use crate::network::{Network, address};

pub struct Pair {
    pub network: Network,
    _lines: Vec<Laid>,
}

impl Pair {
    /// The first line is `wlan0`. The kernel has a route by that, and `fieldd` is given them all.
    pub fn start(is_fieldd: bool, lines: &[Line]) -> Self {
        let mut network = Network::new(2);
        (0..2).for_each(|node| _ = network.run(node, "ip link delete wlan0"));
        let lay = |(index, &line)| network.lay(&format!("wlan{index}"), 0, 1, line);
        let _lines = lines.iter().enumerate().map(lay).collect();
        if is_fieldd {
            network.start_all(&["--interface", "wlan*"]);
        } else {
            for node in 0..2 {
                let_kernel_forward(&network, node);
                network.run(
                    node,
                    &format!("ip route add {} dev wlan0", address(1 - node)),
                );
            }
        }
        network.await_ping(0, &address(1));
        Self { network, _lines }
    }

    /// Returns the Mb/s that arrive at node 1 in ten seconds.
    pub fn throughput(&self, flags: &str) -> f64 {
        iperf::throughput(&self.network, 1, flags)
    }
}
