//! One run of an experiment, as ns-3 sees it: a plan to carry out and a tally to report to.

mod protocol;
mod recording;
mod requests;
mod study;

use std::collections::BTreeMap;

use cxx::{CxxString, CxxVector};
use field_routing_scenario::requests::Ledger;
use field_routing_scenario::{
    Error, Mover, NOT_REACHED, Nanos, Outcome, PRESETS, PROTOCOLS, Packet, Plan, Reach, Recorder,
    SETTINGS, Settings, Stage, Tally, is_known_attribute, to_seconds,
};
use field_routing_text_input::movement_memory;

#[cxx::bridge(namespace = "ns3::fieldrouting::bridge")]
mod ffi {
    struct NamedText {
        name: String,
        text: String,
    }

    enum ProtocolFamily {
        Fdmr,
        Anycast,
        Stock,
        Service,
        Quorum,
    }

    /// What a protocol's name and a list of attributes stand for.
    struct ChosenProtocol {
        family: ProtocolFamily,
        /// The name by which its helper knows it. That of a tuned protocol is the untuned one's.
        variant: String,
        is_custom: bool,
        /// Those of its tuning, and then the given ones that are not another protocol's.
        attributes: Vec<NamedText>,
        notes: Vec<String>,
    }

    /// Where a node is, and the velocity it keeps until `end_ns`.
    struct Course {
        x: f64,
        y: f64,
        z: f64,
        velocity_x: f64,
        velocity_y: f64,
        velocity_z: f64,
        /// The largest value when the course lasts to the end of the run.
        end_ns: u64,
    }

    /// How the protocol is set up on a group of nodes.
    struct PlannedGroup {
        /// The number of the first node after it.
        end: u32,
        attributes: String,
        period: f64,
        exponent: f64,
    }

    /// Not a number stands for ns-3's default.
    struct PlannedBattery {
        /// Infinite for a node on the mains.
        joules: f64,
        voltage: f64,
        tx_current: f64,
        rx_current: f64,
        idle_current: f64,
    }

    struct PlannedClass {
        size: u32,
        is_tcp: bool,
    }

    struct PlannedEvent {
        time_ns: u64,
        node: u32,
        /// Else it fails.
        recovers: bool,
    }

    struct PlannedFlow {
        source: u32,
        group: u32,
        /// An index into the classes.
        traffic: u32,
    }

    struct DeclaredSource {
        source: u32,
        destination: u32,
    }

    struct MulticastMember {
        node: u32,
        group: u32,
    }

    struct PlannedSend {
        id: u32,
        flow: u32,
        traffic: u32,
        source: u32,
        group: u32,
        /// For protocols that cannot find a member themselves.
        nearest_member: u32,
        /// The IPv4 multicast address to send to, or 0.
        multicast: u32,
    }

    /// The steps of a packet's story that are reported for its sake alone.
    enum StoryStep {
        Routed,
        Queued,
        Transmitted,
        Retried,
        Arrived,
        LinkFailed,
    }

    extern "C++" {
        include!("field-routing-bridge/src/host.rs.h");
        type Core = crate::host::Core;
    }

