//! The potential of a node (Eq. 2 of "Density-based vs. Proximity-based Anycast Routing for Mobile
//! Networks", with the thesis's capacities), and the order of two potentials.
//!
//! A node is described by its terms: one `(capacity, distance in hops)` for each member it knows.

use std::cmp::Ordering;

/// Chooses how two potentials are compared.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Arithmetic {
    /// As real numbers would compare, for any exponent.
    #[default]
    Exact,
    /// By their `f64` sums, which lose the far members once the exponent is large.
    Float,
}

/// Returns the sum of Q / d^k, which is infinite at a member.
pub fn potential(exponent: f64, terms: impl Iterator<Item = (f64, u32)>) -> f64 {
    terms.fold(0.0, |sum, (capacity, distance)| {
        sum + capacity / f64::from(distance).powf(exponent)
    })
}

/// Returns the natural logarithm of [`potential`], without underflow at large exponents.
pub fn log_potential(exponent: f64, terms: impl Iterator<Item = (f64, u32)> + Clone) -> f64 {
    match nearest(terms.clone()) {
        None => f64::NEG_INFINITY,
        Some(0) => f64::INFINITY,
        Some(nearest) => {
            let nearest = f64::from(nearest);
            let scaled: f64 = terms
                .map(|(capacity, distance)| {
                    capacity * (nearest / f64::from(distance)).powf(exponent)
                })
                .sum();
            scaled.ln() - exponent * nearest.ln()
        }
    }
}

/// Returns the distance to the nearest member.
pub fn nearest(terms: impl Iterator<Item = (f64, u32)>) -> Option<u32> {
    terms.map(|(_, distance)| distance).min()
}

/// Orders the potentials of two nodes, without allocating. Two members are equal.
pub fn compare(
    arithmetic: Arithmetic,
    exponent: f64,
    left: impl Iterator<Item = (f64, u32)> + Clone,
    right: impl Iterator<Item = (f64, u32)> + Clone,
) -> Ordering {
    if arithmetic == Arithmetic::Float {
        return potential(exponent, left).total_cmp(&potential(exponent, right));
    }
    let left_is_member = nearest(left.clone()) == Some(0);
    let right_is_member = nearest(right.clone()) == Some(0);
    if left_is_member || right_is_member {
        return left_is_member.cmp(&right_is_member);
    }
    let negated = right.map(|(capacity, distance)| (-capacity, distance));
    sign_of_sum(exponent, left.chain(negated))
}

/// Equal terms cancel first; the rest are scaled by the nearest distance that remains.
fn sign_of_sum(exponent: f64, terms: impl Iterator<Item = (f64, u32)> + Clone) -> Ordering {
    // A term near its weight is kept as weight + weight * expm1(..): at tiny exponents the weights
    // cancel, and the order lies wholly in the small parts.
    let (mut whole, mut small) = (Sum::default(), Sum::default());
    let mut scale = None;
    let mut next = nearest(terms.clone());
    while let Some(distance) = next.take() {
        let mut weight = Sum::default();
        for (capacity, at) in terms.clone() {
            if at == distance {
                weight.add(capacity);
            } else if at > distance && next.is_none_or(|next| at < next) {
                next = Some(at);
            }
        }
        let weight = weight.beyond_rounding();
        if weight == 0.0 {
            continue;
        }
        let scale = f64::from(*scale.get_or_insert(distance));
        let power = -exponent * ((f64::from(distance) - scale) / scale).ln_1p();
        if power > -0.5 {
            whole.add(weight);
            small.add(weight * power.exp_m1());
        } else {
            small.add(weight * power.exp());
        }
    }
    small.add(whole.beyond_rounding());
    small.beyond_rounding().total_cmp(&0.0)
}

/// A sum that knows how much of itself may be rounding error.
#[derive(Default)]
struct Sum {
    value: f64,
    magnitude: f64,
}

impl Sum {
    fn add(&mut self, term: f64) {
        self.value += term;
        self.magnitude += term.abs();
    }

    /// Zero for true ties such as 1/2 against 1/3 + 1/6, which rounding would break at random.
    fn beyond_rounding(&self) -> f64 {
        if self.value.abs() > 8.0 * f64::EPSILON * self.magnitude {
            self.value
        } else {
            0.0
        }
    }
}
