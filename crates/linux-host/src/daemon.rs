//! The event loop, which moves bytes between the devices and the [`Node`].

use std::collections::BTreeMap;
use std::hash::{BuildHasher, RandomState};
use std::os::fd::AsFd;
use std::time::{Duration, Instant, SystemTime};

use field_routing_control::Traffic;
use field_routing_core::Time;
use field_routing_link_auth::Ends;
use nix::errno::Errno;
use nix::poll::{PollFd, PollFlags, ppoll};
use nix::sys::signal::{SigSet, Signal};
use nix::sys::signalfd::{SfdFlags, SignalFd};

use crate::control::{ControlSocket, Machine};
use crate::interfaces::{BROADCAST, Interfaces, mac_of};
use crate::journal::Journal;
use crate::narrow_links::NarrowLinks;
use crate::netlink::{self, Device, DeviceWatch};
use crate::networks::Uplinks;
use crate::sealing::Sealing;
use crate::tun::{Setup, Tun};
use crate::uplink_checks::UplinkChecks;
use crate::{Error, Node, Prefix, Settings};

/// So many frames, and as many datagrams, are read before anything else has its turn.
const BATCH: usize = 64;
/// The TUN device and the log follow the node this often.
const REVIEW_INTERVAL: Time = Time::from_millis(250);
/// Long enough for the neighbours to be told of groups left and networks withdrawn.
const FAREWELL: Time = Time::from_millis(50);
/// Until an interface is up.
const ASSUMED_MTU: u16 = 1280;

/// Routes until SIGINT or SIGTERM, and leaves nothing behind. It blocks those signals and SIGHUP in
/// the calling thread, which should be the only one.
pub fn run(settings: &Settings) -> Result<(), Error> {
    settings.check()?;
    let mut daemon = Daemon::start(settings)?;
    while daemon.turn()? {}
    log::info!("stopping");
    let now = daemon.clock.now();
    daemon.node.ip.resign(now);
    daemon.control.close(now, &mut daemon.node);
    while daemon.clock.now() < now + FAREWELL && daemon.turn()? {}
    Ok(())
}

/// Refuses what [`run`] would refuse in the settings or the key file. It touches no device, so it
/// needs no privilege, and works beside a running daemon.
pub fn dry_run(settings: &Settings) -> Result<(), Error> {
    settings.check()?;
    Node::new(Time::ZERO, settings, Sealing::new(settings)?.envelope(), 0).map(drop)
}

/// It starts at the time of day, from which a router takes sequence numbers beyond those of its
/// last run, and then never jumps.
struct Clock {
    origin: Instant,
    at_origin: Duration,
}

impl Clock {
    fn start() -> Self {
        Self {
            origin: Instant::now(),
            at_origin: SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default(),
        }
    }

    fn now(&self) -> Time {
        Time((self.at_origin + self.origin.elapsed()).as_nanos() as u64)
    }
}

/// What has something to be read.
struct Ready {
    signals: bool,
    devices: bool,
    frames: bool,
    datagrams: bool,
    clients: bool,
    answers: bool,
}

struct Daemon<'a> {
    settings: &'a Settings,
    clock: Clock,
    node: Node,
    signals: SignalFd,
    watch: DeviceWatch,
    interfaces: Interfaces,
    tun: Tun,
    sealing: Sealing,
    control: ControlSocket,
    checks: Option<UplinkChecks>,
    narrow_links: NarrowLinks,
    journal: Journal,
    review_at: Time,
    incoming: Vec<u8>,
    outgoing: Vec<u8>,
}

impl<'a> Daemon<'a> {
    fn start(settings: &'a Settings) -> Result<Self, Error> {
        let (clock, seed) = (Clock::start(), RandomState::new().hash_one(()));
        let sealing = Sealing::new(settings)?;
        let node = Node::new(clock.now(), settings, sealing.envelope(), seed)?;
        let signals = catch_signals()
            .map_err(|cause| Error::new(format!("cannot catch signals: {cause}")))?;
        let watch = DeviceWatch::open().map_err(cannot_list)?;
        let devices = netlink::devices().map_err(cannot_list)?;
        let mut daemon = Self {
            interfaces: Interfaces::open(settings, &devices)?,
            tun: Tun::create(&settings.tun, settings.address()?)?,
            control: ControlSocket::open(settings.socket.as_deref())?,
            checks: UplinkChecks::open(settings, RandomState::new().hash_one(()) as u16)?,
            narrow_links: NarrowLinks::default(),
            settings,
            sealing,
            clock,
            node,
            signals,
            watch,
            journal: Journal::default(),
            review_at: Time::ZERO,
            incoming: vec![0; u16::MAX.into()],
            outgoing: Vec::new(),
        };
        daemon.update_interfaces(&devices)?;
        daemon.warn_of_overlap(settings.address()?.network());
        Ok(daemon)
    }

