//! The networks that this node announces, for as long as it has a way to them.

use std::collections::BTreeMap;

use super::flood::{LIFETIME, millis};
use super::sending::{RELAY_WAIT, Sending};
use super::{Announcement, Call, Prefix, Route};
use crate::parameters::ConfigError;
use crate::{Address, Link, Sequence, Time};

/// Intervals between announcements. They vary, so that two gateways do not keep colliding.
const ISSUE_GAP: [f64; 2] = [0.95, 1.0];
/// With `Quiet`, a gateway is idle after this many intervals without a datagram or a change.
const IDLE_AFTER: f64 = 20.0;
/// Its interval is then this many times as long. So is the time until its death is noticed.
const IDLE_SLOWDOWN: f64 = 4.0;

/// A subnet is the range of addresses on one of a node's own interfaces.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Subnet {
    /// These are its addresses.
    pub prefix: Prefix,
    /// This says on which side of a gateway they are.
    pub kind: SubnetKind,
}

impl Subnet {
    /// Describes a subnet.
    pub fn new(prefix: Prefix, kind: SubnetKind) -> Self {
        Self { prefix, kind }
    }
}

/// Says whether a subnet belongs to the mesh.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SubnetKind {
    /// Its addresses are nodes of the mesh, whether or not they have been heard of.
    Mesh,
    /// It lies outside the mesh, on an interface that is up.
    Wire,
    /// It lies outside the mesh, on an interface that is down.
    WireDown,
}

/// Returns `network` if it may be announced, and otherwise says why not.
pub fn check_network(network: Prefix) -> Result<Prefix, ConfigError> {
    let first = network.address();
    if first.is_multicast() || first.is_loopback() {
        return Err(ConfigError(format!(
            "network {network} cannot be announced: gateways carry no multicast or loopback addresses"
        )));
    }
    Ok(network)
}

/// Says why one node cannot announce all of `networks`, if it cannot.
pub fn check_networks(networks: &[Prefix]) -> Result<(), ConfigError> {
    let most = Announcement::MAX_NETWORKS;
    if let Some(network) = networks.get(most) {
        return Err(ConfigError(format!(
            "network {network} is one too many: a node announces at most {most}"
        )));
    }
    let mut networks = networks.iter();
    networks.try_for_each(|&network| check_network(network).map(drop))
}

/// What the host has said of its other routes to a network.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum HostRoute {
    #[default]
    NeverHad,
    Has,
    Lost,
}

/// The last announcement that went out.
struct Issued {
    at: Time,
    interval: Time,
    networks: Vec<Prefix>,
}

#[derive(Default)]
pub(crate) struct Own {
    /// The address by which other nodes know this one as a gateway.
    pub address: Option<Address>,
    pub subnets: Vec<Subnet>,
    /// A node that does not relay is a gateway only to itself.
    pub is_private: bool,
    networks: BTreeMap<Prefix, HostRoute>,
    sequence: Sequence,
    issued: Option<Issued>,
    issue_at: Option<Time>,
    active_at: Time,
    sending: Sending,
    /// Two nodes with one address would otherwise outbid each other without a pause.
    may_catch_up_at: Time,
}

impl Own {
    pub fn announce(&mut self, network: Prefix) -> Result<(), ConfigError> {
        let others = self.networks.keys().copied().filter(|&old| old != network);
        check_networks(&Vec::from_iter(others.chain([network])))?;
        self.networks.insert(network, HostRoute::NeverHad);
        Ok(())
    }

    pub fn withdraw(&mut self, network: Prefix) {
        self.networks.remove(&network);
    }

    /// Returns whether that is news.
    pub fn note_host_route(&mut self, network: Prefix, exists: bool) -> bool {
        match self.networks.get_mut(&network) {
            Some(known @ HostRoute::Has) if !exists => *known = HostRoute::Lost,
            Some(known) if exists && *known != HostRoute::Has => *known = HostRoute::Has,
            _ => return false,
        }
        true
    }

    /// The networks to which this node has a way.
    fn reachable(&self) -> impl Iterator<Item = Prefix> {
        let networks = self.networks.iter();
        let reachable = networks.filter(|&(&network, route)| match route {
            HostRoute::NeverHad => self.has_wire_to(network),
            HostRoute::Has => true,
            HostRoute::Lost => false,
        });
        reachable.map(|(&network, _)| network)
    }

