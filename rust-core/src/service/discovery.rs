//! The client's side of service discovery (thesis 5.3.2), with timeouts and retries.

use std::collections::BTreeMap;
use std::num::NonZeroU8;

use super::network::{Network, query};
use super::wire::Body;
use super::{Error, Event, Instance, MessageId, ServiceType, Uid};
use crate::Time;

struct Query {
    service: ServiceType,
    ttl: u8,
    data: Vec<u8>,
    retries_left: u32,
    deadline: Time,
}

pub(super) struct Discovery {
    /// The requester address of all this node's queries.
    uid: Uid,
    waiting: BTreeMap<MessageId, Query>,
    last_id: u32,
}

impl Discovery {
    pub fn new(uid: Uid) -> Self {
        Self {
            uid,
            waiting: BTreeMap::new(),
            last_id: 0,
        }
    }

    pub fn start(
        &mut self,
        now: Time,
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
        let mut waiting = Query {
            service,
            ttl: ttl.map_or(network.config.ttl as u8, NonZeroU8::get),
            data: data.to_vec(),
            retries_left: network.config.retries,
            deadline: now,
        };
        waiting.send(now, network, self.uid, id);
        self.waiting.insert(id, waiting);
        Ok(id)
    }

    /// Only the first reply to a query counts.
    pub fn handle_reply(&mut self, network: &mut Network, id: MessageId, from: Instance, hops: u8) {
        if self.waiting.remove(&id).is_some() {
            network.events.push_back(Event::Discovered {
                query: id,
                instance: from,
                hops,
            });
        }
    }

    pub fn handle_timeout(&mut self, now: Time, network: &mut Network) {
        self.waiting.retain(|&id, waiting| {
            if now < waiting.deadline {
                return true;
            }
            if waiting.retries_left == 0 {
                network.events.push_back(Event::NotDiscovered { query: id });
                return false;
            }
            waiting.retries_left -= 1;
            waiting.send(now, network, self.uid, id);
            true
        });
    }

    pub fn next_deadline(&self) -> Time {
        let deadlines = self.waiting.values().map(|waiting| waiting.deadline);
        deadlines.fold(Time::NEVER, Time::min)
    }
}

impl Query {
    fn send(&mut self, now: Time, network: &mut Network, from: Uid, id: MessageId) {
        self.deadline = now + network.config.reply_timeout;
        let body = Body::Lookup(id, self.data.clone());
        network.send_within(now, self.ttl, query(self.service, None), Some(from), body);
    }
}
