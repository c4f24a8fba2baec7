//! What each kind of radio can do.

use crate::value::Radio;

impl Radio {
    /// Returns its rates in Mb/s, with one stream on 20 MHz (802.11p: 10 MHz) and a guard interval
    /// of 0.8 µs.
    pub fn rates(self) -> &'static [f64] {
        const VHT: &[f64] = &[6.5, 13.0, 19.5, 26.0, 39.0, 52.0, 58.5, 65.0, 78.0];
        match self {
            Self::B => &[1.0, 2.0, 5.5, 11.0],
            Self::A | Self::G => &[6.0, 9.0, 12.0, 18.0, 24.0, 36.0, 48.0, 54.0],
            Self::P => &[3.0, 4.5, 6.0, 9.0, 12.0, 18.0, 24.0, 27.0],
            Self::N => &VHT[..8],
            Self::Ac => VHT,
            Self::Ax => &[
                8.6, 17.2, 25.8, 34.4, 51.6, 68.8, 77.4, 86.0, 103.2, 114.7, 129.0, 143.4,
            ],
            Self::Sensor => &[0.25],
        }
    }

    /// For vehicles the rate of safety messages. Else the fastest that the standard promises at the
    /// signal strength which ends the range.
    pub(crate) fn usual_rate(self) -> f64 {
        match self {
            Self::B => 11.0,
            Self::A | Self::G => 24.0,
            Self::P => 6.0,
            Self::N | Self::Ac => 26.0,
            Self::Ax => 34.4,
            Self::Sensor => 0.25,
        }
    }

    /// An acknowledgement is too late if the round trip takes a whole slot: 20, 13 or 9 µs.
    pub(crate) fn longest_range(self) -> f64 {
        match self {
            Self::B | Self::G | Self::Sensor => 2500.0,
            Self::P => 1800.0,
            Self::A | Self::N | Self::Ac | Self::Ax => 1200.0,
        }
    }
}
