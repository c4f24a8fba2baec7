//! What a case's runs say of each class of traffic, each flow and each moment.

use std::collections::BTreeMap;

use field_routing_scenario::{Action, Details, EventMark, Figures};

/// Finer bins hold too few packets to show more than noise.
const MOST_BINS: usize = 50;
pub const WORST_FLOWS: usize = 5;

/// The name of one class's figure in the CSV files.
pub fn figure_name(class: &str, figure: &str) -> String {
    format!("traffic.{class}.{figure}")
}

/// One case, gathered over its seeds.
#[derive(Default)]
pub struct Traffic {
    /// Each class's name, and whether its delay is that of a round trip.
    pub classes: Vec<(String, bool)>,
    /// For all traffic and then for each class: the bins of time.
    pub timelines: Vec<Vec<Bin>>,
    /// The time of each event, and its label.
    pub events: Vec<(f64, String)>,
    /// By class, source and destination. [`Self::keep_worst_flows`] empties it.
    flows: BTreeMap<[String; 3], Flow>,
    pub worst_flows: Vec<([String; 3], Flow)>,
}

#[derive(Clone, Default)]
pub struct Bin {
    pub middle_s: f64,
    /// The delivery ratio of each seed that sent a packet then.
    pub ratios: Vec<f64>,
}

/// Sums over the seeds in which a flow sent something.
#[derive(Default)]
pub struct Flow {
    pub seeds: usize,
    pub offered: f64,
    pub delivered: f64,
    pub connected: f64,
    pub delay_s: f64,
    /// Its lowest delivery ratio, and the first seed that had it.
    pub worst: Option<(f64, u64)>,
}

impl Traffic {
    pub fn add(&mut self, seed: u64, details: &Details) {
        if self.classes.is_empty() {
            let classes = details.traffic.iter();
            self.classes = Vec::from_iter(classes.map(|c| (c.name.clone(), c.is_round_trip)));
            let mark = |event: &EventMark| (event.time_s, label(details, event));
            self.events = details.events.iter().map(mark).collect();
        }
        self.add_timeline(details);
        // A run may have several flows between the same ends.
        let mut by_ends: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for flow in details.flows.iter().filter(|flow| flow.figures.offered > 0) {
            let key = [&flow.traffic, &flow.from, &flow.to].map(String::clone);
            by_ends.entry(key).or_default().push(&flow.figures);
        }
        for (key, alike) in by_ends {
            self.flows.entry(key).or_default().add(seed, &alike);
        }
    }

    fn add_timeline(&mut self, details: &Details) {
        let timeline = &details.timeline;
        let (classes, bins) = (timeline.offered.len(), timeline.offered.first());
        let bins = bins.map_or(0, Vec::len);
        let merged = bins.div_ceil(MOST_BINS).max(1);
        let wanted = std::iter::once(0..classes);
        let wanted = wanted.chain((0..classes).map(|class| class..class + 1));
        self.timelines.resize(classes + 1, Vec::new());
        for (classes, curve) in wanted.zip(&mut self.timelines) {
            curve.resize(bins.div_ceil(merged), Bin::default());
            for (bin, first) in curve.iter_mut().zip((0..bins).step_by(merged)) {
                let count = merged.min(bins - first);
                let total = |counts: &[Vec<u64>]| {
                    let classes = counts.iter().take(classes.end).skip(classes.start);
                    let counts = classes.flat_map(|class| class.iter().skip(first).take(count));
                    counts.sum::<u64>() as f64
                };
                let (offered, delivered) = (total(&timeline.offered), total(&timeline.delivered));
                let middle = first as f64 + count as f64 / 2.0;
                bin.middle_s = timeline.start_s + middle * timeline.step_s;
                bin.ratios
                    .extend((offered > 0.0).then(|| delivered / offered));
            }
        }
    }

    /// Those that deliver least. Among equals, those that lose more packets, and then the slower.
    pub fn keep_worst_flows(&mut self) {
        let badness = |flow: &Flow| {
            let lost = flow.offered - flow.delivered;
            let delay = flow.delay_s / flow.delivered.max(1.0);
            [lost / flow.offered, lost, delay]
        };
        let mut flows = Vec::from_iter(std::mem::take(&mut self.flows));
        flows.sort_by(|a, b| {
            let order = badness(&b.1).partial_cmp(&badness(&a.1));
            order.expect("each flow has offered a packet")
        });
        self.worst_flows = flows.into_iter().take(WORST_FLOWS).collect();
    }
}

impl Flow {
    fn add(&mut self, seed: u64, alike: &[&Figures]) {
        let sum = |of: fn(&Figures) -> f64| alike.iter().map(|it| of(it)).sum::<f64>();
        let (offered, delivered) = (sum(|it| it.offered as f64), sum(|it| it.delivered as f64));
        self.seeds += 1;
        self.offered += offered;
        self.delivered += delivered;
        self.connected += sum(|it| it.offered as f64 * it.connected_ratio.unwrap_or(0.0));
        self.delay_s += sum(|it| it.delivered as f64 * it.mean_delay_s.unwrap_or(0.0));
        let ratio = delivered / offered;
        if self.worst.is_none_or(|(lowest, _)| ratio < lowest) {
            self.worst = Some((ratio, seed));
        }
    }
}

/// Such as `drones.1 fails` or `12 of mesh recover`.
fn label(details: &Details, event: &EventMark) -> String {
    let verb = match event.action {
        Action::Fail => "fail",
        _ => "recover",
    };
    let (nodes, count) = (&event.nodes, event.count);
    match count {
        1 if details.nodes.iter().any(|node| node.name == *nodes) => format!("{nodes} {verb}s"),
        1 => format!("1 of {nodes} {verb}s"),
        _ => format!("{count} of {nodes} {verb}"),
    }
}
