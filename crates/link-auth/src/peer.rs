//! What a node remembers of one sender: the run that it has proven, and the open challenge.

use field_routing_core::Time;

use crate::envelope::{Nonce, Stamp};
use crate::window::Window;

/// A sender unheard for this long proves itself again, which bounds how late a frame can arrive.
const PROOF_LIFETIME: Time = Time::from_secs(300);
const NONCE_LIFETIME: Time = Time::from_secs(30);
/// The least time between two challenges to one sender.
const CHALLENGE_SPACING: Time = Time::from_millis(100);
/// The same for responses (RFC 8967, 4.3.1.2).
const RESPONSE_SPACING: Time = Time::from_millis(100);

#[derive(Default)]
pub(crate) struct Peer {
    proof: Option<Proof>,
    /// With the time at which it expires.
    nonce: Option<(Nonce, Time)>,
    quiet_until: Time,
    /// When a challenge is next answered: one that may be a recording, and one of the proven run.
    may_respond_at: [Time; 2],
}

struct Proof {
    index: u64,
    /// Wi-Fi holds broadcasts back while unicasts pass, so each has its own (RFC 9467, 3.1).
    unicasts: Window,
    broadcasts: Window,
    expires_at: Time,
}

pub(crate) enum Freshness {
    Fresh,
    Replayed,
    Unproven,
}

impl Peer {
    pub fn admit(&mut self, now: Time, stamp: Stamp, is_broadcast: bool) -> Freshness {
        let Some(proof) = self.proof_of(now, stamp) else {
            return Freshness::Unproven;
        };
        let window = if is_broadcast {
            &mut proof.broadcasts
        } else {
            &mut proof.unicasts
        };
        if !window.admit(stamp.counter) {
            return Freshness::Replayed;
        }
        proof.expires_at = now + PROOF_LIFETIME;
        Freshness::Fresh
    }

    /// Returns the nonce to send, unless one has just gone out. It stays the same until it is
    /// answered, or a stream of recordings could outdate every answer on its way.
    pub fn challenge(&mut self, now: Time, draw: impl FnOnce() -> Nonce) -> Option<Nonce> {
        if now < self.quiet_until {
            return None;
        }
        self.quiet_until = now + CHALLENGE_SPACING;
        self.nonce.take_if(|(_, expires_at)| *expires_at <= now);
        let fresh = || (draw(), now + NONCE_LIFETIME);
        Some(self.nonce.get_or_insert_with(fresh).0)
    }

    /// Returns whether a challenge is answered now. Those of the proven run have a ration of their
    /// own, which recordings cannot use up.
    pub fn may_respond(&mut self, now: Time, is_proven: bool) -> bool {
        let next = &mut self.may_respond_at[usize::from(is_proven)];
        let is_due = *next <= now;
        if is_due {
            *next = now + RESPONSE_SPACING;
        }
        is_due
    }

    /// Returns whether `answer` meets the open challenge, which proves the run that `stamp` names.
    pub fn prove(&mut self, now: Time, stamp: Stamp, answer: &[u8]) -> bool {
        let is_met = |(nonce, end): &mut (Nonce, Time)| nonce == answer && now < *end;
        if self.nonce.take_if(is_met).is_none() {
            return false;
        }
        // Starting the windows of a proven run again would let in what has overtaken the answer.
        if self.proof_of(now, stamp).is_none() {
            self.proof = Some(Proof {
                index: stamp.index,
                unicasts: Window::after(stamp.counter),
                broadcasts: Window::after(stamp.counter),
                expires_at: now + PROOF_LIFETIME,
            });
        }
        true
    }

    /// The least of these gives way in a full table. Recordings prove nobody, so they displace
    /// each other before any neighbour.
    pub fn worth(&self, now: Time) -> (Option<Time>, Time) {
        let proven_until = self.proof.as_ref().map(|proof| proof.expires_at);
        (proven_until.filter(|&end| now < end), self.quiet_until)
    }

    fn proof_of(&mut self, now: Time, stamp: Stamp) -> Option<&mut Proof> {
        let proof = self.proof.as_mut();
        proof.filter(|proof| proof.index == stamp.index && now < proof.expires_at)
    }
}
