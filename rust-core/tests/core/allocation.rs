//! Forwarding a packet, with failover and rescue, never touches the heap.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use field_routing_core::link_protocol::{LinkNews, LinkProtocol};
use field_routing_core::routing::fdmr::Fdmr;
use field_routing_core::routing::field::Field;
use field_routing_core::routing::{Action, Origin, Packet};
use field_routing_core::{Destination, Time};

use crate::network::{GROUP, Network, address, ring};
use crate::node::Hosted;

thread_local! {
    static ALLOCATIONS: Cell<u64> = const { Cell::new(0) };
    static LIVE_BYTES: Cell<isize> = const { Cell::new(0) };
}

struct Counting;

// SAFETY: both calls go to the system's allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        LIVE_BYTES.set(LIVE_BYTES.get() + layout.size() as isize);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        LIVE_BYTES.set(LIVE_BYTES.get() - layout.size() as isize);
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

/// The bytes of heap that `value` owns.
pub fn heap_of<T>(value: T) -> isize {
    let before = LIVE_BYTES.get();
    drop(value);
    before - LIVE_BYTES.get()
}

/// Holding a packet may grow the buffer, up to its bound.
const NO_BUFFER: &[(&str, &str)] = &[("BufferPackets", "0")];

/// Carries one packet from node 0, and returns its fate and the allocations on its way.
fn carry<P: Hosted>(network: &mut Network<P>, id: u64, to: Destination) -> (Action, u64) {
    let before = ALLOCATIONS.get();
    let (now, mut node, mut packet) = (network.now, 0, Packet::new(id, to, id));
    let mut action = network.routers[node]
        .route(now, Origin::Application, &mut packet)
        .action;
    while let Action::Forward { link, .. } = action {
        let router = &mut network.routers[node];
        action = if network.links[node].contains(&(link.address as usize)) {
            router.handle_link_news(now, link, LinkNews::Acknowledged);
            node = link.address as usize;
            network.routers[node]
                .route(now, Origin::Neighbour, &mut packet)
                .action
        } else {
            router.handle_silence(link, Time::NEVER);
            router.route(now, Origin::FailedLink, &mut packet).action
        };
    }
    (action, ALLOCATIONS.get() - before)
}

/// On a ring, from node 0 to node 3: by the short way, and then by the long one.
fn assert_allocates_nothing<P: Hosted>(mut network: Network<P>, to: Destination, name: &str) {
    let before = ALLOCATIONS.get();
    network.run(100.0);
    assert!(ALLOCATIONS.get() > before, "the count works");
    // A router sets up its memory of packets when it sees its first.
    for router in &mut network.routers {
        let mut first = Packet::new(0, address(99).into(), u64::MAX);
        router.route(network.now, Origin::Changed, &mut first);
    }
    // A field on demand has to be asked for, and each relay notes its destination once.
    if name == "fdmr-demand" {
        network.misses(0, to, 10);
    }

    assert_eq!(carry(&mut network, 101, to), (Action::Deliver, 0), "{name}");
    network.cut(2, 3);
    let (fate, allocations) = carry(&mut network, 102, to);
    let has_asked = name == "fdmr-demand" && fate != Action::Deliver;
    assert!(allocations == 0 || has_asked, "{name} after a link broke");
    if name == P::VARIANTS[0].name {
        assert_eq!(fate, Action::Deliver, "{name} rescues the packet");
    }
}

#[test]
fn fdmr_forwards_without_allocating() {
    for variant in Fdmr::VARIANTS {
        let mut network = Network::unicast(&ring(8), variant.name, NO_BUFFER);
        // A pinned source otherwise notes its destination with the first packet.
        network.routers[0].declare_source(address(3));
        assert_allocates_nothing(network, address(3).into(), variant.name);
    }
}

#[test]
fn the_field_forwards_without_allocating() {
    for variant in Field::VARIANTS {
        let network = Network::anycast(&ring(8), &[(3, 1.0)], variant.name, NO_BUFFER);
        assert_allocates_nothing(network, GROUP, variant.name);
    }
}
