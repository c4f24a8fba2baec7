//! Defines an experiment once, for ns-3 and the graph engine.
//!
//! [`Settings`] and a seed give a [`Plan`]: who moves where, who sends to whom and when, and who
//! fails. The protocol has no part in it. An engine carries the plan out and tells a [`Tally`] what
//! became of each packet, which gives the [`Outcome`] and its [`Details`].
//!
//! ```
//! use field_routing_scenario::{Plan, Settings, Tally};
//!
//! let settings = Settings::from_pairs([("scenario", "static"), ("flows", "1")])?;
//! let plan = Plan::new(&settings, 1)?;
//! // An engine in which no packet finds a route.
//! let mut tally = Tally::new(&plan);
//! for packet in plan.packets() {
//!     tally.offer(packet.id, None);
//!     tally.drop_packet(packet.id, "no_route");
//! }
//! // The flow sends a packet a second for 40 s.
//! assert_eq!(tally.outcome(&plan).drops["no_route"], 40);
//! # Ok::<(), field_routing_scenario::Error>(())
//! ```

#![forbid(unsafe_code)]

#[doc(hidden)]
pub mod hash;
pub mod requests;

mod annex;
mod attributes;
mod configure;
mod deadline;
mod effect;
mod error;
mod limits;
mod need;
mod outcome;
mod plan;
mod presets;
mod protocol;
mod radio;
mod reach;
mod recorder;
mod recording;
mod request_config;
mod settings;
mod size;
mod story;
mod study;
mod tally;
mod time;
mod topology;
mod value;

pub use attributes::is_known_attribute;
pub use configure::configure;
pub use deadline::Deadline;
pub use effect::{Mover, Stage, no_effect};
pub use error::Error;
pub use limits::{MAX_DURATION_S, MAX_FLOWS, MAX_NODES, MAX_PACKETS};
pub use outcome::Outcome;
pub use plan::{Class, Event, EventMark, Flow, NodeGroup, Packet, Plan};
#[doc(hidden)]
pub use plan::{Draw, SEED_MARK};
pub use presets::{PRESETS, Preset, RANDOM_WAYPOINT};
pub use protocol::{Family, PROTOCOLS, Protocol};
pub use reach::{Nearest, Reach};
#[doc(hidden)]
pub use recorder::{Recorder, ranks};
pub use recording::{Frame, RecordedPacket, Recording, Visit};
pub use settings::{SETTINGS, Setting, Settings};
pub use size::MAX_NEIGHBOURS;
#[doc(hidden)]
pub use story::{Follow, Step, name_in_log};
pub use study::{Action, Battery};
#[doc(hidden)]
pub use study::{Part, Table, Tables};
pub use tally::{
    ClassResult, DISCARDED, Delivery, Details, Figures, FlowResult, NODE_FAILED, NOT_REACHED,
    NodeResult, PacketRow, Tally, Timeline, UNTRACED,
};
pub use time::{Nanos, to_nanos, to_seconds};
#[doc(hidden)]
pub use topology::Topology;
pub use value::{Advertise, Arp, Attributes, Channel, Kind, Propagation, Radio, Transport};
