//! Prefixes, and the gateway frame of docs/design/wire-format.md.

use field_routing_core::gateways::{Announcement, check_network};
use field_routing_core::wire::WireError;
use field_routing_core::{Address, Sequence};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::Index;

use super::*;
use crate::network::{chain, seeded};

const FRAME: [u8; 43] = [
    1, 10, 1, // version, kind, count
    10, 0, 0, 7, 1, 2, 3, // gateway, sequence, hops
    0, 0, 0x13, 0x88, 0, 0, 0, 45, 2, // 5000 ms, 45 ms, two networks
    4, 172, 16, 0, 0, 12, // 172.16.0.0/12
    6, 0x20, 0x01, 0x0d, 0xb8, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 32, // 2001:db8::/32
];

fn announcements() -> impl Strategy<Value = Announcement> {
    let network = any::<(IpAddr, u8)>().prop_filter_map("reserved", |(address, length)| {
        check_network(Prefix::around(address, length % 129)).ok()
    });
    let millis = || prop_oneof![1..10_000u32, 1..=u32::MAX];
    let fields = (
        0..8u32,
        any::<(u16, u8)>(),
        millis(),
        millis(),
        vec(network, 0..=32),
    );
    fields.prop_map(
        |(node, (sequence, hops), interval_millis, age, networks)| Announcement {
            gateway: Address(0x0a00_0000 + node),
            sequence: Sequence(sequence),
            hops,
            interval_millis,
            age_millis: age - 1,
            networks,
        },
    )
}

#[test]
fn the_frame_is_as_the_manual_says() {
    let announcements = vec![Announcement {
        gateway: Address(0x0a00_0007),
        sequence: Sequence(258),
        hops: 3,
        interval_millis: 5000,
        age_millis: 45,
        networks: vec![prefix("172.16.0.0/12"), prefix("2001:db8::/32")],
    }];
    let frame = GatewayFrame { announcements };
    assert_eq!(frame.emit(), FRAME);
    assert_eq!(GatewayFrame::parse(&FRAME), Ok(frame));
}

#[test]
fn a_malformed_frame_is_counted_and_teaches_nothing() {
    let with = |at: usize, bytes: &[u8]| [&FRAME[..at], bytes, &FRAME[at + bytes.len()..]].concat();
    let mut cases = vec![
        (
            vec![1, 10, 0],
            WireError::Invalid("number of announcements"),
        ),
        (with(12, &[0, 0]), WireError::Invalid("interval")),
        (with(18, &[33]), WireError::Invalid("list length")),
        (with(19, &[5]), WireError::Invalid("IP version")),
        (with(20, &[224]), WireError::Invalid("network")),
        (with(23, &[1]), WireError::Invalid("network")),
        (with(24, &[33]), WireError::Invalid("network")),
        (with(42, &[129]), WireError::Invalid("network")),
        ([&FRAME[..], &[0]].concat(), WireError::TrailingBytes),
    ];
    cases.extend((2..FRAME.len()).map(|len| (FRAME[..len].to_vec(), WireError::Truncated)));
    let mut mesh = Mesh::new(&chain(2), "fdmr", &[], 1);
    for (count, (bytes, error)) in (1..).zip(cases) {
        assert_eq!(GatewayFrame::parse(&bytes), Err(error), "{bytes:?}");
        mesh.air.hear(0, 1, &bytes);
        assert_eq!(mesh.air.nodes[0].node.router().malformed_frames(), count);
        assert_eq!(mesh.choice(0), None);
    }
    mesh.air.hear(0, 1, &FRAME);
    let gateway_to = |to: &str| mesh.air.nodes[0].node.gateway_route(to.parse().unwrap());
    assert_eq!(gateway_to("2001:db8::1").map(|route| route.hops), Some(4));
    assert_eq!(gateway_to("2001:db9::1"), None);
}

#[test]
fn a_bad_network_is_named() {
    let masked = |mask: &str| Prefix::with_mask([172, 16, 0, 0].into(), mask.parse().unwrap());
    assert_eq!(masked("255.240.0.0"), " 172.16.0.0/12 ".parse());
    let mut mesh = Mesh::new(&chain(2), "fdmr", &[], 1);
    for third in (0..32).chain([0]) {
        mesh.announce(0, &format!("172.16.{third}.0/24"));
    }
    let mut announce = |node, text| {
        let announced = mesh.call(node, |node, now| node.announce_network(now, prefix(text)));
        announced.map(|()| prefix(text))
    };
    let cases = [
        (masked("255.0.255.0"), "255.0.255.0 is no mask"),
        (masked("0.15.255.255"), "0.15.255.255 is no mask"),
        (masked("ffff::"), "ffff:: is no mask"),
        (masked("255.0.0.0"), "did you mean 172.0.0.0/8?"),
        ("10.0.0.0/33".parse(), "at most 32 bits"),
        ("::1/64".parse(), "did you mean ::/64?"),
        ("10.0.0.0".parse(), "an address and a length"),
        ("10.0.0/8".parse(), "an address and a length"),
        (announce(1, "224.0.0.0/4"), "multicast"),
        (announce(1, "127.0.0.0/8"), "loopback"),
        (announce(0, "192.168.0.0/16"), "at most 32"),
    ];
    for (result, words) in cases {
        let error = result.unwrap_err().0;
        assert!(error.contains(words), "{error}");
    }
}

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn a_prefix_holds_the_addresses_that_share_its_bits(one: u32, flip in 0..32u32, length in 0..=32u8) {
        let [one, other] = [one, one ^ 1 << flip].map(|bits| IpAddr::from(bits.to_be_bytes()));
        let network = Prefix::around(one, length);
        prop_assert_eq!(network.contains(other), flip < 32 - u32::from(length));
        prop_assert!(!network.contains("::".parse().unwrap()));
        prop_assert_eq!(network.to_string().parse(), Ok(network));
    }

    #[test]
    fn frames_read_back_and_a_damaged_one_is_refused_or_exact(
        announcements in vec(announcements(), 1..4),
        (at, byte) in any::<(Index, u8)>(),
    ) {
        let frame = GatewayFrame { announcements };
        let mut bytes = frame.emit();
        prop_assert_eq!(GatewayFrame::parse(&bytes), Ok(frame));
        *at.get_mut(&mut bytes) = byte;
        if let Ok(other) = GatewayFrame::parse(&bytes) {
            prop_assert_eq!(other.emit(), bytes);
        }
    }

    #[test]
    fn whatever_a_node_hears_it_sends_sound_frames_that_fit(announcements in vec(announcements(), 1..30)) {
        let mut mesh = Mesh::new(&chain(2), "fdmr", &[], 1);
        mesh.air.swallows = Box::new(|_, _, frame| {
            assert!(frame.len() <= 1500);
            false
        });
        mesh.air.hear(0, 1, &GatewayFrame { announcements }.emit());
        mesh.air.run(periods(5.0));
        prop_assert_eq!(mesh.air.nodes[1].node.router().malformed_frames(), 0);
    }
}
