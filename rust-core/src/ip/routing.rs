//! Where the routers differ as IP routing protocols.

use crate::fdmr::Fdmr;
use crate::field::Field;
use crate::gateways::Settings;
use crate::wire::{FieldFrame, TableFrame};
use crate::{Address, Destination, Link, NodeId, Packet, Protocol, Router, Time};

/// A [`Protocol`] that an [`IpNode`](super::IpNode) can run.
pub trait Routing: Protocol {
    /// Returns whether the router or a neighbour has a way to `destination`.
    fn knows(router: &Router<Self>, destination: Destination) -> bool;

    /// Returns the node's potential for a group, or its temperature for an address.
    fn field_value(router: &Router<Self>, destination: Destination) -> f64;

    /// Tells the router the node's own addresses.
    fn set_addresses(_router: &mut Router<Self>, _now: Time, _addresses: &[Destination]) {}

    /// Tells the router that `packet`, from another node named `source`, came over `link`.
    fn note_sender(
        _router: &mut Router<Self>,
        _now: Time,
        _source: Destination,
        _packet: &Packet,
        _link: Link,
    ) {
    }

    /// Returns whether the router has learnt the way back to `client` from its packets.
    fn has_return_path(_router: &Router<Self>, _client: Destination) -> bool {
        false
    }

    /// Returns the parameters for gateways, if the protocol can lead to one.
    fn gateway_settings(_router: &Router<Self>) -> Option<Settings> {
        None
    }

    /// Returns an update that takes back all that `sender` has offered.
    #[doc(hidden)]
    fn empty_update(_sender: NodeId) -> Option<Vec<u8>> {
        None
    }
}

impl Routing for Fdmr {
    fn knows(router: &Router<Self>, destination: Destination) -> bool {
        let address = destination.as_address();
        address.is_some_and(|address| router.knows(address))
    }

    fn field_value(router: &Router<Self>, destination: Destination) -> f64 {
        let address = destination.as_address();
        address.map_or(0.0, |address| router.temperature(address))
    }

    fn set_addresses(router: &mut Router<Self>, now: Time, addresses: &[Destination]) {
        let addresses = addresses.iter().filter_map(|own| own.as_address());
        router.set_addresses(now, &addresses.collect::<Vec<Address>>());
    }

    fn gateway_settings(router: &Router<Self>) -> Option<Settings> {
        Some(router.config().into())
    }

    fn empty_update(sender: NodeId) -> Option<Vec<u8>> {
        Some(TableFrame::new(sender, 0..=u32::MAX, &[], &[], &[]).emit())
    }
}

impl Routing for Field {
    fn knows(router: &Router<Self>, group: Destination) -> bool {
        router.knows(group)
    }

    fn field_value(router: &Router<Self>, group: Destination) -> f64 {
        router.potential(group)
    }

    /// Only a client's packet to a group shows a return path: a reply may have a group's address
    /// for its source.
    fn note_sender(
        router: &mut Router<Self>,
        now: Time,
        source: Destination,
        packet: &Packet,
        link: Link,
    ) {
        if router.knows(packet.destination) && !router.knows(source) {
            router.learn_return_path_from(now, source, packet, link);
        }
    }

    fn has_return_path(router: &Router<Self>, client: Destination) -> bool {
        router.has_return_path(client)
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
