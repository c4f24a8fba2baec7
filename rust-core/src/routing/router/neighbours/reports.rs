//! Finds one-way links. Now and then each node lists the neighbours that it hears, as babel does
//! with "I heard you". A node that is left out asks at each of its updates whether it is heard, and
//! gives the link up while there is no answer. A neighbour that sends no list is believed.

use super::Neighbours;
use crate::formats::NeighbourReport;
use crate::{Link, NodeId, Time};

/// A neighbour known for fewer update intervals may not have had the chance to hear this node.
const FAIR_CHANCE_PERIODS: f64 = 2.2;

/// Whether a neighbour hears this node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Hearing {
    Believed,
    LeftOut,
    Asked,
    OneWay,
}

impl<View> Neighbours<View> {
    /// Notes whether a neighbour has listed this node. Returns whether that mends a one-way link.
    pub(crate) fn note_report(
        &mut self,
        now: Time,
        (link, sender): (Link, NodeId),
        is_listed: bool,
    ) -> bool {
        let Some(known) = self.list.on_link(link).filter(|known| known.id == sender) else {
            return false;
        };
        if is_listed {
            return std::mem::replace(&mut known.hearing, Hearing::Believed) == Hearing::OneWay;
        }
        let has_had_chance = now - known.met_at > self.config.periods(FAIR_CHANCE_PERIODS);
        if self.config.report_periods > 0.0 && has_had_chance && known.hearing == Hearing::Believed
        {
            known.hearing = Hearing::LeftOut;
        }
        false
    }

    /// These follow each update. A node first listens for a whole interval, lest it leave anyone out.
    pub(crate) fn due_reports(&mut self, now: Time, frame_limit: usize) -> Vec<NeighbourReport> {
        let mut doubted = Vec::new();
        for known in self.iter_mut() {
            known.hearing = match known.hearing {
                Hearing::Believed => continue,
                Hearing::LeftOut => Hearing::Asked,
                Hearing::Asked | Hearing::OneWay => Hearing::OneWay,
            };
            doubted.push(known.id);
        }
        let mut reports = NeighbourReport::questions(self.id, doubted, frame_limit);
        let factor = 1 + u8::from(std::mem::take(&mut self.reports_seldom));
        let interval = (self.config).periods(f64::from(factor) * self.config.report_periods);
        if interval > Time::ZERO && now - *self.reported_at.get_or_insert(now) >= interval {
            self.reported_at = Some(now);
            let heard = self.iter().map(|known| known.id).collect();
            reports.extend(NeighbourReport::covering(self.id, heard, frame_limit));
        }
        reports
    }
}
