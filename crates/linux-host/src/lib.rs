//! The Linux host: the routing core on real interfaces, as `fieldd` runs it.
//!
//! It speaks to its neighbours through a packet socket or tunnels, and to the machine's programs through a TUN
//! device. One thread does everything. [`run`] owns the devices and the clock, and a [`Node`], which
//! has no I/O, holds the protocols.
//!
//! ```
//! use field_routing_linux_host::Settings;
//!
//! let mut settings = Settings::default();
//! settings.set("interface", "wlan0")?;
//! settings.set("address", "10.77.0.1/16")?;
//! settings.set("no-key", "true")?;
//! settings.check()?;
//! // With the privilege, `field_routing_linux_host::run(&settings)` now routes until a signal.
//! # Ok::<(), field_routing_linux_host::Error>(())
//! ```

mod carrier;
mod control;
mod daemon;
mod datagrams;
mod drops;
mod error;
#[doc(hidden)]
pub mod fuzzing;
mod icmp;
mod interfaces;
mod ip_packet;
mod journal;
mod multicast;
mod names;
mod netlink;
mod networks;
mod nl80211;
mod node;
mod packet_socket;
mod pattern;
mod prefix;
mod reload;
mod route_changes;
mod sealing;
mod settings;
mod settings_file;
mod tun;
mod tunnel;
mod uplink_checks;

pub use control::{ClientId, Machine};
pub use daemon::{dry_run, run, run_with_reload};
pub use error::Error;
#[doc(hidden)]
pub use nl80211::parse_station;
pub use node::Node;
pub use prefix::Prefix;
pub use sealing::new_key;
pub use settings::Settings;
