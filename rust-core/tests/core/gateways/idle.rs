//! With `Quiet`, a gateway that nobody uses announces a quarter as often.

use field_routing_core::config::Parameters;
use field_routing_core::gateways::Announcement;
use field_routing_core::routing::{self, fdmr::FdmrParameters};

use super::*;

type Gateway = routing::ip::IpNode<Fdmr>;

/// Runs on to `end`, in seconds. Returns each announcement with its time.
fn announcements(gateway: &mut Gateway, end: u64) -> Vec<(Time, Announcement)> {
    let mut sent = Vec::new();
    while gateway.next_deadline() <= Time::from_secs(end) {
        let now = gateway.next_deadline();
        gateway.handle_timeout(now);
        while gateway.poll_event().is_some() {}
        while let Some(Transmit { frame, .. }) = gateway.poll_transmit() {
            let frames = GatewayFrame::parse(&frame).into_iter();
            sent.extend(frames.flat_map(|it| it.announcements).map(|it| (now, it)));
        }
    }
    sent
}

#[test]
fn an_idle_gateway_slows_down_says_so_and_is_woken_by_a_datagram() {
    let mut config = FdmrParameters::default();
    config.set("UpdateInterval", "1").unwrap();
    config.set("Quiet", "true").unwrap();
    let router = routing::Router::new(Time::ZERO, NodeId(0), config.into(), 0);
    let mut gateway = Gateway::new(router, 0);
    gateway.set_interfaces(Time::ZERO, vec![Interface::new(0, 1500, vec![address(0)])]);
    gateway
        .announce_network(Time::ZERO, prefix(DEFAULT))
        .unwrap();

    let mut sent = announcements(&mut gateway, 60);
    let datagram = Datagram::new(address(1), SERVER.parse().unwrap(), UDP, &[]);
    gateway.receive(Time::from_secs(60), &datagram, true);
    sent.extend(announcements(&mut gateway, 100));

    assert!(
        sent.iter()
            .any(|(at, _)| (60.0..60.01).contains(&at.as_secs_f64()))
    );
    for (at, it) in &sent {
        let is_idle = at.as_secs_f64() % 60.0 > 20.0;
        assert_eq!(
            it.interval_millis,
            if is_idle { 4000 } else { 1000 },
            "{at:?}"
        );
    }
    for pair in sent.windows(2) {
        let promised = Time::from_millis(pair[0].1.interval_millis.into());
        assert!(pair[1].0 - pair[0].0 <= promised);
    }
    // Twice 20 s at the full pace, and 60 s at a quarter of it, each up to a twentieth faster.
    assert!((55..=61).contains(&sent.len()), "{}", sent.len());
}
