//! The Unix socket, which moves bytes between the clients and their queues and never blocks.

use std::collections::BTreeMap;
use std::fs;
use std::io::{self, ErrorKind, Read, Write};
use std::os::fd::{AsFd, BorrowedFd};
use std::os::unix::fs::{FileTypeExt, MetadataExt};
use std::os::unix::net::{UnixListener, UnixStream};
use std::path::{Path, PathBuf};

use field_routing_control::to_line;
use field_routing_core::Time;
use nix::sys::epoll::{Epoll, EpollCreateFlags, EpollEvent, EpollFlags, EpollTimeout};
use nix::sys::stat::{Mode, umask};

use super::{ClientId, refusal};
use crate::{Error, Node};

/// No client has this number.
const LISTENER: u64 = 0;
/// So many sockets are looked at in one turn, and so many bytes read from each.
const BATCH: usize = 16;
const CHUNK: usize = 32 << 10;

/// Its descriptor is readable when [`receive`](Self::receive) or [`send`](Self::send) has work.
pub(crate) struct ControlSocket {
    epoll: Epoll,
    listener: Option<Listener>,
    connections: BTreeMap<ClientId, Connection>,
}

struct Listener {
    socket: UnixListener,
    path: PathBuf,
    inode: u64,
}

struct Connection {
    stream: UnixStream,
    interest: EpollFlags,
    /// It sends no more, and may still wait for its replies.
    has_finished: bool,
    is_gone: bool,
}

impl ControlSocket {
    /// Without a `path` nobody can connect.
    pub fn open(path: Option<&Path>) -> Result<Self, Error> {
        let cannot_poll = |cause| Error::new(format!("cannot wait for clients: {cause}"));
        let epoll = Epoll::new(EpollCreateFlags::EPOLL_CLOEXEC).map_err(cannot_poll)?;
        let listener = path.map(Listener::bind).transpose()?;
        if let Some(Listener { socket, .. }) = &listener {
            let event = EpollEvent::new(EpollFlags::EPOLLIN, LISTENER);
            epoll.add(socket, event).map_err(cannot_poll)?;
        }
        Ok(Self {
            epoll,
            listener,
            connections: BTreeMap::new(),
        })
    }

    /// Admits new clients, and gives the node what the others have written.
    pub fn receive(&mut self, node: &mut Node) {
        let mut events = [EpollEvent::empty(); BATCH];
        let count = self.epoll.wait(&mut events, EpollTimeout::ZERO);
        for event in &events[..count.unwrap_or(0)] {
            let client = ClientId(event.data());
            match self.connections.get_mut(&client) {
                Some(connection) => connection.receive(event.events(), client, node),
                None => self.accept(node),
            }
        }
    }

    /// Writes as much as each client takes, and lets go of those that are done.
    pub fn send(&mut self, now: Time, node: &mut Node) {
        self.connections.retain(|&client, connection| {
            let stays = connection.send(&self.epoll, client, node);
            if !stays {
                node.disconnect(now, client);
            }
            stays
        });
    }

    /// Lets go of every client, which withdraws their services, and admits no more.
    pub fn close(&mut self, now: Time, node: &mut Node) {
        self.listener = None;
        for client in std::mem::take(&mut self.connections).into_keys() {
            node.disconnect(now, client);
        }
    }

    fn accept(&mut self, node: &mut Node) {
        let accepted = self.listener.as_ref().map(|own| own.socket.accept());
        let Some(Ok((mut stream, _))) = accepted else {
            return;
        };
        if stream.set_nonblocking(true).is_err() {
            return;
        }
        match node.connect() {
            Ok(client) => {
                let interest = EpollFlags::EPOLLIN;
                let added = self.epoll.add(&stream, EpollEvent::new(interest, client.0));
                let connection = Connection {
                    stream,
                    interest,
                    has_finished: false,
                    is_gone: added.is_err(),
                };
                self.connections.insert(client, connection);
            }
            Err(fault) => _ = stream.write(&to_line(&refusal(fault))),
        }
    }
}

