//! One node's service layer.

use std::num::NonZeroU8;
use std::pin::Pin;

use field_routing_core::config::ConfigError;
use field_routing_core::link_protocol::LinkProtocol;
use field_routing_core::service::{
    Binding, ETHERTYPE, Error, Event, Offer, Pattern, ServiceNode, ServiceType,
};
use field_routing_core::{NodeId, Time};

use crate::host::{Core, with};
use crate::parameters::{Setting, configure};

#[cxx::bridge(namespace = "ns3::fieldrouting::bridge")]
mod ffi {
    #[derive(Default)]
    struct ServiceBits {
        high: u64,
        low: u64,
    }

    enum ServicePattern {
        AnyToAny,
        OneToAny,
        OneToOne,
    }

    #[derive(Default)]
    enum ServiceEventKind {
        #[default]
        None,
        Queried,
        Discovered,
        NotDiscovered,
        Bound,
        Received,
        Closed,
        BindingLost,
        Dropped,
    }

    /// Fields that a kind lacks are zero or empty.
    #[derive(Default)]
    struct ServiceEvent {
        kind: ServiceEventKind,
        service: ServiceBits,
        binding: u64,
        query: u32,
        instance: u32,
        hops: u8,
        unconfirmed: u32,
        reason: String,
        address: Vec<u8>,
        /// A message, or an instance's description.
        data: Vec<u8>,
    }

    extern "C++" {
        include!("field-routing-bridge/src/host.rs.h");
        include!("field-routing-bridge/src/parameters.rs.h");
        type Core = crate::host::Core;
        type Setting = crate::parameters::Setting;
    }

    extern "Rust" {
        type ServiceCore;

        fn service_ethertype() -> u16;
        fn service_named(name: &[u8]) -> ServiceBits;
        fn new_service_core(
            settings: &[Setting],
            now: u64,
            node: u32,
            seed: u64,
            mtu: u16,
        ) -> Result<Box<ServiceCore>>;

        fn contract(&mut self) -> Pin<&mut Core>;
        fn poll_event(&mut self) -> ServiceEvent;

        fn set_parameter(&mut self, name: &str, value: &str) -> Result<()>;
        fn max_payload(&self) -> usize;
        fn malformed_frames(&self) -> u64;
        fn describe(&self) -> String;

        fn register_service(
            &mut self,
            now: u64,
            service: ServiceBits,
            capacity: f64,
            address: &[u8],
            description: &[u8],
        ) -> Result<()>;
        fn deregister(&mut self, now: u64, service: ServiceBits);
        /// A `ttl` of 0 stands for the parameter's.
        fn discover(&mut self, now: u64, service: ServiceBits, ttl: u8, data: &[u8])
        -> Result<u32>;
        fn open(&mut self, now: u64, service: ServiceBits, pattern: ServicePattern) -> Result<u64>;
        fn connect(&mut self, now: u64, service: ServiceBits, instance: u32) -> Result<u64>;
        fn send(&mut self, now: u64, binding: u64, data: &[u8]) -> Result<()>;
        fn close(&mut self, now: u64, binding: u64);
    }
}

use ffi::{ServiceBits, ServiceEvent, ServiceEventKind as Kind, ServicePattern};

struct ServiceCore(Core);

impl From<ServiceType> for ServiceBits {
    fn from(ServiceType(bits): ServiceType) -> Self {
        Self {
            high: (bits >> 64) as u64,
            low: bits as u64,
        }
    }
}

impl From<ServiceBits> for ServiceType {
    fn from(ServiceBits { high, low }: ServiceBits) -> Self {
        Self(u128::from(high) << 64 | u128::from(low))
    }
}

fn service_ethertype() -> u16 {
    ETHERTYPE
}

fn service_named(name: &[u8]) -> ServiceBits {
    ServiceType::from_name(name).into()
}

fn new_service_core(
    settings: &[Setting],
    now: u64,
    node: u32,
    seed: u64,
    mtu: u16,
) -> Result<Box<ServiceCore>, ConfigError> {
    let mut node = ServiceNode::new(Time(now), NodeId(node), configure(settings)?, seed);
    node.set_frame_limit(mtu)?;
    Ok(Box::new(ServiceCore(Core::Service(Box::new(node)))))
}

impl ServiceCore {
    fn node(&self) -> &ServiceNode {
        with!(&self.0, Service, node => node)
    }

