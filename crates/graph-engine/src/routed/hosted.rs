//! How each of the core's routing protocols is set up for a plan.

use std::collections::BTreeSet;
use std::net::Ipv4Addr;

use field_routing_core::config::{Parameters, Variant};
use field_routing_core::formats::{FdmrFrame, FieldFrame};
use field_routing_core::routing::Router;
use field_routing_core::routing::fdmr::{self, Fdmr, FdmrParameters};
use field_routing_core::routing::field::{self, Field, FieldParameters};
use field_routing_core::routing::ip::Routing;
use field_routing_core::{Address, Destination, NodeId, Time};
use field_routing_scenario::hash::keyed_hash;
use field_routing_scenario::requests::MTU;
use field_routing_scenario::{Error, Plan, Settings, configure};

/// What UDP over IP leaves of Wi-Fi's MTU: the largest control frame in ns-3.
const WIFI_FRAME: usize = MTU as usize - 28;
/// Keeps the routers' seeds apart from the radio's random numbers.
const ROUTER_SEEDS: u64 = 0x726f_7574_6572;

/// A node, and the address for which it is a declared source or a member.
pub(crate) type Role = (u32, Address);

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

    fn roles(plan: &Plan) -> Vec<Role>;

    /// Gives a new router its `roles`.
    fn assign(router: &mut Router<Self>, is_advertised: bool, roles: &[Role]);

    fn destination(group: u32, member: u32) -> Destination;

    /// Whether it has a use for the way back of a packet that gets no reply.
    fn notes_all_senders(_router: &Router<Self>) -> bool {
        false
    }

    fn parameters(settings: &Settings) -> Result<Self::Parameters, Error> {
        let refusal = |error| Error::new("protocol", format!("protocol: {error}"));
        let variant = Variant::find(Self::VARIANTS, settings.protocol.untuned());
        let mut config = variant.and_then(|it| it.config()).map_err(refusal)?;
        configure(&mut config, settings, Self::SETTINGS)?;
        Ok(config)
    }
}

/// Makes each node's router, at the start and when the node recovers.
pub(super) struct Factory<'a, P: Hosted> {
    plan: &'a Plan,
    /// By group of nodes.
    parameters: Vec<P::Parameters>,
    advertised: Vec<u32>,
    /// In order of nodes.
    roles: Vec<Role>,
    multicast_members: BTreeSet<(u32, Ipv4Addr)>,
}

impl<'a, P: Hosted> Factory<'a, P> {
    pub fn new(plan: &'a Plan) -> Result<Self, Error> {
        let groups = plan.node_groups().iter();
        let parameters = groups.map(|group| P::parameters(&group.settings));
        let mut roles = P::roles(plan);
        roles.sort_by_key(|role| role.0);
        Ok(Self {
            plan,
            parameters: parameters.collect::<Result<_, _>>()?,
            advertised: plan.advertised(),
            roles,
            multicast_members: plan.multicast_members(),
        })
    }

    pub fn router(&self, node: u32, now: Time) -> Router<P> {
        let group = (self.plan.node_groups()).partition_point(|group| group.nodes.end <= node);
        let seed = keyed_hash(self.plan.seed() ^ ROUTER_SEEDS ^ now.0, node.into());
        let protocol = self.parameters[group].clone().into();
        let mut router = Router::new(now, NodeId(node), protocol, seed);
        router.context.frame_limit = P::frame_limit();
        let [first, end] = [node, node + 1].map(|at| self.roles.partition_point(|it| it.0 < at));
        let is_advertised = self.advertised.binary_search(&node).is_ok();
        P::assign(&mut router, is_advertised, &self.roles[first..end]);
        let own = (node, Ipv4Addr::UNSPECIFIED)..=(node, Ipv4Addr::BROADCAST);
        for &(_, group) in self.multicast_members.range(own) {
            let joined = router.multicast(now).join(group.into());
            joined.expect("a study has fewer classes than a node may have groups");
        }
        router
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

    fn roles(plan: &Plan) -> Vec<Role> {
        let declared = plan.declared_sources();
        declared
            .map(|(source, destination)| (source, Address(destination)))
            .collect()
    }

    fn assign(router: &mut Router<Self>, is_advertised: bool, roles: &[Role]) {
        if !is_advertised {
            let silenced = router.set_parameter("Advertise", "false");
            silenced.expect("FDMR has this attribute");
        }
        Self::set_addresses(router, &[Address(router.context.id.0).into()]);
        for &(_, destination) in roles {
            router.protocol.declare_source(destination);
        }
    }

    fn destination(_group: u32, member: u32) -> Destination {
        Address(member).into()
    }

    fn notes_all_senders(router: &Router<Self>) -> bool {
        router.protocol.config().on_demand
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

    fn roles(plan: &Plan) -> Vec<Role> {
        let groups = plan.groups().iter().zip(0..);
        let roles = groups.flat_map(|(members, group)| {
            members
                .iter()
                .map(move |&member| (member, group_address(group)))
        });
        roles.collect()
    }

    fn assign(router: &mut Router<Self>, _is_advertised: bool, roles: &[Role]) {
        let (field, cx) = router.at(router.context.now);
        for &(_, group) in roles {
            field
                .join(cx, group.into(), 1.0)
                .expect("1 is a valid capacity");
        }
    }

    fn destination(group: u32, _member: u32) -> Destination {
        group_address(group).into()
    }
}

/// An IPv4 group address, so that advertisements are as long as in ns-3.
fn group_address(group: u32) -> Address {
    Address(u32::from_be_bytes([10, 200, 0, 1]) + group)
}
