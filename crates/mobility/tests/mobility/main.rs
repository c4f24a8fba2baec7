mod heights;
mod native;
mod random_waypoint;
mod streets;
mod tracks;

/// Asserts that the samples' mean is within four standard errors of `expected`.
#[track_caller]
fn assert_mean(samples: impl IntoIterator<Item = f64>, expected: f64) {
    let samples: Vec<f64> = samples.into_iter().collect();
    let count = samples.len() as f64;
    let mean = samples.iter().sum::<f64>() / count;
    let squares: f64 = samples.iter().map(|sample| (sample - mean).powi(2)).sum();
    let tolerance = 4.0 * squares.sqrt() / count + 1e-9;
    assert!(
        (mean - expected).abs() <= tolerance,
        "mean {mean} is not within {tolerance} of {expected}"
    );
}
