//! The named scenarios, and settings given as changes to one of them.

use crate::annex;
use crate::error::Error;
use crate::protocol::{FDMR, FIELD, QUORUM_FIELD};
use crate::settings::{SETTINGS, Setting, Settings, not_a};
use crate::value::{Advertise, Arp, Attributes, Channel, Propagation, Radio, Transport, one_of};

/// This is the one mobility model that a [`Plan`](crate::Plan) draws by itself.
pub const RANDOM_WAYPOINT: &str = "random-waypoint";

/// A preset is a scenario with a name.
#[derive(Clone, Copy, Debug)]
pub struct Preset {
    pub name: &'static str,
    build: fn() -> Settings,
}

impl Preset {
    const fn new(name: &'static str, build: fn() -> Settings) -> Self {
        Self { name, build }
    }

    pub fn settings(&self) -> Settings {
        Settings {
            scenario: self.name.to_owned(),
            ..(self.build)()
        }
    }
}

impl Default for Settings {
    fn default() -> Self {
        PRESETS[0].settings()
    }
}

impl Settings {
    pub fn preset(name: &str) -> Result<Self, Error> {
        let preset = PRESETS.iter().find(|preset| preset.name == name);
        preset.map(|preset| preset.settings()).ok_or_else(|| {
            let expected = one_of(PRESETS.iter().map(|preset| preset.name));
            not_a("scenario", &expected, name)
        })
    }

    /// Returns the preset that `scenario` names, wherever it stands, with the other pairs applied
    /// in order. The result is not yet validated.
    pub fn from_pairs<'a>(
        pairs: impl IntoIterator<Item = (&'a str, &'a str)>,
    ) -> Result<Self, Error> {
        let mut pairs = Vec::from_iter(pairs);
        pairs.sort_by_key(|(name, _)| Setting::precedence(name));
        let mut settings = Self::default();
        for (name, text) in pairs {
            settings.set(name, text)?;
        }
        Ok(settings)
    }

    /// Sets one value by its flag name. Setting `scenario` resets all the others to that preset,
    /// and another `radio` brings its usual `dataRate`. 802.15.4 brings IPv6 too.
    pub fn set(&mut self, name: &str, text: &str) -> Result<(), Error> {
        if name == "scenario" {
            *self = Self::preset(text)?;
            return Ok(());
        }
        let radio = self.radio;
        self.set_field(name, text)?;
        if self.radio != radio {
            self.suit_radio(self.radio);
        }
        Ok(())
    }

    fn suit_radio(&mut self, radio: Radio) {
        self.data_rate = radio.usual_rate();
        if radio == Radio::Sensor {
            self.set_field("ip", "6").expect("a version of IP");
        }
    }

    /// Returns the shortest flags that give these settings to `field-routing-compare`.
    pub fn to_flags(&self) -> Vec<String> {
        let mut preset = Self::preset(&self.scenario).ok();
        if let Some(preset) = preset.as_mut().filter(|preset| preset.radio != self.radio) {
            preset.suit_radio(self.radio);
        }
        let flags = SETTINGS.iter().filter_map(|&Setting { name, .. }| {
            let value = self.get(name)?;
            let implied = !matches!(name, "scenario" | "protocol")
                && preset.as_ref().and_then(|preset| preset.get(name)).as_ref() == Some(&value);
            (!implied).then(|| format!("--{name}={value}"))
        });
        flags.collect()
    }
}

