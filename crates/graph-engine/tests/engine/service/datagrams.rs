//! Any-to-any and one-to-any in the thesis's three tests: a long chain, a failure and a move.

use field_routing_core::service::{Error, Loss};

use super::*;
use crate::chain;

const PATTERNS: [Pattern; 2] = [Pattern::AnyToAny, Pattern::OneToAny];

/// Sends one message, and returns the instance that gets it. A one-to-any answer must come back.
fn exchange(host: &mut Host, client: u32, binding: Binding, pattern: Pattern) -> u32 {
    send(host, client, binding, b"question");
    let events = wait(host, 0.25);
    let [(instance, Event::Received { binding, data, .. })] = &events[..] else {
        panic!("{pattern:?} at {:?}: {events:?}", host.now());
    };
    assert_eq!(data, b"question");
    assert_eq!(binding.is_some(), pattern == Pattern::OneToAny);
    if let Some(back) = *binding {
        send(host, *instance, back, b"answer");
        assert_eq!(messages(&wait(host, 0.25)), [(client, b"answer".to_vec())]);
    }
    *instance
}

#[test]
fn both_patterns_cross_a_long_chain() {
    for pattern in PATTERNS {
        let mut host = ideal(chain(41), "service", &[40]);
        let binding = open(&mut host, 0, pattern);
        assert_eq!(exchange(&mut host, 0, binding, pattern), 40);
    }
}

#[test]
fn both_patterns_go_round_a_failed_relay() {
    for (pattern, failed) in PATTERNS.into_iter().flat_map(|p| [(p, 1), (p, 2)]) {
        let mut host = ideal(diamond(), "service", &[3]);
        let binding = open(&mut host, 0, pattern);
        exchange(&mut host, 0, binding, pattern);
        host.set_down(failed, true);
        for _ in 0..10 {
            assert_eq!(exchange(&mut host, 0, binding, pattern), 3);
        }
    }
}

#[test]
fn both_patterns_turn_to_another_instance_when_one_fails() {
    for pattern in PATTERNS {
        let mut host = ideal(chain(5), "service", &[0, 4]);
        let binding = open(&mut host, 1, pattern);
        assert_eq!(exchange(&mut host, 1, binding, pattern), 0);
        host.set_down(0, true);
        wait(&mut host, 40.0);
        assert_eq!(exchange(&mut host, 1, binding, pattern), 4);
    }
}

#[test]
fn a_moving_client_is_served_by_the_instance_it_is_near() {
    for pattern in PATTERNS {
        let mut host = ideal(road(), "service UpdateInterval=1", &[0, 5]);
        let binding = open(&mut host, 6, pattern);
        let mut instances = Vec::new();
        // Each round begins on a whole second; no link changes within 0.4 s of one.
        for second in 15..55 {
            host.run_until(Time::from_secs(second));
            instances.push(exchange(&mut host, 6, binding, pattern));
        }
        instances.dedup();
        assert_eq!((instances[0], instances.last()), (0, Some(&5)));
    }
}

#[test]
fn a_notification_waits_for_its_first_receiver() {
    let mut host = ideal(chain(4), "service", &[]);
    let binding = open(&mut host, 0, Pattern::AnyToAny);
    send(&mut host, 0, binding, b"fire");
    assert_eq!(wait(&mut host, 10.0), []);
    register(&mut host, 3, Offer::default());
    assert_eq!(messages(&wait(&mut host, 6.0)), [(3, b"fire".to_vec())]);
}

fn first_binding(host: &mut Host, client: u32, binding: Binding) -> Binding {
    send(host, client, binding, b"request");
    match wait(host, 1.0)[..] {
        [(_, Event::Received { binding, .. })] => binding.unwrap(),
        ref events => panic!("{events:?}"),
    }
}

#[test]
fn a_service_is_told_when_the_way_back_breaks_and_the_client_lays_it_anew() {
    let mut host = ideal(chain(5), "service", &[4]);
    let client = open(&mut host, 0, Pattern::OneToAny);
    let back = first_binding(&mut host, 0, client);
    host.set_down(1, true);
    send(&mut host, 4, back, b"late answer");
    let lost = Event::BindingLost {
        binding: back,
        cause: Loss::PathBroken,
        unconfirmed: 0,
    };
    assert_eq!(wait(&mut host, 1.0), [(4, lost)]);
    let refusal = host.call(4, |now, layer| layer.send(now, back, b""));
    assert_eq!(refusal, Err(Error::NotBound));
    host.set_down(1, false);
    wait(&mut host, 6.0);
    assert_eq!(exchange(&mut host, 0, client, Pattern::OneToAny), 4);
}

#[test]
fn a_full_table_of_reverse_paths_forgets_the_oldest() {
    let mut host = ideal(chain(3), "service MaxReturnPaths=2", &[2]);
    let backs = [0, 1, 2].map(|_| {
        let client = open(&mut host, 0, Pattern::OneToAny);
        first_binding(&mut host, 0, client)
    });
    for (number, back) in (0..).zip(backs) {
        send(&mut host, 2, back, &[number]);
    }
    assert_eq!(
        messages(&wait(&mut host, 1.0)),
        [(0, vec![1]), (0, vec![2])]
    );
}
