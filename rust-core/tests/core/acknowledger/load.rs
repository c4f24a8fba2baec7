//! Full links. What is expected follows from each wire's rate and delay.

use field_routing_core::Time;

use super::ms;
use super::wires::{End, Source, Wire, Wires};

fn longest(delays: &[Time]) -> Time {
    *delays.iter().max().unwrap()
}

fn percentile_95(delays: &[Time]) -> Time {
    let mut sorted = delays.to_vec();
    sorted.sort();
    sorted[sorted.len() * 95 / 100]
}

fn overtaken(end: &End) -> usize {
    end.received.windows(2).filter(|it| it[0] >= it[1]).count()
}

/// Offers so many datagrams a second for six seconds, and returns the share that arrive, each once.
fn share_delivered(wires: &mut Wires, rate: f64) -> f64 {
    wires.ends[0].source = Source::Steady(rate);
    wires.run(6.0);
    wires.ends[0].source = Source::Silent;
    wires.run(2.0);
    let mut received = wires.ends[1].received.clone();
    received.sort();
    assert!(
        received.is_sorted_by(|one, next| one < next),
        "a second copy"
    );
    received.len() as f64 / f64::from(wires.ends[0].offered)
}

#[test]
fn a_long_link_is_filled() {
    for (mbit, delay, loss) in [
        (15.0, 50, 0.0),
        (50.0, 25, 0.0),
        (30.0, 150, 0.0),
        (5.0, 300, 0.0),
        (15.0, 50, 0.05),
    ] {
        let wire = Wire {
            loss,
            ..Wire::new(mbit, delay)
        };
        let mut wires = Wires::one_way(&[wire], Source::Silent);
        let share = share_delivered(&mut wires, 0.85 * wire.capacity());
        let resent = wires.resent();
        assert!(
            share > 0.95 && resent < loss + 0.01,
            "{wire:?}: {share}, {resent}"
        );
    }
}

#[test]
fn a_release_gets_no_new_kind_of_frame_and_no_more_than_one_receipt_covers() {
    let mut wires = Wires::one_way(&[Wire::new(15.0, 50)], Source::Stream);
    wires.is_mixed = true;
    wires.run(2.0);
    let rate = wires.run(2.0)[1];
    assert!(
        (550.0..=640.0).contains(&rate),
        "64 frames in 0.1 s: {rate}"
    );
}

#[test]
fn jitter_has_little_sent_again() {
    for (delay, jitter, reorders) in [
        (50, 20, true),
        (50, 20, false),
        (1, 20, true),
        (1, 20, false),
        (5, 5, true),
    ] {
        let jitter = ms(jitter);
        let wire = Wire {
            jitter,
            reorders,
            ..Wire::new(20.0, delay)
        };
        let mut wires = Wires::one_way(&[wire], Source::Silent);
        let share = share_delivered(&mut wires, 0.75 * wire.capacity());
        let resent = wires.resent();
        assert!(share > 0.97 && resent < 0.02, "{wire:?}: {share}, {resent}");
    }
}

#[test]
fn a_stream_keeps_its_order_and_its_rate_over_a_link_that_loses() {
    // Left to repair the last link's losses itself, TCP would get 0.15, by Mathis's formula.
    for (delay, loss, least) in [
        (0, 0.02, 0.95),
        (0, 0.1, 0.9),
        (0, 0.3, 0.8),
        (20, 0.05, 0.7),
    ] {
        let wire = Wire {
            loss,
            ..Wire::new(10.0, delay)
        };
        let mut wires = Wires::one_way(&[wire], Source::Stream);
        wires.run(2.0);
        wires.ends[1].received.clear();
        let share = wires.run(6.0)[1] / wire.capacity() / (1.0 - loss);
        assert!(
            overtaken(&wires.ends[1]) <= usize::from(loss > 0.2) && share > least,
            "{wire:?}: {share}"
        );
    }
}

