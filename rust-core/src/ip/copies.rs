//! Gives a node's applications each datagram once.
//!
//! RFC 6864 lets a source give all its datagrams one identification, and two that then look alike
//! may both be meant. So only a flow that is seen to number its datagrams has copies dropped.

use super::{Datagram, IpNode, Routing};
use crate::Time;
use crate::delivered::Delivered;
use crate::timed_map::TimedMap;

/// TCP drops its own copies, and ICMP's are there to be seen.
const UDP: u8 = 17;
const PORTS_LEN: usize = 4;
/// Beyond this many, the one longest silent is forgotten.
const MAX_FLOWS: u32 = 1024;

struct Flow {
    identification: u32,
    /// Its last two distinct datagrams had different identifications.
    is_numbered: bool,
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
        let Some(ports) = datagram.payload_start.get(..PORTS_LEN) else {
            return false;
        };
        let is_judged = datagram.protocol == UDP && packet.fragment.is_none();
        if !is_judged || !self.router.config().as_ref().deliver_once {
            return false;
        }
        let Deliveries { datagrams, flows } = &mut self.deliveries;
        let unnumbered = Datagram {
            identification: 0,
            ..*datagram
        };
        let name = unnumbered.identity(ports);
        let flow = flows.get(name);
        if datagrams.note_again(now, packet.datagram) {
            return flow.is_some_and(|flow| flow.is_numbered);
        }
        let identification = datagram.identification;
        let flow = Flow {
            identification,
            is_numbered: flow.is_some_and(|flow| flow.identification != identification),
        };
        flows.push(name, now, flow, MAX_FLOWS);
        false
    }
}
