//! Every parameter of the protocols, declared once. ns-3 builds its attributes from these tables.

mod value;

use std::fmt;

pub use value::{Kind, Value};

use crate::Time;

/// Describes a parameter to a host that lists it.
#[derive(Clone, Debug, PartialEq)]
pub struct Parameter {
    pub name: &'static str,
    pub help: &'static str,
    pub kind: Kind,
    /// The present value, as [`Parameters::set`] reads it.
    pub value: String,
}

/// Says in one line which parameter or variant is at fault.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ConfigError(pub String);

impl fmt::Display for ConfigError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.0)
    }
}

impl std::error::Error for ConfigError {}

/// Lets a set of parameters be listed and set by name.
pub trait Parameters: Clone + Default {
    /// Lists every parameter with its present value, those of a nested set first.
    fn list(&self) -> Vec<Parameter>;

    /// Sets one parameter from text. On an error nothing changes.
    fn set(&mut self, name: &str, text: &str) -> Result<(), ConfigError>;
}

/// Names a form of a protocol, and lists the parameters in which it differs from the defaults.
#[derive(Clone, Copy, Debug)]
pub struct Variant {
    pub name: &'static str,
    /// Groups of `(parameter, value)`, so that variants can share one.
    pub settings: &'static [&'static [(&'static str, &'static str)]],
}

impl Variant {
    /// Finds a variant by name. The error lists the names that exist.
    pub fn find(variants: &[Self], name: &str) -> Result<Self, ConfigError> {
        let found = variants.iter().find(|variant| variant.name == name);
        found.copied().ok_or_else(|| {
            let known: Vec<_> = variants.iter().map(|variant| variant.name).collect();
            ConfigError(format!(
                "unknown variant {name:?}: choose {}",
                known.join(", ")
            ))
        })
    }

    /// Lists each `(parameter, value)` in the order in which they apply.
    pub fn settings(&self) -> impl Iterator<Item = (&'static str, &'static str)> + use<> {
        self.settings.iter().copied().flatten().copied()
    }

    /// Returns the defaults with this variant's settings applied.
    pub fn config<C: Parameters>(&self) -> Result<C, ConfigError> {
        let mut config = C::default();
        for (name, text) in self.settings() {
            config.set(name, text)?;
        }
        Ok(config)
    }
}

/// Declares a struct with its defaults and its [`Parameters`]. A field reads
/// `"Name" field: Type = default, range;` and its doc comment is its help. One other set of
/// parameters may be nested with `extends`.
#[macro_export]
macro_rules! parameters {
    (
        $(#[$meta:meta])*
        pub struct $config:ident $(extends $base:ident: $base_type:ty)? {
            $($(#[doc = $help:literal])+ $name:literal $field:ident: $type:ty = $default:expr $(, $range:expr)?;)+
        }
    ) => {
        $(#[$meta])*
        #[derive(Clone, Debug, PartialEq)]
        pub struct $config {
            $(pub $base: $base_type,)?
            $($(#[doc = $help])+ pub $field: $type,)+
        }

        impl Default for $config {
            fn default() -> Self {
                Self { $($base: Default::default(),)? $($field: $default,)+ }
            }
        }

        impl $crate::config::Parameters for $config {
            fn list(&self) -> Vec<$crate::config::Parameter> {
                let own = [$($crate::config::Parameter {
                    name: $name,
                    help: concat!($($help),+).trim(),
                    kind: <$type as $crate::config::Value>::KIND,
                    value: $crate::config::Value::render(&self.$field),
                }),+];
                std::iter::empty()$(.chain($crate::config::Parameters::list(&self.$base)))?.chain(own).collect()
            }

            fn set(&mut self, name: &str, text: &str) -> Result<(), $crate::config::ConfigError> {
                match name {
                    $($name => {
                        self.$field = $crate::config::Value::read(name, text, None$(.or(Some($range)))?)?;
                        Ok(())
                    })+
                    _ => None$(.or(Some($crate::config::Parameters::set(&mut self.$base, name, text))))?
                        .unwrap_or_else(|| Err($crate::config::ConfigError(format!("unknown attribute {name:?}")))),
                }
            }
        }
    };
}

parameters! {
    /// Holds the parameters that field-based anycast and FDMR share.
    pub struct RouterConfig {
        /// Mean time between a node's periodic updates. Each varies by up to a tenth.
        "UpdateInterval" update_interval: Time = Time::from_secs(5), 0.001..=86_400.0;
        /// Update intervals of silence after which a neighbour is forgotten.
        "NeighbourTimeoutPeriods" neighbour_timeout_periods: f64 = 3.3, 1.0..=1e6;
        /// Update intervals of silence after which a neighbour serves only for rescue.
        "TrustPeriods" trust_periods: f64 = 1.15, 1.0..=1e6;
        /// Most neighbours kept. A full table drops an eighth of them, overdue ones first.
        "MaxNeighbours" max_neighbours: u32 = 256, 1.0..=65_536.0;
        /// Most packets held for want of a route; 0 drops them at once.
        "BufferPackets" buffer_packets: u32 = 256, 0.0..=1e6;
        /// How long a node holds a packet for want of a route.
        "BufferTimeout" buffer_timeout: Time = Time::from_secs(30), 0.0..=86_400.0;
        /// Whether a packet goes to the next neighbour when a link fails, or is dropped.
        "Failover" failover: bool = true;
        /// Most times one node sends one packet again after link failures.
        "MaxFailovers" max_failovers: u32 = 256, 0.0..=65_536.0;
        /// Whether a packet with no warmer neighbour searches on, depth first.
        "Rescue" rescue: bool = true;
        /// Most steps of a rescued packet that bring it no closer.
        "RescueBudget" rescue_budget: u32 = 16, 0.0..=255.0;
        /// A node with fewer good links allows a third as many such steps, and none while it holds
        /// a packet for the same destination. It updates early instead; 0 for never.
        "SparseNeighbours" sparse_neighbours: u32 = 10, 0.0..=65_536.0;
        /// Whether a relay drops a second copy of a packet that it has just passed on.
        "DropDuplicates" drop_duplicates: bool = true;
        /// Whether a destination drops a second copy of a datagram that it has delivered.
        "DeliverOnce" deliver_once: bool = true;
        /// Whether any frame overheard from a neighbour shows that it is still there, so that a
        /// failure is put down to congestion, a failed link comes back before the next update, and
        /// an acknowledgement stands in for a lost update.
        "Overhearing" overhearing: bool = true;
        /// A failure this soon after overhearing the neighbour is put down to congestion.
        "CongestionWindow" congestion_window: Time = Time::from_millis(250), 0.0..=3600.0;
        /// Whether a good link is preferred to a poor one, as judged by updates missed, unicasts
        /// that failed and, where the host offers it, signal strength.
        "LinkQuality" link_quality: bool = true;
        /// Whether a node that misses many updates, or whose signals fade, sends its own more often.
        /// It needs LinkQuality.
        "OffsetLoss" offset_loss: bool = true;
        /// Update intervals between a node's lists of the neighbours that it hears, by which they
        /// avoid one-way links; 0 for never.
        "ReportPeriods" report_periods: f64 = 4.0, 0.0..=1e6;
        /// Whether a relay reports packets lost in its queues, and their source then sends fewer.
        "Backpressure" backpressure: bool = false;
        /// The sequence number before a node's first, if it starts at time 0.
        "InitialSequence" initial_sequence: u32 = 0, 0.0..=65_535.0;
    }
}

impl RouterConfig {
    /// Returns the length of `count` update intervals.
    pub fn periods(&self, count: f64) -> Time {
        self.update_interval.scaled(count)
    }
}
