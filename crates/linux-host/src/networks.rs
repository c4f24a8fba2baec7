//! Where the mesh meets this machine's other networks. The core decides which to announce and which
//! of the peers' to use. This tells it what the machine has, and logs what it makes of that.

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet};
use std::net::{IpAddr, Ipv6Addr};

use field_routing_core::Time;
use field_routing_core::routing::fdmr::Fdmr;
use field_routing_core::routing::gateways::{self, Filter, Refusal};
use field_routing_core::routing::ip::{IpNode, Obstacle, Uplink, WaysOut};

use crate::prefix::version_of;
use crate::{Error, Prefix, Settings};

#[derive(Default)]
pub(crate) struct Networks {
    /// The peers' networks that were refused at the last look. It follows the core's bounded table.
    refused: BTreeSet<gateways::Prefix>,
    /// Each with what the log has last said of it.
    announced: BTreeMap<Prefix, (Uplink, Option<Obstacle>)>,
    has_warned_of_forwarding: bool,
    /// A network has been added that has yet to be reviewed.
    needs_review: bool,
}

/// A machine is on this network with each of its devices.
const LINK_LOCAL: Prefix = Prefix {
    address: IpAddr::V6(Ipv6Addr::new(0xfe80, 0, 0, 0, 0, 0, 0, 0)),
    len: 10,
};

/// `attached` has the other networks in which a device that is up has an address.
pub(crate) fn filter(settings: &Settings, attached: &[Prefix]) -> Filter {
    let convert = |list: &[Prefix]| Vec::from_iter(list.iter().map(|&it| it.into()));
    Filter {
        accepted: convert(&settings.accepted),
        rejected: convert(&settings.rejected),
        attached: convert(&[attached, &[LINK_LOCAL]].concat()),
    }
}

impl Networks {
    pub fn announced(&self) -> impl Iterator<Item = Prefix> {
        self.announced.keys().copied()
    }

    /// It holds until [`review`](Self::review) finds an obstacle.
    pub fn announce(
        &mut self,
        now: Time,
        node: &mut IpNode<Fdmr>,
        network: Prefix,
    ) -> Result<(), Error> {
        if let Entry::Vacant(entry) = self.announced.entry(network) {
            node.announce_network(now, network.into())?;
            entry.insert((Uplink::new(now, node, network.into()), None));
            self.needs_review = true;
        }
        Ok(())
    }

    /// Returns whether a network has been added since the last call.
    pub fn take_need_of_review(&mut self) -> bool {
        std::mem::take(&mut self.needs_review)
    }

    pub fn withdraw(
        &mut self,
        now: Time,
        node: &mut IpNode<Fdmr>,
        network: Prefix,
    ) -> Result<(), Error> {
        if self.announced.remove(&network).is_none() {
            return Err(Error::new(format!("this node does not announce {network}")));
        }
        node.withdraw_network(now, network.into());
        Ok(())
    }

    pub fn withdraw_all(&mut self, now: Time, node: &mut IpNode<Fdmr>) {
        for network in std::mem::take(&mut self.announced).into_keys() {
            node.withdraw_network(now, network.into());
        }
    }

    pub fn review(&mut self, now: Time, node: &mut IpNode<Fdmr>, ways: &WaysOut) {
        if !ways.forwards && !self.has_warned_of_forwarding {
            let switch = match self.announced().any(|it| it.address.is_ipv6()) {
                true => "net.ipv6.conf.all.forwarding",
                false => "net.ipv4.ip_forward",
            };
            log::warn!("this gateway does not forward: run `sysctl {switch}=1`");
        }
        self.has_warned_of_forwarding = !ways.forwards;
        for (&network, (uplink, logged)) in &mut self.announced {
            let obstacle = uplink.review(now, node, ways);
            if std::mem::replace(logged, obstacle) != obstacle {
                log_change(network, obstacle);
            }
        }
    }

    /// Returns the peers' networks that are in use, and logs one that is newly refused.
    pub fn routes_into_mesh(&mut self, node: &IpNode<Fdmr>, version: u8) -> BTreeSet<Prefix> {
        // Several gateways to one LAN are no fault.
        let refused = || {
            node.refused_networks()
                .filter(|&(network, why)| why != Refusal::Attached(network))
        };
        match refused().find(|(network, _)| !self.refused.contains(network)) {
            Some((network, Refusal::Attached(lan))) => log::warn!(
                "ignoring a peer's {network}, which lies in this machine's {lan}: \
                 --accept {network} would take it"
            ),
            Some((network, Refusal::Rejected)) => {
                log::info!("ignoring a peer's {network}, as --reject says");
            }
            None => {}
        }
        self.refused = refused().map(|(network, _)| network).collect();
        let theirs = node.gateway_routes().filter(|route| !route.is_own());
        let networks = theirs.map(|it| Prefix::of(it.network));
        networks
            .filter(|it| version_of(it.address) == version)
            .collect()
    }
}

fn log_change(network: Prefix, obstacle: Option<Obstacle>) {
    match obstacle {
        None => log::info!("announcing {network}"),
        Some(Obstacle::NoRoute) => {
            log::warn!("no route leads to {network}: announcing it once one does");
        }
        Some(Obstacle::ForwardingOff) => {
            log::warn!("nothing is forwarded to {network}: announcing it once forwarding is on");
        }
        Some(Obstacle::Unanswered) => {
            log::warn!("no uplink check in {network} is answered: announcing it once one is");
        }
    }
}
