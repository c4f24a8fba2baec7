//! Broadcasts that carry data, such as multicast. No receipt shows how long a queue they make below,
//! where routing updates would wait behind them. So they wait here, until their device has room.

use std::collections::{BTreeMap, VecDeque};

use super::{PAUSE, Shared};
use crate::Time;
use crate::formats::LinkFrame;

struct Flood {
    channel: u8,
    payload: Vec<u8>,
    queued_at: Time,
}

#[derive(Default)]
struct Lane {
    floods: VecDeque<Flood>,
    paused_until: Option<Time>,
}

/// By interface, so that a slow one holds up no other.
#[derive(Default)]
pub(super) struct Floods(BTreeMap<u32, Lane>);

impl Floods {
    pub fn push(
        &mut self,
        now: Time,
        interface: u32,
        (channel, payload): (u8, &[u8]),
        shared: &mut Shared,
    ) {
        let floods = &mut self.0.entry(interface).or_default().floods;
        // A protocol repeats what it has not heard relayed, and does not know that it still waits.
        if (floods.iter()).any(|it| it.channel == channel && it.payload == payload) {
            return;
        }
        let payload = shared.copy_of(payload);
        if floods.len() >= shared.config.queue_frames as usize {
            return shared.lose(channel, payload);
        }
        floods.push_back(Flood {
            channel,
            payload,
            queued_at: now,
        });
    }

    pub fn offer(
        &mut self,
        now: Time,
        take: &mut dyn FnMut(u32, &[u8]) -> bool,
        shared: &mut Shared,
    ) {
        let mut frame = Vec::new();
        self.0.retain(|&interface, lane| {
            lane.paused_until.take_if(|until| *until <= now);
            while lane.paused_until.is_none()
                && let Some(flood) = lane.floods.pop_front()
            {
                let (channel, payload) = (flood.channel, &flood.payload);
                LinkFrame::Broadcast { channel, payload }.emit(&mut frame);
                if now - flood.queued_at >= shared.config.max_delay {
                    shared.lose(channel, flood.payload);
                } else if take(interface, &frame) {
                    shared.recycle(flood.payload);
                } else {
                    lane.floods.push_front(flood);
                    lane.paused_until = Some(now + PAUSE);
                }
            }
            !lane.floods.is_empty()
        });
    }

    pub fn forget(&mut self, interface: u32) {
        self.0.remove(&interface);
    }

    pub fn next_deadline(&self) -> Time {
        let pauses = self.0.values().filter_map(|lane| lane.paused_until);
        pauses.min().unwrap_or(Time::NEVER)
    }
}
