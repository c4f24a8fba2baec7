//! The step between a node's frames and its devices, which authenticates them if there is a key.

use std::path::PathBuf;

use field_routing_core::Time;
use field_routing_link_auth::{Authenticator, Ends, KEY_LEN, Keys, OVERHEAD, Refusal, is_sealed};

use crate::drops::Drops;
use crate::interfaces::{Interfaces, Received, link_text, mac_of};
use crate::{Error, Settings};

/// A neighbour whose key differs is logged this often at most, so that none can fill the disk.
const WARNING_SPACING: Time = Time::from_secs(60);

/// Returns a new key, as a line of a key file has it.
pub fn new_key() -> Result<String, Error> {
    secret::<KEY_LEN>().map(hex::encode)
}

fn secret<const LEN: usize>() -> Result<[u8; LEN], Error> {
    let mut bytes = [0; LEN];
    getrandom::fill(&mut bytes)
        .map_err(|cause| Error::new(format!("cannot draw random numbers: {cause}")))?;
    Ok(bytes)
}

pub(crate) struct Sealing {
    /// With the file that its keys came from.
    keyed: Option<(Authenticator, PathBuf)>,
    sealed: Vec<u8>,
    quiet_until: Time,
}

impl Sealing {
    pub fn new(settings: &Settings) -> Result<Self, Error> {
        let start = |(keys, path)| Ok::<_, Error>((Authenticator::new(keys, secret()?), path));
        Ok(Self {
            keyed: Self::read_keys(settings)?.map(start).transpose()?,
            sealed: Vec::new(),
            quiet_until: Time::ZERO,
        })
    }

    /// Returns them with their file, if the settings name one.
    pub fn read_keys(settings: &Settings) -> Result<Option<(Keys, PathBuf)>, Error> {
        let read = |path: &PathBuf| Ok((Keys::read(path).map_err(Error::new)?, path.clone()));
        settings.key_file.as_ref().map(read).transpose()
    }

    /// The room that a frame must leave. It allows for a second key, so a change moves no MTU.
    pub fn envelope(&self) -> u16 {
        self.keyed.as_ref().map_or(0, |_| OVERHEAD as u16)
    }

    pub fn fingerprints(&self) -> Vec<String> {
        let keyed = self.keyed.iter();
        keyed
            .flat_map(|(auth, _)| auth.keys().fingerprints())
            .collect()
    }

    /// Reads the key file again, and logs the outcome. A bad file leaves the keys as they are.
    pub fn reload(&mut self) -> Result<(), Error> {
        let Some((_, path)) = &self.keyed else {
            let fault = "there is no key file to read: restart fieldd with --key-file";
            log::warn!("{fault}");
            return Err(Error::new(fault));
        };
        let keys = Keys::read(path).map_err(|cause| format!("the keys are unchanged: {cause}"));
        let keys = keys.inspect_err(|fault| log::error!("{fault}"));
        self.use_keys(keys.map_err(Error::new)?, path.clone());
        Ok(())
    }

    /// A node that has started without a key stays so.
    pub fn use_keys(&mut self, keys: Keys, file: PathBuf) {
        if let Some((auth, path)) = &mut self.keyed {
            auth.set_keys(keys);
            *path = file;
            log::info!("keys in use: {}", self.fingerprints().join(" and "));
        }
    }

    /// Returns the bytes that go on the air for `frame`.
    pub fn seal<'a>(&'a mut self, ends: Ends, frame: &'a [u8]) -> &'a [u8] {
        let Some((auth, _)) = &mut self.keyed else {
            return frame;
        };
        self.sealed.clear();
        auth.seal(ends, frame, &mut self.sealed);
        &self.sealed
    }

    /// Returns the frame in `bytes`, if they have one that the node may see.
    pub fn open<'a>(
        &mut self,
        now: Time,
        interfaces: &Interfaces,
        received: &Received,
        bytes: &'a [u8],
        drops: &mut Drops,
    ) -> Option<&'a [u8]> {
        let (interface, from) = (received.from.interface, mac_of(received.from));
        let (reason, warning) = match &mut self.keyed {
            None if !is_sealed(bytes) => return Some(bytes),
            None => ("has_key", Some("uses a key, and this node has none")),
            Some((auth, _)) => {
                let own = interfaces.usable().find(|&(id, _)| id == interface)?.1.mac;
                let to = received.to;
                let opened = auth.open(now, interface, Ends { from, to }, bytes);
                while let Some(challenge) = auth.poll_challenge(|_| Some(own)) {
                    // One that is lost is repeated.
                    _ = interfaces.send(interface, from, &challenge.frame);
                }
                match opened {
                    Ok(frame) => return frame,
                    Err(refusal) => (refusal.name(), warning_of(refusal)),
                }
            }
        };
        drops.count(reason);
        if let Some(warning) = warning.filter(|_| self.quiet_until <= now) {
            self.quiet_until = now + WARNING_SPACING;
            log::warn!("ignoring {}, which {warning}", link_text(received.from));
        }
        None
    }
}

fn warning_of(refusal: Refusal) -> Option<&'static str> {
    match refusal {
        Refusal::Unsealed => Some("uses no key"),
        Refusal::WrongKey => Some("shares no key with this node"),
        _ => None,
    }
}
