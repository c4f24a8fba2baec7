//! A node's conversations in the three patterns, as a client and as a service.

use std::collections::BTreeMap;

use rand::Rng;

use super::network::{Network, query};
use super::session::{Peer, Session};
use super::wire::{Body, Target};
use super::{Binding, Error, Event, Loss, Pattern, ServiceConfig, ServiceType, Uid};
use crate::backlog::oldest_of_largest;
use crate::sequence::is_newer;
use crate::timed_map::TimedMap;
use crate::{NodeId, Time};

/// The client's end of any-to-any, which has no UID, or of one-to-any.
struct Sender {
    service: ServiceType,
    uid: Option<Uid>,
}

/// The service's end of one-to-any.
struct Responder {
    service: ServiceType,
    client: Uid,
    /// The serial of the client's latest message.
    path: u32,
}

#[derive(Default)]
pub(super) struct Bindings {
    senders: BTreeMap<Binding, Sender>,
    /// Each until it expires.
    responders: TimedMap<Binding, Responder>,
    sessions: BTreeMap<Binding, Session>,
    last: u64,
}

impl Bindings {
    fn issue(&mut self, config: &ServiceConfig) -> Result<Binding, Error> {
        let count = self.senders.len() + self.responders.len() + self.sessions.len();
        if count >= config.max_bindings as usize {
            return Err(Error::Full("MaxBindings"));
        }
        self.last += 1;
        Ok(Binding(self.last))
    }

    /// A binding for a new client of `service`. In a full table it replaces one of a service that
    /// has more to spare: the ones that a client makes anew by sending again.
    fn admit(&mut self, network: &mut Network, service: ServiceType) -> Option<Binding> {
        if let Ok(binding) = self.issue(&network.config) {
            return Some(binding);
        }
        let lifetime = network.config.field.return_path_lifetime;
        let responders = self.responders.iter();
        let responders = responders
            .map(|(binding, expires_at, known)| (known.service, expires_at - lifetime, binding));
        let unchosen = self.sessions.iter().filter_map(|(&binding, known)| {
            Some((known.service, known.unchosen_since()?, binding))
        });
        let spare = Vec::from_iter(responders.chain(unchosen));
        let count = |of| spare.iter().filter(|&&(owner, ..)| owner == of).count();
        let (owner, binding) = oldest_of_largest(spare.iter().copied())?;
        if count(owner) <= count(service) + 1 {
            return None;
        }
        self.sessions.remove(&binding);
        if self.responders.remove(binding).is_some() {
            report_lost(network, binding, Loss::Reset);
        }
        self.issue(&network.config).ok()
    }

    pub fn open(
        &mut self,
        network: &mut Network,
        service: ServiceType,
        pattern: Pattern,
        instance: Option<NodeId>,
    ) -> Result<Binding, Error> {
        let binding = self.issue(&network.config)?;
        if pattern == Pattern::OneToOne {
            let session = Session::client(network, binding, service, instance);
            self.sessions.insert(binding, session);
        } else {
            let uid = (pattern == Pattern::OneToAny).then(|| network.new_uid());
            self.senders.insert(binding, Sender { service, uid });
        }
        Ok(binding)
    }

    pub fn send(
        &mut self,
        network: &mut Network,
        binding: Binding,
        data: &[u8],
    ) -> Result<(), Error> {
        if let Some(session) = self.sessions.get_mut(&binding) {
            return session.send(network, data);
        }
        let (to, from, body) = if let Some(sender) = self.senders.get(&binding) {
            let body = Body::Datagram(data.to_vec());
            (query(sender.service, None), sender.uid, body)
        } else {
            let responder = self.responders.get(binding).ok_or(Error::NotBound)?;
            let body = Body::Response {
                service: responder.service,
                instance: network.router.id(),
                path: responder.path,
                data: data.to_vec(),
            };
            (Target::Entity(responder.client), None, body)
        };
        Error::check_size("message", data.len(), network.max_payload)?;
        network.send(to, from, body);
        Ok(())
    }

    pub fn set_paused(&mut self, binding: Binding, paused: bool) {
        if let Some(session) = self.sessions.get_mut(&binding) {
            session.is_paused = paused;
        }
    }

