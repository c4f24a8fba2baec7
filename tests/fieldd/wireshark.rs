//! The dissector, run by tshark.

use std::collections::BTreeSet;
use std::fs;
use std::io::Read;
use std::process::Command;

use field_routing_core::formats::{Header, MulticastFrame};
use field_routing_core::ip::IpNode;
use field_routing_core::link_protocol::LinkProtocol;
use field_routing_core::wire::{LinkFrame, Reader};
use field_routing_core::{FdmrRouter, FieldRouter, Link, NodeId, Time, quorum, service};

use crate::network::{Network, address};

const DISSECTOR: &str = concat!(
    "lua_script:",
    env!("CARGO_MANIFEST_DIR"),
    "/tools/wireshark/field-routing.lua"
);
const FIXTURES: &str = include_str!("../../tools/wireshark/frames.txt");

struct Fixture {
    carrier: &'static str,
    bytes: Vec<u8>,
    /// The name of a field, and what tshark shows for it.
    expected: Vec<(String, &'static str)>,
}

fn fixtures() -> Vec<Fixture> {
    let lines = FIXTURES
        .lines()
        .filter(|line| !line.is_empty() && !line.starts_with('#'));
    let fixture = |&[frame, fields]: &[&'static str; 2]| {
        let (carrier, digits) = frame.split_once(' ').unwrap();
        let field = |pair: &'static str| {
            let (name, value) = pair.split_once('=').unwrap();
            let prefix = if name.contains('.') { "" } else { "fbr." };
            (format!("{prefix}{name}"), value)
        };
        Fixture {
            carrier,
            bytes: hex::decode(digits.replace(' ', "")).unwrap(),
            expected: fields.split(' ').map(field).collect(),
        }
    };
    let lines = Vec::from_iter(lines);
    lines.as_chunks().0.iter().map(fixture).collect()
}

/// Puts `bytes` in an Ethernet frame, with the headers that `carrier` stands for.
fn enclose(carrier: &str, bytes: &[u8]) -> Vec<u8> {
    let (layer, number) = carrier.split_once(':').unwrap();
    let length = |header: usize| ((header + bytes.len()) as u16).to_be_bytes();
    match layer {
        "udp" => {
            let port = number.parse::<u16>().unwrap().to_be_bytes();
            enclose(
                "ip:17",
                &[&port, &port, &length(8), &[0, 0], bytes].concat(),
            )
        }
        "ip" => {
            let protocol = number.parse().unwrap();
            let rest = [0, 0, 0, 0, 64, protocol, 0, 0, 10, 0, 0, 1, 10, 0, 0, 2];
            enclose(
                "ether:0800",
                &[&[0x45, 0][..], &length(20), &rest, bytes].concat(),
            )
        }
        _ => [&[2; 12][..], &hex::decode(number).unwrap(), bytes].concat(),
    }
}

/// Returns the values of `fields` in each frame.
fn dissect(frames: &[Vec<u8>], fields: &[&str]) -> Vec<Vec<String>> {
    let words = |words: &[u32]| Vec::from_iter(words.iter().flat_map(|word| word.to_le_bytes()));
    let mut pcap = words(&[0xa1b2_c3d4, 0x0004_0002, 0, 0, 65_535, 1]);
    for frame in frames {
        pcap.extend(words(&[0, 0, frame.len() as u32, frame.len() as u32]));
        pcap.extend(frame);
    }
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, pcap).unwrap();
    let mut tshark = Command::new("tshark");
    tshark
        .args(["-n", "-X", DISSECTOR, "-T", "fields", "-r"])
        .arg(file.path());
    tshark.args(fields.iter().flat_map(|field| ["-e", field]));
    let output = tshark.output().expect("tshark is installed");
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    let text = String::from_utf8(output.stdout).unwrap();
    // Later releases spell a flag out.
    let text = text.replace("True", "1").replace("False", "0");
    let rows = text
        .lines()
        .map(|row| row.split('\t').map(String::from).collect());
    let rows = Vec::from_iter(rows);
    assert_eq!(rows.len(), frames.len());
    rows
}

