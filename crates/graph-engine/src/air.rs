//! Who receives a frame.

use field_routing_core::{Link, Time};
use field_routing_scenario::hash::{fraction, keyed_hash};

use crate::links::Links;
use crate::radio::node_at;

/// Keeps the losses apart from the radio's other random numbers.
const LOSS_DRAWS: u64 = 0x6c6f_7373;

pub(crate) struct Air<'a> {
    pub links: Links<'a>,
    /// Whether each node's radio is switched off.
    pub down: Vec<bool>,
    /// Whether any node has a use for signals, which take time to compute.
    pub has_signals: bool,
}

impl<'a> Air<'a> {
    pub fn new(links: Links<'a>) -> Self {
        let down = vec![false; links.node_count()];
        Self {
            links,
            down,
            has_signals: false,
        }
    }

    /// Sets `receivers` to those who get a frame, in order. Returns whether it was sent at all.
    /// Losses follow from `serial`, the sender's count of its frames, whichever thread asks.
    pub fn transmit(
        &mut self,
        now: Time,
        sender: u32,
        serial: u32,
        to: Option<Link>,
        receivers: &mut Vec<u32>,
    ) -> bool {
        receivers.clear();
        match to.map(node_at) {
            _ if self.down[sender as usize] => return false,
            None => {
                self.links.neighbours(sender, now, receivers);
                receivers.sort_unstable();
            }
            Some(node) => receivers.extend(self.links.carries(sender, node, now).then_some(node)),
        }
        receivers.retain(|&node| !self.down[node as usize]);
        let radio = *self.links.radio();
        if radio.loss > 0.0 || radio.edge_loss > 0.0 {
            let attempts = if to.is_some() { radio.attempts } else { 1 };
            let frame = u64::from(sender) << 32 | u64::from(serial);
            let key = keyed_hash(radio.seed ^ LOSS_DRAWS, frame);
            let here = self.links.location(sender, now);
            receivers.retain(|&node| {
                let ends = here.zip(self.links.location(node, now));
                let loss = ends.map_or(1.0, |(a, b)| radio.loss_at(a.distance_squared(b)));
                fraction(key, node.into()) >= loss.powf(attempts.into())
            });
        }
        true
    }
}
