//! How each of the core's routing protocols is set up for a plan.

use field_routing_core::config::{Parameters, Variant};
use field_routing_core::formats::{FdmrFrame, FieldFrame};
use field_routing_core::routing::Router;
use field_routing_core::routing::fdmr::{self, Fdmr, FdmrParameters};
use field_routing_core::routing::field::{self, Field, FieldParameters};
use field_routing_core::routing::ip::Routing;
use field_routing_core::{Address, Destination, NodeId, Time};
use field_routing_scenario::requests::MTU;
use field_routing_scenario::{Error, Plan, Settings, configure};

use crate::radio::keyed_hash;

/// What UDP over IP leaves of Wi-Fi's MTU: the largest control frame in ns-3.
const WIFI_FRAME: usize = MTU as usize - 28;
/// Keeps the routers' seeds apart from the radio's random numbers.
const ROUTER_SEEDS: u64 = 0x726f_7574_6572;

pub(crate) trait Hosted: Routing<Message: Send + Sync, View: Send> + Send {
    type Parameters: Parameters + Into<Self>;

    const VARIANTS: &[Variant];

    /// Whether a source must be told which member of a group to send to.
    const IS_UNICAST: bool;

    /// The settings that are also attributes: each setting's name, and the attribute's.
    const SETTINGS: &[(&str, &str)];

    /// The largest control frame that a router may send.
    fn frame_limit() -> usize;

    /// The frames that Wi-Fi needs for a message of `len` bytes, and their bytes.
    fn on_air(message: &Self::Message, len: usize) -> (usize, usize);

    /// Gives every node its part in the plan.
    fn assign_roles(routers: &mut [Router<Self>], plan: &Plan);

    fn destination(group: u32, member: u32) -> Destination;

    fn parameters(settings: &Settings) -> Result<Self::Parameters, Error> {
        let refusal = |error| Error::new("protocol", format!("protocol: {error}"));
        let variant = Variant::find(Self::VARIANTS, settings.protocol.name);
        let mut config = variant.and_then(|it| it.config()).map_err(refusal)?;
        configure(&mut config, settings, Self::SETTINGS)?;
        Ok(config)
    }

    fn routers(plan: &Plan) -> Result<Vec<Router<Self>>, Error> {
        let config = Self::parameters(plan.settings())?;
        let routers = (0..plan.settings().nodes).map(|node| {
            let seed = keyed_hash(plan.seed() ^ ROUTER_SEEDS, node.into());
            let mut router = Router::new(Time::ZERO, NodeId(node), config.clone().into(), seed);
            router.context.frame_limit = Self::frame_limit();
            router
        });
        let mut routers = Vec::from_iter(routers);
        Self::assign_roles(&mut routers, plan);
        Ok(routers)
    }
}

impl Hosted for Fdmr {
    type Parameters = FdmrParameters;

    const VARIANTS: &[Variant] = fdmr::VARIANTS;
    const IS_UNICAST: bool = true;
    const SETTINGS: &[(&str, &str)] = &[("period", "UpdateInterval")];

    /// The parts of a table would arrive together, so it travels whole, which is faster. A frame
    /// holds a whole number of Wi-Fi's, to keep their count exact.
    fn frame_limit() -> usize {
        let part = FdmrFrame::rows_within(WIFI_FRAME, FdmrFrame::ROW_LEN);
        let parts = FdmrFrame::rows_within(u16::MAX.into(), FdmrFrame::ROW_LEN) / part;
        FdmrFrame::HEADER_LEN + parts * part * FdmrFrame::ROW_LEN
    }

    fn on_air(frame: &FdmrFrame, len: usize) -> (usize, usize) {
        let rows = frame.rows().map_or(0, |rows| rows.addresses().len()).max(1);
        // On demand a row is a byte longer.
        let row_len = len.saturating_sub(FdmrFrame::HEADER_LEN) / rows;
        let frames = rows.div_ceil(FdmrFrame::rows_within(WIFI_FRAME, row_len.max(1)));
        (frames, len + (frames - 1) * FdmrFrame::HEADER_LEN)
    }

    fn assign_roles(routers: &mut [Router<Self>], plan: &Plan) {
        let advertised = plan.advertised();
        for (router, node) in routers.iter_mut().zip(0..) {
            if advertised.binary_search(&node).is_err() {
                let silenced = router.set_parameter("Advertise", "false");
                silenced.expect("FDMR has this attribute");
            }
            Self::set_addresses(router, &[Address(node).into()]);
        }
        for (source, destination) in plan.declared_sources() {
            (routers[source as usize].protocol).declare_source(Address(destination));
        }
    }

    fn destination(_group: u32, member: u32) -> Destination {
        Address(member).into()
    }
}

impl Hosted for Field {
    type Parameters = FieldParameters;

    const VARIANTS: &[Variant] = field::VARIANTS;
    const IS_UNICAST: bool = false;
    const SETTINGS: &[(&str, &str)] = &[("period", "UpdateInterval"), ("exponent", "Exponent")];

    fn frame_limit() -> usize {
        WIFI_FRAME
    }

    fn on_air(_frame: &FieldFrame, len: usize) -> (usize, usize) {
        (1, len)
    }

    fn assign_roles(routers: &mut [Router<Self>], plan: &Plan) {
        for (members, group) in plan.groups().iter().zip(0..) {
            for &member in members {
                let group = Self::destination(group, member);
                let (field, cx) = routers[member as usize].at(Time::ZERO);
                field.join(cx, group, 1.0).expect("1 is a valid capacity");
            }
        }
    }

    /// An IPv4 group address, so that advertisements are as long as in ns-3.
    fn destination(group: u32, _member: u32) -> Destination {
        Address(u32::from_be_bytes([10, 200, 0, 1]) + group).into()
    }
}
