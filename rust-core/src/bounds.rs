//! The exponents at which a field's routing changes character.
//!
//! Equation numbers are those of "Density-based vs. Proximity-based Anycast Routing for Mobile
//! Networks". All bounds take the members' capacities to be equal.

/// Names the paper's routing categories (its Table III).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Category {
    /// I: only the distance to the nearest member counts.
    Proximity,
    /// II: shortest paths, with density choosing among them.
    DensityBreaksTies,
    /// III: a dense region can outweigh a nearer member.
    TradeOff,
    /// IV: a dense region can outweigh a member two hops away, from any distance.
    Density,
}

/// Holds the bounds for one group size and network diameter. A bound is `None` where its equation
/// has no root.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    members: u32,
    /// Eq. 13: above it, the network of the paper's Fig. 2 routes to the nearest member.
    /// It is 0 if every exponent does. Other networks can need more: see `no_local_maximum`.
    pub mu: Option<f64>,
    /// Eq. 20: up to it, the farthest possible members outweigh one that is two hops away.
    pub epsilon: Option<f64>,
    /// What Table II lists: the root of (1 - 3^-k) / ((D-1)^-k - D^-k) = N - 1, not of Eq. 20.
    pub epsilon_as_printed: Option<f64>,
    /// Eq. 3: above it, any network is free of local maxima and every route is a shortest one.
    pub no_local_maximum: f64,
}

impl Bounds {
    /// Solves the equations, or returns `None` if there is no member or the diameter is 0.
    pub fn new(members: u32, diameter: u32) -> Option<Self> {
        if members == 0 || diameter == 0 {
            return None;
        }
        let others = f64::from(members - 1);
        let diameter = f64::from(diameter);
        let half = (diameter - 1.0) / 2.0;
        let two_hops = Step::new(1.0, 3.0);
        let mu = (half > 1.0).then(|| {
            let near = Step::new(half - 1.0, half + 1.0);
            balance(near, Step::new(half, half + 2.0), others).unwrap_or(0.0)
        });
        Some(Self {
            members,
            mu,
            epsilon: balance(two_hops, Step::new(diameter - 3.0, diameter - 1.0), others),
            epsilon_as_printed: balance(two_hops, Step::new(diameter - 1.0, diameter), others),
            no_local_maximum: f64::from(members).ln() / (1.0 / (diameter - 1.0)).ln_1p(),
        })
    }

    /// Returns the category of a positive `exponent`. In exact arithmetic density breaks ties
    /// however large the exponent, so only a lone member gives [`Category::Proximity`].
    pub fn category(&self, exponent: f64) -> Category {
        if self.members == 1 {
            Category::Proximity
        } else if exponent > self.mu.unwrap_or(self.no_local_maximum) {
            Category::DensityBreaksTies
        } else if self.epsilon.is_some_and(|epsilon| exponent <= epsilon) {
            Category::Density
        } else {
            Category::TradeOff
        }
    }
}

/// A member's distance from the neighbour towards it, and from the neighbour away from it.
#[derive(Clone, Copy)]
struct Step {
    towards: f64,
    log_ratio: f64,
}

impl Step {
    fn new(towards: f64, away: f64) -> Self {
        Self {
            towards,
            log_ratio: ((away - towards) / towards).ln_1p(),
        }
    }
}

/// The exponent at which one `near` member pulls as hard as `others` members that are `far`.
fn balance(near: Step, far: Step, others: f64) -> Option<f64> {
    if far.towards <= near.towards || near.log_ratio / far.log_ratio >= others {
        return None;
    }
    // The logarithm of the paper's f(k), which rises with k, in a form that cannot overflow.
    let log_distance_ratio = Step::new(near.towards, far.towards).log_ratio;
    let near_wins = |exponent: f64| {
        let fall = |step: Step| (-exponent * step.log_ratio).exp_m1();
        exponent * log_distance_ratio + (fall(near) / fall(far)).ln() > others.ln()
    };
    let (mut low, mut high) = (0.0, 1.0);
    while !near_wins(high) {
        (low, high) = (high, 2.0 * high);
    }
    for _ in 0..f64::MANTISSA_DIGITS {
        let middle = (low + high) / 2.0;
        if near_wins(middle) {
            high = middle;
        } else {
            low = middle;
        }
    }
    Some(high)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn epsilon_balances_both_sides_of_equation_20() {
        let k = Bounds::new(8, 6).unwrap().epsilon.unwrap();
        let towards_nearest = 1.0 + 7.0 / 5f64.powf(k);
        let towards_the_rest = 1.0 / 3f64.powf(k) + 7.0 / 3f64.powf(k);
        assert!((towards_nearest - towards_the_rest).abs() < 1e-14);
    }

    #[test]
    fn epsilon_exists_exactly_where_equation_17_says() {
        for diameter in 5..40 {
            let ratio = f64::from(diameter - 1) / f64::from(diameter - 3);
            for members in 1..30 {
                let exists = f64::from(members) > 3f64.ln() / ratio.ln() + 1.0;
                let bounds = Bounds::new(members, diameter).unwrap();
                assert_eq!(bounds.epsilon.is_some(), exists);
            }
        }
    }

    #[test]
    fn extreme_sizes_give_finite_bounds() {
        for members in [1, 2, 3, u32::MAX] {
            for diameter in [1, 2, 3, 4, 5, u32::MAX] {
                let bounds = Bounds::new(members, diameter).unwrap();
                let roots = [bounds.mu, bounds.epsilon, bounds.epsilon_as_printed];
                let mut values = roots.into_iter().flatten().chain([bounds.no_local_maximum]);
                assert!(values.all(|k| k.is_finite() && k >= 0.0), "{bounds:?}");
            }
        }
    }
}
