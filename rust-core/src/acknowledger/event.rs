//! What an acknowledger tells its host.

use crate::link_protocol::{LinkNews, LinkProtocol};
use crate::{Link, Time};

/// What has become of unicasts, and what they have shown.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Event {
    /// The neighbour has sent a receipt.
    Acknowledged(Link),
    /// The neighbour has missed its last try. Its frames follow.
    Silent { link: Link, silent_for: Time },
    /// This frame comes back unacknowledged. It may have arrived all the same.
    Failed {
        link: Link,
        channel: u8,
        frame: Vec<u8>,
    },
    /// This frame found its queue full, or grew too old in it.
    Lost { channel: u8, frame: Vec<u8> },
    /// This frame from the neighbour has [waited for its turn](super::Acknowledger::keep_order).
    Arrived {
        link: Link,
        channel: u8,
        frame: Vec<u8>,
    },
    /// By what has been measured, the link now counts as so many hundredths of a hop.
    Cost { link: Link, hundredths: u16 },
    /// The neighbour is heard, but frames of `len` bytes keep failing, and none so long has arrived.
    Narrow { link: Link, len: usize },
}

impl Event {
    /// Tells the protocol on channel `own` whatever concerns it.
    pub fn tell(&self, now: Time, own: u8, protocol: &mut impl LinkProtocol) {
        match *self {
            Self::Acknowledged(link) => {
                protocol.handle_link_news(now, link, LinkNews::Acknowledged);
            }
            Self::Silent { link, silent_for } => _ = protocol.handle_silence(link, silent_for),
            Self::Failed {
                link,
                channel,
                ref frame,
            } if channel == own => protocol.handle_failure(now, link, frame),
            Self::Lost { channel, ref frame } if channel == own => {
                protocol.handle_queue_loss(now, frame);
            }
            Self::Arrived {
                link,
                channel,
                ref frame,
            } if channel == own => protocol.handle_frame(now, link, frame),
            Self::Cost { link, hundredths } => {
                protocol.handle_link_news(now, link, LinkNews::Cost(hundredths));
            }
            _ => {}
        }
    }
}
