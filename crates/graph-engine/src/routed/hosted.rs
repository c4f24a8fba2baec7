//! How each of the core's routing protocols is set up for a plan.

use field_routing_core::fdmr::Fdmr;
use field_routing_core::field::Field;
use field_routing_core::ip::Routing;
use field_routing_core::wire::{FieldFrame, TableFrame};
use field_routing_core::{Address, Destination, NodeId, Router, Time};
use field_routing_scenario::requests::MTU;
use field_routing_scenario::{Error, Plan, Settings, configure};

use crate::radio::keyed_hash;

/// What UDP over IP leaves of Wi-Fi's MTU: the largest control frame in ns-3.
const WIFI_FRAME: usize = MTU as usize - 28;
/// Keeps the routers' seeds apart from the radio's random numbers.
const ROUTER_SEEDS: u64 = 0x726f_7574_6572;

pub(crate) trait Hosted:
    Routing<Config: Send, Message: Send + Sync, View: Send> + Send
{
    /// Whether a source must be told which member of a group to send to.
    const IS_UNICAST: bool;

    /// The settings that are also attributes: each setting's name, and the attribute's.
    const SETTINGS: &[(&str, &str)];

    /// The largest control frame that a router may send.
    fn frame_limit() -> usize;

    /// The frames that Wi-Fi needs for a message, and their bytes.
    fn on_air(message: &Self::Message) -> (usize, usize);

    /// Gives every node its part in the plan.
    fn assign_roles(routers: &mut [Router<Self>], plan: &Plan);

    fn destination(group: u32, member: u32) -> Destination;

    fn config(settings: &Settings) -> Result<Self::Config, Error> {
        let refusal = |error| Error::new("protocol", format!("protocol: {error}"));
        let mut config = Router::<Self>::variant(settings.protocol.name).map_err(refusal)?;
        configure(&mut config, settings, Self::SETTINGS)?;
        Ok(config)
    }

    fn routers(plan: &Plan) -> Result<Vec<Router<Self>>, Error> {
        let config = Self::config(plan.settings())?;
        let routers = (0..plan.settings().nodes).map(|node| {
            let seed = keyed_hash(plan.seed() ^ ROUTER_SEEDS, node.into());
            let mut router = Router::new(Time::ZERO, NodeId(node), config.clone(), seed);
            router.set_frame_limit(Self::frame_limit() as u16);
            router
        });
        let mut routers = Vec::from_iter(routers);
        Self::assign_roles(&mut routers, plan);
        Ok(routers)
    }
}

impl Hosted for Fdmr {
    const IS_UNICAST: bool = true;
    const SETTINGS: &[(&str, &str)] = &[("period", "UpdateInterval")];

    /// The parts of a table would arrive together, so it travels whole, which is faster. A frame
    /// holds a whole number of Wi-Fi's, to keep their count exact.
    fn frame_limit() -> usize {
        let part = TableFrame::entries_within(WIFI_FRAME);
        let parts = TableFrame::entries_within(u16::MAX.into()) / part;
        TableFrame::HEADER_LEN + parts * part * TableFrame::ENTRY_LEN
    }

    fn on_air(table: &TableFrame) -> (usize, usize) {
        let entries = table.addresses().len().max(1);
        // On demand an entry is a byte longer.
        let entry_len = table.buffer_len().saturating_sub(TableFrame::HEADER_LEN) / entries;
        let per_frame = (WIFI_FRAME - TableFrame::HEADER_LEN) / entry_len.max(1);
        let frames = entries.div_ceil(per_frame);
        (
            frames,
            table.buffer_len() + (frames - 1) * TableFrame::HEADER_LEN,
        )
    }

    fn assign_roles(routers: &mut [Router<Self>], plan: &Plan) {
        let advertised = plan.advertised();
        for (router, node) in routers.iter_mut().zip(0..) {
            if advertised.binary_search(&node).is_err() {
                let silenced = router.set_parameter("Advertise", "false");
                silenced.expect("FDMR has this attribute");
            }
            router.set_addresses(Time::ZERO, &[Address(node)]);
        }
        for (source, destination) in plan.declared_sources() {
            routers[source as usize].declare_source(Address(destination));
        }
    }

    fn destination(_group: u32, member: u32) -> Destination {
        Address(member).into()
    }
}

impl Hosted for Field {
    const IS_UNICAST: bool = false;
    const SETTINGS: &[(&str, &str)] = &[("period", "UpdateInterval"), ("exponent", "Exponent")];

    fn frame_limit() -> usize {
        WIFI_FRAME
    }

    fn on_air(frame: &FieldFrame) -> (usize, usize) {
        (1, frame.buffer_len())
    }

    fn assign_roles(routers: &mut [Router<Self>], plan: &Plan) {
        for (members, group) in plan.groups().iter().zip(0..) {
            for &member in members {
                let group = Self::destination(group, member);
                let joined = routers[member as usize].join(Time::ZERO, group, 1.0);
                joined.expect("1 is a valid capacity");
            }
        }
    }

    /// An IPv4 group address, so that advertisements are as long as in ns-3.
    fn destination(group: u32, _member: u32) -> Destination {
        Address(u32::from_be_bytes([10, 200, 0, 1]) + group).into()
    }
}
