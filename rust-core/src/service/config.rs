//! The parameters and named variants of the service layer.

use crate::field::FieldConfig;
use crate::parameters::{ConfigError, Variant};
use crate::routing::field::FieldParameters;
use crate::routing::router::RouterParameters;
use crate::{Time, parameters};

parameters! {
    /// Holds the parameters of the service layer, and of the field beneath it.
    pub struct ServiceConfig extends field: FieldConfig {
        /// Hops that a query may travel, unless the client gives a number.
        "Ttl" ttl: u32 = 64, 1.0..=255.0;
        /// How long a sender waits for an answer before it repeats its message or gives up. It is
        /// also the longest that a node holds such a message while it has no route.
        "ReplyTimeout" reply_timeout: Time = Time::from_secs(1), 0.001..=86_400.0;
        /// Most times that a client sends an unanswered discovery query again.
        "Retries" retries: u32 = 3, 0.0..=255.0;
        /// Most discovery queries that wait for a reply. Further ones are refused.
        "MaxQueries" max_queries: u32 = 1024, 1.0..=1e6;
        /// Most bindings of a node, as a client and as a service together. A binding is one end's
        /// record of an exchange between a client and a service.
        "MaxBindings" max_bindings: u32 = 1024, 1.0..=1e6;
        /// Whether the layer reacts when the way back to a client breaks. A one-to-one session then
        /// finds a new way, and a one-to-any service is told of the break.
        "Repair" repair: bool = true;
        /// Time of silence after which the client of a one-to-one session tests the path.
        "KeepAliveInterval" keep_alive_interval: Time = Time::from_secs(2), 0.001..=86_400.0;
        /// Time of silence, or without progress, after which a one-to-one session is lost.
        "BindingTimeout" binding_timeout: Time = Time::from_secs(20), 0.001..=86_400.0;
        /// Most frames of a one-to-one session that may be sent and not yet confirmed.
        "Window" window: u32 = 4, 1.0..=1024.0;
        /// Most bytes that a one-to-one session holds in each direction.
        "MaxSessionBytes" max_session_bytes: u32 = 1 << 20, 1.0..=1e9;
    }
}

impl ServiceConfig {
    /// Lists `service`, the default, and `service-paper`, which neither retries, buffers nor
    /// repairs.
    pub const VARIANTS: &[Variant] = &[
        Variant::new("service", &[]),
        Variant::new(
            "service-paper",
            &[
                RouterParameters::PUBLISHED_SETTINGS,
                FieldParameters::PUBLISHED_SETTINGS,
                &[
                    ("LoopCheck", "true"),
                    ("BufferPackets", "0"),
                    ("Retries", "0"),
                    ("Repair", "false"),
                ],
            ],
        ),
    ];

    /// Returns the configuration of one of the [`VARIANTS`](Self::VARIANTS).
    pub fn variant(name: &str) -> Result<Self, ConfigError> {
        Variant::find(Self::VARIANTS, name)?.config()
    }
}
