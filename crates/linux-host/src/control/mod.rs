//! What local programs ask of a node. Only `socket.rs` does I/O.

mod clients;
mod dormant;
mod quorum;
mod services;
mod socket;
mod status;

use std::collections::BTreeMap;
use std::net::IpAddr;

use field_routing_control::{Counters, Reply, Request, Traffic};
use field_routing_core::Time;
use field_routing_core::routing::ip::Directory;

pub use self::clients::ClientId;
pub(crate) use self::socket::ControlSocket;

use self::clients::Clients;
use self::quorum::Quorum;
use self::services::Services;
use crate::drops::Drops;
use crate::names::{Names, id_of};
use crate::prefix::version_of;
use crate::{Error, Node, Prefix, Settings, settings};

pub(crate) const SERVICE: u8 = 3;
pub(crate) const QUORUM: u8 = 4;

/// So many requests of one client are served before routing has its turn again.
const BATCH: usize = 16;

/// The part of a daemon that a [`Node`] cannot see, and that clients ask about.
pub trait Machine {
    /// Lists the name of each interface in the order of their numbers, and whether it is up. A
    /// number that is not in use has an empty name.
    fn interfaces(&self) -> Vec<(String, bool)>;

    /// Lists the fingerprints of the keys in use.
    fn keys(&self) -> Vec<String>;

    /// Reads the key file again.
    fn reload_keys(&mut self) -> Result<(), Error>;

    /// Lists what has crossed each interface, by its name.
    fn traffic(&self) -> BTreeMap<String, Traffic> {
        BTreeMap::new()
    }

    /// Reads the settings again, and applies them to `node` too.
    #[doc(hidden)]
    fn reload(&mut self, _now: Time, _node: &mut Node) -> Result<(), Error> {
        Err(Error::new("this daemon cannot reload its settings"))
    }
}

/// The clients, and the two layers that only they use.
pub(crate) struct Control {
    pub clients: Clients,
    pub services: Services,
    pub quorum: Quorum,
    pub names: Names,
    protocol: String,
    started_at: Time,
}

/// What becomes of a request.
type Outcome = Result<Reply, Error>;

impl Control {
    pub fn new(now: Time, settings: &Settings, seed: u64) -> Result<Self, Error> {
        let own = settings.address()?.address;
        let (id, has_ipv6) = (
            id_of(own),
            settings.addresses().iter().any(|it| it.address.is_ipv6()),
        );
        Ok(Self {
            clients: Clients::default(),
            services: Services::new(now, id, settings.service()?, seed),
            quorum: Quorum::new(now, id, settings.quorum()?, seed),
            names: Names {
                directory: has_ipv6.then(|| Directory::new(!seed)),
                first_version: version_of(own),
            },
            protocol: settings.protocol.clone(),
            started_at: now,
        })
    }

    /// `room` is the longest frame that every interface carries.
    pub fn set_frame_limit(&mut self, room: u16) {
        self.services.layer.fit(|node| node.set_frame_limit(room));
        self.quorum.layer.fit(|node| node.set_frame_limit(room));
    }

    /// Queues each event of the layers for the client that it concerns.
    pub fn pass_events_on(&mut self, drops: &mut Drops) {
        self.services
            .pass_events_on(&mut self.clients, &self.names, drops);
        self.quorum
            .pass_events_on(&mut self.clients, &self.names, drops);
    }
}

impl Node {
    /// Admits a client of the control socket, unless there are too many.
    pub fn connect(&mut self) -> Result<ClientId, Error> {
        self.control.clients.add()
    }

    /// Takes in bytes from a client. They wait for [`serve`](Self::serve).
    pub fn handle_input(&mut self, client: ClientId, bytes: &[u8]) {
        self.control.clients.add_input(client, bytes);
    }