    /// Names a route that would keep datagrams from the daemon.
    fn warn_of_overlap(&self, mesh: Prefix) {
        let routes = self.tun.other_routes().into_iter().flatten();
        if let Some(route) = routes
            .map(|it| it.network)
            .find(|&route| mesh.covers(route))
        {
            log::warn!(
                "another device has a route to {route}: remove it, or choose another --address"
            );
        }
    }

    /// Returns whether to go on.
    fn turn(&mut self) -> Result<bool, Error> {
        let ready = self.wait()?;
        if ready.signals && !self.take_signals() {
            return Ok(false);
        }
        if ready.devices {
            self.watch.clear();
            let devices = netlink::devices().map_err(cannot_list)?;
            self.tun.restore();
            self.update_interfaces(&devices)?;
        }
        let now = self.clock.now();
        if ready.frames {
            self.take_frames(now);
        }
        if ready.datagrams {
            self.take_datagrams(now)?;
        }
        if ready.clients {
            self.control.receive(&mut self.node);
        }
        if let Some(checks) = &mut self.checks
            && (ready.answers && checks.receive(&mut self.incoming)) | checks.ping(now)
        {
            self.review_uplinks(now);
        }
        let mut machine = (&self.interfaces, &mut self.sealing);
        self.node.serve(now, &mut machine);
        if self.node.ip.networks.take_need_of_review() {
            self.review_uplinks(now);
        }
        self.node.handle_timeout(now);
        self.settle(now);
        self.control.send(now, &mut self.node);
        self.settle(now);
        self.send_frames();
        if self.review_at <= now {
            self.review_at = now + REVIEW_INTERVAL;
            self.set_up_tun();
            self.journal.review(now, &self.node);
            self.node.route_changes.review(&self.node.ip.unicast.node);
        }
        Ok(true)
    }

    fn wait(&mut self) -> Result<Ready, Error> {
        let deadline = match self.node.control.clients.is_any_ready() {
            true => Time::ZERO,
            false => self.node.next_deadline().min(self.review_at),
        };
        let timeout = Duration::from_nanos((deadline - self.clock.now()).0);
        let sources = [
            self.signals.as_fd(),
            self.watch.as_fd(),
            self.interfaces.as_fd(),
            self.tun.as_fd(),
            self.control.as_fd(),
            // Without checks any other will do, as nothing looks for answers then.
            self.checks
                .as_ref()
                .map_or(self.signals.as_fd(), AsFd::as_fd),
        ];
        let mut polled = sources.map(|source| PollFd::new(source, PollFlags::POLLIN));
        match ppoll(&mut polled, Some(timeout.into()), None) {
            Ok(_) | Err(Errno::EINTR) => {}
            Err(cause) => return Err(Error::new(format!("cannot wait for frames: {cause}"))),
        }
        let [signals, devices, frames, datagrams, clients, answers] =
            polled.map(|source| source.any() == Some(true));
        Ok(Ready {
            signals,
            devices,
            frames,
            datagrams,
            clients,
            answers,
        })
    }

    /// Returns whether to go on.
    fn take_signals(&mut self) -> bool {
        while let Ok(Some(signal)) = self.signals.read_signal() {
            if signal.ssi_signo != Signal::SIGHUP as u32 {
                return false;
            }
            // It logs its outcome.
            _ = self.sealing.reload();
        }
        true
    }

    fn take_frames(&mut self, now: Time) {
        for _ in 0..BATCH {
            match self.interfaces.receive(&mut self.incoming) {
                None => return,
                Some(None) => {}
                Some(Some(received)) => {
                    let (bytes, drops) = (&self.incoming[..received.len], &mut self.node.drops);
                    let opened =
                        (self.sealing).open(now, &self.interfaces, &received, bytes, drops);
                    let Some(frame) = opened else { continue };
                    let from = mac_of(received.from);
                    if let Some(len) = self.narrow_links.note_heard(now, received.from, frame)
                        && let Some(interface) =
                            self.interfaces.iter().nth(received.from.interface as usize)
                    {
                        self.journal
                            .note_narrow_link(now, from, &interface.name, len);
                    }
                    // Two interfaces of one node may well hear each other.
                    let is_foreign = || self.interfaces.usable().all(|(_, own)| own.mac != from);
                    if self.node.is_own_table(frame) && is_foreign() {
                        self.node.drops.count("own_address");
                        self.journal.note_namesake(now, from);
                    } else {
                        self.node.handle_frame(now, received.from, frame);
                        self.settle(now);
                    }
                }
            }
        }
    }

