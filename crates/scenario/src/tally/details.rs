//! A run's results by class of traffic, by flow, by node, over time and packet by packet.

use std::collections::BTreeMap;
use std::io;

use field_routing_text_output::{CsvWriter, printable};
use serde::{Deserialize, Serialize};

use super::Tally;
use super::figures::{Figures, Sum};
use crate::plan::{EventMark, Plan};
use crate::time::{to_nanos, to_seconds};

const MOST_BINS: f64 = 100.0;

/// Holds what an [`Outcome`](crate::Outcome) only gives the totals of.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Details {
    pub format_version: u32,
    pub traffic: Vec<ClassResult>,
    pub flows: Vec<FlowResult>,
    /// By node number.
    pub nodes: Vec<NodeResult>,
    pub timeline: Timeline,
    pub events: Vec<EventMark>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ClassResult {
    pub name: String,
    /// Whether delivery, delay and hops are those of a request and its reply.
    pub is_round_trip: bool,
    pub figures: Figures,
    /// Undelivered packets by reason, with `held` for those still under way.
    pub drops: BTreeMap<String, u64>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FlowResult {
    pub traffic: String,
    pub from: String,
    /// A node's name, or for anycast and multicast what the table calls the members.
    pub to: String,
    pub figures: Figures,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct NodeResult {
    pub name: String,
    pub group: String,
    /// Packets that it offered.
    pub sent: u64,
    /// Delivered packets of which it was the receiver.
    pub received: u64,
    /// How often it handed another node's data packet to its MAC.
    pub relayed: u64,
    /// When an event first made it fail.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub failed_s: Option<f64>,
    /// What it drew from its battery.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub energy_j: Option<f64>,
    /// When its battery was empty.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub died_s: Option<f64>,
}

/// Counts packets by class, and then by the step of time in which they were sent.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Timeline {
    pub start_s: f64,
    pub step_s: f64,
    pub offered: Vec<Vec<u64>>,
    pub delivered: Vec<Vec<u64>>,
}

impl Details {
    pub const FORMAT_VERSION: u32 = 1;

    pub fn to_json(&self) -> String {
        serde_json::to_string(self).expect("every key is a string")
    }
}

impl Timeline {
    /// Takes steps of 1, 2 or 5 times a power of ten, and of a second or more unless that leaves
    /// fewer than ten.
    fn new(plan: &Plan) -> Self {
        let [start, stop] = plan.sending_s;
        let least = ((stop - start) / (MOST_BINS - 1.0)).max(((stop - start) / 10.0).min(1.0));
        let mut steps = (0..10).flat_map(|power| [1, 2, 5].map(|it| it * 10u64.pow(6 + power)));
        let step = steps
            .find(|&step| step >= to_nanos(least))
            .expect("no run is that long");
        let first = to_nanos(start) / step;
        let bins = to_nanos(stop).div_ceil(step) - first;
        let zeros = vec![vec![0; bins as usize]; plan.classes().len()];
        Self {
            start_s: to_seconds(first * step),
            step_s: to_seconds(step),
            offered: zeros.clone(),
            delivered: zeros,
        }
    }
}

fn receiver_of(plan: &Plan, flow: u32) -> &str {
    match plan.groups()[plan.flows()[flow as usize].group as usize][..] {
        [node] => plan.name(node),
        _ => &plan.class_of(flow).receivers,
    }
}

impl Tally {
    /// Heads what [`Self::write_packets`] writes.
    pub const PACKET_COLUMNS: &[&str] = &[
        "packet", "traffic", "from", "to", "sent_s", "fate", "receiver", "delay_s", "hops",
    ];

    pub fn details(&self, plan: &Plan) -> Details {
        let mut classes = vec![(Sum::default(), BTreeMap::new()); plan.classes().len()];
        let mut flows = vec![Sum::default(); plan.flows().len()];
        let (mut nodes, mut timeline) = (self.node_results(plan), Timeline::new(plan));
        let [start, step] = [timeline.start_s, timeline.step_s].map(to_nanos);
        let mut last = None;
        for row in self.packets(plan) {
            let (packet, class) = (row.packet, plan.class_number(row.packet.flow));
            let bin = ((packet.time - start) / step) as usize;
            let (sum, drops) = &mut classes[class];
            sum.add(&row);
            flows[packet.flow as usize].add(&row);
            nodes[packet.source as usize].sent +=
                u64::from(last.replace(packet.id) != Some(packet.id));
            timeline.offered[class][bin] += 1;
            if let Some(delivery) = row.delivery {
                nodes[delivery.member as usize].received += 1;
                timeline.delivered[class][bin] += 1;
            } else {
                *drops.entry(row.fate.to_owned()).or_default() += 1;
            }
        }
        let traffic = plan.classes().iter().zip(classes);
        let traffic = traffic.map(|(class, (mut sum, drops))| ClassResult {
            name: class.name.clone(),
            is_round_trip: class.reply.is_some(),
            figures: sum.figures(),
            drops,
        });
        let flows = (0..).zip(flows).map(|(flow, mut sum)| FlowResult {
            traffic: plan.class_of(flow).name.clone(),
            from: plan.name(plan.flows()[flow as usize].source).to_owned(),
            to: receiver_of(plan, flow).to_owned(),
            figures: sum.figures(),
        });
        Details {
            format_version: Details::FORMAT_VERSION,
            traffic: traffic.collect(),
            flows: flows.collect(),
            nodes,
            timeline,
            events: plan.event_marks().to_vec(),
        }
    }

    fn node_results(&self, plan: &Plan) -> Vec<NodeResult> {
        let mut nodes = Vec::from_iter((0..).zip(&self.nodes).map(|(node, own)| NodeResult {
            name: plan.name(node).to_owned(),
            group: plan.group_of(node).name.clone(),
            sent: 0,
            received: 0,
            relayed: own.relayed,
            failed_s: None,
            energy_j: own.energy_j,
            died_s: own.died.map(to_seconds),
        }));
        // A node's first event is a failure.
        for event in plan.events().iter().rev() {
            nodes[event.node as usize].failed_s = Some(to_seconds(event.time));
        }
        nodes
    }

    /// Writes a CSV document with one line for each of [`Self::packets`].
    pub fn write_packets(&self, plan: &Plan, out: impl io::Write) -> io::Result<()> {
        let mut csv = CsvWriter::new(out, Self::PACKET_COLUMNS)?;
        for row in self.packets(plan) {
            let (packet, delivery) = (row.packet, row.delivery);
            let to = (row.receiver).map_or(receiver_of(plan, packet.flow), |node| plan.name(node));
            csv.row(&[
                packet.id.into(),
                plan.class_of(packet.flow).name.as_str().into(),
                printable(plan.name(packet.source)).into(),
                printable(to).into(),
                to_seconds(packet.time).into(),
                row.fate.into(),
                delivery.map(|it| printable(plan.name(it.member))).into(),
                delivery.map(|it| to_seconds(it.delay)).into(),
                delivery.map(|it| it.hops).into(),
            ])?;
        }
        csv.finish()
    }
}
