//! A layer that costs no airtime in a network that does not use it.

use field_routing_core::config::ConfigError;
use field_routing_core::link_protocol::{LinkNews, LinkProtocol, Transmit};
use field_routing_core::{Link, Time};

use crate::Error;

/// A protocol whose timer stands still until a client uses it or one of its frames arrives.
pub(crate) struct Dormant<P> {
    pub node: P,
    is_awake: bool,
    /// Why its frames do not fit the interfaces.
    misfit: Option<ConfigError>,
}

impl<P> Dormant<P> {
    pub fn new(node: P) -> Self {
        Self {
            node,
            is_awake: false,
            misfit: None,
        }
    }

    pub fn fit(&mut self, set_frame_limit: impl FnOnce(&mut P) -> Result<(), ConfigError>) {
        self.misfit = set_frame_limit(&mut self.node).err();
    }

    /// Lends the protocol for something new, unless that could not be sent.
    pub fn in_use(&mut self) -> Result<&mut P, Error> {
        if let Some(misfit) = &self.misfit {
            return Err(Error::new(format!("{misfit}: raise the interface's MTU")));
        }
        self.is_awake = true;
        Ok(&mut self.node)
    }
}

impl<P: LinkProtocol> LinkProtocol for Dormant<P> {
    type Event = P::Event;

    fn handle_frame(&mut self, now: Time, from: Link, frame: &[u8]) {
        self.is_awake = true;
        self.node.handle_frame(now, from, frame);
    }

    fn handle_link_news(&mut self, now: Time, link: Link, news: LinkNews) {
        self.node.handle_link_news(now, link, news);
    }

    fn handle_silence(&mut self, link: Link, silent_for: Time) -> bool {
        self.node.handle_silence(link, silent_for)
    }

    fn handle_failure(&mut self, now: Time, to: Link, frame: &[u8]) {
        self.node.handle_failure(now, to, frame);
    }

    // The node has counted the loss, which is all that either layer would do with it.
    fn handle_queue_loss(&mut self, _now: Time, _frame: &[u8]) {}

    fn handle_timeout(&mut self, now: Time) {
        self.node.handle_timeout(now);
    }

    fn next_deadline(&self) -> Time {
        match self.is_awake {
            true => self.node.next_deadline(),
            false => Time::NEVER,
        }
    }

    fn poll_transmit(&mut self) -> Option<Transmit> {
        self.node.poll_transmit()
    }

    fn poll_event(&mut self) -> Option<P::Event> {
        self.node.poll_event()
    }
}
