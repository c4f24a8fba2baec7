//! What a packet waited for between two steps.

use super::{Sighting, Step};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Wait {
    /// Above the interface: in the routing protocol, or in TCP.
    Routing,
    /// Between IP and the MAC.
    Interface,
    MacQueue,
    /// From a transmission that got no acknowledgement to whatever the sender did next.
    Unanswered,
    Air,
    /// From the arrival of a part to the delivery of the whole.
    Reassembly,
}

/// The earlier sighting that this one follows from: the transmission that an arrival ends, or else
/// the last one at the same node. So two copies of a packet each keep their own thread.
pub(super) fn cause(sightings: &[Sighting], index: usize) -> Option<usize> {
    let (earlier, Sighting { node, step, .. }) = (&sightings[..index], &sightings[index]);
    let reaches = |other: &Sighting| match other.step {
        Step::Transmitted { to, .. } => to.map_or(other.node != *node, |to| to == *node),
        _ => false,
    };
    let found = match step {
        Step::Arrived => earlier.iter().rposition(reaches),
        _ => earlier.iter().rposition(|other| other.node == *node),
    };
    found.or(index.checked_sub(1))
}

/// `next` is `None` at the end of the run.
pub(super) fn between(step: &Step, next: Option<&Step>) -> Wait {
    match (step, next) {
        (_, Some(Step::Arrived)) => Wait::Air,
        (Step::Arrived, Some(Step::Delivered | Step::Answered)) => Wait::Reassembly,
        // The next fragment, or another copy.
        (Step::Transmitted { .. }, Some(Step::Transmitted { is_retry, .. })) if !is_retry => {
            Wait::MacQueue
        }
        // A sender above the MAC tries again by itself, as TCP and DSR do.
        (Step::Transmitted { .. } | Step::Queued, Some(Step::Routed)) => Wait::Routing,
        (Step::Transmitted { .. }, _) => Wait::Unanswered,
        (Step::Routed, _) => Wait::Interface,
        (Step::Queued, _) => Wait::MacQueue,
        _ => Wait::Routing,
    }
}
