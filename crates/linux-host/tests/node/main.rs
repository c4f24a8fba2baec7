//! Nodes without devices, in a chain.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use field_routing_core::wire::LinkFrame;
use field_routing_core::{Link, Time};
use field_routing_linux_host::{Node, Settings};
use proptest::prelude::*;

thread_local! {
    static ALLOCATIONS: Cell<u64> = const { Cell::new(0) };
    static BYTES_IN_USE: Cell<usize> = const { Cell::new(0) };
}

#[global_allocator]
static ALLOCATOR: Tally = Tally;

struct Tally;

// SAFETY: the system's allocator does the work.
unsafe impl GlobalAlloc for Tally {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        BYTES_IN_USE.set(BYTES_IN_USE.get().wrapping_add(layout.size()));
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        BYTES_IN_USE.set(BYTES_IN_USE.get().wrapping_sub(layout.size()));
        unsafe { System.dealloc(pointer, layout) }
    }
}

struct Chain {
    now: Time,
    nodes: [Node; 3],
    frame: Vec<u8>,
    delivered: usize,
    /// This node hears nothing.
    deaf: Option<usize>,
}

fn link(node: usize) -> Link {
    let address = node as u64;
    Link {
        interface: 0,
        address,
    }
}

impl Chain {
    fn settled() -> Self {
        let nodes = [1, 2, 3].map(|host| {
            let mut settings = Settings::default();
            settings
                .set("address", &format!("10.77.0.{host}/16"))
                .unwrap();
            let mut node = Node::new(Time::ZERO, &settings, 0, host).unwrap();
            node.handle_interfaces(Time::ZERO, &[(0, 1500)]);
            node
        });
        let mut chain = Self {
            now: Time::ZERO,
            nodes,
            frame: Vec::new(),
            delivered: 0,
            deaf: None,
        };
        chain.run(Time::from_secs(3));
        chain
    }

    fn run(&mut self, span: Time) {
        let end = self.now + span;
        while self.now < end {
            self.nodes
                .iter_mut()
                .for_each(|node| node.handle_timeout(self.now));
            self.pass_frames();
            let deadlines = self.nodes.iter_mut().map(Node::next_deadline);
            self.now = deadlines.fold(end, Time::min).max(self.now + Time(1));
        }
    }

    fn pass_frames(&mut self) {
        for from in [0, 1, 2, 1, 0] {
            self.nodes[from].settle(self.now, &mut |_| {
                self.delivered += 1;
                true
            });
            while let Some(to) = self.nodes[from].poll_transmit(self.now, &mut self.frame) {
                let hears = |&near: &usize| {
                    from.abs_diff(near) == 1 && to.is_none_or(|to| to == link(near))
                };
                for near in (0..3).filter(hears).filter(|&near| Some(near) != self.deaf) {
                    self.nodes[near].handle_frame(self.now, link(from), &self.frame);
                }
            }
        }
    }
}

/// A datagram from the first node to the last, with a correct header whatever its fields are.
fn datagram(fields: [u8; 6], payload: &[u8]) -> Vec<u8> {
    let len = (20 + payload.len() as u16).to_be_bytes();
    let addresses = [10, 77, 0, 1, 10, 77, 0, 3];
    let mut bytes = [&[0x45, 0], &len[..], &fields, &[0, 0], &addresses, payload].concat();
    let words = bytes[..20]
        .chunks(2)
        .map(|pair| u32::from(pair[0]) << 8 | u32::from(pair[1]));
    let checksum = 0xffff - words.sum::<u32>() % 0xffff;
    bytes[10..12].copy_from_slice(&(checksum as u16).to_be_bytes());
    bytes
}

fn tcp(number: u8) -> Vec<u8> {
    datagram([0, number, 0, 0, 64, 6], &[number; 100])
}

fn unicast(channel: u8, number: u32, payload: &[u8]) -> Vec<u8> {
    let (mut frame, receipt, stamp) = (Vec::new(), None, 0);
    LinkFrame::Unicast {
        receipt,
        channel,
        number,
        stamp,
        payload,
    }
    .emit(&mut frame);
    frame
}

#[test]
fn forwarding_allocates_nothing_once_the_buffers_exist() {
    let mut chain = Chain::settled();
    let mut carry = |numbers: std::ops::Range<u8>| {
        let datagrams = Vec::from_iter(numbers.map(tcp));
        let before = ALLOCATIONS.get();
        for datagram in &datagrams {
            chain.nodes[0].handle_datagram(chain.now, datagram);
            chain.pass_frames();
        }
        (chain.delivered, ALLOCATIONS.get() - before)
    };
    assert!(matches!(carry(0..128), (128, 1..)));
    assert_eq!(carry(128..192), (192, 0));
}

#[test]
fn memory_stops_growing_while_links_keep_failing() {
    let mut chain = Chain::settled();
    let mut after = |numbers: std::ops::Range<u16>| {
        for number in numbers {
            chain.deaf = Some(usize::from(number / 50 % 4));
            let [high, low] = number.to_be_bytes();
            let udp = datagram([high, low, 0, 0, 64, 17], &[0; 500]);
            chain.nodes[0].handle_datagram(chain.now, &udp);
            chain.run(Time::from_millis(100));
        }
        (chain.delivered, BYTES_IN_USE.get())
    };
    let [early, late] = [after(0..6000), after(6000..36_000)];
    assert!(late.0 - early.0 > 7000, "{early:?} {late:?}");
    // A leak of one byte for each datagram would be more.
    assert!(
        (late.1.wrapping_sub(early.1) as isize) < 30_000,
        "{early:?} {late:?}"
    );
}

#[test]
fn what_cannot_be_read_is_counted() {
    let mut chain = Chain::settled();
    let mut damaged = tcp(0);
    damaged[8] ^= 1;
    let frames = [
        vec![1, 16, 0],
        unicast(1, 1, &damaged),
        unicast(1, 2, &tcp(0)[..50]),
        unicast(2, 3, &[1, 99]),
        unicast(1, 4, &datagram([0, 0, 0, 0, 64, 253], &[17, 200])),
        unicast(200, 5, &[]),
    ];
    for frame in frames {
        chain.nodes[1].handle_frame(chain.now, link(7), &frame);
        chain.nodes[1].settle(chain.now, &mut |_| panic!("nothing is delivered"));
    }
    let drops = Vec::from_iter(chain.nodes[1].drops());
    assert_eq!(drops, [("malformed", 5), ("unknown_channel", 1)]);
}

proptest! {
    #[test]
    fn no_datagram_stops_a_relay(
        fields: [u8; 6], is_wrapped: bool, start: [u8; 4], len in 0..3000_usize, channel in 1..3_u8,
    ) {
        let (mut chain, mut fields) = (Chain::settled(), fields);
        fields[5] = if is_wrapped { 253 } else { fields[5] };
        let payload = Vec::from_iter(start.into_iter().cycle().take(len));
        let frame = unicast(channel, 0, &datagram(fields, &payload));
        chain.nodes[1].handle_frame(chain.now, link(7), &frame);
        chain.run(Time::from_secs(4));

        chain.delivered = 0;
        chain.nodes[0].handle_datagram(chain.now, &tcp(1));
        chain.run(Time::from_millis(100));
        prop_assert_eq!(chain.delivered, 1);
    }
}
