//! Gives a node's applications each datagram once.
//!
//! RFC 6864 lets a source give all its datagrams one identification, and two that then look alike
//! may both be meant. So only a flow that is seen to count its datagrams has copies dropped.
//! IPv6 has no identification, and the number that it gets in the mesh leaves no doubt.

use super::datagram::PORTS_LEN;
use super::{Datagram, IpNode, Routing};
use crate::Time;
use crate::delivered::Delivered;
use crate::hash::scramble;
use crate::timed_map::TimedMap;

/// TCP drops its own copies, and ICMP's are there to be seen.
pub(super) const UDP: u8 = 17;
/// Beyond this many, the one longest silent is forgotten.
const MAX_FLOWS: u32 = 1024;
/// Identifications that lie further apart are not counted, but drawn at random.
const MAX_STEP: u16 = 4096;
/// Copies come among new datagrams. After so many with none between, the source has started anew.
const MAX_COPIES_IN_A_ROW: u8 = 16;

struct Flow {
    /// Its last new datagram's identification, counted on beyond 16 bits.
    count: i64,
    /// This is 0 unless that datagram's count was a little off the one before.
    copies_to_drop: u8,
}

#[derive(Default)]
pub(super) struct Deliveries {
    datagrams: Delivered,
    flows: TimedMap<u64, Flow>,
}

impl<P: Routing> IpNode<P> {
    /// Notes a datagram from a neighbour that is about to go to this node's transport layer, or to
    /// exit here, and returns whether to drop it, as it has done so before. Only whole UDP datagrams
    /// are judged.
    pub fn is_second_copy(&mut self, now: Time, datagram: &Datagram) -> bool {
        let packet = datagram.packet();
        if datagram.source.is_ipv6() {
            let is_judged = self.router.context.config.deliver_once && datagram.number().is_some();
            return is_judged && self.deliveries.datagrams.note_again(now, packet.datagram);
        }
        let Some(ports) = datagram.payload_start.get(..PORTS_LEN) else {
            return false;
        };
        let is_judged = datagram.protocol == UDP && packet.fragment.is_none();
        if !is_judged || !self.router.context.config.deliver_once {
            return false;
        }
        let Deliveries { datagrams, flows } = &mut self.deliveries;
        let unnumbered = Datagram {
            identification: 0,
            ..*datagram
        };
        let name = unnumbered.identity(ports);
        let (flow, identification) = (flows.get_mut(name), datagram.identification as u16);
        let last = flow
            .as_ref()
            .map_or(identification.into(), |flow| flow.count);
        let step = identification.wrapping_sub(last as u16).cast_signed();
        let count = last + i64::from(step);
        // A fast source uses each identification several times a minute.
        if datagrams.note_again(now, scramble(packet.datagram) ^ count.cast_unsigned()) {
            let flow = flow.filter(|flow| flow.copies_to_drop > 0);
            return flow.map(|flow| flow.copies_to_drop -= 1).is_some();
        }
        let is_counted = (1..=MAX_STEP).contains(&step.unsigned_abs());
        let flow = Flow {
            count,
            copies_to_drop: if is_counted { MAX_COPIES_IN_A_ROW } else { 0 },
        };
        flows.push(name, now, flow, MAX_FLOWS);
        false
    }
}
