//! The parsers that only a device or a file reaches, for `tools/fuzz`.

use crate::{icmp, netlink, settings_file};

/// Gives `bytes` to the readers of the kernel's messages and of the configuration file.
pub fn parse(bytes: &[u8]) {
    netlink::parse_any(bytes);
    _ = settings_file::entries(&String::from_utf8_lossy(bytes));
}

/// Returns whether an uplink check with this `identifier` takes `datagram` for an answer.
pub fn is_echo_reply(datagram: &[u8], identifier: u16) -> bool {
    icmp::echo(datagram, icmp::ECHO_REPLY, identifier).is_some()
}
