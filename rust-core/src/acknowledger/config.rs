//! The parameters of acknowledgements.

use crate::{Time, parameters};

parameters! {
    /// Holds the parameters of an [`Acknowledger`](super::Acknowledger).
    pub struct AcknowledgerConfig {
        /// How long an acknowledgement waits for others, or for a frame to ride on.
        "AckDelay" ack_delay: Time = Time::from_millis(2), 0.0..=1.0;
        /// The least wait for an acknowledgement, however short the round trip.
        "MinTimeout" min_timeout: Time = Time::from_millis(10), 0.001..=10.0;
        /// Timeouts in a row after which a neighbour's frames are handed back.
        "Tries" tries: u32 = 4, 1.0..=32.0;
        /// Most frames that wait for their first try to one neighbour. Four times as many wait in all.
        "QueueFrames" queue_frames: u32 = 256, 1.0..=16_384.0;
        /// A frame this old is not sent again, and a silent neighbour is probed for this long.
        "MaxDelay" max_delay: Time = Time::from_secs(1), 0.01..=60.0;
    }
}
