use std::collections::BTreeSet;

use field_routing_core::Time;
use field_routing_link_auth::{
    Authenticator, Challenge, Ends, Keys, LinkAddress, MAX_PEERS, OVERHEAD, Refusal,
};
use proptest::prelude::*;

use crate::keys;

const EVERYONE: LinkAddress = [0xff; 6];
const START: Time = Time::from_secs(1);

struct Node {
    auth: Authenticator,
    address: LinkAddress,
}

#[derive(Clone)]
struct Frame(Ends, Vec<u8>);

impl Node {
    /// Each `run` of a node has another seed.
    fn new(number: u8, run: u8, keys: Keys) -> Self {
        let mut seed = [number; 32];
        seed[0] = run;
        Self {
            auth: Authenticator::new(keys, seed),
            address: [2, 0, 0, 0, 0, number],
        }
    }

    fn seal(&mut self, to: LinkAddress) -> Frame {
        let from = self.address;
        let mut frame = Frame(Ends { from, to }, Vec::new());
        self.auth.seal(frame.0, b"news", &mut frame.1);
        frame
    }

    /// Returns whether the frame was for the routing protocol.
    fn open(&mut self, now: Time, frame: &Frame) -> Result<bool, Refusal> {
        let opened = self.auth.open(now, 0, frame.0, &frame.1)?;
        Ok(opened.inspect(|&news| assert_eq!(news, b"news")).is_some())
    }

    fn owed(&mut self) -> Vec<Frame> {
        let owed = std::iter::from_fn(|| self.auth.poll_challenge(|_| Some(self.address)));
        Vec::from_iter(owed.map(|Challenge { ends, frame, .. }| Frame(ends, frame)))
    }
}

/// Delivers what `from` owes, and all that follows. Returns the frames.
fn exchange(now: Time, from: &mut Node, to: &mut Node) -> Vec<Frame> {
    let mut all = Vec::new();
    for frame in from.owed() {
        assert_eq!(to.open(now, &frame), Ok(false));
        all.push(frame);
        all.extend(exchange(now, to, from));
    }
    all
}

fn meet(now: Time, a: &mut Node, b: &mut Node) -> Vec<Frame> {
    assert_eq!(b.open(now, &a.seal(EVERYONE)), Err(Refusal::Unproven));
    exchange(now, b, a)
}

fn neighbours() -> (Node, Node) {
    let (mut a, mut b) = (Node::new(1, 0, keys(&[7])), Node::new(2, 0, keys(&[7])));
    meet(START, &mut a, &mut b);
    (a, b)
}

fn hear_each_other(now: Time, a: &mut Node, b: &mut Node) -> [Result<bool, Refusal>; 2] {
    let (there, back) = (a.seal(b.address), b.seal(EVERYONE));
    [b.open(now, &there), a.open(now, &back)]
}

/// The tag is from Python's `hmac`, over the two addresses and the bytes before it.
#[test]
fn a_challenge_in_the_documented_bytes_gets_its_response() {
    let key = hex::encode(Vec::from_iter(0..32));
    let mut node = Node::new(2, 0, Keys::parse("key".as_ref(), &key).unwrap());
    let nonce = "a0a1a2a3a4a5a6a7a8a9aaabacadaeaf";
    let tag = "9f1a56b3b0157f62a8b319977bad946f";
    let bytes = format!("0119001001 0102030405060708 00000009 {nonce} {tag} 000000");
    let (from, to) = ([2, 0, 0, 0, 0, 1], node.address);
    let bytes = hex::decode(bytes.replace(' ', "")).unwrap();
    assert_eq!(
        node.open(START, &Frame(Ends { from, to }, bytes)),
        Ok(false)
    );

    let response = hex::encode(&node.owed()[0].1);
    assert_eq!(response.len(), 2 * (17 + 16 + 16));
    assert_eq!(&response[..10], "011a001001");
    assert_eq!(response[26..66], format!("00000001{nonce}"));
}

#[test]
fn one_frame_makes_both_ends_prove_themselves_in_four_more() {
    let (mut a, mut b) = (Node::new(1, 0, keys(&[7])), Node::new(2, 0, keys(&[7])));
    assert_eq!(meet(START, &mut a, &mut b).len(), 4);
    assert_eq!(hear_each_other(START, &mut a, &mut b), [Ok(true); 2]);
}

