//! Watches a node's frames on their way between the engine and the protocol.

use std::collections::{BTreeSet, VecDeque};

use field_routing_core::link_protocol::{LinkNews, LinkProtocol, Transmit};
use field_routing_core::{Link, Time};

use super::node::{Report, RequestNode, Traffic};
use crate::plan::Packet;
use crate::tally::NODE_FAILED;

/// Something for the [`Ledger`](super::Ledger) to count.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Note {
    /// The node has a request that it has not sent, or has taken back.
    Holds(u32),
    /// A frame that names a request came over the air.
    Received(u32),
    Sent {
        traffic: Traffic,
        bytes: usize,
    },
    Report(Report),
}

pub struct Station {
    /// `None` once it has failed.
    node: Option<Box<dyn RequestNode>>,
    notes: VecDeque<Note>,
    /// Its own requests, which may await an answer.
    asked: Vec<u32>,
    /// Those of others that it has received and not sent on.
    passing: BTreeSet<u32>,
}

impl Station {
    pub(super) fn new(node: Box<dyn RequestNode>) -> Self {
        Self {
            node: Some(node),
            notes: VecDeque::new(),
            asked: Vec::new(),
            passing: BTreeSet::new(),
        }
    }

    /// The engine has counted `packet` as offered.
    pub fn request(&mut self, now: Time, packet: &Packet) {
        if let Some(node) = &mut self.node {
            self.asked.push(packet.id);
            self.notes.push_back(Note::Holds(packet.id));
            node.request(now, packet);
        }
    }

    /// Stops the node for good. The requests that it holds are lost.
    pub fn fail(&mut self) {
        self.node = None;
        let held = self
            .asked
            .drain(..)
            .chain(std::mem::take(&mut self.passing));
        let reason = NODE_FAILED;
        self.notes
            .extend(held.map(|packet| Note::Report(Report::Failed { packet, reason })));
    }

    /// A failed node has a potential of 0.
    pub fn potential(&self) -> Option<f64> {
        (self.node.as_ref()).map_or(Some(0.0), |node| node.potential())
    }

    /// Notes that the request in `frame`, if any, is now on this node.
    fn take_in(
        &mut self,
        frame: &[u8],
        note: fn(u32) -> Note,
    ) -> Option<&mut Box<dyn RequestNode>> {
        let node = self.node.as_mut()?;
        if let Traffic::Data {
            packet: Some(packet),
            ..
        } = node.traffic(frame)
        {
            self.passing.insert(packet);
            self.notes.push_back(note(packet));
        }
        Some(node)
    }
}

impl LinkProtocol for Station {
    type Event = Note;

    fn handle_frame(&mut self, now: Time, from: Link, frame: &[u8]) {
        if let Some(node) = self.take_in(frame, Note::Received) {
            node.handle_frame(now, from, frame);
        }
    }

    fn handle_link_news(&mut self, now: Time, link: Link, news: LinkNews) {
        if let Some(node) = &mut self.node {
            node.handle_link_news(now, link, news);
        }
    }

    fn handle_silence(&mut self, link: Link, silent_for: Time) -> bool {
        (self.node.as_mut()).is_some_and(|node| node.handle_silence(link, silent_for))
    }

    fn handle_failure(&mut self, now: Time, to: Link, frame: &[u8]) {
        if let Some(node) = self.take_in(frame, Note::Holds) {
            node.handle_failure(now, to, frame);
        }
    }

    fn handle_queue_loss(&mut self, now: Time, frame: &[u8]) {
        if let Some(node) = &mut self.node {
            node.handle_queue_loss(now, frame);
        }
    }

    fn handle_timeout(&mut self, now: Time) {
        if let Some(node) = &mut self.node {
            node.handle_timeout(now);
        }
    }

    fn next_deadline(&self) -> Time {
        (self.node.as_ref()).map_or(Time::NEVER, |node| node.next_deadline())
    }

    fn poll_transmit(&mut self) -> Option<Transmit> {
        let node = self.node.as_mut()?;
        let transmit = node.poll_transmit()?;
        let (traffic, bytes) = (node.traffic(&transmit.frame), transmit.frame.len());
        if let Traffic::Data {
            packet: Some(packet),
            ..
        } = traffic
        {
            self.passing.remove(&packet);
        }
        self.notes.push_back(Note::Sent { traffic, bytes });
        Some(transmit)
    }

    fn poll_event(&mut self) -> Option<Note> {
        let own = self.notes.pop_front();
        own.or_else(|| self.node.as_mut()?.poll_event().map(Note::Report))
    }
}
