//! A whole `fieldd` node, without its devices, takes any series of frames without a panic.
//!
//! Before each frame come its length and a byte that gives its sender, its form and the time that
//! passes. A fuzzer would rarely guess lengths and checksums, so most forms supply them.

#![no_main]

use field_routing_core::wire::{LinkFrame, Reader};
use field_routing_core::{Link, Time};
use field_routing_linux_host::{Node, Settings};

const SETTINGS: [(&str, &str); 6] = [
    ("address", "fd77::1/64"),
    ("join", "fd77::2"),
    ("announce", "2000::/3"),
    ("address", "10.77.0.1/16"),
    ("join", "10.77.0.2"),
    ("announce", "128.0.0.0/1"),
];

fn as_datagram(bytes: &[u8]) -> Vec<u8> {
    let mut datagram = bytes.to_vec();
    if bytes[0] >> 4 == 6 {
        datagram.resize(bytes.len().max(40), 0);
        (datagram[4], datagram[5]) = (0, datagram.len() as u8 - 40);
        return datagram;
    }
    datagram.resize(bytes.len().max(20), 0);
    let len = datagram.len() as u8;
    datagram[..4].copy_from_slice(&[0x45, 0, 0, len]);
    datagram[10..12].fill(0);
    let words = datagram[..20].chunks(2);
    let sum: u32 = words
        .map(|pair| u32::from(pair[0]) * 256 + u32::from(pair[1]))
        .sum();
    datagram[10..12].copy_from_slice(&(!(sum % 0xffff) as u16).to_be_bytes());
    datagram
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let mut settings = Settings::default();
    for (key, value) in SETTINGS {
        settings.set(key, value).unwrap();
    }
    let (mut reader, mut now, mut frame) = (Reader::new(input), Time(1), Vec::new());
    let mut node = Node::new(now, &settings, 0, 1).unwrap();
    node.handle_interfaces(now, &[(0, 1320), (1, 260)]);
    while let Ok([length, step]) = reader.array()
        && let Ok(bytes @ &[first, ref rest @ ..]) = reader.take(length.into())
    {
        now = now + Time::from_millis(u64::from(step >> 4).pow(3));
        let from = Link {
            interface: (step & 1).into(),
            address: (step & 2).into(),
        };
        let (channel, datagram) = (first % 16, as_datagram(bytes));
        let around = |payload| LinkFrame::Broadcast { channel, payload };
        match step >> 2 & 3 {
            0 => bytes.clone_into(&mut frame),
            1 => around(rest).emit(&mut frame),
            2 => around(&datagram).emit(&mut frame),
            _ => node.handle_datagram(now, &datagram),
        }
        node.handle_frame(now, from, &frame);
        node.handle_timeout(now);
        node.settle(now, &mut |_| true);
        while node.poll_transmit(now, &mut frame).is_some() {
            LinkFrame::parse(&frame).unwrap();
        }
        node.offer_floods(now, &mut |interface, flood| {
            LinkFrame::parse(flood).unwrap();
            interface == from.interface
        });
    }
});
