//! The two routers, for an IPv4 host. Times are nanoseconds and addresses are in host order.

use field_routing_core::config::ConfigError;
use field_routing_core::field::{Field, check_capacity};
use field_routing_core::wire::{Reader, RouteHeader, WireError};
use field_routing_core::{
    Address, Destination, FdmrRouter, FieldRouter, Link, NodeId, Output, Packet, Time, Verdict, ip,
};

use crate::parameters::{Setting, configure};

#[cxx::bridge(namespace = "ns3::fieldrouting::bridge")]
mod ffi {
    #[derive(Clone, Copy, Default)]
    struct Hop {
        interface: u32,
        hardware_address: u64,
    }

    /// The fields of an IPv4 header that the core needs.
    struct Datagram {
        source: u32,
        destination: u32,
        identification: u16,
        protocol: u8,
        ttl: u8,
        is_fragment: bool,
        fragment_offset: u16,
        /// The start of the payload, filled up with zeros.
        start: [u8; 64],
    }

    /// How a packet came to be routed.
    enum Arrival {
        Originated,
        Received,
        Returned,
        Fragmented,
    }

    enum Action {
        Deliver,
        Forward,
        Hold,
        Drop,
    }

    struct Decision {
        action: Action,
        hop: Hop,
        last_hop: bool,
        route_header: Vec<u8>,
        drop_reason: String,
    }

    enum RequestKind {
        None,
        Broadcast,
        Resolve,
        ForgetNeighbour,
    }

    /// One of the router's outputs. `ForgetNeighbour` names its hop in `decision`.
    struct Request {
        kind: RequestKind,
        frame: Vec<u8>,
        handle: u64,
        decision: Decision,
    }

    extern "C++" {
        include!("field-routing-bridge/src/parameters.rs.h");
        type Setting = crate::parameters::Setting;
    }

    extern "Rust" {
        type Router;

        fn new_router(
            table: &str,
            settings: &[Setting],
            now: u64,
            id: u32,
            seed: u64,
        ) -> Result<Box<Router>>;
        fn check_capacity(capacity: f64) -> Result<()>;
        fn exponent_header(exponent: f64, growth: f64) -> Result<Vec<u8>>;
        fn max_route_header_len() -> usize;

        fn set_parameter(&mut self, name: &str, value: &str) -> Result<()>;
        fn set_frame_limit(&mut self, bytes: u16);
        fn set_addresses(&mut self, now: u64, addresses: &[u32]);
        fn declare_source(&mut self, destination: u32);
        fn join(&mut self, now: u64, group: u32, capacity: f64) -> Result<()>;
        fn leave(&mut self, now: u64, group: u32);

        fn handle_frame(&mut self, now: u64, from: Hop, frame: &[u8]) -> Result<()>;
        fn set_link_address(&mut self, hop: Hop, address: u32);
        fn handle_timeout(&mut self, now: u64);
        fn handle_link_failure(&mut self, hop: Hop, silent_for: u64) -> bool;
        fn handle_link_success(&mut self, now: u64, hop: Hop);
        fn handle_overheard(&mut self, now: u64, hop: Hop);
        fn handle_queue_loss(&mut self, now: u64, datagram: &Datagram);
        fn handle_interface_up(&mut self, now: u64);
        fn handle_interface_down(&mut self, interface: u32);
        fn learn_return_path(
            &mut self,
            now: u64,
            datagram: &Datagram,
            route_header: &[u8],
            from: Hop,
        );
        /// `bound_interface` is 0, which is loopback, for a packet that may take any.
        fn route(
            &mut self,
            now: u64,
            arrival: Arrival,
            handle: u64,
            datagram: &Datagram,
            route_header: &[u8],
            bound_interface: u32,
        ) -> Decision;

        fn next_deadline(&self) -> u64;
        fn poll(&mut self) -> Request;

        fn knows(&self, destination: u32) -> bool;
        fn has_return_path(&self, client: u32) -> bool;
        fn has_neighbour(&self, hop: Hop) -> bool;
        fn is_link_broken(&self, hop: Hop) -> bool;
        fn field_value(&self, destination: u32) -> f64;
        fn malformed_frames(&self) -> u64;
        fn describe(&self) -> String;
    }
}

enum Router {
    Field(Box<FieldRouter>),
    Fdmr(Box<FdmrRouter>),
}

macro_rules! either {
    ($self:ident, $router:ident => $call:expr) => {
        match $self {
            Router::Field($router) => $call,
            Router::Fdmr($router) => $call,
        }
    };
}

