//! The event loop, which moves bytes between the devices and the [`Node`].

use std::hash::{BuildHasher, RandomState};
use std::os::fd::AsFd;
use std::time::{Duration, Instant, SystemTime};

use field_routing_core::Time;
use field_routing_core::link_protocol::LinkProtocol;
use field_routing_core::routing::ip::WaysOut;
use nix::errno::Errno;
use nix::poll::{PollFd, PollFlags, ppoll};
use nix::sys::signal::{SigSet, Signal};
use nix::sys::signalfd::{SfdFlags, SignalFd};

use crate::control::{ControlSocket, Machine};
use crate::interfaces::{Interfaces, Source, mac_of};
use crate::journal::Journal;
use crate::multicast::ALL_GROUPS;
use crate::netlink::{self, Device, DeviceWatch};
use crate::networks;
use crate::nl80211::Radios;
use crate::pattern::matches;
use crate::prefix::version_of;
use crate::reload::{Parts, Reader};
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
    run_with_reload(settings, &|| Ok(settings.clone()))
}

/// Does as [`run`] does. At each SIGHUP or request to reload, it takes its settings anew from
/// `read`, whose error says in one line what is wrong with them.
pub fn run_with_reload(
    settings: &Settings,
    read: &dyn Fn() -> Result<Settings, String>,
) -> Result<(), Error> {
    settings.check()?;
    let mut daemon = Daemon::start(settings, read)?;
    while daemon.turn()? {}
    log::info!("stopping");
    let now = daemon.clock.now();
    daemon.node.versions_mut().for_each(|ip| ip.resign(now));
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
    frames: Vec<Source>,
    datagrams: bool,
    clients: bool,
    answers: bool,
}

struct Daemon<'a> {
    settings: Settings,
    read: Reader<'a>,
    clock: Clock,
    node: Node,
    signals: SignalFd,
    watch: DeviceWatch,
    interfaces: Interfaces,
    tun: Tun,
    sealing: Sealing,
    control: ControlSocket,
    checks: Option<UplinkChecks>,
    /// The networks in which the machine's other devices have an address.
    lans: Vec<Prefix>,
    radios: Radios,
    journal: Journal,
    review_at: Time,
    /// The ranges of multicast that no route by another device would take.
    free_groups: Vec<Prefix>,
    incoming: Vec<u8>,
    outgoing: Vec<u8>,
}

