//! A protocol that the core does not know, on the router and under IP.

use std::collections::BTreeMap;
use std::fmt;

use field_routing_core::config::{ConfigError, Parameters};
use field_routing_core::formats::WireError;
use field_routing_core::link_protocol::LinkProtocol;
use field_routing_core::routing::ip::{Datagram, Interface, IpNode, Order, Routing};
use field_routing_core::routing::router::{
    Candidate, Closeness, Context, Delivery, RouterParameters, Step,
};
use field_routing_core::routing::{Action, Event, Origin, Packet, Protocol, Router};
use field_routing_core::{Destination, DropReason, NodeId, Time};

use crate::network::{GROUP, link};

const BEACON: u8 = 200;
const OWN_HOPS: u16 = 5;

/// Packets go to the neighbour whose beacon names the fewest hops to a sink. A node that `listens`
/// keeps a copy of each.
#[derive(Default)]
struct Collection {
    config: RouterParameters,
    hops: BTreeMap<NodeId, u16>,
    listens: bool,
}

impl Protocol for Collection {
    type Message = (NodeId, u16);
    type View = ();

    fn router_parameters(&self) -> RouterParameters {
        self.config.clone()
    }

    fn set_parameter(&mut self, name: &str, text: &str) -> Result<(), ConfigError> {
        self.config.set(name, text)
    }

    fn parse(frame: &[u8]) -> Result<Self::Message, WireError> {
        match *frame {
            [1, BEACON, sender, hops] => Ok((NodeId(sender.into()), hops.into())),
            _ => Err(WireError::Invalid("beacon")),
        }
    }

    fn sender(&(sender, _): &Self::Message) -> NodeId {
        sender
    }

    fn receive(&mut self, _: &mut Context<()>, _: usize, &(sender, hops): &Self::Message) {
        self.hops.insert(sender, hops);
    }

    fn update(&mut self, _: &mut Context<()>) {}

    fn announce(&mut self, _: &mut Context<()>) {}

    fn handle_timeout(&mut self, _: &mut Context<()>) {}

    fn originate(&mut self, _: &Context<()>, _: &mut Packet) {}

    fn accept(&mut self, _: &Context<()>, _: &Packet) -> Option<Delivery> {
        self.listens.then_some(Delivery::Copy)
    }

    fn ascend(&mut self, cx: &mut Context<()>, packet: &mut Packet) -> Option<Step> {
        let trusted = cx.neighbours.trusted(packet.demands);
        let (hops, neighbour) = trusted
            .map(|(index, it)| (self.hops[&it.id], index))
            .min()?;
        (hops < OWN_HOPS).then_some(Step {
            neighbour,
            last_hop: false,
        })
    }

    fn own_closeness(&self, _: &Context<()>, _: &Packet) -> Option<Closeness> {
        let (lag, hops) = (0, OWN_HOPS);
        Some(Closeness { lag, hops })
    }

    fn closeness<'a>(
        &self,
        neighbours: impl Iterator<Item = Candidate<'a, ()>> + Clone,
        _: Packet,
    ) -> impl Iterator<Item = (Closeness, Step)> {
        neighbours.map(|(neighbour, known)| {
            let (lag, hops, last_hop) = (0, self.hops[&known.id], false);
            let step = Step {
                neighbour,
                last_hop,
            };
            (Closeness { lag, hops }, step)
        })
    }

    fn describe(&self, _: &Context<()>, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(out, "{:?}", self.hops)
    }
}

impl Routing for Collection {
    fn knows(router: &Router<Self>, _: Destination) -> bool {
        !router.protocol.hops.is_empty()
    }

    fn field_value(_: &Router<Self>, _: Destination) -> f64 {
        0.0
    }
}

const NOW: Time = Time::ZERO;

fn router(listens: bool) -> Router<Collection> {
    let protocol = Collection {
        listens,
        ..Collection::default()
    };
    Router::new(NOW, NodeId(0), protocol, 1)
}

