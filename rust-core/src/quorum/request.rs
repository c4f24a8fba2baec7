//! A client's request, from its first attempt to its quorum or its deadline.

use std::collections::BTreeMap;

use super::component::Dealings;
use super::frame::{Body, Question, Reply};
use super::rings::{controlled_radius, doubled_radius};
use super::waves::{Audience, Upstream};
use super::{Event, QuorumNode, Scheme};
use crate::logging::log_at;
use crate::{NodeId, Time};

/// Hop times that a client waits when it knows of no server to ask.
const IDLE_HOPS: u8 = 5;
/// Attempts in a row that gain nothing, after which the field is taken to be out of date.
const RESCUE_AFTER: u32 = 2;

pub(crate) struct Request {
    pub question: Question,
    /// One per server, fewer than the quorum.
    answers: Vec<Reply>,
    /// Of the last flood; 0 before the first.
    pub radius: u8,
    pub is_retry: bool,
    /// The components asked so far, by leader.
    pub dealings: BTreeMap<NodeId, Dealings>,
    /// Attempts at servers or components by name since the last new answer.
    pub fruitless: u32,
    fails_at: Time,
}

impl QuorumNode {
    pub(super) fn open_request(&mut self, now: Time, question: Question) {
        let request = Request {
            question,
            answers: Vec::new(),
            radius: 0,
            is_retry: false,
            dealings: BTreeMap::new(),
            fruitless: 0,
            fails_at: now + self.config.request_timeout,
        };
        let mut first_attempt = now;
        if self.serving {
            // The client is one of the servers. Its own answer may spare it asking another.
            self.ask_application(None, &request.question);
            first_attempt = now + Time(1);
        }
        self.schedule(first_attempt, request);
        self.advance_requests(now);
    }

    fn schedule(&mut self, attempt_at: Time, request: Request) {
        let due = attempt_at.min(request.fails_at);
        self.requests.insert(request.question.number, due, request);
    }

    pub(super) fn advance_requests(&mut self, now: Time) {
        while let Some((number, mut request)) = self.requests.pop_due(now) {
            if request.fails_at <= now {
                log_at!(info, now, self.id, "request {number} found no quorum");
                self.events.push_back(Event::Failed {
                    request: number,
                    answers: request.answers,
                });
                continue;
            }
            let reach = match self.attempt(now, &mut request) {
                0 => IDLE_HOPS,
                reach => reach,
            };
            request.is_retry = true;
            self.schedule(now + self.config.round_trip(reach), request);
        }
    }

    /// The one place where answers count, each server's once.
    pub(super) fn count_answers(&mut self, number: u32, leader: Option<NodeId>, new: Vec<Reply>) {
        let Some(request) = self.requests.get_mut(number) else {
            return;
        };
        for answer in new {
            if request.question.answered.contains(&answer.server) {
                continue;
            }
            if let Some(leader) = leader {
                let dealings = request.dealings.entry(leader).or_default();
                dealings.note_answer(answer.server);
            }
            request.question.answered.push(answer.server);
            request.answers.push(answer);
            request.fruitless = 0;
            if request.answers.len() == self.config.quorum as usize {
                self.events.push_back(Event::Completed {
                    request: number,
                    answers: std::mem::take(&mut request.answers),
                });
                self.requests.remove(number);
                return;
            }
        }
    }

    /// Returns how many hops away answers may come from.
    fn attempt(&mut self, now: Time, request: &mut Request) -> u8 {
        let (quorum, replies) = (self.config.quorum as usize, request.answers.len());
        let needed = quorum - replies;
        let last = request.radius;
        let is_rescued = self.config.rescue && (last > 0 || request.fruitless >= RESCUE_AFTER);
        let mut ring = |radius: u8| {
            request.radius = radius.min(self.config.widest());
            Audience::Within(request.radius)
        };
        let audience = match self.config.scheme {
            Scheme::Flood => ring(controlled_radius(last, replies, quorum)),
            Scheme::Linear => ring(last.saturating_add(1)),
            Scheme::Exponential => ring(doubled_radius(last)),
            Scheme::Field if is_rescued => {
                self.rescues += u64::from(last == 0);
                ring(controlled_radius(last, replies, quorum))
            }
            Scheme::Field => {
                request.fruitless += 1;
                Audience::Nearest {
                    among: self.shortlist(now, &request.question.answered, needed),
                    needed,
                    acknowledged: request.is_retry,
                }
            }
            Scheme::Components1 | Scheme::Components2 | Scheme::OneComponent => {
                return self.ask_components(now, request, needed);
            }
        };
        let upstream = Upstream::Request {
            number: request.question.number,
            leader: None,
        };
        self.start_wave(now, Body::Ask(request.question.clone()), audience, upstream)
    }
}
