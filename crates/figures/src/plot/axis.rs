//! Axes: their range, their ticks, and where a value falls.

use super::samples::Samples;

/// Says what an axis shows. Its range fits the data unless [`Axis::between`] fixes it.
#[derive(Clone, Debug)]
pub struct Axis {
    pub label: String,
    logarithmic: bool,
    limits: Option<(f64, f64)>,
    possible: (f64, f64),
    /// Of the plot whose values it shows. A plot's own fields are public, so it can gain none.
    pub(super) samples: Samples,
}

impl Axis {
    pub fn linear(label: &str) -> Self {
        Self {
            label: label.to_owned(),
            logarithmic: false,
            limits: None,
            possible: (f64::NEG_INFINITY, f64::INFINITY),
            samples: Samples::default(),
        }
    }

    /// Makes a logarithmic axis. Values that are not positive are left out of the plot.
    pub fn log(label: &str) -> Self {
        Self {
            logarithmic: true,
            ..Self::linear(label)
        }
    }

    /// Makes a linear axis for what cannot be negative.
    pub fn amount(label: &str) -> Self {
        Self::linear(label).within(0.0, f64::INFINITY)
    }

    /// Makes a linear axis for what lies between 0 and 1.
    pub fn share(label: &str) -> Self {
        Self::linear(label).within(0.0, 1.0)
    }

    /// Fixes the range. Intervals are cut off at its ends.
    pub fn between(self, low: f64, high: f64) -> Self {
        Self {
            limits: Some((low, high)),
            ..self
        }
    }

    /// Keeps the range to the values that the figure can have. Intervals are cut off there.
    pub fn within(self, least: f64, most: f64) -> Self {
        Self {
            possible: (least, most),
            ..self
        }
    }

    pub(super) fn shows(&self, value: f64) -> bool {
        self.position(value).is_finite()
    }

    /// Whether bars can grow from 0 along it.
    pub(super) fn has_zero(&self) -> bool {
        let (low, high) = self.limits.unwrap_or(self.possible);
        !self.logarithmic && low <= 0.0 && 0.0 <= high
    }

    fn position(&self, value: f64) -> f64 {
        if self.logarithmic {
            value.max(0.0).log10()
        } else {
            value
        }
    }

    /// The lowest and highest position of those `values` that have one.
    fn span(&self, values: impl Iterator<Item = f64>) -> Option<(f64, f64)> {
        let positions = values.map(|value| self.position(value));
        let spans = positions.filter(|at| at.is_finite()).map(|at| (at, at));
        spans.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
    }

    /// Finds a range of about `steps` round steps. It holds all `values`, and as much of the
    /// `intervals` as is possible.
    pub(super) fn fit(&self, values: &[f64], intervals: &[(f64, f64)], steps: u32) -> Scale {
        let values = || values.iter().copied();
        let (mut least, mut most) = match self.limits {
            Some((low, high)) => (self.position(low), self.position(high)),
            None => (
                self.position(self.possible.0),
                self.position(self.possible.1),
            ),
        };
        let (mut low, mut high) = if let Some((low, high)) = self.limits {
            self.span([low, high].into_iter()).unwrap_or((0.0, 1.0))
        } else {
            // A value that should be impossible is shown, and not moved.
            if let Some((low, high)) = self.span(values()) {
                (least, most) = (least.min(low), most.max(high));
            }
            // On a logarithmic axis, an interval that nears 0 would take all the room.
            let floor = match self.span(values()) {
                Some((lowest, _)) if self.logarithmic => lowest - 1.0,
                _ => f64::NEG_INFINITY,
            };
            let ends = intervals.iter().flat_map(|&(low, high)| [low, high]);
            let span = self.span(values().chain(ends.filter(|&end| self.position(end) >= floor)));
            let (low, high) = span.unwrap_or((least.max(0.0), least.max(0.0)));
            (low.max(least), high.min(most))
        };
        if high - low <= 1e-9 * high.abs() {
            let margin = if high == 0.0 { 1.0 } else { high.abs() / 10.0 };
            if least >= most {
                (least, most) = (least - margin, most + margin);
            }
            (low, high) = ((low - margin).max(least), (high + margin).min(most));
        }
        let mut step = round_step((high - low) / f64::from(steps));
        if self.logarithmic {
            step = step.max(1.0);
        }
        let has_thirds = self.logarithmic && 3.0 * (high - low) <= f64::from(steps);
        if self.limits.is_none() {
            let unit = if self.logarithmic { 1.0 } else { step };
            let mut below = (low / unit + 1e-9).floor() * unit;
            let mut above = (high / unit - 1e-9).ceil() * unit;
            if has_thirds {
                let round = thirds(below, above);
                below = (round.iter().copied().rfind(|&at| at <= low + 1e-9)).unwrap_or(below);
                above = (round.iter().copied().find(|&at| at >= high - 1e-9)).unwrap_or(above);
            }
            (low, high) = (below.max(least), above.min(most));
        }
        Scale {
            axis: self.clone(),
            low,
            high,
            step,
            has_thirds,
            ends: (0.0, 1.0),
        }
    }
}

