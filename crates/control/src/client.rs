//! A blocking client of the control socket.

use std::collections::VecDeque;
use std::io::{self, BufRead, BufReader, ErrorKind, Write};
use std::net::IpAddr;
use std::os::unix::net::UnixStream;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use serde::Deserialize;

use crate::{Binding, Counters, Data, Event, Pattern, Reply, Report, Request, Status, to_line};

/// Events that arrive during calls wait for [`Client::receive`], up to this many bytes.
const MAX_BACKLOG: usize = 64 << 20;
/// A daemon replies at once to all but `send`, so one that takes this long is stopped or stuck.
const REPLY_TIMEOUT: Duration = Duration::from_secs(10);

/// Says in one line why a call failed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The socket cannot be opened.
    #[error("cannot reach fieldd at {}: {cause}{}", path.display(), remedy(cause))]
    Unreachable { path: PathBuf, cause: io::Error },
    /// The daemon has refused the request, and nothing has changed. The client is still usable.
    #[error("{0}")]
    Refused(String),
    /// The connection is of no more use.
    #[error("the connection to fieldd is lost: {0}")]
    Disconnected(io::Error),
}

// Derived, this would make the cause a source too, and a chain of errors would print it twice.
impl From<io::Error> for Error {
    fn from(cause: io::Error) -> Self {
        Self::Disconnected(cause)
    }
}

fn remedy(cause: &io::Error) -> &'static str {
    match cause.kind() {
        ErrorKind::PermissionDenied => "; only root and the user who runs it may",
        ErrorKind::NotFound | ErrorKind::ConnectionRefused => "; start it, or name its --socket",
        _ => "",
    }
}

fn broken(cause: &str) -> Error {
    io::Error::other(cause).into()
}

#[derive(Deserialize)]
#[serde(untagged)]
enum Line {
    Event(Event),
    Reply(Reply),
}

/// Holds one connection to a daemon. Its services and bindings end when it is dropped.
pub struct Client {
    socket: BufReader<UnixStream>,
    /// The start of a line that a timeout has interrupted.
    line: Vec<u8>,
    /// Each with the length of its line.
    backlog: VecDeque<(Event, usize)>,
    backlog_bytes: usize,
}

impl Client {
    /// Connects to the daemon whose `--socket` is `path`.
    pub fn connect(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref().to_owned();
        let socket =
            UnixStream::connect(&path).map_err(|cause| Error::Unreachable { path, cause })?;
        Ok(Self {
            socket: BufReader::new(socket),
            line: Vec::new(),
            backlog: VecDeque::new(),
            backlog_bytes: 0,
        })
    }

    /// Returns the daemon's neighbours, fields, next hops and counters.
    pub fn status(&mut self) -> Result<Status, Error> {
        match self.call(Request::Status)? {
            Reply::Status(status) => Ok(*status),
            _ => Err(broken("it did not send its status")),
        }
    }

    /// Returns what the daemon has counted besides drops. An older daemon refuses.
    pub fn counters(&mut self) -> Result<Counters, Error> {
        match self.call(Request::Counters)? {
            Reply::Counters(counters) => Ok(counters),
            _ => Err(broken("it did not send its counters")),
        }
    }

    /// Returns the status, with the counters if the daemon has them.
    pub fn report(&mut self) -> Result<Report, Error> {
        let status = self.status()?;
        let counters = match self.counters() {
            Err(Error::Refused(_)) => None,
            outcome => Some(outcome?),
        };
        Ok(Report { status, counters })
    }

    /// Makes the node a gateway to `network`, such as `172.16.0.0/12`, until
    /// [`withdraw_network`](Self::withdraw_network) or its next start.
    pub fn announce(&mut self, network: &str) -> Result<(), Error> {
        let network = network.into();
        self.call(Request::Announce { network }).map(drop)
    }

    /// Ends the announcement of `network`, even one of the daemon's settings.
    pub fn withdraw_network(&mut self, network: &str) -> Result<(), Error> {
        let network = network.into();
        self.call(Request::WithdrawNetwork { network }).map(drop)
    }

    /// Has the daemon read its settings and its key file again. If that fails nothing changes.
    pub fn reload(&mut self) -> Result<(), Error> {
        self.call(Request::Reload).map(drop)
    }

    /// Has the daemon read its key file again. If that fails it keeps the keys that it has.
    pub fn reload_keys(&mut self) -> Result<(), Error> {
        self.call(Request::ReloadKeys).map(drop)
    }

    /// Makes this client the node's instance of `service`, or changes its offer. An instance with
    /// more `capacity` draws clients from further away.
    pub fn register(
        &mut self,
        service: &str,
        capacity: f64,
        description: impl Into<Data>,
    ) -> Result<(), Error> {
        let request = Request::Register {
            service: service.into(),
            capacity: finite(capacity)?,
            description: description.into(),
        };
        self.call(request).map(drop)
    }

    /// Ends the node's instance of `service` and its bindings, whichever client registered it.
    pub fn withdraw(&mut self, service: &str) -> Result<(), Error> {
        let service = service.into();
        self.call(Request::Withdraw { service }).map(drop)
    }

    /// Looks for an instance. [`Event::Discovered`] or [`Event::NotDiscovered`] follows, with the
    /// number returned here.
    pub fn discover(&mut self, service: &str) -> Result<u32, Error> {
        let service = service.into();
        self.start(Request::Discover { service })
    }

