//! `--key-file`, among real daemons.

use std::fs;
use std::io::{Read, Write};
use std::net::UdpSocket;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use field_routing_control::status::Route;
use nix::sys::signal::Signal;

use crate::clients::ip;
use crate::network::{FIELDD, Network, PATIENCE, address, eventually};

impl Network {
    /// Returns the path of a file that `fieldd new-key` has written.
    pub fn new_key(&self, name: &str) -> String {
        let path = self.folder.path().join(name).display().to_string();
        self.run(0, &format!("{FIELDD} new-key {path}"));
        path
    }
}

#[test]
#[ignore = "needs network namespaces"]
fn a_node_without_the_key_can_neither_join_nor_draw_traffic() {
    let mut network = Network::new(5);
    for (a, b) in [(0, 1), (1, 2), (0, 3), (0, 4)] {
        network.link(a, b);
    }
    let (ours, theirs, group) = (
        network.new_key("ours"),
        network.new_key("theirs"),
        "10.77.9.9",
    );
    network.start(0, &["--key-file", &ours]);
    network.start(1, &["--key-file", &ours]);
    network.start(2, &["--key-file", &ours, "--join", group]);
    network.start(3, &["--key-file", &theirs, "--join", "10.77.9.9=1000"]);
    network.start(4, &["--join", "10.77.9.9=1000"]);
    network.await_ping(0, &address(2));
    eventually("the strangers are heard", || {
        let refused = [(0, "wrong_key"), (0, "no_key"), (4, "has_key")];
        refused.map(|(node, reason)| network.dropped(node, reason) >= 5) == [true; 3]
    });

    network.await_field(0, "group", &[2]);
    network.await_ping(0, group);
    let status = network.status(0);
    let neighbours = Vec::from_iter(status.neighbours.iter().map(|known| known.address));
    let routes = Vec::from_iter(status.routes.iter().map(|route| route.destination));
    assert_eq!(
        (neighbours, routes),
        (vec![ip(1)], vec![ip(0), ip(1), ip(2)])
    );
    for stranger in [3, 4] {
        assert!(network.status(stranger).neighbours.is_empty());
    }
    assert!(network.log(0).contains("ignoring "));

    // The largest datagram fits with its tags, and a restart needs no help.
    let fill = "$(($(ip -o link show field0 | sed 's/.*mtu //; s/ .*//') - 28))";
    network.run(
        0,
        &format!("ping -c 1 -w 20 -M do -s {fill} {}", address(2)),
    );
    // So does QUIC's first packet, of 1280 bytes after a header as long as ICMP's.
    network.run(0, &format!("ping -c 1 -w 20 -M do -s 1280 {}", address(2)));
    network.kill(1);
    network.start(1, &["--key-file", &ours]);
    network.await_ping(0, &address(2));
}

#[test]
#[ignore = "needs network namespaces"]
fn a_recorded_frame_is_not_taken_again() {
    let mut network = Network::chain(2);
    let key = network.new_key("key");
    network.start_all(&["--key-file", &key]);
    network.await_ping(0, &address(1));
    let mut tap = network.tap(0);
    let bind = || UdpSocket::bind("0.0.0.0:9000").unwrap();
    let (sender, receiver) = (network.inside(0, bind), network.inside(1, bind));
    receiver.set_read_timeout(Some(PATIENCE)).unwrap();
    let mut buffer = [0; 2048];
    let mut crosses = |text: &str| {
        sender.send_to(text.as_bytes(), (ip(1), 9000)).unwrap();
        let len = receiver.recv(&mut buffer).unwrap();
        assert_eq!(&buffer[..len], text.as_bytes());
    };

    crosses("open the door");
    let mut frames = std::iter::repeat_with(|| {
        let mut frame = vec![0; 2048];
        let len = tap.read(&mut frame).unwrap();
        frame[..len].to_vec()
    });
    let recording = frames.find(|frame| frame.windows(4).any(|word| word == b"door"));
    for is_restarted in [false, true] {
        if is_restarted {
            // What is not acknowledged yet would rightly be sent again.
            eventually("receipts", || network.status(0).neighbours[0].queued == 0);
            network.kill(1);
            network.start(1, &["--key-file", &key]);
            network.await_ping(0, &address(1));
        }
        let before = network.dropped(1, "replayed");
        tap.write_all(recording.as_ref().unwrap()).unwrap();
        eventually("it is refused", || network.dropped(1, "replayed") > before);
        crosses("the next datagram");
    }
}

