//! The bounded queues between a node and each of its clients.

use std::collections::{BTreeMap, VecDeque};

use field_routing_control::{MAX_LINE, Request, to_line};
use serde::Serialize;

use crate::Error;

const MAX_CLIENTS: usize = 64;
/// A client with more unread is slow: its requests wait, its one-to-one sessions pause, and other
/// messages for it are dropped.
const SLOW_BYTES: usize = 4 << 20;
/// News of bindings is queued even for a slow client, which is cut off when it has this much unread.
const MAX_UNREAD_BYTES: usize = 32 << 20;
/// A queue that has emptied gives back any more memory.
const IDLE_BYTES: usize = 64 << 10;
/// A refusal may quote its line, but no more of it than this many characters.
const MAX_REASON: usize = 300;

/// Names one connection to the control socket. No two ever have the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct ClientId(pub(super) u64);

#[derive(Default)]
pub(crate) struct Clients {
    open: BTreeMap<ClientId, Client>,
    last: u64,
}

#[derive(Default)]
pub(super) struct Client {
    /// `None` stands for a line that was too long. No more is read while any waits.
    lines: VecDeque<Option<Vec<u8>>>,
    unfinished: Vec<u8>,
    /// The unfinished line is too long, and is thrown away as it comes.
    is_skipping: bool,
    /// A `send` that waits for room in its session.
    waiting: Option<Request>,
    output: VecDeque<u8>,
    pub is_cut_off: bool,
}

impl Client {
    pub fn is_slow(&self) -> bool {
        self.output.len() > SLOW_BYTES
    }

    pub fn has_output(&self) -> bool {
        !self.output.is_empty()
    }

    pub fn has_requests(&self) -> bool {
        !self.lines.is_empty() || self.waiting.is_some()
    }

    /// Whether a request can be served with nothing else happening first.
    pub fn is_ready(&self) -> bool {
        !self.lines.is_empty() && self.waiting.is_none() && !self.is_slow()
    }
}

impl Clients {
    pub(super) fn add(&mut self) -> Result<ClientId, Error> {
        if self.open.len() == MAX_CLIENTS {
            let fault = format!("fieldd has {MAX_CLIENTS} clients already: end one of them");
            return Err(Error::new(fault));
        }
        self.last += 1;
        self.open.insert(ClientId(self.last), Client::default());
        Ok(ClientId(self.last))
    }

    pub(super) fn remove(&mut self, id: ClientId) {
        self.open.remove(&id);
    }

    pub(super) fn get(&self, id: ClientId) -> Option<&Client> {
        self.open.get(&id)
    }

    /// Those that have requests, which in most turns is none.
    pub(super) fn asking(&self) -> Vec<ClientId> {
        let asking = self.open.iter().filter(|(_, client)| client.has_requests());
        asking.map(|(&id, _)| id).collect()
    }

    pub fn is_any_ready(&self) -> bool {
        self.open.values().any(Client::is_ready)
    }

    /// A client that has gone counts as one that does not keep up.
    pub(super) fn keeps_up(&self, id: ClientId) -> bool {
        self.get(id).is_some_and(|client| !client.is_slow())
    }

    pub(super) fn add_input(&mut self, id: ClientId, bytes: &[u8]) {
        let Some(client) = self.open.get_mut(&id) else {
            return;
        };
        for part in bytes.split_inclusive(|&byte| byte == b'\n') {
            if !client.is_skipping && client.unfinished.len() + part.len() > MAX_LINE {
                (client.is_skipping, client.unfinished) = (true, Vec::new());
                client.lines.push_back(None);
            }
            if client.is_skipping {
                client.is_skipping = !part.ends_with(b"\n");
                continue;
            }
            client.unfinished.extend_from_slice(part);
            if part.ends_with(b"\n") {
                let line = std::mem::take(&mut client.unfinished);
                let is_blank = line.trim_ascii().is_empty();
                client.lines.extend((!is_blank).then_some(Some(line)));
            }
        }
    }

    pub(super) fn next_request(&mut self, id: ClientId) -> Option<Result<Request, Error>> {
        let client = self.open.get_mut(&id).filter(|client| !client.is_slow())?;
        if let Some(request) = client.waiting.take() {
            return Some(Ok(request));
        }
        let parsed = match client.lines.pop_front()? {
            Some(line) => Request::parse(&line).map_err(|cause| cause.to_string()),
            None => Err(format!("the line has more than {MAX_LINE} bytes")),
        };
        Some(parsed.map_err(|cause| Error::new(format!("not a request: {cause:.MAX_REASON$}"))))
    }

    pub(super) fn put_back(&mut self, id: ClientId, request: Request) {
        if let Some(client) = self.open.get_mut(&id) {
            client.waiting = Some(request);
        }
    }

    /// Queues a reply or an event, unless the client has gone.
    pub(super) fn tell(&mut self, id: ClientId, news: &impl Serialize) {
        if let Some(client) = self.open.get_mut(&id).filter(|client| !client.is_cut_off) {
            client.output.extend(to_line(news));
            client.is_cut_off = client.output.len() > MAX_UNREAD_BYTES;
        }
    }

    /// Returns whether the client was slow, and has now caught up.
    pub(super) fn drain_output(
        &mut self,
        id: ClientId,
        write: impl FnOnce(&[u8]) -> usize,
    ) -> bool {
        let Some(client) = self.open.get_mut(&id).filter(|client| client.has_output()) else {
            return false;
        };
        let was_slow = client.is_slow();
        let written = write(client.output.as_slices().0);
        client.output.drain(..written);
        if client.output.is_empty() {
            client.output.shrink_to(IDLE_BYTES);
        }
        was_slow && !client.is_slow()
    }
}
