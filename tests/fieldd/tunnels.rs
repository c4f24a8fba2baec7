//! Links that carry only IP. TUN devices stand in for WireGuard's, with its rules.

use std::fs::{File, OpenOptions};
use std::io::{Read, Write};
use std::os::fd::{AsFd, AsRawFd};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::thread::{self, JoinHandle};

use nix::poll::{PollFd, PollFlags, poll};

use crate::clients::ip;
use crate::network::{Network, address, eventually};
use crate::routing::transfer;

/// Joins node 0 to others by `wg0`, on which node i has 10.9.0.(i + 1). As with the narrowest
/// `AllowedIPs`, a packet passes only from one end's own address to the other's.
struct WireGuard {
    /// IPv4 packets that have not passed.
    refused: Arc<AtomicUsize>,
    is_over: Arc<AtomicBool>,
    pump: Option<JoinHandle<()>>,
}

impl WireGuard {
    /// `subnet` ends the address of each of the nodes.
    fn new(network: &Network, subnets: &[&str]) -> Self {
        let ends = Vec::from_iter(subnets.iter().enumerate().map(|(node, subnet)| {
            let end = network.inside(node, open_tun);
            let own = node + 1;
            let set_up = "ip link set wg0 up mtu 1420";
            network.run(
                node,
                &format!("ip address add 10.9.0.{own}{subnet} dev wg0; {set_up}"),
            );
            end
        }));
        let (refused, is_over) = <(Arc<AtomicUsize>, Arc<AtomicBool>)>::default();
        let shared = (refused.clone(), is_over.clone());
        let pump = Some(thread::spawn(move || {
            while !shared.1.load(Relaxed) {
                shared.0.fetch_add(pass_on(&ends), Relaxed);
            }
        }));
        Self {
            refused,
            is_over,
            pump,
        }
    }
}

impl Drop for WireGuard {
    fn drop(&mut self) {
        self.is_over.store(true, Relaxed);
        _ = self.pump.take().map(JoinHandle::join);
    }
}

/// Returns how many packets it has refused.
fn pass_on(ends: &[File]) -> usize {
    let readable = |end| PollFd::new(File::as_fd(end), PollFlags::POLLIN);
    let mut polled = Vec::from_iter(ends.iter().map(readable));
    _ = poll(&mut polled, 50_u8);
    let (mut buffer, mut refused) = ([0; 2000], 0);
    for from in (0..ends.len()).filter(|&from| polled[from].any() == Some(true)) {
        let len = (&ends[from]).read(&mut buffer).unwrap();
        let [source, destination] = [&buffer[12..16], &buffer[16..20]]
            .map(|address| (0..ends.len()).find(|&node| address == [10, 9, 0, node as u8 + 1]));
        match destination.filter(|&to| source == Some(from) && (from == 0) != (to == 0)) {
            _ if buffer[0] >> 4 != 4 => {}
            Some(to) => _ = (&ends[to]).write(&buffer[..len]),
            None => refused += 1,
        }
    }
    refused
}

fn open_tun() -> File {
    let file = OpenOptions::new()
        .read(true)
        .write(true)
        .open("/dev/net/tun");
    let file = file.unwrap();
    // SAFETY: the struct is plain data, for which all zeros are valid.
    let mut request: libc::ifreq = unsafe { std::mem::zeroed() };
    request.ifr_name[..3].copy_from_slice(&b"wg0".map(|byte| byte as libc::c_char));
    request.ifr_ifru.ifru_flags = (libc::IFF_TUN | libc::IFF_NO_PI) as i16;
    // SAFETY: TUNSETIFF reads and writes one `ifreq`.
    let outcome = unsafe { libc::ioctl(file.as_raw_fd(), libc::TUNSETIFF, &raw mut request) };
    assert_eq!(outcome, 0);
    file
}

/// Node 0 is the hub of the nodes 1 and 2, and node 3 hears node 2 by radio.
#[test]
#[ignore = "needs network namespaces"]
fn a_hub_relays_between_the_spokes_that_call_it() {
    let mut network = Network::new(4);
    network.link(2, 3);
    let tunnel = WireGuard::new(&network, &["/24"; 3]);
    let key = network.new_key("key");
    network.start(0, &["--key-file", &key, "--interface", "*"]);
    for spoke in [1, 2] {
        let flags = ["--interface", "wg0", "--peer", "wg*=10.9.0.1"];
        network.start(spoke, &[&flags[..], &["--key-file", &key]].concat());
    }
    network.start(3, &["--key-file", &key]);
    network.await_ping(1, &address(3));
    let answer = network.run(1, "ping -c 1 -w 20 -s 3000 10.77.0.4");
    assert!(answer.contains("ttl=62"), "{answer}");
    network.run(3, "ping -c 1 -w 20 -s 3000 -M dont 10.77.0.2");

    let hub = network.status(0);
    let names = hub.interfaces.iter().map(|it| &it.name);
    assert!(names.eq(["wlan0", "wg0"]));
    let peers = hub.neighbours.iter().map(|it| &it.link_address);
    assert!(peers.eq(["10.9.0.2", "10.9.0.3"]));
    assert_eq!(tunnel.refused.load(Relaxed), 0);
}

#[test]
#[ignore = "needs network namespaces"]
fn a_tunnel_with_one_far_end_needs_no_peer_and_may_be_made_anew() {
    let mut network = Network::new(2);
    network.start_all(&["--interface", "wg0", "--wait"]);
    for subnets in [["/30", "/24"], ["/32", " peer 10.9.0.1"]] {
        let _tunnel = WireGuard::new(&network, &subnets);
        network.await_ping(0, &address(1));
        transfer(&network, 1, &address(1));
    }
    eventually("the neighbour goes with the tunnel", || {
        let mut neighbours = network.status(0).neighbours.into_iter();
        !neighbours.any(|it| it.address == ip(1) && !it.broken)
    });
}

#[test]
#[ignore = "needs network namespaces"]
fn a_tunnel_that_cannot_be_used_says_why() {
    let mut network = Network::new(1);
    let _tunnel = WireGuard::new(&network, &["/24"]);
    let bind = || std::net::UdpSocket::bind("0.0.0.0:16271").unwrap();
    let squatter = network.inside(0, bind);
    network.start(0, &["--interface", "wg0"]);
    network.await_log(0, "wg0 is a tunnel whose UDP port 16271 is taken");
    drop(squatter);
    network.shell(0, "fieldd reload");
    network.await_log(0, "--peer wg0=ADDRESS");
    network.run(0, "ip link set wg0 mtu 600");
    network.await_log(0, "wg0 is a tunnel with an MTU below 604");
    network.run(0, "ip address flush wg0");
    network.await_log(0, "wg0 is a tunnel without an IPv4 address");
}
