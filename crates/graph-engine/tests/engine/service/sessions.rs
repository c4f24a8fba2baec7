//! The one-to-one pattern.

use std::collections::BTreeSet;

use field_routing_core::service::{Error, Loss};
use field_routing_mobility::{Area, Pace, random_waypoint};

use super::*;
use crate::chain;

/// Pages of 0, 700, 1400... bytes: an empty one, and some that need several frames.
fn job(pages: u8) -> Vec<Vec<u8>> {
    let page = |number| vec![number; 700 * usize::from(number % 6)];
    (0..pages).map(page).collect()
}

/// Sends a page every `gap` seconds, closes the session and waits for its end.
fn print(host: &mut Host, client: u32, binding: Binding, pages: u8, gap: f64) -> Vec<(u32, Event)> {
    let mut events = Vec::new();
    for page in job(pages) {
        let sent = host.call(client, |now, layer| layer.send(now, binding, &page));
        assert!(matches!(sent, Ok(()) | Err(Error::NotBound)));
        events.extend(wait(host, gap));
    }
    host.call(client, |now, layer| layer.close(now, binding));
    events.extend(wait(host, 120.0));
    events
}

/// How each node's session ended: `None` if it was closed.
fn endings(events: &[(u32, Event)]) -> Vec<(u32, Option<Loss>)> {
    let endings = events.iter().filter_map(|(node, event)| match event {
        Event::Closed { .. } => Some((*node, None)),
        Event::BindingLost { cause, .. } => Some((*node, Some(*cause))),
        _ => None,
    });
    let mut endings: Vec<_> = endings.collect();
    endings.sort_by_key(|&(node, _)| node);
    endings
}

fn assert_printed(events: &[(u32, Event)], client: u32, printer: u32, pages: u8) {
    let expected: Vec<_> = job(pages).into_iter().map(|page| (printer, page)).collect();
    assert!(messages(events) == expected, "{:?}", endings(events));
    let ends = [client.min(printer), client.max(printer)];
    assert_eq!(endings(events), ends.map(|node| (node, None)));
}

#[test]
fn a_job_crosses_a_long_chain_whole_and_in_order() {
    let mut host = ideal(chain(41), "service", &[40]);
    let binding = open(&mut host, 0, Pattern::OneToOne);
    assert_printed(&print(&mut host, 0, binding, 30, 0.0), 0, 40, 30);
}

#[test]
fn both_ends_may_be_on_one_node() {
    let mut host = ideal(chain(2), "service", &[0]);
    let binding = open(&mut host, 0, Pattern::OneToOne);
    assert_printed(&print(&mut host, 0, binding, 8, 0.0), 0, 0, 8);
    assert_eq!(host.counts().unicasts, 0);
}

#[test]
fn a_client_can_name_the_instance() {
    let mut host = ideal(chain(6), "service", &[0, 2, 5]);
    let binding = host.call(1, |now, layer| layer.connect(now, SERVICE, NodeId(5)));
    assert_printed(&print(&mut host, 1, binding.unwrap(), 3, 0.0), 1, 5, 3);
}

#[test]
fn a_failed_relay_is_repaired_or_else_reported() {
    let mut reported = 0;
    for (repair, failed) in [("true", 1), ("true", 2), ("false", 1), ("false", 2)] {
        let form = format!("service Repair={repair}");
        let mut host = ideal(diamond(), &form, &[3]);
        let binding = open(&mut host, 0, Pattern::OneToOne);
        wait(&mut host, 1.0);
        host.set_down(failed, true);
        let events = print(&mut host, 0, binding, 12, 0.1);
        let silence = Some(Loss::Silence);
        if repair == "false" && endings(&events) == [(0, silence), (3, silence)] {
            reported += 1;
        } else {
            assert_printed(&events, 0, 3, 12);
        }
    }
    assert_eq!(reported, 1, "the path ran through one of the two relays");
}

#[test]
fn a_moving_client_keeps_its_printer_though_it_passes_another() {
    let mut host = ideal(road(), "service", &[0, 5]);
    let binding = open(&mut host, 6, Pattern::OneToOne);
    assert_printed(&print(&mut host, 6, binding, 60, 1.0), 6, 0, 60);
}

