//! One node of k-anycast.

use std::pin::Pin;

use field_routing_core::config::ConfigError;
use field_routing_core::link_protocol::LinkProtocol;
use field_routing_core::quorum::frame::{ETHERTYPE, Reply, WaveId};
use field_routing_core::quorum::{Event, FRAME_LIMIT, QuorumNode, Refusal, Ticket};
use field_routing_core::{NodeId, Time};

use crate::host::{Core, with};
use crate::parameters::{Setting, configure};

#[cxx::bridge(namespace = "ns3::fieldrouting::bridge")]
mod ffi {
    #[derive(Default)]
    enum QuorumEventKind {
        #[default]
        None,
        Asked,
        Completed,
        Failed,
    }

    #[derive(Clone, Copy, Default)]
    struct QuorumTicket {
        client: u32,
        request: u32,
        has_wave: bool,
        origin: u32,
        serial: u32,
    }

    struct QuorumReply {
        server: u32,
        hops: u8,
        payload: Vec<u8>,
    }

    /// Fields that a kind lacks are zero or empty.
    #[derive(Default)]
    struct QuorumEvent {
        kind: QuorumEventKind,
        ticket: QuorumTicket,
        question: Vec<u8>,
        request: u32,
        answers: Vec<QuorumReply>,
    }

    struct QuorumTotals {
        maintenance_frames: u64,
        search_frames: u64,
        bytes: u64,
        rescues: u64,
        malformed_frames: u64,
    }

    extern "C++" {
        include!("field-routing-bridge/src/host.rs.h");
        include!("field-routing-bridge/src/parameters.rs.h");
        type Core = crate::host::Core;
        type Setting = crate::parameters::Setting;
    }

    extern "Rust" {
        type QuorumCore;

        fn quorum_ethertype() -> u16;
        fn new_quorum_core(
            settings: &[Setting],
            now: u64,
            node: u32,
            seed: u64,
            mtu: u16,
        ) -> Result<Box<QuorumCore>>;

        fn set_serving(&mut self, now: u64, serving: bool);
        /// Returns false if too many are in progress, and otherwise sets `number`.
        fn request(&mut self, now: u64, question: &[u8], number: &mut u32) -> Result<bool>;
        fn answer(&mut self, now: u64, ticket: QuorumTicket, answer: &[u8]) -> Result<()>;
        fn totals(&self) -> QuorumTotals;
        fn poll_event(&mut self) -> QuorumEvent;

        fn contract(&mut self) -> Pin<&mut Core>;
    }
}

use ffi::{QuorumEvent, QuorumEventKind as Kind, QuorumReply, QuorumTicket, QuorumTotals};

struct QuorumCore(Core);

fn quorum_ethertype() -> u16 {
    ETHERTYPE
}

fn new_quorum_core(
    settings: &[Setting],
    now: u64,
    node: u32,
    seed: u64,
    mtu: u16,
) -> Result<Box<QuorumCore>, ConfigError> {
    if usize::from(mtu) < FRAME_LIMIT {
        return Err(ConfigError(format!(
            "k-anycast needs an MTU of at least {FRAME_LIMIT}, but node {node} has one of {mtu}"
        )));
    }
    let node = QuorumNode::new(Time(now), NodeId(node), configure(settings)?, seed);
    Ok(Box::new(QuorumCore(Core::Quorum(Box::new(node)))))
}

impl QuorumCore {
    fn node(&self) -> &QuorumNode {
        with!(&self.0, Quorum, node => node)
    }

    fn node_mut(&mut self) -> &mut QuorumNode {
        with!(&mut self.0, Quorum, node => node)
    }

    fn contract(&mut self) -> Pin<&mut Core> {
        Pin::new(&mut self.0)
    }

    fn set_serving(&mut self, now: u64, serving: bool) {
        self.node_mut().set_serving(Time(now), serving);
    }

    fn request(&mut self, now: u64, question: &[u8], number: &mut u32) -> Result<bool, Refusal> {
        *number = match self.node_mut().request(Time(now), question) {
            Err(Refusal::TooManyRequests) => return Ok(false),
            taken => taken?,
        };
        Ok(true)
    }

    fn answer(&mut self, now: u64, ticket: QuorumTicket, answer: &[u8]) -> Result<(), Refusal> {
        self.node_mut().answer(Time(now), ticket.into(), answer)
    }

    fn totals(&self) -> QuorumTotals {
        let sent = self.node().sent();
        QuorumTotals {
            maintenance_frames: sent.maintenance.frames,
            search_frames: sent.search.frames,
            bytes: sent.maintenance.bytes + sent.search.bytes,
            rescues: self.node().rescues(),
            malformed_frames: self.node().malformed_frames(),
        }
    }

    fn poll_event(&mut self) -> QuorumEvent {
        let ending = |kind, request, answers: Vec<Reply>| QuorumEvent {
            kind,
            request,
            answers: answers.into_iter().map(QuorumReply::from).collect(),
            ..QuorumEvent::default()
        };
        match self.node_mut().poll_event() {
            None => QuorumEvent::default(),
            Some(Event::Completed { request, answers }) => {
                ending(Kind::Completed, request, answers)
            }
            Some(Event::Failed { request, answers }) => ending(Kind::Failed, request, answers),
            Some(Event::Asked { ticket, question }) => QuorumEvent {
                ticket: ticket.into(),
                question,
                ..ending(Kind::Asked, 0, Vec::new())
            },
        }
    }
}

impl From<Reply> for QuorumReply {
    fn from(reply: Reply) -> Self {
        Self {
            server: reply.server.0,
            hops: reply.hops,
            payload: reply.payload,
        }
    }
}

impl From<Ticket> for QuorumTicket {
    fn from(ticket: Ticket) -> Self {
        Self {
            client: ticket.client.0,
            request: ticket.request,
            has_wave: ticket.wave.is_some(),
            origin: ticket.wave.map_or(0, |wave| wave.origin.0),
            serial: ticket.wave.map_or(0, |wave| wave.serial),
        }
    }
}

impl From<QuorumTicket> for Ticket {
    fn from(ticket: QuorumTicket) -> Self {
        Self {
            client: NodeId(ticket.client),
            request: ticket.request,
            wave: ticket.has_wave.then_some(WaveId {
                origin: NodeId(ticket.origin),
                serial: ticket.serial,
            }),
        }
    }
}
