//! A router as hosts drive it.

use super::{Output, Protocol, Router};
use crate::link_protocol::{LinkNews, LinkProtocol, Transmit};
use crate::{Link, Time};

impl<P: Protocol> Router<P> {
    /// Lets `news` bear on the link's quality alone, for a layer that tells the router itself
    /// which links are broken.
    pub(crate) fn judge_link(&mut self, now: Time, link: Link, news: LinkNews) {
        match news {
            LinkNews::Signal(tenths) => self.node.note_signal(now, link, f32::from(tenths) / 10.0),
            LinkNews::Acknowledged => {
                if let Some(neighbour) = self.node.neighbours.on_link(link) {
                    neighbour.note_acknowledgement();
                }
            }
            LinkNews::Overheard | LinkNews::AccessPoint => {}
        }
    }
}

/// Its frames are control frames, and no event is an [`Output::Broadcast`].
impl<P: Protocol> LinkProtocol for Router<P> {
    type Event = Output;

    fn handle_frame(&mut self, now: Time, from: Link, frame: &[u8]) {
        _ = Self::handle_frame(self, now, from, frame);
    }

    fn handle_link_news(&mut self, now: Time, link: Link, news: LinkNews) {
        match news {
            LinkNews::Acknowledged => self.handle_link_success(now, link),
            LinkNews::Overheard => self.handle_overheard(now, link),
            LinkNews::Signal(_) | LinkNews::AccessPoint => self.judge_link(now, link, news),
        }
    }

    fn handle_silence(&mut self, link: Link, silent_for: Time) -> bool {
        self.handle_link_failure(link, silent_for)
    }

    /// Control frames are broadcast, so none comes back.
    fn handle_failure(&mut self, _now: Time, _to: Link, _frame: &[u8]) {}

    fn handle_timeout(&mut self, now: Time) {
        Self::handle_timeout(self, now);
    }

    fn next_deadline(&self) -> Time {
        Self::next_deadline(self)
    }

    fn poll_transmit(&mut self) -> Option<Transmit> {
        let Output::Broadcast(frame) = self.node.outputs.front_mut()? else {
            return None;
        };
        let frame = std::mem::take(frame);
        self.poll_output();
        Some(Transmit { to: None, frame })
    }

    fn poll_event(&mut self) -> Option<Output> {
        match self.node.outputs.front()? {
            Output::Broadcast(_) => None,
            _ => self.poll_output(),
        }
    }
}
