//! A router as hosts drive it: each frame, piece of link news and timer goes to its part.

use super::context::Outgoing;
use super::{Event, Protocol, Reason, Router};
use crate::formats::{LossNotice, MulticastFrame, NeighbourReport, OptionsFrame, WireError};
use crate::link_protocol::{LinkNews, LinkProtocol, Transmit};
use crate::logging::log_at;
use crate::{Link, Time};

/// Every kind of control frame that a router reads.
#[derive(Debug)]
pub enum Frame<Message> {
    Protocol(Message),
    Options(OptionsFrame),
    Neighbours(NeighbourReport),
    Losses(LossNotice),
    Multicast(MulticastFrame),
    Malformed(WireError),
}

impl<P: Protocol> Router<P> {
    /// Reads a control frame, which a host can do once for all receivers of a broadcast.
    pub fn parse(bytes: &[u8]) -> Frame<P::Message> {
        let frame = if let Some(options) = OptionsFrame::parse(bytes) {
            options.map(Frame::Options)
        } else if NeighbourReport::is_kind_of(bytes) {
            NeighbourReport::parse(bytes).map(Frame::Neighbours)
        } else if LossNotice::is_kind_of(bytes) {
            LossNotice::parse(bytes).map(Frame::Losses)
        } else if MulticastFrame::is_kind_of(bytes) {
            MulticastFrame::parse(bytes).map(Frame::Multicast)
        } else {
            P::parse(bytes).map(Frame::Protocol)
        };
        frame.unwrap_or_else(Frame::Malformed)
    }

    /// Takes in a control frame. A malformed one is counted, and changes nothing else.
    pub fn handle_parsed(
        &mut self,
        now: Time,
        from: Link,
        frame: &Frame<P::Message>,
    ) -> Result<(), WireError> {
        match frame {
            Frame::Protocol(message) => self.handle_message(now, from, message),
            Frame::Options(frame) => self.context.neighbours.note_options(from, frame),
            Frame::Neighbours(report) => self.handle_report(now, from, report),
            Frame::Losses(notice) => self.handle_notice(now, from, notice),
            Frame::Multicast(frame) if self.protocol.multicast_basis().is_some() => {
                self.multicast(now).receive(from, frame);
            }
            Frame::Multicast(frame) => {
                let error = WireError::UnknownKind(frame.emit()[1]);
                return self.handle_parsed(now, from, &Frame::Malformed(error));
            }
            &Frame::Malformed(error) => {
                self.count_malformed(now, error);
                return Err(error);
            }
        }
        Ok(())
    }

    pub(crate) fn handle_message(&mut self, now: Time, from: Link, message: &P::Message) {
        let ((protocol, cx), sender) = (self.at(now), P::sender(message));
        if sender != cx.id {
            let neighbour = cx.neighbours.hear(cx.now, from, sender);
            protocol.receive(cx, neighbour, message);
            cx.retry_held();
        }
    }

    pub(crate) fn handle_report(&mut self, now: Time, from: Link, report: &NeighbourReport) {
        let (protocol, cx) = self.at(now);
        if report.is_whole() {
            protocol.note_report(cx, report);
        }
        match report.lists(cx.id) {
            Some(true) if report.is_question() => {
                cx.broadcast(NeighbourReport::answer(cx.id, report.sender()).emit());
            }
            Some(is_listed) if !report.is_question() => {
                let sender = (from, report.sender());
                if (cx.neighbours).note_report(cx.now, sender, is_listed) {
                    cx.retry_held();
                }
            }
            _ => {}
        }
    }

    /// Lets `news` bear on the link's cost alone, for a layer that says itself which are broken.
    pub(crate) fn note_quality(&mut self, now: Time, link: Link, news: LinkNews) {
        match news {
            LinkNews::Signal(_) => self.handle_link_news(now, link, news),
            LinkNews::Acknowledged => self.context.neighbours.note_acknowledgement(link),
            _ => {}
        }
    }

    fn update(&mut self) {
        let (now, cx) = (self.context.now, &mut self.context);
        if (self.protocol.multicast_basis()).is_some_and(|basis| basis.flood_only) {
            let until = now + cx.config.update_interval;
            return cx.ask_to_speak(Reason::Listening { until });
        }
        let share = cx.schedule_next_update(cx.neighbours.wanted_share());
        cx.neighbours.begin_update(now, share);
        log_at!(
            debug,
            now,
            cx.id,
            "update, {} neighbours",
            cx.neighbours.len()
        );
        self.protocol.update(cx);
        if self.protocol.is_dormant(cx) {
            return;
        }
        if let (sender, Some(options)) = (cx.id, cx.options) {
            cx.broadcast(OptionsFrame { sender, options }.emit());
        }
        for report in (cx.neighbours).due_reports(now, cx.frame_limit) {
            cx.broadcast(report.emit());
        }
        cx.retry_held();
    }
}

impl<P: Protocol> LinkProtocol for Router<P> {
    type Event = Event;

    fn handle_frame(&mut self, now: Time, from: Link, frame: &[u8]) {
        _ = self.handle_parsed(now, from, &Self::parse(frame));
    }

    fn handle_link_news(&mut self, now: Time, link: Link, news: LinkNews) {
        let (_, cx) = self.at(now);
        if cx.neighbours.note_news(now, link, news) {
            cx.retry_held();
        }
    }

    fn handle_silence(&mut self, link: Link, silent_for: Time) -> bool {
        let cx = &mut self.context;
        cx.config.failover && cx.neighbours.note_failure(link, silent_for)
    }

    /// Control frames are broadcast, so only multicast's come back.
    fn handle_failure(&mut self, now: Time, _to: Link, frame: &[u8]) {
        if self.multicast.is_some() {
            self.multicast(now).take_back(frame);
        }
    }

    fn handle_timeout(&mut self, now: Time) {
        let (_, cx) = self.at(now);
        cx.neighbours.review(now);
        if cx.schedule.update_at() <= now {
            self.update();
        }
        self.protocol.handle_timeout(&mut self.context);
        self.release_held();
        if self.context.schedule.take_notice(now) {
            (self.context).broadcast(std::mem::take(&mut self.losses).emit());
        }
        self.expire_held();
        if self.multicast.is_some() {
            self.multicast(now).handle_timeout();
        }
    }

    fn next_deadline(&self) -> Time {
        let cx = &self.context;
        let own = cx.schedule.next_deadline().min(cx.buffer.next_deadline());
        let own = (self.multicast.as_ref()).map_or(own, |it| own.min(it.next_deadline()));
        own.min(self.protocol.next_deadline())
    }

    fn poll_transmit(&mut self) -> Option<Transmit> {
        if let Some(transmit) = (self.multicast.as_mut()).and_then(|it| it.transmits.pop_front()) {
            return Some(transmit);
        }
        let Outgoing::Broadcast(frame) = self.context.outbox.front_mut()? else {
            return None;
        };
        let frame = std::mem::take(frame);
        self.context.outbox.pop_front();
        Some(Transmit { to: None, frame })
    }

    fn poll_event(&mut self) -> Option<Event> {
        let cx = &mut self.context;
        match cx.outbox.pop_front() {
            None => return cx.neighbours.lost.pop_front().map(Event::NeighbourLost),
            Some(Outgoing::Event(event)) => return Some(event),
            Some(frame) => cx.outbox.push_front(frame),
        }
        None
    }
}
