//! Each protocol finds the way to an IPv6 address.

use std::collections::BTreeSet;
use std::rc::Rc;

use field_routing_core::Time;
use field_routing_core::config::Variant;
use field_routing_core::routing::Loss;
use field_routing_core::routing::fdmr::{Fdmr, FdmrParameters, VARIANTS};
use field_routing_core::routing::field::Field;
use field_routing_core::routing::ip;
use proptest::prelude::*;
use rand::Rng;

use super::{Fate, Host, Kept, UDP, address, parsed, with_name_of};
use crate::air::{Air, PERIOD, Station, Weather};
use crate::network::{chain, seeded};

const FORMS: [&str; 2] = ["fdmr", "fdmr-demand"];

fn fdmr(form: &str) -> <Host<Fdmr> as Station>::Config {
    let config: FdmrParameters = Variant::find(VARIANTS, form).unwrap().config().unwrap();
    Rc::new(move || config.clone().into())
}

pub(super) fn fdmr_chain(nodes: usize, form: &str) -> Air<Host<Fdmr>> {
    let mut air = Air::new(&chain(nodes), fdmr(form), 1);
    air.run(PERIOD.scaled(10.0));
    air
}

/// Each of `members` has joined fd77::ffff:1.
pub(super) fn anycast_chain(nodes: usize, members: &[usize]) -> Air<Host<Field>> {
    let mut air = Air::<Host<Field>>::new(&chain(nodes), Rc::new(Field::default), 1);
    for &member in members {
        air.call(member, |host, now| {
            let (field, cx) = host.node.router.at(now);
            let group = ip::destination_of(parsed("fd77::ffff:1").into());
            field.join(cx, group, 1.0).unwrap();
        });
    }
    air.run(PERIOD.scaled(3.0));
    air
}

#[test]
fn a_client_reaches_the_nearer_member_and_has_its_reply() {
    let (mut air, group) = (anycast_chain(6, &[0, 5]), parsed("fd77::ffff:1"));
    assert_eq!(air.udp(3, group, b"request"), [(5, Fate::Delivered)]);
    air.unicasts.clear();
    air.ends_of(5, Kept::new([group, address(3)], UDP, b"reply"));
    // It takes two hops. At the client it is IP that knows its own address.
    assert_eq!(air.unicasts.len(), 2);
    assert!(air.nodes[3].kept.values().any(|it| it.payload == b"reply"));
}

#[test]
fn the_longest_prefix_leads_out_of_the_mesh() {
    for form in FORMS {
        let mut air = fdmr_chain(5, form);
        for (gateway, network) in [(0, "::/0"), (4, "2001:db8::/32")] {
            let network = network.parse().unwrap();
            air.call(gateway, |host, now| {
                host.node.announce_network(now, network)
            })
            .unwrap();
        }
        air.run(PERIOD);
        assert_eq!(air.udp(1, parsed("2001:db8::9"), b"a"), [(4, Fate::Exited)]);
        assert_eq!(air.udp(3, parsed("2001:db9::9"), b"b"), [(0, Fate::Exited)]);
        assert_eq!(air.udp(1, address(3), b"c"), [(3, Fate::Delivered)]);
    }
}

#[test]
fn a_node_never_takes_a_datagram_for_another_address_with_its_name() {
    for form in FORMS {
        let other = with_name_of(address(2), parsed("fd77::abcd:0:0"));
        let ends = fdmr_chain(3, form).udp(0, other, b"a");
        assert_eq!(ends, [(2, Fate::Dropped(Loss::SameName))], "{form}");
    }
}

#[test]
fn a_datagram_that_is_sent_twice_arrives_twice_and_one_that_is_copied_once() {
    let mut air = fdmr_chain(3, "fdmr");
    for _ in 0..3 {
        assert_eq!(air.udp(0, address(2), b"alive"), [(2, Fate::Delivered)]);
    }
    let (last_hop, _) = air.unicasts.pop().unwrap();
    air.hear(2, 1, &last_hop);
    assert_eq!(air.events.pop().unwrap().2.1, Fate::SecondCopy);
    air.restart(0);
    air.run(PERIOD.scaled(3.0));
    assert_eq!(air.udp(0, address(2), b"alive"), [(2, Fate::Delivered)]);
}

#[test]
fn the_published_form_sends_plain_ipv6() {
    let mut air = fdmr_chain(3, "fdmr-paper");
    assert_eq!(air.udp(0, address(2), b"a"), [(2, Fate::Delivered)]);
    assert!(air.unicasts.iter().all(|(frame, _)| frame[1] == UDP));
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn after_a_storm_every_node_is_reached(seed: u64, form in 0..2_usize) {
        let mut air = Air::<Host<Fdmr>>::random(8, fdmr(FORMS[form]), seed);
        air.storm(30, |air, _| {
            let [from, to] = [(); 2].map(|()| air.rng.random_range(0..8));
            air.originate(from, Kept::new([address(from), address(to)], UDP, b"storm"));
        });
        air.run(PERIOD.scaled(20.0));
        for to in 1..8 {
            air.udp(0, address(to), b"first");
            prop_assert_eq!(air.udp(0, address(to), b"calm"), [(to, Fate::Delivered)]);
        }
    }

    #[test]
    fn no_datagram_is_delivered_twice(seed: u64, form in 0..2_usize) {
        let mut air = Air::<Host<Fdmr>>::random(8, fdmr(FORMS[form]), seed);
        air.run(PERIOD.scaled(10.0));
        air.weather = Weather { mishap: 0.1, jitter: Time::from_millis(20) };
        for count in 0..100 {
            air.originate(0, Kept::new([address(0), address(7)], UDP, &[count]));
            air.run(Time::from_millis(500));
        }
        let ends = |wanted| air.told(|_, _, (payload, fate)| (*fate == wanted).then(|| payload[0]));
        let delivered = BTreeSet::from_iter(ends(Fate::Delivered));
        prop_assert_eq!(delivered.len(), ends(Fate::Delivered).len());
        let copies = ends(Fate::SecondCopy);
        prop_assert!(!copies.is_empty() && copies.iter().all(|it| delivered.contains(it)));
    }
}
