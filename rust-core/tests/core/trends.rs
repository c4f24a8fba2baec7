//! Leaving a link before it breaks. The signals follow from the laws of propagation.

use field_routing_core::Destination;
use field_routing_core::link_protocol::{LinkNews, LinkProtocol};
use field_routing_core::routing::fdmr::Fdmr;
use rand::Rng;

use crate::network::{GROUP, Network, PERIOD, address, chain, link, ring};
use crate::node::Hosted;

const RANGE: f64 = 250.0;
const FREE_SPACE: f64 = 2.0;
const TWO_RAY: f64 = 4.0;

fn triangle(settings: &[(&str, &str)]) -> Network<Fdmr> {
    let mut network = Network::unicast(&ring(3), "fdmr", settings);
    network.run(4.0 * PERIOD);
    network
}

fn margin(distance: f64, exponent: f64) -> f64 {
    10.0 * exponent * (RANGE / distance).log10()
}

/// Node 0 overhears node 2 twice in a row, as it does an RTS and its data, with even `noise`.
fn overhear<P: Hosted>(network: &mut Network<P>, margin: f64, noise: f64) {
    for _ in 0..2 {
        let heard = margin + noise * network.rng.random_range(-1.0..1.0);
        let news = LinkNews::Signal((10.0 * heard.max(0.0)).round() as i16);
        network.routers[0].handle_link_news(network.now, link(2), news);
    }
}

fn goes_directly<P: Hosted>(network: &mut Network<P>, to: Destination) -> bool {
    network.send(0, to).path == [0, 2]
}

/// Node 2 drives off at 10 m/s, and is heard each second until it is 220 m away. The network still
/// carries everything, so only the signals can tell node 0 that it leaves 3 s later.
fn check_leaving<P: Hosted>(
    mut network: Network<P>,
    to: Destination,
    exponent: f64,
    noise: f64,
) -> bool {
    for distance in (40..=220).step_by(10) {
        network.run(1.0);
        overhear(&mut network, margin(distance.into(), exponent), noise);
        assert!(distance > 200 || goes_directly(&mut network, to));
    }
    network.run(3.5);
    !goes_directly(&mut network, to)
}

#[test]
fn a_link_is_left_when_its_signal_should_have_failed() {
    for (timely, is_left) in [("true", true), ("false", false)] {
        for (exponent, noise) in [
            (FREE_SPACE, 0.0),
            (TWO_RAY, 0.0),
            (FREE_SPACE, 0.3),
            (TWO_RAY, 0.5),
        ] {
            let settings = [("Timely", timely)];
            let unicast = triangle(&settings);
            assert_eq!(
                check_leaving(unicast, address(2).into(), exponent, noise),
                is_left
            );
            let anycast = Network::anycast(&ring(3), &[(2, 1.0)], "field", &settings);
            assert_eq!(check_leaving(anycast, GROUP, exponent, noise), is_left);
        }
    }
}

#[test]
fn a_link_that_was_given_up_too_early_still_serves_as_the_only_one() {
    let mut network = Network::unicast(&chain(3), "fdmr", &[]);
    network.run(4.0 * PERIOD);
    for tenths in [90, 50, 10] {
        network.routers[0].handle_link_news(network.now, link(1), LinkNews::Signal(tenths));
        network.run(1.0);
    }
    assert_eq!(network.misses(0, address(2), 30), 0);
}

#[test]
fn a_neighbour_that_stops_is_taken_back_at_its_next_signals() {
    let (mut network, to) = (triangle(&[]), address(2).into());
    for (margin, is_direct) in [(9.0, true), (5.0, true), (1.0, false)] {
        overhear(&mut network, margin, 0.0);
        network.run(1.0);
        assert_eq!(goes_directly(&mut network, to), is_direct);
    }
    for _ in 0..2 {
        network.run(PERIOD);
        overhear(&mut network, 1.0, 0.0);
    }
    network.run(3.0);
    assert!(goes_directly(&mut network, to));
}

#[test]
fn switching_timely_off_takes_a_leaving_neighbour_back() {
    let (mut network, to) = (triangle(&[]), address(2).into());
    for margin in [9.0, 5.0, 1.0] {
        overhear(&mut network, margin, 0.0);
        network.run(1.0);
    }
    network.set(0, "Timely", "false");
    assert!(goes_directly(&mut network, to));
}

#[test]
fn noise_and_fading_cost_no_link_that_stays() {
    for (mean, noise) in [(2.0, 0.5), (4.0, 2.0), (9.0, 8.0)] {
        // Or node 0 would expect quick updates of neighbours that see no fading themselves.
        let mut network = triangle(&[("LinkQuality", "false")]);
        (0..40).for_each(|_| overhear(&mut network, mean, noise));
        for _ in 0..200 {
            overhear(&mut network, mean, noise);
            network.run(2.0);
            let neighbours = &network.routers[0].context.neighbours;
            let mut trusted = neighbours.trusted(Default::default());
            assert!(
                trusted.any(|(_, known)| known.link == link(2)),
                "{mean} ± {noise} dB"
            );
        }
    }
}
