//! How a search widens (section III-C of the paper).

/// Returns the next radius of controlled flooding. With servers spread evenly, `replies` within
/// `radius` hops promise a `quorum` within radius * sqrt(quorum / replies).
///
/// The paper leaves two cases open. With no reply the radius doubles, and it always grows.
pub fn controlled_radius(radius: u8, replies: usize, quorum: usize) -> u8 {
    let predicted = match replies {
        0 => doubled_radius(radius),
        _ => (f64::from(radius) * (quorum as f64 / replies as f64).sqrt()).ceil() as u8,
    };
    predicted.max(radius.saturating_add(1))
}

pub(super) fn doubled_radius(radius: u8) -> u8 {
    radius.saturating_mul(2).max(1)
}