impl AsFd for ControlSocket {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.epoll.0.as_fd()
    }
}

impl Connection {
    fn receive(&mut self, ready: EpollFlags, client: ClientId, node: &mut Node) {
        if !ready.contains(EpollFlags::EPOLLIN) {
            self.is_gone |= ready.intersects(EpollFlags::EPOLLHUP | EpollFlags::EPOLLERR);
            return;
        }
        let mut chunk = [0; CHUNK];
        match self.stream.read(&mut chunk) {
            Ok(0) => {
                // The last line may lack its end.
                node.handle_input(client, b"\n");
                self.has_finished = true;
            }
            Ok(len) => node.handle_input(client, &chunk[..len]),
            Err(cause) => self.is_gone |= !is_passing(&cause),
        }
    }

    /// Returns whether the connection stays.
    fn send(&mut self, epoll: &Epoll, client: ClientId, node: &mut Node) -> bool {
        node.drain_output(client, |bytes| {
            let written = self.stream.write(bytes);
            let written = written.inspect_err(|cause| self.is_gone |= !is_passing(cause));
            written.unwrap_or(0)
        });
        let Some(queues) = node.control.clients.get(client) else {
            return false;
        };
        if queues.is_cut_off {
            log::warn!("cutting off a client that does not read its socket");
            return false;
        }
        let mut interest = EpollFlags::empty();
        let is_listened_to = !self.has_finished && !queues.has_requests();
        interest.set(EpollFlags::EPOLLIN, is_listened_to);
        interest.set(EpollFlags::EPOLLOUT, queues.has_output());
        if std::mem::replace(&mut self.interest, interest) != interest {
            let mut event = EpollEvent::new(interest, client.0);
            self.is_gone |= epoll.modify(&self.stream, &mut event).is_err();
        }
        !self.is_gone && (!self.has_finished || queues.has_requests() || queues.has_output())
    }
}

fn is_passing(cause: &io::Error) -> bool {
    matches!(cause.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted)
}

impl Listener {
    fn bind(path: &Path) -> Result<Self, Error> {
        let fault = |cause: &dyn std::fmt::Display| {
            let path = path.display();
            Error::new(format!("cannot make the control socket {path}: {cause}"))
        };
        clear(path).map_err(|cause| fault(&cause))?;
        // Changing the mode afterwards would leave a moment in which anyone could connect.
        let mask = umask(Mode::from_bits_truncate(0o177));
        let bound = UnixListener::bind(path);
        umask(mask);
        let listener = bound.and_then(|socket| {
            socket.set_nonblocking(true)?;
            Ok(Self {
                socket,
                path: path.into(),
                inode: fs::symlink_metadata(path)?.ino(),
            })
        });
        listener.map_err(|cause| match cause.kind() {
            ErrorKind::NotFound => fault(&"its folder does not exist: make it first"),
            ErrorKind::InvalidInput => fault(&"choose a path of 1 to 107 bytes"),
            _ => fault(&format!(
                "{cause}: choose a folder that this user may write to"
            )),
        })
    }
}

/// Removes what a killed daemon has left, and nothing else.
fn clear(path: &Path) -> io::Result<()> {
    let Ok(found) = fs::symlink_metadata(path) else {
        return Ok(());
    };
    if !found.file_type().is_socket() {
        return Err(io::Error::other(
            "something else has that name: choose another",
        ));
    }
    match UnixStream::connect(path) {
        Ok(_) => Err(io::Error::other(
            "it is in use: stop that daemon, or choose another path",
        )),
        Err(cause) if cause.kind() == ErrorKind::ConnectionRefused => fs::remove_file(path),
        Err(cause) => Err(cause),
    }
}

impl Drop for Listener {
    fn drop(&mut self) {
        if fs::symlink_metadata(&self.path).is_ok_and(|found| found.ino() == self.inode) {
            _ = fs::remove_file(&self.path);
        }
    }
}
