//! An interface that is down, on a radio that goes on acknowledging frames.
//!
//! Its neighbours take an acknowledgement for a lost update, and would keep sending. So the node
//! contradicts such an acknowledgement with an empty update. It does so no sooner than its silence
//! would have told them, or setting it down would be a gentler failure than it is for other protocols.

use super::{IpNode, Routing};
use crate::Time;
use crate::routing::router::Context;

/// A broadcast may be lost, so further datagrams draw a repeat, this many update intervals later.
const REPEAT_PERIODS: f64 = 0.02;
const MAX_RETRACTIONS: u8 = 5;

/// What a node keeps of an interface that has gone down.
pub(super) struct Retractions {
    not_before: Time,
    left: u8,
}

impl Retractions {
    pub fn new<View>(cx: &Context<View>) -> Self {
        let not_before = cx.schedule.updated_at + cx.config.longest_period();
        let left = MAX_RETRACTIONS;
        Self { not_before, left }
    }
}

impl<P: Routing> IpNode<P> {
    /// The device of an interface that is down has acknowledged a datagram. Returns the control
    /// frame to broadcast on that device, if one is due.
    pub fn retract(&mut self, now: Time, interface: u32) -> Option<Vec<u8>> {
        let config = &self.router.context.config;
        let due = self.retractions.get_mut(&interface)?;
        if !config.overhearing || due.left == 0 || now <= due.not_before {
            return None;
        }
        (due.not_before, due.left) = (now + config.periods(REPEAT_PERIODS), due.left - 1);
        P::empty_update(self.router.context.id)
    }
}
