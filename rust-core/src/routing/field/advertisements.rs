//! Flooding advertisements (thesis Fig. 5.1 and 5.3.4) and the neighbour exchange.

use super::{Context, Field, FieldParameters};
use crate::formats::{FieldFrame, Flooding, Record};
use crate::logging::{Named, log_at};
use crate::routing::router::{LinkState, Neighbour, Reason};
use crate::{Link, NodeId, Time};

/// Relays let no more than this share of a lifetime pass between two advertisements of a member.
const LONGEST_GAP: f64 = 0.9;
/// A member that has restarted skips this many numbers, by which relays know not to hold it up.
pub(super) const RESTART_JUMP: u16 = 64;
/// The greatest `LifetimePeriods`.
const MAX_LIFETIME_PERIODS: f64 = 1000.0;
/// What a greater claim gets: enough for a member that merely updates less often than this node.
const DOUBTED_LIFETIME_PERIODS: f64 = 60.0;

/// What a node keeps with the advertisement it holds of a member.
#[derive(Clone, Copy, Debug)]
pub(super) struct Stored {
    /// The neighbour that relayed it; `None` for this node's own.
    pub via: Option<Link>,
    pub heard_at: Time,
    pub expires_at: Time,
    /// Hops that it may travel from here.
    pub scope: u8,
    /// The cut-off has stopped it.
    pub withheld: bool,
    /// Since when the neighbours have waited for the member's next advertisement.
    pub passed_at: Time,
    /// Set while it waits to be passed on.
    pub pending: Option<Pending>,
}

