use field_routing_mobility::{Absence, Movement, Point, Track, UnitDisk, Waypoint};

fn waypoint(time: f64, x: f64, y: f64) -> Waypoint {
    Waypoint::new(time, Point::new(x, y))
}

/// Moves at 5 m/s from 10 s to 20 s, jumps, moves at 1 m/s, and is absent twice.
pub fn eventful() -> Movement {
    let waypoints = vec![
        waypoint(10.0, 0.0, 0.0),
        waypoint(20.0, 30.0, 40.0),
        waypoint(20.0, 100.0, 0.0),
        waypoint(30.0, 110.0, 0.0),
    ];
    let absences = [(22.0, 24.0), (40.0, f64::INFINITY)];
    let absences = absences.map(|(from, until)| Absence { from, until });
    let track = Track::new(waypoints, absences.to_vec()).unwrap();
    Movement::named([("bus ü".to_owned(), track)]).unwrap()
}

#[test]
fn positions_follow_moves_jumps_and_absences_in_any_order() {
    let movement = eventful();
    let mut cursor = movement.cursor();
    let expected = [
        (0.0, Some((0.0, 0.0))),
        (15.0, Some((15.0, 20.0))),
        (20.0, Some((100.0, 0.0))),
        (22.0, None),
        (24.0, Some((104.0, 0.0))),
        (39.0, Some((110.0, 0.0))),
        (40.0, None),
    ];
    for &(time, position) in expected.iter().chain(expected.iter().rev()) {
        let position = position.map(|(x, y)| Point::new(x, y));
        assert_eq!(movement.position_at(0, time), position, "at {time}");
        assert_eq!(cursor.position_at(0, time), position, "at {time}");
    }
    assert_eq!(movement.max_speed(), 5.0);
    assert_eq!(movement.tracks()[0].jumps(), 1);
}

#[test]
fn legs_end_at_every_change() {
    let movement = eventful();
    let mut time = 0.0;
    for end in [10.0, 20.0, 22.0, 24.0, 30.0, 40.0, f64::INFINITY] {
        time = movement.tracks()[0].leg_at(time).end;
        assert_eq!(time, end);
    }
}

#[test]
fn impossible_tracks_are_refused() {
    let backwards = vec![waypoint(2.0, 0.0, 0.0), waypoint(1.0, 0.0, 0.0)];
    for waypoints in [vec![], vec![waypoint(0.0, f64::NAN, 0.0)], backwards] {
        assert!(Track::new(waypoints, vec![]).is_err());
    }
}

#[test]
fn an_excerpt_shows_the_same_movement_on_a_new_clock() {
    let movement = eventful();
    let track = &movement.tracks()[0];
    for start in [0.0, 15.0, 20.0, 23.0, 35.0] {
        let excerpt = track.excerpt(start, 8.0).unwrap().unwrap();
        for time in (0..=8).map(f64::from) {
            assert_eq!(excerpt.position_at(time), track.position_at(start + time));
        }
    }
    assert_eq!(track.excerpt(22.0, 1.5), Ok(None));
    assert_eq!(track.excerpt(40.0, 99.0), Ok(None));
}

#[test]
fn the_degree_counts_neighbours_up_to_the_range() {
    let points = [(0.0, 0.0), (3.0, 4.0), (3.0, 9.0), (3.0, 14.1)];
    let tracks = points.map(|(x, y)| Track::stationary(Point::new(x, y)).unwrap());
    let movement = Movement::new(tracks.to_vec()).unwrap();
    assert_eq!(movement.mean_degree(0.0, 5.0), Some(1.0));
    assert_eq!(eventful().mean_degree(50.0, 5.0), None);
}

/// Comparing all pairs would take minutes.
#[test]
fn a_long_road_has_its_links_whichever_way_it_runs() {
    const NODES: usize = 500_000;
    for (east, north) in [(5.0, 0.0), (0.0, 5.0), (-3.0, 4.0)] {
        let place = |node| Point::new(east * node as f64, north * node as f64);
        let road = UnitDisk::new((0..NODES).map(place).map(Some), 5.0);
        assert_eq!(road.links().count(), NODES - 1);
        assert_eq!(road.around(place(7), |_| true).sum::<u32>(), 6 + 7 + 8);
    }
}