/// The smallest of 1, 2 or 5 times a power of ten that is at least `least`.
fn round_step(least: f64) -> f64 {
    let power = 10f64.powf(least.log10().floor());
    let factor = [1.0, 2.0, 5.0].into_iter().find(|f| f * power >= least);
    factor.unwrap_or(10.0) * power
}

/// The logarithms of 1, 2 and 5 times each power of ten, from `low` to `high`.
fn thirds(low: f64, high: f64) -> Vec<f64> {
    let decades = (low.floor() as i32..=high.ceil() as i32).map(f64::from);
    let all = decades.flat_map(|power| [1f64, 2.0, 5.0].map(|factor| power + factor.log10()));
    all.filter(|at| (low - 1e-9..=high + 1e-9).contains(at))
        .collect()
}

/// An axis with its range.
pub(super) struct Scale {
    axis: Axis,
    low: f64,
    high: f64,
    step: f64,
    /// Whether each decade of a logarithmic axis has ticks at 2 and 5 too.
    has_thirds: bool,
    /// Where on the page the range starts and ends.
    pub ends: (f64, f64),
}

impl Scale {
    fn share(&self, value: f64) -> f64 {
        (self.axis.position(value) - self.low) / (self.high - self.low)
    }

    pub fn holds(&self, value: f64) -> bool {
        (-1e-9..=1.0 + 1e-9).contains(&self.share(value))
    }

    /// Whether the value lies beyond an end that is no limit of the figure's own.
    pub fn cuts_off(&self, value: f64) -> bool {
        !self.holds(value) && self.axis.logarithmic
    }

    /// Where a value lies on the page. One outside the range lies at its end.
    pub fn place(&self, value: f64) -> f64 {
        self.ends.0 + self.share(value).clamp(0.0, 1.0) * (self.ends.1 - self.ends.0)
    }

    /// The round values in the range, and their labels.
    pub fn ticks(&self) -> (Vec<f64>, Vec<String>) {
        if self.has_thirds {
            let positions = thirds(self.low, self.high).into_iter();
            return positions.map(|position| self.tick(position)).unzip();
        }
        let first = (self.low / self.step - 1e-6).ceil() as i64;
        let last = (self.high / self.step + 1e-6).floor() as i64;
        (first..=last)
            .map(|index| self.tick(index as f64 * self.step))
            .unzip()
    }

    fn tick(&self, position: f64) -> (f64, String) {
        let decimals = |power: f64| (-power.floor()).max(0.0) as usize;
        if self.axis.logarithmic {
            let value = 10f64.powf(position);
            return match position.abs() {
                ..=5.0 => (value, format!("{value:.*}", decimals(position))),
                _ => (value, format!("{value:.0e}")),
            };
        }
        let power = (self.step.log10() + 1e-9).floor();
        let text = if position == 0.0 && power.abs() > 5.0 {
            "0".to_owned()
        } else if power.abs() > 5.0 {
            format!("{}e{power}", (position / 10f64.powf(power)).round())
        } else {
            format!("{position:.*}", decimals(power))
        };
        (position, text)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(axis: Axis, values: &[f64], intervals: &[(f64, f64)]) -> String {
        axis.fit(values, intervals, 5).ticks().1.join(" ")
    }

    #[test]
    fn ticks_are_round_and_span_the_data() {
        let linear = || Axis::linear("");
        assert_eq!(
            labels(linear(), &[0.05, 0.93], &[]),
            "0.0 0.2 0.4 0.6 0.8 1.0"
        );
        assert_eq!(labels(linear(), &[0.0, 7e9], &[]), "0 2e9 4e9 6e9 8e9");
        assert_eq!(
            labels(Axis::log(""), &[0.0, 0.2, 70.0], &[]),
            "0.1 1 10 100"
        );
        assert_eq!(labels(Axis::log(""), &[0.3, 4.0], &[]), "0.2 0.5 1 2 5");
        assert_eq!(labels(Axis::log(""), &[3e6, 9e6], &[]), "2e6 5e6 1e7");

        let mut scale = Axis::log("").fit(&[0.1, 10.0], &[], 5);
        scale.ends = (100.0, 0.0);
        assert_eq!(
            [0.0, 1.0, 10.0].map(|at| scale.place(at)),
            [100.0, 50.0, 0.0]
        );
    }

    #[test]
    fn an_axis_ends_where_its_figure_must() {
        let wide = [(-150.0, 250.0)];
        assert_eq!(
            labels(Axis::linear(""), &[50.0], &wide),
            "-200 -100 0 100 200 300"
        );
        assert_eq!(
            labels(Axis::amount(""), &[50.0], &wide),
            "0 50 100 150 200 250"
        );
        assert_eq!(labels(Axis::log(""), &[50.0], &[(0.001, 100.0)]), "50 100");
        assert_eq!(
            labels(Axis::log(""), &[50.0], &[(12.0, 88.0)]),
            "10 20 50 100"
        );
        let share = |values, intervals| labels(Axis::share(""), values, intervals);
        assert_eq!(share(&[0.9], &[(0.62, 1.18)]), "0.6 0.7 0.8 0.9 1.0");
        assert!(share(&[1.0], &[]).ends_with(" 1.00"));
        assert!(share(&[0.0], &[]).starts_with("0.0 "));
        assert_eq!(share(&[0.0, 2.0], &[]), "0.0 0.5 1.0 1.5 2.0");
    }
}
