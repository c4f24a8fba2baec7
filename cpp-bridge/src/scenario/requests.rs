//! A node of a run whose protocol sits directly on the link layer.

use std::pin::Pin;

use field_routing_core::Time;
use field_routing_core::link_protocol::LinkProtocol;
use field_routing_scenario::requests::{self, Note};
use field_routing_scenario::{Error, Nanos};

use super::Run;
use crate::host::{Core, with};

pub struct RequestStation {
    core: Core,
    node: u32,
}

impl Run {
    pub(super) fn station(&self, node: u32, now: Nanos) -> Result<Box<RequestStation>, Error> {
        let core = Core::Station(requests::station_at(&self.plan, node, now)?);
        Ok(Box::new(RequestStation { core, node }))
    }
}

impl RequestStation {
    pub(super) fn contract(&mut self) -> Pin<&mut Core> {
        Pin::new(&mut self.core)
    }

    pub(super) fn request(&mut self, run: &Run, packet: u32, now: Nanos) {
        let packet = run.plan.packet(packet);
        with!(&mut self.core, Station, station => station.request(Time(now), &packet));
    }

    pub(super) fn fail(&mut self) {
        with!(&mut self.core, Station, station => station.fail());
    }

    pub(super) fn report_to(&mut self, run: &mut Run, now: Nanos) {
        while let Some(note) = with!(&mut self.core, Station, station => station.poll_event()) {
            if let Note::Received(packet) = note {
                run.visit(packet, self.node, now);
            }
            run.ledger
                .enter_from(&run.plan, &mut run.tally, now, self.node, note);
        }
    }

    pub(super) fn potential(&self) -> f64 {
        with!(&self.core, Station, station => station.potential()).unwrap_or(f64::NAN)
    }
}
