//! Talks to `fieldd` over its control socket.
//!
//! A [`Client`] offers the API of the thesis on field-based routing (6.3.2), groups, k-anycast and
//! the daemon's [`Status`]. This printer answers each job, for as long as its daemon runs:
//!
//! ```no_run
//! use field_routing_control::{Client, DEFAULT_SOCKET, Event};
//!
//! let mut client = Client::connect(DEFAULT_SOCKET)?;
//! client.register("printer", 1.0, "A4, colour")?;
//! loop {
//!     if let Event::Message { binding: Some(binding), data, .. } = client.receive()? {
//!         client.send(binding, format!("printed {} bytes", data.0.len()))?;
//!     }
//! }
//! # Ok::<(), field_routing_control::Error>(())
//! ```
//!
//! On the socket each [`Request`], [`Reply`] and [`Event`] is one line of JSON, so any language can
//! do the same:
//!
//! ```
//! use field_routing_control::{Binding, Request};
//!
//! let request = Request::parse(br#"{"request": "send", "binding": 1, "data": "page one"}"#)?;
//! assert_eq!(request, Request::Send { binding: Binding(1), data: "page one".into() });
//! # Ok::<(), serde_json::Error>(())
//! ```

#![forbid(unsafe_code)]

pub mod status;

mod client;
mod data;
mod netjson;
mod prometheus;
mod protocol;
mod report;

pub use client::{Client, Error};
pub use data::Data;
pub use protocol::{
    Answer, Binding, DEFAULT_SOCKET, Event, MAX_LINE, Pattern, Reply, Request, to_line,
};
pub use report::{Counters, MeasuredLink, Report, Traffic};
pub use status::Status;
