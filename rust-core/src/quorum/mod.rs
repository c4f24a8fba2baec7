//! k-anycast: a request succeeds once a quorum of distinct servers has answered the client.
//!
//! The flooding and component schemes are from "k-Anycast Routing Schemes for Mobile Ad Hoc
//! Networks". `quorum-field` finds its servers in a potential field instead. All send the same
//! [`frame`]s through the same code, and differ in whom they address and in what they maintain.

pub mod frame;

mod branches;
mod component;
mod config;
mod echoes;
mod field;
mod outbox;
mod request;
mod rings;
mod waves;

use std::collections::VecDeque;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

pub use self::config::{MAX_PAYLOAD, MAX_QUORUM, QuorumConfig, Scheme};
pub use self::outbox::{Cost, Sent};
pub use self::rings::controlled_radius;

use self::component::{Listing, Role, Route};
use self::field::SERVERS;
use self::frame::{Frame, Question, Reply, WaveId};
use self::outbox::Outbox;
use self::request::Request;
use self::waves::Visit;
use crate::formats::WireError;
use crate::link_protocol::{LinkNews, LinkProtocol, Transmit};
use crate::logging::log_at;
use crate::parameters::ConfigError;
use crate::routing::Router;
use crate::routing::field::Field;
use crate::timed_map::TimedMap;
use crate::{Link, NodeId, Time};

/// No frame is longer.
pub const FRAME_LIMIT: usize = 1472;
/// The longest question, handed to a leader with a full list of answers and one target.
const LEAST_FRAME_LIMIT: usize = 42 + 4 * MAX_QUORUM + MAX_PAYLOAD;
/// The length of an early and of a late turn to transmit, in hop times.
const TURN_HOPS: f64 = 0.2;

/// Tells the application on a node of a question to answer, or of a request's end.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Event {
    /// This server should [`answer`](QuorumNode::answer), at once unless it declines. It is asked
    /// again if its answer is lost.
    Asked { ticket: Ticket, question: Vec<u8> },
    /// Exactly a quorum of answers, each from another server.
    Completed { request: u32, answers: Vec<Reply> },
    /// The timeout has passed, with only these answers.
    Failed { request: u32, answers: Vec<Reply> },
}

/// Names a question, and the way back for its answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Ticket {
    pub client: NodeId,
    pub request: u32,
    /// `None` when the client is this node.
    pub wave: Option<WaveId>,
}

/// Says why a request or an answer was not taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Refusal {
    #[error("a question or answer holds at most {most} bytes, not {0}", most = MAX_PAYLOAD)]
    TooLong(usize),
    #[error("MaxRequests requests are in progress")]
    TooManyRequests,
}

/// Runs one node of a k-anycast network: always a relay, and a client or server as it is told.
///
/// Every [`request`](Self::request) ends in one [`Event::Completed`] or [`Event::Failed`], no
/// later than `RequestTimeout`. The host treats the methods here like those of [`LinkProtocol`]:
/// it polls after each call.
pub struct QuorumNode {
    id: NodeId,
    config: QuorumConfig,
    rng: ChaCha8Rng,
    serving: bool,
    frame_limit: usize,
    outbox: Outbox,
    events: VecDeque<Event>,
    malformed_frames: u64,

    /// Each until its next attempt or its failure.
    requests: TimedMap<u32, Request>,
    /// It starts at the clock's microseconds, so servers see no number again after a restart.
    last_request: u32,
    /// Of this node's last wave. It starts at random, so a restarted node repeats none.
    serial: u32,
    visits: TimedMap<WaveId, Visit>,
    /// When each visit stops waiting for replies.
    holds: TimedMap<WaveId, ()>,
    /// Servers that this node asked by name in vain.
    silent: TimedMap<NodeId, ()>,

    field: Option<Router<Field>>,
    rescues: u64,

    role: Role,
    /// When a client's search began to make this server draw for leadership.
    drew_at: Option<Time>,
    routes: TimedMap<NodeId, Route>,
    directory: TimedMap<NodeId, Listing>,
    relayed_roll_call_at: Option<Time>,
}

