//! The totals of a run.

use std::collections::BTreeMap;

use super::Tally;
use super::figures::{Sum, mean};
use crate::deadline::Deadline;
use crate::outcome::Outcome;
use crate::plan::Plan;
use crate::time::to_nanos;

impl Tally {
    pub fn outcome(&mut self, plan: &Plan) -> Outcome {
        let (mut sum, mut undelivered) = (Sum::default(), BTreeMap::<_, u64>::new());
        let members = plan.groups().iter().flatten();
        let mut delivered_per_member = BTreeMap::from_iter(members.map(|&member| (member, 0)));
        for row in self.packets(plan) {
            sum.add(&row);
            match row.delivery {
                Some(delivery) => *delivered_per_member.entry(delivery.member).or_default() += 1,
                None => *undelivered.entry(row.fate).or_default() += 1,
            }
        }
        let held = undelivered.remove(super::HELD).unwrap_or(0);
        let drops = undelivered.into_iter();

        let timely = Deadline::all().map(|it| (it.figure(), sum.share_within(it)));
        let extra = timely.chain([(Outcome::FAIRNESS.to_owned(), self.fairness(plan))]);
        let extra = BTreeMap::from_iter(extra.filter_map(|(name, value)| Some((name, value?))));
        let (figures, settings) = (sum.figures(), plan.settings());
        let node_seconds = f64::from(settings.nodes) * (settings.duration - plan.warmup_s());
        Outcome {
            format_version: Outcome::FORMAT_VERSION,
            seed: plan.seed(),
            offered: figures.offered,
            delivered: figures.delivered,
            delivery_ratio: figures.delivery_ratio,
            connected_ratio: figures.connected_ratio,
            mean_hops: figures.mean_hops,
            path_stretch: self.path_stretch(plan),
            mean_delay_s: figures.mean_delay_s,
            median_delay_s: figures.median_delay_s,
            p95_delay_s: figures.p95_delay_s,
            duplicates: self.duplicates,
            control_bytes: self.control_bytes,
            control_frames: self.control_frames,
            control_bytes_per_node_s: self.control_bytes as f64 / node_seconds,
            data_frames: self.data_frames,
            drops: drops
                .map(|(reason, count)| (reason.to_owned(), count))
                .collect(),
            held,
            delivered_per_member,
            extra,
            settings: settings.clone(),
        }
    }

    /// Returns the bits of payload that arrived each second while flows sent. A round trip counts
    /// with its request and its reply, once it is complete.
    pub fn goodput(&self, plan: &Plan) -> f64 {
        let [start, stop] = plan.sending_s;
        let bytes = self.packets(plan).filter_map(|row| {
            let class = plan.class_of(row.packet.flow);
            let is_in_time = row.packet.time + row.delivery?.delay < to_nanos(stop);
            is_in_time.then(|| u64::from(class.size + class.reply.unwrap_or(0)))
        });
        bytes.sum::<u64>() as f64 * 8.0 / (stop - start)
    }

    /// Jain's index over ratios and not counts, since flows may offer different numbers of packets.
    fn fairness(&self, plan: &Plan) -> Option<f64> {
        let mut flows = vec![(0, 0); plan.flows().len()];
        for row in self.packets(plan) {
            let (delivered, offered) = &mut flows[row.packet.flow as usize];
            *delivered += u32::from(row.delivery.is_some());
            *offered += 1;
        }
        let ratio = |(delivered, offered)| mean(f64::from(delivered), offered);
        let ratios = Vec::from_iter(flows.into_iter().filter_map(ratio));
        let sum: f64 = ratios.iter().sum();
        let squares: f64 = ratios.iter().map(|ratio| ratio * ratio).sum();
        // Rounding can put equal ratios a hair above 1.
        (sum > 0.0).then(|| (sum * sum / (ratios.len() as f64 * squares)).min(1.0))
    }

    fn path_stretch(&self, plan: &Plan) -> Option<f64> {
        let (mut packets, mut hops_by_fewest) = (0, BTreeMap::<u32, u64>::new());
        for row in self.packets(plan) {
            if let Some((delivery, fewest)) = row.delivery.zip(row.fewest_hops) {
                let ways = 1 + u32::from(plan.class_of(row.packet.flow).reply.is_some());
                *hops_by_fewest.entry(fewest * ways).or_default() += u64::from(delivery.hops);
                packets += 1;
            }
        }
        let stretches = hops_by_fewest.into_iter();
        mean(
            stretches
                .map(|(fewest, hops)| hops as f64 / f64::from(fewest))
                .sum(),
            packets,
        )
    }
}