    /// Begins a conversation with `service`. It takes messages at once.
    pub fn open(&mut self, service: &str, pattern: Pattern) -> Result<Binding, Error> {
        let service = service.into();
        match self.call(Request::Open { service, pattern })? {
            Reply::Opened { binding } => Ok(binding),
            _ => Err(broken("it named no binding")),
        }
    }

    /// Sends over a binding that this client opened, or that came with a message. It waits while a
    /// one-to-one session's queue is full.
    pub fn send(&mut self, binding: Binding, data: impl Into<Data>) -> Result<(), Error> {
        let data = data.into();
        self.call(Request::Send { binding, data }).map(drop)
    }

    /// Ends a binding. A one-to-one session first delivers what both ends have sent, and then
    /// [`Event::Closed`] or [`Event::Lost`] follows.
    pub fn close(&mut self, binding: Binding) -> Result<(), Error> {
        self.call(Request::Close { binding }).map(drop)
    }

    /// Makes the node a member of an anycast group, until [`leave`](Self::leave) or its next start.
    pub fn join(&mut self, group: IpAddr, capacity: f64) -> Result<(), Error> {
        let capacity = finite(capacity)?;
        self.call(Request::Join { group, capacity }).map(drop)
    }

    /// Takes the node out of an anycast group.
    pub fn leave(&mut self, group: IpAddr) -> Result<(), Error> {
        self.call(Request::Leave { group }).map(drop)
    }

    /// Makes this client the node's k-anycast server, which gets [`Event::Asked`], or no longer.
    pub fn set_answering(&mut self, answering: bool) -> Result<(), Error> {
        self.call(Request::SetAnswering { answering }).map(drop)
    }

    /// Puts a question to a quorum of servers. [`Event::Answered`] follows, with the number
    /// returned here.
    pub fn ask(&mut self, question: impl Into<Data>) -> Result<u32, Error> {
        let data = question.into();
        self.start(Request::Ask { data })
    }

    /// Answers an [`Event::Asked`].
    pub fn answer(&mut self, ticket: u64, answer: impl Into<Data>) -> Result<(), Error> {
        let data = answer.into();
        self.call(Request::Answer { ticket, data }).map(drop)
    }

    /// Waits for the next event.
    pub fn receive(&mut self) -> Result<Event, Error> {
        loop {
            if let Some(event) = self.receive_within(Duration::MAX)? {
                return Ok(event);
            }
        }
    }

    /// Returns the next event, or `None` if there is none within `timeout`.
    pub fn receive_within(&mut self, timeout: Duration) -> Result<Option<Event>, Error> {
        if let Some((event, bytes)) = self.backlog.pop_front() {
            self.backlog_bytes -= bytes;
            return Ok(Some(event));
        }
        match self.read(Instant::now().checked_add(timeout))? {
            Some((Line::Event(event), _)) => Ok(Some(event)),
            Some((Line::Reply(_), _)) => Err(broken("it replied to no request")),
            None => Ok(None),
        }
    }

    fn start(&mut self, request: Request) -> Result<u32, Error> {
        match self.call(request)? {
            Reply::Started { query } => Ok(query),
            _ => Err(broken("it named no query")),
        }
    }

    fn call(&mut self, request: Request) -> Result<Reply, Error> {
        let is_prompt = !matches!(request, Request::Send { .. });
        let deadline = is_prompt.then(|| Instant::now() + REPLY_TIMEOUT);
        let written = self.socket.get_mut().write_all(&to_line(&request));
        // A daemon that turns a client away says why before it hangs up.
        written.or_else(|error| match error.kind() {
            ErrorKind::BrokenPipe => Ok(()),
            _ => Err(error),
        })?;
        while self.backlog_bytes <= MAX_BACKLOG {
            match self.read(deadline)? {
                Some((Line::Reply(Reply::Refused { reason }), _)) => {
                    return Err(Error::Refused(reason));
                }
                Some((Line::Reply(reply), _)) => return Ok(reply),
                Some((Line::Event(event), bytes)) => {
                    self.backlog.push_back((event, bytes));
                    self.backlog_bytes += bytes;
                }
                None => return Err(self.hang_up("it does not reply, and may be stopped")),
            }
        }
        Err(self.hang_up("this client has left too many events unread"))
    }

    /// A reply that came later would be taken for the next request's.
    fn hang_up(&mut self, cause: &str) -> Error {
        _ = self.socket.get_ref().shutdown(std::net::Shutdown::Both);
        broken(cause)
    }

    fn read(&mut self, deadline: Option<Instant>) -> Result<Option<(Line, usize)>, Error> {
        // A socket takes no timeout of zero.
        let left = |end: Instant| (end - Instant::now()).max(Duration::from_micros(1));
        self.socket.get_ref().set_read_timeout(deadline.map(left))?;
        match self.socket.read_until(b'\n', &mut self.line) {
            Err(error) if error.kind() == ErrorKind::WouldBlock => return Ok(None),
            other => other?,
        };
        let line = std::mem::take(&mut self.line);
        if !line.ends_with(b"\n") {
            return Err(broken("it has stopped, or closed the socket"));
        }
        let parsed = serde_json::from_slice(&line);
        let parsed = parsed.map_err(|_| broken("it sent a line that this client does not know"))?;
        Ok(Some((parsed, line.len())))
    }
}

/// JSON has no form for the others.
fn finite(capacity: f64) -> Result<f64, Error> {
    let refusal = || Error::Refused(format!("the capacity must be a number, not {capacity}"));
    capacity.is_finite().then_some(capacity).ok_or_else(refusal)
}
