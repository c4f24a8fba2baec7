//! The names of units, each with how many of it make a second, a metre or a degree.

pub(crate) type Units = &'static [(&'static str, f64)];

pub(crate) const TIME_UNITS: Units = &[
    ("s", 1.0),
    ("sec", 1.0),
    ("secs", 1.0),
    ("second", 1.0),
    ("seconds", 1.0),
    ("ms", 1e3),
    ("msec", 1e3),
    ("millis", 1e3),
    ("millisecond", 1e3),
    ("milliseconds", 1e3),
    ("us", 1e6),
    ("µs", 1e6),
    ("usec", 1e6),
    ("microseconds", 1e6),
    ("ns", 1e9),
    ("nanoseconds", 1e9),
    ("min", 1.0 / 60.0),
    ("minutes", 1.0 / 60.0),
    ("h", 1.0 / 3600.0),
    ("hours", 1.0 / 3600.0),
    ("days", 1.0 / 86_400.0),
];
pub(crate) const LENGTH_UNITS: Units = &[
    ("m", 1.0),
    ("metres", 1.0),
    ("meters", 1.0),
    ("km", 1e-3),
    ("cm", 1e2),
    ("mm", 1e3),
    ("ft", 1.0 / 0.3048),
    ("feet", 1.0 / 0.3048),
];
pub(crate) const ANGLE_UNITS: Units = &[
    ("deg", 1.0),
    ("degrees", 1.0),
    ("e5", 1e5),
    ("e6", 1e6),
    ("e7", 1e7),
];

pub(crate) fn divisor_of(name: &str, units: Units) -> Option<f64> {
    let unit = units.iter().find(|(unit, _)| *unit == name);
    unit.map(|&(_, divisor)| divisor)
}
