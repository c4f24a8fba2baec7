//! Today's `fieldd` in one mesh with a released one, whose path is in `RELEASED_FIELDD`.
//! `.ci/check-compatibility mesh` builds that, and runs these tests.

use std::thread;
use std::time::Duration;

use crate::ipv6::address6;
use crate::network::{FIELDD, Network, address, eventually};
use crate::routing::transfer;

const NODES: usize = 4;
const LAST: usize = NODES - 1;
/// The nodes that run the release. Each program is an end and a relay, beside itself and the other.
const MIXTURES: [[usize; 2]; 4] = [[0, 2], [1, 3], [0, 1], [2, 3]];

fn mixtures(make: fn() -> Network) -> impl Iterator<Item = Network> {
    let released = std::env::var("RELEASED_FIELDD").expect("RELEASED_FIELDD names a program");
    MIXTURES.into_iter().map(move |nodes| {
        eprintln!("the nodes {nodes:?} run the release");
        let mut network = make();
        for node in nodes {
            network.programs[node].clone_from(&released);
        }
        network
    })
}

fn chains() -> impl Iterator<Item = Network> {
    mixtures(|| Network::chain(NODES))
}

fn start_with_last(network: &mut Network, flags: &[&str]) {
    (0..LAST).for_each(|node| network.start(node, &[]));
    network.start(LAST, flags);
}

fn assert_last_is_reached_at(network: &Network, address: &str) {
    network.await_ping(0, address);
    transfer(network, LAST, address);
}

fn assert_all_reach_all(network: &Network) {
    for (from, to) in (0..NODES).flat_map(|to| (0..to).map(move |from| (from, to))) {
        network.await_ping(from, &address(to));
    }
    transfer(network, LAST, &address(LAST));
}

#[test]
#[ignore = "needs network namespaces and a released fieldd"]
fn fdmr_joins_all_nodes_and_counts_each_hop() {
    for mut network in chains() {
        network.start_all(&[]);
        assert_all_reach_all(&network);
        let answer = network.run(0, "ping -c 1 -w 20 -s 3000 10.77.0.4");
        assert!(answer.contains("ttl=62"), "{answer}");
    }
}

#[test]
#[ignore = "needs network namespaces and a released fieldd"]
fn a_release_that_joins_a_mesh_at_rest_keeps_its_routes() {
    let mut network = chains().next().unwrap();
    network.programs[2] = FIELDD.into();
    (1..NODES).for_each(|node| network.start(node, &[]));
    network.await_ping(1, &address(LAST));
    // New numbers end 3 s after a node's last new neighbour.
    thread::sleep(Duration::from_secs(5));
    network.start(0, &[]);
    network.await_ping(0, &address(LAST));
    // Without them the release would give a route of three hops up after 4.5 s, and for good.
    thread::sleep(Duration::from_secs(6));
    eventually("the route", || {
        let status = network.client(0).status().unwrap();
        (status.routes.iter()).any(|route| route.hops == Some(3))
    });
}

#[test]
#[ignore = "needs network namespaces and a released fieldd"]
fn fields_on_demand_join_all_nodes() {
    for mut network in chains() {
        network.start_all(&["--protocol", "fdmr-demand"]);
        assert_all_reach_all(&network);
    }
}

#[test]
#[ignore = "needs network namespaces and a released fieldd"]
fn a_key_joins_all_nodes() {
    for mut network in chains() {
        let key = network.new_key("key");
        network.start_all(&["--key-file", &key]);
        assert_all_reach_all(&network);
    }
}

#[test]
#[ignore = "needs network namespaces and a released fieldd"]
fn a_group_is_reached() {
    for mut network in chains() {
        start_with_last(&mut network, &["--join", "10.77.255.1"]);
        assert_last_is_reached_at(&network, "10.77.255.1");
    }
}

#[test]
#[ignore = "needs network namespaces and a released fieldd"]
fn a_gateways_network_is_reached() {
    for mut network in chains() {
        network.run(LAST, "ip address add 172.16.0.1/32 dev lo");
        start_with_last(&mut network, &["--announce", "172.16.0.0/24"]);
        assert_last_is_reached_at(&network, "172.16.0.1");
    }
}

#[test]
#[ignore = "needs network namespaces and a released fieldd"]
fn a_service_answers() {
    for mut network in chains() {
        network.start_all(&[]);
        let _server = network.in_background(LAST, "exec fieldd serve shout -- tr a-z A-Z");
        let send = network.with_fieldd(0, "fieldd send shout hello");
        eventually("the answer", || {
            network.attempt(0, &send).1.contains("HELLO")
        });
    }
}

#[test]
#[ignore = "needs network namespaces and a released fieldd"]
fn traffic_goes_round_a_relay_that_has_lost_its_way() {
    for mut network in mixtures(Network::diamond) {
        network.start_all(&[]);
        network.await_ping(0, &address(LAST));
        for (lost, other) in [(1, 2), (2, 1)] {
            network.change_links([((lost, LAST), false), ((other, LAST), true)]);
            assert_last_is_reached_at(&network, &address(LAST));
        }
    }
}

#[test]
#[ignore = "needs network namespaces and a released fieldd"]
fn a_release_routes_ipv4_among_nodes_that_have_ipv6_too() {
    let mut network = chains().nth(2).unwrap();
    for node in 0..NODES {
        match network.programs[node] == FIELDD {
            true => network.start_both(node),
            false => network.start(node, &[]),
        }
    }
    assert_all_reach_all(&network);
    network.await_ping(2, &address6(3));
}
