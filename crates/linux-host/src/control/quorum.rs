//! Shares one k-anycast layer among the clients: any may ask, and one answers for the node.

use std::collections::BTreeMap;

use field_routing_control::{Answer, Data, Event, Reply};
use field_routing_core::link_protocol::LinkProtocol;
use field_routing_core::quorum::{self, QuorumConfig, QuorumNode, Ticket};
use field_routing_core::{NodeId, Time};

use super::clients::Clients;
use super::dormant::Dormant;
use super::{ClientId, Outcome};
use crate::Error;
use crate::drops::Drops;
use crate::names::Names;

/// A further question takes the place of the oldest that is unanswered.
const MAX_TICKETS: usize = 1024;

pub(crate) struct Quorum {
    pub layer: Dormant<QuorumNode>,
    server: Option<ClientId>,
    tickets: BTreeMap<u64, Ticket>,
    last_ticket: u64,
    /// Follows the layer's bounded table.
    requests: BTreeMap<u32, ClientId>,
}

impl Quorum {
    pub fn new(now: Time, id: NodeId, config: QuorumConfig, seed: u64) -> Self {
        Self {
            layer: Dormant::new(QuorumNode::new(now, id, config, seed)),
            server: None,
            tickets: BTreeMap::new(),
            last_ticket: 0,
            requests: BTreeMap::new(),
        }
    }

    pub(super) fn set_answering(
        &mut self,
        now: Time,
        client: ClientId,
        answering: bool,
    ) -> Outcome {
        if self.server.is_some_and(|server| server != client) {
            return Err(Error::new(
                "another program answers for this node: end it first",
            ));
        }
        if answering {
            self.layer.in_use()?.set_serving(now, true);
            self.server = Some(client);
        } else {
            self.forget(now, client);
        }
        Ok(Reply::Done)
    }

    pub(super) fn ask(&mut self, now: Time, client: ClientId, question: &Data) -> Outcome {
        let query = self.layer.in_use()?.request(now, &question.0);
        let query = query.map_err(Error::new)?;
        self.requests.insert(query, client);
        Ok(Reply::Started { query })
    }

    pub(super) fn answer(
        &mut self,
        now: Time,
        client: ClientId,
        number: u64,
        data: &Data,
    ) -> Outcome {
        let ticket = self
            .tickets
            .get(&number)
            .filter(|_| self.server == Some(client));
        let ticket =
            ticket.ok_or_else(|| Error::new("the ticket is used, too old or another's"))?;
        let answered = self.layer.node.answer(now, *ticket, &data.0);
        answered.map_err(Error::new)?;
        self.tickets.remove(&number);
        Ok(Reply::Done)
    }

    pub(super) fn forget(&mut self, now: Time, client: ClientId) {
        if self.server.take_if(|server| *server == client).is_some() {
            self.layer.node.set_serving(now, false);
            self.tickets.clear();
        }
    }

    pub(super) fn pass_events_on(
        &mut self,
        clients: &mut Clients,
        names: &Names,
        drops: &mut Drops,
    ) {
        while let Some(event) = self.layer.poll_event() {
            let (query, complete, answers) = match event {
                quorum::Event::Completed { request, answers } => (request, true, answers),
                quorum::Event::Failed { request, answers } => (request, false, answers),
                quorum::Event::Asked { ticket, question } => {
                    match self.server.filter(|&server| clients.keeps_up(server)) {
                        Some(server) => clients.tell(server, &self.issue(ticket, question, names)),
                        None => drops.count("slow_client"),
                    }
                    continue;
                }
            };
            let answers = answers.into_iter().map(|reply| Answer {
                server: names.of_server(reply.server),
                hops: reply.hops,
                data: Data(reply.payload),
            });
            let answered = Event::Answered {
                query,
                complete,
                answers: answers.collect(),
            };
            if let Some(client) = self.requests.remove(&query) {
                clients.tell(client, &answered);
            }
        }
    }

    fn issue(&mut self, ticket: Ticket, question: Vec<u8>, names: &Names) -> Event {
        if self.tickets.len() == MAX_TICKETS {
            self.tickets.pop_first();
        }
        self.last_ticket += 1;
        self.tickets.insert(self.last_ticket, ticket);
        Event::Asked {
            ticket: self.last_ticket,
            client: names.of_server(ticket.client),
            data: Data(question),
        }
    }
}
