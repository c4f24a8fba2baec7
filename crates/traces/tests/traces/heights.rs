use field_routing_mobility::{Movement, native};
use field_routing_traces::{Contents, Description, ReadOptions};

use crate::{assert_noted, assert_path, assert_refused, file, gpx, notes, trace};

/// In each, node 0 is at a height of 10 m at 0 s, and of `HIGH` at 10 s.
const CLIMBS: [&str; 6] = [
    "#3D\n0 0 0 10 10 500 0 HIGH\n",
    "$node_(0) set X_ 0;$node_(0) set Y_ 0;$node_(0) set Z_ 10\n\
     $ns_ at 0 \"$node_(0) setdest 900 0 7\"\n$ns_ at 10 \"$node_(0) set Z_ HIGH\"",
    "<fcd-export><timestep time='0'><vehicle id='a' x='0' y='0' z='10'/></timestep>\
     <timestep time='10'><vehicle id='a' x='500' y='0' z='HIGH'/></timestep></fcd-export>",
    "timestep_time;vehicle_id;vehicle_x;vehicle_y;vehicle_z\n0;a;0;0;10\n10;a;500;0;HIGH\n",
    "t,id,x,y,Altitude\n10,a,500,0,HIGH\n0,a,0,0,10\n",
    "<gpx><trk><trkseg>\
     <trkpt lat='1' lon='1'><ele>10</ele><time>2025-01-01T00:00:00Z</time></trkpt>\
     <trkpt lat='1' lon='1.0001'><time>2025-01-01T00:00:10Z</time><ele>HIGH</ele></trkpt>\
     </trkseg></trk></gpx>",
];

fn heights<const N: usize>(movement: &Movement, node: usize, times: [f64; N]) -> [f64; N] {
    times.map(|time| movement.tracks()[node].height_at(time))
}

fn flattened(bytes: impl AsRef<[u8]>) -> Movement {
    let mut options = ReadOptions::default();
    options.flat = true;
    let reading = Description::default().read_with(file(bytes).path(), &options);
    match reading.unwrap().contents {
        Contents::Trace(trace) => trace.movement,
        Contents::Map(_) => panic!("read as a map"),
    }
}

#[test]
fn every_format_keeps_its_heights() {
    for text in CLIMBS.map(|text| text.replace("HIGH", "1000")) {
        let movement = trace(&text).into_metres().unwrap();
        assert_eq!(heights(&movement, 0, [0.0, 10.0]), [10.0, 1000.0], "{text}");
        assert_eq!(notes(text), "");
    }
}

#[test]
fn a_trace_at_one_height_is_flat_and_any_can_be_flattened() {
    for text in CLIMBS {
        let (level, high) = (text.replace("HIGH", "10"), text.replace("HIGH", "1000"));
        let (level, mut saved) = (trace(level).movement, Vec::new());
        assert!(!level.has_heights());
        assert_eq!(flattened(&high), level);
        native::write(&trace(high).movement, &mut saved).unwrap();
        assert!(trace(&saved).movement.has_heights() && !flattened(saved).has_heights());
    }
}

#[test]
fn an_ns2_height_is_a_jump_that_leaves_the_move_going() {
    let script = CLIMBS[1].replace("HIGH", "60") + "\n$node_(1) set X_ 0;$node_(1) set Y_ 0";
    let movement = trace(script).movement;
    assert_path(&movement, 0, &[(5.0, 35.0, 0.0), (20.0, 140.0, 0.0)]);
    assert_eq!(
        heights(&movement, 0, [9.9, 10.0, 500.0]),
        [10.0, 60.0, 60.0]
    );
    assert_eq!(heights(&movement, 1, [0.0]), [0.0]);

    let set = |time, axis, value| format!("$ns_ at {time} \"$node_(0) set {axis}_ {value}\"\n");
    let place = |time, value| String::from_iter(["X", "Y", "Z"].map(|axis| set(time, axis, value)));
    let movement = trace(place(1, 100) + &place(2, 200)).movement;
    assert_eq!(
        heights(&movement, 0, [0.0, 1.9, 2.0]),
        [100.0, 100.0, 200.0]
    );
    assert_eq!(movement.tracks()[0].jumps(), 1);
}

#[test]
fn missing_heights_are_filled_in_with_a_note() {
    let rows = "t,id,x,y,z\n0,a,0,0,\n1,a,0,0,400\n2,a,90,0,\n5,a,0,0,440\n6,a,0,0,\n0,b,0,0,\n";
    let movement = trace(rows).movement;
    assert_eq!(
        heights(&movement, 0, [0.0, 2.0, 6.0]),
        [400.0, 410.0, 440.0]
    );
    assert_eq!(heights(&movement, 1, [3.0]), [400.0]);
    assert_noted(rows, "1 of 2 nodes lack a height at some positions");
    for text in [rows, gpx::SAMPLE] {
        assert_noted(
            text,
            "1 of 2 nodes have no height, and are put at the lowest in the file, 400 m",
        );
    }
    assert_eq!(trace(format!("{rows}5,a,0,0,\n")), trace(rows));
    assert_refused(format!("{rows}5,a,0,0,441\n"), None, "two places");
}
