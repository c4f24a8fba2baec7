//! When each packet is sent, and by which flow. Packets are numbered in order of time.

use field_routing_mobility::Draws;

use super::flows::Flow;
use crate::time::{Nanos, to_nanos};

#[derive(Clone, Debug)]
pub(super) enum Timetable {
    /// Flows at one constant rate take turns, so a packet follows from its number. The flows are in
    /// order of their starts, and each after the first `at_once` takes the place of the one so many
    /// before it.
    Regular {
        at_once: u32,
        per_turn: u32,
        interval: Nanos,
        packets: u32,
    },
    Listed(Vec<(Nanos, u32)>),
}

impl Timetable {
    /// Each flow sends for `turn`, with gaps that are exponential.
    pub fn poisson(flows: &[Flow], rate: f64, turn: Nanos, stop: Nanos, draws: &mut Draws) -> Self {
        const STEPS: u64 = 1 << 53;
        let mut gap = || to_nanos(-((draws.below(STEPS) + 1) as f64 / STEPS as f64).ln() / rate);
        let mut sends = Vec::new();
        for (index, flow) in (0..).zip(flows) {
            let end = stop.min(flow.start.saturating_add(turn));
            let mut time = flow.start + gap();
            while time < end {
                sends.push((time, index));
                time += gap();
            }
        }
        sends.sort_unstable();
        Self::Listed(sends)
    }

    /// Joins the timetables of classes, each given with the index of its first flow.
    pub fn merge(mut classes: Vec<(usize, Self)>, flows: &[Flow]) -> Self {
        if classes.len() == 1 {
            return classes.remove(0).1;
        }
        let mut sends = Vec::with_capacity(classes.iter().map(|it| it.1.packets() as usize).sum());
        for (first, own) in classes {
            let own = (0..own.packets()).map(|id| own.send(id, &flows[first..]));
            sends.extend(own.map(|(time, flow)| (time, first as u32 + flow)));
        }
        sends.sort_unstable();
        Self::Listed(sends)
    }

    pub fn packets(&self) -> u32 {
        match self {
            Self::Regular { packets, .. } => *packets,
            Self::Listed(sends) => sends.len() as u32,
        }
    }

    /// Returns a packet's time and its index into `flows`.
    #[inline]
    pub fn send(&self, id: u32, flows: &[Flow]) -> (Nanos, u32) {
        match *self {
            Self::Regular {
                at_once,
                per_turn,
                interval,
                ..
            } => {
                let (round, place) = (id / at_once, id % at_once);
                let (flow, round) = (round / per_turn * at_once + place, round % per_turn);
                (
                    flows[flow as usize].start + u64::from(round) * interval,
                    flow,
                )
            }
            Self::Listed(ref sends) => sends[id as usize],
        }
    }
}
