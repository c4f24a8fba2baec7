//! When a node speaks. A mechanism asks with its [`Reason`], and only the schedule sets the times.

use rand::Rng;

use super::{Context, RouterParameters};
use crate::Time;
use crate::jitter::Jitter;

/// Keeps neighbours' updates from colliding period after period.
const UPDATE_JITTER: [f64; 2] = [0.9, 1.1];

// These waits count update intervals.
/// Long enough to gather the destinations that a network learns of as it starts.
const TRIGGER_WAIT: [f64; 2] = [0.02, 0.2];
/// The news of a restart crosses 125 hops in about one interval.
const RESTART_WAIT: [f64; 2] = [0.002, 0.014];
/// From the last update on, so that news does what searches did, at most three times as often.
const RESCUE_WAIT: [f64; 2] = [0.35, 0.45];
/// This counts the new, shorter interval of a node that has been idle.
const WAKING_WAIT: [f64; 2] = [0.1, 0.5];

/// Nodes that stop or start relaying together must not all say so in one instant.
const RELAYING_JITTER: Time = Time::from_millis(20);

// The budget: how much early updates and notices may cost.
/// A node that already sends this much does not update faster to offset loss.
const OFFSET_BYTES_PER_S: f64 = 400.0;
/// About one Ethernet frame's worth. A longer table needs more traffic to pay for sending it.
const ROWS_PER_BUSY_RATE: usize = 128;
/// `BusyRate` counts packets over this span.
const BUSY_SPAN: Time = Time::from_secs(1);
/// Even the busiest node leaves this much air to its packets between updates.
const SHORTEST_BUSY_INTERVAL: Time = Time::from_millis(400);
/// The nodes of one path grow busy together.
const BUSY_JITTER: [Time; 2] = [Time::from_millis(20), Time::from_millis(100)];
/// Notices of loss add to the congestion that they report.
const SHORTEST_NOTICE_INTERVAL: Time = Time::from_millis(200);

/// Why a node would speak at another time than its periodic update.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Reason {
    /// The node is new to its neighbours, has learnt of a new destination, or has a request for
    /// a sequence number or its answer to pass on.
    NewDestination,
    /// A destination has restarted.
    Restart,
    /// The node has stopped or started relaying.
    Relaying,
    /// A rescued packet leaves a node that has few neighbours.
    Rescue,
    /// A packet has come. Under load a stale route wastes far more airtime than an update of so
    /// many `rows` takes, so at `busy_rate` packets a second the node updates early.
    Traffic { busy_rate: u32, rows: usize },
    /// A field has come into use near an idle node, which is to update at this `interval`.
    FieldInUse { interval: Time },
    /// The table just sent was small enough to go out at this `interval`.
    SmallTable { interval: Time },
    /// The node has not heard all its neighbours, and puts its update off.
    Listening { until: Time },
    /// A flood is to be passed on, within `jitter` of `earliest`. Any that follow go with it.
    Flood { earliest: Time, jitter: Time },
    /// A queue has lost a packet, of which its source should hear.
    QueueLoss,
}

/// Returns the interval at which `bytes_per_s` pay for an update of so many `bytes`.
pub(crate) fn affordable_interval(bytes: usize, bytes_per_s: f64) -> Time {
    Time::from_secs_f64(bytes as f64 / bytes_per_s)
}

impl RouterParameters {
    /// No two periodic updates are further apart.
    pub(crate) fn longest_period(&self) -> Time {
        self.periods(UPDATE_JITTER[1])
    }
}

#[derive(Default)]
pub(crate) struct Schedule {
    update_at: Time,
    flood_at: Time,
    notice_at: Time,
    notice_allowed_at: Time,
    pub updated_at: Time,
    // These start again with each update.
    is_triggered: bool,
    bytes_sent: usize,
    packets_seen: usize,
    counting_since: Time,
}

