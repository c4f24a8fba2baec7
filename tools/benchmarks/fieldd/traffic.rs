//! Numbered datagrams, their arrivals, and a count of all else that the nodes send.

use std::collections::BTreeMap;
use std::net::UdpSocket;
use std::os::fd::AsRawFd;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use nix::net::if_::if_nametoindex;
use nix::sys::socket::{self, AddressFamily, LinkAddr, SockFlag, SockProtocol, SockType, sockopt};
use nix::sys::time::TimeVal;

use crate::network::{Network, address};

const PORT: u16 = 9000;
const SIZE: usize = 512;
/// A frame that has these bytes counts as data, whatever is around them, unless it is ICMP.
const MARK: &[u8] = b"a packet of the benchmark";
const IN_TIME: Duration = Duration::from_millis(100);

pub struct Counts {
    /// Packets whose ends were connected when they were sent.
    pub had_path: usize,
    /// Of those.
    pub delivered: usize,
    /// Of those.
    pub in_time: usize,
    pub duplicates: usize,
    /// Between two arrivals, or from the last to the end of the traffic.
    pub longest_gap: Duration,
    /// In frames without data, with their Ethernet headers.
    pub other_bytes: usize,
}

#[derive(Default)]
struct Shared {
    has_ended: AtomicBool,
    other_bytes: AtomicUsize,
    last_relay: AtomicUsize,
}

pub struct Traffic {
    sockets: Vec<UdpSocket>,
    /// When, and whether there was a path.
    sent: Vec<(Instant, bool)>,
    sinks: Vec<JoinHandle<Vec<(Instant, usize)>>>,
    tap: JoinHandle<()>,
    shared: Arc<Shared>,
}

impl Traffic {
    pub fn start(network: &Network, nodes: usize) -> Self {
        let shared = Arc::new(Shared::default());
        let bind = |node| network.inside(node, || UdpSocket::bind(("0.0.0.0", PORT)).unwrap());
        let sockets = Vec::from_iter((0..nodes).map(bind));
        let listen = |socket: &UdpSocket| {
            let (socket, shared) = (socket.try_clone().unwrap(), shared.clone());
            thread::spawn(move || sink(&socket, &shared))
        };
        let for_tap = shared.clone();
        Self {
            sinks: sockets.iter().map(listen).collect(),
            // A thread starts in the namespace of the one that spawns it, here the bridge's.
            tap: network.inside(nodes, || thread::spawn(move || tap(nodes, &for_tap))),
            sockets,
            sent: Vec::new(),
            shared,
        }
    }

    pub fn send(&mut self, source: usize, sink: usize, has_path: bool) {
        let mut payload = [&self.sent.len().to_ne_bytes(), MARK].concat();
        payload.resize(SIZE, 0);
        self.sent.push((Instant::now(), has_path));
        // A packet for which the source has no route is lost like any other.
        _ = self.sockets[source].send_to(&payload, (address(sink), PORT));
    }

    /// The last node other than 0 that has sent data.
    pub fn last_relay(&self) -> usize {
        self.shared.last_relay.load(Relaxed)
    }

    /// Stops counting bytes, and takes in the packets that arrive during `drain`.
    pub fn finish(self, drain: impl FnOnce()) -> Counts {
        let other_bytes = self.shared.other_bytes.load(Relaxed);
        drain();
        self.shared.has_ended.store(true, Relaxed);
        self.tap.join().unwrap();
        let mut arrivals =
            Vec::from_iter(self.sinks.into_iter().flat_map(|sink| sink.join().unwrap()));
        arrivals.sort();
        let firsts = BTreeMap::from_iter(arrivals.iter().rev().map(|&(at, number)| (number, at)));
        let with_path = firsts.iter().filter(|&(&number, _)| self.sent[number].1);
        let delays = Vec::from_iter(with_path.map(|(&number, &at)| at - self.sent[number].0));
        let gaps = arrivals.windows(2).map(|pair| pair[1].0 - pair[0].0);
        let last = self.sent.last().zip(arrivals.last());
        let final_gap = last.map(|((sent, _), (arrived, _))| *sent - *arrived);
        Counts {
            had_path: self.sent.iter().filter(|(_, had_path)| *had_path).count(),
            delivered: delays.len(),
            in_time: delays.iter().filter(|&&delay| delay <= IN_TIME).count(),
            duplicates: arrivals.len() - firsts.len(),
            longest_gap: gaps.chain(final_gap).max().unwrap_or(Duration::MAX),
            other_bytes,
        }
    }
}

fn sink(socket: &UdpSocket, shared: &Shared) -> Vec<(Instant, usize)> {
    socket
        .set_read_timeout(Some(Duration::from_secs(1)))
        .unwrap();
    let (mut arrivals, mut number) = (Vec::new(), [0; size_of::<usize>()]);
    while !shared.has_ended.load(Relaxed) {
        if socket.recv(&mut number).is_ok() {
            arrivals.push((Instant::now(), usize::from_ne_bytes(number)));
        }
    }
    arrivals
}

/// Sees each frame once, as it enters the bridge.
fn tap(nodes: usize, shared: &Shared) {
    let tap = socket::socket(
        AddressFamily::Packet,
        SockType::Raw,
        SockFlag::SOCK_CLOEXEC,
        SockProtocol::EthAll,
    )
    .unwrap();
    socket::setsockopt(&tap, sockopt::RcvBufForce, &(64 << 20)).unwrap();
    socket::setsockopt(&tap, sockopt::ReceiveTimeout, &TimeVal::new(1, 0)).unwrap();
    let port_of = |node| if_nametoindex(format!("p{node}").as_str()).unwrap() as usize;
    let ports = Vec::from_iter((0..nodes).map(port_of));
    let mut buffer = [0; 2048];
    while !shared.has_ended.load(Relaxed) {
        let Ok((len, Some(from))) = socket::recvfrom::<LinkAddr>(tap.as_raw_fd(), &mut buffer)
        else {
            continue;
        };
        let sender = ports.iter().position(|&port| port == from.ifindex());
        let Some(sender) = sender.filter(|_| from.pkttype() != libc::PACKET_OUTGOING) else {
            continue;
        };
        let is_icmp = buffer[12..14] == [8, 0] && buffer[23] == 1;
        if is_icmp || !buffer[..len].windows(MARK.len()).any(|bytes| bytes == MARK) {
            shared.other_bytes.fetch_add(len, Relaxed);
        } else if sender != 0 {
            shared.last_relay.store(sender, Relaxed);
        }
    }
}
