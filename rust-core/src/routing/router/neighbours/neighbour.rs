//! One neighbour, and the link to it.

use super::cost::{Cost, Surcharge};
use super::quality::Estimate;
use super::reports::Hearing;
use super::trend::Trend;
use crate::formats::Options;
use crate::{Address, Link, NodeId, Time};

/// Says what a link is good for. The best state comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum LinkState {
    /// The neighbour has not missed an update, or has answered since.
    Trusted,
    /// Its update is overdue. Under motion it has mostly left, so it serves only for rescue.
    Overdue,
    /// By the trend of its signal it is out of range, so it is the last resort.
    Leaving,
    /// A unicast failed and nothing has been heard since.
    Broken,
    /// The neighbour is heard, but does not hear this node.
    OneWay,
}

/// A neighbour is a node whose control frames arrive on one link.
#[derive(Debug)]
pub struct Neighbour<View> {
    /// Its last control frame gave this name.
    pub id: NodeId,
    /// The host reaches it by this link.
    pub link: Link,
    /// A unicast failed and nothing has been heard since.
    pub broken: bool,
    pub(crate) view: View,
    /// Its first control frame, and its last.
    pub(super) met_at: Time,
    pub(super) heard_at: Time,
    /// The latest that its next update should come.
    pub(super) update_due_by: Time,
    /// Failures in a row that were put down to congestion.
    pub(super) congested_failures: u8,
    pub(super) estimate: Estimate,
    pub(super) trend: Trend,
    pub(super) hearing: Hearing,
    /// `None` stands for the defaults, which are all that a large simulation needs.
    pub(super) details: Option<Box<Details>>,
}

/// What is known of only some neighbours.
#[derive(Debug, Default)]
pub(super) struct Details {
    /// Its own on this link, if the host has said.
    pub address: Option<Address>,
    pub surcharge: Surcharge,
    /// Its last options, and when the table before them came.
    pub options: Option<(Options, Time)>,
}

impl<View> Neighbour<View> {
    /// Returns the estimated chance, from 0 to 1, that a frame crosses the link. It is 0 if the
    /// neighbour does not hear this node, and otherwise stays 1 without `LinkQuality`.
    pub fn quality(&self) -> f64 {
        match self.hearing {
            Hearing::OneWay => 0.0,
            _ => self.estimate.quality.into(),
        }
    }

    /// Returns the options of its table. With `None` it may not be able to read any.
    #[doc(hidden)]
    pub fn options(&self) -> Option<&Options> {
        Some(&self.details.as_ref()?.options.as_ref()?.0)
    }

    pub(crate) fn has_address(&self, address: Address) -> bool {
        self.address() == Some(address)
    }

    pub(super) fn address(&self) -> Option<Address> {
        self.details.as_ref()?.address
    }

    pub(super) fn set_surcharge(&mut self, surcharge: Surcharge) {
        if surcharge != self.cost().surcharge {
            self.details.get_or_insert_default().surcharge = surcharge;
        }
    }

    /// Forgets its options if they came before `time`.
    pub(super) fn forget_options_before(&mut self, time: Time) {
        if let Some(details) = &mut self.details {
            details.options.take_if(|(_, heard_at)| *heard_at < time);
        }
    }

    /// All that a ranking asks of the link.
    pub(crate) fn cost(&self) -> Cost {
        Cost {
            quality: self.estimate.quality,
            surcharge: (self.details.as_ref()).map_or_else(Surcharge::default, |it| it.surcharge),
        }
    }

    /// Without news, it is not trusted after this time.
    pub(crate) fn trust_end(&self) -> Time {
        self.update_due_by.min(self.trend.breaks_at)
    }

    #[inline]
    pub(crate) fn state(&self, now: Time) -> LinkState {
        match self.hearing {
            Hearing::OneWay => LinkState::OneWay,
            _ if self.broken => LinkState::Broken,
            _ if self.trend.breaks_at <= now => LinkState::Leaving,
            _ if self.update_due_by < now => LinkState::Overdue,
            _ => LinkState::Trusted,
        }
    }

    pub(super) fn note_acknowledgement(&mut self) {
        self.hearing = Hearing::Believed;
        self.estimate.note_acknowledgement();
    }
}
