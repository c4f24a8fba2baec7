use field_routing_mobility::{Area, Leg, Movement, Pace, Point, random_waypoint, static_uniform};

use crate::assert_mean;

const NODES: usize = 40_000;
const SQUARE: Area = area(1000.0, 1000.0);

const fn area(width: f64, height: f64) -> Area {
    Area { width, height }
}

pub fn pace(min_speed: f64, max_speed: f64, pause: f64) -> Pace {
    Pace {
        min_speed,
        max_speed,
        pause,
    }
}

pub fn legs(movement: &Movement, time: f64) -> impl Iterator<Item = Leg> {
    let tracks = movement.tracks().iter();
    tracks.map(move |track| track.leg_at(time))
}

pub fn speed(leg: Leg) -> f64 {
    leg.velocity.distance(Point::default())
}

#[test]
fn pauses_and_speeds_have_their_time_averages_from_the_start() {
    let (root, pause) = (2f64.sqrt(), 50.0);
    // The mean distance between two uniform points of a square.
    let length = 1000.0 * (2.0 + root + 5.0 * root.ln_1p()) / 15.0;
    let inverse_speed = 20f64.ln() / 19.0;
    let paused_share = pause / (pause + length * inverse_speed);
    let movement = random_waypoint(NODES, SQUARE, pace(1.0, 20.0, pause), 600.0, 101).unwrap();
    for time in [0.0, 30.0, 120.0, 600.0] {
        let paused = |leg: &Leg| speed(*leg) == 0.0;
        let legs = || legs(&movement, time);
        assert_mean(legs().map(|leg| f64::from(paused(&leg))), paused_share);
        assert_mean(legs().map(speed), (1.0 - paused_share) / inverse_speed);
        assert_mean(legs().filter(paused).map(|leg| leg.end - time), pause / 2.0);
    }
}

#[test]
fn density_on_a_line_is_the_parabola() {
    // A point x of the unit line is crossed by a share 2x(1 - x) of trips, so the density is
    // 6x(1 - x), with variance 1/20. Distance left to go averages E[L^2] / 2E[L] = 1/4.
    let movement = random_waypoint(NODES, area(1.0, 0.0), pace(0.1, 0.1, 0.0), 20.0, 102).unwrap();
    for time in [0.0, 1.0, 20.0] {
        let offsets = legs(&movement, time).map(|leg| leg.position_at(time).x - 0.5);
        assert_mean(offsets.map(|offset| offset * offset), 1.0 / 20.0);
        assert_mean(
            legs(&movement, time).map(|leg| (leg.end - time) * 0.1),
            0.25,
        );
    }
}

#[test]
fn static_nodes_are_uniform() {
    let movement = static_uniform(NODES, area(300.0, 60.0), 103).unwrap();
    let points = || legs(&movement, 1e6).map(|leg| leg.position_at(1e6));
    assert_mean(points().map(|point| point.x * point.y), 150.0 * 30.0);
    assert_mean(
        points().map(|point| (point.y - 30.0).powi(2)),
        3600.0 / 12.0,
    );
    assert_eq!(movement.max_speed(), 0.0);
}

#[test]
fn a_longer_run_with_more_nodes_extends_a_shorter_one() {
    let run = |nodes, end, seed| random_waypoint(nodes, SQUARE, pace(1.0, 20.0, 3.0), end, seed);
    let (short, long) = (run(20, 100.0, 7).unwrap(), run(30, 900.0, 7).unwrap());
    for (short, long) in short.tracks().iter().zip(long.tracks()) {
        assert!(long.waypoints().starts_with(short.waypoints()));
    }
    let other = run(20, 100.0, 8).unwrap();
    let is_new = |track| !short.tracks().contains(track);
    assert!(other.tracks().iter().all(is_new));
}

#[test]
fn impossible_settings_are_named() {
    let cars = pace(10.0, 20.0, 0.0);
    for (nodes, area, pace, duration, cause) in [
        (0, SQUARE, cars, 1.0, "nodes"),
        (9, area(-1.0, 5.0), cars, 1.0, "width"),
        (9, area(0.0, 0.0), cars, 1.0, "both 0"),
        (9, SQUARE, pace(0.0, 20.0, 0.0), 1.0, "steady state"),
        (9, SQUARE, pace(3.0, 2.0, 0.0), 1.0, "above the maximum"),
        (9, SQUARE, pace(1.0, 2.0, f64::NAN), 1.0, "pause"),
        (9, SQUARE, cars, f64::INFINITY, "duration"),
        (10_000, SQUARE, cars, 1e12, "waypoints"),
    ] {
        let error = random_waypoint(nodes, area, pace, duration, 1).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
}

/// Published figures rest on these draws. The values come from a separate implementation of
/// ChaCha8 and of the model.
#[test]
fn a_seed_keeps_its_movement() {
    let placed = static_uniform(3, SQUARE, 1).unwrap().position_at(2, 0.0);
    assert!(placed.unwrap().distance(Point::new(561.779458, 850.453494)) < 1e-5);
    let movement = random_waypoint(3, SQUARE, pace(10.0, 20.0, 0.0), 999.0, 1).unwrap();
    let arrival = movement.tracks()[2].waypoints()[2];
    let expected = Point::new(974.290957, 934.832179);
    assert!(arrival.position.distance(expected) < 1e-5);
    assert!((arrival.time - 61.742866).abs() < 1e-5);
}