    pub fn close(&mut self, network: &mut Network, binding: Binding) {
        self.responders.remove(binding);
        if let Some(uid) = self.senders.remove(&binding).and_then(|sender| sender.uid) {
            network.release_uid(uid);
        }
        if let Some(session) = self.sessions.get_mut(&binding) {
            session.close(network);
        }
    }

    /// Ends every binding that an instance on this node serves.
    pub fn withdraw(&mut self, network: &mut Network, service: ServiceType) {
        let is_served = |_, known: &Responder| known.service == service;
        for binding in self.responders.remove_where(is_served) {
            report_lost(network, binding, Loss::Reset);
        }
        for session in self.sessions.values_mut() {
            if !session.is_client && session.service == service {
                session.abort(network, Loss::Reset);
            }
        }
    }

    /// The binding over which a one-to-any `client` is answered, if there is room for one.
    pub fn responder_for(
        &mut self,
        network: &mut Network,
        service: ServiceType,
        client: Uid,
        serial: u32,
    ) -> Option<Binding> {
        let is_theirs = |known: &Responder| (known.service, known.client) == (service, client);
        let known = self.responders.iter().find(|(.., known)| is_theirs(known));
        let (binding, path) = match known {
            Some((binding, _, known)) if is_newer(known.path, serial) => (binding, known.path),
            Some((binding, ..)) => (binding, serial),
            None => (self.admit(network, service)?, serial),
        };
        let responder = Responder {
            service,
            client,
            path,
        };
        let expires_at = network.now + network.config.field.return_path_lifetime;
        self.responders.insert(binding, expires_at, responder);
        Some(binding)
    }

    pub fn sender_with(&self, uid: Uid) -> Option<Binding> {
        let mut senders = self.senders.iter();
        senders.find_map(|(&binding, known)| (known.uid == Some(uid)).then_some(binding))
    }

    /// A notice about a path that a later message has replaced changes nothing.
    pub fn handle_unreachable(&mut self, network: &mut Network, client: Uid, path: u32) {
        let is_cut_off = |_, known: &Responder| (known.client, known.path) == (client, path);
        for binding in self.responders.remove_where(is_cut_off) {
            report_lost(network, binding, Loss::PathBroken);
        }
    }

    /// A request that finds no room is ignored, and its client tries again.
    pub fn handle_open(
        &mut self,
        network: &mut Network,
        service: ServiceType,
        own: Uid,
        client: Uid,
    ) {
        let is_theirs =
            |known: &Session| known.own == own && known.peer.is_some_and(|peer| peer.uid == client);
        if self.session(is_theirs).is_none()
            && let Some(binding) = self.admit(network, service)
        {
            let mut session = Session::new(network.now, binding, service, own);
            session.peer = Some(Peer {
                uid: client,
                session: network.rng.random(),
                instance: network.router.id(),
            });
            self.sessions.insert(binding, session);
        }
        if let Some(session) = self.session(is_theirs) {
            session.handle_open(network);
        }
    }

    pub fn session(&mut self, is_wanted: impl Fn(&Session) -> bool) -> Option<&mut Session> {
        let mut sessions = self.sessions.values_mut();
        sessions.find(|session| !session.is_gone() && is_wanted(session))
    }

    pub fn forget_ended_sessions(&mut self) {
        self.sessions.retain(|_, session| !session.is_gone());
    }

    pub fn handle_timeout(&mut self, network: &mut Network) {
        while let Some((binding, _)) = self.responders.pop_due(network.now) {
            report_lost(network, binding, Loss::Silence);
        }
        for session in self.sessions.values_mut() {
            session.handle_timeout(network);
        }
    }

    pub fn next_deadline(&self, config: &ServiceConfig) -> Time {
        let sessions = self.sessions.values();
        let sessions = sessions.map(|session| session.next_deadline(config));
        sessions.fold(self.responders.earliest(), Time::min)
    }
}

fn report_lost(network: &mut Network, binding: Binding, cause: Loss) {
    network.events.push_back(Event::BindingLost {
        binding,
        cause,
        unconfirmed: 0,
    });
}
