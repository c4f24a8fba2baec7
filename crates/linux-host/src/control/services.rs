//! Shares one service layer among the clients: who owns each service, binding and query.

use std::collections::BTreeMap;

use field_routing_control::{Binding, Data, Event, Pattern, Reply};
use field_routing_core::link_protocol::LinkProtocol;
use field_routing_core::service::{
    self, MessageId, Offer, ServiceConfig, ServiceNode, ServiceType,
};
use field_routing_core::{NodeId, Time};
use field_routing_text_input::quoted;

use super::clients::Clients;
use super::dormant::Dormant;
use super::{ClientId, Outcome};
use crate::Error;
use crate::drops::Drops;
use crate::names::Names;

const MAX_SERVICES: usize = 256;
const MAX_NAME_LEN: usize = 255;

pub(crate) struct Services {
    pub layer: Dormant<ServiceNode>,
    registered: BTreeMap<ServiceType, Owner>,
    /// This and `queries` follow the layer's bounded tables, so a session outlasts its client.
    bindings: BTreeMap<service::Binding, Owner>,
    queries: BTreeMap<MessageId, ClientId>,
}

#[derive(Clone)]
struct Owner {
    client: ClientId,
    service: String,
    /// It owns a one-to-one session.
    is_session: bool,
}

impl From<service::Error> for Error {
    fn from(error: service::Error) -> Self {
        Self::new(error)
    }
}

impl Services {
    pub fn new(now: Time, id: NodeId, config: ServiceConfig, seed: u64) -> Self {
        Self {
            layer: Dormant::new(ServiceNode::new(now, id, config, seed)),
            registered: BTreeMap::new(),
            bindings: BTreeMap::new(),
            queries: BTreeMap::new(),
        }
    }

    /// The name of a type that some client here serves or uses.
    pub(super) fn name_of(&self, service: ServiceType) -> Option<&str> {
        let owners = self.registered.values().chain(self.bindings.values());
        let mut names = owners.map(|owner| owner.service.as_str());
        names.find(|name| ServiceType::from_name(name) == service)
    }

    pub(super) fn register(
        &mut self,
        now: Time,
        client: ClientId,
        name: String,
        capacity: f64,
        description: Data,
    ) -> Outcome {
        let service = type_of(&name)?;
        match self.registered.get(&service) {
            Some(owner) if owner.client != client => {
                let name = quoted(&name);
                let fault =
                    format!("another program on this node serves {name}: withdraw it first");
                return Err(Error::new(fault));
            }
            None if self.registered.len() == MAX_SERVICES => {
                let fault = format!("this node has {MAX_SERVICES} services already: withdraw one");
                return Err(Error::new(fault));
            }
            _ => {}
        }
        let offer = Offer {
            capacity,
            description: description.0,
            ..Offer::default()
        };
        self.layer.in_use()?.register(now, service, offer)?;
        let owner = Owner {
            client,
            service: name,
            is_session: false,
        };
        self.registered.insert(service, owner);
        Ok(Reply::Done)
    }

    pub(super) fn withdraw(
        &mut self,
        now: Time,
        client: ClientId,
        name: String,
        clients: &mut Clients,
    ) -> Outcome {
        let service = type_of(&name)?;
        let absent = || Error::new(format!("this node does not serve {}", quoted(&name)));
        let owner = self.registered.remove(&service).ok_or_else(absent)?;
        self.layer.node.deregister(now, service);
        if owner.client != client {
            clients.tell(owner.client, &Event::Withdrawn { service: name });
        }
        Ok(Reply::Done)
    }

    pub(super) fn discover(&mut self, now: Time, client: ClientId, name: &str) -> Outcome {
        let service = type_of(name)?;
        let query = self.layer.in_use()?.discover(now, service, None, &[])?;
        self.queries.insert(query, client);
        Ok(Reply::Started { query: query.0 })
    }

    pub(super) fn open(
        &mut self,
        now: Time,
        client: ClientId,
        name: String,
        pattern: Pattern,
    ) -> Outcome {
        let service = type_of(&name)?;
        let pattern = match pattern {
            Pattern::AnyToAny => service::Pattern::AnyToAny,
            Pattern::OneToAny => service::Pattern::OneToAny,
            Pattern::OneToOne => service::Pattern::OneToOne,
        };
        let binding = self.layer.in_use()?.open(now, service, pattern)?;
        let owner = Owner {
            client,
            service: name,
            is_session: pattern == service::Pattern::OneToOne,
        };
        self.bindings.insert(binding, owner);
        let binding = Binding(binding.0);
        Ok(Reply::Opened { binding })
    }

    /// Returns `None` while the session's queue has no room.
    pub(super) fn send(
        &mut self,
        now: Time,
        client: ClientId,
        binding: Binding,
        data: &Data,
    ) -> Option<Outcome> {
        let owned = self.owned(client, binding);
        match owned.and_then(|binding| self.layer.node.send(now, binding, &data.0)) {
            Ok(()) => Some(Ok(Reply::Done)),
            Err(service::Error::Full(_)) => None,
            Err(error) => Some(Err(error.into())),
        }
    }

