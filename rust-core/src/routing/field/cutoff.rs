//! The cut-off of thesis 5.3.4, held back where it would hide a whole group from the nodes beyond.

use super::advertisements::Stored;
use super::{Context, Field};
use crate::formats::Record;
use crate::potential::log_potential;

/// A member's next advertisement is due within this share of the last one's lifetime.
const NEXT_DUE: f64 = 0.5;

impl Field {
    /// A refresh changes no potential, so the measure is what the member adds to that of the
    /// others. A member's own infinite term is left out.
    pub(super) fn is_negligible(&self, record: &Record) -> bool {
        let config = &self.config;
        if config.cutoff_percent == 0.0 || record.capacity == 0.0 {
            return false;
        }
        let others = self.known.of(record.group).map(|(other, _)| other);
        let others = others.filter(|other| other.member != record.member && other.hops > 0);
        let nearer = others.clone().filter(|other| other.hops < record.hops);
        if nearer.count() < config.cutoff_spares as usize {
            return false;
        }
        let added = log_potential(config.exponent, std::iter::once(record.term()));
        added
            <= log_potential(config.exponent, others.map(Record::term))
                + (config.cutoff_percent / 100.0).ln()
    }

    /// Whether this node passes on another member's advertisement that goes as far, and that holds
    /// until the next of this one is due.
    pub(super) fn is_covered(&self, record: &Record, stored: &Stored) -> bool {
        let next_by = stored.heard_at + (stored.expires_at - stored.heard_at).scaled(NEXT_DUE);
        self.known.of(record.group).any(|(other, cover)| {
            other.member != record.member
                && !cover.withheld
                && cover.scope >= stored.scope
                && cover.expires_at >= next_by
        })
    }

    /// A member has gone. Those that only it covered go out in its place.
    pub(super) fn release_withheld(&mut self, cx: &mut Context) {
        let withheld = self.known.rows.iter().filter(|(_, stored)| stored.withheld);
        for (record, mut stored) in Vec::from_iter(withheld.copied()) {
            if !self.is_covered(&record, &stored) {
                stored.withheld = false;
                self.store(cx, record, stored.sent_again(cx.now, stored.scope));
            }
        }
    }
}
