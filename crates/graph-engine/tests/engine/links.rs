use field_routing_core::Time;
use field_routing_graph_engine::{Links, Radio, stationary};
use field_routing_mobility::{Absence, Area, Movement, Pace, Point, Track, Trips, Waypoint};

#[test]
fn the_range_is_exact() {
    let movement = stationary(&[(0.0, 0.0), (250.0, 0.0), (-250.001, 0.0), (1e7, 1e7)]);
    let mut links = Links::new(&movement, Radio::ideal(250.0));
    assert_eq!(
        links.hops_from(0, Time::ZERO),
        [Some(0), Some(1), None, None]
    );
    assert!(links.carries(0, 1, Time::ZERO));
    assert!(!links.carries(0, 2, Time::ZERO));
}

#[test]
fn the_grid_finds_what_comparing_all_pairs_finds() {
    assert!(compare_with_all_pairs(0.0) > 100_000);
    assert!(compare_with_all_pairs(400.0) > 50_000);
}

/// Returns how many links it saw.
fn compare_with_all_pairs(ceiling: f64) -> usize {
    let area = Area {
        width: 1500.0,
        height: 900.0,
    };
    let pace = Pace {
        min_speed: 1.0,
        max_speed: 90.0,
        pause: 1.0,
    };
    let drivers = Trips::new(60, pace, 40.0, 7).in_box(area, ceiling).unwrap();
    let mut tracks = drivers.tracks().to_vec();
    let at = |time, x| Waypoint::new(time, Point::new(x, 400.0));
    let jumps = vec![at(9.1, 0.0), at(9.1, 900.0), at(9.4, 900.0), at(9.4, 0.0)];
    let away = Absence {
        from: 20.0,
        until: 25.0,
    };
    tracks.push(Track::new(jumps, vec![away]).unwrap());
    let movement = Movement::new(tracks).unwrap();

    let mut links = Links::new(&movement, Radio::ideal(200.0));
    let (mut found, mut total) = (Vec::new(), 0);
    for step in (0..400).chain([50]) {
        let now = Time::from_millis(100 * step);
        let place = |node: u32| movement.location_at(node as usize, now.as_secs_f64());
        for node in 0..61 {
            let expected = (0..61).filter(|&other| {
                let ends = place(node).zip(place(other));
                other != node && ends.is_some_and(|(a, b)| a.distance(b) <= 200.0)
            });
            links.neighbours(node, now, &mut found);
            found.sort_unstable();
            assert_eq!(found, Vec::from_iter(expected), "node {node} at {now:?}");
            total += found.len();
        }
    }
    total
}

#[test]
fn the_stated_share_of_links_is_broken_both_ways() {
    let radio = Radio {
        broken_links: 0.3,
        ..Radio::ideal(250.0)
    };
    let pairs = (0..200).flat_map(|a| (0..a).map(move |b| (a, b)));
    let broken: Vec<_> = pairs.filter(|&(a, b)| radio.is_broken(a, b)).collect();
    // 19,900 pairs: a mean of 5,970 and a standard deviation of 65.
    assert!(broken.len().abs_diff(5970) < 260, "{}", broken.len());
    assert!(broken.iter().all(|&(a, b)| radio.is_broken(b, a)));
}
