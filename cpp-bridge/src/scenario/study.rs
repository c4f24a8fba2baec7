//! What a study adds to a run: groups, classes of traffic, events, batteries and a plugin's figures.

use field_routing_scenario::{
    Action, Battery, Error, Nanos, Outcome, Plan, SETTINGS, Transport, to_seconds,
};

use super::Run;
use super::ffi::{PlannedBattery, PlannedClass, PlannedEvent, PlannedGroup};

const ENERGY: &str = "energy_j";
const ENERGY_PER_DELIVERED: &str = "energy_per_delivered_j";
const FIRST_DEATH: &str = "first_death_s";
const DEAD_NODES: &str = "dead_nodes";

/// With the settings and the common extras, the names that a run's results have already.
const TAKEN: &str = "energy_j energy_per_delivered_j first_death_s dead_nodes format_version seed \
    offered delivered delivery_ratio connected_ratio mean_hops path_stretch mean_delay_s \
    median_delay_s p95_delay_s duplicates control_bytes control_frames control_bytes_per_node_s \
    data_frames drops held delivered_per_member extra settings";

const LONGEST_NAME: usize = 64;

/// ns-3's DSR numbers at most so many Nodes, and each recovery makes a new one.
const DSR_NODES: usize = 256;

pub fn check_lives(plan: &Plan) -> Result<(), Error> {
    let events = plan.events().iter();
    let recoveries = events
        .filter(|event| event.action == Action::Recover)
        .count();
    let nodes = plan.settings().nodes as usize;
    if plan.settings().protocol.untuned() == "dsr" && nodes + recoveries > DSR_NODES {
        let cause = format!(
            "ns-3's DSR takes at most {DSR_NODES} nodes and recoveries together, not {nodes} and \
             {recoveries}"
        );
        return Err(Error::new("protocol", cause));
    }
    Ok(())
}

pub fn check_figure_name(name: &str) -> Result<(), String> {
    let is_plain = |letter: char| matches!(letter, 'a'..='z' | '0'..='9' | '_');
    let problem = if !name.starts_with(|first: char| first.is_ascii_lowercase())
        || !name.chars().all(is_plain)
        || name.len() > LONGEST_NAME
    {
        "needs a short name of small letters, digits and _, such as beacons_sent"
    } else if TAKEN.split(' ').any(|taken| taken == name)
        || Outcome::is_common_extra(name)
        || SETTINGS.iter().any(|setting| setting.name == name)
    {
        "has the name of a column that every result has"
    } else {
        return Ok(());
    };
    Err(format!("plugin: the figure {name:?} {problem}"))
}

impl Run {
    pub(super) fn name(&self, node: u32) -> &str {
        self.plan.name(node)
    }

    pub(super) fn group_of(&self, node: u32) -> PlannedGroup {
        let group = self.plan.group_of(node);
        PlannedGroup {
            end: group.nodes.end,
            attributes: group.settings.get("attributes").expect("a known setting"),
            period: group.settings.period,
            exponent: group.settings.exponent,
        }
    }

    pub(super) fn classes(&self) -> Vec<PlannedClass> {
        let classes = self.plan.classes().iter().map(|class| PlannedClass {
            size: class.size,
            is_tcp: class.transport == Transport::Tcp,
        });
        classes.collect()
    }

    pub(super) fn reply_size(&self, packet: u32) -> u32 {
        let class = self.plan.class_of(self.plan.packet(packet).flow);
        class.reply.expect("the packet is a request")
    }

    pub(super) fn events(&self) -> Vec<PlannedEvent> {
        let events = self.plan.events().iter().map(|event| PlannedEvent {
            time_ns: event.time,
            node: event.node,
            recovers: event.action == Action::Recover,
        });
        events.collect()
    }

    pub(super) fn ever_discards(&self, node: u32) -> bool {
        self.plan.group_of(node).discards > 0.0
    }

    pub(super) fn discards(&self, node: u32, key: u64) -> bool {
        self.plan.discards(node, key)
    }

    pub(super) fn has_batteries(&self) -> bool {
        let mut groups = self.plan.node_groups().iter();
        groups.any(|group| group.battery.is_some())
    }

    pub(super) fn battery_of(&self, node: u32) -> PlannedBattery {
        let battery = self.plan.group_of(node).battery;
        let given = |read: fn(Battery) -> Option<f64>| battery.and_then(read).unwrap_or(f64::NAN);
        PlannedBattery {
            joules: battery.map_or(f64::INFINITY, |battery| battery.joules),
            voltage: given(|battery| battery.voltage),
            tx_current: given(|battery| battery.tx_current),
            rx_current: given(|battery| battery.rx_current),
            idle_current: given(|battery| battery.idle_current),
        }
    }

    pub(super) fn note_energy(&mut self, node: u32, joules: f64) {
        self.tally.note_energy(node, joules);
        *self.figures.entry(ENERGY.into()).or_default() += joules;
        self.figures.entry(DEAD_NODES.into()).or_default();
    }

    pub(super) fn note_death(&mut self, node: u32, now: Nanos) {
        self.tally.note_death(node, now);
        self.reach.bury(node);
        *self.figures.entry(DEAD_NODES.into()).or_default() += 1.0;
        let first = self.figures.entry(FIRST_DEATH.into());
        first.or_insert(to_seconds(now));
    }

    pub(super) fn add_figure(&mut self, name: &str, value: f64) {
        if value.is_finite() {
            self.figures.insert(name.into(), value);
        }
    }

    pub(super) fn add_figures_to(&self, outcome: &mut Outcome) {
        outcome.extra.extend(self.figures.clone());
        if let Some(joules) = self.figures.get(ENERGY).filter(|_| outcome.delivered > 0) {
            let each = joules / outcome.delivered as f64;
            outcome.extra.insert(ENERGY_PER_DELIVERED.into(), each);
        }
    }
}
