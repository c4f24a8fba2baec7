use field_routing_mobility::{Movement, Point, Track};
use field_routing_scenario::{Plan, Reach};

use crate::{plan, settings_from};

#[test]
fn nodes_above_each_other_are_hops_apart() {
    let floor = |number: u32| {
        let track = Track::stationary(Point::default()).unwrap();
        track.with_heights(vec![200.0 * f64::from(number)]).unwrap()
    };
    let tower = Movement::new((0..101).map(floor).collect()).unwrap();
    let plan = Plan::with_movement(&settings_from("range=250").unwrap(), 1, tower).unwrap();
    for packet in plan.packets().take(10) {
        let nearest = Reach::default().nearest(&plan, &packet);
        assert_eq!(nearest.hops, Some(packet.source.abs_diff(nearest.member)));
    }
    // Eight times the 80 ranges from the bottom to the top.
    assert_eq!(plan.hop_limit(), 640);
}

#[test]
fn a_ceiling_thins_a_crowd() {
    let crowd = "nodes=5000 width=10 height=10 maxSpeed=0";
    assert!(plan(crowd, 1).check_density().is_err());
    assert!(
        plan(&format!("{crowd} ceiling=5000"), 1)
            .check_density()
            .is_ok()
    );
}
