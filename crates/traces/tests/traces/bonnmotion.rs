use crate::{assert_path, assert_refused, trace};

pub const SAMPLE: &str = "0.0 0 0 10 30 40 20 30 40 20 7 8\n0.0 5.5 6.5\n";

#[test]
fn each_line_is_a_node_moving_between_waypoints() {
    let movement = trace(SAMPLE).movement;
    let path = [(5.0, 15.0, 20.0), (19.0, 30.0, 40.0), (20.0, 7.0, 8.0)];
    assert_path(&movement, 0, &path);
    assert_path(&movement, 1, &[(99.0, 5.5, 6.5)]);
}

#[test]
fn one_height_and_spelling_do_not_matter() {
    let with_heights = "#3D\n0 0 0 9 10 30 40 9 20 30 40 9 20 7 8 9\n0 5.5 6.5 9\n";
    assert_eq!(trace(with_heights), trace(SAMPLE));
    let untidy = SAMPLE.replace('\n', " ;\n\n").replace(" 30 ", "\t3E1 ");
    assert_eq!(trace(untidy), trace(SAMPLE));
}

#[test]
fn a_bad_line_is_named() {
    assert_refused("0 1 2\n\n0 1 2 5 6\n", 3, "waypoint 2: the line ends");
    assert_refused("0 1 2\n9 1 2 5 6 7\n", 2, "before the previous");
    assert_refused("# note\n0 1 two\n", 2, "y \"two\" is not a number");
}
