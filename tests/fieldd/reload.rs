//! Settings that change while a daemon runs.

use std::fs;
use std::net::UdpSocket;

use nix::sys::signal::Signal;

use crate::clients::ip;
use crate::gateways::await_networks;
use crate::network::{FIELDD, Network, PATIENCE, address, eventually};

/// Writes the file of node 1, whose first lines are always the same.
fn configure(network: &Network, rest: &str) {
    let text = format!("address = '10.77.0.2/16'\nsocket = 'socket1'\n{rest}");
    fs::write(network.folder.path().join("fieldd.toml"), text).unwrap();
}

fn start_from_file(network: &mut Network, rest: &str) {
    configure(network, rest);
    let mut command = network.command(1, FIELDD);
    command.current_dir(network.folder.path());
    command.args(["--config", "fieldd.toml"]);
    network.launch(1, command);
    drop(network.client(1));
}

fn reload(network: &Network, rest: &str) {
    configure(network, rest);
    network.shell(1, "fieldd reload");
}

const RADIO: &str = "no-key = true\ninterface = ['wlan0']\n";
const FORWARD: &str = "echo 1 > /proc/sys/net/ipv4/ip_forward";

#[test]
#[ignore = "needs network namespaces"]
fn a_relay_changes_its_settings_and_loses_no_datagram() {
    let mut network = Network::chain(3);
    network.wire("eth0", 1, 2);
    network.run(1, FORWARD);
    network.run(1, "ip address add 172.16.0.1/32 dev lo");
    network.start(0, &[]);
    start_from_file(&mut network, &format!("{RADIO}log = 'warn'"));
    network.start(2, &["--interface", "eth0"]);
    network.await_ping(0, &address(2));

    let [source, sink] =
        [0, 2].map(|node| network.inside(node, || UdpSocket::bind("0.0.0.0:9000").unwrap()));
    sink.set_read_timeout(Some(PATIENCE)).unwrap();
    let during_a_burst = |change: &dyn Fn()| {
        let send = |number: u8| _ = source.send_to(&[number], (address(2), 9000)).unwrap();
        (0..20).for_each(send);
        change();
        (20..40).for_each(send);
        let (mut missing, mut number) = (Vec::from_iter(0..40), [0]);
        while !missing.is_empty() {
            sink.recv(&mut number).unwrap();
            missing.retain(|&it| it != number[0]);
        }
    };
    let names = || Vec::from_iter(network.status(1).interfaces.into_iter().map(|it| it.name));

    configure(
        &network,
        "no-key = true\ninterface = ['eth*', 'wlan0']\ncost = ['wlan0=4']\n\
         join = ['10.77.255.1']\nannounce = ['172.16.0.0/24']\n[link]\nTries = 6",
    );
    during_a_burst(&|| network.signal(1, Signal::SIGHUP));
    network.await_log(1, "the settings are reloaded");
    network.await_ping(0, "10.77.255.1");
    network.await_ping(0, "172.16.0.1");
    assert_eq!(names(), ["wlan0", "eth0"]);

    during_a_burst(&|| reload(&network, RADIO));
    assert_eq!(names(), ["wlan0"]);
    assert_eq!(network.client(1).counters().unwrap().traffic.len(), 1);
    await_networks(&network, &[]);
    network.refuses(1, "fieldd leave 10.77.255.1", "not in the group");
}

#[test]
#[ignore = "needs network namespaces"]
fn a_cost_and_a_parameter_take_effect() {
    let mut network = Network::chain(3);
    network.link(0, 2);
    network.cut(1, 2);
    network.wire("eth0", 1, 2);
    let both = "no-key = true\ninterface = ['wlan0', 'eth0']\n";
    network.start(0, &[]);
    start_from_file(&mut network, both);
    network.start(2, &["--interface", "eth0"]);
    let await_next_hop = |next| {
        eventually("the next hop", || {
            let mut routes = network.status(1).routes.into_iter();
            routes.any(|it| it.destination == ip(2) && it.next_hop == Some(ip(next)))
        });
    };
    await_next_hop(2);
    reload(&network, &format!("{both}cost = ['eth0=8']"));
    await_next_hop(0);
    // The leak is the share of its neighbours' mean temperature, at most 1, that a node loses.
    reload(&network, &format!("{both}[fdmr]\nLeak = 0.99"));
    eventually("the field cools", || {
        let mut routes = network.status(1).routes.into_iter();
        routes.any(|it| it.destination == ip(2) && (1e-9..0.0101).contains(&it.temperature))
    });
}

