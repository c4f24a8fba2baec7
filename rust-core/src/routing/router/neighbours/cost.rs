//! The one cost of a link, from its quality, from what the host has measured and from what the user
//! has set.

use std::collections::BTreeMap;

use super::Neighbours;
use crate::parameters::{ConfigError, Value};
use crate::{Address, Link};

/// From this quality on, a link layer's retries hide nearly every loss.
const SOUND: f32 = 0.8;
/// Below this quality, two hops over good links take fewer frames than one over this.
const POOR: f32 = 0.6;
/// No link counts as more hops, or a few such links would use up anycast's distances of 255.
const MAX_COST: f32 = 16.0;
/// Links that have a measured cost. Any further one counts as one hop.
const MAX_MEASURED: usize = 1024;
/// About what one hop leaves of a temperature: in a chain with the default leak, 2 - √3.
const KEPT_PER_HOP: f32 = 0.25;

/// What it costs to send over a link.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cost {
    pub(super) quality: f32,
    pub(super) surcharge: Surcharge,
}

/// The hops that the user or the host has added to a link, and the share of warmth that those leave.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Surcharge {
    hops: u8,
    kept: f32,
}

impl Default for Surcharge {
    #[inline]
    fn default() -> Self {
        Self { hops: 0, kept: 1.0 }
    }
}

impl Cost {
    /// The share of the neighbour's warmth that counts. It is 1 over a sound link, and never 0.
    #[inline]
    pub fn weight(self) -> f64 {
        // An attempt takes up to four frames: RTS, CTS, the data and its acknowledgement.
        ((self.quality / SOUND).min(1.0).powi(4) * self.surcharge.kept).into()
    }

    /// Whether two hops over good links would take fewer frames than one over this.
    pub fn is_poor(self) -> bool {
        self.quality < POOR
    }

    /// The hops that the link counts as, so that a field leads round a poor one where it can.
    pub fn hops(self) -> u8 {
        1 + u8::from(self.is_poor()) + self.added_hops()
    }

    /// Those of its hops that the user or the host has added.
    pub fn added_hops(self) -> u8 {
        self.surcharge.hops
    }
}

/// Refuses a cost that no link can have.
pub fn check_cost(hops: f64) -> Result<(), ConfigError> {
    f64::read("a cost", &hops.to_string(), Some(1.0..=MAX_COST.into())).map(drop)
}

/// The hops that the user has said links count as. A neighbour's own overrides its interface's,
/// and either overrides what the host has measured.
#[derive(Default)]
pub(super) struct SetCosts {
    by_interface: BTreeMap<u32, f32>,
    by_neighbour: BTreeMap<Address, f32>,
    measured: BTreeMap<Link, f32>,
}

impl SetCosts {
    /// A node of `willingness` w counts as 1/w hops, so each of its links gains 1/w - 1. One that
    /// never relays offers no way, and needs no cost.
    pub fn surcharge(&self, link: Link, to: Option<Address>, willingness: f64) -> Surcharge {
        let own = to.and_then(|address| self.by_neighbour.get(&address));
        let set = own.or(self.by_interface.get(&link.interface));
        let link = *set.or(self.measured.get(&link)).unwrap_or(&1.0);
        let node = if willingness > 0.0 { willingness } else { 1.0 }.recip() as f32;
        let added = (link + node - 1.0).min(MAX_COST) - 1.0;
        Surcharge {
            hops: added.round() as u8,
            kept: KEPT_PER_HOP.powf(added),
        }
    }
}

impl<View> Neighbours<View> {
    /// Makes each link on `interface` count as so many `hops`.
    pub fn set_interface_cost(&mut self, interface: u32, hops: f64) -> Result<(), ConfigError> {
        check_cost(hops)?;
        self.costs.by_interface.insert(interface, hops as f32);
        self.review_costs();
        Ok(())
    }

    /// Lets the links on `interface` count as what the host measures again.
    pub fn clear_interface_cost(&mut self, interface: u32) {
        self.costs.by_interface.remove(&interface);
        self.review_costs();
    }

    pub(super) fn note_measured_cost(&mut self, link: Link, hundredths: u16) {
        let measured = &mut self.costs.measured;
        measured.remove(&link);
        if hundredths > 100 && measured.len() < MAX_MEASURED {
            measured.insert(link, f32::from(hundredths) / 100.0);
        }
        self.review_costs();
    }

    /// Sets the cost of the link to the neighbour that has `address`, now or whenever it is in range.
    pub fn set_link_cost(&mut self, address: Address, hops: f64) -> Result<(), ConfigError> {
        check_cost(hops)?;
        self.costs.by_neighbour.insert(address, hops as f32);
        self.review_costs();
        Ok(())
    }

    pub(crate) fn review_costs(&mut self) {
        for known in &mut self.list.items {
            let willingness = self.config.willingness;
            known.set_surcharge((self.costs).surcharge(known.link, known.address(), willingness));
        }
    }
}
