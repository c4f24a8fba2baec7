//! Finds one-way links. Now and then each node lists the neighbours that it hears, as babel does
//! with "I heard you". A node that is left out asks at each of its updates whether it is heard, and
//! gives the link up while there is no answer. A neighbour that sends no list is believed.

use super::{Node, Protocol, Router};
use crate::wire::NeighbourReport;
use crate::{Link, Time};

/// A neighbour known for fewer update intervals may not have had the chance to hear this node.
const FAIR_CHANCE_PERIODS: f64 = 2.2;

/// Whether a neighbour hears this node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Hearing {
    Believed,
    LeftOut,
    Asked,
    Deaf,
}

impl<P: Protocol> Router<P> {
    /// Takes in a parsed report, so that a host can parse a broadcast once for all its receivers.
    pub fn handle_report(&mut self, now: Time, from: Link, report: &NeighbourReport) {
        let node = &mut self.node;
        let Some(is_listed) = report.lists(node.id) else {
            return;
        };
        if report.is_question() {
            if is_listed {
                node.broadcast(NeighbourReport::answer(node.id, report.sender()).emit());
            }
            return;
        }
        let config = node.shared();
        let (doubts, fair_chance) = (
            config.report_periods > 0.0,
            config.periods(FAIR_CHANCE_PERIODS),
        );
        let neighbour = node.neighbours.on_link(from);
        let Some(neighbour) = neighbour.filter(|known| known.id == report.sender()) else {
            return;
        };
        if is_listed {
            if std::mem::replace(&mut neighbour.hearing, Hearing::Believed) == Hearing::Deaf {
                self.retry_held(now);
            }
        } else if doubts
            && neighbour.hearing == Hearing::Believed
            && now - neighbour.met_at > fair_chance
        {
            neighbour.hearing = Hearing::LeftOut;
        }
    }
}

impl<P: Protocol> Node<P> {
    /// Follows each update. A node first listens for a whole interval, lest it leave anyone out.
    pub(super) fn send_reports(&mut self, now: Time) {
        let mut doubted = Vec::new();
        for neighbour in self.neighbours.iter_mut() {
            neighbour.hearing = match neighbour.hearing {
                Hearing::Believed => continue,
                Hearing::LeftOut => Hearing::Asked,
                Hearing::Asked | Hearing::Deaf => Hearing::Deaf,
            };
            doubted.push(neighbour.id);
        }
        let mut reports = NeighbourReport::questions(self.id, doubted, self.frame_limit);
        let interval = self.shared().periods(self.shared().report_periods);
        if interval > Time::ZERO && now - *self.reported_at.get_or_insert(now) >= interval {
            self.reported_at = Some(now);
            let heard = self.neighbours.iter().map(|known| known.id).collect();
            reports.extend(NeighbourReport::covering(self.id, heard, self.frame_limit));
        }
        for report in reports {
            self.broadcast(report.emit());
        }
    }
}