impl QuorumNode {
    /// Starts a node, all of whose randomness follows from `seed` and `now`. A node whose clock
    /// restarts with it needs a new seed, or its waves are taken for those it sent before.
    pub fn new(now: Time, id: NodeId, config: QuorumConfig, seed: u64) -> Self {
        let mut rng = ChaCha8Rng::seed_from_u64(seed ^ now.0);
        let has_field = config.scheme == Scheme::Field;
        Self {
            id,
            serving: false,
            frame_limit: FRAME_LIMIT,
            outbox: Outbox::new(config.max_waves),
            events: VecDeque::new(),
            malformed_frames: 0,
            requests: TimedMap::default(),
            last_request: (now.0 / 1000) as u32,
            serial: rng.random(),
            visits: TimedMap::default(),
            holds: TimedMap::default(),
            silent: TimedMap::default(),
            field: has_field.then(|| field::router(now, id, &config, rng.random())),
            rescues: 0,
            role: Role::None,
            drew_at: None,
            routes: TimedMap::default(),
            directory: TimedMap::default(),
            relayed_roll_call_at: None,
            rng,
            config,
        }
    }

    /// Sets the largest frame that every link carries whole, for links below [`FRAME_LIMIT`].
    pub fn set_frame_limit(&mut self, bytes: u16) -> Result<(), ConfigError> {
        if usize::from(bytes) < LEAST_FRAME_LIMIT {
            let problem =
                format!("k-anycast needs frames of {LEAST_FRAME_LIMIT} bytes, not {bytes}");
            return Err(ConfigError(problem));
        }
        self.frame_limit = FRAME_LIMIT.min(bytes.into());
        if let Some(field) = &mut self.field {
            field.context.frame_limit = self.frame_limit - frame::ENVELOPE_LEN;
        }
        Ok(())
    }

    /// Lists the field of the servers, which only `quorum-field` has.
    pub fn rows(&mut self) -> Vec<crate::routing::field::Row> {
        let field = self.field.as_mut();
        field.map_or_else(Vec::new, |field| field.protocol.rows(&mut field.context))
    }

    /// Returns what this node has transmitted so far.
    pub fn sent(&self) -> Sent {
        self.outbox.sent
    }

    /// Returns how many frames this node could not read.
    pub fn malformed_frames(&self) -> u64 {
        self.malformed_frames
    }

    /// Returns how many requests of this node `quorum-field` has had to flood.
    pub fn rescues(&self) -> u64 {
        self.rescues
    }

    /// Returns how many requests of this node have neither completed nor failed.
    pub fn requests_in_progress(&self) -> usize {
        self.requests.len()
    }

    /// Makes this node one of the servers, or no longer one.
    pub fn set_serving(&mut self, now: Time, serving: bool) {
        if std::mem::replace(&mut self.serving, serving) == serving {
            return;
        }
        self.role = Role::None;
        match self.field.as_mut().map(|field| field.at(now)) {
            Some((field, cx)) if serving => {
                field.join(cx, SERVERS, 1.0).expect("1 is a valid capacity")
            }
            Some((field, cx)) => field.leave(cx, SERVERS),
            None if serving && self.config.scheme.has_components() => self.hold_election(now),
            None => {}
        }
    }

    /// Puts `question` to a quorum of servers, and returns the number by which events name it.
    pub fn request(&mut self, now: Time, question: &[u8]) -> Result<u32, Refusal> {
        check_length(question)?;
        if self.requests.len() >= self.config.max_requests as usize {
            return Err(Refusal::TooManyRequests);
        }
        self.last_request = self.last_request.wrapping_add(1);
        let question = Question {
            client: self.id,
            number: self.last_request,
            answered: Vec::new(),
            payload: question.to_vec(),
        };
        self.open_request(now, question);
        Ok(self.last_request)
    }

