use field_routing_mobility::{Area, CityGrid, Movement, Pace, Point, StreetMap};

use crate::assert_mean;
use crate::random_waypoint::{legs, pace, speed};

const NODES: usize = 20_000;

fn grid(width: f64, height: f64, block: f64) -> CityGrid {
    CityGrid::new(Area { width, height }, block).unwrap()
}

fn map(points: &[(f64, f64)], ways: &[Vec<usize>]) -> StreetMap {
    let points: Vec<_> = points.iter().map(|&(x, y)| Point::new(x, y)).collect();
    StreetMap::new(&points, ways).unwrap()
}

fn positions(movement: &Movement, time: f64) -> impl Iterator<Item = Point> {
    legs(movement, time).map(move |leg| leg.position_at(time))
}

#[test]
fn trips_round_one_block_last_a_quarter_of_the_way_round() {
    // 100 m at 2 m/s is as long as the pause. By symmetry each side holds a quarter of the nodes.
    let square = [(0.0, 0.0), (100.0, 0.0), (100.0, 100.0), (0.0, 100.0)];
    let pace = pace(2.0, 2.0, 50.0);
    for movement in [
        map(&square, &[vec![0, 1, 2, 3, 0]]).random_trips(NODES, pace, 300.0, 101),
        grid(100.0, 100.0, 100.0).random_trips(NODES, pace, 300.0, 102),
    ] {
        let movement = movement.unwrap();
        for time in [0.0, 40.0, 300.0] {
            assert_mean(legs(&movement, time).map(speed), 1.0);
            let on_first_side = positions(&movement, time).map(|at| f64::from(at.y == 0.0));
            assert_mean(on_first_side, 0.25);
        }
    }
}

#[test]
fn density_on_a_star_is_that_of_the_trips_crossing_each_point() {
    // With three unit arms, trips cross a point r from the hub in proportion to (1 - r)(2 + r),
    // so r averages (5/12) / (7/6).
    let star = [(0.0, 0.0), (1.0, 0.0), (0.0, 1.0), (-1.0, 0.0)];
    let map = map(&star, &[vec![1, 0, 3], vec![0, 2]]);
    let movement = map.random_trips(NODES, pace(0.1, 0.4, 0.0), 60.0, 103);
    let movement = movement.unwrap();
    for time in [0.0, 2.0, 60.0] {
        let radii = positions(&movement, time).map(|at| at.x.abs() + at.y.abs());
        assert_mean(radii, 5.0 / 14.0);
        assert_mean(legs(&movement, time).map(speed), 0.3 / 4f64.ln());
    }
}

#[test]
fn the_grid_starts_as_it_goes_on_and_nodes_keep_to_its_streets() {
    let grid = grid(1000.0, 600.0, 190.0);
    assert_eq!(grid.streets().count(), 6 + 4);
    let movement = grid.random_trips(NODES, pace(1.0, 20.0, 10.0), 900.0, 104);
    let movement = movement.unwrap();
    let spread = |time| positions(&movement, time).map(|at| at.distance(Point::new(500.0, 300.0)));
    assert_mean(spread(0.0).zip(spread(900.0)).map(|(a, b)| a - b), 0.0);
    let on_street = |value: f64| (value - 200.0 * (value / 200.0).round()).abs() < 1e-9;
    for time in [0.0, 77.0, 900.0] {
        assert!(positions(&movement, time).all(|at| on_street(at.x) || on_street(at.y)));
    }
    assert_eq!(movement.bounds().max, Point::new(1000.0, 600.0));
}

#[test]
fn static_nodes_are_uniform_over_the_length_of_street() {
    // Two streets of 300 m run along x, and four of 100 m along y.
    let movement = grid(300.0, 100.0, 100.0).random_trips(NODES, Pace::STATIC, 9.0, 105);
    let movement = movement.unwrap();
    let along_x = positions(&movement, 0.0).map(|at| f64::from(at.y % 100.0 == 0.0));
    assert_mean(along_x, 0.6);
}

#[test]
fn a_bridge_is_no_junction_and_only_the_longest_part_is_kept() {
    let cross = [(0.0, -1.0), (0.0, 1.0), (-5.0, 0.0), (5.0, 0.0)];
    let map = map(&cross, &[vec![0, 1], vec![2, 3]]);
    assert_eq!((map.length(), map.length_left_out()), (10.0, 2.0));
}

#[test]
fn cities_without_streets_are_refused() {
    assert!(StreetMap::new(&[Point::default(); 2], &[vec![0, 1]]).is_err());
    assert!(StreetMap::new(&[], &[vec![0, 1]]).is_err());
    let area = Area {
        width: 500.0,
        height: 100.0,
    };
    for block in [0.0, 1e-9, 101.0, f64::NAN] {
        assert!(CityGrid::new(area, block).is_err(), "{block}");
    }
}
