//! A wired server behind the mesh.

use crate::network::{Network, eventually};
use crate::routing::transfer;

const SERVER: &str = "172.16.0.1";

/// Node 0 is one hop from the gateway 1, and two from the gateway 2. Node 3 is the server.
fn two_gateways(announced: &str) -> Network {
    let mut network = Network::new(4);
    network.link(0, 1);
    network.link(1, 2);
    network.run(3, &format!("ip address add {SERVER}/32 dev lo"));
    for gateway in [1, 2] {
        let (wire, near, far) = (
            format!("eth{gateway}"),
            format!("172.17.{gateway}.1"),
            format!("172.17.{gateway}.2"),
        );
        network.wire(&wire, gateway, 3);
        network.run(
            gateway,
            &format!(
                "ip address add {near}/24 dev {wire}; ip route add {announced} via {far}
                 echo 1 > /proc/sys/net/ipv4/ip_forward"
            ),
        );
        network.run(
            3,
            &format!("ip address add {far}/24 dev {wire}; ip route add 10.77.0.0/16 via {near} metric {gateway}"),
        );
        network.start(gateway, &["--announce", announced]);
    }
    network.start(0, &[]);
    network.await_ping(0, SERVER);
    network
}

#[test]
#[ignore = "needs network namespaces"]
fn a_second_gateway_takes_over_when_the_first_loses_its_wire() {
    for announced in ["172.16.0.0/16", "0.0.0.0/0"] {
        let network = two_gateways(announced);
        transfer(&network, 3, SERVER);
        network.run(3, "ip link set eth1 down");
        network.await_ping(0, SERVER);
        transfer(&network, 3, SERVER);
    }
}

#[test]
#[ignore = "needs network namespaces"]
fn the_route_goes_with_the_last_gateway() {
    let mut network = two_gateways("172.16.0.0/16");
    network.kill(2);
    assert!(network.stop(1).success());
    eventually("the route's end", || {
        !network.run(0, "ip route").contains("172.16")
    });
}

#[test]
#[ignore = "needs network namespaces"]
fn a_wired_host_can_trace_its_way_into_the_mesh() {
    let network = two_gateways("172.16.0.0/16");
    let trace = format!("traceroute -n -q 1 -m 4 -s {SERVER} 10.77.0.1");
    let trace = network.run(3, &trace);
    let hops = trace
        .lines()
        .skip(1)
        .map(|line| line.split_whitespace().nth(1));
    assert!(hops.flatten().eq(["172.17.1.1", "10.77.0.1"]), "{trace}");
}

#[test]
#[ignore = "needs network namespaces"]
fn a_gateway_announces_only_once_it_has_a_way() {
    let mut network = Network::chain(2);
    network.run(1, &format!("ip address add {SERVER}/32 dev lo"));
    network.start(
        1,
        &["--announce", "0.0.0.0/0", "--announce", "172.16.0.0/24"],
    );
    network.start(0, &[]);
    network.await_ping(0, SERVER);
    let has_default = || network.run(0, "ip route").contains("default");
    assert!(!has_default());
    assert!(network.log(1).contains("no route leads to 0.0.0.0/0"));
    network.run(1, "ip route add default dev wlan0");
    eventually("the default route", has_default);
}
