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
    let trace = format!("traceroute -n -w 20 -q 1 -m 4 -s {SERVER} 10.77.0.1");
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

/// Node 1 is a gateway with a cable to node 2, which has the server's address and is its default route.
fn one_gateway(flags: &str) -> Network {
    let mut network = Network::new(3);
    network.link(0, 1);
    network.wire("wan", 1, 2);
    network.run(
        1,
        "ip address add 172.17.0.1/24 dev wan; ip route add default via 172.17.0.2
         echo 1 > /proc/sys/net/ipv4/ip_forward",
    );
    network.run(
        2,
        &format!("ip address add 172.17.0.2/24 dev wan; ip address add {SERVER}/32 dev lo"),
    );
    network.start(1, &Vec::from_iter(flags.split_whitespace()));
    network.start(0, &[]);
    network
}

/// Waits until the kernel of node 0 routes just these networks into the mesh, besides the mesh's own.
pub fn await_networks(network: &Network, expected: &[&str]) {
    eventually(&format!("routes to {expected:?}"), || {
        let routes = network.run(0, "ip route show proto static");
        let networks = routes.lines().filter_map(|line| line.split(' ').next());
        networks.eq(expected.iter().copied())
    });
}

#[test]
#[ignore = "needs network namespaces"]
fn a_gateway_that_does_not_forward_announces_only_where_it_has_an_address() {
    let network = one_gateway("--announce 172.16.0.0/16 --announce 172.18.0.0/16");
    network.run(1, "ip address add 172.18.0.1/32 dev lo");
    await_networks(&network, &["172.16.0.0/16", "172.18.0.0/16"]);
    network.run(1, "echo 0 > /proc/sys/net/ipv4/ip_forward");
    await_networks(&network, &["172.18.0.0/16"]);
    network.await_log(1, "ip_forward=1");
    network.run(1, "echo 1 > /proc/sys/net/ipv4/ip_forward");
    await_networks(&network, &["172.16.0.0/16", "172.18.0.0/16"]);
}

#[test]
#[ignore = "needs network namespaces"]
fn a_default_route_does_not_stand_in_for_a_lan_that_is_down() {
    let network = one_gateway("--announce 192.168.1.0/24 --announce 172.16.0.0/16");
    network.wire("lan", 1, 2);
    let address = |verb: &str| format!("ip address {verb} 192.168.1.1/24 dev lan");
    network.run(1, &address("add"));
    for (node, cut, mend) in [
        (2, "ip link set lan down", "ip link set lan up"),
        (1, "ip link set lan down", "ip link set lan up"),
        (1, &address("delete"), &address("add")),
    ] {
        await_networks(&network, &["172.16.0.0/16", "192.168.1.0/24"]);
        network.run(node, cut);
        await_networks(&network, &["172.16.0.0/16"]);
        network.run(node, mend);
    }
}

#[test]
#[ignore = "needs network namespaces"]
fn a_network_is_announced_while_one_of_its_checks_is_answered() {
    // Nobody has the first address.
    let network = one_gateway(&format!(
        "--announce 0.0.0.0/0 --announce 172.17.0.0/24 --uplink-check 172.16.0.9 --uplink-check {SERVER}"
    ));
    await_networks(&network, &["default", "172.17.0.0/24"]);
    network.run(2, "echo 1 > /proc/sys/net/ipv4/icmp_echo_ignore_all");
    await_networks(&network, &["172.17.0.0/24"]);
    network.run(2, "echo 0 > /proc/sys/net/ipv4/icmp_echo_ignore_all");
    await_networks(&network, &["default", "172.17.0.0/24"]);
}

