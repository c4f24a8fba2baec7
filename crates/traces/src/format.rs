use std::str::FromStr;

use field_routing_text_input::quoted;

use crate::trace::Format;

/// Lists the formats of traces and maps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FileFormat {
    Ns2,
    BonnMotion,
    SumoFcd,
    SumoCsv,
    /// A row for each position, under titles such as time, id, x and y.
    Table,
    Gpx,
    Native,
    OpenStreetMap,
}

impl FileFormat {
    const ALL: [Self; 8] = [
        Self::Ns2,
        Self::BonnMotion,
        Self::SumoFcd,
        Self::SumoCsv,
        Self::Table,
        Self::Gpx,
        Self::Native,
        Self::OpenStreetMap,
    ];

    /// Returns the name that `--format` takes.
    pub fn name(self) -> &'static str {
        match self {
            Self::Ns2 | Self::BonnMotion | Self::SumoFcd | Self::Native => self.nearest().name(),
            Self::SumoCsv => "sumo-csv",
            Self::Table => "table",
            Self::Gpx => "gpx",
            Self::OpenStreetMap => "openstreetmap",
        }
    }

    pub(crate) fn is_table(self) -> bool {
        matches!(self, Self::Table | Self::SumoCsv)
    }

    /// Programs match on [`Format`] exhaustively, so it cannot grow.
    pub(crate) fn nearest(self) -> Format {
        match self {
            Self::Ns2 => Format::Ns2,
            Self::BonnMotion => Format::BonnMotion,
            Self::SumoFcd | Self::SumoCsv => Format::SumoFcd,
            _ => Format::Native,
        }
    }
}

impl FromStr for FileFormat {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let plain = |name: &str| name.replace('-', "").to_lowercase();
        let is_named = |format: &Self| plain(format.name()) == plain(text);
        Self::ALL.into_iter().find(is_named).ok_or_else(|| {
            let (names, text) = (Self::ALL.map(Self::name).join(", "), quoted(text));
            format!("format must be one of {names}, not {text}")
        })
    }
}