#[test]
#[ignore = "needs network namespaces"]
fn keys_change_under_traffic_and_nothing_is_lost() {
    let mut network = Network::chain(3);
    let [old, new] = ["old", "new"].map(|name| fs::read_to_string(network.new_key(name)).unwrap());
    let files = [0, 1, 2].map(|node| network.new_key(&format!("key{node}")));
    for (node, file) in files.iter().enumerate() {
        fs::write(file, &old).unwrap();
        network.start(node, &["--key-file", file]);
    }
    network.await_ping(0, &address(2));
    let first = network.status(0).keys;
    let bind = || UdpSocket::bind("0.0.0.0:9000").unwrap();
    let (sender, receiver) = (network.inside(0, bind), network.inside(2, bind));
    receiver.set_read_timeout(Some(PATIENCE)).unwrap();

    let is_changed = AtomicBool::new(false);
    thread::scope(|scope| {
        let traffic = scope.spawn(|| {
            let start = Instant::now();
            for number in 0_u32.. {
                let was_changed = is_changed.load(Ordering::Relaxed);
                sender
                    .send_to(&number.to_be_bytes(), (ip(2), 9000))
                    .unwrap();
                let mut got = [0; 4];
                while receiver.recv(&mut got).map(|_| got).unwrap() != number.to_be_bytes() {}
                if was_changed || start.elapsed() > PATIENCE {
                    break;
                }
                thread::sleep(Duration::from_millis(1));
            }
        });
        for (node, file) in files.iter().enumerate() {
            fs::write(file, format!("{old}{new}")).unwrap();
            network.shell(node, "fieldd reload-keys");
        }
        fs::write(&files[1], "not a key").unwrap();
        network.refuses(1, "fieldd reload-keys", "the keys are unchanged");
        assert_eq!(network.status(1).keys.len(), 2);
        for (node, file) in files.iter().enumerate() {
            fs::write(file, &new).unwrap();
            network.signal(node, Signal::SIGHUP);
            eventually("the old key goes", || network.status(node).keys.len() == 1);
        }
        is_changed.store(true, Ordering::Relaxed);
        traffic.join().unwrap();
    });
    for node in 0..3 {
        assert_ne!(network.status(node).keys, first);
        assert_eq!(network.dropped(node, "wrong_key"), 0);
    }
}

#[test]
#[ignore = "needs network namespaces"]
fn a_wrong_key_file_gets_one_line() {
    let mut network = Network::new(1);
    network.start(0, &[]);
    let daemon = "fieldd --interface wlan0 --address 10.78.0.1/16 --tun other";
    for (script, cause) in [
        (
            format!("{daemon} --key-file absent"),
            "absent: no such key file",
        ),
        (
            format!("echo secret >words; {daemon} --key-file words"),
            "words:1: a key is 64",
        ),
        (
            format!("fieldd new-key open; chmod 644 open; {daemon} --key-file open"),
            "chmod o-rw",
        ),
        (
            format!("printf 'no-key=true\\nkey-file=\"k\"' >both; {daemon} --config both"),
            "remove one",
        ),
        (
            format!("echo no-key=true >none; {daemon} --config none --key-file absent"),
            "no such key",
        ),
        (
            format!(
                "fieldd new-key shut; chmod 0 shut; setpriv --bounding-set=-all {daemon} --key-file shut"
            ),
            "the daemon's user or group",
        ),
        ("fieldd new-key words".into(), "it exists"),
        (
            "fieldd reload-keys".into(),
            "restart fieldd with --key-file",
        ),
    ] {
        network.refuses(0, &script, cause);
    }
    assert_eq!(network.shell(0, "cat words"), "secret\n");
}

#[test]
#[ignore = "needs network namespaces"]
fn fields_on_demand_are_found_with_a_key() {
    let mut network = Network::chain(4);
    let key = network.new_key("key");
    network.start_all(&["--key-file", &key, "--protocol", "fdmr-demand"]);
    network.await_ping(0, &address(3));
    let leads_there = |route: &Route| (route.destination, route.next_hop) == (ip(3), Some(ip(1)));
    eventually("status has the field", || {
        network.status(0).routes.iter().any(leads_there)
    });
}
