//! What ns-3 reports for an animation, or for the stories of packets.

use field_routing_scenario::{Error, Follow, Nanos, Recorder, Step, name_in_log};

use super::Run;
use super::ffi::StoryStep;

impl Run {
    pub(super) fn start_recording(&mut self, follow: &str) -> Result<Vec<Nanos>, Error> {
        let follow = (!follow.is_empty()).then(|| follow.parse::<Follow>());
        let follow = follow.transpose()?;
        follow.map_or(Ok(()), |follow| follow.check(&self.plan))?;
        let recorder = self.recorder.insert(Recorder::new(&self.plan, follow));
        Ok(recorder.frame_times())
    }

    pub(super) fn recorded_fields(&self) -> u32 {
        (self.recorder.as_ref()).map_or(0, |recorder| recorder.field_groups().end)
    }

    pub(super) fn record_field(&mut self, frame: usize, group: u32, values: &[f64]) {
        if let Some(recorder) = &mut self.recorder {
            recorder.set_field(frame, group, values);
        }
    }

    pub(super) fn visit(&mut self, packet: u32, node: u32, now: Nanos) {
        self.note(packet, node, now, Step::Arrived);
    }

    pub(super) fn tell(
        &mut self,
        packet: u32,
        node: u32,
        now: Nanos,
        step: StoryStep,
        neighbour: u32,
    ) {
        let to = (neighbour < self.plan.settings().nodes).then_some(neighbour);
        let step = match (step, to) {
            (StoryStep::Routed, _) => Step::Routed,
            (StoryStep::Queued, _) => Step::Queued,
            (StoryStep::Arrived, _) => Step::Arrived,
            (StoryStep::LinkFailed, Some(to)) => Step::LinkFailed { to },
            (StoryStep::Transmitted | StoryStep::Retried, _) => {
                let is_retry = step == StoryStep::Retried;
                Step::Transmitted { to, is_retry }
            }
            _ => return,
        };
        self.note(packet, node, now, step);
    }

    pub(super) fn tell_drop(&mut self, packet: u32, node: u32, now: Nanos, reason: &str) {
        self.note(packet, node, now, Step::Dropped(reason.into()));
    }

    fn note(&mut self, packet: u32, node: u32, now: Nanos, step: Step) {
        if let Some(recorder) = &mut self.recorder {
            recorder.note(&self.plan, packet, node, now, step);
        }
    }

    pub(super) fn finish_recording(&mut self) -> String {
        let recorder = self.recorder.take().expect("a recording was started");
        recorder.finish(&self.plan, &self.tally)
    }

    pub(super) fn name_in_log(&self, node: u32, id: u32, address: u32) {
        crate::host::start_logging();
        name_in_log(&self.plan, node, id, address);
    }
}
