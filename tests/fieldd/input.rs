//! What users get wrong, and their configuration files.

use std::fs;
use std::path::Path;
use std::process::Command;

use tempfile::TempDir;

use crate::network::{FIELDD, Network, Running, address, eventually};

/// Checks that the command fails with one line, which has each of `parts`.
fn assert_refused(command: &mut Command, parts: &[&str]) {
    let output = command.output().unwrap();
    let text = String::from_utf8(output.stderr).unwrap();
    assert!(matches!(output.status.code(), Some(1 | 2)), "{text}");
    assert!(
        text.starts_with("fieldd: ") && text.lines().count() == 1,
        "{text}"
    );
    parts
        .iter()
        .for_each(|part| assert!(text.contains(part), "no {part:?} in {text}"));
}

/// No machine has this interface, so a daemon that took the flags would still not start.
const BASE: &str = "--interface no-such-radio --address 10.77.0.1/16";

#[test]
fn a_wrong_flag_gets_one_line_with_the_remedy() {
    let cases: &[(&str, &[&str])] = &[
        (
            "--no-key --interface no-such-radio",
            &["no address", "--address"],
        ),
        (
            "--no-key --address 10.77.0.1/16",
            &["no interface", "--interface"],
        ),
        (
            "--address 10.77.0.1",
            &["--address", "10.77.0.1", "prefix length"],
        ),
        ("--address 10.77.0.1/32", &["10.77.0.1/32", "/16"]),
        ("--address 10.77.0.0/16", &["10.77.0.0/16", "in between"]),
        ("--address fe80::1/64", &["fe80::1", "fd00::/8"]),
        ("--address fd00::1/128", &["fd00::1/128", "/64"]),
        ("--address fd00::1/64,fd00::2/64", &["two of one version"]),
        ("BASE --address 10.77.0.2/16", &["two of one version"]),
        ("--address fd00::/96", &["fd00::/96", "whole address"]),
        ("BASE --join fd00::9", &["fd00::9", "IPv6 --address"]),
        ("BASE --announce ::/0", &["IPv6 --address"]),
        ("--address 224.0.0.1/24", &["224.0.0.1", "unicast"]),
        ("--interface wlan0,wlan1", &["wlan0,wlan1", "one name"]),
        ("--announce 172.16.0.1/12", &["--announce", "172.16.0.0/12"]),
        ("--join 10.77.9.9=0", &["--join", "capacity"]),
        ("--groups 224.0.0.0/4", &["--groups", "unicast"]),
        ("--protocol olsr", &["olsr", "fdmr"]),
        ("--log loud", &["loud", "debug"]),
        ("--set UpdateInterval=1", &["TABLE.Name=value", "fdmr"]),
        (
            "--set fdmr.UpdateIntervall=1",
            &["did you mean", "UpdateInterval"],
        ),
        ("--set link.Tries=0", &["Tries", "from 1 to 32"]),
        ("--interfaces wlan0", &["--interfaces", "'--interface'"]),
        ("--uplink-check example.org", &["--uplink-check", "IPv4"]),
        (
            "BASE --uplink-check 192.0.2.1",
            &["192.0.2.1", "--announce"],
        ),
        ("--accept 192.168.1.1/24", &["--accept", "192.168.1.0/24"]),
        (
            "BASE --announce 0.0.0.0/0 --uplink-check 10.77.0.2",
            &["10.77.0.2", "beyond the uplink"],
        ),
        (
            "BASE --address fd77::/64 --announce ::/0 --uplink-check fd77::2",
            &["fd77::2", "beyond the uplink"],
        ),
        (
            "BASE --accept 10.0.0.0/8 --reject 10.0.0.0/8",
            &["10.0.0.0/8", "remove one"],
        ),
        ("--peer 10.9.0.1", &["--peer", "wg0=10.9.0.1"]),
        ("--peer wg0=224.0.0.1", &["224.0.0.1", "unicast"]),
        ("BASE --peer wg0=10.9.0.1", &["--interface wg0"]),
        (
            "BASE --interface wg0 --peer wg0=10.77.0.2",
            &["10.77.0.2", "its address on wg0"],
        ),
        ("--cost 4", &["--cost", "wlan0=4"]),
        ("--cost wlan0=0.5", &["--cost", "from 1 to 16"]),
        ("BASE --cost wlan9=4", &["--interface wlan9"]),
        (
            "--interface no-such-* --address 10.77.0.1/16 --no-key",
            &["no-such-* matches no device", "--wait"],
        ),
        ("BASE", &["--key-file", "--no-key"]),
        ("BASE --no-key", &["no-such-radio", "--wait"]),
        (
            "BASE --no-key --join 10.77.0.1",
            &["10.77.0.1", "own address"],
        ),
        ("BASE --no-key --join 10.78.0.1", &["10.78.0.1", "--groups"]),
    ];
    for (flags, parts) in cases {
        assert_refused(
            Command::new(FIELDD).args(flags.replace("BASE", BASE).split(' ')),
            parts,
        );
    }
}

