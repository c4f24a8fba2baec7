//! Changes the settings of a running daemon. All that can fail comes before anything changes.

use std::collections::{BTreeMap, BTreeSet};

use field_routing_control::Traffic;
use field_routing_core::Time;
use field_routing_core::config::{Parameter, Parameters};

use crate::daemon::cannot_list;
use crate::interfaces::{Interfaces, check_name};
use crate::sealing::Sealing;
use crate::uplink_checks::UplinkChecks;
use crate::{Error, Machine, Node, Settings, netlink};

/// Gives the settings as they are now written down, or says in one line what is wrong with them.
pub(crate) type Reader<'a> = &'a dyn Fn() -> Result<Settings, String>;

/// The parts of a daemon that a client's request or a signal may need.
pub(crate) struct Parts<'a> {
    pub read: Reader<'a>,
    pub settings: &'a mut Settings,
    pub interfaces: &'a Interfaces,
    pub sealing: &'a mut Sealing,
    pub checks: &'a mut Option<UplinkChecks>,
    /// If so, the daemon must look at its devices again.
    pub has_reloaded: bool,
}

impl Machine for Parts<'_> {
    fn interfaces(&self) -> Vec<(String, bool)> {
        let each = self.interfaces.iter();
        Vec::from_iter(each.map(|interface| (interface.name.clone(), interface.state.is_ok())))
    }

    fn keys(&self) -> Vec<String> {
        self.sealing.fingerprints()
    }

    fn reload_keys(&mut self) -> Result<(), Error> {
        self.sealing.reload()
    }

    fn traffic(&self) -> BTreeMap<String, Traffic> {
        let each = self.interfaces.iter().filter(|it| !it.name.is_empty());
        each.map(|it| (it.name.clone(), it.traffic.get())).collect()
    }

    fn reload(&mut self, now: Time, node: &mut Node) -> Result<(), Error> {
        self.try_reload(now, node).map_err(|cause| {
            let fault = format!("nothing is reloaded: {cause}");
            log::error!("{fault}");
            Error::new(fault)
        })
    }
}

impl Parts<'_> {
    fn try_reload(&mut self, now: Time, node: &mut Node) -> Result<(), Error> {
        let (old, mut new) = (&*self.settings, (self.read)().map_err(Error::new)?);
        new.mac = old.mac;
        new.check()?;
        let devices = netlink::devices().map_err(cannot_list)?;
        for name in added(&old.interfaces, &new.interfaces) {
            check_name(name, &new, &devices)?;
        }
        let keys = Sealing::read_keys(&new)?;
        let mut checks = UplinkChecks::open(&new)?;
        node.reconfigure(now, old, &new)?;

        if new.log_level() != old.log_level() {
            log::set_max_level(new.log_level());
        }
        if let Some((keys, path)) = keys {
            self.sealing.use_keys(keys, path);
        }
        if let Some(checks) = &mut checks {
            checks.take_over(self.checks.as_ref(), &old.announced);
        }
        (*self.settings, *self.checks, self.has_reloaded) = (new, checks, true);
        log::info!("the settings are reloaded");
        Ok(())
    }
}

impl Node {
    /// Makes the changes from the settings `old` to `new`, or on an error none. What clients have
    /// joined, left, announced or withdrawn stays so, unless the settings have changed for it.
    #[doc(hidden)]
    pub fn reconfigure(&mut self, now: Time, old: &Settings, new: &Settings) -> Result<(), Error> {
        if let Some(name) = fixed_setting(old, new)? {
            return Err(Error::new(format!(
                "{name} cannot change while fieldd runs: restart it, or undo that change"
            )));
        }
        let [had, has] = [old, new].map(|it| BTreeMap::from_iter(it.joined.iter().copied()));
        let left = BTreeSet::from_iter(had.keys().filter(|group| !has.contains_key(group)));
        let joined = has.iter().filter(|&(group, it)| had.get(group) != Some(it));
        let withdrawn = BTreeSet::from_iter(added(&new.announced, &old.announced));
        let announced = added(&old.announced, &new.announced);

        // A new node with all that this one will have meets the same limits.
        let mut trial = new.clone();
        for ip in self.versions() {
            let kept = ip.joined().iter().filter(|it| !left.contains(it));
            trial.joined.extend(kept.map(|&group| (group, 1.0)));
            let kept = ip.networks.announced();
            (trial.announced).extend(kept.filter(|it| !withdrawn.contains(it)));
        }
        Node::new(now, &trial, 0, 0)?;

        for &group in left {
            self.version_of(group)?.leave(now, group);
        }
        for (&group, &capacity) in joined {
            self.version_of(group)?.join(now, group, capacity)?;
        }
        for &network in withdrawn {
            // A client may have withdrawn it already.
            _ = self.withdraw(now, network);
        }
        for &network in announced {
            self.announce(now, network)?;
        }
        for ip in self.versions_mut() {
            let (unicast, anycast) = (&mut ip.unicast.node.router, &mut ip.anycast.node.router);
            (unicast.context.now, anycast.context.now) = (now, now);
            for Parameter { name, value, .. } in changed(old.fdmr()?, new.fdmr()?) {
                unicast.set_parameter(name, &value)?;
            }
            for Parameter { name, value, .. } in changed(old.anycast()?, new.anycast()?) {
                anycast.set_parameter(name, &value)?;
            }
            unicast.multicast(now).set_policy(new.multicast_policy());
        }
        self.links.set_config(new.link()?);
        Ok(())
    }
}

/// Names a setting that differs, and that only a start can change.
fn fixed_setting(old: &Settings, new: &Settings) -> Result<Option<String>, Error> {
    let changes = [
        ("address", old.addresses() != new.addresses()),
        ("tun", old.tun != new.tun),
        ("socket", old.socket != new.socket),
        ("protocol", old.protocol != new.protocol),
        ("groups", old.groups != new.groups),
        ("no-key", old.no_key != new.no_key),
        (
            "fdmr.OnDemand",
            old.fdmr()?.on_demand != new.fdmr()?.on_demand,
        ),
    ];
    let keys = changes.into_iter().filter(|&(_, differs)| differs);
    let service = changed(old.service()?, new.service()?).map(|it| format!("service.{}", it.name));
    let quorum = changed(old.quorum()?, new.quorum()?).map(|it| format!("quorum.{}", it.name));
    Ok((keys.map(|(key, _)| key.into()).chain(service).chain(quorum)).next())
}

fn added<'a, T: PartialEq>(old: &'a [T], new: &'a [T]) -> impl Iterator<Item = &'a T> {
    new.iter().filter(|it| !old.contains(it))
}

fn changed<C: Parameters>(old: C, new: C) -> impl Iterator<Item = Parameter> {
    let pairs = old.list().into_iter().zip(new.list());
    pairs.filter_map(|(old, new)| (old != new).then_some(new))
}
