//! Broadcasts that carry data.

use field_routing_core::Time;
use field_routing_core::acknowledger::{Acknowledger, Event};
use field_routing_core::wire::LinkFrame;

use super::ms;

/// Lists the interface and the first byte of each that goes out, if interface 0 has room for `room`.
fn offer(node: &mut Acknowledger, now: Time, mut room: usize) -> Vec<(u32, u8)> {
    let mut taken = Vec::new();
    node.offer_floods(now, &mut |interface, frame| {
        let Ok(LinkFrame::Broadcast { payload, .. }) = LinkFrame::parse(frame) else {
            panic!("{frame:?} is no broadcast");
        };
        if interface == 0 && room == 0 {
            return false;
        }
        room -= usize::from(interface == 0);
        taken.push((interface, payload[0]));
        true
    });
    taken
}

fn on_two_interfaces() -> Acknowledger {
    let mut node = Acknowledger::new(Default::default(), 0);
    node.set_interfaces(&[(0, 1400), (1, 1400)]);
    node
}

fn lost(node: &mut Acknowledger) -> usize {
    let events = std::iter::from_fn(|| node.poll_event());
    events.filter(|it| matches!(it, Event::Lost { .. })).count()
}

#[test]
fn a_full_device_holds_up_neither_control_nor_another_device_and_gets_no_repeat() {
    let mut node = on_two_interfaces();
    (1..=3).for_each(|byte| node.send_flood(ms(0), 1, &[byte]));
    assert_eq!(offer(&mut node, ms(0), 1), [(0, 1), (1, 1), (1, 2), (1, 3)]);
    node.send(ms(0), None, 1, b"update");
    assert_eq!(node.poll_transmit(ms(0), &mut Vec::new()), Some(None));

    node.send_flood(ms(0), 1, &[2]);
    let now = node.next_deadline();
    assert!(ms(0) < now && now < ms(5));
    assert_eq!(offer(&mut node, now, 9), [(0, 2), (0, 3), (1, 2)]);
    assert_eq!((node.next_deadline(), lost(&mut node)), (Time::NEVER, 0));
}

#[test]
fn floods_wait_within_queue_frames_and_max_delay_and_go_with_their_interface() {
    let mut node = on_two_interfaces();
    for number in 0..300_u16 {
        node.send_flood(ms(0), 1, &number.to_le_bytes());
    }
    assert_eq!(lost(&mut node), 2 * (300 - 256));
    node.handle_interface_down(1);
    assert_eq!(offer(&mut node, ms(999), 1), [(0, 0)]);
    assert_eq!(offer(&mut node, ms(1000), 9), []);
    assert_eq!((node.next_deadline(), lost(&mut node)), (Time::NEVER, 255));
}