    fn announced(&self) -> impl Iterator<Item = Prefix> {
        self.reachable().filter(|_| !self.is_private)
    }

    /// The wires within a network lead to it. If there is none, any may. A node with no wire at all
    /// is taken at its word.
    fn has_wire_to(&self, network: Prefix) -> bool {
        let wires = self.subnets.iter();
        let wires = wires.filter(|subnet| subnet.kind != SubnetKind::Mesh);
        let rank = |wire: &Subnet| (wire.prefix.overlaps(network), wire.kind == SubnetKind::Wire);
        wires.map(rank).max().is_none_or(|(_, is_up)| is_up)
    }

    pub(super) fn offers(&self) -> impl Iterator<Item = Route> {
        let route = |network| Some(Route::new(network, self.address?, 0));
        self.reachable().filter_map(route)
    }

    /// Brings the next announcement forward if it would differ from the last.
    pub fn note_change(&mut self, call: &mut Call) {
        let said = self.issued.iter().flat_map(|issued| &issued.networks);
        if !self.announced().eq(said.copied()) {
            self.announce_soon(call);
        }
    }

    /// Takes a new address, under which nothing has been said yet.
    pub fn set_address(&mut self, address: Option<Address>) {
        if std::mem::replace(&mut self.address, address) != address {
            self.issued = None;
        }
    }

    /// A datagram leaves the mesh here. Its source is to learn soon if this node fails.
    pub fn note_use(&mut self, call: &mut Call) {
        self.active_at = call.now;
        if (self.issued.as_ref()).is_some_and(|issued| issued.interval > call.settings.interval) {
            self.announce_soon(call);
        }
    }

    fn announce_soon(&mut self, call: &mut Call) {
        self.active_at = call.now;
        let soon = call.after(call.settings.interval, RELAY_WAIT);
        self.issue_at = Some(self.issue_at.map_or(soon, |at| at.min(soon)));
    }

    /// A neighbour that is behind gets the last announcement again. One that is ahead remembers this
    /// node from before a restart, and would ignore it.
    pub(super) fn hear_of_itself(&mut self, call: &mut Call, from: Link, heard: &Announcement) {
        let (now, interval) = (call.now, call.settings.interval);
        let lead = heard.sequence.lead_over(self.sequence);
        let recent = self.issued.as_ref();
        match recent.filter(|issued| now < issued.at + issued.interval.scaled(LIFETIME)) {
            Some(_) if lead < 0 => self.sending.answer(call, interval, from),
            Some(issued) if lead == 0 && issued.networks == heard.networks => {
                self.sending.note_caught_up(from)
            }
            _ if now >= self.may_catch_up_at => {
                (self.sequence, self.may_catch_up_at) = (heard.sequence, now + interval);
                self.announce_soon(call);
            }
            _ => {}
        }
    }

    pub(super) fn take_due(&mut self, call: &mut Call) -> Option<Announcement> {
        let (now, interval) = (call.now, call.settings.interval);
        if now < self.next_deadline() {
            return None;
        }
        self.sending.note_sent(call, interval);
        if self.issue_at.take_if(|at| *at <= now).is_some() {
            let networks = Vec::from_iter(self.announced());
            let is_idle =
                call.settings.is_quiet && now - self.active_at > interval.scaled(IDLE_AFTER);
            let interval = if is_idle {
                interval.scaled(IDLE_SLOWDOWN)
            } else {
                interval
            };
            if !networks.is_empty() {
                self.issue_at = Some(call.after(interval, ISSUE_GAP));
            }
            self.sequence = self.sequence.next();
            self.issued = Some(Issued {
                at: now,
                interval,
                networks,
            });
        }
        let issued = self.issued.as_ref()?;
        Some(Announcement {
            gateway: self.address?,
            sequence: self.sequence,
            hops: 0,
            interval_millis: millis(issued.interval).max(1),
            age_millis: millis(now - issued.at),
            networks: issued.networks.clone(),
        })
    }

    pub(super) fn next_deadline(&self) -> Time {
        let issue_at = self.issue_at.unwrap_or(Time::NEVER);
        issue_at.min(self.sending.due_at())
    }
}
