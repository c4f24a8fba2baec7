//! One end of a one-to-one session.
//!
//! The request that opens a session carries no data, so repeating it shows nothing to a second
//! instance. When the reverse path fails, the client climbs the field of its own instance alone:
//! that query lays a new path to the client, and its answer a new one to the instance.

use super::network::{Network, query};
use super::stream::{Incoming, Outgoing};
use super::wire::{Body, Piece, Segment, Target};
use super::{Binding, Error, Event, Loss, ServiceConfig, ServiceType, Uid};
use crate::logging::log_at;
use crate::{NodeId, Time};

/// What the two ends agree on in the handshake.
#[derive(Clone, Copy)]
pub(super) struct Peer {
    pub uid: Uid,
    pub session: u64,
    pub instance: NodeId,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    /// The client has no answer yet, or the instance has not been chosen by the client.
    Opening,
    Open,
    /// This end sends nothing new.
    Closing,
    /// The application has been told. The end stays to answer a peer that missed the last word.
    Closed,
    Gone,
}

pub(super) struct Session {
    binding: Binding,
    pub service: ServiceType,
    pub own: Uid,
    pub is_client: bool,
    pub is_paused: bool,
    pub peer: Option<Peer>,
    /// The only node that a client lets answer.
    wanted: Option<NodeId>,
    phase: Phase,
    /// The application closed a session that was still opening.
    close_when_open: bool,
    peer_is_done: bool,
    has_said_done: bool,
    outgoing: Outgoing,
    incoming: Incoming,
    heard_at: Time,
    /// Since when this end has waited in vain for a confirmation or, with all confirmed, for the
    /// rest of a closing session. Small frames may pass where large ones never do.
    stuck_since: Time,
    /// When the answer that this end waits for is overdue.
    overdue_at: Time,
    /// Timeouts in a row.
    stalls: u32,
}

impl Session {
    /// Makes the instance's end, which is yet to be given its peer.
    pub fn new(now: Time, binding: Binding, service: ServiceType, own: Uid) -> Self {
        Self {
            binding,
            service,
            own,
            is_client: false,
            is_paused: false,
            peer: None,
            wanted: None,
            phase: Phase::Opening,
            close_when_open: false,
            peer_is_done: false,
            has_said_done: false,
            outgoing: Outgoing::default(),
            incoming: Incoming::default(),
            heard_at: now,
            stuck_since: Time::NEVER,
            overdue_at: Time::NEVER,
            stalls: 0,
        }
    }

    pub fn client(
        network: &mut Network,
        binding: Binding,
        service: ServiceType,
        wanted: Option<NodeId>,
    ) -> Self {
        let mut session = Self::new(network.now, binding, service, network.new_uid());
        (session.is_client, session.wanted) = (true, wanted);
        session.ask_to_open(network);
        session
    }

    pub fn is_gone(&self) -> bool {
        self.phase == Phase::Gone
    }

    /// When its client was last heard, if this is an instance's end that has not been chosen.
    pub fn unchosen_since(&self) -> Option<Time> {
        (self.phase == Phase::Opening && !self.is_client).then_some(self.heard_at)
    }

    /// An instance answers each request, since its last answer may have been lost.
    pub fn handle_open(&mut self, network: &mut Network) {
        if let (Phase::Opening, Some(peer)) = (self.phase, self.peer) {
            self.heard_at = network.now;
            let body = Body::Accept {
                session: peer.session,
                instance: peer.instance,
            };
            network.send(Target::Entity(peer.uid), Some(self.own), body);
        }
    }

    /// The first instance to accept gets the session. Any other forgets it in time.
    pub fn handle_accept(&mut self, network: &mut Network, peer: Peer) {
        if self.peer.is_none() {
            self.peer = Some(peer);
            (self.heard_at, self.overdue_at, self.stalls) = (network.now, Time::NEVER, 0);
            self.begin(network, peer);
            self.transmit(network, Need::Poll);
        }
    }

    pub fn handle_segment(&mut self, network: &mut Network, segment: Segment, hops: u8) {
        let Some(peer) = self.peer else { return };
        if self.phase == Phase::Opening {
            self.begin(network, peer);
        }
        self.heard_at = network.now;
        let is_confirmed = self.outgoing.confirm(segment.expected);
        let is_next = |piece: &Piece| piece.number == self.incoming.expected;
        if is_confirmed || self.outgoing.is_empty() && segment.piece.as_ref().is_some_and(is_next) {
            self.stuck_since = Time::NEVER;
        }
        if is_confirmed || self.outgoing.is_empty() {
            self.stalls = 0;
            self.overdue_at = if self.outgoing.is_empty() {
                Time::NEVER
            } else {
                network.now + network.config.reply_timeout
            };
        }
        let is_asked = segment.poll || segment.piece.is_some();
        if let Some(piece) = segment.piece.filter(|_| !self.is_paused) {
            let limit = network.config.max_session_bytes as usize;
            match self.incoming.accept(piece, limit) {
                Ok(None) => {}
                Ok(Some(data)) => network.events.push_back(Event::Received {
                    service: self.service,
                    binding: Some(self.binding),
                    instance: peer.instance,
                    data,
                    hops,
                }),
                Err(error) => {
                    log_at!(
                        warn,
                        network.now,
                        network.router.id(),
                        "session reset: {error}"
                    );
                    return self.abort(network, Loss::Reset);
                }
            }
        }
        if segment.done && self.phase != Phase::Closed {
            (self.peer_is_done, self.phase) = (true, Phase::Closing);
        }
        let need = if is_asked {
            Need::Answer
        } else {
            Need::Nothing
        };
        self.transmit(network, need);
    }