impl<'a> Daemon<'a> {
    fn start(settings: &Settings, read: Reader<'a>) -> Result<Self, Error> {
        let (clock, seed) = (Clock::start(), RandomState::new().hash_one(()));
        let sealing = Sealing::new(settings)?;
        let signals = catch_signals()
            .map_err(|cause| Error::new(format!("cannot catch signals: {cause}")))?;
        let watch = DeviceWatch::open().map_err(cannot_list)?;
        let devices = netlink::devices().map_err(cannot_list)?;
        let settings = &with_mac(settings, &devices)?;
        let node = Node::new(clock.now(), settings, sealing.envelope(), seed)?;
        let mut daemon = Self {
            interfaces: Interfaces::open(settings, &devices)?,
            tun: Tun::create(&settings.tun, settings.addresses())?,
            control: ControlSocket::open(settings.socket.as_deref())?,
            checks: UplinkChecks::open(settings)?,
            lans: Vec::new(),
            radios: Radios::default(),
            settings: settings.clone(),
            read,
            sealing,
            clock,
            node,
            signals,
            watch,
            journal: Journal::default(),
            review_at: Time::ZERO,
            free_groups: Vec::new(),
            incoming: vec![0; u16::MAX.into()],
            outgoing: Vec::new(),
        };
        daemon.update_interfaces(daemon.clock.now(), &devices)?;
        for own in settings.addresses() {
            daemon.warn_of_overlap(own.network());
        }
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
        if ready.signals && !self.take_signals()? {
            return Ok(false);
        }
        if ready.devices {
            self.watch.clear();
            let devices = netlink::devices().map_err(cannot_list)?;
            self.tun.restore();
            self.update_interfaces(self.clock.now(), &devices)?;
        }
        let now = self.clock.now();
        for source in ready.frames {
            self.take_frames(now, source);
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
        self.lend(now, |node, parts| node.serve(now, parts))?;
        let needs = self
            .node
            .versions_mut()
            .map(|ip| ip.networks.take_need_of_review());
        if needs.filter(|&is_needed| is_needed).count() > 0 {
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
            self.node.review_names(now);
            self.review_links(now);
            self.journal.review(now, &self.node);
            for ip in self.node.versions_mut() {
                if let Some(duplicate) = ip.duplicates.poll_event() {
                    self.journal.note_duplicate(now, duplicate);
                }
                ip.route_changes.review(&ip.unicast.node);
            }
        }
        Ok(true)
    }

    /// Lends `act` what requests need, and follows a reload if it has made one.
    fn lend(&mut self, now: Time, act: impl FnOnce(&mut Node, &mut Parts)) -> Result<(), Error> {
        let mut parts = Parts {
            read: self.read,
            settings: &mut self.settings,
            interfaces: &self.interfaces,
            sealing: &mut self.sealing,
            checks: &mut self.checks,
            has_reloaded: false,
        };
        act(&mut self.node, &mut parts);
        if parts.has_reloaded {
            self.update_interfaces(now, &netlink::devices().map_err(cannot_list)?)?;
        }
        Ok(())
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
            self.tun.as_fd(),
            self.control.as_fd(),
        ];
        let checks = || self.checks.iter().flat_map(UplinkChecks::sockets);
        let all =
            (sources.into_iter().chain(checks())).chain(self.interfaces.sources().map(|it| it.1));
        let mut polled = Vec::from_iter(all.map(|source| PollFd::new(source, PollFlags::POLLIN)));
        match ppoll(&mut polled, Some(timeout.into()), None) {
            Ok(_) | Err(Errno::EINTR) => {}
            Err(cause) => return Err(Error::new(format!("cannot wait for frames: {cause}"))),
        }
        let mut are_ready = polled.iter().map(|source| source.any() == Some(true));
        let mut is_next_ready = || are_ready.next() == Some(true);
        let [signals, devices, datagrams, clients] = sources.map(|_| is_next_ready());
        let answers = checks().filter(|_| is_next_ready()).count() > 0;
        let sockets = self.interfaces.sources().filter(|_| is_next_ready());
        let frames = sockets.map(|(source, _)| source).collect();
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
    fn take_signals(&mut self) -> Result<bool, Error> {
        while let Ok(Some(signal)) = self.signals.read_signal() {
            if signal.ssi_signo != Signal::SIGHUP as u32 {
                return Ok(false);
            }
            let now = self.clock.now();
            // It logs its outcome.
            self.lend(now, |node, parts| _ = parts.reload(now, node))?;
        }
        Ok(true)
    }

    fn take_frames(&mut self, now: Time, source: Source) {
        for _ in 0..BATCH {
            match self.interfaces.receive(source, &mut self.incoming) {
                None => return,
                Some(None) => {}
                Some(Some(received)) => {
                    let (bytes, drops) = (&self.incoming[..received.len], &mut self.node.drops);
                    let opened =
                        (self.sealing).open(now, &self.interfaces, &received, bytes, drops);
                    let Some(frame) = opened else { continue };
                    self.interfaces.note_heard(now, received.from);
                    let from = mac_of(received.from);
                    // Two interfaces of one node may well hear each other.
                    let is_foreign = || self.interfaces.usable().all(|(_, own)| own.mac != from);
                    if self.node.is_own_table(frame) && is_foreign() {
                        self.node.drops.count("own_address");
                        self.journal.note_namesake(now, received.from);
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
            for (id, ends) in self.interfaces.copies(now, to) {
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
        self.send_floods(now);
        self.settle(now);
    }

    fn send_floods(&mut self, now: Time) {
        let Node { links, drops, .. } = &mut self.node;
        links.offer_floods(now, &mut |interface, frame| {
            let copies = self.interfaces.copies(now, None);
            for (id, ends) in copies.filter(|&(id, _)| id == interface) {
                match (self.interfaces).send_flood(id, ends.to, self.sealing.seal(ends, frame)) {
                    Ok(()) => {}
                    Err(Errno::ENOBUFS | Errno::EAGAIN) => return false,
                    Err(Errno::EMSGSIZE) => drops.count("too_long"),
                    Err(_) => drops.count("device_refused"),
                }
            }
            true
        });
    }

    fn review_links(&mut self, now: Time) {
        let links = &mut self.node.links;
        (self.radios).ask(now, |link, radio| links.handle_radio(now, link, radio));
        if let Some((link, len)) = self.node.narrow_link.take()
            && let Some(interface) = self.interfaces.iter().nth(link.interface as usize)
        {
            (self.journal).note_narrow_link(now, link, &interface.name, len);
        }
    }

    fn review_uplinks(&mut self, now: Time) {
        let versions = self.node.versions_mut();
        for ip in versions.filter(|ip| ip.networks.announced().next().is_some()) {
            let Ok(routes) = self.tun.other_routes() else {
                return;
            };
            let networks = |is_local: bool| {
                let routes = routes.iter().filter(|route| route.is_local == is_local);
                routes.map(|route| route.network.into()).collect()
            };
            let unanswered = self.checks.iter().flat_map(UplinkChecks::unanswered);
            let ways = WaysOut {
                lans: self.lans.iter().map(|&lan| lan.into()).collect(),
                routes: networks(false),
                local_routes: networks(true),
                forwards: self.tun.is_forwarded(ip.version()),
                unanswered: unanswered.map(Into::into).collect(),
            };
            ip.networks.review(now, &mut ip.unicast.node, &ways);
        }
    }

    /// Follows any change to the devices or the settings.
    fn update_interfaces(&mut self, now: Time, devices: &[Device]) -> Result<(), Error> {
        let lans = self.tun.other_lans(devices);
        self.lans = lans.iter().map(|&(lan, _)| lan).collect();
        let attached = Vec::from_iter(lans.iter().filter(|it| it.1).map(|&(lan, _)| lan));
        for ip in self.node.versions_mut() {
            (ip.unicast.node).set_filter(now, networks::filter(&self.settings, &attached));
        }
        if let Ok(routes) = self.tun.other_routes() {
            // Each device has a route for IPv6's groups, so only a wider one shows a choice.
            let wider = || {
                routes
                    .iter()
                    .filter(|it| !it.network.address.is_multicast())
            };
            let is_free = |&groups: &Prefix| !wider().any(|it| it.network.covers(groups));
            self.free_groups = Vec::from_iter(ALL_GROUPS.into_iter().filter(is_free));
        }
        self.review_uplinks(now);
        while self.interfaces.update(&self.settings, devices) {
            let up = self
                .interfaces
                .usable()
                .map(|(id, usable)| (id, usable.mtu));
            self.node.handle_interfaces(now, &Vec::from_iter(up));
            let usable = self.interfaces.usable();
            self.radios = Radios::among(usable.map(|(id, usable)| (id, usable.index)));
            self.review_at = Time::ZERO;
            self.warn_of_narrow_interfaces();
        }
        for (id, interface) in (0..).zip(self.interfaces.iter()) {
            for ip in self.node.versions_mut() {
                ip.set_cost(id, self.settings.cost_of(&interface.name))?;
            }
        }
        Ok(())
    }

    fn warn_of_narrow_interfaces(&self) {
        for (id, interface) in (0..).zip(self.interfaces.iter()) {
            if (self.node.versions()).any(|ip| self.node.is_too_narrow(id, ip.channels()[0])) {
                let name = &interface.name;
                log::warn!(
                    "{name} carries no IPv6, which needs 1280 bytes in a frame: raise its MTU"
                );
            }
        }
    }

    fn set_up_tun(&mut self) {
        let (node, mut up) = (&self.node, self.interfaces.usable());
        let mut setup = Setup {
            mtu: match up.any(|(id, _)| !node.is_too_narrow(id, node.ip.channels()[0])) {
                true => node.ip.unicast.node.offered_mtu(),
                false => ASSUMED_MTU,
            },
            ..Setup::default()
        };
        drop(up);
        for ip in self.node.versions_mut() {
            setup.mtu = setup.mtu.max(ip.least_room());
            setup
                .groups
                .extend(ip.joined().iter().copied().map(Prefix::host));
            setup.routes.extend(ip.routes_into_mesh());
            let is_its = |groups: &&Prefix| version_of(groups.address) == ip.version();
            setup.routes.extend(self.free_groups.iter().filter(is_its));
        }
        self.tun.set_up(setup);
    }
}

/// Adds the lowest link-layer address of the node's interfaces, if its address is derived from that.
fn with_mac(settings: &Settings, devices: &[Device]) -> Result<Settings, Error> {
    let mut settings = settings.clone();
    if settings.needs_mac() {
        let is_own = |it: &&Device| {
            settings
                .interfaces
                .iter()
                .any(|name| matches(name, &it.name))
        };
        let lowest = devices.iter().filter(is_own).filter_map(|it| it.mac).min();
        settings.mac = lowest.ok_or_else(|| {
            Error::new("no interface has a link-layer address to derive an IPv6 one from: give the whole --address, such as fd77::1/64")
        })?;
    }
    Ok(settings)
}

fn catch_signals() -> nix::Result<SignalFd> {
    let signals = SigSet::from_iter([Signal::SIGINT, Signal::SIGTERM, Signal::SIGHUP]);
    signals.thread_block()?;
    SignalFd::with_flags(&signals, SfdFlags::SFD_NONBLOCK | SfdFlags::SFD_CLOEXEC)
}

pub(crate) fn cannot_list(cause: std::io::Error) -> Error {
    Error::new(format!("cannot list the network devices: {cause}"))
}
