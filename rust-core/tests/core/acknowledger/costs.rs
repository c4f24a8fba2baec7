//! Measured costs. What is expected follows from the wires and docs/fieldd/fieldd-links.md.

use approx::assert_relative_eq;
use field_routing_core::acknowledger::Radio;

use super::wires::{Source, Wire, Wires, link};

fn airtime_ms(mbit: f64) -> f64 {
    0.25 + 12.0 / mbit
}

#[test]
fn a_stream_finds_the_faster_of_two_links_and_stays() {
    for (slow, fast) in [(1.0, 50.0), (10.0, 20.0), (1.0, 2.0), (25.0, 50.0)] {
        for rates in [[slow, fast], [fast, slow]] {
            let mut wires = Wires::one_way(&rates.map(|mbit| Wire::new(mbit, 0)), Source::Stream);
            wires.run(1.0);
            let share = wires.run(3.0)[1] / Wire::new(fast, 0).capacity();
            let (end, slower) = (&wires.ends[0], usize::from(rates[1] == slow));
            assert!(
                share > 0.9 && end.changes_of_wire == 1 - slower,
                "{rates:?}: {share}"
            );
            let expected = (airtime_ms(slow) / airtime_ms(fast)).min(16.0);
            assert_relative_eq!(wires.cost(slower).hops, expected, max_relative = 0.25);
        }
    }
}

#[test]
fn equal_links_cost_one_however_slow_and_full() {
    for mbit in [0.5, 1.0, 6.0, 12.0, 20.0, 30.0, 54.0] {
        let mut wires = Wires::one_way(&[Wire::new(mbit, 0); 2], Source::Stream);
        wires.run(12.0);
        assert_eq!(wires.ends[1].costs, [100; 2], "{mbit}, the way back");
        let end = &wires.ends[0];
        assert_eq!(
            (&end.costs[..], end.changes_of_wire),
            (&[100; 2][..], 0),
            "{mbit}"
        );
    }
}

#[test]
fn light_traffic_has_nothing_surveyed() {
    let mut wires = Wires::one_way(
        &[Wire::new(1.0, 0), Wire::new(50.0, 0)],
        Source::Steady(20.0),
    );
    wires.run(100.0);
    assert_eq!(wires.ends.each_ref().map(|end| end.padding_bytes), [0, 0]);
}

#[test]
fn a_link_that_loses_long_frames_is_left_until_it_has_recovered() {
    for source in [Source::Steady(5.0), Source::Steady(200.0)] {
        let lossy = Wire {
            loss: 0.4,
            ..Wire::new(20.0, 0)
        };
        let mut wires = Wires::one_way(&[lossy, Wire::new(20.0, 30)], source);
        wires.run(40.0);
        assert!(
            wires.cost(0).hops > wires.cost(1).hops,
            "{:?}",
            wires.cost(0)
        );
        // 60 ms are 50 beyond the first 10.
        assert_relative_eq!(wires.cost(1).hops, 2.0, max_relative = 0.2);
        wires.wires[0].loss = 0.0;
        wires.run(200.0);
        assert!(wires.cost(0).hops < 1.25, "{:?}", wires.cost(0));
    }
}

#[test]
fn the_drivers_figures_count_while_they_come() {
    let mut wires = Wires::one_way(&[Wire::new(50.0, 0); 3], Source::Silent);
    let figures = [(-50.0, 54e6), (-60.0, 6e6), (-90.0, 1e6)];
    for (wire, (dbm, rate)) in figures.into_iter().enumerate() {
        let mut radio = Radio::default();
        (radio.signal_dbm, radio.bits_per_s) = (Some(dbm), Some(rate));
        let node = &mut wires.ends[0].node;
        node.handle_radio(wires.now, link(wire), radio);
        // The third has had no unicast, so its driver cannot know its rate.
        if wire < 2 {
            node.send(wires.now, Some(link(wire)), 3, &[0; 12]);
        }
    }
    wires.run(1.0);
    let slowness = (100.0 * airtime_ms(6.0) / airtime_ms(54.0)).round() as u16;
    assert_eq!(wires.ends[0].costs, [100, slowness, 300]);
    wires.run(10.0);
    assert_eq!(wires.ends[0].costs, [100; 3]);
}
