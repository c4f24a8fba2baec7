use field_routing_traces::Coordinates::Degrees;

use crate::{assert_noted, assert_path, assert_refused, names, trace};

pub const SAMPLE: &str = r#"<gpx version="1.1" xmlns="http://www.topografix.com/GPX/1/1">
<metadata><time>2020-01-01T00:00:00Z</time></metadata>
<trk><name>Ann &amp; <![CDATA[Bo]]></name><trkseg>
<trkpt lat="45" lon="8"><ele>400</ele><time>2024-12-31T23:59:55Z</time></trkpt>
</trkseg><trkseg>
<trkpt lat="45" lon="8.001"><time>2025-01-01T01:00:05+01:00</time><name>bridge</name></trkpt>
</trkseg></trk>
<trk><trkseg>
<trkpt lat="45.0001" lon="8"><time>2024-12-31T23:59:57.500Z</time></trkpt>
</trkseg></trk>
</gpx>
"#;

#[test]
fn each_track_is_a_node_on_one_clock() {
    let trace = trace(SAMPLE);
    assert_eq!(trace.coordinates, Some(Degrees));
    assert_eq!(names(&trace.movement), ["Ann & Bo", "1"]);
    assert_path(&trace.movement, 0, &[(5.0, 8.0005, 45.0)]);
    assert_path(&trace.movement, 1, &[(2.5, 8.0, 45.0001)]);
    assert_eq!(trace.movement.position_at(1, 2.4), None);
    // A thousandth of a degree east is 78.847 m there, and takes 10 s.
    assert!((trace.into_metres().unwrap().max_speed() - 7.8847).abs() < 1e-3);
}

#[test]
fn a_time_without_a_zone_is_in_utc() {
    let mixed = SAMPLE.replace("55Z", "55");
    assert_eq!(trace(&mixed), trace(SAMPLE));
    assert_noted(mixed, "read as UTC");
}

#[test]
fn tracks_of_one_name_stay_apart() {
    let twins = SAMPLE.replace("<trk><trkseg>", "<trk><name>Ann &amp; Bo</name><trkseg>");
    assert_eq!(names(&trace(twins).movement), ["Ann & Bo", "Ann & Bo:1"]);
}

#[test]
fn what_is_no_recording_is_named() {
    let planned = SAMPLE.replace("</gpx>", "<wpt lat='1' lon='1'/></gpx>");
    assert_noted(planned, "only tracks");
    assert_refused(
        "<gpx><rte><rtept lat='1' lon='1'/></rte></gpx>",
        None,
        "no track",
    );
    assert_refused(SAMPLE.replace("time>", "cmt>"), 4, "has no <time>");
    assert_refused(SAMPLE.replace("45.0001", "95"), 9, "lat");
}
