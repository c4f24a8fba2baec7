//! Who is told of a dropped datagram, by RFC 1812, 4.3.2.7 and 4.3.2.8.

use field_routing_core::ip::{Datagram, ErrorReports, Loss, Order, Problem};
use field_routing_core::{DropReason, Time};

const UDP: u8 = 17;
const ICMP: u8 = 1;

fn dropped(loss: Loss) -> Order {
    Order::Drop { handle: 1, loss }
}

fn datagram(source: [u8; 4], protocol: u8, payload: &[u8]) -> Datagram<'_> {
    Datagram::new(source.into(), [10, 0, 0, 2].into(), protocol, payload)
}

#[test]
fn only_the_first_fragment_from_one_host_is_reported_and_never_an_error() {
    let mut later_fragment = datagram([10, 0, 0, 1], UDP, &[0]);
    later_fragment.fragment_offset = 8;
    let cases = [
        (datagram([10, 0, 0, 1], UDP, &[3]), true),
        (datagram([10, 0, 0, 1], ICMP, &[8]), true),
        (datagram([10, 0, 0, 1], ICMP, &[3]), false),
        (datagram([10, 0, 0, 1], ICMP, &[11]), false),
        (datagram([0, 0, 0, 0], UDP, &[0]), false),
        (datagram([224, 0, 0, 1], UDP, &[0]), false),
        (datagram([255; 4], UDP, &[0]), false),
        (later_fragment, false),
    ];
    let order = dropped(Loss::TooLong { mtu: 600 });
    for (datagram, is_reported) in cases {
        let problem = ErrorReports::default().problem(Time::ZERO, &order, &datagram);
        assert_eq!(
            problem,
            is_reported.then_some(Problem::TooLong { mtu: 600 }),
            "{datagram:?}"
        );
    }
}

#[test]
fn congestion_is_not_reported_and_reports_keep_to_their_rate() {
    let (mut reports, cause) = (ErrorReports::default(), datagram([10, 0, 0, 1], UDP, &[]));
    let mut count = |millis, reason| {
        let (now, order) = (Time::from_millis(millis), dropped(Loss::Routing(reason)));
        (0..100)
            .filter_map(|_| reports.problem(now, &order, &cause))
            .count()
    };
    assert_eq!(count(0, DropReason::BufferFull), 0);
    assert_eq!(count(0, DropReason::NoRoute), 50);
    assert_eq!(count(100, DropReason::NoRoute), 10);
}
