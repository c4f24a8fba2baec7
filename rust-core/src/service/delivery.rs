//! What a node does with the messages that end at it.

use super::session::{Peer, Session};
use super::wire::{Body, Message, Segment, Target};
use super::{Event, Instance, Loss, ServiceNode, ServiceType, Uid};
use crate::formats::WireError;

impl ServiceNode {
    /// Works off all that a call has set in motion, messages from this node to itself included.
    pub(super) fn settle(&mut self) {
        self.network.drain_router();
        while let Some(message) = self.network.arrivals.pop_front() {
            let understood = match message.to {
                Target::Service(service, _) => self.handle_query(service, message),
                Target::Entity(own) => self.handle_reply(own, message),
            };
            if let Err(error) = understood {
                self.network.count_malformed(error);
            }
            self.network.drain_router();
        }
        self.bindings.forget_ended_sessions();
    }

    fn handle_query(&mut self, service: ServiceType, message: Message) -> Result<(), WireError> {
        let (network, bindings, hops) = (&mut self.network, &mut self.bindings, message.hops);
        let Some((own, offer)) = self.services.get(&service) else {
            return Ok(());
        };
        let node = network.router.id();
        match (message.body, message.from) {
            (Body::Datagram(data), client) => {
                let binding = client.and_then(|client| {
                    bindings.responder_for(network, service, client, message.serial)
                });
                network.events.push_back(Event::Received {
                    service,
                    binding,
                    instance: node,
                    data,
                    hops,
                });
            }
            (Body::Unreachable { client, path }, _) => {
                bindings.handle_unreachable(network, client, path);
            }
            (Body::Lookup(id, data), Some(client)) => {
                let instance = Instance {
                    service,
                    node,
                    address: offer.address.clone(),
                    description: offer.description.clone(),
                };
                network.events.push_back(Event::Queried {
                    service,
                    data,
                    hops,
                });
                network.send(Target::Entity(client), None, Body::Found(id, instance));
            }
            (Body::Open, Some(client)) => bindings.handle_open(network, service, *own, client),
            (Body::Segment(segment), Some(client)) => {
                self.handle_segment(*own, client, segment, hops);
            }
            _ => return Err(WireError::Invalid("kind of query")),
        }
        Ok(())
    }

    fn handle_reply(&mut self, own: Uid, message: Message) -> Result<(), WireError> {
        let (network, bindings, hops) = (&mut self.network, &mut self.bindings, message.hops);
        let invalid = WireError::Invalid("kind of reply");
        let sender = message.from.ok_or(invalid);
        match message.body {
            Body::Response {
                service,
                instance,
                data,
                ..
            } => {
                if let Some(binding) = bindings.sender_with(own) {
                    network.events.push_back(Event::Received {
                        service,
                        binding: Some(binding),
                        instance,
                        data,
                        hops,
                    });
                }
            }
            Body::Found(id, instance) => self.discovery.handle_reply(network, id, instance, hops),
            Body::Accept { session, instance } => {
                let peer = Peer {
                    uid: sender?,
                    session,
                    instance,
                };
                if let Some(known) = bindings.session(|known| known.is_client && known.own == own) {
                    known.handle_accept(network, peer);
                }
            }
            Body::Segment(segment) => self.handle_segment(own, sender?, segment, hops),
            Body::Reset { session } => {
                if let Some(known) = bindings.session(is_end_of(session, own)) {
                    known.lose(network, Loss::Reset);
                }
            }
            _ => return Err(invalid),
        }
        Ok(())
    }

    fn handle_segment(&mut self, own: Uid, from: Uid, segment: Segment, hops: u8) {
        let (network, session) = (&mut self.network, segment.session);
        match self.bindings.session(is_end_of(session, own)) {
            Some(known) => known.handle_segment(network, segment, hops),
            None => network.send(Target::Entity(from), None, Body::Reset { session }),
        }
    }
}

/// Both ends of a session may be on one node, so its number alone does not name one.
fn is_end_of(session: u64, own: Uid) -> impl Fn(&Session) -> bool {
    move |known| known.own == own && known.peer.is_some_and(|peer| peer.session == session)
}