impl Stored {
    /// To be passed on at once, for what is left of its lifetime.
    pub fn sent_again(self, now: Time, scope: u8) -> Self {
        let pending = Some(Pending::new(scope, self.expires_at - now, true));
        Self { pending, ..self }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Pending {
    pub flooding: Flooding,
    /// It does not wait for the periodic update.
    pub urgent: bool,
}

impl Pending {
    pub fn new(scope: u8, lifetime: Time, urgent: bool) -> Self {
        let lifetime_ms = u32::try_from(lifetime.0.div_ceil(1_000_000)).unwrap_or(u32::MAX);
        let flooding = Flooding { scope, lifetime_ms };
        Self { flooding, urgent }
    }
}

fn granted_lifetime(config: &FieldParameters, claimed_ms: u32) -> Time {
    let periods = |count| config.router.periods(count);
    let claimed = Time::from_millis(claimed_ms.into());
    // Members round up to the millisecond.
    if claimed < periods(MAX_LIFETIME_PERIODS) + Time::from_millis(1) {
        claimed
    } else {
        periods(config.lifetime_periods.max(DOUBTED_LIFETIME_PERIODS))
    }
}

impl Field {
    pub(super) fn receive_frame(&mut self, cx: &mut Context, neighbour: usize, frame: &FieldFrame) {
        let limit = self.config.max_members as usize;
        if self.known.rows.len() >= limit {
            // Whatever lifetime they claimed, silent members do not keep live ones out.
            let lifetime = cx.config.periods(self.config.lifetime_periods);
            let is_live =
                |stored: &Stored| stored.via.is_none() || cx.now - stored.heard_at <= lifetime;
            self.known.rows.retain(|(_, stored)| is_live(stored));
        }
        if frame.starts_exchange {
            cx.neighbours[neighbour].view.rows.clear();
        }
        for record in &frame.records {
            if record.member == cx.id {
                self.catch_up(cx, record.sequence);
            } else if let Some(flooding) = record.flooding {
                self.receive_advertisement(cx, neighbour, record, flooding);
            }
            let known = self.known.get(record.group, record.member);
            let has_left = known.is_some_and(|(known, _)| {
                known.capacity == 0.0 && !record.sequence.is_newer_than(known.sequence)
            });
            if !has_left && !cx.neighbours[neighbour].view.store(*record, (), limit) {
                warn_of_full_table(cx, record);
            }
        }
    }

    /// Fig. 5.1: a new member, a newer sequence number, or the same one over a shorter path is
    /// stored and passed on. All else is dropped.
    fn receive_advertisement(
        &mut self,
        cx: &mut Context,
        neighbour: usize,
        heard: &Record,
        flooding: Flooding,
    ) {
        let relay = &cx.neighbours[neighbour];
        let is_two_way = cx.neighbours.state(neighbour) != LinkState::OneWay;
        let Some(hops) = (heard.hops.checked_add(relay.cost().hops())).filter(|_| is_two_way)
        else {
            return;
        };
        let Neighbour { link, id, .. } = *relay;
        let old = self.known.get(heard.group, heard.member).copied();
        // Waits would let news come first by a longer way, and use up the scope short of its edge.
        let is_scoped = heard.hops.saturating_add(flooding.scope) < u8::MAX;
        let mut urgent = !self.config.aggregation
            || is_scoped
            || heard.capacity == 0.0
            || self.known.of(heard.group).next().is_none();
        if let Some((old, stored)) = old {
            let lead = heard.sequence.lead_over(old.sequence);
            if lead < 0 && self.is_from_restart(cx, id, heard, &stored) {
                // The member learns from this which number to go on from.
                self.store(cx, old, stored.sent_again(cx.now, hops));
            }
            if lead < 0 || (lead == 0 && hops >= old.hops) {
                return;
            }
            urgent |= lead.unsigned_abs() >= RESTART_JUMP
                || stored.pending.is_some_and(|pending| pending.urgent);
        }
        let record = Record {
            hops,
            flooding: None,
            ..*heard
        };
        let lifetime = granted_lifetime(&self.config, flooding.lifetime_ms);
        let waiting = old.filter(|(_, old)| !old.withheld);
        let mut stored = Stored {
            via: Some(link),
            heard_at: cx.now,
            expires_at: cx.now + lifetime,
            scope: flooding.scope.saturating_sub(1),
            withheld: false,
            passed_at: waiting.map_or(cx.now, |(_, old)| old.passed_at),
            pending: None,
        };
        if stored.scope > 0 {
            stored.withheld = self.is_negligible(&record) && self.is_covered(&record, &stored);
            // Waits differ from one period to the next, and would add up over many hops.
            urgent |= waiting.is_some()
                && cx.schedule.update_at() > stored.passed_at + lifetime.scaled(LONGEST_GAP);
            stored.pending =
                (!stored.withheld).then(|| Pending::new(stored.scope, lifetime, urgent));
        }
        self.store(cx, record, stored);
    }

    pub(super) fn store(&mut self, cx: &mut Context, record: Record, stored: Stored) {
        // A node's own memberships are bounded by its applications, and must not be crowded out.
        let limit = stored.via.map_or(u32::MAX, |_| self.config.max_members);
        if !self.known.store(record, stored, limit as usize) {
            warn_of_full_table(cx, &record);
        }
        let expiry_at = self.expiry_at.get_or_insert(stored.expires_at);
        *expiry_at = stored.expires_at.min(*expiry_at);

        if stored.pending.is_some_and(|pending| pending.urgent) {
            let (earliest, jitter) = (cx.now, self.config.relay_jitter);
            cx.ask_to_speak(Reason::Flood { earliest, jitter });
        }
        if record.capacity == 0.0 {
            for neighbour in cx.neighbours.iter_mut() {
                neighbour.view.remove(record.group, record.member);
            }
            self.release_withheld(cx);
        }
    }

    pub(super) fn expire(&mut self, cx: &mut Context) {
        let held = self.known.rows.len();
        self.known.rows.retain(|(_, it)| it.expires_at > cx.now);
        if self.known.rows.len() < held {
            self.release_withheld(cx);
        }
        let expiries = self.known.rows.iter().map(|(_, stored)| stored.expires_at);
        self.expiry_at = expiries.min();
    }

    /// Sends the advertisements that wait and, for an `exchange`, all other distances too.
    pub(super) fn send(&mut self, cx: &mut Context, exchange: bool) {
        cx.schedule.note_flooded();
        let mut frame = FieldFrame {
            sender: cx.id,
            starts_exchange: exchange,
            records: Vec::new(),
        };
        let mut length = FieldFrame::HEADER_LEN;
        for (record, stored) in &mut self.known.rows {
            let flooding = stored.pending.take().map(|pending| pending.flooding);
            let is_offered = cx.relays() || stored.via.is_none();
            if !is_offered || flooding.is_none() && !(exchange && record.capacity > 0.0) {
                continue;
            }
            if flooding.is_some() {
                stored.passed_at = cx.now;
            }
            let mut record = *record;
            record.flooding = flooding;
            if length + record.buffer_len() > cx.frame_limit && !frame.records.is_empty() {
                cx.broadcast(frame.emit());
                frame.records.clear();
                frame.starts_exchange = false;
                length = FieldFrame::HEADER_LEN;
            }
            length += record.buffer_len();
            frame.records.push(record);
        }
        if frame.starts_exchange || !frame.records.is_empty() {
            cx.broadcast(frame.emit());
        }
    }

    /// Whether `heard`, with an older number than `old`, comes too late to have been sent before it.
    fn is_from_restart(&self, cx: &Context, sender: NodeId, heard: &Record, old: &Stored) -> bool {
        let waits = u8::from(self.config.aggregation) * heard.hops;
        let longest_way = cx.config.periods(1.0) + cx.config.longest_period().scaled(waits.into());
        heard.member == sender || cx.now - old.heard_at > longest_way
    }
}

fn warn_of_full_table(cx: &Context, record: &Record) {
    let (member, group) = (Named(record.member), record.group);
    log_at!(
        warn,
        cx.now,
        cx.id,
        "ignores {member} of {group}: the table is full"
    );
}