    fn take_datagrams(&mut self, now: Time) -> Result<(), Error> {
        for _ in 0..BATCH {
            let Some(len) = self.tun.receive(&mut self.incoming)? else {
                break;
            };
            let datagram = &self.incoming[..len];
            if self.checks.as_ref().is_some_and(|it| it.is_ping(datagram)) {
                continue;
            }
            self.node.handle_datagram(now, datagram);
            self.settle(now);
        }
        Ok(())
    }

    fn settle(&mut self, now: Time) {
        self.node
            .settle(now, &mut |datagram| self.tun.deliver(datagram));
    }

    /// A frame that cannot be sent is as one that the air has lost, unless the device is only full.
    fn send_frames(&mut self) {
        let now = self.clock.now();
        while let Some(to) = self.node.poll_transmit(now, &mut self.outgoing) {
            if let Some(link) = to {
                self.narrow_links.note_sent(now, link, &self.outgoing);
            }
            let is_meant = |&(id, _): &(u32, _)| to.is_none_or(|link| link.interface == id);
            for (id, usable) in self.interfaces.usable().filter(is_meant) {
                let ends = Ends {
                    from: usable.mac,
                    to: to.map_or(BROADCAST, mac_of),
                };
                let bytes = self.sealing.seal(ends, &self.outgoing);
                match (self.interfaces.send(id, ends.to, bytes), to) {
                    (Ok(()), _) => {}
                    (Err(Errno::ENOBUFS | Errno::EAGAIN), Some(link)) => {
                        self.node
                            .links
                            .handle_full_device(now, link, &self.outgoing);
                    }
                    (Err(_), _) => self.node.drops.count("device_refused"),
                }
            }
        }
        self.settle(now);
    }

    fn review_uplinks(&mut self, now: Time) {
        let ip = &mut self.node.ip;
        if ip.networks.is_gateway()
            && let Ok(routes) = self.tun.other_routes()
        {
            let uplinks = Uplinks {
                routes,
                forwards: self.tun.is_forwarded(),
                unanswered: (self.checks.iter().flat_map(UplinkChecks::unanswered)).collect(),
            };
            ip.networks.review(now, &mut ip.unicast.node, &uplinks);
        }
    }

    fn update_interfaces(&mut self, devices: &[Device]) -> Result<(), Error> {
        if let Ok(lans) = self.tun.other_lans(devices) {
            self.node.ip.networks.lans = lans;
        }
        self.review_uplinks(self.clock.now());
        while self.interfaces.update(devices) {
            for (id, interface) in (0..).zip(self.interfaces.iter()) {
                self.node
                    .ip
                    .set_cost(id, self.settings.cost_of(&interface.name))?;
            }
            let up = self
                .interfaces
                .usable()
                .map(|(id, usable)| (id, usable.mtu));
            self.node
                .handle_interfaces(self.clock.now(), &Vec::from_iter(up));
            self.narrow_links = NarrowLinks::default();
            self.review_at = Time::ZERO;
        }
        Ok(())
    }

    fn set_up_tun(&mut self) {
        let (ip, is_any_up) = (&mut self.node.ip, self.interfaces.usable().next().is_some());
        self.tun.set_up(Setup {
            mtu: if is_any_up {
                ip.unicast.node.offered_mtu()
            } else {
                ASSUMED_MTU
            },
            groups: ip.joined().iter().copied().map(Prefix::host).collect(),
            routes: ip.routes_into_mesh(),
        });
    }
}

impl Machine for (&Interfaces, &mut Sealing) {
    fn interfaces(&self) -> Vec<(String, bool)> {
        let each = self.0.iter();
        Vec::from_iter(each.map(|interface| (interface.name.clone(), interface.state.is_ok())))
    }

    fn keys(&self) -> Vec<String> {
        self.1.fingerprints()
    }

    fn reload_keys(&mut self) -> Result<(), Error> {
        self.1.reload()
    }

    fn traffic(&self) -> BTreeMap<String, Traffic> {
        let each = self.0.iter();
        each.map(|it| (it.name.clone(), it.traffic.get())).collect()
    }
}

fn catch_signals() -> nix::Result<SignalFd> {
    let signals = SigSet::from_iter([Signal::SIGINT, Signal::SIGTERM, Signal::SIGHUP]);
    signals.thread_block()?;
    SignalFd::with_flags(&signals, SfdFlags::SFD_NONBLOCK | SfdFlags::SFD_CLOEXEC)
}

fn cannot_list(cause: std::io::Error) -> Error {
    Error::new(format!("cannot list the network devices: {cause}"))
}
