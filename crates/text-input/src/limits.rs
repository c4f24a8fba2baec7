//! How much of a user's file is taken on, and the flag that changes it.

use std::str::FromStr;

use crate::memory::usable_memory;
use crate::words::{did_you_mean, quoted};

const NAMES: [&str; 4] = ["size", "line", "nesting", "memory"];
const UNITS: [(&str, u32); 4] = [("TiB", 40), ("GiB", 30), ("MiB", 20), ("KiB", 10)];

/// Limits stop a file before it uses the memory up. As text they are `line=128MiB,nesting=500`,
/// where a limit that is left out keeps its default.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// The bytes of the file, unpacked. With `None` the kind of file decides.
    pub size: Option<u64>,
    /// The bytes of a line or, in XML, of one tag, comment or text.
    pub line: u64,
    /// How many XML elements may be open at once.
    pub nesting: u64,
    /// The bytes that a [`Budget`] starts with.
    pub memory: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            size: None,
            line: 64 << 20,
            nesting: 100,
            memory: usable_memory() >> 21 << 20,
        }
    }
}

impl FromStr for Limits {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let mut limits = Self::default();
        for pair in text.split(',').filter(|pair| !pair.trim().is_empty()) {
            let (name, value) = pair.split_once('=').unwrap_or((pair, ""));
            let name = name.trim();
            let limit = match name {
                "size" => limits.size.insert(0),
                "line" => &mut limits.line,
                "nesting" => &mut limits.nesting,
                "memory" => &mut limits.memory,
                _ => {
                    let (names, hint) = (NAMES.join(", "), did_you_mean(name, NAMES));
                    return Err(format!("{} is not a limit ({names}){hint}", quoted(name)));
                }
            };
            *limit = amount(value).ok_or_else(|| {
                let value = quoted(value);
                format!("{name} must be a whole number above 0, such as 500 or 2GiB, not {value}")
            })?;
        }
        Ok(limits)
    }
}

/// Reads `500`, `2G`, `2GB` or `2GiB`. The last three are the same.
fn amount(text: &str) -> Option<u64> {
    let number = text.trim().trim_end_matches(char::is_alphabetic);
    let unit = text.trim()[number.len()..].to_ascii_uppercase();
    let shift = match unit.trim_end_matches(['I', 'B']) {
        "" => 0,
        letter => UNITS.iter().find(|(name, _)| name[..1] == *letter)?.1,
    };
    let number = number.trim().parse::<u64>().ok()?;
    number.checked_mul(1 << shift).filter(|&amount| amount > 0)
}

pub(crate) fn in_units(bytes: u64) -> String {
    let unit = UNITS.iter().find(|unit| bytes.trailing_zeros() >= unit.1);
    let (name, shift) = unit.unwrap_or(&("bytes", 0));
    format!("{} {name}", bytes >> shift)
}

/// Ends a refusal with the limit called `name`, and the way to double it.
pub(crate) fn limit_in_bytes(name: &str, bytes: u64) -> String {
    let double = in_units(bytes.saturating_mul(2)).replace("bytes", "");
    let (limit, double) = (in_units(bytes), double.replace(' ', ""));
    format!("the limit of {limit}: raise it, as in --readLimits {name}={double}")
}

/// A budget counts the memory that a file's contents will take. Readers spend from it before they
/// keep anything, and generously, since lists grow by doubling and are copied later.
#[derive(Clone, Debug)]
pub struct Budget {
    limit: u64,
    spent: u64,
}

impl Budget {
    pub fn new(limits: &Limits) -> Self {
        Self {
            limit: limits.memory,
            spent: 0,
        }
    }

    /// Takes room for `count` items of `bytes` each. The error is the cause, for the user.
    pub fn spend(&mut self, count: usize, bytes: usize) -> Result<(), String> {
        let amount = (count as u64).saturating_mul(bytes as u64);
        self.spent = self.spent.saturating_add(amount);
        if self.spent <= self.limit {
            return Ok(());
        }
        let limit = limit_in_bytes("memory", self.limit);
        Err(format!("the contents need more memory than {limit}"))
    }

    /// Checks as [`Self::spend`] does, for items that are soon let go of.
    pub fn allows(&self, count: usize, bytes: usize) -> Result<(), String> {
        self.clone().spend(count, bytes)
    }
}