    extern "Rust" {
        type Run;

        /// Each setting's name and help.
        fn list_settings() -> Vec<NamedText>;
        fn default_scenario() -> String;
        fn is_known_attribute(name: &str) -> bool;
        fn choose_protocol(name: &str, attributes: &str) -> Result<ChosenProtocol>;
        /// For an attribute that a user's own protocol turns out not to have.
        fn note_on_missing(self: &ChosenProtocol, attribute: &str) -> String;
        fn plan_run(
            names: &CxxVector<CxxString>,
            values: &CxxVector<CxxString>,
            seed: u64,
        ) -> Result<Box<Run>>;

        /// On the given settings that cannot change this run.
        fn notes(self: &Run) -> &[String];
        fn text(self: &Run, setting: &str) -> String;
        fn number(self: &Run, setting: &str) -> f64;
        fn family(self: &Run) -> ProtocolFamily;
        fn end_ns(self: &Run) -> u64;
        fn ttl(self: &Run) -> u8;
        fn course(self: &Run, node: u32, now_ns: u64) -> Course;
        fn has_heights(self: &Run) -> bool;
        fn group_count(self: &Run) -> u32;
        fn members(self: &Run, group: u32) -> &[u32];
        fn flows(self: &Run) -> Vec<PlannedFlow>;
        fn declared_sources(self: &Run) -> Vec<DeclaredSource>;
        fn multicast_members(self: &Run) -> Vec<MulticastMember>;
        fn advertised(self: &Run) -> Vec<u32>;
        fn packet_id_bound(self: &Run) -> u32;

        fn name(self: &Run, node: u32) -> &str;
        fn group_of(self: &Run, node: u32) -> PlannedGroup;
        fn classes(self: &Run) -> Vec<PlannedClass>;
        fn reply_size(self: &Run, packet: u32) -> u32;
        fn events(self: &Run) -> Vec<PlannedEvent>;
        fn ever_discards(self: &Run, node: u32) -> bool;
        fn discards(self: &Run, node: u32, key: u64) -> bool;
        fn has_batteries(self: &Run) -> bool;
        fn battery_of(self: &Run, node: u32) -> PlannedBattery;
        fn note_energy(self: &mut Run, node: u32, joules: f64);
        fn note_death(self: &mut Run, node: u32, now_ns: u64);
        fn check_figure_name(name: &str) -> Result<()>;
        fn add_figure(self: &mut Run, name: &str, value: f64);

        fn has_next_send(self: &Run) -> bool;
        fn next_send_ns(self: &Run) -> u64;
        /// Counts the next packet as offered.
        fn offer_next(self: &mut Run) -> PlannedSend;
        fn visit(self: &mut Run, packet: u32, node: u32, now_ns: u64);
        /// An application has the packet, or its reply. Returns whether it is to reply.
        fn receive(self: &mut Run, packet: u32, node: u32, hops: u32, now_ns: u64) -> bool;
        fn drop_packet(self: &mut Run, packet: u32, reason: &str);
        fn hold(self: &mut Run, packet: u32);
        fn count_control_frame(self: &mut Run, now_ns: u64, bytes: u32);
        fn count_data_frame(self: &mut Run, routing_header_bytes: u32);
        fn count_relayed(self: &mut Run, node: u32);
        fn count_airtime(self: &mut Run, start_ns: u64, duration_ns: u64);
        fn report(self: &mut Run, json: bool) -> String;
        /// The results of each class, flow and node, as JSON.
        fn details(self: &mut Run) -> String;
        /// The fate of each packet, as CSV.
        fn packets(self: &mut Run) -> String;

        /// Records an animation, or stories if `follow` is not empty. Returns the times at which
        /// it wants the fields of the first `recorded_fields` groups.
        fn start_recording(self: &mut Run, follow: &str) -> Result<Vec<u64>>;
        fn recorded_fields(self: &Run) -> u32;
        fn record_field(self: &mut Run, frame: usize, group: u32, values: &[f64]);
        /// A `neighbour` that is no node of the plan stands for none.
        fn tell(
            self: &mut Run,
            packet: u32,
            node: u32,
            now_ns: u64,
            step: StoryStep,
            neighbour: u32,
        );
        fn tell_drop(self: &mut Run, packet: u32, node: u32, now_ns: u64, reason: &str);
        /// `id` is that of ns-3's Node.
        fn name_in_log(self: &Run, node: u32, id: u32, address: u32);
        fn finish_recording(self: &mut Run) -> String;

        /// One node of a link-layer protocol, as it starts or recovers.
        fn station(self: &Run, node: u32, now_ns: u64) -> Result<Box<RequestStation>>;
    }

    extern "Rust" {
        type RequestStation;

        fn contract(&mut self) -> Pin<&mut Core>;
        fn request(&mut self, run: &Run, packet: u32, now_ns: u64);
        fn fail(&mut self);
        fn report_to(&mut self, run: &mut Run, now_ns: u64);
        /// Not a number for a protocol without a field.
        fn potential(&self) -> f64;
    }
}

use ffi::{Course, DeclaredSource, NamedText, PlannedFlow, PlannedSend, ProtocolFamily};
use protocol::choose_protocol;
use requests::RequestStation;
use study::check_figure_name;

/// In radio ranges: even in free space a signal is 46 dB below the weakest that can be decoded.
const PARKING_DISTANCE: f64 = 200.0;

struct Run {
    plan: Plan,
    notes: Vec<String>,
    tally: Tally,
    ledger: Ledger,
    reach: Reach,
    airtime: Nanos,
    /// Those of the batteries, and a plugin's own.
    figures: BTreeMap<String, f64>,
    next_packet: Option<Packet>,
    recorder: Option<Recorder>,
    /// The lowest x and y that any node reaches.
    corner: [f64; 2],
}

