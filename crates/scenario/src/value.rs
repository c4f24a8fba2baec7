//! The types that settings have, and how each is read from text.

use std::fmt;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use crate::protocol::{PROTOCOLS, Protocol};

/// Says what a setting holds, for callers that check the types in a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Count,
    Number,
    Switch,
    Text,
}

pub(crate) trait Value: Sized + fmt::Display {
    const KIND: Kind;

    /// The error says what was expected.
    fn read(text: &str) -> Result<Self, String>;
}

impl Value for u32 {
    const KIND: Kind = Kind::Count;

    fn read(text: &str) -> Result<Self, String> {
        // Through a float, since sweeps written by scripts give "1e3" and "100.0".
        f64::read(text)
            .ok()
            .filter(|number| number.fract() == 0.0 && (0.0..=f64::from(u32::MAX)).contains(number))
            .map(|number| number as u32)
            .ok_or_else(|| format!("a whole number from 0 to {}", u32::MAX))
    }
}

impl Value for f64 {
    const KIND: Kind = Kind::Number;

    fn read(text: &str) -> Result<Self, String> {
        match text.trim().parse::<f64>() {
            // Adding zero turns -0 into 0.
            Ok(number) if number.is_finite() => Ok(number + 0.0),
            _ => Err("a number".to_owned()),
        }
    }
}

impl Value for bool {
    const KIND: Kind = Kind::Switch;

    fn read(text: &str) -> Result<Self, String> {
        match text.trim().to_ascii_lowercase().as_str() {
            "" | "true" | "1" => Ok(true),
            "false" | "0" => Ok(false),
            _ => Err("true or false".to_owned()),
        }
    }
}

impl Value for String {
    const KIND: Kind = Kind::Text;

    fn read(text: &str) -> Result<Self, String> {
        Ok(text.to_owned())
    }
}

pub(crate) fn one_of<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    format!("one of {}", Vec::from_iter(names).join(", "))
}

impl Value for Protocol {
    const KIND: Kind = Kind::Text;

    fn read(text: &str) -> Result<Self, String> {
        Self::named(text).ok_or_else(|| {
            let names = one_of(PROTOCOLS.iter().map(|known| known.name));
            format!("{names}, or the TypeId of your own, such as ns3::my::RoutingProtocol")
        })
    }
}

/// Stores a value in JSON as the text that its flag takes.
macro_rules! stored_as_text {
    ($type:ty) => {
        impl Serialize for $type {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.collect_str(self)
            }
        }

        impl<'de> Deserialize<'de> for $type {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                let text = String::deserialize(deserializer)?;
                Self::read(&text)
                    .map_err(|expected| de::Error::custom(format!("{text:?} is not {expected}")))
            }
        }
    };
}

stored_as_text!(Protocol);
stored_as_text!(Attributes);

macro_rules! choice {
    ($(#[$doc:meta])* $type:ident { $($variant:ident = $name:literal),+ }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum $type {
            $($variant),+
        }

        impl fmt::Display for $type {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(match self {
                    $(Self::$variant => $name),+
                })
            }
        }

        impl Value for $type {
            const KIND: Kind = Kind::Text;

            fn read(text: &str) -> Result<Self, String> {
                match text {
                    $($name => Ok(Self::$variant),)+
                    _ => Err(one_of([$($name),+])),
                }
            }
        }

        stored_as_text!($type);
    };
}

choice! {
    /// Says how ns-3 finds the radios that a frame reaches.
    Channel { Stock = "stock", Indexed = "indexed" }
}

choice! {
    /// Says how a signal weakens with distance.
    Propagation { TwoRay = "two-ray", FreeSpace = "free-space" }
}

choice! {
    /// Says which nodes announce themselves as unicast destinations.
    Advertise { All = "all", Flows = "flows" }
}

choice! {
    /// Says how the stock protocols learn their neighbours' hardware addresses.
    #[non_exhaustive]
    Arp { Heard = "heard", Stock = "stock" }
}

impl Arp {
    /// A stored result that does not name its ARP is from before there was a choice.
    pub(crate) fn when_unrecorded() -> Self {
        Self::Stock
    }
}

choice! {
    /// Names a kind of Wi-Fi, or the sensors' 802.15.4 under 6LoWPAN.
    #[non_exhaustive]
    Radio {
        B = "80211b", A = "80211a", G = "80211g", P = "80211p",
        N = "80211n", Ac = "80211ac", Ax = "80211ax", Sensor = "802154"
    }
}

choice! {
    /// Says what carries a flow.
    #[non_exhaustive]
    Transport { Udp = "udp", Tcp = "tcp" }
}

/// Holds `Name=value` pairs for the protocols. The engine checks the names and values.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Attributes(pub Vec<(String, String)>);

impl Value for Attributes {
    const KIND: Kind = Kind::Text;

    fn read(text: &str) -> Result<Self, String> {
        text.split(',')
            .filter(|pair| !pair.trim().is_empty())
            .map(|pair| {
                let (name, value) = pair.split_once('=')?;
                let (name, value) = (name.trim(), value.trim());
                (!name.is_empty() && !value.is_empty()).then(|| (name.into(), value.into()))
            })
            .collect::<Option<_>>()
            .map(Self)
            .ok_or_else(|| "Name=value pairs separated by commas".to_owned())
    }
}

impl fmt::Display for Attributes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let pairs = self.0.iter().map(|(name, value)| format!("{name}={value}"));
        f.write_str(&Vec::from_iter(pairs).join(","))
    }
}
