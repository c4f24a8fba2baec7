//! A receiver bounds what a frame claims, and a full table recovers.

use field_routing_core::routing::fdmr::Fdmr;
use field_routing_core::routing::field::Field;
use field_routing_core::wire::{Label, Record, TableFrame, Temperature};
use field_routing_core::{Address, Destination, NodeId, Sequence};

use crate::network::{GROUP, Network, PERIOD, address, chain};
use crate::wire::{advertisement, frame_from};

const PHANTOM: u32 = 1000;
const PHANTOM_GROUP: Destination = Destination(9);

fn plant_routes(network: &mut Network<Fdmr>, count: u32, hops: u16) {
    let addresses = Vec::from_iter(PHANTOM..PHANTOM + count);
    let labels = vec![Label::new(Sequence(1), hops).0; addresses.len()];
    let warmth = vec![Temperature::ONE.0; addresses.len()];
    let frame = TableFrame::new(NodeId(77), 0..=u32::MAX, &addresses, &labels, &warmth);
    network.plant(0, &frame.emit());
}

fn plant_members(network: &mut Network<Field>, count: u32, lifetime_ms: u32) {
    let records = (PHANTOM..PHANTOM + count).map(|member| Record {
        group: PHANTOM_GROUP,
        ..advertisement(member, 1, 1, 200, lifetime_ms)
    });
    network.plant(0, &frame_from(77, records.collect()).emit());
}

#[test]
fn a_route_lasts_no_longer_than_one_of_255_hops_and_an_absurd_one_not_at_all() {
    for (hops, is_believed) in [(1000, true), (1024, false), (60_000, false)] {
        let mut network = Network::unicast(&chain(3), "fdmr", &[]);
        plant_routes(&mut network, 1, hops);
        network.run((6.0 + 250.0) * PERIOD);
        assert_eq!(network.routers[2].knows(Address(PHANTOM)), is_believed);
        network.run(10.0 * PERIOD);
        assert!(!network.routers[2].knows(Address(PHANTOM)));
    }
}

#[test]
fn a_full_table_of_destinations_makes_room_as_soon_as_they_expire() {
    for frame_limit in [1472, 16 + 4 * 12] {
        let mut network = Network::unicast(&chain(4), "fdmr", &[("MaxDestinations", "20")]);
        for router in &mut network.routers {
            router.context.frame_limit = frame_limit;
        }
        network.absent.insert(3);
        network.run(20.0);
        plant_routes(&mut network, 50, 1);
        network.run(20.0);
        network.absent.clear();
        network.run(10.0);
        assert!(!network.routers[0].knows(address(3)), "the tables are full");
        // Node 2 holds them for 6 + 4 periods, of which 6 have passed. Then a period for each hop.
        network.run((4.0 + 4.0 * 1.1) * PERIOD);
        assert_eq!(network.misses(0, address(3), 200), 0);
        assert!(!network.routers[0].knows(Address(PHANTOM)));
    }
}

#[test]
fn a_lifetime_is_granted_if_a_member_could_have_been_set_to_it() {
    // LifetimePeriods goes up to 1000. A longer claim gets 60 periods.
    for (claimed_ms, periods) in [(5_000_000, 1000.0), (5_000_001, 60.0), (u32::MAX, 60.0)] {
        let mut network = Network::anycast(&chain(3), &[], "field", &[]);
        plant_members(&mut network, 1, claimed_ms);
        network.run(periods * PERIOD - 1.0);
        assert_eq!(network.routers[2].members(PHANTOM_GROUP).count(), 1);
        network.run(2.0);
        assert_eq!(network.routers[2].members(PHANTOM_GROUP).count(), 0);
    }
}

#[test]
fn silent_members_do_not_keep_a_live_one_out_of_a_full_table() {
    let mut network = Network::anycast(&chain(4), &[], "field-paper", &[("MaxMembers", "20")]);
    plant_members(&mut network, 50, 5_000_000);
    network.run(1.0);
    network.join(3, 1.0);
    network.run(2.0 * PERIOD);
    assert!(!network.routers[0].knows(GROUP), "the tables are full");
    // The rest of 4.2 periods, the next advertisement, and an exchange to clear the neighbours' views.
    network.run((2.2 + 1.1 + 1.1) * PERIOD);
    assert_eq!(network.misses(0, GROUP, 30), 0);
}
