use field_routing_mobility::native;
use field_routing_traces::Coordinates::Degrees;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use crate::{
    assert_noted, assert_refused, bonnmotion, fcd, gpx, ns2, osm, read, read_as, table, trace,
};

const TRACES: [&str; 5] = [
    ns2::SAMPLE,
    bonnmotion::SAMPLE,
    fcd::SAMPLE,
    table::SAMPLE,
    gpx::SAMPLE,
];

#[test]
fn a_trace_saved_on_windows_reads_the_same() {
    for sample in TRACES {
        let text = format!("\u{feff}{}", sample.replace('\n', "\r\n"));
        let utf16: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        assert_eq!(trace(utf16), trace(sample));
        assert_eq!(trace(text), trace(sample));
    }
}

#[test]
fn a_native_file_is_recognised() {
    let (movement, mut bytes) = (trace(fcd::SAMPLE).movement, Vec::new());
    native::write(&movement, &mut bytes).unwrap();
    assert_eq!(trace(bytes).movement, movement);
}

/// f24f6d6 saved these two, in versions 1 and 2. Never renew them.
#[test]
fn a_releases_native_files_open() {
    let flat = trace("t,id,x,y\n0,a,0,0\n10,a,100,50\n5,b,7,8\n");
    assert_eq!(trace(include_bytes!("flat.movement")), flat);
    let high = trace("t,id,x,y,z\n0,a,0,0,0\n10,a,100,50,30\n5,b,7,8,2\n");
    assert_eq!(trace(include_bytes!("high.movement")), high);
}

#[test]
fn other_files_are_refused() {
    assert_refused("# only a note\n\n", None, "is empty");
    assert_refused("\nnode,east,north\n", 2, "not the start of");
}

#[test]
fn every_format_may_be_in_degrees() {
    // At 45 degrees north, 0.001 degrees east are 78.847 m, which take 10 s here.
    let waypoints = "0 8 45 10 8.001 45\n";
    let script = "$node_(0) set X_ 8\n$node_(0) set Y_ 45\n\
                  $ns_ at 0 \"$node_(0) setdest 8.001 45 7.8847\"\n";
    let rows = "t,id,x,y\n0,a,8,45\n10,a,8.001,45\n";
    let mut saved = Vec::new();
    native::write(&trace(waypoints).movement, &mut saved).unwrap();
    for bytes in [
        waypoints.as_bytes(),
        script.as_bytes(),
        rows.as_bytes(),
        &saved,
    ] {
        let movement = read_as(bytes, None, Some(Degrees)).0.into_metres().unwrap();
        let halfway = movement.position_at(0, 5.0).unwrap();
        assert!((halfway.x - 78.847 / 2.0).abs() < 1e-3, "{halfway:?}");
    }
    for text in [waypoints, script, rows] {
        assert_noted(text, "--coordinates degrees");
    }
    assert!(
        read_as(saved, None, Some(Degrees))
            .1
            .contains("is in metres")
    );
}

fn samples() -> Vec<&'static [u8]> {
    let texts = TRACES.into_iter().chain([osm::SAMPLE]).map(str::as_bytes);
    texts.chain([osm::PBF]).collect()
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn damage_gives_a_result_or_a_one_line_error(
        sample in select(samples()),
        edits in prop::collection::vec((any::<Index>(), 0..4usize, "[-0-9e. \n\"<>/;#$ü]{0,3}"), 1..4),
    ) {
        let mut bytes = sample.to_vec();
        for (place, removed, inserted) in edits {
            let start = place.index(bytes.len());
            bytes.splice(start..bytes.len().min(start + removed), inserted.bytes());
        }
        if let Err(error) = read(bytes) {
            prop_assert_eq!(error.cause.lines().count(), 1, "{}", error);
        }
    }
}
