//! Unchanged programs across the mesh.

use crate::network::{Network, address};

#[test]
#[ignore = "needs network namespaces"]
fn ping_crosses_a_chain_and_each_relay_counts_a_hop() {
    let mut network = Network::chain(4);
    network.start_all(&[]);
    network.await_ping(0, &address(3));
    let answer = network.run(0, "ping -c 1 10.77.0.4");
    assert!(answer.contains("ttl=62"), "{answer}");
}
