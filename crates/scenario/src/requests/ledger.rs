//! Turns the stations' notes into entries of a tally.

use std::collections::BTreeMap;

use super::node::{Report, Traffic};
use super::quorum::MESSAGES;
use super::service::RELAYED;
use super::station::Note;
use crate::outcome::Outcome;
use crate::plan::Plan;
use crate::protocol::Family;
use crate::tally::Tally;
use crate::time::Nanos;

const LLC_BYTES: u64 = 8;

/// An undelivered request has the fate of the copy that was last heard of.
#[derive(Clone, Debug, Default)]
pub struct Ledger {
    /// By packet id; empty unless the protocol reports it.
    reached: Vec<bool>,
    routing_bytes: u64,
    counts: BTreeMap<&'static str, u64>,
}

impl Ledger {
    /// Works as [`Self::enter`] does, and counts what `node` relays.
    pub fn enter_from(
        &mut self,
        plan: &Plan,
        tally: &mut Tally,
        now: Nanos,
        node: u32,
        note: Note,
    ) {
        if let Note::Report(Report::Count {
            name: RELAYED,
            amount,
        }) = note
        {
            tally.count_relayed(node, amount);
        }
        self.enter(plan, tally, now, note);
    }

    pub fn enter(&mut self, plan: &Plan, tally: &mut Tally, now: Nanos, note: Note) {
        match note {
            Note::Holds(packet) | Note::Received(packet) => tally.hold(packet),
            Note::Sent { traffic, bytes } => match traffic {
                Traffic::Control => tally.count_control(now, 1, LLC_BYTES + bytes as u64),
                Traffic::Data {
                    packet,
                    routing_bytes,
                } => {
                    tally.count_data(1, routing_bytes.into());
                    self.routing_bytes += u64::from(routing_bytes);
                    if let Some(packet) = packet {
                        // Stands only if the frame neither arrives nor is handed back.
                        tally.drop_packet(packet, "link_layer");
                    }
                }
            },
            Note::Report(report) => self.enter_report(plan, tally, now, report),
        }
    }

    fn enter_report(&mut self, plan: &Plan, tally: &mut Tally, now: Nanos, report: Report) {
        match report {
            Report::Delivered {
                packet,
                member,
                hops,
            } => tally.deliver(packet, member, hops, now - plan.packet(packet).time),
            Report::Reached { packet } => {
                self.reached.resize(plan.packet_id_bound() as usize, false);
                self.reached[packet as usize] = true;
            }
            Report::Lost { packet, reason } => tally.drop_packet(packet, reason),
            Report::Failed { packet, reason } => {
                if tally.fate(packet) == Some("held") {
                    tally.drop_packet(packet, reason);
                }
            }
            Report::Count { name: RELAYED, .. } => {}
            Report::Count { name, amount } => {
                let counted = if now >= plan.warmup() { amount } else { 0 };
                *self.counts.entry(name).or_default() += counted;
            }
        }
    }

    /// Fills in the outcome's `extra`.
    pub fn complete(&self, outcome: &mut Outcome) {
        let counts = self.counts.iter();
        let mut extra: Vec<_> = counts.map(|(&name, &count)| (name, count as f64)).collect();
        // A run in which nothing arrives must count as zero, and not go missing from a mean.
        if outcome.settings.protocol.family == Family::Service && outcome.offered > 0 {
            let reached = self.reached.iter().filter(|&&reached| reached).count();
            extra.push(("reached_ratio", reached as f64 / outcome.offered as f64));
            extra.push(("routing_header_bytes", self.routing_bytes as f64));
        }
        if outcome.settings.protocol.family == Family::Quorum && outcome.offered > 0 {
            let per_request =
                self.counts.get(MESSAGES).map_or(0.0, |&sent| sent as f64) / outcome.offered as f64;
            extra.push(("messages_per_request", per_request));
        }
        let extra = extra.into_iter();
        outcome
            .extra
            .extend(extra.map(|(name, value)| (name.to_owned(), value)));
    }
}
