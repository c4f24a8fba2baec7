//! Asks Wi-Fi drivers for each neighbour's signal and rate, as `iw dev wlan0 station dump` does.
//!
//! No driver has been tried: the tests use messages built from the kernel's headers. Whatever fails
//! here, a link's cost only lacks these two figures.

use std::io;

use field_routing_core::acknowledger::Radio;
use field_routing_core::{Link, Time};
use nix::sys::socket::SockProtocol;

use crate::netlink::{Request, attributes, field};
use crate::packet_socket::Mac;

const INTERVAL: Time = Time::from_secs(2);
/// A command, its version and two spare bytes.
const HEADER_LEN: usize = 4;
const BITS_PER_RATE_UNIT: f64 = 1e5;

// From linux/nl80211.h, where each begins with NL80211_.
const CMD_GET_STATION: u8 = 17;
const CMD_NEW_STATION: u8 = 19;
const ATTR_IFINDEX: u16 = 3;
const ATTR_MAC: u16 = 6;
const ATTR_STA_INFO: u16 = 21;
const STA_INFO_SIGNAL: u16 = 7;
const STA_INFO_TX_BITRATE: u16 = 8;
const STA_INFO_SIGNAL_AVG: u16 = 13;
const RATE_INFO_BITRATE: u16 = 1;
const RATE_INFO_BITRATE32: u16 = 5;

/// The interfaces whose drivers may answer.
#[derive(Default)]
pub(crate) struct Radios {
    family: u16,
    /// Each with the index of its device.
    interfaces: Vec<(u32, i32)>,
    ask_at: Time,
}

impl Radios {
    pub fn among(interfaces: impl Iterator<Item = (u32, i32)>) -> Self {
        let found = family("nl80211").map(|family| Self {
            family,
            interfaces: interfaces.collect(),
            ask_at: Time::ZERO,
        });
        found.unwrap_or_default()
    }

    /// Passes on what the drivers say, if it is time to ask them.
    pub fn ask(&mut self, now: Time, mut take: impl FnMut(Link, Radio)) {
        if now < self.ask_at {
            return;
        }
        self.ask_at = now + INTERVAL;
        self.interfaces.retain(|&(interface, device)| {
            let outcome = send(stations_of(self.family, device), |message| {
                if let Some(([a, b, c, d, e, f], radio)) = parse_station(message) {
                    let address = u64::from_be_bytes([0, 0, a, b, c, d, e, f]);
                    take(Link { interface, address }, radio);
                }
            });
            let Err(error) = outcome else { return true };
            log::debug!("nl80211 says nothing of device {device}: {error}");
            // Any other error may pass.
            let lasting = [libc::ENODEV, libc::EINVAL, libc::EOPNOTSUPP, libc::ENOENT];
            !lasting.map(Some).contains(&error.raw_os_error())
        });
    }
}

fn send(request: Request, take: impl FnMut(&[u8])) -> io::Result<()> {
    request.send_by(SockProtocol::NetlinkGeneric, take)
}

/// Lists all families, as a question for one by name would make the kernel load its module.
fn family(name: &str) -> Option<u16> {
    let header = [libc::CTRL_CMD_GETFAMILY as u8, 1, 0, 0];
    let mut found = None;
    let look = |message: &[u8]| {
        let value = |kind: i32| find(message.get(HEADER_LEN..)?, kind as u16);
        let its = value(libc::CTRL_ATTR_FAMILY_NAME).and_then(|its| its.strip_suffix(&[0]));
        if its == Some(name.as_bytes()) {
            found = value(libc::CTRL_ATTR_FAMILY_ID).and_then(|id| field(id, 0));
        }
    };
    let request = Request::new(libc::GENL_ID_CTRL as u16, libc::NLM_F_DUMP, &header);
    send(request, look).ok()?;
    found.map(u16::from_ne_bytes)
}

fn stations_of(family: u16, device: i32) -> Request {
    Request::new(family, libc::NLM_F_DUMP, &[CMD_GET_STATION, 0, 0, 0])
        .with(ATTR_IFINDEX, &device.to_ne_bytes())
}