/// The queue below never drops, and would hold seconds.
#[test]
fn control_frames_go_ahead_of_a_flood_and_nobody_is_taken_for_dead() {
    for mbit in [0.5, 1.0, 6.0, 50.0] {
        let wire = Wire::new(mbit, 0);
        let flood = Source::Steady(2.0 * wire.capacity());
        for sources in [
            [flood, Source::Silent],
            [Source::Stream, Source::Silent],
            [Source::Stream; 2],
        ] {
            let mut wires = Wires::new(&[wire], sources);
            wires.run(2.0);
            let first = longest(&wires.ends[1].control_delays);
            let share = wires.run(4.0)[1] / wire.capacity();
            let later = longest(&wires.ends[1].control_delays);
            let silences = wires.ends[0].silences + wires.ends[1].silences;
            let case = format!("{mbit} Mb/s: {share}, {first:?}, {later:?}, {silences}");
            assert!(
                share > 0.75
                    && first < ms(500)
                    && later < ms(80) + Time::from_secs_f64(8.0 / wire.capacity())
                    && silences == 0,
                "{case}"
            );
        }
    }
}

/// A long link is at first taken for a fast one, so a burst stands in its queue for seconds.
#[test]
fn a_queue_that_is_longer_than_max_delay_is_drained_and_the_rate_found() {
    for (mbit, delay) in [(0.3, 25), (0.5, 100), (1.0, 150)] {
        let wire = Wire::new(mbit, delay);
        let mut wires = Wires::one_way(&[wire], Source::Steady(20.0 * wire.capacity()));
        wires.run(15.0);
        let share = wires.run(4.0)[1] / wire.capacity();
        let (wait, cost) = (longest(&wires.ends[1].control_delays), wires.cost(0));
        let rate = cost.bits_per_s.unwrap_or_default() / (mbit * 1e6);
        let longest_wait = ms(2 * delay + 80) + Time::from_secs_f64(8.0 / wire.capacity());
        assert!(
            share > 0.75 && wait < longest_wait && (0.5..1.5).contains(&rate),
            "{wire:?}: {share}, {wait:?}, {rate}"
        );
    }
}

#[test]
fn what_codel_drops_of_a_stream_stays_dropped() {
    for (mbit, target) in [(2.0, 20), (6.0, 20), (30.0, 20), (10.0, 5)] {
        let codel = Some(ms(target));
        let wire = Wire {
            codel,
            ..Wire::new(mbit, 1)
        };
        let mut wires = Wires::one_way(&[wire], Source::Stream);
        wires.run(3.0);
        let share = wires.run(6.0)[1] / wire.capacity();
        let (delay, resent) = (percentile_95(&wires.ends[1].delays), wires.resent());
        let case = format!("{wire:?}: {share}, {delay:?}, {resent}");
        assert!(
            share > 0.93 && delay < ms(2 * target + 20) && resent < 0.005,
            "{case}"
        );
        assert!(
            overtaken(&wires.ends[1]) <= 1 && wires.cost(0).hops == 1.0,
            "{case}"
        );
    }
}

#[test]
fn a_flood_is_shed_before_codel_and_not_sent_into_it_again_and_again() {
    let codel = Some(ms(5));
    let wire = Wire {
        codel,
        ..Wire::new(10.0, 1)
    };
    let mut wires = Wires::one_way(&[wire], Source::Steady(1.5 * wire.capacity()));
    let share = wires.run(8.0)[1] / wire.capacity();
    assert!(
        share > 0.93 && wires.resent() < 0.02,
        "{share}, {}",
        wires.resent()
    );
}

#[test]
fn the_window_opens_again_when_the_way_has_grown_longer_or_was_blocked() {
    let wire = Wire::new(10.0, 0);
    let mut wires = Wires::one_way(&[wire], Source::Steady(0.8 * wire.capacity()));
    wires.run(1.0);
    wires.block(0, 1, ms(1200));
    wires.run(3.0);
    assert!(wires.run(1.0)[1] > 0.78 * wire.capacity());
    for delay in [10, 20, 40, 80] {
        wires.wires[0].delay = ms(delay);
        wires.run(0.5);
    }
    wires.run(6.0);
    let share = wires.run(1.0)[1] / wire.capacity();
    assert!(share > 0.78, "{share}");
}