#[test]
#[ignore = "needs network namespaces"]
fn a_check_is_not_answered_through_another_gateway() {
    let mut network = one_gateway("--announce 172.16.0.0/16");
    network.run(2, "ip route add 10.77.0.0/16 via 172.17.0.1");
    network.kill(0);
    network.run(
        0,
        "ip route add default dev wlan0; echo 1 > /proc/sys/net/ipv4/ip_forward",
    );
    network.start(0, &["--announce", "0.0.0.0/0", "--uplink-check", SERVER]);
    network.await_ping(0, SERVER);
    // Meanwhile the kernel routes some of the check's pings the same way.
    network.run(0, &format!("ping -c 4 -w 25 {SERVER}"));
    let log = network.log(0);
    assert!(log.contains("no uplink check") && !log.contains("announcing 0.0.0.0/0"));
}

#[test]
#[ignore = "needs network namespaces"]
fn a_peer_takes_no_part_of_a_lan_unless_it_is_accepted() {
    let [low, high] = ["192.168.1.0/25", "192.168.1.128/25"];
    let mut network = one_gateway(&format!("--announce {low} --announce {high}"));
    await_networks(&network, &[low, high]);
    network.wire("lan", 0, 2);
    network.run(0, "ip address add 192.168.1.1/24 dev lan");
    await_networks(&network, &[]);
    network.await_log(0, &format!("--accept {low}"));

    network.kill(0);
    network.start(0, &["--accept", high]);
    await_networks(&network, &[high]);
    network.run(0, "ip link set lan down");
    await_networks(&network, &[low, high]);
}

/// The kernel gives the daemon all datagrams for the wider network, so the filter must hold there too.
#[test]
#[ignore = "needs network namespaces"]
fn a_rejected_network_draws_nothing_from_a_wider_one() {
    let mut network = Network::chain(3);
    network.run(1, &format!("ip address add {SERVER}/32 dev lo"));
    network.run(2, "ip address add 172.16.0.2/32 dev lo");
    network.start(1, &["--announce", "172.16.0.0/12", "--reject", "0.0.0.0/0"]);
    network.start(2, &["--announce", "172.16.0.0/24"]);
    let flags = "--reject 0.0.0.0/0 --accept 172.16.0.0/12 --reject 172.16.0.0/16";
    network.start(0, &Vec::from_iter(flags.split(' ')));
    network.await_log(0, "ignoring a peer's 172.16.0.0/24");
    await_networks(&network, &["172.16.0.0/12"]);
    network.await_ping(0, SERVER);
}

#[test]
#[ignore = "needs network namespaces"]
fn a_peer_takes_no_lan_whose_own_route_has_a_high_metric() {
    let network = one_gateway("--announce 192.168.1.0/24");
    await_networks(&network, &["192.168.1.0/24"]);
    network.wire("lan", 0, 2);
    network.run(0, "ip address add 192.168.1.1/24 dev lan metric 40000");
    await_networks(&network, &[]);
}

#[test]
#[ignore = "needs network namespaces"]
fn networks_are_announced_and_withdrawn_while_a_gateway_runs() {
    let network = one_gateway("--announce 172.18.0.0/16");
    await_networks(&network, &["172.18.0.0/16"]);
    network.shell(
        1,
        "fieldd announce 172.16.0.0/16; fieldd withdraw-network 172.18.0.0/16",
    );
    await_networks(&network, &["172.16.0.0/16"]);
    network.run(2, "ip route add 10.77.0.0/16 via 172.17.0.1");
    network.await_ping(0, SERVER);

    network.refuses(
        1,
        "fieldd withdraw-network 172.18.0.0/16",
        "does not announce",
    );
    network.refuses(
        1,
        "fieldd announce 172.16.0.1/16",
        "its network is 172.16.0.0/16",
    );
    network.refuses(1, "fieldd announce 224.0.0.0/4", "multicast");
    // Node 0 has no way there.
    network.run(0, "echo 1 > /proc/sys/net/ipv4/ip_forward");
    network.shell(0, "fieldd announce 172.19.0.0/16");
    network.await_log(0, "no route leads to 172.19.0.0/16");
}
