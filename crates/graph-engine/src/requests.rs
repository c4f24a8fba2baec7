//! Carries out the plan of a protocol that sits directly on the link layer, on one thread.

use field_routing_core::Time;
use field_routing_scenario::requests::{self, Ledger, Note, Station};
use field_routing_scenario::{Action, Error, Event, Nanos, Outcome, Plan, Recorder, Step, Tally};

use crate::links::Links;
use crate::observer;
use crate::script::LinkHost;

struct Driver<'a> {
    plan: &'a Plan,
    host: LinkHost<'a, Station>,
    tally: Tally,
    ledger: Ledger,
    recorder: Option<&'a mut Recorder>,
    /// The frames of the recording that still lack their field, last first.
    frames: Vec<(usize, Nanos)>,
    /// Those that are still to come.
    events: &'a [Event],
}

pub(crate) fn run(plan: &Plan, recorder: Option<&mut Recorder>) -> Result<(Outcome, Tally), Error> {
    let stations = (0..plan.settings().nodes).map(|node| requests::station(plan, node));
    let mut stations = stations.collect::<Result<Vec<_>, _>>()?.into_iter();
    let frame_times = recorder.as_deref().map(Recorder::frame_times);
    let frames = frame_times.unwrap_or_default().into_iter().enumerate();
    let mut driver = Driver {
        plan,
        host: LinkHost::on(Links::without_failures(plan), |_| {
            stations.next().expect("a station for each node")
        }),
        tally: Tally::new(plan),
        ledger: Ledger::default(),
        recorder,
        frames: frames.rev().collect(),
        events: plan.events(),
    };
    let observed = observer::offer_all(plan, &mut driver.tally, false);
    for packet in plan.packets() {
        driver.advance(packet.time)?;
        let request = |now, station: &mut Station| station.request(now, &packet);
        driver.host.call(packet.source, request);
    }
    driver.advance(plan.end())?;

    let mut outcome = driver.tally.outcome(plan);
    driver.ledger.complete(&mut outcome);
    observed.complete(&mut outcome);
    Ok((outcome, driver.tally))
}

impl Driver<'_> {
    fn advance(&mut self, until: Nanos) -> Result<(), Error> {
        while let [
            Event {
                time, node, action, ..
            },
            ref later @ ..,
        ] = *self.events
            && time <= until
        {
            self.events = later;
            self.record_until(time);
            self.host.set_down(node, action == Action::Fail);
            if action == Action::Fail {
                self.host.call(node, |_, station| station.fail());
            } else {
                let fresh = requests::station_at(self.plan, node, time)?;
                self.host.call(node, |_, station| *station = fresh);
            }
        }
        self.record_until(until);
        Ok(())
    }

    fn record_until(&mut self, until: Nanos) {
        while let Some((frame, time)) = self.frames.pop_if(|&mut (_, time)| time <= until) {
            self.count_until(time);
            let nodes = 0..self.plan.settings().nodes;
            let field = nodes.filter_map(|node| self.host.node(node).potential());
            if let Some(recorder) = &mut self.recorder {
                recorder.set_field(frame, 0, &field.collect::<Vec<_>>());
            }
        }
        self.count_until(until);
    }

    fn count_until(&mut self, until: Nanos) {
        while let Some(notice) = self.host.next_event(Time(until)) {
            let (Time(now), note) = (notice.time, notice.event);
            if let (Note::Received(packet), Some(recorder)) = (note, &mut self.recorder) {
                recorder.note(self.plan, packet, notice.node, now, Step::Arrived);
            }
            self.ledger
                .enter_from(self.plan, &mut self.tally, now, notice.node, note);
        }
    }
}
