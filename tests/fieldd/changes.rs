//! Links, interfaces and daemons that come and go.

use std::net::UdpSocket;
use std::thread;
use std::time::Duration;

use crate::network::{Network, PATIENCE, address, eventually};

/// Sends numbered datagrams from node 0 to node 3, and returns the numbers that arrive, sorted.
fn stream(network: &Network, count: u8, mut before: impl FnMut(u8)) -> Vec<u8> {
    let [source, sink] =
        [0, 3].map(|node| network.inside(node, || UdpSocket::bind("0.0.0.0:9000").unwrap()));
    for number in 0..count {
        before(number);
        source.send_to(&[number], (address(3), 9000)).unwrap();
        thread::sleep(Duration::from_millis(5));
    }
    let (mut arrived, mut number) = (Vec::new(), [0]);
    sink.set_read_timeout(Some(PATIENCE / 3)).unwrap();
    while sink.recv(&mut number).is_ok() {
        arrived.push(number[0]);
        if arrived.len() == usize::from(count) {
            sink.set_read_timeout(Some(Duration::from_millis(300)))
                .unwrap();
        }
    }
    arrived.sort_unstable();
    arrived
}

#[test]
#[ignore = "needs network namespaces"]
fn a_cut_link_loses_nothing_and_doubles_nothing() {
    // Whichever relay is in use, one of each pair of cuts hits it.
    for (a, b) in [(0, 1), (0, 2), (1, 3), (2, 3)] {
        let mut network = Network::diamond();
        network.start_all(&[]);
        network.await_ping(0, &address(3));
        let cut = |number| _ = (number == 30).then(|| network.cut(a, b));
        let arrived = stream(&network, 60, cut);
        assert_eq!(arrived, Vec::from_iter(0..60), "{a} to {b}");
    }
}

#[test]
#[ignore = "needs network namespaces"]
fn a_killed_node_is_reachable_again() {
    let mut network = Network::chain(4);
    network.start_all(&[]);
    network.await_ping(0, &address(3));
    for node in [3, 1, 0] {
        network.kill(node);
        network.start(node, &[]);
        network.await_ping(0, &address(3));
    }
}

#[test]
#[ignore = "needs network namespaces"]
fn a_clean_stop_leaves_nothing_behind() {
    let mut network = Network::chain(2);
    let look = "ip -br link | cut -d ' ' -f 1; ip -4 address; ip -4 route show table all; cat /proc/net/packet";
    let before = network.run(0, look);
    network.start_all(&["--join", "10.78.0.1", "--groups", "10.78.0.0/24"]);
    network.await_ping(0, &address(1));
    assert!(network.run(0, look).contains("10.78.0.0/24 dev field0"));
    assert!(network.stop(0).success());
    assert_eq!(network.run(0, look), before);
    assert!(!network.socket(0).exists());
}

#[test]
#[ignore = "needs network namespaces"]
fn an_interface_may_appear_late_go_down_and_be_replaced() {
    let mut network = Network::chain(3);
    network.run(1, "ip link delete wlan0");
    network.start_all(&["--wait"]);
    let logged =
        |text: &str, times| eventually(text, || network.log(1).matches(text).count() == times);
    logged("wlan0 is missing", 1);
    network.plug_in(1);
    network.await_ping(0, &address(2));

    let downs = network.log(1).matches("wlan0 is down").count();
    network.run(1, "ip link set wlan0 down");
    logged("wlan0 is down", downs + 1);
    assert!(!network.attempt(0, "ping -c 1 -W 0.3 10.77.0.3").0);
    network.run(1, "ip link set wlan0 up");
    network.await_ping(0, &address(2));

    network.run(1, "ip link delete wlan0");
    logged("wlan0 is missing", 2);
    network.plug_in(1);
    network.await_ping(0, &address(2));
}

#[test]
#[ignore = "needs network namespaces"]
fn a_node_relays_between_its_interfaces() {
    let mut network = Network::new(3);
    network.link(0, 1);
    network.wire("eth0", 1, 2);
    network.start(0, &[]);
    (1..3).for_each(|node| network.start(node, &["--interface", "eth0"]));
    network.await_ping(0, &address(2));
    eventually("the log's news", || {
        network.log(0).contains("neighbours found: 10.77.0.2")
    });
}

#[test]
#[ignore = "needs network namespaces"]
fn routes_return_with_the_tun_device_and_its_deletion_ends_the_daemon() {
    let mut network = Network::new(1);
    network.start(0, &["--groups", "10.78.0.0/24"]);
    let has_route = || network.run(0, "ip route").contains("10.78.0.0/24");
    eventually("the route", has_route);
    network.run(0, "ip link set field0 down; ip link set field0 up");
    eventually("the route again", has_route);
    network.run(0, "ip address delete 10.77.0.1/16 dev field0");
    eventually("the address again", || {
        network.run(0, "ip address").contains("10.77.0.1/16") && has_route()
    });
    network.run(0, "ip link delete field0");
    assert!(!network.wait_for_exit(0).success());
    assert!(
        network
            .log(0)
            .contains("fieldd: the device field0 was deleted")
    );
}

#[test]
#[ignore = "needs network namespaces"]
fn a_pattern_follows_devices_as_they_come_and_go() {
    let mut network = Network::new(2);
    network.run(
        0,
        "ip tuntap add eth-tun mode tun; ip link add br0 type bridge
         ip link add eth-port master br0 type veth peer name other",
    );
    network.start_all(&["--interface", "eth*", "--cost", "eth[0-9]=2", "--wait"]);
    let names = || Vec::from_iter(network.status(0).interfaces.into_iter().map(|it| it.name));
    assert_eq!(names(), ["wlan0"]);
    for name in ["eth0", "eth1", "eth0"] {
        network.wire(name, 0, 1);
        network.await_ping(0, &address(1));
        assert_eq!(names(), ["wlan0", name]);
        let gone = || network.log(0).matches(" is missing").count();
        let before = gone();
        network.run(0, &format!("ip link delete {name}"));
        eventually("it goes", || gone() > before);
    }
}

#[test]
#[ignore = "needs network namespaces"]
fn a_device_beyond_the_limit_is_named_and_gets_the_next_free_place() {
    let mut network = Network::new(1);
    network.run(
        0,
        "for n in $(seq 32); do ip link add eth$n type veth peer name far$n; done",
    );
    network.start(0, &["--interface", "eth*"]);
    network.await_log(0, "eth32 is left out");
    network.run(0, "ip link delete eth1");
    eventually("its turn", || {
        network.status(0).interfaces[1].name == "eth32"
    });
}
