//! IPv6, in a mesh of IP nodes on the hostile air. Node n has the address fd77::n:0:0:1.

mod directory;
mod routing;
mod rules;

use std::collections::{BTreeMap, VecDeque};
use std::net::{IpAddr, Ipv6Addr};

use field_routing_core::gateways::{Subnet, SubnetKind};
use field_routing_core::link_protocol::{LinkProtocol, Transmit};
use field_routing_core::routing::ip::{self, Datagram, Interface, IpNode, Order, Routing};
use field_routing_core::routing::{Loss, Router};
use field_routing_core::{Link, NodeId, Time};

use crate::air::{Air, Station};

const UDP: u8 = 17;
/// Begins a frame that holds a datagram. No control frame does.
const DATA: u8 = 0x60;

/// These share their last 32 bits, so those alone would make no names.
fn address(node: usize) -> Ipv6Addr {
    Ipv6Addr::new(0xfd77, 0, 0, 0, node as u16, 0, 0, 1)
}

fn parsed(text: &str) -> Ipv6Addr {
    text.parse().unwrap()
}

/// Returns the address in the /96 of `near` that has the name of `other`.
fn with_name_of(other: Ipv6Addr, near: Ipv6Addr) -> Ipv6Addr {
    let difference = ip::name_of(other).0 ^ ip::name_of(near).0;
    (near.to_bits() ^ u128::from(difference)).into()
}

/// What became of a datagram at a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Fate {
    Delivered,
    Exited,
    SecondCopy,
    Expired,
    Dropped(Loss),
}

#[derive(Clone)]
struct Kept {
    ends: [Ipv6Addr; 2],
    protocol: u8,
    hop_limit: u8,
    wrapping: Vec<u8>,
    payload: Vec<u8>,
}

impl Kept {
    fn new(ends: [Ipv6Addr; 2], protocol: u8, payload: &[u8]) -> Self {
        Self {
            ends,
            protocol,
            hop_limit: 64,
            wrapping: Vec::new(),
            payload: payload.to_vec(),
        }
    }

    fn describe(&self) -> Datagram<'_> {
        let [from, to] = self.ends.map(IpAddr::from);
        let mut datagram = Datagram::new(from, to, self.protocol, &self.payload);
        (datagram.hop_limit, datagram.wrapping) = (self.hop_limit, &self.wrapping);
        datagram
    }

    fn read(frame: &[u8]) -> Self {
        let (head, rest) = frame.split_at(35);
        let (len, protocol) = ip::unwrap(head[1], rest, rest.len());
        let end = |at: usize| <[u8; 16]>::try_from(&head[at..at + 16]).unwrap().into();
        Self {
            hop_limit: head[2],
            wrapping: rest[..len].to_vec(),
            ..Self::new([end(3), end(19)], protocol, &rest[len..])
        }
    }
}

/// The least that a host of an [`IpNode`] does.
struct Host<P: Routing> {
    node: IpNode<P>,
    kept: BTreeMap<u64, Kept>,
    frames: VecDeque<Transmit>,
    now: Time,
}

impl<P: Routing> Station for Host<P> {
    type Config = std::rc::Rc<dyn Fn() -> P>;

    const START: fn(Time, NodeId, Self::Config, u64) -> Self = |now, id, protocol, seed| {
        let mut host = Self {
            node: IpNode::new(Router::new(now, id, protocol(), seed), 0),
            kept: BTreeMap::new(),
            frames: VecDeque::new(),
            now,
        };
        host.set_mtu(id.0 as usize, 1500);
        let mesh = Subnet::new("fd77::/64".parse().unwrap(), SubnetKind::Mesh);
        host.node.set_subnets(now, vec![mesh]);
        host
    };

    fn react(&mut self, _now: Time, _event: &Self::Event) {}
}

impl<P: Routing> Host<P> {
    fn set_mtu(&mut self, node: usize, mtu: u16) {
        let addresses = vec![parsed("fe80::1").into(), address(node).into()];
        (self.node).set_interfaces(self.now, vec![Interface::new(0, mtu, addresses)]);
    }

