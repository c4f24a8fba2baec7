//! Gateways, in a mesh of IP nodes. Node n has the address 10.0.0.n.

mod connections;
mod filter;
mod frames;
mod idle;
mod routing;

use std::collections::{BTreeMap, VecDeque};
use std::net::IpAddr;

use field_routing_core::fdmr::{Fdmr, FdmrConfig};
use field_routing_core::gateways::{GatewayFrame, Prefix, Subnet, SubnetKind};
use field_routing_core::ip::{self, Datagram, Interface, IpNode, Loss, Order};
use field_routing_core::link_protocol::{LinkProtocol, Transmit};
use field_routing_core::{FdmrRouter, Link, NodeId, Router, Time};

use crate::air::{Air, PERIOD, Station};
use crate::network::configured;

const UDP: u8 = 17;
const SERVER: &str = "172.16.0.9";
const DEFAULT: &str = "0.0.0.0/0";
const MODES: [&str; 2] = ["fdmr", "fdmr-demand"];
/// Begins a frame that holds a datagram. No control frame does.
const DATA: u8 = 0xff;

fn address(node: usize) -> IpAddr {
    [10, 0, 0, node as u8].into()
}

fn prefix(text: &str) -> Prefix {
    text.parse().unwrap()
}

fn subnet(text: &str, kind: SubnetKind) -> Subnet {
    Subnet::new(prefix(text), kind)
}

fn periods(count: f64) -> Time {
    PERIOD.scaled(count)
}

/// What became of a datagram at a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Fate {
    Delivered,
    Exited,
    Expired,
    Dropped(Loss),
}

#[derive(Clone, Copy)]
struct Kept {
    destination: [u8; 4],
    number: [u8; 4],
    hop_limit: u8,
}

impl Kept {
    fn describe<'a>(&'a self, wrapping: &'a [u8]) -> Datagram<'a> {
        let mut datagram = Datagram::new(address(255), self.destination.into(), UDP, &self.number);
        (datagram.hop_limit, datagram.wrapping) = (self.hop_limit, wrapping);
        datagram
    }

    /// Returns the datagram in a frame, and its wrapping.
    fn read(frame: &[u8]) -> (Self, &[u8]) {
        let (head, payload) = frame.split_at(7);
        let (wrapping, number) = payload.split_at(ip::unwrap(head[1], payload, payload.len()).0);
        let kept = Self {
            destination: head[3..].try_into().unwrap(),
            number: number.try_into().unwrap(),
            hop_limit: head[2],
        };
        (kept, wrapping)
    }
}

/// The least that a host of an [`IpNode`] does.
struct Host {
    node: IpNode<Fdmr>,
    kept: BTreeMap<u64, Kept>,
    frames: VecDeque<Transmit>,
    gateway_frames: usize,
}

impl Station for Host {
    type Config = FdmrConfig;

    const START: fn(Time, NodeId, FdmrConfig, u64) -> Self = |now, id, config, seed| {
        let mut node = IpNode::new(Router::new(now, id, config, seed), 0);
        let addresses = vec![address(id.0 as usize)];
        node.set_interfaces(now, vec![Interface::new(0, 1500, addresses)]);
        node.set_subnets(now, vec![subnet("10.0.0.0/16", SubnetKind::Mesh)]);
        Self {
            node,
            kept: BTreeMap::new(),
            frames: VecDeque::new(),
            gateway_frames: 0,
        }
    };

    fn react(&mut self, _now: Time, _event: &Self::Event) {}
}

impl LinkProtocol for Host {
    /// With the datagram's number.
    type Event = (u32, Fate);

    fn handle_frame(&mut self, now: Time, from: Link, frame: &[u8]) {
        if frame[0] != DATA {
            return self.node.handle_frame(now, from, frame);
        }
        let (kept, wrapping) = Kept::read(frame);
        let handle = self.node.receive(now, &kept.describe(wrapping), true);
        self.kept.insert(handle, kept);
    }

    fn handle_failure(&mut self, now: Time, to: Link, frame: &[u8]) {
        self.node.handle_silence(to, Time::NEVER);
        let (kept, wrapping) = Kept::read(frame);
        let handle = self.node.take_back(now, &kept.describe(wrapping), false);
        self.kept.insert(handle, kept);
    }

    fn handle_timeout(&mut self, now: Time) {
        self.node.handle_timeout(now);
    }

    fn next_deadline(&self) -> Time {
        self.node.next_deadline()
    }

    fn poll_transmit(&mut self) -> Option<Transmit> {
        self.frames.pop_front()
    }

