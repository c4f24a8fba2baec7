//! What `fieldd` reads from its own machine: echoes, the kernel's messages, and settings to reload.

#![no_main]

use field_routing_core::Time;
use field_routing_linux_host::{Node, Settings, fuzzing};

/// Bytes alone would seldom spell a setting. `#` becomes a digit.
const SETTINGS: &[(&str, &str)] = &[
    ("address", "10.77.0.#/16"),
    ("interface", "wg[#]*"),
    ("peer", "wg#=10.9.0.#"),
    ("cost", "wg*=#"),
    ("join", "10.77.0.#=#"),
    ("groups", "10.78.#.0/24"),
    ("announce", "172.1#.0.0/16"),
    ("announce", "224.0.0.0/#"),
    ("uplink-check", "172.1#.0.1"),
    ("accept", "0.0.0.0/#"),
    ("reject", "0.0.0.0/#"),
    ("set", "fdmr.UpdateInterval=0.#"),
    ("set", "fdmr.MaxNeighbours=#"),
    ("set", "anycast.Willingness=0.#"),
    ("set", "link.Tries=#"),
    ("set", "quorum.Quorum=#"),
];

/// A fuzzer would rarely guess the header's length and checksum.
fn check_echo(bytes: &[u8]) {
    fuzzing::is_echo_reply(bytes, 0);
    let header_len = bytes.first().map_or(0, |first| usize::from(first & 15) * 4);
    if header_len < 20 || bytes.len() < header_len {
        return;
    }
    let mut datagram = bytes.to_vec();
    datagram[0] = 0x40 | bytes[0] & 15;
    datagram[2..4].copy_from_slice(&(bytes.len() as u16).to_be_bytes());
    datagram[10..12].fill(0);
    let words = datagram[..header_len].chunks(2);
    let sum: u32 = words
        .map(|pair| u32::from(pair[0]) * 256 + u32::from(pair[1]))
        .sum();
    datagram[10..12].copy_from_slice(&(!(sum % 0xffff) as u16).to_be_bytes());
    // RFC 792: protocol 1, and then type 0, a code, a checksum, the identifier and a number.
    let is_reply = bytes[9] == 1 && matches!(bytes[header_len..], [0, _, _, _, 0, 0, _, _]);
    assert_eq!(fuzzing::is_echo_reply(&datagram, 0), is_reply);
}

/// Each line reloads with one more setting, and what a node has taken it can give up again.
fn check_reloads(bytes: &[u8]) {
    let (mut settings, mut now) = (Settings::default(), Time::from_secs(1));
    for (key, value) in [
        ("address", "10.77.0.1/16"),
        ("interface", "wg*"),
        ("no-key", "true"),
    ] {
        settings.set(key, value).unwrap();
    }
    let first = settings.clone();
    let mut node = Node::new(now, &settings, 0, 1).unwrap();
    node.handle_interfaces(now, &[(0, 1500)]);
    for line in bytes.split(|&byte| byte == b'\n').take(8) {
        let [choice, rest @ ..] = line else { continue };
        let (key, template) = SETTINGS[usize::from(choice & 15)];
        let value = match rest {
            [] => template.replace('#', &(choice >> 4).to_string()),
            _ => String::from_utf8_lossy(rest).into(),
        };
        let mut new = settings.clone();
        let outcome = new.set(key, &value).and_then(|()| new.check());
        if outcome.is_ok() && node.reconfigure(now, &settings, &new).is_ok() {
            settings = new;
        }
        now = now + Time::from_millis(300);
        node.handle_timeout(now);
        node.settle(now, &mut |_| true);
        while node.poll_transmit(now, &mut Vec::new()).is_some() {}
    }
    node.reconfigure(now, &settings, &first).unwrap();
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    match input {
        [0..100, bytes @ ..] => check_echo(bytes),
        [100..200, bytes @ ..] => fuzzing::parse(bytes),
        [_, bytes @ ..] => check_reloads(bytes),
        [] => {}
    }
});
