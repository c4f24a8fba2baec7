//! Loss notices, and what a source makes of them.

use field_routing_core::routing::Packet;
use field_routing_core::routing::fdmr::Fdmr;
use field_routing_core::wire::LossNotice;
use field_routing_core::{Destination, DropReason};

use crate::network::{GROUP, Network, address, chain};
use crate::node::Hosted;

const RELAY: usize = 2;
const ON: &[(&str, &str)] = &[("Backpressure", "true")];

/// A chain from 0 to 3, with a bystander 4 beside the relay.
fn settled(variant: &str, settings: &[(&str, &str)]) -> Network<Fdmr> {
    let mut network = Network::unicast(&[(0, 1), (1, 2), (2, 3), (2, 4)], variant, settings);
    network.routers[0].declare_source(address(3));
    network.run(60.0);
    network
}

/// Node 0 offers `count` packets, `gap` seconds apart. Returns how many it sent.
fn offer<P: Hosted>(network: &mut Network<P>, to: Destination, count: u32, gap: f64) -> usize {
    let mut is_sent = || {
        network.run(gap);
        !network.send(0, to).dropped_for(DropReason::Backpressure)
    };
    (0..count).filter(|_| is_sent()).count()
}

/// The queue of `node` loses the last packet that was delivered.
fn lose<P: Hosted>(network: &mut Network<P>, node: usize, to: Destination) {
    let mut trips = network.trips.iter();
    let id = trips.rposition(|trip| trip.delivered_at().is_some());
    let packet = Packet::new(0, to, id.unwrap() as u64);
    network.routers[node].note_queue_loss(network.now, &packet);
    network.run(0.0);
}

/// Two losses at `node`, with a second of 100 packets between them.
fn congest<P: Hosted>(network: &mut Network<P>, node: usize, to: Destination) {
    for _ in 0..2 {
        assert_eq!(offer(network, to, 100, 0.01), 100);
        lose(network, node, to);
    }
}

fn notifiers<P: Hosted>(network: &Network<P>) -> Vec<usize> {
    let frames = network.frames.iter();
    let notices = frames.filter(|(_, frame)| LossNotice::is_kind_of(frame));
    notices.map(|&(sender, _)| sender).collect()
}

/// Cut to 60 a second and growing by a tenth, the limit allows 60 * 1.05 packets in a second. The
/// first may go at once.
const AFTER_ONE_CUT: std::ops::RangeInclusive<usize> = 63..=64;

#[test]
fn lasting_loss_at_a_relay_slows_the_source_for_that_destination_only() {
    let (mut network, to) = (settled("fdmr", ON), address(3).into());
    congest(&mut network, RELAY, to);
    assert_eq!(notifiers(&network), [2, 1, 2, 1], "back along the path");
    assert!(AFTER_ONE_CUT.contains(&offer(&mut network, to, 100, 0.01)));
    assert_eq!(offer(&mut network, address(4).into(), 100, 0.001), 100);
    network.run(9.0);
    assert_eq!(offer(&mut network, to, 2000, 0.0), 2000, "the limit ends");
}

#[test]
fn a_rate_that_has_lasted_is_only_trimmed() {
    let (mut network, to) = (settled("fdmr", ON), address(3).into());
    for _ in 0..2 {
        offer(&mut network, to, 400, 0.01);
        lose(&mut network, RELAY, to);
    }
    // 85 * 1.05, and the first.
    assert!((89..=90).contains(&offer(&mut network, to, 100, 0.01)));
}

#[test]
fn a_source_of_anycast_slows_too() {
    let mut network = Network::anycast(&chain(4), &[(3, 1.0)], "field", ON);
    congest(&mut network, RELAY, GROUP);
    assert!(AFTER_ONE_CUT.contains(&offer(&mut network, GROUP, 100, 0.01)));
}

#[test]
fn a_source_that_slows_by_itself_or_sends_in_bursts_keeps_its_whole_share() {
    let (mut network, to) = (settled("fdmr", ON), address(3).into());
    congest(&mut network, RELAY, to);
    assert_eq!(offer(&mut network, to, 50, 0.02), 50);
    network.run(1.0);
    // 60 * 1.1 a second for 2 s, of which 50 are spent.
    assert!((82..=83).contains(&offer(&mut network, to, 200, 0.0)));
}

#[test]
fn a_packet_sent_before_a_cut_brings_no_second_one() {
    let (mut network, to) = (settled("fdmr", ON), address(3).into());
    congest(&mut network, RELAY, to);
    let before_cut = Packet::new(0, to, 198);
    offer(&mut network, to, 30, 0.02);
    network.routers[RELAY].note_queue_loss(network.now, &before_cut);
    network.run(0.0);
    assert_eq!(notifiers(&network).len(), 6);
    assert_eq!(offer(&mut network, to, 50, 0.02), 50);
}

#[test]
fn the_losses_of_one_burst_do_not_limit_the_next() {
    let (mut network, to) = (settled("fdmr", ON), address(3).into());
    offer(&mut network, to, 20, 0.0);
    for id in 10..20 {
        network.routers[RELAY].note_queue_loss(network.now, &Packet::new(0, to, id));
        network.run(0.1);
    }
    assert!(notifiers(&network).len() > 4);
    assert_eq!(offer(&mut network, to, 100, 0.0), 100);
}

#[test]
fn nothing_follows_from_the_sources_own_queue_or_unless_it_is_turned_on() {
    let to = address(3).into();
    for (variant, settings, node) in [
        ("fdmr", ON, 0),
        ("fdmr", &[], RELAY),
        ("fdmr-paper", &[], RELAY),
        ("hop", &[], RELAY),
    ] {
        let mut network = settled(variant, settings);
        congest(&mut network, node, to);
        assert_eq!(offer(&mut network, to, 100, 0.01), 100, "{variant}");
        assert_eq!(notifiers(&network), [], "{variant}");
    }
}

#[test]
fn a_relay_sends_five_notices_a_second_however_much_it_loses() {
    let mut network = settled("fdmr", ON);
    for id in 0..990 {
        let packet = Packet::new(0, address(3).into(), id);
        network.routers[RELAY].note_queue_loss(network.now, &packet);
        network.run(0.001);
    }
    assert_eq!(notifiers(&network), [RELAY; 5]);
}