#[test]
fn settings_are_checked_without_their_devices() {
    let check = |flags: &str| {
        let mut command = Command::new(FIELDD);
        command.args(format!("--check {BASE} {flags}").split(' '));
        command
    };
    let output = check("--no-key --interface enx[0-9a-f][0-9a-f]*")
        .output()
        .unwrap();
    assert!(output.status.success() && output.stderr.is_empty());
    assert_refused(&mut check("--key-file absent"), &["no such key file"]);
    assert_refused(&mut check("--no-key --join 10.78.0.1"), &["--groups"]);
    assert_refused(&mut check("--no-key --announce 127.0.0.0/8"), &["loopback"]);
}

#[test]
fn a_wrong_file_gets_one_line_with_its_place() {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("fieldd.toml");
    let refused =
        |parts: &[&str]| assert_refused(Command::new(FIELDD).arg("--config").arg(&path), parts);
    refused(&["fieldd.toml", "cannot be read"]);
    let cases: &[(&str, &[&str])] = &[
        (
            "wait = true\nadress = '10.77.0.1/16'",
            &["fieldd.toml:2", "address"],
        ),
        (
            "address = 10.77.0.1/16",
            &["fieldd.toml:1", "TOML", "quotes"],
        ),
        (
            "address = ['10.77.0.1/16']",
            &["fieldd.toml:1", "one string"],
        ),
        ("\n[fdmr]\nLeak = 2", &["fieldd.toml:3", "Leak", "0.99"]),
        ("wait\u{a0}= true", &["fieldd.toml:1", "non-breaking space"]),
        ("[cost]\neth0.7 = 2", &["fieldd.toml:2", "in quotes"]),
        ("[olsr]\nLeak = 0", &["fieldd.toml:2", "olsr", "fdmr"]),
    ];
    for (text, parts) in cases {
        fs::write(&path, text).unwrap();
        refused(parts);
    }
}

#[test]
#[ignore = "needs network namespaces"]
fn a_missing_privilege_or_a_wrong_device_gets_one_line() {
    let mut network = Network::chain(2);
    network.start_all(&[]);
    network.await_ping(0, &address(1));
    let cases: &[(&str, &str, &[&str])] = &[
        ("-net_raw", "--interface wlan0", &["CAP_NET_RAW", "setcap"]),
        (
            "-net_admin",
            "--interface wlan0 --tun other",
            &["CAP_NET_ADMIN", "setcap"],
        ),
        (
            "+net_raw",
            "--interface lo",
            &["lo is not like Ethernet", "(wlan0)"],
        ),
        ("+net_raw", "--interface wlan0", &["field0 exists", "--tun"]),
    ];
    for (capability, flags, parts) in cases {
        let mut command = network.command(0, "setpriv");
        command.args([&format!("--bounding-set={capability}"), FIELDD]);
        command.args(["--no-key", "--address", "10.77.0.1/16"]);
        command
            .args(flags.split(' '))
            .arg("--socket")
            .arg(network.socket(9));
        assert_refused(&mut command, parts);
    }
}

#[test]
#[ignore = "needs network namespaces"]
fn a_machine_that_would_keep_datagrams_away_is_named_in_the_log() {
    let mut network = Network::new(1);
    network.run(
        0,
        "ip address add 10.77.0.1/24 dev wlan0; echo 0 > /proc/sys/net/ipv4/ip_forward",
    );
    network.start(0, &["--announce", "172.16.0.0/12"]);
    for warning in ["another device has a route to 10.77.0.0/24", "ip_forward=1"] {
        eventually(warning, || network.log(0).contains(warning));
    }
}

