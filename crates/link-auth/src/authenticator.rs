//! One node's sealing and opening of frames (RFC 8967, section 4).

use std::collections::{BTreeMap, VecDeque};

use field_routing_core::Time;
use field_routing_core::wire::WireError;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha20Rng;

use crate::envelope::{Envelope, Kind, Nonce, Stamp};
use crate::peer::{Freshness, Peer};
use crate::{Ends, Keys, LinkAddress, is_sealed};

/// A node remembers this many senders. One that is forgotten is challenged again.
pub const MAX_PEERS: usize = 1024;

/// A sender's interface here, and its address there.
type PeerId = (u32, LinkAddress);

/// Says why a frame is dropped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Refusal {
    /// Its sender runs without a key.
    Unsealed,
    /// Its envelope cannot be read.
    Malformed(WireError),
    /// It was tagged with other keys, or changed on its way.
    WrongKey,
    /// Its sender has yet to answer a challenge. This befalls the first frame of each neighbour.
    Unproven,
    /// It has been here before, comes too late to tell, or is this node's own.
    Replayed,
}

impl Refusal {
    /// Returns the reason as `fieldd status` names it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Unsealed => "no_key",
            Self::Malformed(_) => "malformed",
            Self::WrongKey => "wrong_key",
            Self::Unproven => "unproven",
            Self::Replayed => "replayed",
        }
    }
}

/// Holds a challenge or the response to one, sealed and ready to be sent as it is.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Challenge {
    pub interface: u32,
    pub ends: Ends,
    pub frame: Vec<u8>,
}

/// Seals the frames that a node sends, and opens those that it receives.
///
/// The host calls [`seal`](Self::seal) for each transmission, repeats included. After each call of
/// [`open`](Self::open) it drains [`poll_challenge`](Self::poll_challenge). There is no timer: a
/// lost challenge is repeated when its sender is next heard.
pub struct Authenticator {
    keys: Keys,
    rng: ChaCha20Rng,
    /// That of the last frame sent.
    stamp: Stamp,
    peers: BTreeMap<PeerId, Peer>,
    /// What the last frame has called for: at most a response and a challenge.
    owed: VecDeque<(PeerId, Kind, Nonce)>,
}

impl Authenticator {
    /// Starts a node. `seed` must be secret and new at each start, or recordings pass for answers.
    pub fn new(keys: Keys, seed: [u8; 32]) -> Self {
        let mut rng = ChaCha20Rng::from_seed(seed);
        Self {
            stamp: first_stamp(&mut rng),
            keys,
            rng,
            peers: BTreeMap::new(),
            owed: VecDeque::new(),
        }
    }

    /// Returns the keys in use.
    pub fn keys(&self) -> &Keys {
        &self.keys
    }

    /// Changes the keys. No frame is lost between nodes that go on sharing one.
    pub fn set_keys(&mut self, keys: Keys) {
        self.keys = keys;
    }

    /// Returns how many senders are remembered, which is at most [`MAX_PEERS`].
    pub fn peers(&self) -> usize {
        self.peers.len()
    }

    /// Appends to `out` the sealed form of `frame`, which must be shorter than 64 KiB.
    pub fn seal(&mut self, ends: Ends, frame: &[u8], out: &mut Vec<u8>) {
        self.emit(Kind::Frame, ends, frame, out);
    }

    /// Returns the frame inside `bytes`, or `None` if they were a challenge or a response. The host
    /// passes only what is addressed to `interface`, or broadcast.
    pub fn open<'a>(
        &mut self,
        now: Time,
        interface: u32,
        ends: Ends,
        bytes: &'a [u8],
    ) -> Result<Option<&'a [u8]>, Refusal> {
        self.owed.clear();
        if !is_sealed(bytes) {
            return Err(Refusal::Unsealed);
        }
        let envelope = Envelope::parse(&self.keys, ends, bytes).map_err(Refusal::Malformed)?;
        let Envelope {
            kind,
            stamp,
            content,
        } = envelope.ok_or(Refusal::WrongKey)?;
        // Otherwise a mirror could make this node its own neighbour.
        if stamp.index == self.stamp.index {
            return Err(Refusal::Replayed);
        }

        let id = (interface, ends.from);
        self.make_room(now, id);
        let peer = self.peers.entry(id).or_default();
        if kind == Kind::Response && peer.prove(now, stamp, content) {
            return Ok(None);
        }
        let is_proven = match peer.admit(now, stamp, ends.is_broadcast()) {
            Freshness::Fresh => true,
            Freshness::Unproven => false,
            Freshness::Replayed => return Err(Refusal::Replayed),
        };
        if let (Kind::Challenge, Ok(nonce)) = (kind, content.try_into())
            && peer.may_respond(now, is_proven)
        {
            self.owed.push_back((id, Kind::Response, nonce));
        }
        if !is_proven && let Some(nonce) = peer.challenge(now, || self.rng.random()) {
            self.owed.push_back((id, Kind::Challenge, nonce));
        }
        match kind {
            Kind::Frame if is_proven => Ok(Some(content)),
            Kind::Frame => Err(Refusal::Unproven),
            Kind::Challenge | Kind::Response => Ok(None),
        }
    }

    /// Returns the next challenge or response that the last frame has called for. `address_of`
    /// gives this node's own address on an interface.
    pub fn poll_challenge(
        &mut self,
        address_of: impl FnOnce(u32) -> Option<LinkAddress>,
    ) -> Option<Challenge> {
        let ((interface, to), kind, nonce) = self.owed.pop_front()?;
        let from = address_of(interface)?;
        let (ends, mut frame) = (Ends { from, to }, Vec::new());
        self.emit(kind, ends, &nonce, &mut frame);
        Some(Challenge {
            interface,
            ends,
            frame,
        })
    }

    fn emit(&mut self, kind: Kind, ends: Ends, content: &[u8], out: &mut Vec<u8>) {
        if self.stamp.counter == u32::MAX {
            self.stamp = first_stamp(&mut self.rng);
        }
        self.stamp.counter += 1;
        let envelope = Envelope {
            kind,
            stamp: self.stamp,
            content,
        };
        envelope.emit(&self.keys, ends, out);
    }

    fn make_room(&mut self, now: Time, id: PeerId) {
        if self.peers.len() >= MAX_PEERS
            && !self.peers.contains_key(&id)
            && let Some((&least, _)) = self.peers.iter().min_by_key(|(_, peer)| peer.worth(now))
        {
            self.peers.remove(&least);
        }
    }
}

fn first_stamp(rng: &mut ChaCha20Rng) -> Stamp {
    Stamp {
        index: rng.random(),
        counter: 0,
    }
}
