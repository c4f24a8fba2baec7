//! Loss notices, and what a source makes of them.

use field_routing_core::routing::Packet;
use field_routing_core::routing::fdmr::Fdmr;
use field_routing_core::wire::LossNotice;
use field_routing_core::{Destination, DropReason};

use crate::network::{GROUP, Network, address, chain};
use crate::node::Hosted;

const RELAY: usize = 2;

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

/// The queue of `node` loses the last `count` packets that were delivered.
fn lose<P: Hosted>(network: &mut Network<P>, node: usize, to: Destination, count: usize) {
    let trips = network.trips.iter().enumerate().rev();
    let delivered = trips.filter(|(_, trip)| trip.delivered_at().is_some());
    for (id, _) in delivered.take(count) {
        network.routers[node].note_queue_loss(network.now, &Packet::new(0, to, id as u64));
    }
    network.run(0.0);
}

/// After a first loss, `node` loses 8 of the 50 packets of the next half second.
fn congest<P: Hosted>(network: &mut Network<P>, node: usize, to: Destination) {
    for (count, lost) in [(10, 1), (25, 7), (25, 1)] {
        assert_eq!(offer(network, to, count, 0.01), count as usize);
        lose(network, node, to, lost);
    }
}

fn notifiers<P: Hosted>(network: &Network<P>) -> Vec<usize> {
    let frames = network.frames.iter();
    let notices = frames.filter(|(_, frame)| LossNotice::is_kind_of(frame));
    notices.map(|&(sender, _)| sender).collect()
}

/// Cut to (50 - 1.5 * 8) / 0.5 = 76 a second and growing by t squared, the limit allows 76.3 packets
/// in the next second. One more may go at once.
const AFTER_ONE_CUT: usize = 77;

#[test]
fn lasting_loss_at_a_relay_slows_the_source_for_that_destination_only() {
    let (mut network, to) = (settled("fdmr", &[]), address(3).into());
    congest(&mut network, RELAY, to);
    assert_eq!(notifiers(&network), [2, 1].repeat(3), "back along the path");
    assert_eq!(offer(&mut network, to, 100, 0.01), AFTER_ONE_CUT);
    assert_eq!(offer(&mut network, address(4).into(), 100, 0.001), 100);
    network.run(5.0);
    assert_eq!(offer(&mut network, to, 2000, 0.0), 2000, "the limit ends");
}

#[test]
fn the_limit_rises_ever_faster_while_nothing_is_lost() {
    let (mut network, to) = (settled("fdmr", &[]), address(3).into());
    congest(&mut network, RELAY, to);
    // 1 + 76 t + t^3 / 3 at 4 s is 326.3.
    assert_eq!(offer(&mut network, to, 400, 0.01), 326);
}

#[test]
fn a_source_of_anycast_slows_too() {
    let mut network = Network::anycast(&chain(4), &[(3, 1.0)], "field", &[]);
    congest(&mut network, RELAY, GROUP);
    assert_eq!(offer(&mut network, GROUP, 100, 0.01), AFTER_ONE_CUT);
}

#[test]
fn a_source_that_slows_by_itself_or_sends_in_bursts_keeps_its_whole_share() {
    let (mut network, to) = (settled("fdmr", &[]), address(3).into());
    congest(&mut network, RELAY, to);
    assert_eq!(offer(&mut network, to, 50, 0.02), 50);
    network.run(1.0);
    // A second's worth is saved up, at 76 + 2 * 2.
    assert!((79..=80).contains(&offer(&mut network, to, 200, 0.0)));
}

#[test]
fn a_packet_sent_before_a_cut_brings_no_second_one() {
    let (mut network, to) = (settled("fdmr", &[]), address(3).into());
    congest(&mut network, RELAY, to);
    let before_cut = Packet::new(0, to, 58);
    offer(&mut network, to, 15, 0.04);
    network.routers[RELAY].note_queue_loss(network.now, &before_cut);
    network.run(0.0);
    assert_eq!(notifiers(&network).len(), 8);
    assert_eq!(offer(&mut network, to, 50, 0.02), 50);
}

#[test]
fn the_losses_of_one_burst_do_not_limit_the_next() {
    let (mut network, to) = (settled("fdmr", &[]), address(3).into());
    offer(&mut network, to, 20, 0.0);
    for id in 10..20 {
        network.routers[RELAY].note_queue_loss(network.now, &Packet::new(0, to, id));
        network.run(0.1);
    }
    assert!(notifiers(&network).len() > 4);
    assert_eq!(offer(&mut network, to, 100, 0.0), 100);
}

#[test]
fn a_pause_is_not_taken_for_a_low_rate() {
    let (mut network, to) = (settled("fdmr", &[]), address(3).into());
    // Two spurts of 100 packets a second each lose one. Over the pause that would be 5 a second.
    for pause in [0.0, 4.0] {
        network.run(pause);
        offer(&mut network, to, 20, 0.01);
        lose(&mut network, RELAY, to, 1);
    }
    assert_eq!(offer(&mut network, to, 100, 0.01), 100);
}

#[test]
fn nothing_follows_from_the_sources_own_queue_or_if_it_is_turned_off() {
    let to = address(3).into();
    for (variant, settings, node) in [
        ("fdmr", &[][..], 0),
        ("fdmr", &[("Backpressure", "false")], RELAY),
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
    let mut network = settled("fdmr", &[]);
    for id in 0..990 {
        let packet = Packet::new(0, address(3).into(), id);
        network.routers[RELAY].note_queue_loss(network.now, &packet);
        network.run(0.001);
    }
    assert_eq!(notifiers(&network), [RELAY; 5]);
}

#[test]
fn tcp_to_the_same_destination_is_not_limited() {
    let (mut network, to) = (settled("fdmr", &[]), address(3).into());
    congest(&mut network, RELAY, to);
    for _ in 0..100 {
        let trip = network.send_with(0, to, |packet| packet.demands.in_order = true);
        assert_eq!(trip.delivered_at(), Some(3));
    }
}