#[test]
fn a_moving_instance_still_reaches_its_silent_client() {
    let mut host = ideal(road(), "service", &[6]);
    open(&mut host, 0, Pattern::OneToOne);
    let Some(&(6, Event::Bound { binding, .. })) = wait(&mut host, 1.0).last() else {
        panic!("the instance is told of the session");
    };
    assert_printed(&print(&mut host, 6, binding, 60, 1.0), 6, 0, 60);
}

#[test]
fn a_dead_printer_is_reported_and_its_job_goes_to_no_other() {
    let mut host = ideal(chain(4), "service", &[0, 3]);
    let binding = open(&mut host, 1, Pattern::OneToOne);
    wait(&mut host, 1.0);
    host.set_down(0, true);
    send(&mut host, 1, binding, b"page");
    let mut events = wait(&mut host, 20.0);
    events.retain(|&(node, _)| node != 0);
    let lost = Event::BindingLost {
        binding,
        cause: Loss::Silence,
        unconfirmed: 1,
    };
    assert_eq!(events, [(1, lost)]);
    assert_eq!(wait(&mut host, 60.0), []);
}

#[test]
fn a_restarted_or_deregistered_instance_resets_the_session() {
    for restart in [true, false] {
        let mut host = ideal(chain(3), "service", &[2]);
        let binding = open(&mut host, 0, Pattern::OneToOne);
        wait(&mut host, 1.0);
        host.call(2, |now, layer| {
            if restart {
                *layer = ServiceNode::new(now, NodeId(2), ServiceConfig::default(), 1);
                layer.register(now, SERVICE, Offer::default()).unwrap();
            } else {
                layer.deregister(now, SERVICE);
            }
        });
        let events = print(&mut host, 0, binding, 2, 0.0);
        assert_eq!(messages(&events), []);
        assert_eq!(endings(&events)[0], (0, Some(Loss::Reset)));
    }
}

#[test]
fn a_session_with_no_instance_is_reported() {
    let mut host = ideal(chain(2), "service", &[]);
    open(&mut host, 0, Pattern::OneToOne);
    assert_eq!(
        endings(&wait(&mut host, 20.0)),
        [(0, Some(Loss::NoInstance))]
    );
}

#[test]
fn a_session_holds_no_more_than_its_limit() {
    let mut host = ideal(chain(2), "service MaxSessionBytes=10", &[1]);
    let binding = open(&mut host, 0, Pattern::OneToOne);
    send(&mut host, 0, binding, &[0; 10]);
    let refusal = host.call(0, |now, layer| layer.send(now, binding, b""));
    assert_eq!(refusal, Err(Error::Full("MaxSessionBytes")));
    wait(&mut host, 1.0);
    send(&mut host, 0, binding, &[0; 10]);
}

/// With no link-layer retries, requests and acceptances are often lost, and sent again elsewhere.
#[test]
fn under_loss_and_motion_a_job_is_never_split_repeated_or_silently_cut() {
    let mut completed = 0;
    for seed in 1..=40 {
        let (width, height) = (800.0, 600.0);
        let pace = Pace {
            min_speed: 5.0,
            max_speed: 20.0,
            pause: 0.0,
        };
        let movement = random_waypoint(20, Area { width, height }, pace, 200.0, seed).unwrap();
        let radio = Radio {
            loss: 0.15,
            attempts: 1,
            seed,
            ..Radio::ideal(250.0)
        };
        let mut host = start(movement, radio, ServiceConfig::default(), &[1, 2, 3, 4]);
        let binding = open(&mut host, 0, Pattern::OneToOne);
        let events = print(&mut host, 0, binding, 12, 1.0);

        let mut told = BTreeSet::from_iter(events.iter().map(|&(node, _)| node));
        told.remove(&0);
        assert!(told.len() <= 1, "seed {seed}: {told:?} saw the session");
        let pages = Vec::from_iter(messages(&events).into_iter().map(|(_, page)| page));
        assert!(job(12).starts_with(&pages), "seed {seed}");
        let endings = endings(&events);
        assert_eq!(endings.len(), 1 + told.len(), "seed {seed}");
        if endings[0] == (0, None) {
            assert_eq!(pages.len(), 12, "seed {seed}");
            completed += 1;
        }
    }
    assert!(completed >= 20, "too few jobs ended to show anything");
}
