//! Key files and sealed frames of any bytes cause no panic. Whatever the air does to frames, and
//! whichever end restarts, no frame is accepted changed or twice.

#![no_main]

use std::collections::BTreeSet;

use field_routing_core::Time;
use field_routing_link_auth::{Authenticator, Ends, Keys};

const ADDRESSES: [[u8; 6]; 2] = [[2; 6], [4; 6]];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    _ = Keys::parse("key".as_ref(), &String::from_utf8_lossy(bytes));

    let keys = Keys::parse("key".as_ref(), &"5a".repeat(32)).unwrap();
    let mut starts = 0_u8;
    let mut start = || {
        starts += 1;
        Authenticator::new(keys.clone(), [starts; 32])
    };
    let mut nodes = [start(), start()];
    let (mut now, mut recorded, mut accepted) = (Time::ZERO, Vec::new(), BTreeSet::new());
    let ends = |from: usize| Ends {
        from: ADDRESSES[from],
        to: ADDRESSES[1 - from],
    };
    assert!(nodes[1].open(now, 0, ends(0), bytes).is_err());

    for (&[action, choice], step) in bytes.as_chunks().0.iter().zip(0..250_u8) {
        let node = usize::from(action & 1);
        match action >> 1 & 7 {
            0 => nodes[node] = start(),
            1 => now = now + Time::from_millis(u64::from(choice).pow(3) / 30),
            2 => {
                let (mut ends, mut frame) = (ends(node), Vec::new());
                if choice & 1 == 1 {
                    ends.to = [0xff; 6];
                }
                nodes[node].seal(ends, &[step], &mut frame);
                recorded.push((ends, frame));
            }
            kind if !recorded.is_empty() => {
                let newest_first = recorded.len() - 1 - usize::from(choice) % recorded.len();
                let (ends, mut frame) = recorded[newest_first].clone();
                let (to, is_changed) = (usize::from(ends.from == ADDRESSES[0]), kind == 3);
                let place = usize::from(choice) % frame.len();
                frame[place] ^= if is_changed { action } else { 0 };
                match nodes[to].open(now, 0, ends, &frame) {
                    Ok(Some(inside)) => assert!(!is_changed && accepted.insert(inside.to_vec())),
                    Ok(None) => assert!(!is_changed),
                    Err(_) => {}
                }
                while let Some(owed) = nodes[to].poll_challenge(|_| Some(ADDRESSES[to])) {
                    recorded.push((owed.ends, owed.frame));
                }
            }
            _ => {}
        }
    }
});
