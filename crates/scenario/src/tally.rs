use std::collections::BTreeMap;

use crate::deadline::Deadline;
use crate::outcome::Outcome;
use crate::plan::Plan;
use crate::time::{Nanos, to_seconds};

/// A packet that was offered and never heard of again gets this drop reason.
pub const UNTRACED: &str = "untraced";

/// In place of the fewest hops, for a packet that had a path of unknown length.
const UNMEASURED: u16 = u16::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Fate {
    NotOffered,
    /// An index into `Tally::reasons`.
    Dropped(u8),
    Held,
    Delivered,
}

/// Counts what becomes of each packet of a [`Plan`], in constant time per call.
///
/// A packet is first offered. Its first delivery is final. Until then, each call of
/// [`Self::drop_packet`] or [`Self::hold`] replaces the one before, since a protocol may save a
/// packet that a lower layer dropped. Packet ids must be those of the plan.
#[derive(Clone, Debug)]
pub struct Tally {
    fates: Vec<Fate>,
    /// The fewest hops possible when each packet was sent; 0 when it had no path.
    fewest_hops: Vec<u16>,
    reasons: Vec<String>,
    delays: Vec<Nanos>,
    /// For each fewest number of hops: packets delivered, and the hops they took. Whole numbers
    /// keep the result independent of the order of deliveries.
    hops_by_fewest: Vec<(u64, u64)>,
    delivered_per_member: BTreeMap<u32, u64>,
    duplicates: u64,
    control_bytes: u64,
    control_frames: u64,
    data_frames: u64,
    warmup: Nanos,
}

impl Tally {
    pub fn new(plan: &Plan) -> Self {
        let packets = plan.packet_id_bound() as usize;
        let members = plan.groups().iter().flatten();
        Self {
            fates: vec![Fate::NotOffered; packets],
            fewest_hops: vec![0; packets],
            reasons: vec![UNTRACED.to_owned()],
            delays: Vec::new(),
            hops_by_fewest: Vec::new(),
            delivered_per_member: members.map(|&member| (member, 0)).collect(),
            duplicates: 0,
            control_bytes: 0,
            control_frames: 0,
            data_frames: 0,
            warmup: plan.warmup(),
        }
    }

    /// An application tries to send a packet whose nearest member is `fewest_hops` away, if any
    /// can be reached.
    pub fn offer(&mut self, packet: u32, fewest_hops: Option<u32>) {
        self.fates[packet as usize] = Fate::Dropped(0);
        self.fewest_hops[packet as usize] =
            fewest_hops.map_or(0, |hops| hops.clamp(1, u32::from(UNMEASURED - 1)) as u16);
    }

    /// Offers a packet that has a path of unknown length. It is left out of the path stretch.
    pub fn offer_connected(&mut self, packet: u32) {
        self.offer(packet, None);
        self.fewest_hops[packet as usize] = UNMEASURED;
    }

    /// The application on `member` receives a packet, `delay` after it was offered.
    pub fn deliver(&mut self, packet: u32, member: u32, hops: u32, delay: Nanos) {
        let fate = std::mem::replace(&mut self.fates[packet as usize], Fate::Delivered);
        assert!(fate != Fate::NotOffered, "packet {packet} was not offered");
        if fate == Fate::Delivered {
            self.duplicates += 1;
            return;
        }
        self.delays.push(delay);
        *self.delivered_per_member.entry(member).or_default() += 1;
        let fewest = match self.fewest_hops[packet as usize] {
            UNMEASURED => 0,
            known => usize::from(known),
        };
        if self.hops_by_fewest.len() <= fewest {
            self.hops_by_fewest.resize(fewest + 1, (0, 0));
        }
        self.hops_by_fewest[fewest].0 += 1;
        self.hops_by_fewest[fewest].1 += u64::from(hops);
    }

    /// Notes a drop. `reason` is in snake case, and one of at most 255.
    pub fn drop_packet(&mut self, packet: u32, reason: &str) {
        let known = self.reasons.iter().position(|known| known == reason);
        let index = known.unwrap_or_else(|| {
            self.reasons.push(reason.to_owned());
            self.reasons.len() - 1
        });
        let index = u8::try_from(index).expect("at most 255 drop reasons");
        self.replace_fate(packet, Fate::Dropped(index));
    }

    /// The packet is in a buffer, in a queue or on the air.
    pub fn hold(&mut self, packet: u32) {
        self.replace_fate(packet, Fate::Held);
    }

    fn replace_fate(&mut self, packet: u32, new: Fate) {
        let fate = &mut self.fates[packet as usize];
        assert!(*fate != Fate::NotOffered, "packet {packet} was not offered");
        if *fate != Fate::Delivered {
            *fate = new;
        }
    }

    /// Control frames enter a MAC. `bytes` is their total with LLC, IP and UDP headers (36 bytes
    /// for each UDP frame). Those before the end of the warm-up are not counted.
    pub fn count_control(&mut self, time: Nanos, frames: u64, bytes: u64) {
        if time >= self.warmup {
            self.control_frames += frames;
            self.control_bytes += bytes;
        }
    }

