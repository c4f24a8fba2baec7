//! A story as text: what the packet was, a row for each step and wait, and where its time went.

use std::collections::BTreeMap;

use super::waits::{self, Wait};
use super::{RETRY_LIMIT, Sighting, Step, name_in_prose, reasons};
use crate::plan::Plan;
use crate::protocol::Family;
use crate::tally::Tally;
use crate::time::{Nanos, to_seconds};
use crate::value::Transport;

/// A shorter wait gets no row, but counts in the totals.
const SHORTEST_TOLD_WAIT: Nanos = 100_000;

struct Teller<'a> {
    plan: &'a Plan,
    tally: &'a Tally,
    id: u32,
    fate: &'a str,
    sightings: &'a [Sighting],
    /// For each sighting, as [`waits::cause`] gives it.
    causes: Vec<Option<usize>>,
}

/// A time, a node and what happened there.
type Row = (Nanos, u32, String);

pub(super) fn tell(plan: &Plan, tally: &Tally, id: u32, sightings: &[Sighting]) -> String {
    let causes = (0..sightings.len()).map(|index| waits::cause(sightings, index));
    let teller = Teller {
        plan,
        tally,
        id,
        fate: tally.fate(id).unwrap_or_default(),
        sightings,
        causes: causes.collect(),
    };
    [teller.opening(), teller.table(), teller.ending()].join("\n")
}

fn millis(span: Nanos) -> String {
    format!("{:.3} ms", span as f64 / 1e6)
}