fn hear(node: &mut impl LinkProtocol, from: u8, hops: u8) {
    node.handle_frame(NOW, link(from.into()), &[1, BEACON, from, hops]);
}

fn over(node: usize) -> Action {
    let (link, last_hop) = (link(node), false);
    Action::Forward { link, last_hop }
}

#[test]
fn it_gets_failover_rescue_and_the_buffer_from_the_router() {
    let mut router = router(false);
    for (from, hops) in [(1, 4), (2, 3), (3, 6)] {
        hear(&mut router, from, hops);
    }
    let mut packet = Packet::new(7, GROUP, 7);
    let mut action = router.route(NOW, Origin::Application, &mut packet).action;
    for (next, is_rescued) in [(2, false), (1, false), (3, true)] {
        assert_eq!(
            (action, packet.header.rescue.is_some()),
            (over(next), is_rescued)
        );
        assert!(router.handle_silence(link(next), Time::NEVER));
        action = router.route(NOW, Origin::FailedLink, &mut packet).action;
    }
    assert_eq!(action, Action::Hold);

    hear(&mut router, 4, 1);
    router.handle_timeout(Time::from_millis(40));
    let Some(Event::Decided(held, decision)) = router.poll_event() else {
        panic!("the beacon gives the packet a way");
    };
    assert_eq!((held.handle, decision), (7, over(4).into()));
}

#[test]
fn the_router_keeps_its_parameters_and_counts_its_malformed_frames() {
    let mut router = router(false);
    router.set_parameter("BufferPackets", "0").unwrap();
    router.handle_frame(NOW, link(1), &[1, BEACON, 1]);
    assert_eq!(router.malformed_frames(), 1);
    let decision = router.route(NOW, Origin::Application, &mut Packet::new(0, GROUP, 0));
    assert_eq!(decision.action, DropReason::NoRoute.into());
}

fn listener() -> IpNode<Collection> {
    let mut node = IpNode::new(router(true), 0);
    node.set_interfaces(
        NOW,
        vec![Interface::new(0, 1500, vec![[10, 0, 0, 1].into()])],
    );
    node
}

/// Checks that a datagram from a neighbour is first copied and the copy delivered. Returns its
/// handle, and the orders that follow.
fn after_the_copy(node: &mut IpNode<Collection>, hop_limit: u8) -> (u64, Vec<Order>) {
    let mut datagram = Datagram::new([10, 0, 0, 7].into(), [10, 200, 0, 1].into(), 17, b"");
    datagram.hop_limit = hop_limit;
    let original = node.receive(NOW, &datagram, true);
    let Some(Order::Copy { handle, copy }) = node.poll_event() else {
        panic!("the host must copy the bytes before it gives them away");
    };
    assert!(handle == original && copy != original);
    assert_eq!(node.poll_event(), Some(Order::Deliver { handle: copy }));
    (handle, std::iter::from_fn(|| node.poll_event()).collect())
}

fn send(handle: u64) -> Order {
    Order::Send {
        handle,
        link: link(2),
        protocol: 17,
        wrapping: Vec::new(),
        counts_hop: true,
    }
}

#[test]
fn a_datagram_is_both_delivered_and_passed_on_while_its_hop_limit_lasts() {
    let node = &mut listener();
    hear(node, 2, 3);
    let (handle, orders) = after_the_copy(node, 2);
    assert_eq!(orders, [send(handle)]);

    let node = &mut listener();
    hear(node, 2, 3);
    let (handle, orders) = after_the_copy(node, 1);
    assert_eq!(
        orders,
        [Order::Expire {
            handle,
            link: link(2)
        }]
    );
}

#[test]
fn a_datagram_that_has_to_wait_is_delivered_at_once_and_only_then() {
    let node = &mut listener();
    let (handle, orders) = after_the_copy(node, 64);
    assert_eq!(orders, [Order::Hold { handle }]);
    hear(node, 2, 3);
    node.handle_timeout(Time::from_millis(40));
    assert_eq!(
        [node.poll_event(), node.poll_event()],
        [Some(send(handle)), None]
    );
}
