use field_routing_traces::{Contents, read_file};

use crate::{assert_noted, assert_refused, file, notes};

pub const SAMPLE: &str = include_str!("town.osm");
pub const PBF: &[u8] = include_bytes!("town.osm.pbf");
/// A thousandth of a degree at 45 degrees north, on WGS 84.
const EAST: f64 = 78.847;
const NORTH: f64 = 111.132;

#[track_caller]
fn assert_lengths(bytes: impl AsRef<[u8]>, footpaths: bool, kept: f64, left_out: f64) {
    let Ok(Contents::Map(map)) = read_file(file(bytes).path(), footpaths) else {
        panic!("not read as a map");
    };
    assert!((map.length() - kept).abs() < 0.01, "{}", map.length());
    assert!((map.length_left_out() - left_out).abs() < 0.01);
}

#[test]
fn streets_are_kept_and_cut_at_a_missing_node() {
    for bytes in [SAMPLE.as_bytes(), PBF] {
        assert_lengths(bytes, false, 2.0 * EAST + NORTH, EAST);
        assert_lengths(bytes, true, 2.0 * EAST + 2.0 * NORTH, EAST);
    }
}

#[test]
fn a_deleted_way_is_no_street() {
    let edited = SAMPLE.replace("<way id=\"2\"", "<way id=\"2\" action=\"delete\"");
    assert_lengths(edited, false, 2.0 * EAST, EAST);
}

#[test]
fn positions_may_follow_a_way_or_be_inside_it() {
    let map = "<osm><way><nd ref='-1' lat='45' lon='8'/><nd ref='2'/>\
               <tag k='highway' v='service'/></way><node id='2' lat='45' lon='8.001'/></osm>";
    assert_lengths(map, false, EAST, 0.0);
}

#[test]
fn a_map_without_streets_is_refused_with_the_reason() {
    let no_nodes = SAMPLE.replace("<nd ref=\"", "<nd ref=\"10");
    assert_refused(no_nodes, None, "no usable street: the nodes");
    let no_highways = SAMPLE.replace("highway", "railway");
    assert_refused(no_highways, None, "no usable street: no way");
    let paths = SAMPLE.replace("residential", "path");
    assert_refused(paths.replace("primary_link", "path"), None, "footpaths");
}

#[test]
fn a_damaged_map_is_refused() {
    assert_refused(SAMPLE.replace("44.999", "144.999"), 8, "lat");
    assert_refused(SAMPLE.replace("\"99\"", "\"x\""), 12, "whole number");
    assert_refused(SAMPLE.replace("45.001", "-45.001"), None, "500 km");
    assert_refused(&PBF[..PBF.len() - 9], None, "cut short");
}

#[test]
fn an_incomplete_map_gets_a_note() {
    let street = "<way><nd ref='1' lat='45' lon='8'/><nd ref='2' lat='45' lon='8.001'/>\
                  <tag k='highway' v='service'/></way>";
    assert_eq!(
        notes(format!("<osm><note>A licence</note>{street}</osm>")),
        ""
    );
    for said in [
        "<remark> Query timed out </remark>",
        "<error>Query timed out</error>",
    ] {
        assert_noted(
            format!("<osm>{street}{said}</osm>"),
            "incomplete, as its server wrote",
        );
        assert_refused(format!("<osm>{said}</osm>"), None, "Query timed out");
    }
    for cut in [SAMPLE.as_bytes(), PBF] {
        assert_noted(cut, "incomplete: 1 of its");
    }
}
