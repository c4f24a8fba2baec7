//! What a node does with an IP datagram, whichever host carries it.
//!
//! The host keeps the bytes. It describes each [`Datagram`] to an [`IpNode`], and carries out the
//! [`Order`]s that come back as the node's events. A host runs one node for each version of IP,
//! and `ipv6.rs` has the differences. Any node splits an IPv4 datagram that is too long, unless the
//! host describes it as [not to be fragmented](Datagram::dont_fragment).
//!
//! | When | The host calls |
//! |---|---|
//! | An interface, an address or an MTU changes | [`IpNode::set_interfaces`] |
//! | Forwarding is switched off or on | [`IpNode::set_relaying`] |
//! | A subnet changes, or the user announces a network | [`IpNode::set_subnets`], [`IpNode::announce_network`] |
//! | A gateway's other routes change | [`IpNode::note_host_routes`], or [`Uplink::review`] |
//! | Other routing protocols may want a destination | [`claim`], with each of our protocols' [`IpNode::standing`] |
//! | A control frame arrives | [`IpNode::handle_frame_from`] |
//! | An application sends | [`departure()`], then [`IpNode::originate`] |
//! | A unicast datagram arrives, for any address | [`unwrap`], and [`IpNode::note_sender`] for the way back |
//! | It arrives on an interface that is down | [`IpNode::retract`] |
//! | That datagram is not for an address of the node's own | [`IpNode::receive`] |
//! | A datagram from a neighbour is about to be delivered | [`IpNode::is_second_copy`] |
//! | One is ordered to leave the mesh | [`IpNode::check_exit`] |
//! | The link layer hands one back, or a queue loses one for a broken link | [`unwrap`] and [`IpNode::take_back`] |
//! | The queue of a device grows or shrinks, if the host can tell | [`IpNode::note_backlog`] |
//! | A queue loses any other | [`unwrap`] and [`IpNode::note_queue_loss`] |
//!
//! The host keeps a datagram unwrapped, and orders speak of it in that form.

mod claims;
mod copies;
mod datagram;
mod departure;
mod device;
mod directory;
mod errors;
mod forwarding;
mod gateways;
mod ipv6;
mod node;
mod order;
mod queue;
mod queueing;
mod retractions;
mod routing;
mod uplinks;
mod wrapping;

pub use claims::{Claim, Standing, claim};
pub use datagram::{Datagram, IDENTIFYING_BYTES, demands, destination_of};
pub use departure::{Departure, Outlet, departure};
pub use device::Backlog;
pub use directory::Directory;
pub use errors::{ErrorReports, Problem};
pub use gateways::HostRoute;
pub use ipv6::{MIN_MTU, name_of};
pub use node::{Interface, IpNode};
pub use order::{Fragment, Order};
pub use routing::Routing;
pub use uplinks::{Obstacle, Uplink, WaysOut};
pub use wrapping::{WRAPPED_PROTOCOL, unwrap};
