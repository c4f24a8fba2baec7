//! Who sends to whom. Published results depend on every draw here, and on their order.

use std::collections::BTreeMap;
use std::ops::Range;

use field_routing_mobility::Draws;

use super::nodes::Roster;
use super::timetable::Timetable;
use crate::error::Error;
use crate::hash::seed_for;
use crate::limits::{MAX_FLOWS, MAX_LISTED_PACKETS, MAX_PACKETS};
use crate::study::{Cast, Traffic};
use crate::time::{Nanos, to_nanos};
use crate::value::Transport;

/// A flow sends from one source to any member of a group, or by multicast to all of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Flow {
    pub source: u32,
    /// An index into [`Plan::groups`](crate::Plan::groups).
    pub group: u32,
    /// When it starts. At a constant rate it sends its first packet then.
    pub start: Nanos,
}

/// A class of traffic is a number of flows that are alike.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Class {
    pub name: String,
    /// Indexes into [`Plan::flows`](crate::Plan::flows).
    pub flows: Range<u32>,
    /// How many of them send at one time.
    pub at_once: u32,
    pub rate: f64,
    pub size: u32,
    pub transport: Transport,
    /// The size of the answer that each packet gets. It is then measured as a round trip.
    pub reply: Option<u32>,
    /// Whether each packet is for all members of its group but its source.
    pub is_multicast: bool,
    pub start: Nanos,
    pub stop: Nanos,
    /// What results call a group of several receivers.
    pub(crate) receivers: String,
    /// Whether each flow sends for as long as any may.
    pub(crate) is_lasting: bool,
}

impl Class {
    /// Returns whether receivers send packets back, so that they need routes to the sources.
    pub fn is_two_way(&self) -> bool {
        self.transport == Transport::Tcp || self.reply.is_some()
    }
}

#[derive(Clone, Debug)]
pub(super) struct Flows {
    pub classes: Vec<Class>,
    pub groups: Vec<Vec<u32>>,
    pub flows: Vec<Flow>,
    pub timetable: Timetable,
}

impl Flows {
    pub fn draw(tables: &[Traffic], roster: &mut Roster, seed: u64) -> Result<Self, Error> {
        let is_listed = tables.len() > 1 || tables[0].is_poisson;
        let mut room = Room {
            flows: MAX_FLOWS.into(),
            packets: if is_listed {
                MAX_LISTED_PACKETS
            } else {
                MAX_PACKETS
            }
            .into(),
        };
        let (mut classes, mut flows, mut timetables) = (Vec::new(), Vec::new(), Vec::new());
        let mut groups = Groups::default();
        for table in tables {
            let (source, settings) = (&table.source, &table.settings);
            let own_seed = if source.is_implied() {
                seed
            } else {
                seed_for(&source.label, seed)
            };
            let mut draws = Draws::new(b"field-routing traffic\0\0\0", own_seed);
            let ends = match source.is_implied() {
                true => Ends::drawn(table, roster.count(), &mut draws),
                false => Ends::named(table, roster, &mut room, &mut draws)?,
            };
            let (own, timetable) = ends.draw_flows(table, &mut groups, &mut draws);
            let first = flows.len();
            flows.extend(own);
            timetables.push((first, timetable));
            classes.push(Class {
                name: source.label.clone(),
                flows: first as u32..flows.len() as u32,
                at_once: ends.pairs.len() as u32,
                rate: settings.rate,
                size: settings.size,
                transport: settings.transport,
                reply: table.reply,
                is_multicast: table.cast == Some(Cast::All),
                start: to_nanos(table.start_s),
                stop: to_nanos(table.stop_s),
                receivers: if source.is_implied() {
                    "members".into()
                } else {
                    table.to.join(", ")
                },
                is_lasting: settings.flow_time == 0.0
                    && table.start_s <= settings.warmup
                    && table.stop_s >= settings.duration - settings.drain,
            });
        }
        Ok(Self {
            timetable: Timetable::merge(timetables, &flows),
            groups: groups.members,
            classes,
            flows,
        })
    }
}

/// Numbers the sets of receivers as they come up.
#[derive(Default)]
struct Groups {
    members: Vec<Vec<u32>>,
    numbers: BTreeMap<Vec<u32>, u32>,
}

impl Groups {
    fn number(&mut self, members: &[u32]) -> u32 {
        *self.numbers.entry(members.to_vec()).or_insert_with(|| {
            self.members.push(members.to_vec());
            self.members.len() as u32 - 1
        })
    }
}

/// What the limits leave for further classes.
struct Room {
    flows: f64,
    packets: f64,
}

impl Room {
    fn take(&mut self, table: &Traffic, at_once: usize) -> Result<(), Error> {
        let per_flow = ((table.stop_s - table.start_s) * table.settings.rate).ceil();
        let turns = (per_flow / f64::from(table.settings.packets_per_turn())).ceil();
        self.flows -= at_once as f64 * turns;
        self.packets -= at_once as f64 * per_flow;
        if self.flows < 0.0 {
            let cause = format!("a run has at most {MAX_FLOWS} flows: name fewer nodes");
            return Err(table.source.error("from", cause));
        } else if self.packets < 0.0 {
            let cause = format!(
                "a run has at most {MAX_PACKETS} packets, or {MAX_LISTED_PACKETS} with several \
                 classes or Poisson arrivals: lower rate or duration"
            );
            return Err(table.source.error("rate", cause));
        }
        Ok(())
    }
}

