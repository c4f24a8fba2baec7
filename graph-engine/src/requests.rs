//! Carries out the plan of a protocol that sits directly on the link layer.

use field_routing_core::Time;
use field_routing_scenario::requests::{self, Ledger, Note, Station};
use field_routing_scenario::{Error, Nanos, Outcome, Plan, Recording, Tally};

use crate::{LinkHost, Radio};

struct Run<'a> {
    plan: &'a Plan,
    host: LinkHost<'a, Station>,
    tally: Tally,
    ledger: Ledger,
    recording: Option<&'a mut Recording>,
    /// The frames of the recording that still lack their field, last first.
    frames: Vec<(usize, Nanos)>,
}

/// Runs on one thread, and fills in `recording` if there is one.
pub fn run_requests(
    plan: &Plan,
    radio: Radio,
    recording: Option<&mut Recording>,
) -> Result<Outcome, Error> {
    let stations = (0..plan.settings().nodes).map(|node| requests::station(plan, node));
    let mut stations = stations.collect::<Result<Vec<_>, _>>()?.into_iter();
    let frame_times = recording.as_ref().map(|recording| recording.frame_times());
    let frames = frame_times.unwrap_or_default().into_iter().enumerate();
    let mut run = Run {
        plan,
        host: LinkHost::new(plan.movement(), radio, |_| {
            stations.next().expect("a station for each node")
        }),
        tally: Tally::new(plan),
        ledger: Ledger::default(),
        recording,
        frames: frames.rev().collect(),
    };
    for packet in plan.packets() {
        run.advance(packet.time);
        let hops = run.host.links().hops_from(packet.source, Time(packet.time));
        let members = plan.groups()[packet.group as usize].iter();
        let fewest = members.filter_map(|&member| hops[member as usize]).min();
        run.tally.offer(packet.id, fewest);
        run.host
            .call(packet.source, |now, station| station.request(now, &packet));
    }
    run.advance(plan.end());
    if let Some(recording) = run.recording {
        recording.finish(&run.tally);
    }
    let mut outcome = run.tally.outcome(plan);
    run.ledger.complete(&mut outcome);
    Ok(outcome)
}

impl Run<'_> {
    fn advance(&mut self, until: Nanos) {
        while let Some((frame, time)) = self.frames.pop_if(|&mut (_, time)| time <= until) {
            self.count_until(time);
            let nodes = 0..self.plan.settings().nodes;
            let field = nodes.filter_map(|node| self.host.node(node).potential());
            if let Some(recording) = &mut self.recording {
                recording.set_field(frame, &field.collect::<Vec<_>>());
            }
        }
        self.count_until(until);
    }

    fn count_until(&mut self, until: Nanos) {
        while let Some(notice) = self.host.next_event(Time(until)) {
            let (Time(now), note) = (notice.time, notice.event);
            if let (Note::Received(packet), Some(recording)) = (note, &mut self.recording) {
                recording.visit(packet, notice.node, now);
            }
            self.ledger.enter(self.plan, &mut self.tally, now, note);
        }
    }
}
