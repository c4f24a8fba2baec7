//! The parameters of acknowledgements.

use crate::{Time, parameters};

parameters! {
    /// Holds the parameters of an [`Acknowledger`](super::Acknowledger).
    pub struct AcknowledgerConfig {
        /// How long a node delays an acknowledgement, so that it can cover more frames or travel
        /// with a frame that goes the other way.
        "AckDelay" ack_delay: Time = Time::from_millis(2), 0.0..=1.0;
        /// The shortest time that a node waits for an acknowledgement, however short the round
        /// trip.
        "MinTimeout" min_timeout: Time = Time::from_millis(10), 0.001..=10.0;
        /// Timeouts in a row after which a link counts as failed, and its frames go back to
        /// routing.
        "Tries" tries: u32 = 4, 1.0..=32.0;
        /// Most frames for one neighbour that wait to be sent for the first time. Four times as
        /// many may wait for all neighbours together.
        "QueueFrames" queue_frames: u32 = 256, 1.0..=16_384.0;
        /// The age at which a node stops sending a frame again. It also probes a silent neighbour
        /// for this long.
        "MaxDelay" max_delay: Time = Time::from_secs(1), 0.01..=60.0;
    }
}
