use field_routing_mobility::{
    Area, Location, Movement, Point, Track, Trips, UnitDisk, Waypoint, native,
};

use crate::assert_mean;
use crate::random_waypoint::pace;
use crate::tracks::eventful;

const NODES: usize = 40_000;

/// Flies 30 m east and 40 m up from 10 s to 20 s, and then jumps straight down.
fn flight() -> Track {
    let waypoints = [(10.0, 0.0), (20.0, 30.0), (20.0, 30.0)];
    let waypoints = waypoints.map(|(time, x)| Waypoint::new(time, Point::new(x, 0.0)));
    let track = Track::new(waypoints.to_vec(), Vec::new()).unwrap();
    track.with_heights(vec![5.0, 45.0, -2.0]).unwrap()
}

fn in_cube(side: f64, trips: Trips) -> Movement {
    let (width, height) = (side, side);
    trips.in_box(Area { width, height }, side).unwrap()
}

fn saved(movement: &Movement) -> Vec<u8> {
    let mut bytes = Vec::new();
    native::write(movement, &mut bytes).unwrap();
    bytes
}

#[test]
fn a_node_climbs_evenly_between_waypoints() {
    let track = flight();
    for (time, height, rate) in [
        (0.0, 5.0, 0.0),
        (10.0, 5.0, 4.0),
        (15.0, 25.0, 4.0),
        (20.0, -2.0, 0.0),
    ] {
        assert_eq!(track.height_at(time), height);
        assert_eq!(track.climb_rate_at(time), rate);
    }
    assert_eq!((track.max_speed(), track.jumps()), (5.0, 1));
    let excerpt = track.excerpt(12.0, 5.0).unwrap().unwrap();
    let halfway = Location::new(Point::new(15.0, 0.0), 25.0);
    assert_eq!(excerpt.location_at(3.0), Some(halfway));
    assert!(flight().with_heights(vec![1.0]).is_err());
    assert!(flight().with_heights(vec![f64::NAN; 3]).is_err());
}

#[test]
fn only_a_movement_with_heights_is_saved_as_version_2() {
    let ground = eventful().tracks()[0].clone();
    let level = ground.with_heights(vec![0.0; 4]).unwrap();
    let movement = Movement::new(vec![level, flight()]).unwrap();
    assert_eq!(movement.height_bounds(), (-2.0, 45.0));
    let (high, flat) = (saved(&movement), saved(&movement.clone().flattened()));
    assert_eq!(
        [8, 9].map(|index| [flat[index], high[index]]),
        [[1, 2], [0, 0]]
    );
    // Two more lengths and three heights.
    assert_eq!(high.len(), flat.len() + 2 * 4 + 3 * 8);
    assert_eq!(native::read(&high[..]), Ok(movement));
    assert!((0..high.len()).all(|length| native::read(&high[..length]).is_err()));
}

#[test]
fn static_nodes_in_a_cube_have_the_degree_of_uniform_points() {
    // The chance that two uniform points of a unit cube are within r.
    let (r, pi) = (0.4_f64, std::f64::consts::PI);
    let chance =
        4.0 / 3.0 * pi * r.powi(3) - 1.5 * pi * r.powi(4) + 1.6 * r.powi(5) - r.powi(6) / 6.0;
    let degrees = (101..=300).map(|seed| {
        let movement = in_cube(100.0, Trips::new(101, pace(0.0, 0.0, 0.0), 0.0, seed));
        movement.mean_degree(0.0, 40.0).unwrap()
    });
    assert_mean(degrees, 100.0 * chance);
}

#[test]
fn the_range_is_a_ball() {
    let at = |x, height| Location::new(Point::new(x, 0.0), height);
    let disk = UnitDisk::in_space([at(3.0, 14.0), at(3.0, 14.1), at(0.0, 4.0)].map(Some), 5.0);
    assert_eq!(
        Vec::from_iter(disk.around_location(at(0.0, 10.0), |_| true)),
        [0]
    );
    assert_eq!(Vec::from_iter(disk.around(Point::default(), |_| true)), [2]);
}

#[test]
fn trips_in_a_cube_have_their_time_averages_from_the_start() {
    // Robbins' constant, the mean distance between two uniform points of a unit cube.
    let (length, pause) = (661.707_182, 50.0);
    let inverse_speed = 20f64.ln() / 19.0;
    let paused_share = pause / (pause + length * inverse_speed);
    let trips = Trips::new(NODES, pace(1.0, 20.0, pause), 600.0, 104);
    let movement = in_cube(1000.0, trips);
    for time in [0.0, 30.0, 600.0] {
        let speeds = movement.tracks().iter().map(|track| {
            let velocity = Location::new(track.leg_at(time).velocity, track.climb_rate_at(time));
            velocity.distance(Location::default())
        });
        assert_mean(
            speeds.clone().map(|speed| f64::from(speed == 0.0)),
            paused_share,
        );
        assert_mean(speeds, (1.0 - paused_share) / inverse_speed);
    }
}

#[test]
fn density_in_a_shaft_is_the_parabola() {
    // As on a line, the density over the unit height is 6z(1 - z), with variance 1/20.
    let (width, height) = (1e-6, 0.0);
    let trips = Trips::new(NODES, pace(0.1, 0.1, 0.0), 20.0, 105);
    let movement = trips.in_box(Area { width, height }, 1.0).unwrap();
    for time in [0.0, 1.0, 20.0] {
        let offsets = movement
            .tracks()
            .iter()
            .map(|track| track.height_at(time) - 0.5);
        assert_mean(offsets.map(|offset| offset * offset), 1.0 / 20.0);
    }
}