    pub fn send(&mut self, network: &mut Network, message: &[u8]) -> Result<(), Error> {
        let takes_messages = match self.phase {
            Phase::Opening => self.is_client && !self.close_when_open,
            phase => phase == Phase::Open,
        };
        if !takes_messages {
            return Err(Error::NotBound);
        }
        let limit = network.config.max_session_bytes as usize;
        self.outgoing.push(message, network.max_payload, limit)?;
        self.transmit(network, Need::Nothing);
        Ok(())
    }

    pub fn close(&mut self, network: &mut Network) {
        match self.phase {
            Phase::Opening => self.close_when_open = true,
            Phase::Open => {
                self.phase = Phase::Closing;
                self.transmit(network, Need::Nothing);
            }
            _ => {}
        }
    }

    /// Ends the session at once, and tells the other end.
    pub fn abort(&mut self, network: &mut Network, cause: Loss) {
        if let Some(Peer { uid, session, .. }) = self.peer
            && self.phase != Phase::Closed
        {
            network.send(Target::Entity(uid), None, Body::Reset { session });
        }
        self.lose(network, cause);
    }

    pub fn lose(&mut self, network: &mut Network, cause: Loss) {
        let is_known_to_application = match self.phase {
            Phase::Opening => self.is_client,
            Phase::Open | Phase::Closing => true,
            Phase::Closed | Phase::Gone => false,
        };
        if is_known_to_application {
            network.events.push_back(Event::BindingLost {
                binding: self.binding,
                cause,
                unconfirmed: self.outgoing.unconfirmed_messages(),
            });
        }
        if self.is_client {
            network.release_uid(self.own);
        }
        self.phase = Phase::Gone;
    }

    pub fn handle_timeout(&mut self, network: &mut Network) {
        if self.heard_at + network.config.binding_timeout <= network.now {
            let cause = self.peer.map_or(Loss::NoInstance, |_| Loss::Silence);
            self.lose(network, cause);
        } else if self.stuck_since + network.config.binding_timeout <= network.now {
            self.abort(network, Loss::Silence);
        } else if self.overdue_at <= network.now && self.peer.is_none() {
            self.ask_to_open(network);
        } else if self.overdue_at <= network.now {
            self.stalls += 1;
            self.overdue_at = Time::NEVER;
            self.outgoing.rewind();
            self.transmit(network, Need::Poll);
        } else if self.keep_alive_at(&network.config) <= network.now {
            self.transmit(network, Need::Poll);
        }
    }

    pub fn next_deadline(&self, config: &ServiceConfig) -> Time {
        let lost_at = self.heard_at.min(self.stuck_since) + config.binding_timeout;
        lost_at.min(self.overdue_at).min(self.keep_alive_at(config))
    }

    /// Only the client can lay a new path, so it is the one to watch the old.
    fn keep_alive_at(&self, config: &ServiceConfig) -> Time {
        let watches = self.phase == Phase::Closing || (self.phase == Phase::Open && self.is_client);
        if watches && self.overdue_at == Time::NEVER {
            self.heard_at + config.keep_alive_interval
        } else {
            Time::NEVER
        }
    }

    fn ask_to_open(&mut self, network: &mut Network) {
        self.overdue_at = network.now + network.config.reply_timeout;
        let to = query(self.service, self.wanted);
        network.send(to, Some(self.own), Body::Open);
    }

    fn begin(&mut self, network: &mut Network, peer: Peer) {
        self.phase = if self.close_when_open {
            Phase::Closing
        } else {
            Phase::Open
        };
        network.events.push_back(Event::Bound {
            binding: self.binding,
            service: self.service,
            instance: peer.instance,
        });
    }

    fn is_done(&self) -> bool {
        matches!(self.phase, Phase::Closing | Phase::Closed) && self.outgoing.is_empty()
    }

    /// Sends the pieces that the window allows. Any of them meets `need`.
    fn transmit(&mut self, network: &mut Network, mut need: Need) {
        if self.peer.is_none() {
            return;
        }
        if self.is_done() && !self.has_said_done {
            self.has_said_done = true;
            need = if self.peer_is_done {
                Need::Answer
            } else {
                Need::Poll
            };
        }
        if self.is_done() && self.peer_is_done && self.phase == Phase::Closing {
            self.phase = Phase::Closed;
            let binding = self.binding;
            network.events.push_back(Event::Closed { binding });
        }
        self.stuck_since = if self.phase == Phase::Closing || !self.outgoing.is_empty() {
            self.stuck_since.min(network.now)
        } else {
            Time::NEVER
        };
        let window = match self.stalls {
            0 => network.config.window as usize,
            _ => 1,
        };
        while let Some(piece) = self.outgoing.next_to_send(window) {
            need = Need::Nothing;
            self.send_segment(network, Some(piece), false);
        }
        if need != Need::Nothing {
            self.send_segment(network, None, need == Need::Poll);
        }
    }

    fn send_segment(&mut self, network: &mut Network, piece: Option<Piece>, poll: bool) {
        let Some(peer) = self.peer else { return };
        if (poll || piece.is_some()) && self.overdue_at == Time::NEVER {
            self.overdue_at = network.now + network.config.reply_timeout;
        }
        // Every other try takes the old path: it may be sound where the field is not.
        let to = if self.is_client && network.config.repair && self.stalls % 2 == 1 {
            query(self.service, Some(peer.instance))
        } else {
            Target::Entity(peer.uid)
        };
        let segment = Segment {
            session: peer.session,
            expected: self.incoming.expected,
            poll,
            done: self.is_done(),
            piece,
        };
        network.send(to, Some(self.own), Body::Segment(segment));
    }
}

/// What must be sent even if no piece is.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Need {
    Nothing,
    Answer,
    Poll,
}