    fn poll_event(&mut self) -> Option<(u32, Fate)> {
        loop {
            if let Some(transmit) = self.node.poll_transmit() {
                self.gateway_frames += usize::from(GatewayFrame::is_kind_of(&transmit.frame));
                self.frames.push_back(transmit);
                continue;
            }
            let (handle, fate) = match self.node.poll_event() {
                None => return self.node.poll_transmit().and_then(|last| self.resume(last)),
                Some(Order::Deliver { handle }) => (handle, Fate::Delivered),
                Some(Order::Exit { handle, .. }) => (handle, Fate::Exited),
                Some(Order::Expire { handle, .. }) => (handle, Fate::Expired),
                Some(Order::Drop { handle, loss }) => (handle, Fate::Dropped(loss)),
                Some(Order::Send {
                    handle,
                    link,
                    protocol,
                    wrapping,
                    counts_hop,
                }) => {
                    let kept = self.kept.remove(&handle).unwrap();
                    let head = [DATA, protocol, kept.hop_limit - u8::from(counts_hop)];
                    let frame = [&head[..], &kept.destination, &wrapping, &kept.number].concat();
                    let to = Some(link);
                    self.frames.push_back(Transmit { to, frame });
                    continue;
                }
                Some(_) => continue,
            };
            let kept = self.kept.remove(&handle).unwrap();
            return Some((u32::from_be_bytes(kept.number), fate));
        }
    }
}

impl Host {
    /// Goes on after a frame that the node had held back behind its events.
    fn resume(&mut self, transmit: Transmit) -> Option<(u32, Fate)> {
        self.frames.push_back(transmit);
        self.poll_event()
    }
}

struct Mesh {
    air: Air<Host>,
    sent: u32,
}

impl Mesh {
    fn new(edges: &[(usize, usize)], mode: &str, settings: &[(&str, &str)], seed: u64) -> Self {
        let config = configured(FdmrRouter::variant(mode).unwrap(), settings);
        let air = Air::new(edges, config, seed);
        Self { air, sent: 0 }
    }

    /// With a default route at each of `gateways`, after its fields have had time to settle.
    fn settled(edges: &[(usize, usize)], mode: &str, gateways: &[usize], seed: u64) -> Self {
        let mut mesh = Self::new(edges, mode, &[], seed);
        for &gateway in gateways {
            mesh.announce(gateway, DEFAULT);
        }
        mesh.air.run(periods(10.0));
        mesh
    }

    fn call<T>(&mut self, node: usize, act: impl FnOnce(&mut IpNode<Fdmr>, Time) -> T) -> T {
        self.air.call(node, |host, now| act(&mut host.node, now))
    }

    fn announce(&mut self, node: usize, network: &str) {
        let announced = self.call(node, |node, now| {
            node.announce_network(now, prefix(network))
        });
        announced.unwrap();
    }

    fn withdraw(&mut self, node: usize, network: &str) {
        self.call(node, |node, now| {
            node.withdraw_network(now, prefix(network))
        });
    }

    /// Returns the datagram's number.
    fn send(&mut self, from: usize, to: &str) -> u32 {
        self.sent += 1;
        let kept = Kept {
            destination: to.parse::<std::net::Ipv4Addr>().unwrap().octets(),
            number: self.sent.to_be_bytes(),
            hop_limit: 255,
        };
        self.air.call(from, |host, now| {
            let handle = host
                .node
                .originate(now, &kept.describe(&[]), Default::default());
            host.kept.insert(handle, kept);
        });
        self.sent
    }

    /// When and where a datagram first met `fate`.
    fn met(&self, number: u32, fate: Fate) -> Option<(Time, usize)> {
        let pick = |at, node, event: &_| (*event == (number, fate)).then_some((at, node));
        self.air.told(pick).first().copied()
    }

    /// Sends one datagram, and returns the node at which it has left the mesh a second later.
    fn exit(&mut self, from: usize, to: &str) -> Option<usize> {
        let number = self.send(from, to);
        self.air.run(Time::from_secs(1));
        self.met(number, Fate::Exited).map(|(_, node)| node)
    }

    /// The gateway that `node` has chosen for the server.
    fn choice(&self, node: usize) -> Option<usize> {
        let route = self.air.nodes[node]
            .node
            .gateway_route(SERVER.parse().unwrap());
        route.map(|route| usize::from(route.gateway.0 as u8))
    }

    fn gateway_frames(&self) -> usize {
        self.air.nodes.iter().map(|host| host.gateway_frames).sum()
    }
}
