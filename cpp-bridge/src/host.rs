//! The core's contract, by which ns-3's one host drives every protocol. Times are nanoseconds.

use field_routing_core::link_protocol::{LinkNews, LinkProtocol};
use field_routing_core::quorum::QuorumNode;
use field_routing_core::routing::fdmr::Fdmr;
use field_routing_core::routing::field::Field;
use field_routing_core::routing::ip::IpNode;
use field_routing_core::service::ServiceNode;
use field_routing_core::{Link, Time};
use field_routing_scenario::requests::Station;

#[cxx::bridge(namespace = "ns3::fieldrouting::bridge")]
pub mod ffi {
    #[derive(Clone, Copy, Default)]
    struct Link {
        interface: u32,
        address: u64,
    }

    enum LinkNews {
        Acknowledged,
        Overheard,
        AccessPoint,
    }

    /// It has no bytes when nothing waits.
    #[derive(Default)]
    struct Transmit {
        is_unicast: bool,
        to: Link,
        frame: Vec<u8>,
    }

    extern "Rust" {
        #[derive(ExternType)]
        type Core;

        fn start_logging();

        fn handle_frame(&mut self, now: u64, from: Link, frame: &[u8]);
        fn handle_link_news(&mut self, now: u64, link: Link, news: LinkNews);
        /// `margin` is in decibels above the weakest signal that the radio can receive.
        fn handle_signal(&mut self, now: u64, link: Link, margin: f64);
        fn handle_silence(&mut self, link: Link, silent_for: u64) -> bool;
        fn handle_failure(&mut self, now: u64, to: Link, frame: &[u8]);
        fn handle_queue_loss(&mut self, now: u64, frame: &[u8]);
        fn handle_timeout(&mut self, now: u64);
        fn next_deadline(&self) -> u64;
        fn poll_transmit(&mut self) -> Transmit;
    }
}

/// One node's protocol. Each layer's bridge wraps it, and adds its events and its applications' calls.
pub enum Core {
    Field(Box<IpNode<Field>>),
    Fdmr(Box<IpNode<Fdmr>>),
    Service(Box<ServiceNode>),
    Quorum(Box<QuorumNode>),
    Station(Station),
}

/// Evaluates `$call` for whichever of the listed protocols `$core` is.
macro_rules! with {
    ($core:expr, $($kind:ident)|+, $node:ident => $call:expr) => {
        match $core {
            $(Core::$kind($node) => $call,)+
            #[allow(unreachable_patterns)]
            _ => unreachable!("a layer has made its core itself"),
        }
    };
}

pub(crate) use with;

macro_rules! with_any {
    ($core:expr, $node:ident => $call:expr) => {
        with!($core, Field | Fdmr | Service | Quorum | Station, $node => $call)
    };
}

/// Sends the core's `log` output to standard error, filtered by `RUST_LOG`.
pub(crate) fn start_logging() {
    // Fails only when a logger is already installed, which serves as well.
    let _ = env_logger::try_init();
}

impl Core {
    fn handle_frame(&mut self, now: u64, from: ffi::Link, frame: &[u8]) {
        with_any!(self, node => node.handle_frame(Time(now), from.into(), frame));
    }

    fn handle_link_news(&mut self, now: u64, link: ffi::Link, news: ffi::LinkNews) {
        let news = match news {
            ffi::LinkNews::Acknowledged => LinkNews::Acknowledged,
            ffi::LinkNews::Overheard => LinkNews::Overheard,
            _ => LinkNews::AccessPoint,
        };
        with_any!(self, node => node.handle_link_news(Time(now), link.into(), news));
    }

    fn handle_signal(&mut self, now: u64, link: ffi::Link, margin: f64) {
        let news = LinkNews::Signal((10.0 * margin).round() as i16);
        with_any!(self, node => node.handle_link_news(Time(now), link.into(), news));
    }

    fn handle_silence(&mut self, link: ffi::Link, silent_for: u64) -> bool {
        with_any!(self, node => node.handle_silence(link.into(), Time(silent_for)))
    }

    fn handle_failure(&mut self, now: u64, to: ffi::Link, frame: &[u8]) {
        with_any!(self, node => node.handle_failure(Time(now), to.into(), frame));
    }

    fn handle_queue_loss(&mut self, now: u64, frame: &[u8]) {
        with_any!(self, node => node.handle_queue_loss(Time(now), frame));
    }

    fn handle_timeout(&mut self, now: u64) {
        with_any!(self, node => node.handle_timeout(Time(now)));
    }

    fn next_deadline(&self) -> u64 {
        with_any!(self, node => node.next_deadline().0)
    }

    fn poll_transmit(&mut self) -> ffi::Transmit {
        let transmit = with_any!(self, node => node.poll_transmit());
        transmit.map_or_else(Default::default, |transmit| ffi::Transmit {
            is_unicast: transmit.to.is_some(),
            to: transmit.to.unwrap_or_default().into(),
            frame: transmit.frame,
        })
    }
}

impl From<ffi::Link> for Link {
    fn from(ffi::Link { interface, address }: ffi::Link) -> Self {
        Self { interface, address }
    }
}

impl From<Link> for ffi::Link {
    fn from(Link { interface, address }: Link) -> Self {
        Self { interface, address }
    }
}