    pub(super) fn close(&mut self, now: Time, client: ClientId, binding: Binding) -> Outcome {
        let binding = self.owned(client, binding)?;
        self.layer.node.close(now, binding);
        if !self.bindings[&binding].is_session {
            self.bindings.remove(&binding);
        }
        Ok(Reply::Done)
    }

    /// What the client has sent by one-to-one is still delivered, unless it was the service.
    pub(super) fn forget(&mut self, now: Time, client: ClientId) {
        let node = &mut self.layer.node;
        self.registered.retain(|&service, owner| {
            if owner.client == client {
                node.deregister(now, service);
            }
            owner.client != client
        });
        self.bindings.retain(|&binding, owner| {
            if owner.client == client {
                node.close(now, binding);
            }
            owner.client != client || owner.is_session
        });
    }

    pub(super) fn set_paused(&mut self, client: ClientId, paused: bool) {
        for (&binding, _) in self.bindings.iter().filter(|(_, its)| its.client == client) {
            self.layer.node.set_paused(binding, paused);
        }
    }

    pub(super) fn pass_events_on(
        &mut self,
        clients: &mut Clients,
        names: &Names,
        drops: &mut Drops,
    ) {
        while let Some(event) = self.layer.poll_event() {
            if let Some((client, event)) = self.translate(event, clients, names, drops) {
                clients.tell(client, &event);
                if !clients.keeps_up(client) {
                    self.set_paused(client, true);
                }
            }
        }
    }

    fn translate(
        &mut self,
        event: service::Event,
        clients: &Clients,
        names: &Names,
        drops: &mut Drops,
    ) -> Option<(ClientId, Event)> {
        match event {
            service::Event::Received {
                service,
                binding,
                instance,
                data,
                hops,
            } => {
                let owner = self.owner_of(service, binding)?;
                // A session has confirmed the message, which therefore must not be dropped.
                if !owner.is_session && !clients.keeps_up(owner.client) {
                    drops.count("slow_client");
                    return None;
                }
                let message = Event::Message {
                    service: owner.service.clone(),
                    binding: binding.map(|binding| Binding(binding.0)),
                    instance: names.of_server(instance),
                    hops,
                    data: Data(data),
                };
                Some((owner.client, message))
            }
            service::Event::Bound {
                binding,
                service,
                instance,
            } => {
                let owner = self.owner_of(service, Some(binding))?;
                owner.is_session = true;
                let bound = Event::Bound {
                    binding: Binding(binding.0),
                    service: owner.service.clone(),
                    instance: names.of_server(instance),
                };
                Some((owner.client, bound))
            }
            service::Event::Closed { binding } => {
                let owner = self.bindings.remove(&binding)?;
                let binding = Binding(binding.0);
                Some((owner.client, Event::Closed { binding }))
            }
            service::Event::BindingLost {
                binding,
                cause,
                unconfirmed,
            } => {
                let lost = Event::Lost {
                    binding: Binding(binding.0),
                    cause: cause.name().into(),
                    unconfirmed,
                };
                Some((self.bindings.remove(&binding)?.client, lost))
            }
            service::Event::Discovered {
                query,
                instance,
                hops,
            } => {
                let found = Event::Discovered {
                    query: query.0,
                    instance: names.of_server(instance.node),
                    hops,
                    description: Data(instance.description),
                };
                Some((self.queries.remove(&query)?, found))
            }
            service::Event::NotDiscovered { query } => {
                let client = self.queries.remove(&query)?;
                Some((client, Event::NotDiscovered { query: query.0 }))
            }
            service::Event::Dropped { reason, .. } => {
                drops.count(reason.name());
                None
            }
            service::Event::Queried { .. } => None,
        }
    }

    /// A binding that no client has opened is the service's end of one, and goes to its owner.
    fn owner_of(
        &mut self,
        service: ServiceType,
        binding: Option<service::Binding>,
    ) -> Option<&mut Owner> {
        let Some(binding) = binding else {
            return self.registered.get_mut(&service);
        };
        if !self.bindings.contains_key(&binding) {
            let owner = self.registered.get(&service)?.clone();
            self.bindings.insert(binding, owner);
        }
        self.bindings.get_mut(&binding)
    }

    fn owned(
        &self,
        client: ClientId,
        binding: Binding,
    ) -> Result<service::Binding, service::Error> {
        let binding = service::Binding(binding.0);
        let owner = self.bindings.get(&binding);
        let is_own = owner.is_some_and(|owner| owner.client == client);
        is_own.then_some(binding).ok_or(service::Error::NotBound)
    }
}

fn type_of(name: &str) -> Result<ServiceType, Error> {
    if !(1..=MAX_NAME_LEN).contains(&name.len()) {
        let fault = format!(
            "a service's name has 1 to {MAX_NAME_LEN} bytes, not {}",
            name.len()
        );
        return Err(Error::new(fault));
    }
    Ok(ServiceType::from_name(name))
}
