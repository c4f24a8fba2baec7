//! Finds the neighbours that get short frames but no long ones. A device drops a frame beyond its
//! MTU without a word, so only the sender can tell.

use std::collections::BTreeMap;

use field_routing_core::formats::LinkFrame;
use field_routing_core::{Link, Time};

/// Every usable interface carries this, with all our headers.
const SHORT: usize = 512;
/// A frame is missed if it has no receipt after this long.
const PATIENCE: Time = Time::from_millis(500);
const MISSES: u8 = 3;
/// With more, all are watched afresh.
const MAX_LINKS: usize = 256;

/// Follows one frame at a time that is longer than any known to have crossed its link.
#[derive(Default)]
pub(crate) struct NarrowLinks(BTreeMap<Link, Watch>);

#[derive(Default)]
struct Watch {
    longest_arrived: usize,
    trial: Option<Trial>,
    last_missed: usize,
    misses: u8,
}

struct Trial {
    number: u32,
    len: usize,
    sent_at: Time,
}

impl NarrowLinks {
    pub fn note_sent(&mut self, now: Time, to: Link, frame: &[u8]) {
        let Ok(LinkFrame::Unicast {
            number, payload, ..
        }) = LinkFrame::parse(frame)
        else {
            return;
        };
        let len = payload.len();
        if len <= SHORT - usize::from(LinkFrame::OVERHEAD) {
            return;
        }
        if self.0.len() == MAX_LINKS && !self.0.contains_key(&to) {
            self.0.clear();
        }
        let watch = self.0.entry(to).or_default();
        if len > watch.longest_arrived {
            watch.trial.get_or_insert(Trial {
                number,
                len,
                sent_at: now,
            });
        }
    }

    /// Returns the length of the packets that do not reach `from`, once, when that is found. A miss
    /// counts only when the neighbour is heard, so one that is gone is not named.
    pub fn note_heard(&mut self, now: Time, from: Link, frame: &[u8]) -> Option<usize> {
        let watch = self.0.get_mut(&from)?;
        let &Trial {
            number,
            len,
            sent_at,
        } = watch.trial.as_ref()?;
        let receipt = match LinkFrame::parse(frame).ok()? {
            LinkFrame::Receipt(receipt) => Some(receipt),
            LinkFrame::Unicast { receipt, .. } => receipt,
            _ => None,
        };
        if receipt.is_some_and(|receipt| receipt.covers(number)) {
            (watch.trial, watch.longest_arrived) = (None, len);
            if len >= watch.last_missed {
                watch.misses = 0;
            }
        } else if now - sent_at >= PATIENCE {
            (watch.trial, watch.last_missed) = (None, len);
            watch.misses = watch.misses.saturating_add(1);
            return (watch.misses == MISSES).then_some(len);
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use field_routing_core::formats::Receipt;

    use super::*;

    /// Sends a packet of each length, a second apart, to a neighbour that answers those up to `room`.
    fn findings(room: usize, lengths: &[usize]) -> Vec<usize> {
        let (mut links, link, mut frame) = (NarrowLinks::default(), Link::default(), Vec::new());
        let step = |(number, &len): (u32, &usize)| {
            let (now, payload) = (Time::from_secs(number.into()), &vec![0; len][..]);
            let (receipt, channel, stamp) = (None, 1, 0);
            LinkFrame::Unicast {
                receipt,
                channel,
                number,
                stamp,
                payload,
            }
            .emit(&mut frame);
            links.note_sent(now, link, &frame);
            let highest = if len <= room { number } else { 0 };
            LinkFrame::Receipt(Receipt {
                highest,
                arrived: 1,
                echo: 0,
            })
            .emit(&mut frame);
            links.note_heard(now + Time::from_secs(1), link, &frame)
        };
        (1..).zip(lengths).filter_map(step).collect()
    }

    #[test]
    fn only_a_link_that_keeps_losing_long_packets_is_named_and_only_once() {
        assert_eq!(
            findings(1000, &[1200, 600, 1200, 900, 1200, 1200, 1200]),
            [1200]
        );
        assert!(findings(1000, &[1200, 1200]).is_empty());
        assert!(findings(1500, &[1200; 9]).is_empty());
        assert!(findings(0, &[100; 9]).is_empty());
    }
}
