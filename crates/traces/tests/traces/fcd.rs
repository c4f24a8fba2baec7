use field_routing_mobility::Point;
use field_routing_traces::Coordinates::{Degrees, Metres};

use crate::{assert_noted, assert_path, assert_refused, names, trace};

pub const SAMPLE: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<fcd-export>
  <timestep time="0.00">
    <vehicle id="a&amp;b" x="0" y="0" speed="0"/>
  </timestep>
  <timestep time="10.00">
    <vehicle id="a&amp;b" x="100" y="20"/>
    <vehicle id="7" x="1" y="2"/>
    <person id="7" x="3" y="4"/>
  </timestep>
  <timestep time="20.00"/>
  <timestep time="00:01:00">
    <vehicle id="7" x="500" y="600"/>
  </timestep>
</fcd-export>
"#;

/// One vehicle, at a position each second.
fn drive(preamble: &str, positions: &[(f64, f64)]) -> String {
    let steps = positions.iter().enumerate().map(|(time, (x, y))| {
        format!("<timestep time='{time}'><vehicle id='v' x='{x}' y='{y}'/></timestep>")
    });
    let steps: String = steps.collect();
    format!("<!--{preamble}--><fcd-export>{steps}</fcd-export>")
}

#[test]
fn vehicles_arrive_leave_and_return() {
    let movement = trace(SAMPLE).movement;
    assert_eq!(names(&movement), ["a&b", "7", "person:7"]);
    assert_path(&movement, 0, &[(5.0, 50.0, 10.0), (10.0, 100.0, 20.0)]);
    assert_path(&movement, 1, &[(10.0, 1.0, 2.0), (60.0, 500.0, 600.0)]);
    for (node, time) in [(0, 10.001), (0, 60.0), (1, 9.999), (1, 20.0), (1, 59.9)] {
        assert_eq!(movement.position_at(node, time), None, "{node} at {time}");
    }
    assert!(movement.position_at(1, 61.0).is_some());
}

#[test]
fn steps_may_come_in_any_order() {
    let empty_step = "<timestep time=\"20.00\"/>";
    let moved = SAMPLE.replace(empty_step, "");
    let moved = moved.replace("<fcd-export>", &format!("<fcd-export>{empty_step}"));
    assert_eq!(trace(moved), trace(SAMPLE));
}

#[test]
fn degrees_are_told_from_metres() {
    let (plain, geo) = ("<fcd-output value='f'/>", "<fcd-output.geo value='true'/>");
    for (preamble, to, expected) in [
        ("", (8.5002, 47.0), Some(Degrees)),
        ("", (9.5, 47.0), Some(Metres)),
        ("", (8.5, 47.0), None),
        (plain, (8.5, 47.0), Some(Metres)),
        (geo, (8.5, 47.0), Some(Degrees)),
        (geo, (20.0, 47.0), Some(Metres)),
        // With two decimals, the least step is 760 m long.
        (geo, (8.51, 47.01), Some(Degrees)),
        ("", (8.51, 47.0), None),
        (&geo.replace("true", "false"), (8.5, 47.0), Some(Metres)),
    ] {
        let found = trace(drive(preamble, &[(8.5, 47.0), to])).coordinates;
        assert_eq!(found, expected, "{preamble} {to:?}");
    }
}

#[test]
fn doubts_about_sumos_degrees_are_said() {
    let geo = "<fcd-output.geo value='true'/>";
    assert_noted(drive(geo, &[(8.5, 47.0), (8.51, 47.0)]), "up to 1110 m");
    assert_noted(drive(geo, &[(8.5, 47.0), (20.0, 47.0)]), "no projection");
    let metadata =
        format!("<fcd-export><metadata><sumoConfiguration>{geo}</sumoConfiguration></metadata>");
    let parked = drive("", &[(8.5, 47.0)]).replace("<fcd-export>", &metadata);
    assert_eq!(trace(parked).coordinates, Some(Degrees));
}

#[test]
fn degrees_become_the_lengths_of_the_ellipsoid() {
    // On WGS 84 at 45 degrees north, a degree is 78,847 m of longitude or 111,132 m of latitude.
    for (from, to, metres) in [
        ((8.0, 45.0), (8.001, 45.0), 78.847),
        ((8.0, 44.9995), (8.0, 45.0005), 111.132),
        ((179.9995, -45.0), (-179.9995, -45.0), 78.847),
    ] {
        let mut trace = trace(drive("", &[from, to]));
        trace.coordinates = Some(Degrees);
        let movement = trace.into_metres().unwrap();
        assert!((movement.max_speed() - metres).abs() < 1e-3, "{from:?}");
        assert!(movement.bounds().min.distance(Point::default()) < 1e-6);
        let (east, north) = (movement.bounds().max.x, movement.bounds().max.y);
        assert_eq!(east > north, from.1 == to.1);
    }
}

#[test]
fn a_bad_line_is_named() {
    for (good, bad, line, cause) in [
        ("x=\"100\"", "x=\"far\"", 7, "x \"far\" is not a number"),
        ("x=\"100\"", "", 7, "<vehicle> has no x"),
        ("y=\"20\"/>", "y=\"20\"", 7, "bad XML"),
        ("<person", "<vehicle", 9, "two places"),
        ("<person", "<preson", 9, "did you mean \"person\""),
        ("\"20.00\"", "\"-1\"", 11, "negative"),
        ("\"20.00\"/>", "\"20.00\">", 12, "not closed"),
        ("</fcd-export>\n", "", 15, "cut short"),
        ("fcd-export", "routes", 2, "--fcd-output"),
    ] {
        assert_refused(SAMPLE.replace(good, bad), line, cause);
    }
    assert_refused("<fcd-export/>", None, "no node");
}
