/// Simulated time is counted in nanoseconds from the start of the run.
pub type Nanos = u64;

pub fn to_nanos(seconds: f64) -> Nanos {
    (seconds * 1e9).round() as Nanos
}

pub fn to_seconds(time: Nanos) -> f64 {
    time as f64 / 1e9
}
