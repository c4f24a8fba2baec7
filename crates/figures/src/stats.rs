//! Means over independent runs, with Student's 95% confidence intervals.

use distrs::StudentsT;
use field_routing_text_output::Cell;
use serde::Serialize;

/// An estimate is a mean, and how well it is known.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Estimate {
    pub mean: f64,
    /// Half the width of the 95% interval. One sample gives none.
    pub half_width: Option<f64>,
    pub samples: usize,
}

impl Estimate {
    /// Wraps a value that was computed or quoted, and so has no interval.
    pub fn exact(value: f64) -> Self {
        Self {
            mean: value,
            half_width: None,
            samples: 1,
        }
    }

    /// Returns the mean of independent samples, or `None` if there are none.
    pub fn of(samples: &[f64]) -> Option<Self> {
        if samples.is_empty() {
            return None;
        }
        let count = samples.len() as f64;
        let mean = samples.iter().sum::<f64>() / count;
        let half_width = (samples.len() > 1).then(|| {
            let squares: f64 = samples.iter().map(|sample| (sample - mean).powi(2)).sum();
            let standard_error = (squares / (count - 1.0) / count).sqrt();
            StudentsT::ppf(0.975, count - 1.0) * standard_error
        });
        Some(Self {
            mean,
            half_width,
            samples: samples.len(),
        })
    }

    /// Returns the mean of `a - b` over pairs `(a, b)` that share a seed.
    pub fn paired_difference(pairs: &[(f64, f64)]) -> Option<Self> {
        let differences: Vec<f64> = pairs.iter().map(|(a, b)| a - b).collect();
        Self::of(&differences)
    }

    /// Returns the mean of several independent estimates.
    pub fn pooled(parts: &[Self]) -> Self {
        let count = parts.len() as f64;
        let squares = parts.iter().map(|part| Some(part.half_width?.powi(2)));
        Self {
            mean: parts.iter().map(|part| part.mean).sum::<f64>() / count,
            half_width: squares.sum::<Option<f64>>().map(|sum| sum.sqrt() / count),
            samples: parts.iter().map(|part| part.samples).sum(),
        }
    }

    /// Returns whether this is above an independent estimate by more than chance would explain.
    pub fn is_clearly_above(&self, other: &Self) -> bool {
        let [own, theirs] = [self, other].map(|each| each.half_width.unwrap_or(0.0));
        self.mean - other.mean > own.hypot(theirs)
    }

    /// Returns the same estimate in a unit `factor` times smaller, such as 100 for percent.
    pub fn scaled(self, factor: f64) -> Self {
        Self {
            mean: self.mean * factor,
            half_width: self.half_width.map(|half| half * factor),
            ..self
        }
    }

    /// Returns the ends of the 95% interval.
    pub fn interval(&self) -> Option<(f64, f64)> {
        self.half_width
            .map(|half| (self.mean - half, self.mean + half))
    }
}

/// Returns the CSV fields of the mean and of the interval's two ends. What is unknown stays empty.
pub fn cells(estimate: Option<Estimate>) -> Vec<Cell> {
    let (low, high) = estimate.and_then(|estimate| estimate.interval()).unzip();
    let mean = estimate.map(|estimate| estimate.mean);
    vec![mean.into(), low.into(), high.into()]
}

/// Writes `0.862 ± 0.004`, to three decimals unless a precision is given.
impl std::fmt::Display for Estimate {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let decimals = out.precision().unwrap_or(3);
        write!(out, "{:.decimals$}", self.mean)?;
        self.half_width
            .map_or(Ok(()), |half| write!(out, " ± {half:.decimals$}"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn intervals_use_the_tabulated_quantiles() {
        for (count, quantile) in [(2, 12.7062), (3, 4.3027), (5, 2.7764), (31, 2.0423)] {
            // The variance of 1..=n is n (n + 1) / 12.
            let samples: Vec<f64> = (1..=count).map(f64::from).collect();
            let standard_error = (f64::from(count + 1) / 12.0).sqrt();
            let half_width = Estimate::of(&samples).unwrap().half_width.unwrap();
            assert!((half_width / standard_error - quantile).abs() < 1e-4);
        }
    }

    #[test]
    fn pairing_removes_what_the_seeds_share() {
        let difference = Estimate::paired_difference(&[(2.0, 1.0), (51.0, 50.0)]).unwrap();
        assert_eq!(difference.interval(), Some((1.0, 1.0)));
    }

    #[test]
    fn independent_errors_add_in_squares() {
        let estimate = |mean, half| Estimate {
            half_width: Some(half),
            ..Estimate::exact(mean)
        };
        let (low, high) = (estimate(0.0, 3.0), estimate(6.0, 4.0));
        assert_eq!(Estimate::pooled(&[low, high]).interval(), Some((0.5, 5.5)));
        assert!(high.is_clearly_above(&low) && !low.is_clearly_above(&high));
        assert!(!estimate(4.9, 4.0).is_clearly_above(&low));
    }

    #[test]
    fn too_few_samples_give_no_interval() {
        assert_eq!(Estimate::of(&[]), None);
        assert_eq!(Estimate::of(&[0.5]).unwrap().to_string(), "0.500");
    }
}
