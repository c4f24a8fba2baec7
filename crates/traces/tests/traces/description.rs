use field_routing_mobility::{Area, Pace, random_waypoint};
use field_routing_traces::{Coordinates, Description, Error, Mobility, Run, Source};

use crate::{assert_path, fcd, file, names, osm};

const RUN: Run = Run {
    nodes: 30,
    area: Area {
        width: 1000.0,
        height: 800.0,
    },
    pace: Pace {
        min_speed: 5.0,
        max_speed: 5.0,
        pause: 0.0,
    },
    duration: 8.0,
    seed: 4,
};

fn load(contents: &str, adjust: impl Fn(&mut Description)) -> Result<Mobility, Error> {
    let file = file(contents);
    let mut description = Description::new(Source::File(file.path().into()));
    adjust(&mut description);
    description.load()
}

#[test]
fn models_are_chosen_by_name() {
    let model = |name| Description::new(Source::parse(name)).load();
    let movement = |name| model(name).unwrap().movement(&RUN).unwrap();
    let direct = random_waypoint(RUN.nodes, RUN.area, RUN.pace, RUN.duration, RUN.seed);
    assert_eq!(movement("random-waypoint"), direct.unwrap());
    assert_eq!(movement("static").max_speed(), 0.0);
    assert_eq!(model("city-grid").unwrap().streets(RUN.area).len(), 6 + 5);
    let error = model("citygrid").unwrap_err().to_string();
    assert!(error.ends_with("did you mean \"city-grid\"?"), "{error}");
}

#[test]
fn a_map_gives_trips_within_its_own_extent() {
    let movement = load(osm::SAMPLE, |_| {}).unwrap().movement(&RUN).unwrap();
    assert_eq!(movement.node_count(), RUN.nodes);
    assert!(movement.bounds().area().width < 158.0);
    assert!((movement.max_speed() - 5.0).abs() < 1e-6);
}

#[test]
fn a_run_sees_the_part_of_a_trace_after_start() {
    let from = |start| load(fcd::SAMPLE, |options| options.start = Some(start));
    assert_eq!(names(&from(0.0).unwrap().movement(&RUN).unwrap()), ["a&b"]);
    let movement = from(5.0).unwrap().movement(&RUN).unwrap();
    assert_path(&movement, 0, &[(0.0, 50.0, 10.0)]);
    assert_path(&movement, 1, &[(5.0, 1.0, 2.0)]);
    let error = from(20.0).unwrap().movement(&RUN).unwrap_err();
    assert!(error.to_string().contains("no node is present"));
    assert!(from(-1.0).is_err());
    assert!(from(61.0).unwrap_err().to_string().contains("ends at 60 s"));
}

#[test]
fn a_run_that_outlasts_its_trace_gets_a_warning() {
    let mobility = load(fcd::SAMPLE, |_| {}).unwrap();
    assert_eq!(mobility.warning(60.0), None);
    assert!(mobility.warning(100.0).unwrap().contains("after 60 s"));
}

#[test]
fn unclear_coordinates_must_be_stated() {
    let parked = "<fcd-export><timestep time='0'><vehicle id='v' x='8' y='47'/></timestep>\
                  </fcd-export>";
    let error = load(parked, |_| {}).unwrap_err();
    assert!(error.to_string().contains("set coordinates"));
    let stated = load(parked, |options| {
        options.coordinates = Some(Coordinates::Metres);
    });
    let movement = stated.unwrap().movement(&RUN).unwrap();
    assert_path(&movement, 0, &[(0.0, 8.0, 47.0)]);
}
