//! An acknowledger with a full queue takes any series of frames without a panic, and ends up empty.
//!
//! A fuzzer would not guess the numbers and stamps that are on their way, so the input gives offsets.

#![no_main]

use field_routing_core::acknowledger::{Acknowledger, Flow};
use field_routing_core::wire::{LinkFrame, Reader, Receipt};
use field_routing_core::{Link, Time};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let mut node = Acknowledger::new(Default::default(), 0);
    node.keep_order();
    node.set_interfaces(&[(0, 1400)]);
    let (mut reader, mut now, mut frame) = (Reader::new(input), Time(1), Vec::new());
    let mut last_sent = [(0_u32, 0_u32); 2];
    while let Ok([step, a, b, c, d]) = reader.array() {
        now = now + Time(u64::from(step >> 4).pow(5) * 3000);
        let (peer, channel) = (usize::from(step & 1), d & 1);
        let link = Link {
            interface: 0,
            address: peer as u64,
        };
        let (number, stamp) = (u32::from(a).pow(u32::from(b & 3)).wrapping_sub(9), 0);
        let receipt = Receipt {
            highest: last_sent[peer].0.wrapping_sub(a.into()),
            arrived: u64::from_ne_bytes([b; 8]) | 1,
            echo: last_sent[peer].1.wrapping_sub(u32::from(c).pow(3)),
        };
        let (payload, waits) = (&[c][..], d & 2 != 0);
        match step >> 1 & 3 {
            0 => LinkFrame::Receipt(receipt).emit(&mut frame),
            1 => LinkFrame::Stream {
                receipt: None,
                channel,
                number,
                stamp,
                waits,
                payload,
            }
            .emit(&mut frame),
            2 => (0..a).for_each(|_| {
                node.send_datagram(
                    now,
                    link,
                    1,
                    &vec![0; 5 * usize::from(b)],
                    Flow::new(c.into(), waits),
                )
            }),
            _ => node.handle_interface_down(a.into()),
        }
        _ = node.handle_frame(now, link, &frame);
        node.handle_timeout(now);
        while let Some(Some(to)) = node.poll_transmit(now, &mut frame) {
            if let LinkFrame::Unicast { number, stamp, .. }
            | LinkFrame::Stream { number, stamp, .. } = LinkFrame::parse(&frame).unwrap()
            {
                last_sent[to.address as usize] = (number, stamp);
            }
            if d > 240 {
                node.handle_full_device(now, to, &frame);
            }
        }
        while node.poll_event().is_some() {}
    }
    while node.next_deadline() != Time::NEVER {
        now = now.max(node.next_deadline());
        node.handle_timeout(now);
        while node.poll_transmit(now, &mut frame).is_some() {}
    }
    assert!(node.neighbours().all(|each| each.queued == 0));
});
