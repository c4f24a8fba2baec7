//! What an engine keeps of a run besides its counts: an animation, or the stories of packets.

use std::ops::Range;

use serde::Serialize;

use crate::plan::Plan;
use crate::recording::Recording;
use crate::story::{Follow, Step, Stories};
use crate::study::Action;
use crate::tally::Tally;
use crate::time::{Nanos, to_seconds};

/// Nodes times frames times destinations, beyond the first destination.
const MAX_FURTHER_VALUES: usize = 120_000;
const MAX_FIELDS: usize = 16;

/// An engine makes one from its plan, reports each step of each packet to [`Self::note`], gives the
/// fields at each of [`Self::frame_times`], and calls [`Self::finish`].
pub struct Recorder(Subject);

enum Subject {
    Animation {
        recording: Recording,
        /// For each destination after the first, and each frame, the [`ranks`] of its field.
        further_fields: Vec<Vec<Vec<u32>>>,
    },
    Stories(Stories),
}

/// A [`Recording`] cannot gain fields, so its file adds them here.
#[derive(Serialize)]
struct AnimationFile<'a> {
    #[serde(flatten)]
    recording: &'a Recording,
    further_fields: &'a [Vec<Vec<u32>>],
    /// In the whole run.
    offered: usize,
    outages: Vec<Outage>,
    /// Those of a topology, for which the positions are only a picture.
    #[serde(skip_serializing_if = "Option::is_none")]
    links: Option<Vec<[u32; 2]>>,
    #[serde(flatten)]
    names: Option<Names<'a>>,
}

#[derive(Serialize)]
struct Names<'a> {
    names: Vec<&'a str>,
    node_groups: Vec<&'a str>,
    /// An index into `node_groups`.
    group_of_node: Vec<usize>,
}

/// A node has failed, or its battery is empty.
#[derive(Serialize)]
struct Outage {
    node: u32,
    from_s: f64,
    until_s: Option<f64>,
}

impl Recorder {
    /// Records an animation, unless there is a packet to `follow`.
    pub fn new(plan: &Plan, follow: Option<Follow>) -> Self {
        if let Some(follow) = follow {
            return Self(Subject::Stories(Stories::new(plan, follow)));
        }
        let recording = Recording::new(plan);
        let frames = recording.frames.len();
        let affordable = MAX_FURTHER_VALUES / (frames * plan.settings().nodes as usize);
        let further = plan.groups().len().min(MAX_FIELDS).saturating_sub(1);
        Self(Subject::Animation {
            recording,
            further_fields: vec![vec![Vec::new(); frames]; further.min(affordable)],
        })
    }

    pub fn frame_times(&self) -> Vec<Nanos> {
        match &self.0 {
            Subject::Animation { recording, .. } => recording.frame_times(),
            Subject::Stories(_) => Vec::new(),
        }
    }

    /// Returns those of [`Plan::groups`] whose field each frame wants.
    pub fn field_groups(&self) -> Range<u32> {
        match &self.0 {
            Subject::Animation {
                recording,
                further_fields,
            } => 0..recording.groups.len().min(1 + further_fields.len()) as u32,
            Subject::Stories(_) => 0..0,
        }
    }

    /// Takes one value for each node.
    pub fn set_field(&mut self, frame: usize, group: u32, values: &[f64]) {
        match &mut self.0 {
            Subject::Animation { recording, .. } if group == 0 => {
                recording.set_field(frame, values)
            }
            Subject::Animation { further_fields, .. } => {
                further_fields[group as usize - 1][frame] = ranks(values);
            }
            Subject::Stories(_) => {}
        }
    }

    pub fn note(&mut self, plan: &Plan, packet: u32, node: u32, time: Nanos, step: Step) {
        match &mut self.0 {
            // Its copies take many ways at once.
            _ if plan.multicast_address(plan.packet(packet).flow).is_some() => {}
            Subject::Animation { recording, .. } if step == Step::Arrived => {
                recording.visit(packet, node, time);
            }
            Subject::Animation { .. } => {}
            Subject::Stories(stories) => stories.note(plan, packet, node, time, step),
        }
    }

    /// Follows a call of [`Tally::receive`], which has returned `is_answered`.
    pub fn note_reception(
        &mut self,
        plan: &Plan,
        tally: &Tally,
        packet: u32,
        node: u32,
        time: Nanos,
        is_answered: bool,
    ) {
        let step = match tally.fate(packet) {
            _ if is_answered => Step::Answered,
            Some("delivered") | None => Step::Delivered,
            Some(reason) => Step::Dropped(reason.into()),
        };
        self.note(plan, packet, node, time, step);
    }

    /// `None` unless it is an animation.
    pub fn into_recording(self, tally: &Tally) -> Option<Recording> {
        let Subject::Animation { mut recording, .. } = self.0 else {
            return None;
        };
        recording.finish(tally);
        Some(recording)
    }

    /// Returns the text of its file.
    pub fn finish(self, plan: &Plan, tally: &Tally) -> String {
        let (mut recording, further_fields) = match self.0 {
            Subject::Stories(stories) => return stories.tell(plan, tally),
            Subject::Animation {
                recording,
                further_fields,
            } => (recording, further_fields),
        };
        recording.finish(tally);
        let ids = 0..plan.packet_id_bound();
        let file = AnimationFile {
            recording: &recording,
            further_fields: &further_fields,
            offered: ids.filter(|&id| tally.fate(id).is_some()).count(),
            outages: outages(plan, tally),
            links: plan.topology().map(|topology| topology.links().collect()),
            names: names(plan),
        };
        serde_json::to_string(&file).expect("every key is a string") + "\n"
    }
}

/// Returns, for each value, how many distinct ones are lower.
pub fn ranks(values: &[f64]) -> Vec<u32> {
    let known = |value: &f64| if value.is_nan() { 0.0 } else { *value };
    let mut levels = Vec::from_iter(values.iter().map(known));
    levels.sort_by(f64::total_cmp);
    levels.dedup();
    let rank = |value| levels.partition_point(|&level| level < value) as u32;
    values.iter().map(known).map(rank).collect()
}

/// `None` where nodes have only their numbers.
fn names(plan: &Plan) -> Option<Names<'_>> {
    let groups = plan.node_groups().iter();
    let of_nodes = (groups.clone().enumerate())
        .flat_map(|(index, group)| group.nodes.clone().map(move |_| index));
    (plan.name(0) != "0" || plan.topology().is_some()).then(|| Names {
        names: Vec::from_iter((0..plan.settings().nodes).map(|node| plan.name(node))),
        node_groups: groups.map(|group| group.name.as_str()).collect(),
        group_of_node: of_nodes.collect(),
    })
}

fn outages(plan: &Plan, tally: &Tally) -> Vec<Outage> {
    let outage = |node, from, until: Option<Nanos>| Outage {
        node,
        from_s: to_seconds(from),
        until_s: until.map(to_seconds),
    };
    let nodes = 0..plan.settings().nodes;
    let deaths = nodes.filter_map(|node| Some(outage(node, tally.death(node)?, None)));
    let mut outages = Vec::from_iter(deaths);
    let mut recoveries = vec![None; plan.settings().nodes as usize];
    for event in plan.events().iter().rev() {
        let recovery = &mut recoveries[event.node as usize];
        match event.action {
            Action::Fail => outages.push(outage(event.node, event.time, *recovery)),
            Action::Recover => *recovery = Some(event.time),
        }
    }
    outages
}
