//! Authenticates the frames between neighbours that share a key, and refuses replays.
//!
//! It follows RFC 8967, "MAC Authentication for the Babel Routing Protocol", with both relaxations
//! of RFC 9467. Like the core it has no I/O and no clock. It is a crate of its own because no
//! simulator needs its cryptography.
//!
//! A first frame may be a recording, so it is refused and its sender is challenged:
//!
//! ```
//! use field_routing_core::Time;
//! use field_routing_link_auth::{Authenticator, Ends, Keys, Refusal};
//!
//! let keys = Keys::parse("mesh.key".as_ref(), &"5a".repeat(32))?;
//! let mut a = Authenticator::new(keys.clone(), [1; 32]);
//! let mut b = Authenticator::new(keys, [2; 32]);
//! let (now, interface, here, there) = (Time::ZERO, 0, [2, 0, 0, 0, 0, 1], [2, 0, 0, 0, 0, 2]);
//! let (out, back) = (Ends { from: here, to: there }, Ends { from: there, to: here });
//!
//! let mut first = Vec::new();
//! a.seal(out, b"hello", &mut first);
//! assert_eq!(b.open(now, interface, out, &first), Err(Refusal::Unproven));
//! let challenge = b.poll_challenge(|_| Some(there)).unwrap();
//! assert_eq!(a.open(now, interface, back, &challenge.frame), Ok(None));
//! let response = a.poll_challenge(|_| Some(here)).unwrap();
//! assert_eq!(b.open(now, interface, out, &response.frame), Ok(None));
//!
//! let mut second = Vec::new();
//! a.seal(out, b"hello", &mut second);
//! assert_eq!(b.open(now, interface, out, &second), Ok(Some(&b"hello"[..])));
//! assert_eq!(b.open(now, interface, out, &second), Err(Refusal::Replayed));
//! # Ok::<(), field_routing_text_input::InputError>(())
//! ```

#![forbid(unsafe_code)]

mod authenticator;
mod envelope;
mod keys;
mod peer;
mod window;

pub use authenticator::{Authenticator, Challenge, MAX_PEERS, Refusal};
pub use envelope::{Ends, LinkAddress, OVERHEAD, is_sealed};
pub use keys::{KEY_LEN, Keys, MAX_KEYS};
