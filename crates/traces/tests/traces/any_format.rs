use field_routing_mobility::native;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use crate::{assert_refused, bonnmotion, fcd, ns2, osm, read, trace};

const TRACES: [&str; 3] = [ns2::SAMPLE, bonnmotion::SAMPLE, fcd::SAMPLE];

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

#[test]
fn other_files_are_refused() {
    assert_refused("# only a note\n\n", None, "is empty");
    assert_refused("\nnode,x,y\n", 2, "not the start of");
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
