//! One packet's story, for `fieldsim explain`. An engine reports each [`Step`], and this module
//! works out the waits between them, in one way for both engines and every protocol.

mod reasons;
mod telling;
mod waits;

use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;

use field_routing_core::{Address, NodeId, logging};
use field_routing_text_output::printable;

use crate::error::Error;
use crate::plan::Plan;
use crate::tally::Tally;
use crate::time::Nanos;

/// The drop reason that a failed link amounts to, unless the router saves the packet.
const RETRY_LIMIT: &str = "mac_retry_limit";

/// A node's name, or `node 17` for one that has only its number.
fn name_in_prose(plan: &Plan, node: u32) -> String {
    match plan.name(node) {
        number if number.parse::<u32>().is_ok() => format!("node {number}"),
        name => name.to_owned(),
    }
}

/// Makes the core's log call `node` as its stories do, in place of an engine's `id` and `address`.
pub fn name_in_log(plan: &Plan, node: u32, id: u32, address: u32) {
    let name = printable(&name_in_prose(plan, node));
    logging::name_node(NodeId(id), Address(address).into(), name);
}

/// Says whose story is wanted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Follow {
    Packet(u32),
    /// The delivered packet with the longest delay, and a lost one.
    LatestAndLost,
}

impl Follow {
    const LATEST_AND_LOST: &str = "latest-and-lost";

    /// Refuses a packet that the plan does not send, and a protocol that routes none.
    pub fn check(self, plan: &Plan) -> Result<(), Error> {
        let protocol = plan.settings().protocol;
        if protocol.family.sits_on_link_layer() {
            let message = format!(
                "only routed packets have a story, and {protocol} sends requests of its own below IP"
            );
            return Err(Error::new("follow", message));
        }
        let has_many_ways = |flow| plan.multicast_address(flow).is_some();
        let no_story = || Error::new("follow", "a multicast or flooded packet has no story");
        let Self::Packet(id) = self else {
            let flows = 0..plan.flows().len() as u32;
            let has_none = !flows.is_empty() && flows.into_iter().all(has_many_ways);
            return if has_none { Err(no_story()) } else { Ok(()) };
        };
        let bound = plan.packet_id_bound();
        let cause = if id >= bound {
            format!("its packets have ids below {bound}")
        } else if plan.packets_from(id).next().map(|next| next.id) != Some(id) {
            "its source had failed or was absent".to_owned()
        } else if has_many_ways(plan.packet(id).flow) {
            return Err(no_story());
        } else {
            return Ok(());
        };
        let message = format!("the run sends no packet {id}: {cause}");
        Err(Error::new("follow", message))
    }
}

impl FromStr for Follow {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let word = Self::LATEST_AND_LOST;
        if text == word {
            return Ok(Self::LatestAndLost);
        }
        let message = format!("follow must be a packet's id or {word}, not {text:?}");
        (text.parse().map(Self::Packet)).map_err(|_| Error::new("follow", message))
    }
}

impl fmt::Display for Follow {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Packet(id) => id.fmt(out),
            Self::LatestAndLost => out.pad(Self::LATEST_AND_LOST),
        }
    }
}

/// A step is what one node sees of a packet, or of its reply.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Step {
    /// An application hands it over. The plan gives this step, and no engine reports it.
    Sent,
    /// IP gives it to the interface.
    Routed,
    /// The MAC takes it.
    Queued,
    /// It goes on the air. `to` is `None` in a broadcast.
    Transmitted {
        to: Option<u32>,
        is_retry: bool,
    },
    /// It has come over the air.
    Arrived,
    /// The neighbour did not answer this frame, or one before it in the queue.
    LinkFailed {
        to: u32,
    },
    Dropped(Box<str>),
    /// The request is at its destination, which sends the reply.
    Answered,
    Delivered,
}

#[derive(Clone, Debug)]
struct Sighting {
    time: Nanos,
    node: u32,
    step: Step,
}

impl Sighting {
    /// Both the MAC and the router may report one failure or one drop.
    fn repeats(&self, earlier: &[Self]) -> bool {
        let before = earlier.iter().rfind(|other| other.node == self.node);
        match &self.step {
            Step::Dropped(reason) if **reason == *RETRY_LIMIT => true,
            Step::Dropped(_) | Step::LinkFailed { .. } => {
                before.is_some_and(|before| before.step == self.step)
            }
            _ => false,
        }
    }
}

/// Keeps the steps of each packet that may yet be the one to tell of.
pub(crate) struct Stories {
    follow: Follow,
    open: BTreeMap<u32, Vec<Sighting>>,
    is_delivered: Vec<bool>,
    /// The longest delay so far, and its packet. Of equal delays the lowest id wins.
    latest: Option<(Nanos, u32)>,
}

impl Stories {
    pub fn new(plan: &Plan, follow: Follow) -> Self {
        Self {
            follow,
            open: BTreeMap::new(),
            is_delivered: vec![false; plan.packet_id_bound() as usize],
            latest: None,
        }
    }

    pub fn note(&mut self, plan: &Plan, id: u32, node: u32, time: Nanos, step: Step) {
        let is_wanted = [Follow::Packet(id), Follow::LatestAndLost].contains(&self.follow);
        if !is_wanted || self.is_delivered[id as usize] {
            return;
        }
        let is_last = step == Step::Delivered;
        let sightings = self.open.entry(id).or_default();
        sightings.push(Sighting { time, node, step });
        if is_last {
            self.is_delivered[id as usize] = true;
            self.keep_if_latest(time - plan.packet(id).time, id);
        }
    }

    fn keep_if_latest(&mut self, delay: Nanos, id: u32) {
        let forgotten = match self.latest {
            Some((longest, other)) if (longest, id) > (delay, other) => Some(id),
            _ => self.latest.replace((delay, id)).map(|(_, other)| other),
        };
        if let Some(id) = forgotten {
            self.open.remove(&id);
        }
    }

    pub fn tell(&self, plan: &Plan, tally: &Tally) -> String {
        let story = |id| telling::tell(plan, tally, id, &self.sightings(plan, id));
        if let Follow::Packet(id) = self.follow {
            return story(id);
        }
        let latest = match self.latest {
            Some((_, id)) => format!("The latest packet\n\n{}", story(id)),
            None => "No packet was delivered.\n".to_owned(),
        };
        let lost = match most_telling_loss(plan, tally) {
            Some(id) => format!("A lost packet\n\n{}", story(id)),
            None => "No packet was lost.\n".to_owned(),
        };
        format!("{latest}\n{lost}")
    }

    fn sightings(&self, plan: &Plan, id: u32) -> Vec<Sighting> {
        let packet = plan.packet(id);
        let mut sightings = vec![Sighting {
            time: packet.time,
            node: packet.source,
            step: Step::Sent,
        }];
        for sighting in self.open.get(&id).into_iter().flatten() {
            if !sighting.repeats(&sightings) {
                sightings.push(sighting.clone());
            }
        }
        // Threads of the graph engine report by turns.
        sightings.sort_by_key(|sighting| sighting.time);
        sightings
    }
}

/// The first packet that was dropped although it had a path; or else dropped; or else still held.
fn most_telling_loss(plan: &Plan, tally: &Tally) -> Option<u32> {
    let lost = tally
        .packets(plan)
        .filter(|row| row.delivery.is_none() && row.receiver.is_none());
    let first = lost.min_by_key(|row| (row.fate == "held", !row.was_connected));
    first.map(|row| row.packet.id)
}