fn list_settings() -> Vec<NamedText> {
    let described = SETTINGS.iter().map(|setting| {
        let choices = match setting.name {
            "scenario" => PRESETS.iter().map(|preset| preset.name).collect(),
            "protocol" => PROTOCOLS.iter().map(|protocol| protocol.name).collect(),
            _ => Vec::new(),
        };
        let separator = if choices.is_empty() { "" } else { ": " };
        NamedText {
            name: setting.name.to_owned(),
            text: format!("{}{separator}{}", setting.help, choices.join(", ")),
        }
    });
    described.collect()
}

fn default_scenario() -> String {
    Settings::default().scenario
}

fn plan_run(
    names: &CxxVector<CxxString>,
    values: &CxxVector<CxxString>,
    seed: u64,
) -> Result<Box<Run>, Error> {
    let pairs: Vec<_> = (names.iter().zip(values))
        .map(|(name, value)| (name.to_string_lossy(), value.to_string_lossy()))
        .collect();
    let settings = Settings::from_pairs(pairs.iter().map(|(name, value)| (&**name, &**value)))?;
    settings.validate_for_ns3()?;
    let plan = Plan::within(&settings, seed, movement_memory())?;
    plan.check_density()?;
    study::check_lives(&plan)?;
    let given = pairs.iter().map(|(name, _)| &**name);
    let corner = plan.movement().bounds().min;
    let next_packet = plan.packets().next();
    Ok(Box::new(Run {
        notes: settings.notes(given, Stage::ns3(Mover::built_in(&settings))),
        tally: Tally::new(&plan),
        ledger: Ledger::default(),
        reach: Reach::default(),
        airtime: 0,
        figures: BTreeMap::new(),
        next_packet,
        recorder: None,
        corner: [corner.x, corner.y],
        plan,
    }))
}

impl Run {
    fn notes(&self) -> &[String] {
        &self.notes
    }

    fn text(&self, setting: &str) -> String {
        self.plan.settings().get(setting).expect("a known setting")
    }

    fn number(&self, setting: &str) -> f64 {
        self.text(setting).parse().expect("a numeric setting")
    }

    fn family(&self) -> ProtocolFamily {
        self.plan.settings().protocol.family.into()
    }

    fn ttl(&self) -> u8 {
        self.plan.hop_limit().try_into().unwrap_or(u8::MAX)
    }

    fn end_ns(&self) -> Nanos {
        self.plan.end()
    }

    fn course(&self, node: u32, now: Nanos) -> Course {
        let (track, time) = (
            &self.plan.movement().tracks()[node as usize],
            to_seconds(now),
        );
        let leg = track.leg_at(time);
        let position = leg.position_at(time);
        let ([x, y], [velocity_x, velocity_y]) = if leg.present {
            ([position.x, position.y], [leg.velocity.x, leg.velocity.y])
        } else {
            (self.parking_place(node), [0.0; 2])
        };
        // Rounded up, so that the next call finds the next leg.
        let end = ((leg.end * 1e9).ceil() as Nanos).max(now + 1);
        Course {
            x,
            y,
            z: track.height_at(time),
            velocity_x,
            velocity_y,
            velocity_z: track.climb_rate_at(time),
            end_ns: if end < self.plan.end() {
                end
            } else {
                Nanos::MAX
            },
        }
    }

    /// A place for an absent node, far from the network and from other absent nodes.
    fn parking_place(&self, node: u32) -> [f64; 2] {
        let settings = self.plan.settings();
        let columns = settings.nodes.isqrt();
        let away = |steps: u32| f64::from(steps + 1) * PARKING_DISTANCE * settings.range;
        let [x, y] = self.corner;
        [x - away(node % columns), y - away(node / columns)]
    }

    fn has_heights(&self) -> bool {
        self.plan.movement().has_heights()
    }

    fn group_count(&self) -> u32 {
        self.plan.groups().len() as u32
    }

    fn members(&self, group: u32) -> &[u32] {
        &self.plan.groups()[group as usize]
    }

    fn flows(&self) -> Vec<PlannedFlow> {
        let flows = (0..)
            .zip(self.plan.flows())
            .map(|(number, flow)| PlannedFlow {
                source: flow.source,
                group: flow.group,
                traffic: self.plan.class_number(number) as u32,
            });
        flows.collect()
    }