    /// Returns the end of the datagram, if this is that.
    fn carry_out(&mut self, order: Order) -> Option<(Vec<u8>, Fate)> {
        let (handle, fate) = match order {
            Order::Deliver { handle } => (handle, Fate::Delivered),
            Order::Exit { handle, .. } => (handle, Fate::Exited),
            Order::Expire { handle, .. } => (handle, Fate::Expired),
            Order::Drop { handle, loss } => (handle, Fate::Dropped(loss)),
            Order::Split { .. } => panic!("no relay may fragment IPv6"),
            Order::Send {
                handle,
                link,
                protocol,
                wrapping,
                counts_hop,
            } => {
                let kept = self.kept.remove(&handle).unwrap();
                let head = [DATA, protocol, kept.hop_limit - u8::from(counts_hop)];
                let [from, to] = kept.ends.map(|end| end.octets());
                let frame = [&head[..], &from, &to, &wrapping, &kept.payload].concat();
                let to = Some(link);
                self.frames.push_back(Transmit { to, frame });
                return None;
            }
            _ => return None,
        };
        let kept = self.kept.remove(&handle).unwrap();
        let has_arrived = matches!(fate, Fate::Delivered | Fate::Exited);
        let is_copy = has_arrived && self.node.is_second_copy(self.now, &kept.describe());
        Some((kept.payload, if is_copy { Fate::SecondCopy } else { fate }))
    }
}

impl<P: Routing> LinkProtocol for Host<P> {
    /// With the datagram's payload.
    type Event = (Vec<u8>, Fate);

    fn handle_frame(&mut self, now: Time, from: Link, frame: &[u8]) {
        self.now = now;
        if frame[0] != DATA {
            return self.node.handle_frame(now, from, frame);
        }
        let kept = Kept::read(frame);
        self.node.note_sender(now, &kept.describe(), from);
        let handle = self.node.receive(now, &kept.describe(), true);
        self.kept.insert(handle, kept);
    }

    fn handle_failure(&mut self, now: Time, to: Link, frame: &[u8]) {
        self.node.handle_silence(to, Time::NEVER);
        let kept = Kept::read(frame);
        let handle = self.node.take_back(now, &kept.describe(), false);
        self.kept.insert(handle, kept);
    }

    fn handle_timeout(&mut self, now: Time) {
        self.now = now;
        self.node.handle_timeout(now);
    }

    fn next_deadline(&self) -> Time {
        self.node.next_deadline()
    }

    fn poll_transmit(&mut self) -> Option<Transmit> {
        self.frames.pop_front()
    }

    fn poll_event(&mut self) -> Option<Self::Event> {
        loop {
            if let Some(order) = self.node.poll_event() {
                if let Some(end) = self.carry_out(order) {
                    return Some(end);
                }
            } else {
                let frame = self.node.poll_transmit()?;
                self.frames.push_back(frame);
            }
        }
    }
}

impl<P: Routing> Air<Host<P>> {
    fn originate(&mut self, node: usize, kept: Kept) {
        self.call(node, |host, now| {
            let handle = (host.node).originate(now, &kept.describe(), Default::default());
            host.kept.insert(handle, kept);
        });
    }

    /// Sends a datagram, and lists where and how it has ended three seconds later.
    fn ends_of(&mut self, node: usize, kept: Kept) -> Vec<(usize, Fate)> {
        self.events.clear();
        let payload = kept.payload.clone();
        self.originate(node, kept);
        self.run(Time::from_secs(3));
        self.told(|_, node, (its, fate)| (*its == payload).then_some((node, *fate)))
    }

    fn udp(&mut self, from: usize, to: Ipv6Addr, payload: &[u8]) -> Vec<(usize, Fate)> {
        self.ends_of(from, Kept::new([address(from), to], UDP, payload))
    }
}