    /// Answers an [`Event::Asked`].
    pub fn answer(&mut self, now: Time, ticket: Ticket, answer: &[u8]) -> Result<(), Refusal> {
        check_length(answer)?;
        let payload = answer.to_vec();
        match ticket.wave {
            Some(wave) => self.reply(now, wave, payload),
            None => {
                let own = self.own_reply(payload);
                self.count_answers(ticket.request, self.leader(), vec![own]);
            }
        }
        Ok(())
    }

    fn ask_application(&mut self, wave: Option<WaveId>, question: &Question) {
        let ticket = Ticket {
            client: question.client,
            request: question.number,
            wave,
        };
        let question = question.payload.clone();
        self.events.push_back(Event::Asked { ticket, question });
    }

    fn last_wave(&self) -> WaveId {
        WaveId {
            origin: self.id,
            serial: self.serial,
        }
    }

    /// A random time soon, for a broadcast that neighbours may be about to send as well.
    fn early_turn(&mut self, now: Time) -> Time {
        now + self.config.hops(TURN_HOPS * self.rng.random::<f64>())
    }

    /// A random time after all early turns. As two of these waits outlast any one, a flood tends
    /// to arrive by a shortest path first, and so fills its radius.
    fn late_turn(&mut self, now: Time) -> Time {
        self.early_turn(now) + self.config.hops(TURN_HOPS)
    }

    fn count_malformed(&mut self, now: Time, error: WireError) {
        log_at!(warn, now, self.id, "malformed frame: {error}");
        self.malformed_frames += 1;
    }
}

fn check_length(payload: &[u8]) -> Result<(), Refusal> {
    match payload.len() {
        ..=MAX_PAYLOAD => Ok(()),
        bytes => Err(Refusal::TooLong(bytes)),
    }
}

impl LinkProtocol for QuorumNode {
    type Event = Event;

    fn handle_frame(&mut self, now: Time, from: Link, frame: &[u8]) {
        match (frame::report_in(frame), &mut self.field) {
            (None, _) => {}
            (Some(Err(error)), _) => return self.count_malformed(now, error),
            (Some(Ok(report)), Some(field)) => return field.handle_report(now, from, &report),
            (Some(Ok(_)), None) => return,
        }
        let frame = match Frame::parse(frame) {
            Ok(frame) => frame,
            Err(error) => return self.count_malformed(now, error),
        };
        match (&frame, &mut self.field) {
            (Frame::Field(update), Some(field)) => field.handle_message(now, from, update),
            (_, Some(field)) => field.handle_link_news(now, from, LinkNews::Overheard),
            (_, None) => {}
        }
        match frame {
            Frame::Wave(wave) => self.receive_wave(now, from, wave),
            Frame::Echo(echo) => self.receive_echo(now, from, echo),
            Frame::Field(_) => {}
        }
    }

    fn handle_link_news(&mut self, now: Time, link: Link, news: LinkNews) {
        if let Some(field) = &mut self.field {
            field.note_quality(now, link, news);
        }
    }

    /// A wave goes another way if there is one. An echo is lost, and its client asks again.
    fn handle_failure(&mut self, now: Time, to: Link, frame: &[u8]) {
        if let Some(field) = &mut self.field {
            field.handle_silence(to, Time::NEVER);
        }
        self.routes
            .remove_where(|_, route| route.next_hop.link == to);
        if let Ok(Frame::Wave(wave)) = Frame::parse(frame) {
            self.repair_wave(now, &wave);
        }
    }

    fn handle_timeout(&mut self, now: Time) {
        if let Some(field) = &mut self.field {
            field.handle_timeout(now);
        }
        self.outbox.release(now);
        self.end_holds(now);
        self.advance_role(now);
        self.advance_requests(now);
    }

    fn next_deadline(&self) -> Time {
        let waits = self.requests.earliest().min(self.holds.earliest());
        let own = self.outbox.next_deadline().min(self.role.next_deadline());
        let field = self.field.iter().map(Router::next_deadline);
        field.fold(waits.min(own), Time::min)
    }

    fn poll_transmit(&mut self) -> Option<Transmit> {
        self.send_field_updates();
        self.outbox.pop()
    }

    fn poll_event(&mut self) -> Option<Event> {
        self.events.pop_front()
    }
}