impl<View> Context<View> {
    #[inline]
    pub(crate) fn ask_to_speak(&mut self, reason: Reason) {
        let (now, period) = (self.now, self.config.update_interval);
        let (due, rng) = (&mut self.schedule, &mut self.rng);
        let update_by = match reason {
            Reason::NewDestination if !due.is_triggered => {
                due.is_triggered = true;
                now + rng.span_in(period, TRIGGER_WAIT)
            }
            Reason::Restart => now + rng.span_in(period, RESTART_WAIT),
            Reason::Relaying => now + rng.span(Time::ZERO, RELAYING_JITTER),
            Reason::Rescue if due.update_at > due.updated_at + period.scaled(RESCUE_WAIT[1]) => {
                let start = due.updated_at.max(now - period.scaled(RESCUE_WAIT[0]));
                start + rng.span_in(period, RESCUE_WAIT)
            }
            Reason::Traffic { busy_rate, rows } if due.grows_busy(now, busy_rate, rows) => {
                let start = now.max(due.updated_at + SHORTEST_BUSY_INTERVAL);
                start + rng.span(BUSY_JITTER[0], BUSY_JITTER[1])
            }
            Reason::FieldInUse { interval } => now + rng.span_in(interval, WAKING_WAIT),
            Reason::SmallTable { interval } if interval < period => {
                now + rng.span_in(interval, UPDATE_JITTER)
            }
            Reason::Listening { until } => return due.update_at = until,
            Reason::Flood { earliest, jitter } if due.flood_at == Time::NEVER => {
                return due.flood_at = earliest + rng.span(Time::ZERO, jitter);
            }
            Reason::QueueLoss => return due.notice_at = now.max(due.notice_allowed_at),
            _ => return,
        };
        due.update_at = due.update_at.min(update_by);
    }

    /// Sets the next periodic update. To offset loss it may come after only the share `wanted` of
    /// the interval, as far as the budget allows. Returns the share that it does come after.
    pub(super) fn schedule_next_update(&mut self, wanted: f64) -> f64 {
        let (now, due, config) = (self.now, &mut self.schedule, &self.config);
        let seconds = std::mem::take(&mut due.bytes_sent) as f64 / OFFSET_BYTES_PER_S;
        let affordable = seconds / config.update_interval.as_secs_f64();
        let share = wanted.max(affordable).min(1.0);
        let jitter = self.rng.random_range(UPDATE_JITTER[0]..UPDATE_JITTER[1]);
        due.update_at = now + config.periods(share * jitter);
        (due.updated_at, due.counting_since) = (now, now);
        (due.is_triggered, due.packets_seen) = (false, 0);
        share
    }
}

impl Schedule {
    pub(super) fn new(now: Time, config: &RouterParameters, rng: &mut impl Rng) -> Self {
        Self {
            update_at: now + config.periods(rng.random()),
            flood_at: Time::NEVER,
            notice_at: Time::NEVER,
            updated_at: now,
            counting_since: now,
            ..Self::default()
        }
    }

    /// Counts a packet, and returns whether it is the one that makes the node busy.
    fn grows_busy(&mut self, now: Time, busy_rate: u32, rows: usize) -> bool {
        if now - self.counting_since > BUSY_SPAN {
            (self.counting_since, self.packets_seen) = (now, 0);
        }
        self.packets_seen += 1;
        self.packets_seen == busy_rate as usize * rows.div_ceil(ROWS_PER_BUSY_RATE)
    }

    /// Whether asking for [`Reason::NewDestination`] would change nothing.
    pub fn is_triggered(&self) -> bool {
        self.is_triggered
    }

    pub fn update_at(&self) -> Time {
        self.update_at
    }

    pub(super) fn next_deadline(&self) -> Time {
        self.update_at.min(self.flood_at).min(self.notice_at)
    }

    pub(super) fn spend(&mut self, bytes: usize) {
        self.bytes_sent = self.bytes_sent.saturating_add(bytes);
    }

    pub fn is_flood_due(&self, now: Time) -> bool {
        self.flood_at <= now
    }

    /// All that waited to be passed on has gone out.
    pub fn note_flooded(&mut self) {
        self.flood_at = Time::NEVER;
    }

    /// Returns whether a notice of losses is to go out now.
    pub(super) fn take_notice(&mut self, now: Time) -> bool {
        let is_due = self.notice_at <= now;
        if is_due {
            (self.notice_at, self.notice_allowed_at) =
                (Time::NEVER, now + SHORTEST_NOTICE_INTERVAL);
        }
        is_due
    }
}
