//! Axes: their range, their ticks, and where a value falls.

/// Says what an axis shows. Its range fits the data unless [`Axis::between`] fixes it.
#[derive(Clone, Debug)]
pub struct Axis {
    pub label: String,
    logarithmic: bool,
    limits: Option<(f64, f64)>,
}

impl Axis {
    pub fn linear(label: &str) -> Self {
        Self {
            label: label.to_owned(),
            logarithmic: false,
            limits: None,
        }
    }

    /// Makes a logarithmic axis. Values that are not positive are left out of the plot.
    pub fn log(label: &str) -> Self {
        Self {
            logarithmic: true,
            ..Self::linear(label)
        }
    }

    /// Fixes the range. Intervals are cut off at its ends.
    pub fn between(self, low: f64, high: f64) -> Self {
        Self {
            limits: Some((low, high)),
            ..self
        }
    }

    pub(super) fn shows(&self, value: f64) -> bool {
        self.position(value).is_finite()
    }

    fn position(&self, value: f64) -> f64 {
        if self.logarithmic {
            value.max(0.0).log10()
        } else {
            value
        }
    }

    /// Lays the axis between two `pixels`, wide enough for `values`.
    pub(super) fn fit(&self, values: &[f64], pixels: (i32, i32)) -> Scale<'_> {
        let limits = self.limits.map(|(low, high)| [low, high]);
        let shown = (limits.as_ref().map_or(values, |ends| ends).iter())
            .map(|&value| self.position(value))
            .filter(|position| position.is_finite());
        let mut low = shown.clone().reduce(f64::min).unwrap_or(0.0);
        let mut high = shown.reduce(f64::max).unwrap_or(1.0);
        if high - low <= 1e-9 * high.abs() {
            let margin = if high == 0.0 { 1.0 } else { high.abs() / 10.0 };
            (low, high) = (low - margin, high + margin);
        }
        let mut step = round_step((high - low) / 8.0);
        if self.logarithmic {
            step = step.max(1.0);
        }
        if self.limits.is_none() {
            let unit = if self.logarithmic { 1.0 } else { step };
            low = (low / unit + 1e-9).floor() * unit;
            high = (high / unit - 1e-9).ceil() * unit;
        }
        Scale {
            axis: self,
            low,
            high,
            step,
            pixels,
        }
    }
}

/// The smallest of 1, 2 or 5 times a power of ten that is at least `least`.
fn round_step(least: f64) -> f64 {
    let power = 10f64.powf(least.log10().floor());
    let factor = [1.0, 2.0, 5.0].into_iter().find(|f| f * power >= least);
    factor.unwrap_or(10.0) * power
}

/// An axis laid on the page.
pub(super) struct Scale<'a> {
    pub axis: &'a Axis,
    low: f64,
    high: f64,
    step: f64,
    pixels: (i32, i32),
}

impl Scale<'_> {
    pub fn pixel(&self, value: f64) -> i32 {
        let share = (self.axis.position(value) - self.low) / (self.high - self.low);
        let length = f64::from(self.pixels.1 - self.pixels.0);
        self.pixels.0 + (share.clamp(0.0, 1.0) * length).round() as i32
    }

    pub fn ticks(&self) -> Vec<(i32, String)> {
        let first = (self.low / self.step - 1e-6).ceil() as i64;
        let last = (self.high / self.step + 1e-6).floor() as i64;
        (first..=last)
            .map(|index| self.tick(index as f64 * self.step))
            .collect()
    }

    fn tick(&self, position: f64) -> (i32, String) {
        let decimals = |power: f64| (-power.floor()).max(0.0) as usize;
        if !self.axis.logarithmic {
            let text = format!("{position:.*}", decimals(self.step.log10() + 1e-9));
            return (self.pixel(position), text);
        }
        let value = 10f64.powf(position);
        let text = if position.abs() <= 5.0 {
            format!("{value:.*}", decimals(position))
        } else {
            format!("1e{position}")
        };
        (self.pixel(value), text)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ticks_are_round_and_span_the_data() {
        let linear = Axis::linear("");
        let ticks = linear.fit(&[0.05, 0.93], (100, 0)).ticks();
        assert_eq!(ticks.len(), 6);
        assert_eq!(ticks[3], (40, "0.6".into()));

        let log = Axis::log("");
        let ticks = log.fit(&[0.0, 0.2, 7.0], (0, 100)).ticks();
        let expected = [(0, "0.1".into()), (50, "1".into()), (100, "10".into())];
        assert_eq!(ticks, expected);
    }
}
