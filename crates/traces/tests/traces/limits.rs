use std::io::Write;

use field_routing_mobility::native;
use field_routing_traces::{Description, ReadOptions};
use flate2::Compression;
use flate2::write::ZlibEncoder;

use crate::{bonnmotion, fcd, file, gpx, ns2, osm, table, trace};

#[track_caller]
fn assert_stops(bytes: impl AsRef<[u8]>, limit: &str, too_low: &str) {
    let (file, mut options) = (file(bytes), ReadOptions::default());
    let mut read = |value| {
        options.limits = format!("{limit}={value}").parse().unwrap();
        Description::default().read_with(file.path(), &options)
    };
    let error = read(too_low).unwrap_err().to_string();
    assert!(error.contains(&format!("--readLimits {limit}=")), "{error}");
    assert!(read("1MiB").is_ok());
}

#[test]
fn every_reader_stops_at_each_limit_and_names_the_flag() {
    let xml = [fcd::SAMPLE, gpx::SAMPLE, osm::SAMPLE];
    let lines = [ns2::SAMPLE, bonnmotion::SAMPLE, table::SAMPLE];
    let mut movement = Vec::new();
    native::write(&trace(fcd::SAMPLE).movement, &mut movement).unwrap();
    for text in xml {
        assert_stops(text, "nesting", "2");
    }
    let texts = xml.into_iter().chain(lines).map(str::as_bytes);
    for text in texts.clone() {
        assert_stops(text, "line", "10");
    }
    for bytes in texts.chain([osm::PBF, &movement]) {
        assert_stops(bytes, "memory", "500");
        assert_stops(bytes, "size", "20");
    }
}

#[test]
fn all_that_is_kept_counts() {
    let long = "x".repeat(5000);
    assert_stops(fcd::SAMPLE.replace("a&amp;b", &long), "memory", "8KiB");
    let steps = "<timestep time='70'/><timestep time='71'/>".repeat(500) + "</fcd-export>";
    assert_stops(
        fcd::SAMPLE.replace("</fcd-export>", &steps),
        "memory",
        "8KiB",
    );
    let wide = format!("{}{}\n", table::SAMPLE, ",".repeat(5000));
    assert_stops(wide, "memory", "8KiB");
    let comments = "<!-- a comment -->".repeat(500);
    assert_stops(format!("{comments}{}", gpx::SAMPLE), "line", "1KiB");
    let entities = "&amp;".repeat(5000);
    assert_stops(gpx::SAMPLE.replace("bridge", &entities), "line", "1KiB");
}

#[test]
fn a_pbf_block_is_weighed_before_it_is_parsed() {
    // An empty table of strings, then 1,000 empty groups, of which the map keeps nothing.
    let contents = [&[0x0a, 0][..], &[0x12, 0].repeat(1000)].concat();
    let mut packer = ZlibEncoder::new(Vec::new(), Compression::best());
    packer.write_all(&contents).unwrap();
    let packed = packer.finish().unwrap();
    let size = packed.len() as u8;
    let start = [
        b"\0\0\0\x0b\x0a\x07OSMData\x18",
        &[size + 2, 0x1a, size][..],
    ]
    .concat();
    assert_stops([osm::PBF, &start, &packed].concat(), "memory", "100KiB");
}