    fn node_mut(&mut self) -> &mut ServiceNode {
        with!(&mut self.0, Service, node => node)
    }

    fn contract(&mut self) -> Pin<&mut Core> {
        Pin::new(&mut self.0)
    }

    fn poll_event(&mut self) -> ServiceEvent {
        let mut flat = ServiceEvent::default();
        if let Some(event) = self.node_mut().poll_event() {
            flat.kind = flatten(event, &mut flat);
        }
        flat
    }

    fn set_parameter(&mut self, name: &str, value: &str) -> Result<(), ConfigError> {
        self.node_mut().set_parameter(name, value)
    }

    fn max_payload(&self) -> usize {
        self.node().max_payload()
    }

    fn malformed_frames(&self) -> u64 {
        self.node().router().malformed_frames()
    }

    fn describe(&self) -> String {
        self.node().router().to_string()
    }

    fn register_service(
        &mut self,
        now: u64,
        service: ServiceBits,
        capacity: f64,
        address: &[u8],
        description: &[u8],
    ) -> Result<(), Error> {
        let offer = Offer {
            capacity,
            address: address.to_vec(),
            description: description.to_vec(),
        };
        self.node_mut().register(Time(now), service.into(), offer)
    }

    fn deregister(&mut self, now: u64, service: ServiceBits) {
        self.node_mut().deregister(Time(now), service.into());
    }

    fn discover(
        &mut self,
        now: u64,
        service: ServiceBits,
        ttl: u8,
        data: &[u8],
    ) -> Result<u32, Error> {
        let ttl = NonZeroU8::new(ttl);
        Ok(self
            .node_mut()
            .discover(Time(now), service.into(), ttl, data)?
            .0)
    }

    fn open(
        &mut self,
        now: u64,
        service: ServiceBits,
        pattern: ServicePattern,
    ) -> Result<u64, Error> {
        let pattern = match pattern {
            ServicePattern::AnyToAny => Pattern::AnyToAny,
            ServicePattern::OneToAny => Pattern::OneToAny,
            _ => Pattern::OneToOne,
        };
        Ok(self.node_mut().open(Time(now), service.into(), pattern)?.0)
    }

    fn connect(&mut self, now: u64, service: ServiceBits, instance: u32) -> Result<u64, Error> {
        Ok(self
            .node_mut()
            .connect(Time(now), service.into(), NodeId(instance))?
            .0)
    }

    fn send(&mut self, now: u64, binding: u64, data: &[u8]) -> Result<(), Error> {
        self.node_mut().send(Time(now), Binding(binding), data)
    }

    fn close(&mut self, now: u64, binding: u64) {
        self.node_mut().close(Time(now), Binding(binding));
    }
}

fn flatten(event: Event, flat: &mut ServiceEvent) -> Kind {
    match event {
        Event::Queried {
            service,
            data,
            hops,
        } => {
            (flat.service, flat.data, flat.hops) = (service.into(), data, hops);
            Kind::Queried
        }
        Event::Discovered {
            query,
            instance,
            hops,
        } => {
            (flat.query, flat.hops) = (query.0, hops);
            (flat.service, flat.instance) = (instance.service.into(), instance.node.0);
            (flat.address, flat.data) = (instance.address, instance.description);
            Kind::Discovered
        }
        Event::NotDiscovered { query } => {
            flat.query = query.0;
            Kind::NotDiscovered
        }
        Event::Bound {
            binding,
            service,
            instance,
        } => {
            (flat.binding, flat.service, flat.instance) = (binding.0, service.into(), instance.0);
            Kind::Bound
        }
        Event::Received {
            service,
            binding,
            instance,
            data,
            hops,
        } => {
            flat.binding = binding.map_or(0, |binding| binding.0);
            (flat.service, flat.instance) = (service.into(), instance.0);
            (flat.data, flat.hops) = (data, hops);
            Kind::Received
        }
        Event::Closed { binding } => {
            flat.binding = binding.0;
            Kind::Closed
        }
        Event::BindingLost {
            binding,
            cause,
            unconfirmed,
        } => {
            (flat.binding, flat.unconfirmed) = (binding.0, unconfirmed);
            flat.reason = cause.name().into();
            Kind::BindingLost
        }
        Event::Dropped { reason, data } => {
            (flat.reason, flat.data) = (reason.name().into(), data);
            Kind::Dropped
        }
    }
}