    /// Carries out a few requests of each client that keeps up with its replies.
    pub fn serve(&mut self, now: Time, machine: &mut dyn Machine) {
        for client in self.control.clients.asking() {
            for _ in 0..BATCH {
                let outcome = match self.control.clients.next_request(client) {
                    None => break,
                    Some(Ok(request)) => match self.carry_out(now, client, request, machine) {
                        Some(outcome) => outcome,
                        None => break,
                    },
                    Some(Err(fault)) => {
                        self.drops.count("malformed_request");
                        Err(fault)
                    }
                };
                let reply = outcome.unwrap_or_else(refusal);
                self.control.clients.tell(client, &reply);
                self.control.pass_events_on(&mut self.drops);
            }
        }
    }

    /// Offers `write` what is queued for a client. It returns how many bytes it has taken.
    pub fn drain_output(&mut self, client: ClientId, write: impl FnOnce(&[u8]) -> usize) {
        if self.control.clients.drain_output(client, write) {
            self.control.services.set_paused(client, false);
        }
    }

    /// Forgets a client, and ends its services and bindings.
    pub fn disconnect(&mut self, now: Time, client: ClientId) {
        self.control.clients.remove(client);
        self.control.services.forget(now, client);
        self.control.quorum.forget(now, client);
    }

    /// Returns `None` if the request has to wait, and has been put back.
    fn carry_out(
        &mut self,
        now: Time,
        client: ClientId,
        request: Request,
        machine: &mut dyn Machine,
    ) -> Option<Outcome> {
        let (services, quorum) = (&mut self.control.services, &mut self.control.quorum);
        let done = |()| Reply::Done;
        Some(match request {
            Request::Status => Ok(Reply::Status(Box::new(self.status(now, machine)))),
            Request::Counters => {
                let mut counters = Counters::default();
                counters.traffic = machine.traffic();
                counters.links = self.measured_links(machine);
                counters.route_changes = self.versions().map(|ip| ip.route_changes.count).sum();
                Ok(Reply::Counters(counters))
            }
            Request::Announce { network } => settings::network(&network)
                .and_then(|it| self.announce(now, it))
                .map(done),
            Request::WithdrawNetwork { network } => settings::network(&network)
                .and_then(|it| self.withdraw(now, it))
                .map(done),
            Request::Reload => machine.reload(now, self).map(done),
            Request::ReloadKeys => machine.reload_keys().map(done),
            Request::Register {
                service,
                capacity,
                description,
            } => services.register(now, client, service, capacity, description),
            Request::Withdraw { service } => {
                services.withdraw(now, client, service, &mut self.control.clients)
            }
            Request::Discover { service } => services.discover(now, client, &service),
            Request::Open { service, pattern } => services.open(now, client, service, pattern),
            Request::Send { binding, ref data } => {
                let outcome = services.send(now, client, binding, data);
                if outcome.is_none() {
                    self.control.clients.put_back(client, request);
                }
                outcome?
            }
            Request::Close { binding } => services.close(now, client, binding),
            Request::Join { group, capacity } => {
                let joined = self
                    .version_of(group)
                    .and_then(|ip| ip.join(now, group, capacity));
                joined.map(done)
            }
            Request::Leave { group } => self.leave(now, group),
            Request::SetAnswering { answering } => quorum.set_answering(now, client, answering),
            Request::Ask { data } => quorum.ask(now, client, &data),
            Request::Answer { ticket, data } => quorum.answer(now, client, ticket, &data),
            _ => Err(Error::new("this fieldd does not know the request")),
        })
    }

    pub(crate) fn announce(&mut self, now: Time, network: Prefix) -> Result<(), Error> {
        let ip = self.version_of(network.address)?;
        ip.networks.announce(now, &mut ip.unicast.node, network)
    }

    pub(crate) fn withdraw(&mut self, now: Time, network: Prefix) -> Result<(), Error> {
        let ip = self.version_of(network.address)?;
        ip.networks.withdraw(now, &mut ip.unicast.node, network)
    }

    fn leave(&mut self, now: Time, group: IpAddr) -> Outcome {
        let ip = self.version_of(group)?;
        if !ip.joined().contains(&group) {
            return Err(Error::new(format!("this node is not in the group {group}")));
        }
        ip.leave(now, group);
        Ok(Reply::Done)
    }
}

fn refusal(fault: Error) -> Reply {
    let reason = fault.to_string();
    Reply::Refused { reason }
}
