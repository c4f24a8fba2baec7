use std::fmt;

use crate::time::Nanos;

/// A deadline is a delay within which delivered packets are counted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Deadline {
    millis: u32,
}

impl Deadline {
    pub const TENTH_OF_A_SECOND: Self = Self { millis: 100 };
    pub const SECOND: Self = Self { millis: 1000 };

    /// Yields 1, 2, 5, 10 ms and so on up to 100 s, which together give the distribution of delay.
    pub fn all() -> impl Iterator<Item = Self> {
        let steps = (0..5).flat_map(|power| [1, 2, 5].map(|factor| factor * 10u32.pow(power)));
        steps.chain([100_000]).map(|millis| Self { millis })
    }

    pub fn millis(self) -> u32 {
        self.millis
    }

    /// Returns the name in [`Outcome::extra`](crate::Outcome::extra) of the share of offered
    /// packets that met it, such as `delivery_within_100ms`.
    pub fn figure(self) -> String {
        format!("delivery_within_{self}").replace(' ', "")
    }

    pub(crate) fn is_met_by(self, delay: Nanos) -> bool {
        delay <= Nanos::from(self.millis) * 1_000_000
    }
}

impl fmt::Display for Deadline {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.millis {
            millis @ ..1000 => write!(f, "{millis} ms"),
            millis => write!(f, "{} s", millis / 1000),
        }
    }
}