#[test]
#[ignore = "needs network namespaces"]
fn a_bad_reload_changes_nothing_and_says_why() {
    let mut network = Network::chain(2);
    start_from_file(&mut network, RADIO);
    network.new_key("key");
    network.shell(
        1,
        "for n in $(seq 32); do fieldd announce 172.16.$n.0/24; done",
    );
    let join = "join = ['10.77.255.1']\n";
    for (rest, cause) in [
        ("RADIO tun = 'mesh0'", "tun cannot change"),
        ("RADIO protocol = 'hop'", "protocol cannot change"),
        ("RADIO groups = '10.78.0.0/24'", "restart it"),
        ("RADIO [fdmr]\nOnDemand = true", "fdmr.OnDemand cannot"),
        ("RADIO [quorum]\nQuorum = 2", "quorum.Quorum cannot"),
        ("RADIO [fdmr]\nLeak = 2", "fieldd.toml:7"),
        ("RADIO announce = ['172.17.0.0/16']", "at most 32"),
        ("interface = ['wlan0']\nkey-file = 'key'", "no-key cannot"),
        ("interface = ['wlan0']\nkey-file = 'gone'", "no such key"),
        ("interface = ['wlan9']\nno-key = true", "wlan9 does not"),
        ("no-key = true", "no interface"),
    ] {
        configure(&network, &format!("{join}{}", rest.replace("RADIO", RADIO)));
        network.refuses(1, "fieldd reload", cause);
    }
    configure(&network, &format!("{join}{RADIO}"));
    let another_address = "sed -i s/0.2/0.9/ fieldd.toml; fieldd reload";
    network.refuses(1, another_address, "address cannot change");
    network.shell(1, "rm fieldd.toml; mkfifo fieldd.toml");
    network.signal(1, Signal::SIGHUP);
    network.await_log(1, "nothing is reloaded: --config is no longer a plain file");

    network.refuses(1, "fieldd leave 10.77.255.1", "not in the group");
    network.start(0, &[]);
    network.await_ping(0, &address(1));
}

#[test]
#[ignore = "needs network namespaces"]
fn a_reload_keeps_what_clients_have_changed_and_a_gateway_announced() {
    let mut network = Network::chain(3);
    network.wire("wan", 1, 2);
    network.run(2, "ip address add 172.17.0.2/24 dev wan");
    network.run(1, FORWARD);
    network.run(
        1,
        "ip address add 172.17.0.1/24 dev wan; ip route add default via 172.17.0.2",
    );
    let gateway = format!("{RADIO}announce = ['172.17.0.0/24', '172.18.0.0/16']\n");
    start_from_file(&mut network, &gateway);
    network.start(0, &[]);
    network.shell(
        1,
        "fieldd withdraw-network 172.18.0.0/16; fieldd announce 172.19.0.0/16",
    );
    reload(&network, &format!("{gateway}uplink-check = ['172.17.0.2']"));
    await_networks(&network, &["172.17.0.0/24", "172.19.0.0/16"]);
    assert!(!network.log(1).contains("no uplink check"));
    // Nobody has this address.
    reload(&network, &format!("{gateway}uplink-check = ['172.17.0.9']"));
    await_networks(&network, &["172.19.0.0/16"]);
    reload(&network, &gateway);
    await_networks(&network, &["172.17.0.0/24", "172.19.0.0/16"]);
}
