//! Who receives a frame.

use field_routing_core::{Link, Time};
use field_routing_mobility::Movement;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::links::Links;
use crate::radio::{Radio, node_at};

pub(crate) struct Air<'a> {
    pub links: Links<'a>,
    /// Whether each node's radio is switched off.
    pub down: Vec<bool>,
    losses: ChaCha8Rng,
}

impl<'a> Air<'a> {
    pub fn new(movement: &'a Movement, radio: Radio) -> Self {
        Self {
            links: Links::new(movement, radio),
            down: vec![false; movement.node_count()],
            losses: ChaCha8Rng::seed_from_u64(radio.seed),
        }
    }

    /// Sets `receivers` to those who get a frame, in order. Returns whether it was sent at all.
    pub fn transmit(
        &mut self,
        now: Time,
        sender: u32,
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
        let Radio { loss, attempts, .. } = *self.links.radio();
        let attempts = if to.is_some() { attempts } else { 1 };
        let mut gets_through = |_| loss == 0.0 || self.losses.random::<f64>() >= loss;
        receivers.retain(|&node| !self.down[node as usize] && (0..attempts).any(&mut gets_through));
        true
    }
}
