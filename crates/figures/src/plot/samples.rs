//! The single values behind the means of a line or bar plot.

use std::collections::BTreeMap;

/// Pairs of an x and a value, by the name of their series.
#[derive(Clone, Debug, Default)]
pub(super) struct Samples(BTreeMap<String, Vec<(f64, f64)>>);

impl Samples {
    pub fn add(&mut self, series: &str, at: f64, values: impl IntoIterator<Item = f64>) {
        let pairs = self.0.entry(series.to_owned()).or_default();
        pairs.extend(values.into_iter().map(|value| (at, value)));
    }

    pub fn at(&self, series: &str, at: f64) -> Vec<(f64, f64)> {
        let pairs = self.0.get(series).into_iter().flatten().copied();
        pairs.filter(|pair| pair.0 == at).collect()
    }
}
