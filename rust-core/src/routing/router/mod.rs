//! A [`Router`] holds what the routing protocols share. A [`Protocol`] adds its tables and its
//! choice of next hop.
//!
//! | File | What it decides |
//! |---|---|
//! | `schedule.rs` | When the node speaks |
//! | `neighbours/` | Who is in range, and the state and cost of the link to each |
//! | `forwarding.rs` | What becomes of a packet, with `recent.rs`, `rescue.rs` and `buffer.rs` |
//! | `backpressure.rs`, `throttle.rs` | How a source learns of congestion, and slows down |
//! | `multicast/` | How one packet reaches every member of a group |
//! | `contract.rs` | Which part a frame, link news or a timer is for |

pub mod multicast;

mod backpressure;
mod buffer;
mod config;
mod context;
mod contract;
mod forwarding;
mod neighbours;
mod protocol;
mod recent;
mod rescue;
mod schedule;
mod throttle;

use std::collections::BTreeMap;
use std::fmt;

pub use config::RouterParameters;
pub use context::{Context, Event};
pub use contract::Frame;
pub use neighbours::{Candidate, LinkState, Neighbour, Neighbours, check_cost};
pub(crate) use protocol::step_to;
pub use protocol::{Closeness, Delivery, Protocol, Step};
pub(crate) use schedule::{Reason, affordable_interval};

use self::recent::RecentPackets;
use self::throttle::Throttle;
use super::{Packet, tuning};
use crate::formats::{LossNotice, WireError};
use crate::logging::log_at;
use crate::parameters::ConfigError;
use crate::{Link, NodeId, Time};

/// A router is one node's instance of a protocol.
///
/// A host drives it as a [`LinkProtocol`](crate::link_protocol::LinkProtocol), whose frames are
/// the control frames, and gives it each data packet to [`route`](Self::route).
pub struct Router<P: Protocol> {
    pub protocol: P,
    pub context: Context<P::View>,
    recent: RecentPackets,
    /// The latest losses that this node has yet to announce.
    losses: LossNotice,
    /// By interface.
    overloaded_until: BTreeMap<u32, Time>,
    throttle: Throttle,
    /// `None` until the node meets a group.
    multicast: Option<Box<multicast::State>>,
    malformed_frames: u64,
}

impl<P: Protocol> Router<P> {
    /// Starts a router. All of its randomness follows from `seed`. One that starts at exactly 0
    /// takes itself for new, and any other allows that it may have restarted.
    pub fn new(now: Time, id: NodeId, protocol: P, seed: u64) -> Self {
        Self {
            context: Context::new(now, id, protocol.router_parameters(), seed),
            protocol,
            recent: RecentPackets::default(),
            losses: LossNotice::default(),
            overloaded_until: BTreeMap::new(),
            throttle: Throttle::default(),
            multicast: None,
            malformed_frames: 0,
        }
    }

    /// Sets the clock, and lends both halves for a call to one of the protocol's own methods.
    pub fn at(&mut self, now: Time) -> (&mut P, &mut Context<P::View>) {
        self.context.now = now;
        (&mut self.protocol, &mut self.context)
    }

    /// Changes a parameter of the running router. Timers already set keep their time.
    pub fn set_parameter(&mut self, name: &str, text: &str) -> Result<(), ConfigError> {
        self.protocol.set_parameter(name, text)?;
        let (relayed, cx) = (self.context.relays(), &mut self.context);
        cx.config = self.protocol.router_parameters();
        cx.neighbours.config = cx.config.clone();
        cx.neighbours.review_costs();
        if !cx.config.timely {
            cx.neighbours.forget_trends();
        }
        if cx.relays() != relayed {
            cx.ask_to_speak(Reason::Relaying);
        }
        Ok(())
    }

    /// Returns whether it foresees breaks from signals, for a host that has to compute those.
    pub fn follows_trends(&self) -> bool {
        self.context.config.timely
    }

    /// Returns how many packets wait for a route.
    pub fn held_packets(&self) -> usize {
        self.context.buffer.len()
    }

    /// Returns how many frames have been refused as malformed.
    pub fn malformed_frames(&self) -> u64 {
        self.malformed_frames
    }

    /// Counts bytes that were found malformed, such as a data packet's header.
    pub fn count_malformed(&mut self, now: Time, error: WireError) {
        log_at!(warn, now, self.context.id, "malformed frame: {error}");
        self.malformed_frames += 1;
    }

    /// Brings the router's own fields and `packet` into the cache. A host of many routers gains by
    /// calling this some events ahead, and then the next two in turn, each of which follows the
    /// pointers that the one before has brought.
    pub fn prefetch(&self, packet: Option<&Packet>) {
        tuning::prefetch(self);
        packet.inspect(|&packet| tuning::prefetch(packet));
    }

    /// Brings into the cache the lists that lead to what `packet` will need, or with none, a frame.
    pub fn prefetch_lists(&self, packet: Option<&Packet>) {
        self.protocol.prefetch_state();
        self.context.neighbours.list.prefetch();
        packet.inspect(|packet| self.recent.prefetch(packet));
    }

    /// Brings into the cache the neighbour that it comes `from`, and what routing `packet` will read.
    pub fn prefetch_entries(&self, now: Time, from: Option<Link>, packet: Option<&Packet>) {
        let neighbours = &self.context.neighbours.list;
        from.inspect(|&link| neighbours.prefetch_on(link));
        if let Some(packet) = packet {
            self.protocol.prefetch(packet);
            neighbours.prefetch_trusted(now);
        }
    }
}

/// Writes the routing table for people to read.
impl<P: Protocol> fmt::Display for Router<P> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.protocol.describe(&self.context, out)?;
        out.write_str("Neighbours:")?;
        for neighbour in self.context.neighbours.iter() {
            let state = if neighbour.broken { "(broken)" } else { "" };
            write!(out, " {}{state}", neighbour.id)?;
        }
        writeln!(out, "\nHeld packets: {}", self.held_packets())
    }
}