    /// Data frames enter a MAC. The routing headers they carry count as control bytes.
    pub fn count_data(&mut self, frames: u64, routing_header_bytes: u64) {
        self.data_frames += frames;
        self.control_bytes += routing_header_bytes;
    }

    /// Returns "delivered", "held" or a drop reason, or `None` for a packet that was not offered.
    pub fn fate(&self, packet: u32) -> Option<&str> {
        match self.fates[packet as usize] {
            Fate::NotOffered => None,
            Fate::Dropped(reason) => Some(&self.reasons[usize::from(reason)]),
            Fate::Held => Some("held"),
            Fate::Delivered => Some("delivered"),
        }
    }

    pub fn outcome(&mut self, plan: &Plan) -> Outcome {
        let count = |wanted| self.fates.iter().filter(|&&fate| fate == wanted).count() as u64;
        let offered = self.fates.len() as u64 - count(Fate::NotOffered);
        let delivered = self.delays.len() as u64;
        let connected = self.fewest_hops.iter().filter(|&&hops| hops > 0).count();
        let drops = (self.reasons.iter().zip(0..=u8::MAX))
            .map(|(reason, index)| (reason.clone(), count(Fate::Dropped(index))))
            .filter(|&(_, packets)| packets > 0)
            .collect();
        let held = count(Fate::Held);
        let hops: u64 = self.hops_by_fewest.iter().map(|&(_, hops)| hops).sum();
        let total_delay: u128 = self.delays.iter().copied().map(u128::from).sum();
        let settings = plan.settings();
        let node_seconds = f64::from(settings.nodes) * (settings.duration - settings.warmup);
        Outcome {
            format_version: Outcome::FORMAT_VERSION,
            seed: plan.seed(),
            offered,
            delivered,
            delivery_ratio: mean(delivered as f64, offered),
            connected_ratio: mean(connected as f64, offered),
            mean_hops: mean(hops as f64, delivered),
            path_stretch: self.path_stretch(),
            mean_delay_s: mean(total_delay as f64 / 1e9, delivered),
            median_delay_s: percentile(&mut self.delays, 50).map(to_seconds),
            p95_delay_s: percentile(&mut self.delays, 95).map(to_seconds),
            duplicates: self.duplicates,
            control_bytes: self.control_bytes,
            control_frames: self.control_frames,
            control_bytes_per_node_s: self.control_bytes as f64 / node_seconds,
            data_frames: self.data_frames,
            drops,
            held,
            delivered_per_member: self.delivered_per_member.clone(),
            extra: self.timeliness_and_fairness(plan, offered),
            settings: settings.clone(),
        }
    }

    fn timeliness_and_fairness(&self, plan: &Plan, offered: u64) -> BTreeMap<String, f64> {
        let timely = Deadline::all().map(|deadline| {
            let in_time = self
                .delays
                .iter()
                .filter(|&&delay| deadline.is_met_by(delay));
            (deadline.figure(), mean(in_time.count() as f64, offered))
        });
        let fairness = (Outcome::FAIRNESS.to_owned(), self.fairness(plan));
        let figures = timely.chain([fairness]);
        BTreeMap::from_iter(figures.filter_map(|(name, value)| Some((name, value?))))
    }

    /// Jain's index over ratios and not counts, since flows may offer different numbers of packets.
    fn fairness(&self, plan: &Plan) -> Option<f64> {
        let mut flows = vec![(0, 0); plan.flows().len()];
        for (id, &fate) in (0..).zip(&self.fates) {
            let (delivered, offered) = &mut flows[plan.packet(id).flow as usize];
            *delivered += u32::from(fate == Fate::Delivered);
            *offered += u64::from(fate != Fate::NotOffered);
        }
        let ratio = |(delivered, offered)| mean(f64::from(delivered), offered);
        let ratios = Vec::from_iter(flows.into_iter().filter_map(ratio));
        let sum: f64 = ratios.iter().sum();
        let squares: f64 = ratios.iter().map(|ratio| ratio * ratio).sum();
        // Rounding can put equal ratios a hair above 1.
        (sum > 0.0).then(|| (sum * sum / (ratios.len() as f64 * squares)).min(1.0))
    }

    fn path_stretch(&self) -> Option<f64> {
        let (mut packets, mut total) = (0, 0.0);
        for (fewest, &(count, hops)) in self.hops_by_fewest.iter().enumerate().skip(1) {
            packets += count;
            total += hops as f64 / fewest as f64;
        }
        mean(total, packets)
    }
}

fn mean(total: f64, count: u64) -> Option<f64> {
    (count > 0).then(|| total / count as f64)
}

/// The least value that `percent` of the values do not exceed (the nearest-rank method).
fn percentile(values: &mut [Nanos], percent: usize) -> Option<Nanos> {
    let index = (values.len() * percent).div_ceil(100).checked_sub(1)?;
    Some(*values.select_nth_unstable(index).1)
}