#[test]
fn the_fixtures_are_frames_that_nodes_accept() {
    let (now, id, link) = (Time::ZERO, NodeId(0), Link::default());
    for Fixture { carrier, bytes, .. } in fixtures() {
        let outcome = match (carrier, bytes[1]) {
            ("udp:16269", 36..=39) => MulticastFrame::parse(&bytes).map(drop),
            ("udp:16269", _) => {
                let router = FdmrRouter::new(now, id, Default::default(), 0);
                let mut node = IpNode::new(router, 0);
                node.handle_frame(now, link, &bytes);
                assert_eq!(node.router().malformed_frames(), 0, "{bytes:02x?}");
                Ok(())
            }
            ("udp:16270", _) => {
                FieldRouter::new(now, id, Default::default(), 0).handle_frame(now, link, &bytes)
            }
            ("ip:253", _) => Header::parse(&mut Reader::new(&bytes[2..])).map(drop),
            ("ether:88b5", 5) => service::wire::report_in(&bytes).unwrap().map(drop),
            (_, 0x33) => quorum::frame::report_in(&bytes).unwrap().map(drop),
            ("ether:88b5", _) => service::wire::Frame::parse(&bytes).map(drop),
            (_, ..24) => LinkFrame::parse(&bytes).map(drop),
            // These need their key, and the tests of `link-auth` have the same challenge.
            (_, 24..32) => Ok(()),
            _ => quorum::frame::Frame::parse(&bytes).map(drop),
        };
        assert_eq!(outcome, Ok(()), "{bytes:02x?}");
    }
}

#[test]
#[ignore = "needs tshark"]
fn tshark_shows_each_field_of_each_kind_of_frame() {
    let fixtures = fixtures();
    let expected = fixtures.iter().flat_map(|fixture| &fixture.expected);
    let mut fields = vec!["_ws.expert.message"];
    fields.extend(BTreeSet::from_iter(expected.map(|(name, _)| name.as_str())));
    let frames = fixtures
        .iter()
        .map(|fixture| enclose(fixture.carrier, &fixture.bytes));
    for (row, fixture) in dissect(&Vec::from_iter(frames), &fields)
        .iter()
        .zip(&fixtures)
    {
        assert_eq!(row[0], "", "{:02x?}", fixture.bytes);
        for (name, value) in &fixture.expected {
            let column = fields.iter().position(|field| field == name).unwrap();
            assert_eq!(row[column], *value, "{name} in {:02x?}", fixture.bytes);
        }
    }
}

#[test]
#[ignore = "needs tshark"]
fn tshark_marks_a_frame_that_is_cut_short_and_outlives_any_damage() {
    let (mut cut, mut damaged) = (Vec::new(), Vec::new());
    for Fixture { carrier, bytes, .. } in fixtures() {
        // The last two bytes may be padding, and what follows a routing header or multicast's is not ours.
        let ours = if carrier == "ip:253" {
            2 + usize::from(bytes[1])
        } else if let Ok(MulticastFrame::Data(data)) = MulticastFrame::parse(&bytes) {
            bytes.len() - data.1.payload.len()
        } else {
            bytes.len() - 2
        };
        cut.extend((1..ours).map(|len| enclose(carrier, &bytes[..len])));
        for (place, byte) in (0..bytes.len()).flat_map(|place| [(place, 0), (place, 0xff)]) {
            let mut bytes = bytes.clone();
            bytes[place] = byte;
            damaged.push(enclose(carrier, &bytes));
        }
    }
    let frames = [&cut[..], &damaged].concat();
    let rows = dissect(&frames, &["_ws.lua.error", "_ws.expert.message"]);
    for (number, (row, frame)) in rows.iter().zip(&frames).enumerate() {
        assert_eq!(row[0], "", "{row:?} for {frame:02x?}");
        let is_marked = row[1].contains("the frame ends too early");
        assert!(is_marked || number >= cut.len(), "{row:?} for {frame:02x?}");
    }
}

#[test]
#[ignore = "needs network namespaces and tshark"]
fn tshark_reads_all_that_daemons_send() {
    let mut network = Network::chain(2);
    let (mut tap, key) = (network.tap(0), network.new_key("key"));
    network.start_all(&["--key-file", &key, "--set", "quorum.Quorum=1"]);
    let mut server = network.client(1);
    server.register("printer", 1.0, "").unwrap();
    server.set_answering(true).unwrap();
    server.join([10, 77, 9, 9].into(), 1.0).unwrap();
    network.await_field(0, "group", &[1]);
    network.await_ping(0, &address(1));
    network.await_field(0, "k-anycast", &[1]);
    network.shell(0, "fieldd send printer --no-answer 'the last page'");

    let mut frames = Vec::<Vec<u8>>::new();
    while !frames
        .last()
        .is_some_and(|frame| frame.windows(9).any(|text| text == b"last page"))
    {
        let mut frame = [0; 2048];
        let len = tap.read(&mut frame).unwrap();
        frames.extend((frame[12..14] == [0x88, 0xb6]).then(|| frame[..len].to_vec()));
    }
    let fields = ["fbr.malformed", "_ws.lua.error", "fbr.channel", "icmp.type"];
    let rows = dissect(&frames, &fields);
    let column = |column: usize| {
        let values = BTreeSet::from_iter(rows.iter().map(|row| row[column].as_str()));
        String::from_iter(values)
    };
    assert_eq!([column(0), column(1)], ["", ""]);
    assert!(
        column(2).contains("1234") && column(3).contains('8'),
        "{rows:?}"
    );
}