/// The ends of a class's flows.
struct Ends {
    /// The source of each of the first flows, with its receiver where that is given.
    pairs: Vec<(u32, Option<u32>)>,
    /// In rising order.
    receivers: Vec<u32>,
    /// Whether each flow sends to all the receivers as one group.
    is_to_group: bool,
    /// One of these takes the place of a source whose turn is over. With none it goes on itself.
    successors: Vec<u32>,
}

impl Ends {
    /// Draws those that the plain keys `flows` and `members` ask for.
    fn drawn(table: &Traffic, nodes: u32, draws: &mut Draws) -> Self {
        // Members come from one end and sources from the other, so that a sweep over the number
        // of either keeps the nodes it already had.
        let mut clients = draws.permutation(nodes);
        let mut members = clients.split_off((nodes - table.settings.members) as usize);
        members.sort_unstable();
        let sources = clients.iter().cycle().take(table.settings.flows as usize);
        let is_to_group = !members.is_empty();
        Self {
            pairs: sources.map(|&source| (source, None)).collect(),
            receivers: if is_to_group {
                members
            } else {
                (0..nodes).collect()
            },
            is_to_group,
            successors: clients,
        }
    }

    /// No node sends to itself, and no member to its own anycast group.
    fn named(
        table: &Traffic,
        roster: &mut Roster,
        room: &mut Room,
        draws: &mut Draws,
    ) -> Result<Self, Error> {
        let source = &table.source;
        let mut senders = roster.find(&table.from, source, "from")?;
        let receivers = roster.find(&table.to, source, "to")?;
        let cast = match (table.cast, receivers.len()) {
            (_, 0) => return Err(source.error("to", "to names only groups without nodes")),
            (Some(cast), _) => cast,
            (None, 1) => Cast::Any,
            (None, count) => {
                let advice = "add cast = \"each\", \"random\", \"any\" or \"all\"";
                return Err(source.error("to", format!("to names {count} nodes: {advice}")));
            }
        };
        let receives = |node: &u32| receivers.binary_search(node).is_ok();
        if (cast == Cast::Any || receivers.len() == 1) && !senders.is_empty() {
            senders.retain(|node| !receives(node));
            if senders.is_empty() {
                return Err(source.error("from", "every node of from would send to itself"));
            }
        }
        let mut successors = Vec::new();
        if let Some(flows) = table.flows {
            let order = draws.permutation(senders.len() as u32).into_iter();
            successors.extend(order.map(|index| senders[index as usize]));
            senders = Vec::from_iter(successors.iter().copied().cycle().take(flows as usize));
        }
        let pairs = if cast == Cast::Each {
            let to_itself = senders.iter().filter(|node| receives(node)).count();
            room.take(table, senders.len() * receivers.len() - to_itself)?;
            let to_each = |from| receivers.iter().map(move |&to| (from, Some(to)));
            let pairs = senders.into_iter().flat_map(to_each);
            pairs.filter(|&(from, to)| Some(from) != to).collect()
        } else {
            // A multicast packet is counted for each receiver.
            let copies = if cast == Cast::All {
                receivers.len()
            } else {
                1
            };
            room.take(table, senders.len() * copies)?;
            senders.into_iter().map(|from| (from, None)).collect()
        };
        Ok(Self {
            pairs,
            receivers,
            is_to_group: matches!(cast, Cast::Any | Cast::All),
            successors,
        })
    }

    fn draw_flows(
        &self,
        table: &Traffic,
        groups: &mut Groups,
        draws: &mut Draws,
    ) -> (Vec<Flow>, Timetable) {
        let whole = self.is_to_group.then(|| groups.number(&self.receivers));
        let mut draw_group = |draws: &mut Draws, source: u32, given: Option<u32>| {
            let own = self.receivers.binary_search(&source).ok();
            let others = self.receivers.len() - usize::from(own.is_some());
            let index = draws.below(others as u64) as usize;
            let other = self.receivers[index + usize::from(own.is_some_and(|own| index >= own))];
            whole.unwrap_or_else(|| groups.number(&[given.unwrap_or(other)]))
        };
        let (rate, per_turn) = (table.settings.rate, table.settings.packets_per_turn());
        let [interval, start, stop] = [1.0 / rate, table.start_s, table.stop_s].map(to_nanos);
        // Flows at a constant rate would otherwise send at the same instants.
        let spread = if table.is_poisson { 0 } else { interval };
        let mut flows = Vec::from_iter(self.pairs.iter().map(|&(source, given)| Flow {
            source,
            group: draw_group(draws, source, given),
            start: start + draws.below(spread),
        }));
        flows.sort_by_key(|flow| flow.start);

        let sends = |flow: &Flow| stop.saturating_sub(flow.start).div_ceil(interval) as u32;
        let (at_once, packets) = (flows.len() as u32, flows.iter().map(sends).sum());
        let turn = interval.saturating_mul(per_turn.into());
        for ended in 0.. {
            let start = flows.get(ended).map(|flow| flow.start.saturating_add(turn));
            let Some(start) = start.filter(|&start| start < stop) else {
                break;
            };
            let source = match self.successors.len() as u64 {
                0 => flows[ended].source,
                count => self.successors[draws.below(count) as usize],
            };
            let group = draw_group(draws, source, None);
            flows.push(Flow {
                source,
                group,
                start,
            });
        }
        let timetable = match table.is_poisson {
            true => Timetable::poisson(&flows, rate, turn, stop, draws),
            false => Timetable::Regular {
                at_once,
                per_turn,
                interval,
                packets,
            },
        };
        (flows, timetable)
    }
}