fn new_router(
    table: &str,
    settings: &[Setting],
    now: u64,
    id: u32,
    seed: u64,
) -> Result<Box<Router>, ConfigError> {
    let (now, id) = (Time(now), NodeId(id));
    Ok(Box::new(match table {
        "field" => Router::Field(Box::new(FieldRouter::new(
            now,
            id,
            configure(settings)?,
            seed,
        ))),
        "fdmr" => Router::Fdmr(Box::new(FdmrRouter::new(
            now,
            id,
            configure(settings)?,
            seed,
        ))),
        _ => return Err(ConfigError(format!("unknown router {table:?}"))),
    }))
}

fn exponent_header(exponent: f64, growth: f64) -> Result<Vec<u8>, ConfigError> {
    Field::header_for(exponent, growth).map(|header| bytes_of(&header))
}

fn max_route_header_len() -> usize {
    RouteHeader::MAX_LEN
}

fn bytes_of(header: &RouteHeader) -> Vec<u8> {
    let mut bytes = Vec::new();
    if !header.is_empty() {
        header.emit(&mut bytes);
    }
    bytes
}

fn header_of(bytes: &[u8]) -> Result<RouteHeader, WireError> {
    let mut reader = Reader::new(bytes);
    let header = reader.optional(!bytes.is_empty(), RouteHeader::parse)?;
    reader.finish().map(|()| header.unwrap_or_default())
}

fn destination(address: u32) -> Destination {
    Address(address).into()
}

impl Router {
    fn set_parameter(&mut self, name: &str, value: &str) -> Result<(), ConfigError> {
        either!(self, router => router.set_parameter(name, value))
    }

    fn set_frame_limit(&mut self, bytes: u16) {
        either!(self, router => router.set_frame_limit(bytes));
    }

    fn set_addresses(&mut self, now: u64, addresses: &[u32]) {
        if let Self::Fdmr(router) = self {
            let addresses: Vec<_> = addresses.iter().copied().map(Address).collect();
            router.set_addresses(Time(now), &addresses);
        }
    }

    fn declare_source(&mut self, destination: u32) {
        if let Self::Fdmr(router) = self {
            router.declare_source(Address(destination));
        }
    }

    fn join(&mut self, now: u64, group: u32, capacity: f64) -> Result<(), ConfigError> {
        match self {
            Self::Field(router) => router.join(Time(now), destination(group), capacity),
            Self::Fdmr(_) => Err(ConfigError("FDMR has no groups".into())),
        }
    }

    fn leave(&mut self, now: u64, group: u32) {
        if let Self::Field(router) = self {
            router.leave(Time(now), destination(group));
        }
    }

    fn handle_frame(&mut self, now: u64, from: ffi::Hop, frame: &[u8]) -> Result<(), WireError> {
        either!(self, router => router.handle_frame(Time(now), from.into(), frame))
    }

    fn set_link_address(&mut self, hop: ffi::Hop, address: u32) {
        either!(self, router => router.set_link_address(hop.into(), Address(address)));
    }

    fn handle_timeout(&mut self, now: u64) {
        either!(self, router => router.handle_timeout(Time(now)));
    }

    fn handle_link_failure(&mut self, hop: ffi::Hop, silent_for: u64) -> bool {
        either!(self, router => router.handle_link_failure(hop.into(), Time(silent_for)))
    }

    fn handle_link_success(&mut self, now: u64, hop: ffi::Hop) {
        either!(self, router => router.handle_link_success(Time(now), hop.into()));
    }

    fn handle_overheard(&mut self, now: u64, hop: ffi::Hop) {
        either!(self, router => router.handle_overheard(Time(now), hop.into()));
    }

    fn handle_queue_loss(&mut self, now: u64, datagram: &ffi::Datagram) {
        if ip::needs_backpressure(datagram.protocol) {
            either!(self, router => router.handle_queue_loss(Time(now), &datagram.packet()));
        }
    }

    fn handle_interface_up(&mut self, now: u64) {
        either!(self, router => router.handle_interface_up(Time(now)));
    }

    fn handle_interface_down(&mut self, interface: u32) {
        either!(self, router => router.handle_interface_down(interface));
    }

    fn learn_return_path(
        &mut self,
        now: u64,
        datagram: &ffi::Datagram,
        route_header: &[u8],
        from: ffi::Hop,
    ) {
        if let (Self::Field(router), Ok(header)) = (self, header_of(route_header)) {
            let packet = Packet {
                header,
                ..datagram.packet()
            };
            let client = destination(datagram.source);
            router.learn_return_path_from(Time(now), client, &packet, from.into());
        }
    }