#[test]
fn a_node_without_the_key_gets_no_answer_and_no_entry() {
    let (mut stranger, mut node) = (Node::new(1, 0, keys(&[8, 9])), Node::new(2, 0, keys(&[7])));
    let sealed = stranger.seal(EVERYONE);
    let plain = Frame(sealed.0, vec![1, 16, 0, 1, 1]);
    for (frame, refusal) in [(sealed, Refusal::WrongKey), (plain, Refusal::Unsealed)] {
        assert_eq!(node.open(START, &frame), Err(refusal));
        assert_eq!((node.owed().len(), node.auth.peers()), (0, 0));
    }
}

#[test]
fn no_bit_of_a_frame_or_its_addresses_can_change() {
    let (mut a, mut b) = neighbours();
    let frame = a.seal(b.address);
    for bit in 0..8 * (12 + frame.1.len()) {
        let mut changed = frame.clone();
        let Frame(Ends { from, to }, bytes) = &mut changed;
        let mut all = from.iter_mut().chain(to).chain(bytes);
        *all.nth(bit / 8).unwrap() ^= 1 << (bit % 8);
        let refusal = b.open(START, &changed).unwrap_err();
        assert!(!matches!(refusal, Refusal::Unproven | Refusal::Replayed));
    }
    assert_eq!(b.open(START, &frame), Ok(true));
}

#[test]
fn recordings_do_not_pass_after_either_end_restarts() {
    for restarting in [1, 2] {
        let (mut a, mut b) = (Node::new(1, 0, keys(&[7])), Node::new(2, 0, keys(&[7])));
        let mut recording = meet(START, &mut a, &mut b);
        recording.retain(|frame| frame.0.to == b.address);
        recording.extend([a.seal(EVERYONE), a.seal(b.address)]);
        *[&mut a, &mut b][restarting - 1] = Node::new(restarting as u8, 1, keys(&[7]));

        let mut now = Time::from_secs(2);
        meet(now, &mut a, &mut b);
        for frame in recording.iter().chain(&recording) {
            now = now + Time::from_secs(1);
            assert_ne!(b.open(now, frame), Ok(true));
            exchange(now, &mut b, &mut a);
            assert_eq!(hear_each_other(now, &mut a, &mut b), [Ok(true); 2]);
        }
    }
}

#[test]
fn a_recorded_response_proves_nothing_to_a_later_run() {
    let (mut a, mut b) = (Node::new(1, 0, keys(&[7])), Node::new(2, 0, keys(&[7])));
    let handshake = meet(START, &mut a, &mut b);
    let (news, address) = (a.seal(EVERYONE), b.address);
    b = Node::new(2, 1, keys(&[7]));
    for frame in handshake.iter().filter(|frame| frame.0.to == address) {
        assert_eq!(b.open(START, &news), Err(Refusal::Unproven));
        assert_eq!(b.open(START, frame), Ok(false));
    }
    assert_eq!(b.open(START, &news), Err(Refusal::Unproven));
}

#[test]
fn a_late_response_does_not_reopen_the_window() {
    let old = Node::new(1, 9, keys(&[7])).seal(EVERYONE);
    let (mut a, mut b) = neighbours();
    let now = Time::from_secs(2);
    assert_eq!(b.open(now, &old), Err(Refusal::Unproven));
    assert_eq!(a.open(now, &b.owed()[0]), Ok(false));
    let (response, news) = (a.owed().remove(0), a.seal(b.address));
    assert_eq!(b.open(now, &news), Ok(true));
    assert_eq!(b.open(now, &response), Ok(false));
    assert_eq!(b.open(now, &news), Err(Refusal::Replayed));
}

#[test]
fn challenges_are_spaced_and_a_slow_response_still_counts() {
    let (mut a, mut b) = (Node::new(1, 0, keys(&[7])), Node::new(2, 0, keys(&[7])));
    let mut challenges = Vec::new();
    for millis in 0..1000 {
        let refusal = b.open(Time::from_millis(millis), &a.seal(EVERYONE));
        assert_eq!(refusal, Err(Refusal::Unproven));
        challenges.extend(b.owed());
    }
    assert_eq!(challenges.len(), 10);
    assert_eq!(a.open(START, &challenges[0]), Ok(false));
    exchange(START, &mut a, &mut b);
    assert_eq!(b.open(START, &a.seal(EVERYONE)), Ok(true));
}

