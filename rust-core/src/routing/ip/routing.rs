//! Where the routers differ as IP routing protocols.

use crate::formats::{FdmrFrame, FieldFrame, Message, Rows};
use crate::routing::fdmr::Fdmr;
use crate::routing::field::Field;
use crate::routing::gateways::Settings;
use crate::routing::{Packet, Protocol, Router};
use crate::{Destination, Link, NodeId};

/// A [`Protocol`] that an [`IpNode`](super::IpNode) can run.
pub trait Routing: Protocol + Sized {
    /// Returns whether the router or a neighbour has a way to `destination`.
    fn knows(router: &Router<Self>, destination: Destination) -> bool;

    /// Returns the node's potential for a group, or its temperature for an address.
    fn field_value(router: &Router<Self>, destination: Destination) -> f64;

    /// Tells the router the node's own addresses.
    fn set_addresses(_router: &mut Router<Self>, _addresses: &[Destination]) {}

    /// Tells the router that `packet`, from another node named `source`, came over `link`.
    fn note_sender(
        _router: &mut Router<Self>,
        _source: Destination,
        _packet: &Packet,
        _link: Link,
    ) {
    }

    /// Returns whether the router has learnt the way back to `client` from its packets.
    fn has_return_path(_router: &Router<Self>, _client: Destination) -> bool {
        false
    }

    /// Returns the parameters for gateways, if the protocol is unicast and so can lead to one.
    fn gateway_settings(_router: &Router<Self>) -> Option<Settings> {
        None
    }

    /// Returns an update that takes back all that `sender` has offered.
    fn empty_update(_sender: NodeId) -> Option<Vec<u8>> {
        None
    }
}

impl Routing for Fdmr {
    fn knows(router: &Router<Self>, destination: Destination) -> bool {
        router.protocol.has_way_to(&router.context, destination)
    }

    fn field_value(router: &Router<Self>, destination: Destination) -> f64 {
        router.protocol.temperature(destination)
    }

    fn set_addresses(router: &mut Router<Self>, addresses: &[Destination]) {
        router
            .protocol
            .take_addresses(&mut router.context, addresses);
    }

    fn note_sender(router: &mut Router<Self>, source: Destination, packet: &Packet, link: Link) {
        (router.protocol).note_sender(&router.context, source, packet, link);
    }

    fn gateway_settings(router: &Router<Self>) -> Option<Settings> {
        Some(router.protocol.config().into())
    }

    fn empty_update(sender: NodeId) -> Option<Vec<u8>> {
        let message = Message::Table(Rows::new(0..=u32::MAX, std::iter::empty(), []));
        Some(FdmrFrame { sender, message }.emit())
    }
}

impl Routing for Field {
    fn knows(router: &Router<Self>, group: Destination) -> bool {
        router.protocol.has_way_to(&router.context, group)
    }

    fn field_value(router: &Router<Self>, group: Destination) -> f64 {
        router.protocol.potential(group)
    }

    fn note_sender(router: &mut Router<Self>, source: Destination, packet: &Packet, link: Link) {
        (router.protocol).note_sender(&mut router.context, source, packet, link);
    }

    fn has_return_path(router: &Router<Self>, client: Destination) -> bool {
        router.protocol.has_return_path(client)
    }

    fn empty_update(sender: NodeId) -> Option<Vec<u8>> {
        let frame = FieldFrame {
            sender,
            starts_exchange: true,
            records: Vec::new(),
        };
        Some(frame.emit())
    }
}