impl Teller<'_> {
    fn opening(&self) -> String {
        let (plan, packet) = (self.plan, self.plan.packet(self.id));
        let class = plan.class_of(packet.flow);
        let to = match plan.groups()[packet.group as usize][..] {
            [only] => self.name(only),
            _ => format!("any of {}", class.receivers),
        };
        let back = class.reply.map_or("", |_| " and back");
        let path = match self.tally.had_path(self.id) {
            true => "A path existed when it was sent.",
            false => "No path existed when it was sent.",
        };
        let (id, class, from) = (self.id, &class.name, self.name(packet.source));
        format!("Packet {id} of {class}, from {from} to {to}{back}. {path}\n")
    }

    fn name(&self, node: u32) -> String {
        name_in_prose(self.plan, node)
    }

    fn table(&self) -> String {
        let mut rows = Vec::new();
        for (index, &Sighting { time, node, .. }) in self.sightings.iter().enumerate() {
            if let Some(cause) = self.causes[index] {
                rows.extend(self.wait_row(cause, Some(index)));
            }
            rows.extend(self.describe(index).map(|text| (time, node, text)));
        }
        if self.fate == "held" {
            rows.extend(self.wait_row(self.last(), None));
        }
        rows.sort_by_key(|row| row.0);
        let names = rows.iter().map(|row| self.name(row.1).chars().count());
        let width = names.fold("where".len(), usize::max);
        let mut text = format!("{:>12}  {:width$}  what\n", "time (s)", "where");
        for (time, node, what) in rows {
            let (time, node) = (to_seconds(time), self.name(node));
            text += &format!("{time:12.6}  {node:width$}  {what}\n");
        }
        text
    }

    /// From one sighting to another, or to the end of the run.
    fn wait(&self, from: usize, to: Option<usize>) -> (Wait, Nanos) {
        let (from, to) = (&self.sightings[from], to.map(|to| &self.sightings[to]));
        let wait = waits::between(&from.step, to.map(|to| &to.step));
        (wait, to.map_or(self.plan.end(), |to| to.time) - from.time)
    }

    fn wait_row(&self, from: usize, to: Option<usize>) -> Option<Row> {
        let (wait, span) = self.wait(from, to);
        let Sighting { time, node, .. } = self.sightings[from];
        // The rows of the transmission and of the arrival already show these.
        let is_shown = matches!(wait, Wait::Air | Wait::Unanswered);
        let text = format!("waits {} {}", millis(span), self.reason(wait));
        (span >= SHORTEST_TOLD_WAIT && !is_shown).then_some((time, node, text))
    }

    fn reason(&self, wait: Wait) -> &'static str {
        let class = self.plan.class_of(self.plan.packet(self.id).flow);
        let is_tcp = class.transport == Transport::Tcp;
        match wait {
            Wait::Routing if is_tcp => "in TCP, or for a route",
            Wait::Routing if self.plan.settings().protocol.family == Family::Stock => {
                "in the routing protocol, which gives no reason"
            }
            Wait::Routing => "in the router, for a route or for its turn at the radio",
            Wait::Interface => "for ARP, or in the queue above the MAC",
            Wait::MacQueue => "in the MAC's queue, for its turn and a free channel",
            Wait::Unanswered => "on transmissions that were not acknowledged",
            Wait::Air => "on the air",
            Wait::Reassembly if is_tcp => "for the bytes that TCP still lacks",
            Wait::Reassembly => "for its other fragments",
        }
    }

    /// `None` for a step that only bounds a wait, and for a retry.
    fn describe(&self, index: usize) -> Option<String> {
        let Sighting { time, node, step } = &self.sightings[index];
        let cause = self.causes[index].map(|cause| &self.sightings[cause]);
        Some(match step {
            Step::Sent => "the application sends it".to_owned(),
            Step::Routed | Step::Queued => return None,
            Step::Transmitted { .. } if self.is_retry(index) => return None,
            Step::Transmitted { to, .. } => {
                let to = to.map_or("all neighbours".to_owned(), |to| self.name(to));
                format!("transmits to {to}{}", self.retries(index))
            }
            Step::Arrived => format!("arrives from {}", self.name(cause?.node)),
            Step::LinkFailed { to } => {
                let state = self.link_state(*node, *to, *time);
                format!("the link to {} fails: {state}", self.name(*to))
            }
            Step::Dropped(reason) => format!("dropped: {reason}"),
            Step::Answered => "the application receives it, and sends the reply".to_owned(),
            Step::Delivered => "the application receives it".to_owned(),
        })
    }

    fn is_retry(&self, index: usize) -> bool {
        let step = |index: usize| &self.sightings[index].step;
        matches!(
            (self.causes[index].map(step), step(index)),
            (
                Some(Step::Transmitted { .. }),
                Step::Transmitted { is_retry: true, .. }
            )
        )
    }

    fn retries(&self, first: usize) -> String {
        let (mut last, mut count) = (first, 1);
        for later in first + 1..self.sightings.len() {
            if self.causes[later] == Some(last) && self.is_retry(later) {
                (last, count) = (later, count + 1);
            }
        }
        let span = self.sightings[last].time - self.sightings[first].time;
        match count {
            1 => String::new(),
            _ => format!(", {count} times in {}", millis(span)),
        }
    }

    /// What the plan knows of a link, and no node does.
    fn link_state(&self, from: u32, to: u32, time: Nanos) -> String {
        let seconds = to_seconds(time);
        let place = |node: u32| {
            let track = &self.plan.movement().tracks()[node as usize];
            Some((track.position_at(seconds)?, track.height_at(seconds)))
        };
        if !self.plan.is_up(to, time) {
            return "that node has failed".to_owned();
        }
        if self.tally.death(to).is_some_and(|death| death <= time) {
            return "that node's battery is empty".to_owned();
        }
        if self.plan.topology().is_some() {
            return "the topology has that link".to_owned();
        }
        let Some(((here, height), (there, other_height))) = place(from).zip(place(to)) else {
            return "one of the two has left the area".to_owned();
        };
        let metres = here.distance(there).hypot(height - other_height);
        let range = self.plan.settings().range;
        let side = if metres > range { "beyond" } else { "within" };
        format!("it is {metres:.1} m away, {side} the range of {range} m")
    }

    fn is_fate(&self, step: &Step) -> bool {
        match step {
            Step::Delivered => true,
            Step::Dropped(reason) => **reason == *self.fate,
            Step::LinkFailed { .. } => self.fate == RETRY_LIMIT,
            _ => false,
        }
    }

    /// The sighting at which the packet met its fate, or else the last.
    fn last(&self) -> usize {
        let is_fate = |sighting: &Sighting| self.is_fate(&sighting.step);
        (self.sightings.iter().rposition(is_fate)).unwrap_or(self.sightings.len() - 1)
    }

    fn ending(&self) -> String {
        let (last, mut hops) = (self.last(), 0);
        let mut totals: BTreeMap<Wait, Nanos> = BTreeMap::new();
        let mut add = |(wait, span)| *totals.entry(wait).or_default() += span;
        if self.fate == "held" {
            add(self.wait(last, None));
        }
        let mut index = last;
        while let Some(cause) = self.causes[index] {
            add(self.wait(cause, Some(index)));
            hops += u32::from(self.sightings[index].step == Step::Arrived);
            index = cause;
        }

        let Sighting { node, step, .. } = &self.sightings[last];
        let plural = if hops == 1 { "" } else { "s" };
        let (node, span) = (self.name(*node), millis(totals.values().sum()));
        let place = format!("at {node}, after {span} and {hops} hop{plural}");
        let fate = match reasons::meaning(self.fate) {
            Some(meaning) => format!("{}: {meaning}", self.fate),
            None => self.fate.to_owned(),
        };
        let mut text = match step {
            Step::Delivered => format!("Delivered {place}.\n"),
            _ if self.fate == "held" => format!("Still held when the run ended, {place}.\n"),
            _ if self.is_fate(step) => {
                format!("Lost {place}. It counts as {fate}.\n")
            }
            _ => format!("Last seen {place}. It counts as {fate}.\n"),
        };
        let mut totals = Vec::from_iter(totals.into_iter().filter(|&(_, span)| span > 0));
        totals.sort_by_key(|&(_, span)| std::cmp::Reverse(span));
        for (wait, span) in totals {
            text += &format!("{:>15}  {}\n", millis(span), self.reason(wait));
        }
        text
    }
}