    fn declared_sources(&self) -> Vec<DeclaredSource> {
        let declared = |(source, destination)| DeclaredSource {
            source,
            destination,
        };
        self.plan.declared_sources().map(declared).collect()
    }

    fn multicast_members(&self) -> Vec<ffi::MulticastMember> {
        let members = self.plan.multicast_members().into_iter();
        Vec::from_iter(members.map(|(node, group)| ffi::MulticastMember {
            node,
            group: group.into(),
        }))
    }

    fn advertised(&self) -> Vec<u32> {
        self.plan.advertised()
    }

    fn packet_id_bound(&self) -> u32 {
        self.plan.packet_id_bound()
    }

    fn has_next_send(&self) -> bool {
        self.next_packet.is_some()
    }

    fn next_send_ns(&self) -> Nanos {
        self.next_packet.map_or(Nanos::MAX, |packet| packet.time)
    }

    fn offer_next(&mut self) -> PlannedSend {
        let packet = self.next_packet.expect("a packet is left to send");
        self.next_packet = self.plan.packets_from(packet.id + 1).next();
        let nearest = self.reach.nearest(&self.plan, &packet);
        if self.plan.class_of(packet.flow).is_multicast {
            let each = self.reach.each(&self.plan, &packet);
            self.tally.offer_to_each(packet.id, each);
        } else {
            self.tally.offer(packet.id, nearest.hops);
        }
        PlannedSend {
            id: packet.id,
            flow: packet.flow,
            traffic: self.plan.class_number(packet.flow) as u32,
            source: packet.source,
            group: packet.group,
            nearest_member: nearest.member,
            multicast: (self.plan.multicast_address(packet.flow)).map_or(0, Into::into),
        }
    }

    fn receive(&mut self, packet: u32, node: u32, hops: u32, now: Nanos) -> bool {
        let is_answered = self.tally.receive(&self.plan, packet, node, hops, now);
        if let Some(recorder) = &mut self.recorder {
            recorder.note_reception(&self.plan, &self.tally, packet, node, now, is_answered);
        }
        is_answered
    }

    fn drop_packet(&mut self, packet: u32, reason: &str) {
        let reason = if self.has_many_copies(packet) {
            NOT_REACHED
        } else {
            reason
        };
        self.tally.drop_packet(packet, reason);
    }

    fn hold(&mut self, packet: u32) {
        match self.has_many_copies(packet) {
            true => self.tally.drop_packet(packet, NOT_REACHED),
            false => self.tally.hold(packet),
        }
    }

    /// What becomes of one copy of such a packet says nothing of its fate.
    fn has_many_copies(&self, packet: u32) -> bool {
        let flow = self.plan.packet(packet).flow;
        self.plan.multicast_address(flow).is_some()
    }

    fn count_control_frame(&mut self, now: Nanos, bytes: u32) {
        self.tally.count_control(now, 1, bytes.into());
    }

    fn count_data_frame(&mut self, routing_header_bytes: u32) {
        self.tally.count_data(1, routing_header_bytes.into());
    }

    fn count_relayed(&mut self, node: u32) {
        self.tally.count_relayed(node, 1);
    }

    fn count_airtime(&mut self, start: Nanos, duration: Nanos) {
        if start >= self.plan.warmup() {
            self.airtime += duration;
        }
    }

    fn report(&mut self, json: bool) -> String {
        let mut outcome = self.tally.outcome(&self.plan);
        self.ledger.complete(&mut outcome);
        let settings = self.plan.settings();
        if outcome.delivered > 0 {
            let airtime = to_seconds(self.airtime) / outcome.delivered as f64;
            outcome.extra.insert(Outcome::AIRTIME.into(), airtime);
        }
        if !settings.protocol.family.sits_on_link_layer() {
            let goodput = self.tally.goodput(&self.plan);
            outcome.extra.insert(Outcome::GOODPUT.into(), goodput);
        }
        self.add_figures_to(&mut outcome);
        if json {
            outcome.to_json() + "\n"
        } else {
            outcome.to_string()
        }
    }

    fn details(&mut self) -> String {
        self.tally.details(&self.plan).to_json() + "\n"
    }

    fn packets(&mut self) -> String {
        let mut csv = Vec::new();
        let written = self.tally.write_packets(&self.plan, &mut csv);
        written.expect("memory takes any bytes");
        String::from_utf8(csv).expect("names are text")
    }
}
