//! When a busy node updates early. Under load a stale route wastes far more airtime than an update
//! takes, and collisions lose many of the updates that are sent.

use crate::Time;

const COUNTING_SPAN: Time = Time::from_secs(1);
const SHORTEST_INTERVAL: Time = Time::from_millis(400);
/// About one Ethernet frame's worth. A longer table needs more traffic to pay for sending it.
const ROWS_PER_RATE: usize = 128;

#[derive(Default)]
pub(super) struct Load {
    updated_at: Time,
    counting_since: Time,
    packets: usize,
}

impl Load {
    pub fn note_update(&mut self, now: Time) {
        (self.updated_at, self.counting_since, self.packets) = (now, now, 0);
    }

    /// Returns the earliest time for an update, if this packet makes the node busy.
    pub fn note_packet(&mut self, now: Time, busy_rate: u32, rows: usize) -> Option<Time> {
        if now - self.counting_since > COUNTING_SPAN {
            (self.counting_since, self.packets) = (now, 0);
        }
        self.packets += 1;
        let busy = self.packets == busy_rate as usize * rows.div_ceil(ROWS_PER_RATE);
        busy.then(|| now.max(self.updated_at + SHORTEST_INTERVAL))
    }
}
