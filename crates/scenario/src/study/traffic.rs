//! A `[[traffic]]` table: flows that are alike.

use super::table::{Part, Source};
use crate::error::Error;
use crate::limits::{MAX_DURATION_S, MAX_FLOWS, MAX_SIZE};
use crate::protocol::Family;
use crate::settings::Settings;
use crate::value::Transport;

/// The settings that say what a flow sends.
pub(super) const SENDING: &str = "rate size transport flowTime";
pub(super) const OWN: &str = "name from to flows cast start stop arrivals reply";

/// Says to which of several receivers a sender sends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cast {
    Each,
    Random,
    Any,
    All,
}

#[derive(Clone, Debug)]
pub(crate) struct Traffic {
    pub source: Source,
    pub settings: Settings,
    /// Both are empty for the flows that the plain keys draw.
    pub from: Vec<String>,
    pub to: Vec<String>,
    /// Without it every sender has a flow.
    pub flows: Option<u32>,
    pub cast: Option<Cast>,
    pub start_s: f64,
    pub stop_s: f64,
    pub is_poisson: bool,
    pub reply: Option<u32>,
}

/// Whether a flow that takes another's place could be between other nodes.
pub(super) fn draws_ends(flows: Option<u32>, cast: Option<Cast>) -> bool {
    flows.is_some() || cast == Some(Cast::Random)
}

impl Traffic {
    pub fn implied(plain: &Settings) -> Self {
        Self {
            source: Source::implied(Part::Traffic, "flows"),
            settings: plain.clone(),
            from: Vec::new(),
            to: Vec::new(),
            flows: None,
            cast: None,
            start_s: plain.warmup,
            stop_s: plain.duration - plain.drain,
            is_poisson: false,
            reply: None,
        }
    }

    pub fn read(source: Source, plain: &Settings) -> Result<Self, Error> {
        source.allow(&[OWN, SENDING])?;
        let casts = [
            ("each", Cast::Each),
            ("random", Cast::Random),
            ("any", Cast::Any),
            ("all", Cast::All),
        ];
        let cast = source.choice("cast", &casts)?;
        let mut settings = source.overriding(plain, SENDING)?;
        // The plan counts the real ones, once the nodes are known.
        (settings.flows, settings.members) = (1, 1);
        let flows = source.count("flows", 0, MAX_FLOWS)?;
        if flows.is_some() && cast == Some(Cast::Each) {
            return Err(source.error("flows", "cast = \"each\" gives the flows; leave flows out"));
        }
        if !draws_ends(flows, cast) {
            if source.has("flowTime") {
                return Err(source.error("flowTime", "flowTime needs flows, or cast = \"random\""));
            }
            settings.flow_time = 0.0;
        }
        let usual = Self::implied(plain);
        let time = |key| source.number(key, 0.0, MAX_DURATION_S);
        let arrivals = source.choice("arrivals", &[("constant", false), ("poisson", true)])?;
        Ok(Self {
            from: source.names("from")?,
            to: source.names("to")?,
            start_s: time("start")?.unwrap_or(usual.start_s),
            stop_s: time("stop")?.unwrap_or(usual.stop_s),
            is_poisson: arrivals.unwrap_or(false),
            reply: source.count("reply", 1, MAX_SIZE)?,
            flows,
            cast,
            settings,
            source,
        })
    }

    /// Returns whether its packets go to a multicast address.
    pub fn uses_multicast(&self) -> bool {
        self.cast == Some(Cast::All) || self.settings.protocol.floods()
    }

    pub fn validate(&self) -> Result<(), Error> {
        let (start, stop, source) = (self.start_s, self.stop_s, &self.source);
        let (duration, protocol) = (self.settings.duration, self.settings.protocol);
        let (key, cause) = if stop > duration {
            let advice = "lower it, or raise duration";
            (
                "stop",
                format!("stop ({stop}) is after the run's end at {duration} s: {advice}"),
            )
        } else if start >= stop && source.has("start") {
            let advice = "lower it, or raise stop or duration";
            (
                "start",
                format!("start ({start}) must be before sending stops at {stop} s: {advice}"),
            )
        } else if start >= stop {
            (
                "stop",
                format!("stop ({stop}) must be after warmup ({start}), or else give start"),
            )
        } else if self.reply.is_some() && self.settings.transport == Transport::Tcp {
            ("reply", "reply needs transport = \"udp\"".to_owned())
        } else if self.reply.is_some() && protocol.family.sits_on_link_layer() {
            (
                "reply",
                format!("{protocol} answers in its own way; leave reply out"),
            )
        } else if self.uses_multicast() && protocol.family != Family::Fdmr && !protocol.floods() {
            let advice = "choose a form of FDMR or flood, or cast = \"each\"";
            ("cast", format!("{protocol} has no multicast: {advice}"))
        } else if self.uses_multicast() && self.reply.is_some() {
            ("reply", "multicast and flood carry no reply".to_owned())
        } else if self.uses_multicast() && self.settings.transport == Transport::Tcp {
            (
                "transport",
                "multicast and flood need transport = \"udp\"".to_owned(),
            )
        } else {
            return Ok(());
        };
        Err(source.error(key, cause))
    }
}