    fn route(
        &mut self,
        now: u64,
        arrival: ffi::Arrival,
        handle: u64,
        datagram: &ffi::Datagram,
        route_header: &[u8],
        bound_interface: u32,
    ) -> ffi::Decision {
        let header = match header_of(route_header) {
            Ok(header) => header,
            Err(error) => {
                either!(self, router => router.count_malformed(error));
                return ffi::Decision::dropping("malformed");
            }
        };
        let mut packet = Packet {
            handle,
            header,
            ..datagram.packet()
        };
        let now = Time(now);
        let interface = (bound_interface != 0).then_some(bound_interface);
        let demands = ip::demands(datagram.protocol, interface);
        let verdict = either!(self, router => router.with_demands(demands, |router| match arrival {
            ffi::Arrival::Originated => router.originate(now, &mut packet),
            ffi::Arrival::Returned => router.reroute(now, &mut packet),
            ffi::Arrival::Fragmented => router.route_fragment(now, &mut packet),
            _ => router.forward(now, &mut packet),
        }));
        ffi::Decision::new(verdict, &packet)
    }

    fn next_deadline(&self) -> u64 {
        either!(self, router => router.next_deadline().0)
    }

    fn poll(&mut self) -> ffi::Request {
        let mut request = ffi::Request {
            kind: ffi::RequestKind::None,
            frame: Vec::new(),
            handle: 0,
            decision: ffi::Decision::to(ffi::Action::Hold),
        };
        match either!(self, router => router.poll_output()) {
            None => {}
            Some(Output::Broadcast(frame)) => {
                request.kind = ffi::RequestKind::Broadcast;
                request.frame = frame;
            }
            Some(Output::Resolved(packet, verdict)) => {
                request.kind = ffi::RequestKind::Resolve;
                request.handle = packet.handle;
                request.decision = ffi::Decision::new(verdict, &packet);
            }
            Some(Output::NeighbourLost(link)) => {
                request.kind = ffi::RequestKind::ForgetNeighbour;
                request.decision.hop = link.into();
            }
        }
        request
    }

    fn knows(&self, address: u32) -> bool {
        match self {
            Self::Field(router) => router.knows(destination(address)),
            Self::Fdmr(router) => router.knows(Address(address)),
        }
    }

    fn has_return_path(&self, client: u32) -> bool {
        matches!(self, Self::Field(router) if router.has_return_path(destination(client)))
    }

    fn has_neighbour(&self, hop: ffi::Hop) -> bool {
        either!(self, router => router.has_neighbour(hop.into()))
    }

    fn is_link_broken(&self, hop: ffi::Hop) -> bool {
        either!(self, router => router.is_link_broken(hop.into()))
    }

    fn field_value(&self, address: u32) -> f64 {
        match self {
            Self::Field(router) => router.potential(destination(address)),
            Self::Fdmr(router) => router.temperature(Address(address)),
        }
    }

    fn malformed_frames(&self) -> u64 {
        either!(self, router => router.malformed_frames())
    }

    fn describe(&self) -> String {
        either!(self, router => router.to_string())
    }
}

impl ffi::Datagram {
    fn packet(&self) -> Packet {
        Packet {
            fragment: self.is_fragment.then_some(self.fragment_offset),
            hop_limit: Some(self.ttl),
            ..Packet::new(0, destination(self.destination), self.identity())
        }
    }

    fn identity(&self) -> u64 {
        let start: &[u8; ip::IDENTIFYING_BYTES] = &self.start;
        ip::identity(
            destination(self.source),
            destination(self.destination),
            self.protocol,
            self.identification.into(),
            if self.is_fragment { &[] } else { start },
        )
    }
}

impl ffi::Decision {
    fn to(action: ffi::Action) -> Self {
        Self {
            action,
            hop: ffi::Hop::default(),
            last_hop: false,
            route_header: Vec::new(),
            drop_reason: String::new(),
        }
    }

    fn dropping(reason: &str) -> Self {
        Self {
            drop_reason: reason.into(),
            ..Self::to(ffi::Action::Drop)
        }
    }

    fn new(verdict: Verdict, packet: &Packet) -> Self {
        match verdict {
            Verdict::Deliver => Self::to(ffi::Action::Deliver),
            Verdict::Hold => Self::to(ffi::Action::Hold),
            Verdict::Drop(reason) => Self::dropping(reason.name()),
            Verdict::Forward { link, last_hop } => Self {
                hop: link.into(),
                last_hop,
                route_header: bytes_of(&packet.header),
                ..Self::to(ffi::Action::Forward)
            },
        }
    }
}

impl From<ffi::Hop> for Link {
    fn from(hop: ffi::Hop) -> Self {
        Self {
            interface: hop.interface,
            address: hop.hardware_address,
        }
    }
}

impl From<Link> for ffi::Hop {
    fn from(link: Link) -> Self {
        Self {
            interface: link.interface,
            hardware_address: link.address,
        }
    }
}
