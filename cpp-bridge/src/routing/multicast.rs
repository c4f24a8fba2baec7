//! Multicast, which only FDMR carries.

use field_routing_core::Time;
use field_routing_core::config::ConfigError;
use field_routing_core::formats::MulticastFrame;
use field_routing_core::routing::router::multicast::check_groups;

use super::IpCore;
use super::ffi::{IpAddress, MulticastArrival, MulticastPlace};
use crate::host::{Core, with};

pub(super) fn check_multicast_groups(groups: &[IpAddress]) -> Result<(), ConfigError> {
    check_groups(groups.iter().map(|&group| group.into()))
}

pub(super) fn find_multicast(bytes: &[u8]) -> MulticastPlace {
    let frame = MulticastFrame::parse(bytes).ok();
    let packet = frame.as_ref().and_then(MulticastFrame::packet);
    packet.map_or_else(MulticastPlace::default, |packet| MulticastPlace {
        identity: packet.identity(),
        start: bytes.len() - packet.payload.len(),
    })
}

impl IpCore {
    pub(super) fn join_multicast(&mut self, now: u64, group: IpAddress) -> Result<(), ConfigError> {
        with!(&mut self.0, Fdmr, node => node.router.multicast(Time(now)).join(group.into()))
    }

    pub(super) fn leave_multicast(&mut self, now: u64, group: IpAddress) {
        with!(&mut self.0, Fdmr, node => node.router.multicast(Time(now)).leave(group.into()));
    }

    pub(super) fn carries_multicast(&self, group: IpAddress) -> bool {
        matches!(&self.0, Core::Fdmr(node) if node.router.carries_multicast(group.into()))
    }

    pub(super) fn multicast_mtu(&self) -> usize {
        with!(&self.0, Fdmr, node => node.multicast_mtu())
    }

    pub(super) fn send_multicast(
        &mut self,
        now: u64,
        group: IpAddress,
        hop_limit: u8,
        datagram: &[u8],
    ) -> u64 {
        let mut multicast = with!(&mut self.0, Fdmr, node => node.router.multicast(Time(now)));
        let sent = multicast.send(group.into(), hop_limit, datagram.into());
        sent.expect("ns-3 limits neither groups nor rate")
    }

    pub(super) fn poll_multicast(&mut self) -> MulticastArrival {
        let taken = with!(&mut self.0, Field | Fdmr, node => node.router.poll_multicast());
        (taken.and_then(Result::ok)).map_or_else(Default::default, |packet| MulticastArrival {
            identity: packet.identity(),
            hop_limit: packet.hop_limit,
            datagram: packet.payload,
        })
    }
}
