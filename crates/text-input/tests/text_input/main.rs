use std::io::{Cursor, Write};
use std::path::Path;

use field_routing_text_input::{
    InputError, Limits, Source, TextReader, nearest, parse_number, quoted,
};
use flate2::{Compression, write::GzEncoder};

fn open(bytes: &[u8], limit: u64) -> Result<TextReader, InputError> {
    let bytes = Cursor::new(bytes.to_vec());
    TextReader::new(Source::from_reader(Path::new("in.txt"), bytes, limit)?)
}

fn read(bytes: &[u8]) -> Result<String, InputError> {
    open(bytes, 1 << 20)?.into_string()
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn encodings(text: &str) -> [Vec<u8>; 3] {
    [
        text.as_bytes().to_vec(),
        text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
    ]
}

#[test]
fn every_way_of_saving_gives_the_same_text() {
    let clean = "Zürich 東京\n\n🚗 2\nlast";
    for mark in ["", "\u{feff}"] {
        for line_end in ["\n", "\r\n", "\r"] {
            for bytes in encodings(&format!("{mark}{}", clean.replace('\n', line_end))) {
                assert_eq!(read(&bytes).unwrap(), clean);
                assert_eq!(read(&gzip(&bytes)).unwrap(), clean);
            }
        }
    }
}

#[test]
fn characters_and_line_ends_may_straddle_chunks() {
    for padding in 65_528..65_538 {
        let start = "x".repeat(padding);
        for bytes in encodings(&format!("{start}🚗\r\nü")) {
            assert!(
                read(&bytes).unwrap() == format!("{start}🚗\nü"),
                "{padding}"
            );
        }
    }
}

#[test]
fn lines_come_numbered() {
    let mut reader = open(b"a\r\n\rb", 99).unwrap();
    let mut line = String::new();
    for (number, text) in [(Some(1), "a"), (Some(2), ""), (Some(3), "b"), (None, "")] {
        assert_eq!(reader.next_line(&mut line), Ok(number));
        assert_eq!(line, text);
    }
}

#[test]
fn a_code_page_is_read_only_when_declared() {
    let declared = read(b"<?xml version='1.0' encoding='iso-8859-1'?>Z\xfcrich").unwrap();
    assert!(declared.ends_with("Zürich"));
    let message = read(b"a\r\nb\r\nZ\xfcrich").unwrap_err().to_string();
    assert!(message.starts_with("in.txt:3: byte 0xFC is not UTF-8"));
}

#[test]
fn damaged_and_foreign_files_are_named() {
    let packed = gzip(b"some text");
    for (bytes, cause) in [
        (&packed[..packed.len() - 3], "gzip"),
        (b"PK\x03\x04", "zip archive"),
        (b"\xff\xfea\0b", "UTF-16"),
        (b"\xff\xfe\0\0a\0\0\0", "UTF-32"),
        (b"\x7fELF\0\0\0\0", "not a text file"),
        (b"caf\xc3", "not UTF-8"),
    ] {
        let error = read(bytes).unwrap_err();
        assert!(error.cause.contains(cause), "{error}");
    }
}

#[test]
fn the_limit_counts_unpacked_bytes() {
    let with_length = |length| open(&gzip(&vec![b'a'; length]), 8192)?.into_string();
    assert!(with_length(8192).is_ok());
    assert!(with_length(8193).unwrap_err().cause.contains("8 KiB"));
}

#[test]
fn only_close_names_are_suggested() {
    let keys = ["nodes", "min_speed", "max_speed", "duration"];
    for (typed, meant) in [
        ("ndoes", Some("nodes")),
        ("maxSpeed", Some("max_speed")),
        ("num_nodes", Some("nodes")),
        ("colour", None),
        ("", None),
    ] {
        assert_eq!(nearest(typed, keys), meant, "{typed}");
    }
}

#[test]
fn numbers_are_finite_and_unambiguous() {
    assert_eq!(parse_number(" +1.5E+2"), Ok(150.0));
    assert_eq!(parse_number("\u{2212}.5"), Ok(-0.5));
    assert!(parse_number("1,5").unwrap_err().contains("decimal point"));
    for bad in ["NaN", "inf", "1e999", "", "12m"] {
        assert!(parse_number(bad).is_err(), "{bad}");
    }
}

#[test]
fn quoted_text_is_one_short_line() {
    assert_eq!(quoted("a\nb"), r#""a\nb""#);
    assert_eq!(quoted(&"ü".repeat(999)).chars().count(), 65);
}

#[test]
fn limits_are_read_with_their_units() {
    let limits: Limits = "size=3GiB, line=2 mb,nesting=7".parse().unwrap();
    assert_eq!(
        (limits.size, limits.line, limits.nesting),
        (Some(3 << 30), 2 << 20, 7)
    );
    for bad in [
        "lien=5",
        "line",
        "line=0",
        "line=1.5GiB",
        "line=3x",
        "size=99999999TiB",
    ] {
        assert!(bad.parse::<Limits>().is_err(), "{bad}");
    }
}
