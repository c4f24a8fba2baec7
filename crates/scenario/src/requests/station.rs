//! Watches a node's frames on their way between the engine and the protocol.

use std::collections::VecDeque;

use field_routing_core::link_protocol::{LinkNews, LinkProtocol, Transmit};
use field_routing_core::{Link, Time};

use super::node::{Report, RequestNode, Traffic};
use crate::plan::Packet;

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
    node: Box<dyn RequestNode>,
    notes: VecDeque<Note>,
}

impl Station {
    pub(super) fn new(node: Box<dyn RequestNode>) -> Self {
        let notes = VecDeque::new();
        Self { node, notes }
    }

    /// The engine has counted `packet` as offered.
    pub fn request(&mut self, now: Time, packet: &Packet) {
        self.notes.push_back(Note::Holds(packet.id));
        self.node.request(now, packet);
    }

    pub fn potential(&self) -> Option<f64> {
        self.node.potential()
    }

    fn packet_in(&self, frame: &[u8]) -> Option<u32> {
        match self.node.traffic(frame) {
            Traffic::Data { packet, .. } => packet,
            Traffic::Control => None,
        }
    }
}

impl LinkProtocol for Station {
    type Event = Note;

    fn handle_frame(&mut self, now: Time, from: Link, frame: &[u8]) {
        self.notes.extend(self.packet_in(frame).map(Note::Received));
        self.node.handle_frame(now, from, frame);
    }

    fn handle_link_news(&mut self, now: Time, link: Link, news: LinkNews) {
        self.node.handle_link_news(now, link, news);
    }

    fn handle_silence(&mut self, link: Link, silent_for: Time) -> bool {
        self.node.handle_silence(link, silent_for)
    }

    fn handle_failure(&mut self, now: Time, to: Link, frame: &[u8]) {
        self.notes.extend(self.packet_in(frame).map(Note::Holds));
        self.node.handle_failure(now, to, frame);
    }

    fn handle_queue_loss(&mut self, now: Time, frame: &[u8]) {
        self.node.handle_queue_loss(now, frame);
    }

    fn handle_timeout(&mut self, now: Time) {
        self.node.handle_timeout(now);
    }

    fn next_deadline(&self) -> Time {
        self.node.next_deadline()
    }

    fn poll_transmit(&mut self) -> Option<Transmit> {
        let transmit = self.node.poll_transmit()?;
        self.notes.push_back(Note::Sent {
            traffic: self.node.traffic(&transmit.frame),
            bytes: transmit.frame.len(),
        });
        Some(transmit)
    }

    fn poll_event(&mut self) -> Option<Note> {
        let own = self.notes.pop_front();
        own.or_else(|| self.node.poll_event().map(Note::Report))
    }
}
