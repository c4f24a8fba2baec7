//! The frames that wait for their first try to one neighbour. Flows take turns, as in RFC 8290, so
//! that a download neither delays a login nor costs it a packet.

use std::collections::VecDeque;

use super::Shared;
use crate::Time;

/// CoDel (RFC 8289), with the numbers of Linux's Wi-Fi: once frames have waited longer than the
/// target for a whole interval, it drops one now and then, and so tells their senders to slow down.
const TARGET: Time = Time::from_millis(20);
const INTERVAL: Time = Time::from_millis(100);
/// Dropping resumes at its last pace within this many intervals.
const RESUME_WITHIN: f64 = 16.0;
/// Only TCP is sure to repair a loss, so other datagrams are spared a mere burst.
const DATAGRAM_TARGET: Time = Time::from_millis(200);
/// Further flows share these.
const MAX_LANES: usize = 32;

/// Says to which connection a datagram belongs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Flow {
    name: u64,
    is_stream: bool,
}

impl Flow {
    /// `name` is a hash of its addresses and ports. A stream, such as TCP's, takes disorder for loss,
    /// and loss for congestion.
    pub fn new(name: u64, is_stream: bool) -> Self {
        Self { name, is_stream }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Class {
    /// The acknowledger's own, or a protocol's. It goes ahead of all datagrams.
    Control,
    Datagram(Flow),
    /// It only measures the link.
    Padding,
}

impl Class {
    pub fn is_stream(self) -> bool {
        matches!(self, Self::Datagram(flow) if flow.is_stream)
    }
}

pub(super) struct Frame {
    pub channel: u8,
    pub class: Class,
    pub payload: Vec<u8>,
    pub queued_at: Time,
}

#[derive(Default)]
pub(super) struct Queue {
    control: VecDeque<Frame>,
    lanes: Vec<Lane>,
    datagrams: usize,
    /// The turn of the lane that was served last.
    turn: u64,
}

/// The datagrams of one flow.
#[derive(Default)]
struct Lane {
    flow: u64,
    frames: VecDeque<Frame>,
    /// The lowest goes next. It grows by each frame's bytes, so that busy flows share the link evenly.
    turn: u64,
    /// When to drop next, while frames wait for too long.
    drop_at: Option<Time>,
    dropped_at: Time,
    drops: u32,
}

impl Queue {
    pub fn len(&self) -> usize {
        self.control.len() + self.datagrams
    }

    /// A full queue drops the last datagram of its longest lane, or `frame` if there is none.
    pub fn push(&mut self, frame: Frame, shared: &mut Shared) {
        let is_full = !shared.has_room(self.len());
        shared.waiting += 1;
        if let Class::Datagram(flow) = frame.class {
            self.datagrams += 1;
            self.lane_of(flow.name).frames.push_back(frame);
        } else {
            self.control.push_back(frame);
        }
        if is_full {
            let longest = self.lanes.iter_mut().max_by_key(|lane| lane.frames.len());
            let datagram = longest.and_then(|lane| lane.frames.pop_back());
            self.datagrams -= usize::from(datagram.is_some());
            shared.waiting -= 1;
            if let Some(last) = datagram.or_else(|| self.control.pop_back()) {
                shared.lose(last.channel, last.payload);
            }
        }
    }

    /// Returns the next frame to send, having dropped those that have waited too long.
    pub fn pop(&mut self, now: Time, shared: &mut Shared) -> Option<Frame> {
        loop {
            let control = self.control.pop_front().map(|frame| (frame, false));
            let (frame, is_shed) = control.or_else(|| self.pop_datagram(now))?;
            shared.waiting -= 1;
            if now - frame.queued_at < shared.config.max_delay && !is_shed {
                return Some(frame);
            }
            shared.lose(frame.channel, frame.payload);
        }
    }

    pub fn drain(&mut self, shared: &mut Shared) -> impl Iterator<Item = Frame> + use<'_> {
        shared.waiting -= self.len();
        self.datagrams = 0;
        let datagrams = self.lanes.drain(..).flat_map(|lane| lane.frames);
        self.control.drain(..).chain(datagrams)
    }

    /// Also returns whether it is to be dropped.
    fn pop_datagram(&mut self, now: Time) -> Option<(Frame, bool)> {
        let busy = self.lanes.iter_mut().filter(|lane| !lane.frames.is_empty());
        let lane = busy.min_by_key(|lane| lane.turn)?;
        let frame = lane.frames.pop_front()?;
        (self.turn, self.datagrams) = (lane.turn, self.datagrams - 1);
        lane.turn += frame.payload.len() as u64;
        let is_shed = lane.sheds(now, &frame);
        Some((frame, is_shed))
    }

    fn lane_of(&mut self, flow: u64) -> &mut Lane {
        let own = self.lanes.iter().position(|lane| lane.flow == flow);
        let index = own.or_else(|| self.lanes.iter().position(|lane| lane.frames.is_empty()));
        let index = index.unwrap_or_else(|| {
            if self.lanes.len() == MAX_LANES {
                return flow as usize % MAX_LANES;
            }
            self.lanes.push(Lane::default());
            self.lanes.len() - 1
        });
        let lane = &mut self.lanes[index];
        if lane.frames.is_empty() && lane.flow != flow {
            (lane.flow, lane.turn, lane.drops) = (flow, 0, 0);
        }
        lane.turn = lane.turn.max(self.turn);
        lane
    }
}

impl Lane {
    fn sheds(&mut self, now: Time, frame: &Frame) -> bool {
        let waited = now - frame.queued_at;
        if waited < TARGET || self.frames.is_empty() {
            self.drop_at = None;
            return false;
        }
        let Some(drop_at) = self.drop_at else {
            let resumes = now - self.dropped_at < INTERVAL.scaled(RESUME_WITHIN);
            self.drops = if resumes { self.drops / 2 } else { 0 };
            self.drop_at = Some(now + INTERVAL);
            return false;
        };
        if now < drop_at || !frame.class.is_stream() && waited < DATAGRAM_TARGET {
            return false;
        }
        (self.drops, self.dropped_at) = (self.drops.saturating_add(1), now);
        self.drop_at = Some(now + INTERVAL.scaled(f64::from(self.drops).sqrt().recip()));
        true
    }
}