#[test]
#[ignore = "needs network namespaces"]
fn a_file_from_windows_sets_a_daemon_up_and_flags_override_it() {
    let mut network = Network::chain(2);
    let path = network.folder.path().join("fieldd.toml");
    let text = "\u{feff}interface = [\"wlan0\"]\naddress = \"10.77.0.9/16\"\nno-key = true\n\
                socket = \"control\"\ntun = \"mesh0\"\nlog = \"off\"\n\n[fdmr]\nUpdateInterval = 0.2\n";
    fs::write(&path, text.replace('\n', "\r\n")).unwrap();
    let mut command = network.command(1, FIELDD);
    command
        .args(["--address", "10.77.0.2/16", "--config"])
        .arg(&path);
    let _daemon = Running(command.spawn().unwrap());
    network.start(0, &[]);
    network.await_ping(0, &address(1));
    assert!(
        network
            .run(1, "ip address show mesh0")
            .contains("10.77.0.2/16")
    );
}

#[test]
#[ignore = "needs network namespaces"]
fn the_manuals_first_steps_work_as_written() {
    let blocks = include_str!("../../docs/fieldd/fieldd.md")
        .split("```bash\n")
        .skip(1);
    let steps = String::from_iter(blocks.map(|block| block.split_once("```").unwrap().0));
    let folder = Path::new(FIELDD).parent().unwrap().display();
    // A /run of its own keeps the names apart, and all processes end with the shell.
    let script = format!("mount -t tmpfs none /run; PATH='{folder}':$PATH\n{steps}");
    let mut shell = Command::new("timeout");
    shell.args("-s KILL 60 unshare --net --pid --kill-child --mount-proc bash -ec".split(' '));
    let output = shell.arg(script).output().unwrap();
    let [answers, log] =
        [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes));
    assert!(
        output.status.success() && answers.contains("ttl=63"),
        "{answers}{log}"
    );
}

#[test]
#[ignore = "needs network namespaces"]
fn a_neighbour_with_the_same_address_is_named_in_the_log() {
    let mut network = Network::chain(2);
    // Node 1 also hears itself, which is no fault.
    network.run(
        1,
        "ip link add left up type veth peer name right; ip link set right up
         ip link set wlan0 address 02:00:00:00:00:01",
    );
    network.run(0, "ip link set wlan0 address 02:00:00:00:00:00");
    let flags = [
        "--interface",
        "left",
        "--interface",
        "right",
        "--set",
        "fdmr.UpdateInterval=0.05",
    ];
    network.start(1, &flags);
    network.start(0, &[]);
    network.await_ping(0, &address(1));
    network.kill(0);
    let mut namesake = network.command(0, FIELDD);
    namesake.args("--interface wlan0 --address 10.77.0.2/16 --no-key".split(' '));
    network.launch(0, namesake);
    for node in 0..2 {
        let warning = format!("02:00:00:00:00:0{} has this node's address", 1 - node);
        eventually(&warning, || network.log(node).contains(&warning));
    }
}

#[test]
#[ignore = "needs network namespaces"]
fn both_holders_of_an_address_log_it_across_the_mesh() {
    for protocol in ["fdmr", "fdmr-demand"] {
        let mut network = Network::chain(4);
        (0..3).for_each(|node| network.start(node, &["--protocol", protocol]));
        network.await_ping(0, &address(2));
        network.kill(1);
        network.start(1, &["--protocol", protocol]);
        let mut namesake = network.command(3, FIELDD);
        namesake.args("--interface wlan0 --address 10.77.0.1/16 --no-key --protocol".split(' '));
        namesake.arg(protocol);
        network.launch(3, namesake);
        for node in [0, 3] {
            network.await_log(node, "duplicate address: a node 3 hops away");
        }
        assert!(!(network.log(1) + &network.log(2)).contains("this node's address"));
    }
}

#[test]
#[ignore = "needs network namespaces"]
fn a_neighbour_with_a_smaller_mtu_is_named_in_the_log() {
    let mut network = Network::chain(2);
    network.run(1, "ip link set wlan0 mtu 1000 address 02:00:00:00:00:01");
    network.start_all(&[]);
    network.await_ping(0, &address(1));
    let warning = "02:00:00:00:00:01 is heard on wlan0, but packets of 1228 bytes do not reach it";
    eventually(warning, || {
        network.attempt(0, "ping -c 1 -W 0.2 -s 1200 10.77.0.2");
        network.log(0).contains(warning)
    });
}

#[test]
#[ignore = "needs network namespaces"]
fn the_bridge_of_a_port_is_named_in_the_log() {
    let mut network = Network::new(1);
    network.start(0, &[]);
    network.run(
        0,
        "ip link add br0 up type bridge; ip link set wlan0 master br0",
    );
    network.await_log(0, "wlan0 is a port of br0");
}
