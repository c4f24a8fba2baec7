//! A node of a run whose protocol sits directly on the link layer.

use field_routing_core::Time;
use field_routing_core::link_protocol::LinkProtocol;
use field_routing_scenario::requests::{self, Note, Station};
use field_routing_scenario::{Error, Nanos};

use super::Run;
use crate::link::link_calls;

pub struct RequestStation {
    station: Station,
    node: u32,
}

link_calls!(RequestStation, station);

impl Run {
    pub(super) fn station(&self, node: u32) -> Result<Box<RequestStation>, Error> {
        let station = requests::station(&self.plan, node)?;
        Ok(Box::new(RequestStation { station, node }))
    }
}

impl RequestStation {
    pub(super) fn request(&mut self, run: &Run, packet: u32, now: Nanos) {
        self.station.request(Time(now), &run.plan.packet(packet));
    }

    pub(super) fn report_to(&mut self, run: &mut Run, now: Nanos) {
        while let Some(note) = self.station.poll_event() {
            if let Note::Received(packet) = note {
                run.visit(packet, self.node, now);
            }
            run.ledger.enter(&run.plan, &mut run.tally, now, note);
        }
    }

    pub(super) fn potential(&self) -> f64 {
        self.station.potential().unwrap_or(f64::NAN)
    }
}
