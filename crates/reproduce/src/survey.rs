//! Measurements repeated over numbered random networks.

use std::fmt::Display;

use anyhow::Result;
use field_routing_figures::plot::{LinePlot, Series};
use field_routing_figures::stats::Estimate;
use rayon::prelude::*;

/// One network's values: a list of points for each curve. NaN stands for no value.
pub type Curves = Vec<Vec<f64>>;

/// A curve's index, and a point's index on it.
pub type Place = (usize, usize);

/// What each seed gave, in seed order.
pub struct Survey<T = Curves>(Vec<T>);

impl<T: Send> Survey<T> {
    /// Measures seeds 1 to `seeds` on all threads.
    pub fn run(seeds: u32, measure: &(dyn Fn(u64) -> T + Sync)) -> Self {
        let seeds = (1..seeds + 1).into_par_iter();
        Self(seeds.map(|seed| measure(seed.into())).collect())
    }

    pub fn try_run(seeds: u32, measure: &(dyn Fn(u64) -> Result<T> + Sync)) -> Result<Self> {
        let seeds = (1..seeds + 1).into_par_iter();
        let results = seeds.map(|seed| measure(seed.into()));
        results.collect::<Result<_>>().map(Self)
    }

    /// One figure of each seed.
    pub fn values(&self, figure: impl Fn(&T) -> f64) -> Vec<f64> {
        self.0.iter().map(figure).collect()
    }

    pub fn mean(&self, figure: impl Fn(&T) -> f64) -> Estimate {
        mean(self.0.iter().map(figure))
    }

    /// Shows each seed's figure as a dot in one of a plot's series.
    pub fn add_dots(&self, plot: &mut LinePlot, series: usize, x: f64, figure: impl Fn(&T) -> f64) {
        let name = plot.series[series].name.clone();
        plot.add_samples(&name, x, self.values(figure));
    }

    /// The mean of a figure that compares each seed's result with the same seed's in `other`.
    pub fn against(&self, other: &Self, figure: impl Fn(&T, &T) -> f64) -> Estimate {
        mean(self.0.iter().zip(&other.0).map(|(a, b)| figure(a, b)))
    }
}

impl Survey {
    pub fn samples(&self, (curve, point): Place) -> impl Iterator<Item = f64> {
        self.0.iter().map(move |curves| curves[curve][point])
    }

    pub fn estimate(&self, place: Place) -> Estimate {
        mean(self.samples(place))
    }

    /// `a - b`, paired by network.
    pub fn difference(&self, a: Place, b: Place) -> Estimate {
        self.mean(|curves| curves[a.0][a.1] - curves[b.0][b.1])
    }

    /// The curve's points, at `xs`.
    pub fn series(&self, curve: usize, name: impl Into<String>, xs: &[f64]) -> Series {
        let point = |(index, &x)| (x, self.estimate((curve, index)));
        Series::new(name, xs.iter().enumerate().map(point).collect())
    }

    /// The curves from `first` on, one for each of a setting's `values`, named like `k = 3`.
    pub fn family(
        &self,
        first: usize,
        setting: &str,
        values: &[impl Display],
        xs: &[f64],
    ) -> Vec<Series> {
        let named = |(curve, value)| self.series(curve, format!("{setting} = {value}"), xs);
        (first..).zip(values).map(named).collect()
    }
}

/// The mean of the values that are not NaN, or NaN if there are none.
pub fn mean(values: impl Iterator<Item = f64>) -> Estimate {
    let samples = Vec::from_iter(values.filter(|value| !value.is_nan()));
    Estimate::of(&samples).unwrap_or(Estimate {
        mean: f64::NAN,
        half_width: None,
        samples: 0,
    })
}

/// Where `value` stands in a list of settings.
///
/// # Panics
/// If it is not in the list.
pub fn index_of<T: PartialEq>(list: &[T], value: T) -> usize {
    let index = list.iter().position(|item| *item == value);
    index.expect("claims speak only of settings that are measured")
}

/// Whether the whole interval lies above zero.
pub fn is_positive(difference: Estimate) -> bool {
    difference.interval().is_some_and(|(low, _)| low > 0.0)
}

/// A share as a percentage, such as `86.2 ± 0.4%`.
pub fn percent(share: Estimate, decimals: usize) -> String {
    if share.mean == 0.0 && share.half_width == Some(0.0) {
        return "0%".into();
    }
    format!("{:.decimals$}%", share.scaled(100.0))
}

/// Values in a row, such as `1 / 2 / 3`.
pub fn listed(values: impl IntoIterator<Item = String>) -> String {
    values.into_iter().collect::<Vec<_>>().join(" / ")
}
