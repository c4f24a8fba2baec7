//! The key file, and the tags that its keys put on frames.

use std::fmt;
use std::fs::File;
use std::io::ErrorKind;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use field_routing_text_input::{InputError, read_to_string};
use hmac::{Hmac, KeyInit, Mac};
use sha2::{Digest, Sha256};

use crate::Ends;

/// A key has this many bytes.
pub const KEY_LEN: usize = 32;
/// A node holds one key, or during a change the old and the new.
pub const MAX_KEYS: usize = 2;
pub(crate) const TAG_LEN: usize = 16;

const MAX_FILE_BYTES: u64 = 64 << 10;
const REMEDY: &str = "`fieldd new-key FILE` writes one";
const CLOSED: &str = "this user may not read the key file: give it to the daemon's user or group";

/// Holds the keys of one node. It tags a frame with each, and accepts a tag from any.
#[derive(Clone, Debug)]
pub struct Keys(Vec<Key>);

#[derive(Clone)]
pub(crate) struct Key {
    hmac: Hmac<Sha256>,
    fingerprint: String,
}

impl Keys {
    /// Reads a key file, which must be closed to all but its owner and group.
    pub fn read(path: &Path) -> Result<Self, InputError> {
        // Opening a pipe twice would lose its contents, so only a plain file is tried first.
        let found = path.metadata();
        let tried = found.and_then(|found| found.is_file().then(|| File::open(path)).transpose());
        let cause = match tried.map_err(|cause| cause.kind()) {
            Err(ErrorKind::NotFound) => Some(format!("no such key file: {REMEDY}")),
            Err(ErrorKind::PermissionDenied) => Some(CLOSED.into()),
            _ => None,
        };
        if let Some(cause) = cause {
            return Err(InputError::new(path, cause));
        }
        let keys = Self::parse(path, &read_to_string(path, MAX_FILE_BYTES)?)?;
        let metadata = path.metadata();
        let metadata = metadata.map_err(|cause| InputError::new(path, cause))?;
        if metadata.permissions().mode() & 0o006 != 0 {
            let cause = "the key file is open to every user: close it with `chmod o-rw`";
            return Err(InputError::new(path, cause));
        }
        Ok(keys)
    }

    /// Reads one key a line, in hexadecimal, where `#` starts a comment. `path` only names the
    /// text in errors, and these never show any of it.
    pub fn parse(path: &Path, text: &str) -> Result<Self, InputError> {
        let mut keys: Vec<Key> = Vec::new();
        for (line, number) in text.lines().zip(1..) {
            let digits = line.split('#').next().unwrap_or_default().trim();
            if digits.is_empty() {
                continue;
            }
            let blame = |cause| InputError::at_line(path, number, cause);
            let key = Key::parse(digits).map_err(blame)?;
            if keys.iter().all(|old| old.fingerprint != key.fingerprint) {
                keys.push(key);
            }
            if keys.len() > MAX_KEYS {
                return Err(blame(format!(
                    "a node holds at most {MAX_KEYS} keys: remove the oldest"
                )));
            }
        }
        if keys.is_empty() {
            return Err(InputError::new(path, format!("holds no key: {REMEDY}")));
        }
        Ok(Self(keys))
    }

    /// Names each key by the first four bytes of its SHA-256, so that operators can compare nodes.
    pub fn fingerprints(&self) -> Vec<String> {
        self.iter().map(|key| key.fingerprint.clone()).collect()
    }

    pub(crate) fn count(&self) -> usize {
        self.0.len()
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &Key> {
        self.0.iter()
    }

    /// Hashes the frame once for each key, however many tags it has, and compares in constant time.
    pub(crate) fn accept(&self, ends: Ends, bytes: &[u8], tags: &[[u8; TAG_LEN]]) -> bool {
        self.iter().any(|key| {
            let hmac = key.hash(ends, bytes);
            let is_right = |tag: &[u8; TAG_LEN]| hmac.clone().verify_truncated_left(tag).is_ok();
            tags.iter().any(is_right)
        })
    }
}

impl Key {
    fn parse(digits: &str) -> Result<Self, String> {
        let mut bytes = [0; KEY_LEN];
        if hex::decode_to_slice(digits, &mut bytes).is_err() {
            let fault = match digits.chars().position(|digit| !digit.is_ascii_hexdigit()) {
                Some(place) => format!("character {} is none", place + 1),
                None => format!("this has {}", digits.len()),
            };
            let wanted = 2 * KEY_LEN;
            return Err(format!(
                "a key is {wanted} hexadecimal digits, and {fault}: {REMEDY}"
            ));
        }
        Ok(Self {
            hmac: Hmac::new_from_slice(&bytes).expect("HMAC takes a key of any length"),
            fingerprint: hex::encode(&Sha256::digest(bytes)[..4]),
        })
    }

    pub fn tag(&self, ends: Ends, bytes: &[u8]) -> [u8; TAG_LEN] {
        let whole = self.hash(ends, bytes).finalize().into_bytes();
        std::array::from_fn(|i| whole[i])
    }

    fn hash(&self, ends: Ends, bytes: &[u8]) -> Hmac<Sha256> {
        let addressed = self.hmac.clone().chain_update(ends.to);
        addressed.chain_update(ends.from).chain_update(bytes)
    }
}

impl fmt::Debug for Key {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.fingerprint)
    }
}