/// Reads the body of one message of a station dump.
pub fn parse_station(message: &[u8]) -> Option<(Mac, Radio)> {
    let (header, rest) = message.split_at_checked(HEADER_LEN)?;
    let info = find(rest, ATTR_STA_INFO).filter(|_| header[0] == CMD_NEW_STATION)?;
    // A driver that has no figure yet gives 0.
    let signal =
        |kind| Some(i8::from_ne_bytes(field(find(info, kind)?, 0)?)).filter(|&dbm| dbm < 0);
    let rate = find(info, STA_INFO_TX_BITRATE).and_then(|rate| {
        let long = || {
            Some(u32::from_ne_bytes(field(
                find(rate, RATE_INFO_BITRATE32)?,
                0,
            )?))
        };
        let short = || Some(u16::from_ne_bytes(field(find(rate, RATE_INFO_BITRATE)?, 0)?).into());
        long().or_else(short).filter(|&units| units > 0)
    });
    let mut radio = Radio::default();
    radio.signal_dbm = (signal(STA_INFO_SIGNAL_AVG).or(signal(STA_INFO_SIGNAL))).map(f64::from);
    radio.bits_per_s = rate.map(|units| f64::from(units) * BITS_PER_RATE_UNIT);
    Some((field(find(rest, ATTR_MAC)?, 0)?, radio))
}

fn find(bytes: &[u8], wanted: u16) -> Option<&[u8]> {
    let is_wanted = |&(kind, _): &(u16, _)| kind & libc::NLA_TYPE_MASK as u16 == wanted;
    attributes(bytes).find(is_wanted).map(|(_, value)| value)
}

#[cfg(test)]
mod tests {
    use std::process::Command;

    use super::*;

    /// The request for device 7 of family 33, and then the body of each station's message.
    fn from_the_kernels_headers() -> Vec<Vec<u8>> {
        let folder = tempfile::tempdir().unwrap();
        let [source, program] = ["messages.c", "messages"].map(|name| folder.path().join(name));
        std::fs::write(&source, include_str!("../tests/nl80211-messages.c")).unwrap();
        let compiled = Command::new("cc")
            .arg(&source)
            .arg("-o")
            .arg(&program)
            .status();
        assert!(compiled.expect("Rust links with cc too").success());
        let lines = String::from_utf8(Command::new(program).output().unwrap().stdout).unwrap();
        lines
            .lines()
            .map(|line| hex::decode(line).unwrap())
            .collect()
    }

    #[test]
    fn messages_are_as_the_kernels_headers_have_them_and_no_damage_stops_the_parser() {
        let messages = from_the_kernels_headers();
        assert_eq!(stations_of(33, 7).into_bytes(), messages[0]);
        let read = |message: &Vec<u8>| {
            parse_station(message).map(|(mac, radio)| (mac, radio.signal_dbm, radio.bits_per_s))
        };
        let expected = [
            Some(([2, 0, 0, 0, 0, 1], Some(-67.0), Some(8_666_700_000.0))),
            Some(([2, 0, 0, 0, 0, 2], Some(-85.0), Some(5_500_000.0))),
            Some(([2, 0, 0, 0, 0, 3], None, None)),
            None,
        ];
        assert_eq!(Vec::from_iter(messages[1..].iter().map(read)), expected);
        for place in 0..messages[1].len() {
            assert_eq!(parse_station(&messages[1][..place]), None);
            for byte in 0..=u8::MAX {
                let mut damaged = messages[1].clone();
                damaged[place] = byte;
                let radio = parse_station(&damaged).unwrap_or_default().1;
                assert!(radio.signal_dbm < Some(0.0) && radio.bits_per_s != Some(0.0));
            }
        }
    }

    #[test]
    fn a_family_is_found_and_one_that_has_no_stations_is_asked_only_once() {
        assert_eq!(family("none of them"), None);
        let Some(family) = family("nlctrl") else {
            return eprintln!("skipped: this kernel has no generic netlink");
        };
        assert_eq!(family, libc::GENL_ID_CTRL as u16);
        let mut radios = Radios {
            family,
            interfaces: vec![(0, 1)],
            ask_at: Time::ZERO,
        };
        radios.ask(Time::ZERO, |_, _| panic!("there is no station"));
        assert_eq!(radios.interfaces, []);
    }
}
