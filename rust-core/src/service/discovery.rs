//! The client's side of service discovery (thesis 5.3.2), with timeouts and retries.

use std::num::NonZeroU8;

use super::network::{Network, query};
use super::wire::Body;
use super::{Error, Event, Instance, MessageId, ServiceType, Uid};
use crate::Time;
use crate::timed_map::TimedMap;

struct Query {
    service: ServiceType,
    ttl: u8,
    data: Vec<u8>,
    retries_left: u32,
}

pub(super) struct Discovery {
    /// The requester address of all this node's queries.
    uid: Uid,
    /// Each until its reply is overdue.
    waiting: TimedMap<MessageId, Query>,
    last_id: u32,
}

impl Discovery {
    pub fn new(uid: Uid) -> Self {
        Self {
            uid,
            waiting: TimedMap::default(),
            last_id: 0,
        }
    }

    pub fn start(
        &mut self,
        network: &mut Network,
        service: ServiceType,
        ttl: Option<NonZeroU8>,
        data: &[u8],
    ) -> Result<MessageId, Error> {
        Error::check_size("query", data.len(), network.max_payload)?;
        if self.waiting.len() >= network.config.max_queries as usize {
            return Err(Error::Full("MaxQueries"));
        }
        self.last_id = self.last_id.wrapping_add(1);
        let id = MessageId(self.last_id);
        let waiting = Query {
            service,
            ttl: ttl.map_or(network.config.ttl as u8, NonZeroU8::get),
            data: data.to_vec(),
            retries_left: network.config.retries,
        };
        self.send(network, id, waiting);
        Ok(id)
    }

    /// Only the first reply to a query counts.
    pub fn handle_reply(&mut self, network: &mut Network, id: MessageId, from: Instance, hops: u8) {
        if self.waiting.remove(id).is_some() {
            network.events.push_back(Event::Discovered {
                query: id,
                instance: from,
                hops,
            });
        }
    }

    pub fn handle_timeout(&mut self, network: &mut Network) {
        while let Some((id, mut waiting)) = self.waiting.pop_due(network.now) {
            if waiting.retries_left == 0 {
                network.events.push_back(Event::NotDiscovered { query: id });
            } else {
                waiting.retries_left -= 1;
                self.send(network, id, waiting);
            }
        }
    }

    pub fn next_deadline(&self) -> Time {
        self.waiting.earliest()
    }

    fn send(&mut self, network: &mut Network, id: MessageId, waiting: Query) {
        let to = query(waiting.service, None);
        let body = Body::Lookup(id, waiting.data.clone());
        network.send_within(waiting.ttl, to, Some(self.uid), body);
        let overdue_at = network.now + network.config.reply_timeout;
        self.waiting.insert(id, overdue_at, waiting);
    }
}