#[test]
fn recorded_challenges_get_ten_responses_a_second_and_crowd_out_no_neighbour() {
    let (mut a, mut b) = neighbours();
    let mut earlier_a = Node::new(1, 9, keys(&[7]));
    assert!(earlier_a.open(START, &b.seal(EVERYONE)).is_err());
    let recording = earlier_a.owed().remove(0);
    let responses = |node: &mut Node| node.owed().iter().filter(|sent| sent.1[1] == 26).count();
    let (mut now, mut count) = (START, 0);
    for millis in 2000..3000 {
        now = Time::from_millis(millis);
        assert_eq!(b.open(now, &recording), Ok(false));
        count += responses(&mut b);
    }
    assert_eq!(count, 10);

    // A frame of another run makes the real neighbour ask.
    let of_earlier_b = Node::new(2, 9, keys(&[7])).seal(EVERYONE);
    assert_eq!(a.open(now, &of_earlier_b), Err(Refusal::Unproven));
    assert_eq!(b.open(now, &a.owed()[0]), Ok(false));
    assert_eq!(responses(&mut b), 1);
}

#[test]
fn a_frame_held_back_for_five_minutes_is_refused() {
    for (delay, outcome) in [(299, Ok(true)), (300, Err(Refusal::Unproven))] {
        let (mut a, mut b) = neighbours();
        let held = a.seal(EVERYONE);
        assert_eq!(b.open(START + Time::from_secs(delay), &held), outcome);
    }
}

#[test]
fn a_node_is_not_its_own_neighbour() {
    let (mut a, _) = neighbours();
    let own = a.seal(EVERYONE);
    assert_eq!(a.open(START, &own), Err(Refusal::Replayed));
    assert!(a.owed().is_empty());
}

#[test]
fn a_broadcast_may_be_overtaken_by_any_number_of_unicasts() {
    let (mut a, mut b) = neighbours();
    let slow = a.seal(EVERYONE);
    for _ in 0..1000 {
        assert_eq!(b.open(START, &a.seal(b.address)), Ok(true));
    }
    assert_eq!(b.open(START, &slow), Ok(true));
}

#[test]
fn keys_change_one_node_at_a_time_without_losing_a_frame() {
    let (mut a, mut b) = neighbours();
    for held in [&[7, 8][..], &[8]] {
        a.auth.set_keys(keys(held));
        assert_eq!(hear_each_other(START, &mut a, &mut b), [Ok(true); 2]);
        b.auth.set_keys(keys(held));
        assert_eq!(hear_each_other(START, &mut a, &mut b), [Ok(true); 2]);
    }
    let left_behind = Node::new(3, 0, keys(&[7])).seal(EVERYONE);
    assert_eq!(b.open(START, &left_behind), Err(Refusal::WrongKey));
    let longest = Node::new(3, 0, keys(&[7, 8])).seal(EVERYONE);
    assert_eq!(longest.1.len(), b"news".len() + OVERHEAD);
}

#[test]
fn recordings_of_many_senders_displace_no_neighbour() {
    let (mut a, mut b) = neighbours();
    let mut other = Node::new(3, 0, keys(&[7]));
    for number in 0..MAX_PEERS as u16 + 50 {
        other.address[3..5].copy_from_slice(&(number + 1).to_be_bytes());
        let refusal = b.open(Time::from_secs(2), &other.seal(EVERYONE));
        assert_eq!(refusal, Err(Refusal::Unproven));
    }
    assert_eq!(b.auth.peers(), MAX_PEERS);
    assert_eq!(b.open(Time::from_secs(2), &a.seal(EVERYONE)), Ok(true));
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(64))]

    #[test]
    fn a_frame_passes_once_if_it_is_among_the_last_128(
        arrivals in prop::collection::vec(0..300_usize, 1..400),
    ) {
        let (mut a, mut b) = neighbours();
        let frames = Vec::from_iter((0..300).map(|_| a.seal(b.address)));
        let mut seen = BTreeSet::new();
        for number in arrivals {
            let is_late = seen.last().is_some_and(|&last| number + 128 <= last);
            let passes = seen.insert(number) && !is_late;
            prop_assert_eq!(b.open(START, &frames[number]).is_ok(), passes);
        }
    }
}
