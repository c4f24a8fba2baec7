//! Next hops and the core's order of potentials, against arithmetic on big integers.

use std::cmp::Ordering;

use field_routing_analysis::{Field, Graph, Group, Node, PotentialField};
use field_routing_core::potential::{Arithmetic, compare};
use num_bigint::BigInt;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// Binary digits after the point in the reference for fractional exponents.
const BITS: usize = 384;

struct Case {
    graph: Graph,
    group: Group,
}

impl Case {
    /// A long, thin tree with some shortcuts. Odd seeds have unequal capacities.
    fn random(seed: u64) -> Self {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let nodes: usize = random.random_range(20..60);
        let mut links: Vec<(Node, Node)> = (1..nodes)
            .map(|node| (node, random.random_range(node.saturating_sub(6)..node)))
            .collect();
        for _ in 0..random.random_range(0..nodes) {
            links.push((random.random_range(0..nodes), random.random_range(0..nodes)));
        }
        let count = random.random_range(2..12);
        let members: Vec<(Node, f64)> = rand::seq::index::sample(&mut random, nodes, count)
            .into_iter()
            .map(|node| (node, random.random_range(1..=1 + 5 * (seed % 2)) as f64))
            .collect();
        let graph = Graph::new(nodes, links);
        let group = Group::new(&graph, &members);
        Self { graph, group }
    }

    /// Each node's sum of capacity times `weights[distance - 1]`; `None` at a member.
    fn potentials(&self, weights: &[BigInt]) -> Vec<Option<BigInt>> {
        let term = |(capacity, hops): (f64, u32)| &weights[hops as usize - 1] * capacity as u32;
        let sum = |node| self.group.terms(node).map(term).sum();
        let potential = |node| (!self.group.contains(node)).then(|| sum(node));
        self.graph.nodes().map(potential).collect()
    }

    /// Checks every next hop and every pair of a node's neighbours, and returns how many of the
    /// next hops `f64` gets wrong.
    fn check(&self, exponent: f64, weights: &[BigInt]) -> usize {
        let potentials = self.potentials(weights);
        let order = |a: Node, b: Node| match (&potentials[a], &potentials[b]) {
            (Some(a), Some(b)) => a.cmp(b),
            (a, b) => a.is_none().cmp(&b.is_none()),
        };
        let exact = PotentialField::new(&self.group, exponent, Arithmetic::Exact);
        let float = PotentialField::new(&self.group, exponent, Arithmetic::Float);
        let mut wrong_in_float = 0;
        for node in self.graph.nodes() {
            let neighbours = self.graph.neighbours(node);
            for (&a, &b) in (neighbours.iter().chain([&node]))
                .flat_map(|a| neighbours.iter().map(move |b| (a, b)))
            {
                let (left, right) = (self.group.terms(a), self.group.terms(b));
                let found = compare(Arithmetic::Exact, exponent, left, right);
                assert_eq!(found, order(a, b), "k = {exponent}: {a} against {b}");
            }
            let highest = (neighbours.iter().copied()).max_by(|&a, &b| order(a, b).then(b.cmp(&a)));
            let expected = highest.filter(|&next| order(next, node) == Ordering::Greater);
            let found = exact.next_hop(&self.graph, node);
            assert_eq!(found, expected, "k = {exponent}");
            wrong_in_float += usize::from(float.next_hop(&self.graph, node) != expected);
        }
        wrong_in_float
    }
}

/// d^-k for d from 1 to `longest`, over their common denominator.
fn rational_weights(exponent: u32, longest: u32) -> Vec<BigInt> {
    let mut multiple = 1u128;
    for distance in 1..=u128::from(longest) {
        multiple *= (1..)
            .find(|f| (multiple * f).is_multiple_of(distance))
            .unwrap();
    }
    let weight = |distance| BigInt::from(multiple / u128::from(distance)).pow(exponent);
    (1..=longest).map(weight).collect()
}

/// d^-k in fixed point, for d from 1 to 60 and k = `numerator / denominator`.
fn precise_weights(numerator: u32, denominator: u32) -> Vec<BigInt> {
    let one = BigInt::from(1) << BITS;
    let mut logarithm = BigInt::ZERO;
    let mut weights = vec![one.clone()];
    for distance in 2..=60u32 {
        // ln(d / (d - 1)) = 2 atanh(1 / (2d - 1))
        let base = 2 * distance - 1;
        let mut power = &one * 2u32 / base;
        for odd in (1..BITS).step_by(2) {
            logarithm += &power / odd;
            power /= base * base;
        }
        let argument = &logarithm * numerator / denominator;
        let (mut growth, mut term) = (BigInt::ZERO, one.clone());
        for index in 1..300u32 {
            growth += &term;
            term = ((term * &argument) >> BITS) / index;
        }
        weights.push((&one << BITS) / growth);
    }
    weights
}

#[test]
fn every_whole_exponent_to_1000_agrees_with_rational_arithmetic() {
    let mut wrong_in_float = 0;
    for exponent in 1..=1000 {
        let case = Case::random(exponent.into());
        let weights = rational_weights(exponent, case.graph.diameter());
        wrong_in_float += case.check(exponent.into(), &weights);
    }
    assert!(wrong_in_float > 1000, "the cases are too easy");
}

/// Small exponents are where unlike terms tie, as 1/2 does with 1/3 + 1/6.
#[test]
fn ties_at_small_whole_exponents_agree_with_rational_arithmetic() {
    for exponent in 1..=3 {
        let weights = rational_weights(exponent, 60);
        for seed in 0..300 {
            Case::random(seed).check(exponent.into(), &weights);
        }
    }
}

#[test]
fn fractional_exponents_down_to_1e_5_agree_with_384_bit_arithmetic() {
    let powers_of_ten = (1..=5).map(|power| (1, 10_u32.pow(power)));
    for (numerator, denominator) in powers_of_ten.chain([(7, 10), (271, 100)]) {
        let weights = precise_weights(numerator, denominator);
        for seed in 0..200 {
            Case::random(seed).check(f64::from(numerator) / f64::from(denominator), &weights);
        }
    }
}

#[test]
fn the_384_bit_reference_gives_a_known_root() {
    let error = &precise_weights(1, 5)[32 - 1] - (BigInt::from(1) << (BITS - 1));
    assert!(error.bits() < 20, "32^(-1/5) is 1/2");
}
