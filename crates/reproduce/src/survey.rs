//! Measurements repeated over numbered random networks.

use field_routing_figures::plot::Series;
use field_routing_figures::stats::Estimate;
use rayon::prelude::*;

/// One network's values: a list of points for each curve. NaN stands for no value.
pub type Curves = Vec<Vec<f64>>;

/// A curve's index, and a point's index on it.
pub type Place = (usize, usize);

pub struct Survey(Vec<Curves>);

impl Survey {
    /// Measures seeds 1 to `networks` on all threads, and keeps the results in seed order.
    pub fn run(networks: u32, measure: &(dyn Fn(u64) -> Curves + Sync)) -> Self {
        let seeds = (1..networks + 1).into_par_iter();
        Self(seeds.map(|seed| measure(seed.into())).collect())
    }

    pub fn samples(&self, (curve, point): Place) -> Vec<f64> {
        self.derived(&|curves| curves[curve][point])
    }

    pub fn estimate(&self, place: Place) -> Estimate {
        mean(&self.samples(place))
    }

    /// `a - b`, paired by network.
    pub fn difference(&self, a: Place, b: Place) -> Estimate {
        mean(&self.derived(&|curves| curves[a.0][a.1] - curves[b.0][b.1]))
    }

    /// The curve's points, at `xs`.
    pub fn series(&self, curve: usize, name: impl Into<String>, xs: &[f64]) -> Series {
        let point = |(index, &x)| (x, self.estimate((curve, index)));
        Series::new(name, xs.iter().enumerate().map(point).collect())
    }

    fn derived(&self, value: &dyn Fn(&Curves) -> f64) -> Vec<f64> {
        self.0.iter().map(value).filter(|v| !v.is_nan()).collect()
    }
}

fn mean(samples: &[f64]) -> Estimate {
    Estimate::of(samples).unwrap_or(Estimate {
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
    let scaled = Estimate {
        mean: 100.0 * share.mean,
        half_width: share.half_width.map(|half| 100.0 * half),
        ..share
    };
    if share.mean == 0.0 && share.half_width == Some(0.0) {
        return "0%".into();
    }
    format!("{scaled:.decimals$}%")
}

/// Values in a row, such as `1 / 2 / 3`.
pub fn listed(values: impl IntoIterator<Item = String>) -> String {
    values.into_iter().collect::<Vec<_>>().join(" / ")
}
