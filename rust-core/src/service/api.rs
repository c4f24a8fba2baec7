//! What applications give to the service layer, and what it tells them.

use super::{Binding, MessageId, ServiceType};
use crate::parameters::ConfigError;
use crate::{DropReason, NodeId};

/// Chooses among the communication patterns of thesis 6.2.3.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pattern {
    /// Each message goes to any instance, which cannot answer. Best effort.
    AnyToAny,
    /// Each message goes to any instance, which can answer. Best effort.
    OneToAny,
    /// All messages go to one instance, once each and in order, or the binding is reported lost.
    OneToOne,
}

/// Holds what an instance says about itself.
#[derive(Clone, Debug, PartialEq)]
pub struct Offer {
    /// The capacity of service (CoS): the instance's charge in the field.
    pub capacity: f64,
    /// A network address in any form that clients understand, of at most 255 bytes.
    pub address: Vec<u8>,
    pub description: Vec<u8>,
}

impl Default for Offer {
    fn default() -> Self {
        Self {
            capacity: 1.0,
            address: Vec::new(),
            description: Vec::new(),
        }
    }
}

/// Describes the instance that answered a discovery query.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Instance {
    pub service: ServiceType,
    pub node: NodeId,
    pub address: Vec<u8>,
    pub description: Vec<u8>,
}

/// Tells the applications on a node what has happened.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Event {
    /// A discovery query reached a service on this node, and has been answered.
    Queried {
        service: ServiceType,
        data: Vec<u8>,
        hops: u8,
    },
    /// The first reply to a query of this node.
    Discovered {
        query: MessageId,
        instance: Instance,
        hops: u8,
    },
    /// The query and all its retries went unanswered.
    NotDiscovered { query: MessageId },
    /// A one-to-one session has begun with the instance on that node. Both ends are told.
    Bound {
        binding: Binding,
        service: ServiceType,
        instance: NodeId,
    },
    Received {
        service: ServiceType,
        /// The way to answer. There is none for any-to-any, or when the table of bindings is full.
        binding: Option<Binding>,
        /// The instance at the service's end, which may be this node.
        instance: NodeId,
        data: Vec<u8>,
        hops: u8,
    },
    /// A one-to-one session has ended with every message confirmed.
    Closed { binding: Binding },
    /// The binding no longer exists.
    BindingLost {
        binding: Binding,
        cause: Loss,
        /// One-to-one messages that the other end has not confirmed. Some may have arrived.
        unconfirmed: u32,
    },
    /// This node gave up a message, its own or another's. `data` is what an application put in.
    Dropped { reason: DropReason, data: Vec<u8> },
}

/// Says why a binding was lost.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Loss {
    /// No instance took the session.
    NoInstance,
    /// The other end has been silent for too long, or a session has made no progress for as long.
    Silence,
    /// One end gave the binding up, or no longer knows it.
    Reset,
    /// An answer found the way back to a one-to-any client broken.
    PathBroken,
}

impl Loss {
    /// Returns the cause in snake case, as results spell it.
    pub fn name(self) -> &'static str {
        match self {
            Self::NoInstance => "no_instance",
            Self::Silence => "silence",
            Self::Reset => "reset",
            Self::PathBroken => "path_broken",
        }
    }
}

/// Says why a call was refused. Nothing was sent or changed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Invalid(#[from] ConfigError),
    #[error("the {what} has {bytes} bytes; at most {limit} fit")]
    TooLarge {
        what: &'static str,
        bytes: usize,
        limit: usize,
    },
    /// The limit that the named parameter sets has been reached.
    #[error("the limit set by {0} is reached")]
    Full(&'static str),
    /// The binding was closed or lost, or never existed.
    #[error("the binding is closed or lost")]
    NotBound,
}

impl Error {
    pub(super) fn check_size(what: &'static str, bytes: usize, limit: usize) -> Result<(), Self> {
        (bytes <= limit)
            .then_some(())
            .ok_or(Self::TooLarge { what, bytes, limit })
    }
}