/// Lists every preset. The first is the default.
pub const PRESETS: &[Preset] = &[
    Preset::new("cars", cars),
    Preset::new("discovery", discovery),
    Preset::new("static", || Settings {
        min_speed: 0.0,
        max_speed: 0.0,
        ..small()
    }),
    // The side that gives a mean degree of 5.5 under random waypoint.
    Preset::new("sparse", || Settings {
        width: 1250.0,
        height: 1250.0,
        ..small()
    }),
    // Its hop limit is that of the other small presets, which the longer diagonal would raise.
    Preset::new("narrow", || Settings {
        width: 2400.0,
        height: 200.0,
        hop_limit: 64,
        ..small()
    }),
    Preset::new("fading", || Settings {
        fading: 1.5,
        ..small()
    }),
    Preset::new("saturated", || Settings {
        rate: 50.0,
        duration: 47.0,
        ..small()
    }),
    // 30% servers, as in the k-anycast paper, and its 40 requests a round.
    Preset::new("quorum", || Settings {
        protocol: QUORUM_FIELD,
        nodes: 60,
        width: 900.0,
        height: 900.0,
        min_speed: 0.1,
        max_speed: 0.5,
        members: 18,
        quorum: 5,
        rate: 0.8,
        duration: 105.0,
        ..discovery()
    }),
    // The FDMR paper's full experiment. It gives no period, so this is DSDV's default.
    Preset::new("city", || Settings {
        nodes: 10_000,
        width: 10_000.0,
        height: 10_000.0,
        mobility: "city-grid".to_owned(),
        flows: 500,
        period: 15.0,
        advertise: Advertise::Flows,
        warmup: 300.0,
        duration: 10_000.0,
        ..cars()
    }),
    // Each sender offers more than the channel carries.
    Preset::new("transfers", || Settings {
        transport: Transport::Tcp,
        flows: 3,
        rate: 500.0,
        duration: 55.0,
        ..small()
    }),
    Preset::new("drones", || Settings {
        width: 700.0,
        height: 700.0,
        ceiling: 400.0,
        radio: Radio::N,
        data_rate: Radio::N.usual_rate(),
        propagation: Propagation::FreeSpace,
        ..small()
    }),
    // A motorway.
    Preset::new("vehicles", || Settings {
        nodes: 50,
        width: 3000.0,
        height: 20.0,
        min_speed: 20.0,
        max_speed: 35.0,
        size: 300,
        range: 300.0,
        radio: Radio::P,
        data_rate: Radio::P.usual_rate(),
        ..small()
    }),
];

fn cars() -> Settings {
    Settings {
        scenario: String::new(),
        protocol: FDMR,
        plugin: String::new(),
        nodes: 100,
        width: 1500.0,
        height: 1300.0,
        ceiling: 0.0,
        min_speed: 10.0,
        max_speed: 20.0,
        pause: 0.0,
        mobility: RANDOM_WAYPOINT.to_owned(),
        block: 200.0,
        footpaths: false,
        format: annex::DETECT.to_owned(),
        coordinates: "detect".to_owned(),
        read_limits: String::new(),
        start: 0.0,
        movement: String::new(),
        flows: 10,
        transport: Transport::Udp,
        flow_time: 0.0,
        members: 0,
        quorum: 1,
        rate: 1.0,
        size: 1024,
        period: 5.0,
        exponent: 1.0,
        advertise: Advertise::All,
        attributes: Attributes::default(),
        hop_limit: 0,
        warmup: 60.0,
        duration: 160.0,
        drain: 5.0,
        range: 250.0,
        broken_links: 0.0,
        one_way_links: 0.0,
        loss: 0.0,
        edge_loss: 0.0,
        radio: Radio::B,
        data_rate: 11.0,
        propagation: Propagation::TwoRay,
        fading: 0.0,
        rts_cts: true,
        arp: Arp::Heard,
        channel: Channel::Stock,
        cutoff: 0.0,
    }
}

fn discovery() -> Settings {
    Settings {
        protocol: FIELD,
        min_speed: 1.0,
        members: 5,
        rate: 4.0,
        size: 64,
        warmup: 40.0,
        duration: 140.0,
        data_rate: 2.0,
        propagation: Propagation::FreeSpace,
        ..cars()
    }
}

/// `cars` at the same density, small enough for a stock protocol to run in seconds.
fn small() -> Settings {
    Settings {
        nodes: 36,
        width: 900.0,
        height: 780.0,
        warmup: 30.0,
        duration: 75.0,
        ..cars()
    }
}
