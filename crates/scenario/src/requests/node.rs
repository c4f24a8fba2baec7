//! What a protocol and its applications owe to a run of requests.

use field_routing_core::Time;
use field_routing_core::link_protocol::LinkProtocol;

use crate::plan::{Packet, Plan};

/// One node's protocol, with the applications that play its part in the plan.
pub trait RequestNode: LinkProtocol<Event = Report> + Send {
    /// This node is the source of `packet`, which is due now.
    fn request(&mut self, now: Time, packet: &Packet);

    fn traffic(&self, frame: &[u8]) -> Traffic;

    /// The potential of group 0, for recordings.
    fn potential(&self) -> Option<f64> {
        None
    }
}

/// The size of each class's requests, with the end of its flows.
pub(super) struct Sizes(Vec<(u32, u32)>);

impl Sizes {
    pub fn of(plan: &Plan) -> Self {
        Self(Vec::from_iter(
            plan.classes().iter().map(|it| (it.flows.end, it.size)),
        ))
    }

    pub fn of_flow(&self, flow: u32) -> usize {
        self.0[self.0.partition_point(|&(end, _)| end <= flow)].1 as usize
    }
}

/// How a frame is counted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Traffic {
    Control,
    Data {
        /// The request, if the frame names it.
        packet: Option<u32>,
        /// Counted as control bytes.
        routing_bytes: u32,
    },
}

/// What a node's applications say about the run. Reasons and names are in snake case.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Report {
    /// The request is complete, and `member` completed it.
    Delivered { packet: u32, member: u32, hops: u32 },
    /// The request came to a member, whatever becomes of the answer.
    Reached { packet: u32 },
    /// A node dropped one copy of the request or of its answer.
    Lost { packet: u32, reason: &'static str },
    /// The client has given up. The reason stands unless the loss of a copy explains the failure.
    Failed { packet: u32, reason: &'static str },
    /// Adds to the figure of that name in the outcome, except during the warm-up.
    Count { name: &'static str, amount: u64 },
}
