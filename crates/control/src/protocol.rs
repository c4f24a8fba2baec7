//! The lines on the control socket. Each request gets one reply, in order, and events come between.

use std::net::IpAddr;

use serde::{Deserialize, Serialize};

use crate::{Counters, Data, Status};

/// The service that systemd starts listens here, and the subcommands look here first.
pub const DEFAULT_SOCKET: &str = "/run/fieldd/control";

/// No request is longer. It holds a message of 1 MiB, even if JSON spends six bytes on each.
pub const MAX_LINE: usize = 7 << 20;

/// Stands for one end of a conversation, on the connection that opened it or was told of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Binding(pub u64);

/// Chooses among the communication patterns of the thesis (6.2.3).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Pattern {
    /// Each message goes to any instance, which cannot answer. Best effort.
    AnyToAny,
    /// Each message goes to any instance, which can answer. Best effort.
    OneToAny,
    /// All messages go to one instance, once each and in order, or the binding is reported lost.
    OneToOne,
}

/// Asks the daemon for something. The [`Client`](crate::Client)'s method of the same name says what.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "request", rename_all = "snake_case", deny_unknown_fields)]
#[non_exhaustive]
pub enum Request {
    Status,
    ReloadKeys,
    Register {
        service: String,
        #[serde(default = "unit_capacity")]
        capacity: f64,
        #[serde(default)]
        description: Data,
    },
    Withdraw {
        service: String,
    },
    Discover {
        service: String,
    },
    Open {
        service: String,
        pattern: Pattern,
    },
    Send {
        binding: Binding,
        data: Data,
    },
    Close {
        binding: Binding,
    },
    Join {
        group: IpAddr,
        #[serde(default = "unit_capacity")]
        capacity: f64,
    },
    Leave {
        group: IpAddr,
    },
    SetAnswering {
        answering: bool,
    },
    Ask {
        data: Data,
    },
    Answer {
        ticket: u64,
        data: Data,
    },
    Announce {
        network: String,
    },
    WithdrawNetwork {
        network: String,
    },
    Counters,
    Reload,
}

fn unit_capacity() -> f64 {
    1.0
}

impl Request {
    /// Reads one line, or says why it is no request.
    pub fn parse(line: &[u8]) -> serde_json::Result<Self> {
        serde_json::from_slice(line)
    }
}

/// Says how a request went.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "reply", rename_all = "snake_case")]
#[non_exhaustive]
pub enum Reply {
    /// The request has been carried out.
    Done,
    /// The request has changed nothing, for the reason in this one line.
    Refused { reason: String },
    /// This answers `open`.
    Opened { binding: Binding },
    /// This answers `discover` and `ask`. One event with the same `query` follows.
    Started { query: u32 },
    /// This answers `status`.
    Status(Box<Status>),
    /// This answers `counters`.
    Counters(Counters),
}

/// Tells a client what has happened. A node is named by its address in the mesh.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "event", rename_all = "snake_case")]
#[non_exhaustive]
pub enum Event {
    /// A message has come for a service of this client, or an answer on one of its bindings.
    Message {
        service: String,
        /// This is the way to answer. Any-to-any has none.
        binding: Option<Binding>,
        /// This is the node at the service's end, which may be this one.
        instance: IpAddr,
        hops: u8,
        data: Data,
    },
    /// A one-to-one session has begun. Both ends are told.
    Bound {
        binding: Binding,
        service: String,
        instance: IpAddr,
    },
    /// A one-to-one session has ended with every message confirmed.
    Closed { binding: Binding },
    /// The binding no longer exists.
    Lost {
        binding: Binding,
        /// This is `no_instance`, `silence`, `reset` or `path_broken`.
        cause: String,
        /// The other end has not confirmed so many one-to-one messages. Some may have arrived.
        unconfirmed: u32,
    },
    /// Another client has withdrawn a service of this one.
    Withdrawn { service: String },
    /// An instance has answered `discover`.
    Discovered {
        query: u32,
        instance: IpAddr,
        hops: u8,
        description: Data,
    },
    /// No instance has answered `discover`.
    NotDiscovered { query: u32 },
    /// A k-anycast request has reached this server, which answers with the ticket or declines.
    Asked {
        ticket: u64,
        client: IpAddr,
        data: Data,
    },
    /// A k-anycast request has ended: `complete` with a quorum of answers, or with fewer.
    Answered {
        query: u32,
        complete: bool,
        answers: Vec<Answer>,
    },
}

/// Holds one server's answer to a k-anycast request.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Answer {
    pub server: IpAddr,
    pub hops: u8,
    pub data: Data,
}

/// Returns a request, a reply or an event as it goes on the socket, with its line end.
pub fn to_line(value: &impl Serialize) -> Vec<u8> {
    let mut line = serde_json::to_vec(value).expect("every key of the protocol is a string");
    line.push(b'\n');
    line
}
