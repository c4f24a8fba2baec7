//! iperf3 over three hops.

use crate::iperf;
use crate::mesh::let_kernel_forward;
use crate::network::{FIELDD, Network, address};

const SHAPER: &str = "tc qdisc add dev wlan0 root tbf rate 100mbit burst 32kb latency 20ms";
const RUNS: usize = 3;

#[derive(Clone, Copy, PartialEq)]
enum Forwarder {
    Kernel,
    Fieldd,
    FielddWithKey,
}

pub fn compare() {
    crate::heading("Links | Kernel, Mb/s | fieldd, Mb/s (share) | With a key, Mb/s (share)");
    for (links, shaper) in [("100 Mb/s", SHAPER), ("unshaped", ":")] {
        let forwarders = [
            Forwarder::Kernel,
            Forwarder::Fieldd,
            Forwarder::FielddWithKey,
        ];
        let runs = [(); RUNS].map(|()| forwarders.map(|forwarder| throughput(forwarder, shaper)));
        let mean = |index: usize| runs.iter().map(|run| run[index]).sum::<f64>() / RUNS as f64;
        let [plain, keyed] =
            [1, 2].map(|index| format!("{:.1} ({:.3})", mean(index), mean(index) / mean(0)));
        println!("| {links} | {:.1} | {plain} | {keyed} |", mean(0));
    }
}

fn throughput(forwarder: Forwarder, shaper: &str) -> f64 {
    let mut network = Network::chain(4);
    (0..4).for_each(|node| _ = network.run(node, shaper));
    if forwarder == Forwarder::Kernel {
        (0..4).for_each(|node| let_kernel_forward(&network, node));
        for node in 0..3 {
            for (from, via, to) in [(node, node + 1, 3), (node + 1, node, 0)] {
                let (via, to) = (address(via), address(to));
                network.run(
                    from,
                    &format!("ip route add {to} via {via} dev wlan0 onlink"),
                );
            }
        }
    } else if forwarder == Forwarder::FielddWithKey {
        let keys = network.folder.path().join("keys").display().to_string();
        network.run(0, &format!("'{FIELDD}' new-key '{keys}'"));
        network.start_all(&["--key-file", &keys]);
    } else {
        network.start_all(&[]);
    }
    network.await_ping(0, &address(3));
    iperf::throughput(&network, 3, "")
}
