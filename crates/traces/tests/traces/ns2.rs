use crate::{assert_path, assert_refused, names, trace};

pub const SAMPLE: &str = r#"# two nodes
set god_ [God instance]
$node_(10) set X_ 0
$node_(10) set Y_ 0
$node_(10) set Z_ 0
$node_(2) set X_ 5
$node_(2) set Y_ 6
$god_ set-dist 2 10 1
$ns_ at 10 "$node_(10) setdest 30 40 5"
$ns_ at 12 "$god_ set-dist 2 10 2"
$ns_ at 30 "$node_(10) setdest 130 40 10"
$ns_ at 35 "$node_(10) setdest 80 0 4"
$ns_ at 40 "$node_(10) setdest 999 999 0"
$ns_ at 50 "$node_(2) setdest 105 6 1"
$ns_ at 60 "$node_(2) set Y_ 70"
"#;
const PLACED: &str = "$node_(0) set X_ 1\n$node_(0) set Y_ 2\n";

#[test]
fn a_node_waits_arrives_is_diverted_and_is_stopped() {
    let movement = trace(SAMPLE).movement;
    assert_eq!(names(&movement), ["2", "10"]);
    let arrives = [(9.0, 0.0, 0.0), (15.0, 15.0, 20.0), (25.0, 30.0, 40.0)];
    assert_path(&movement, 1, &arrives);
    let diverted = [(35.0, 80.0, 40.0), (37.0, 80.0, 32.0), (99.0, 80.0, 20.0)];
    assert_path(&movement, 1, &diverted);
}

#[test]
fn a_scheduled_set_acts_only_at_its_time_and_keeps_the_other_coordinate() {
    let path = [(0.0, 5.0, 6.0), (59.0, 14.0, 6.0), (60.0, 15.0, 70.0)];
    let movement = trace(SAMPLE).movement;
    assert_path(&movement, 0, &path);
    assert_path(&movement, 0, &[(99.0, 15.0, 70.0)]);
}

#[test]
fn order_and_spelling_do_not_matter() {
    let reversed: Vec<&str> = SAMPLE.lines().rev().collect();
    for variant in [
        reversed.join("\n"),
        SAMPLE.replace('\n', ";\n"),
        SAMPLE.replace('\n', " ;# a note\n\n"),
        SAMPLE.replace(' ', " \t"),
        SAMPLE.replace(" 30 ", " 3.0E+1 "),
        SAMPLE.replace("\"$", "{$").replace('"', "}"),
        SAMPLE.replace("\"$", "\"\\$"),
    ] {
        assert_eq!(trace(&variant), trace(SAMPLE), "{variant}");
    }
}

#[test]
fn commands_of_one_instant_act_in_file_order() {
    let commands = [
        "set X_ 50",
        "set Y_ 60",
        "setdest 0 60 1",
        "setdest 90 60 2",
    ];
    let script = commands.map(|command| format!("$ns_ at 5 \"$node_(0) {command}\"\n"));
    let movement = trace(PLACED.to_owned() + &script.concat()).movement;
    assert_path(&movement, 0, &[(4.0, 1.0, 2.0), (10.0, 60.0, 60.0)]);
    assert_eq!(movement.tracks()[0].jumps(), 1);
    assert_path(&trace(script.concat()).movement, 0, &[(0.0, 50.0, 60.0)]);
}

#[test]
fn a_move_too_slow_to_end_is_still_read() {
    let script = format!("{PLACED}$ns_ at 0 \"$node_(0) setdest 9 9 1e-320\"");
    assert_path(&trace(script).movement, 0, &[(1e6, 1.0, 2.0)]);
}

#[test]
fn a_bad_line_is_named() {
    for (line, cause) in [
        (r#"$ns_ at -1 "$node_(0) setdest 1 2 3""#, "negative"),
        (r#"$ns_ at 1 "$node_(0) setdest 1 2 -3""#, "speed"),
        (r#"$ns_ at 1 "$node_(0) setdest 1 2""#, "not 2 values"),
        (r#"$ns_ at 1 "$node_(0) setdest 1 2 3"#, "quotes"),
        (r#"$ns_ at 1 "$node_(0) setdets 1 2 3""#, "mean \"setdest\""),
        (r#"$ns_ at 1 "$node_(7) setdest 1 2 3""#, "initial position"),
        ("$node_(0) set X_ 1,5", "decimal point"),
        ("$node_(0) set X_ nan", "finite"),
        ("$node_(0) set X_ 1e300", "outside"),
        ("$node_(1) set X_ 1", "set Y_"),
        ("puts hello", "not an ns-2 movement command"),
    ] {
        assert_refused(format!("{PLACED}{line}\n"), 3, cause);
    }
}
