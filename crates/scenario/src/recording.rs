//! The positions, field and packet paths of the first minute of traffic, for an animation.

use serde::{Deserialize, Serialize};

use crate::plan::{Packet, Plan};
use crate::tally::Tally;
use crate::time::{Nanos, to_nanos, to_seconds};

const WINDOW_S: f64 = 60.0;
/// The window is longer if it must be, to show this much of what follows the last event.
const AFTERMATH_S: f64 = 15.0;
const MAX_FRAMES: u32 = 120;
/// Large networks get fewer frames, down to two.
const MAX_POSITIONS: u32 = 120_000;
const MAX_PACKETS: usize = 2_000;
const MAX_VISITS: usize = 512;

/// A frame shows the network at one instant.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Frame {
    pub time_s: f64,
    /// Each node's x and y to 0.1 m, as seen from above; `None` while it is absent.
    pub positions: Vec<Option<[f64; 2]>>,
    /// Each node's potential or temperature for group 0; empty for a protocol without a field.
    pub field: Vec<f64>,
}

/// A packet arrives at a node.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Visit {
    pub node: u32,
    pub time_s: f64,
}

/// Holds one packet's way and its fate.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct RecordedPacket {
    pub id: u32,
    pub flow: u32,
    pub group: u32,
    /// The source first, then every arrival of any copy, in time order.
    pub path: Vec<Visit>,
    /// "delivered", "held" or a drop reason.
    pub fate: String,
}

/// An engine makes one from its plan, reports every arrival to [`Self::visit`], gives the field at
/// each of [`Self::frame_times`], and calls [`Self::finish`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Recording {
    pub format_version: u32,
    pub range: f64,
    /// The members of each group. A unicast destination is a group of one.
    pub groups: Vec<Vec<u32>>,
    pub frames: Vec<Frame>,
    /// In order of id. In a busy run, only some rounds of sending are kept.
    pub packets: Vec<RecordedPacket>,
}

impl Recording {
    pub const FORMAT_VERSION: u32 = 1;

    pub fn new(plan: &Plan) -> Self {
        let settings = plan.settings();
        let start_s = match settings.tables().is_empty() {
            true => settings.warmup,
            false => to_seconds(plan.warmup()),
        };
        let last_event = plan.events().last();
        let needed_s =
            last_event.map_or(0.0, |event| to_seconds(event.time) + AFTERMATH_S - start_s);
        let window_s = WINDOW_S.max(needed_s).min(settings.duration - start_s);
        let frame_count = (MAX_POSITIONS / settings.nodes).clamp(2, MAX_FRAMES);
        let frames = (0..frame_count).map(|frame| {
            let offset = window_s * f64::from(frame) / f64::from(frame_count);
            frame_at(plan, start_s + offset)
        });
        Self {
            format_version: Self::FORMAT_VERSION,
            range: settings.range,
            groups: plan.groups().to_vec(),
            frames: frames.collect(),
            packets: sample_packets(plan, to_nanos(start_s + window_s)),
        }
    }

    pub fn frame_times(&self) -> Vec<Nanos> {
        self.frames
            .iter()
            .map(|frame| to_nanos(frame.time_s))
            .collect()
    }

    /// Takes one value for each node. JSON has no infinity, so a member's infinite potential
    /// becomes the highest finite one, and anything else that is not finite becomes 0.
    pub fn set_field(&mut self, frame: usize, values: &[f64]) {
        let finite = values.iter().copied().filter(|value| value.is_finite());
        let highest = finite.fold(0.0, f64::max);
        let storable = |&value: &f64| match value {
            f64::INFINITY => highest,
            _ if value.is_finite() => value,
            _ => 0.0,
        };
        self.frames[frame].field = values.iter().map(storable).collect();
    }

    /// A packet arrives at a node over the air. Packets outside the sample are ignored.
    pub fn visit(&mut self, packet: u32, node: u32, time: Nanos) {
        if let Ok(index) = self.packets.binary_search_by_key(&packet, |known| known.id) {
            let path = &mut self.packets[index].path;
            if path.len() < MAX_VISITS {
                let time_s = to_seconds(time);
                path.push(Visit { node, time_s });
            }
        }
    }

    /// Notes what became of each packet.
    pub fn finish(&mut self, tally: &Tally) {
        for packet in &mut self.packets {
            packet.fate = tally.fate(packet.id).unwrap_or_default().to_owned();
        }
    }

    pub fn to_json(&self) -> String {
        serde_json::to_string(self).expect("every key is a string")
    }
}

fn frame_at(plan: &Plan, time_s: f64) -> Frame {
    let rounded = |metres: f64| (metres * 10.0).round() / 10.0;
    let tracks = plan.movement().tracks().iter();
    let positions = tracks.map(|track| track.position_at(time_s));
    Frame {
        time_s,
        positions: positions
            .map(|at| at.map(|at| [at.x, at.y].map(rounded)))
            .collect(),
        field: Vec::new(),
    }
}

fn sample_packets(plan: &Plan, until: Nanos) -> Vec<RecordedPacket> {
    let has_one_way = |packet: &Packet| plan.multicast_address(packet.flow).is_none();
    let in_window =
        || (plan.packets().take_while(|packet| packet.time < until)).filter(has_one_way);
    let stride = in_window().count().div_ceil(MAX_PACKETS).max(1);
    // A study's flows send at their own rates, and so each counts its own rounds.
    let mut rounds = Vec::from_iter(0..plan.flows().len());
    let mut round_of = |packet: &Packet| match plan.settings().tables().is_empty() {
        true => packet.id as usize / plan.settings().flows as usize,
        false => {
            rounds[packet.flow as usize] += 1;
            rounds[packet.flow as usize]
        }
    };
    in_window()
        .filter(|packet| round_of(packet).is_multiple_of(stride))
        .take(MAX_PACKETS)
        .map(|packet| RecordedPacket {
            id: packet.id,
            flow: packet.flow,
            group: packet.group,
            path: vec![Visit {
                node: packet.source,
                time_s: to_seconds(packet.time),
            }],
            fate: String::new(),
        })
        .collect()
}
