//! What RFC 8200, 4443 and 4291 ask of a router, and the names of docs/design/wire-format.md.

use field_routing_core::routing::Loss;
use field_routing_core::routing::ip::{self, Claim, ErrorReports, Order, name_of};
use field_routing_core::{Address, Time};
use proptest::prelude::*;

use super::routing::{anycast_chain, fdmr_chain};
use super::{Fate, Kept, UDP, address, parsed};
use crate::network::seeded;

const HOP_BY_HOP: u8 = 0;
const TCP: u8 = 6;
const FRAGMENT: u8 = 44;
const ICMPV6: u8 = 58;
const DESTINATION_OPTIONS: u8 = 60;

/// A header of eight bytes that holds only padding.
fn options(next: u8, rest: &[u8]) -> Vec<u8> {
    [&[next, 0, 1, 4, 0, 0, 0, 0], rest].concat()
}

#[test]
fn a_name_is_the_last_32_bits_and_the_hash_of_the_others() {
    // FNV-1a of the twelve bytes "hello, world" is 0x4d0ea41d.
    let address = *b"hello, world\0\0\0\x07";
    assert_eq!(name_of(address.into()), Address(0x4d0e_a41d ^ 7));
}

#[test]
fn a_datagram_that_is_too_big_is_refused_but_never_one_of_1280_bytes() {
    let too_big = |mtu| (1, Fate::Dropped(Loss::TooLong { mtu }));
    for (mtu, len, expected) in [
        (1500, 1500, (3, Fate::Delivered)),
        (1400, 1401, too_big(1400 - 86)),
        (1280, 1281, too_big(1280)),
        (1280, 1280, (3, Fate::Delivered)),
        (1279, 1280, (1, Fate::Dropped(Loss::MtuTooSmall))),
    ] {
        let mut air = fdmr_chain(4, "fdmr");
        air.call(1, |host, _| host.set_mtu(1, mtu));
        assert_eq!(air.udp(0, address(3), &vec![0; len - 40]), [expected]);
    }
}

#[test]
fn extension_headers_pass_and_do_not_hide_the_transport() {
    let mut air = fdmr_chain(3, "fdmr");
    for (transport, first_on_air) in [(UDP, ip::WRAPPED_PROTOCOL), (TCP, HOP_BY_HOP)] {
        let payload = options(DESTINATION_OPTIONS, &options(transport, b"ports"));
        let kept = Kept::new([address(0), address(2)], HOP_BY_HOP, &payload);
        assert_eq!(air.ends_of(0, kept), [(2, Fate::Delivered)]);
        // Only UDP is numbered.
        let (last_hop, _) = air.unicasts.pop().unwrap();
        assert_eq!(last_hop[1], first_on_air);
        assert_eq!(Kept::read(&last_hop).protocol, HOP_BY_HOP);
    }
}

#[test]
fn the_number_of_a_datagram_is_option_5_of_its_routing_header() {
    let mut air = fdmr_chain(2, "fdmr");
    let [first, second] = [(); 2].map(|()| {
        air.udp(0, address(1), b"a");
        let wrapping = Kept::read(&air.unicasts.pop().unwrap().0).wrapping;
        let (start, number) = wrapping.split_last_chunk().unwrap();
        assert_eq!(start, [UDP, 9, 1, 128, 6, 5, 4]);
        u32::from_be_bytes(*number)
    });
    assert_eq!(second, first + 1);
}

#[test]
fn the_fragments_of_a_datagram_name_one_member() {
    let (mut air, group) = (anycast_chain(5, &[0, 4]), parsed("fd77::ffff:1"));
    let members = [0x0001_u16, 0x0009, 0x0010].map(|place| {
        let [high, low] = place.to_be_bytes();
        let payload = [UDP, 0, high, low, 0, 0, 0, 7, 1, 2, 3, 4, 5, 6, 7, 8];
        let ends = air.ends_of(2, Kept::new([address(2), group], FRAGMENT, &payload));
        let wrapping = Kept::read(&air.unicasts.pop().unwrap().0).wrapping;
        assert_eq!(wrapping, [FRAGMENT, 6, 1, 8, 0, 0, 0, ends[0].0 as u8]);
        ends
    });
    assert!(members.iter().all(|ends| *ends == members[0]));
}

#[test]
fn link_local_addresses_stay_on_their_link() {
    let (mut air, local) = (fdmr_chain(3, "fdmr"), parsed("fe80::1"));
    assert_eq!(ip::claim(local.into(), &[]), Claim::Never);
    assert!(
        !air.nodes[0]
            .node
            .standing(local.into(), false, false, None)
            .knows
    );
    let ends = air.ends_of(0, Kept::new([local, address(2)], UDP, b"a"));
    assert_eq!(ends, [(0, Fate::Dropped(Loss::BeyondScope))]);
}

#[test]
fn no_error_answers_an_error_or_goes_to_no_one_host() {
    let order = Order::Expire {
        handle: 1,
        link: Default::default(),
    };
    for (source, protocol, payload, is_reported) in [
        ("fd77::1", UDP, vec![1], true),
        ("fd77::1", ICMPV6, vec![128], true),
        ("fd77::1", ICMPV6, vec![127], false),
        ("fd77::1", ICMPV6, vec![137], false),
        ("fd77::1", HOP_BY_HOP, options(ICMPV6, &[128]), true),
        ("fd77::1", HOP_BY_HOP, options(ICMPV6, &[1]), false),
        ("::", UDP, vec![1], false),
        ("ff02::1", UDP, vec![1], false),
    ] {
        let cause = Kept::new([parsed(source), address(2)], protocol, &payload);
        let problem = ErrorReports::default().problem(Time::ZERO, &order, &cause.describe());
        assert_eq!(problem.is_some(), is_reported, "{source} {payload:?}");
    }
}

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn any_chain_of_headers_arrives_unchanged(
        first in prop::sample::select(&[0_u8, 43, 44, 51, 60]),
        payload in prop::collection::vec(prop::sample::select(&[0_u8, 1, 17, 43, 44, 51, 255]), 0..80),
    ) {
        let kept = Kept::new([address(0), address(2)], first, &payload);
        prop_assert_eq!(fdmr_chain(3, "fdmr").ends_of(0, kept), [(2, Fate::Delivered)]);
    }
}
