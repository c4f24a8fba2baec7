//! The service layer on bad links, with full tables, and among nodes that restart.

use std::collections::BTreeMap;

use field_routing_core::service::wire::{Body, Content, Frame, Message, Target};
use field_routing_core::service::{
    Binding, Event, Loss, MessageId, Offer, Pattern, ServiceConfig, ServiceNode, ServiceType, Uid,
};
use field_routing_core::wire::{Reader, RouteHeader};
use field_routing_core::{DropReason, NodeId, Time};
use rand::Rng;

use crate::air::{Air, DRAIN, HOP, Life, PERIOD, Station, assert_memory_is_bounded};
use crate::network::{chain, configured, ring};
use crate::service::{frame, uid};

const SERVICE: ServiceType = ServiceType(1);
const OTHER: ServiceType = ServiceType(2);
const SECOND: Time = Time::from_secs(1);
/// The default `BindingTimeout`.
const PATIENCE: Time = Time::from_secs(20);
/// A message that begins with the first is sent back, and then begins with the second.
const ASK: u8 = b'?';
const ANSWER: u8 = b'!';

type Net = Air<ServiceNode>;

impl Station for ServiceNode {
    type Config = ServiceConfig;

    const START: fn(Time, NodeId, ServiceConfig, u64) -> Self = Self::new;

    fn react(&mut self, now: Time, event: &Event) {
        if let Event::Received { binding, data, .. } = event
            && let (Some(back), [ASK, rest @ ..]) = (binding, &data[..])
        {
            // A session that is closing takes no answer.
            let _ = self.send(now, *back, &[&[ANSWER], rest].concat());
        }
    }
}

fn config(variant: &str, changes: &[(&str, &str)]) -> ServiceConfig {
    configured(ServiceConfig::variant(variant).unwrap(), changes)
}

fn register(net: &mut Net, node: usize, service: ServiceType) {
    let offer = Offer::default();
    let registered = net.call(node, |node, now| node.register(now, service, offer));
    registered.unwrap();
}

/// A settled network whose last node is the instance.
fn settled(edges: &[(usize, usize)], changes: &[(&str, &str)]) -> Net {
    let mut net = Net::new(edges, config("service", changes), 1);
    let last = net.nodes.len() - 1;
    register(&mut net, last, SERVICE);
    net.run(PERIOD.scaled(3.0));
    net
}

fn open(net: &mut Net, node: usize, service: ServiceType, pattern: Pattern) -> Binding {
    let opened = net.call(node, |node, now| node.open(now, service, pattern));
    opened.unwrap()
}

fn send(net: &mut Net, node: usize, binding: Binding, data: &[u8]) {
    let sent = net.call(node, |node, now| node.send(now, binding, data));
    sent.unwrap();
}

fn close(net: &mut Net, node: usize, binding: Binding) {
    net.call(node, |node, now| node.close(now, binding));
}

fn discover(net: &mut Net, node: usize) -> MessageId {
    let query = net.call(node, |node, now| node.discover(now, SERVICE, None, b""));
    query.unwrap()
}

fn message_in(frame: &[u8]) -> Option<Message> {
    if field_routing_core::service::wire::report_in(frame).is_some() {
        return None;
    }
    match Frame::parse(frame).unwrap().content {
        Content::Message(message) => Some(message),
        Content::Field(_) => None,
    }
}

fn received(net: &Net, node: usize) -> Vec<&[u8]> {
    net.told(|_, at, event| match event {
        Event::Received { data, .. } if at == node => Some(&data[..]),
        _ => None,
    })
}

fn drops(net: &Net) -> Vec<(usize, DropReason)> {
    net.told(|_, node, event| match *event {
        Event::Dropped { reason, .. } => Some((node, reason)),
        _ => None,
    })
}

/// When, where and why bindings were lost, with their unconfirmed messages.
fn losses(net: &Net) -> Vec<(Time, usize, Loss, u32)> {
    net.told(|at, node, event| match *event {
        Event::BindingLost {
            cause, unconfirmed, ..
        } => Some((at, node, cause, unconfirmed)),
        _ => None,
    })
}

/// A session from node 0 to node 2, with the binding of each node at its index.
fn session() -> (Net, [Binding; 3]) {
    let mut net = settled(&chain(3), &[]);
    let client = open(&mut net, 0, SERVICE, Pattern::OneToOne);
    net.run(SECOND);
    let Some(&(_, _, Event::Bound { binding, .. })) = net.events.last() else {
        panic!("the instance is told of the session");
    };
    (net, [client, Binding(0), binding])
}

#[test]
fn a_session_whose_large_frames_never_pass_is_lost_at_both_ends() {
    for (sender, receiver) in [(0, 2), (2, 0)] {
        for closer in [None, Some(sender), Some(receiver)] {
            let (mut net, bindings) = session();
            net.swallows = Box::new(|_, from, frame| from == 1 && frame.len() > 1000);
            let due = net.now + PATIENCE;
            send(&mut net, sender, bindings[sender], &[0; 1200]);
            if let Some(closer) = closer {
                net.run(SECOND);
                close(&mut net, closer, bindings[closer]);
            }
            // What flows the other way is no progress of this one.
            for _ in 0..30 {
                let _ = net.call(receiver, |node, now| {
                    node.send(now, bindings[receiver], b".")
                });
                net.run(Time::from_millis(1500));
            }
            let told = (due + HOP + HOP, receiver, Loss::Reset, 0);
            let expected = [(due, sender, Loss::Silence, 1), told];
            assert_eq!(losses(&net), expected, "closed by {closer:?}");
        }
    }
}

#[test]
fn a_closing_end_gives_up_a_peer_that_answers_and_never_finishes() {
    let (mut net, bindings) = session();
    net.call(2, |node, _| node.set_parameter("BindingTimeout", "3600"))
        .unwrap();
    net.swallows = Box::new(|_, _, frame| frame.len() > 1000);
    send(&mut net, 2, bindings[2], &[0; 1200]);
    let due = net.now + PATIENCE;
    close(&mut net, 0, bindings[0]);
    net.run(DRAIN);
    let told = (due + HOP + HOP, 2, Loss::Reset, 1);
    assert_eq!(losses(&net), [(due, 0, Loss::Silence, 0), told]);
}

#[test]
fn an_idle_session_lives_and_so_does_a_slow_one_while_it_closes() {
    for (sender, receiver) in [(0, 2), (2, 0)] {
        let (mut net, bindings) = session();
        net.run(Time::from_secs(600));
        // One large frame passes in 15 s, so the ten pieces of the message take over two minutes.
        let mut opens_at = net.now;
        net.swallows = Box::new(move |now, from, frame| {
            let is_large = from == 1 && frame.len() > 1000;
            let passes = is_large && opens_at <= now;
            if passes {
                opens_at = now + Time::from_secs(15);
            }
            is_large && !passes
        });
        let message = vec![0; 10 * net.nodes[0].max_payload()];
        send(&mut net, sender, bindings[sender], &message);
        close(&mut net, receiver, bindings[receiver]);
        net.run(Time::from_secs(200));
        assert_eq!(losses(&net), []);
        assert!(received(&net, receiver) == [&message]);
        let is_closed = |(_, _, event): &&(_, _, Event)| matches!(event, Event::Closed { .. });
        assert_eq!(net.events.iter().filter(is_closed).count(), 2);
    }
}

fn query(service: ServiceType, from: Uid, body: Body) -> Vec<u8> {
    let to = Target::Service(service, RouteHeader::default());
    frame(64, to, Some(from), (7, 0), body).emit()
}

fn reply(to: Uid, serial: u32) -> Vec<u8> {
    let session = serial.into();
    let reset = Body::Reset { session };
    frame(64, Target::Entity(to), None, (serial, 0), reset).emit()
}

#[test]
fn notifications_of_two_clients_with_one_serial_are_both_delivered() {
    let mut net = settled(&[(0, 2), (1, 2), (2, 3)], &[]);
    let resent = RouteHeader::parse(&mut Reader::new(&[1, 64])).unwrap();
    let first = RouteHeader::default();
    for (client, data, header) in [(0, b"a", first), (1, b"b", resent), (1, b"b", resent)] {
        let to = Target::Service(SERVICE, header);
        let body = Body::Datagram(data.to_vec());
        net.hear(2, client, &frame(64, to, None, (7, 0), body).emit());
    }
    net.run(SECOND);
    assert_eq!(received(&net, 3), [b"a", b"b"]);
    assert_eq!(drops(&net), [(2, DropReason::Duplicate)]);
}

/// Nodes that restart or forget while a query searches learn the way back from its second visit.
#[test]
fn replies_go_round_a_ring_of_reverse_paths_once() {
    for size in [2, 3, 5] {
        let mut net = Net::new(&ring(size), config("service", &[]), 1);
        for (node, next) in ring(size) {
            net.hear(node, next, &query(OTHER, uid(9), Body::Open));
        }
        for serial in 0..3 {
            net.hear(0, size - 1, &reply(uid(9), serial));
        }
        net.run(Time::from_millis(500));
        assert_eq!(drops(&net), [(0, DropReason::Loop); 3]);
        assert_eq!(net.unicasts.len(), 3 * size);
    }
}

#[test]
fn an_answer_ends_at_a_client_that_has_closed_though_its_question_came_back_there() {
    let mut net = settled(&chain(3), &[("Repair", "false")]);
    let binding = open(&mut net, 0, SERVICE, Pattern::OneToAny);
    send(&mut net, 0, binding, &[ASK]);
    let question = message_in(&net.unicasts[0].0).unwrap();
    // Only its passing matters, so this copy is for a service that nobody has.
    net.hear(0, 1, &query(OTHER, question.from.unwrap(), question.body));
    close(&mut net, 0, binding);
    net.run(SECOND);
    assert_eq!(drops(&net), [(0, DropReason::NoRoute)]);
}

#[test]
fn the_neighbour_with_most_reverse_paths_pays_for_a_full_table() {
    let mut net = settled(&[(0, 2), (1, 2)], &[("MaxReturnPaths", "4")]);
    for (client, neighbour) in (1..=20).zip([0].into_iter().chain([1; 19])) {
        let notification = query(SERVICE, uid(client), Body::Datagram(Vec::new()));
        net.hear(2, neighbour, &notification);
        net.run(HOP);
    }
    let mut has_path = |client| net.relays(2, 3, &reply(uid(client), client as u32));
    let kept: Vec<_> = (1..=20).filter(|&client| has_path(client)).collect();
    assert_eq!(kept, [1, 18, 19, 20]);
}

#[test]
fn the_service_with_most_clients_pays_for_a_full_table_of_bindings() {
    for body in [Body::Open, Body::Datagram(Vec::new())] {
        for pattern in [Pattern::OneToAny, Pattern::OneToOne] {
            let mut net = settled(&chain(2), &[("MaxBindings", "4")]);
            register(&mut net, 1, OTHER);
            for client in 1..=20 {
                net.hear(1, 7, &query(OTHER, uid(client), body.clone()));
            }
            let binding = open(&mut net, 0, SERVICE, pattern);
            send(&mut net, 0, binding, &[ASK]);
            net.run(SECOND);
            assert_eq!(received(&net, 0), [[ANSWER]]);
            // Only a one-to-any binding is known to its application by then.
            let told = losses(&net)
                .into_iter()
                .filter(|loss| loss.2 == Loss::Reset);
            assert_eq!(told.count(), usize::from(body != Body::Open));
        }
    }
}

#[test]
fn a_client_that_restarts_elsewhere_with_its_old_seed_is_answered() {
    let mut net = settled(&[(0, 1), (1, 3), (2, 3)], &[]);
    net.reuses_seeds = true;
    for _ in 0..2 {
        assert!(is_served(&mut net, 0, None));
        net.restart(0);
        net.links.retain(|&(from, to)| from != 0 && to != 0);
        net.links.extend([(0, 2), (2, 0)]);
        net.run(PERIOD.scaled(3.0));
    }
}

/// Discovery, and the three patterns.
const USES: [Option<Pattern>; 4] = [
    None,
    Some(Pattern::AnyToAny),
    Some(Pattern::OneToAny),
    Some(Pattern::OneToOne),
];

/// Whether a new client on `node` is served within a second. Forgets the events so far.
fn is_served(net: &mut Net, node: usize, pattern: Option<Pattern>) -> bool {
    net.events.clear();
    let Some(pattern) = pattern else {
        discover(net, node);
        net.run(SECOND);
        let finders =
            net.told(|_, at, event| matches!(event, Event::Discovered { .. }).then_some(at));
        return finders.contains(&node);
    };
    let binding = open(net, node, SERVICE, pattern);
    send(net, node, binding, b"?now");
    net.run(SECOND);
    close(net, node, binding);
    match pattern {
        Pattern::AnyToAny => {
            (0..net.nodes.len()).any(|at| received(net, at).contains(&&b"?now"[..]))
        }
        _ => received(net, node).contains(&&b"!now"[..]),
    }
}

#[test]
fn a_client_relay_or_instance_works_three_periods_after_its_restart() {
    for variant in ServiceConfig::VARIANTS {
        for (seed, absence) in (0..).zip([0, 1, 10, 20, 45, 300]) {
            for (node, leaves) in [(0, false), (2, false), (3, false), (3, true)] {
                let mut net = Net::new(&chain(4), config(variant.name, &[]), seed);
                register(&mut net, 3, SERVICE);
                net.run(Time::from_secs(300));
                if leaves {
                    net.call(node, |node, now| node.deregister(now, SERVICE));
                    net.run(SECOND);
                }
                net.restart_after_absence(node, absence);
                register(&mut net, 3, SERVICE);
                net.run(PERIOD.scaled(3.0));
                for pattern in USES.repeat(3) {
                    let case = (variant.name, absence, node, leaves, pattern);
                    assert!(is_served(&mut net, 0, pattern), "{case:?}");
                }
            }
        }
    }
}

const SEEDS: u64 = 20;
const NODES: usize = 10;
const INSTANCES: [usize; 2] = [3, 9];

/// Runs a storm in which `act` uses the layer on a random node three times a second.
fn storm(variant: &str, seed: u64, mut act: impl FnMut(&mut Net, usize)) -> Net {
    let small = [("MaxReturnPaths", "12"), ("MaxBindings", "64")];
    let changes = &small[..2 * (seed as usize % 2)];
    let mut net = Net::random(NODES, config(variant, changes), seed);
    for node in INSTANCES {
        register(&mut net, node, SERVICE);
    }
    net.storm(90, |net, restarted| {
        if let Some(node) = restarted.filter(|node| INSTANCES.contains(node)) {
            register(net, node, SERVICE);
        }
        for _ in 0..3 {
            let node = net.rng.random_range(0..NODES);
            act(net, node);
        }
    });
    net
}

fn each_case(mut check: impl FnMut(&str, u64)) {
    for variant in ServiceConfig::VARIANTS {
        for seed in 0..SEEDS {
            println!("{} with seed {seed}", variant.name);
            check(variant.name, seed);
        }
    }
}

#[test]
fn three_periods_after_a_storm_every_client_is_served() {
    each_case(|variant, seed| {
        for pattern in USES {
            let mut net = storm(variant, seed, |net, node| _ = discover(net, node));
            net.run(PERIOD.scaled(3.0));
            for node in (0..NODES).map(|node| (node + seed as usize) % NODES) {
                assert!(is_served(&mut net, node, pattern), "{pattern:?} on {node}");
            }
        }
    });
}

#[test]
fn every_query_in_a_storm_has_one_outcome() {
    each_case(|variant, seed| {
        let mut open = BTreeMap::new();
        let mut net = storm(variant, seed, |net, node| {
            open.insert((net.life(node), discover(net, node)), net.now);
        });
        net.run(DRAIN);
        // A second for the query, and one for each retry.
        let longest = Time::from_secs(if variant == "service" { 4 } else { 1 });
        for (at, life, event) in net.events {
            if let Event::Discovered { query, .. } | Event::NotDiscovered { query } = event {
                let asked_at = open.remove(&(life, query)).expect("no second outcome");
                assert!(at - asked_at <= longest);
            }
        }
        assert_eq!(open, BTreeMap::new());
    });
}

/// A message ends as often as it was sent, but for the copies that the air made or lost.
#[test]
fn every_datagram_in_a_storm_is_received_or_reported_dropped() {
    for pattern in [Pattern::AnyToAny, Pattern::OneToAny] {
        each_case(|variant, seed| {
            let (mut about, mut bindings) = (BTreeMap::<Vec<u8>, i32>::new(), BTreeMap::new());
            let mut net = storm(variant, seed, |net, node| {
                let own = bindings.entry(net.life(node));
                let binding = *own.or_insert_with(|| open(net, node, SERVICE, pattern));
                let data = [&[ASK][..], &about.len().to_be_bytes()].concat();
                send(net, node, binding, &data);
                about.insert(data, 1);
            });
            // A datagram may be held anew at each node.
            net.run(DRAIN.scaled(3.0));
            let mut count = |data: Vec<u8>, change| *about.entry(data).or_default() += change;
            for (frame, handed) in net.unicasts {
                let data = message_in(&frame).unwrap().body.into_data();
                count(data, handed as i32 - 1);
            }
            for (_, _, event) in net.events {
                if let Event::Received { binding, data, .. } = &event
                    && binding.is_some()
                    && data[0] == ASK
                {
                    count([&[ANSWER], &data[1..]].concat(), 1);
                }
                if let Event::Received { data, .. } | Event::Dropped { data, .. } = event {
                    count(data, -1);
                }
            }
            // Notices of broken paths hold no data.
            about.retain(|data, copies| !data.is_empty() && *copies != 0);
            assert_eq!(about, BTreeMap::new());
        });
    }
}

#[test]
fn every_session_in_a_storm_ends_once_and_delivers_in_order_all_that_it_does_not_report() {
    let (mut closed, mut lost) = (0, 0);
    each_case(|variant, seed| {
        // A message names its session by its place here, and has up to three pieces.
        let mut sessions = Vec::<((Life, Binding), Vec<Vec<u8>>)>::new();
        let mut current = BTreeMap::new();
        let mut net = storm(variant, seed, |net, node| {
            // A session within one node would outlast that node's restart without a word.
            let node = node - usize::from(INSTANCES.contains(&node));
            let life = net.life(node);
            let place = *current.entry(life).or_insert_with(|| {
                let binding = open(net, node, SERVICE, Pattern::OneToOne);
                sessions.push(((life, binding), Vec::new()));
                sessions.len() - 1
            });
            let ((_, binding), sent) = &mut sessions[place];
            let mut data = vec![ASK, place as u8, sent.len() as u8];
            data.resize(net.rng.random_range(3..3000), 0);
            let taken = net.call(node, |node, now| node.send(now, *binding, &data));
            sent.extend(taken.is_ok().then_some(data));
            if taken.is_err() || sent.len() == 6 {
                close(net, node, *binding);
                current.remove(&life);
            }
        });
        for &((life, binding), _) in &sessions {
            if life == net.life(life.node) {
                close(&mut net, life.node, binding);
            }
        }
        net.run(DRAIN);

        let mut ends = BTreeMap::<_, End>::new();
        for (_, life, event) in net.events {
            let (binding, data, unconfirmed) = match event {
                Event::Bound { binding, .. } => (binding, None, None),
                Event::Received { binding, data, .. } => (binding.unwrap(), Some(data), None),
                Event::Closed { binding } => (binding, None, Some(None)),
                Event::BindingLost {
                    binding,
                    unconfirmed,
                    ..
                } => (binding, None, Some(Some(unconfirmed))),
                _ => continue,
            };
            let end = ends.entry((life, binding)).or_default();
            assert_eq!(end.outcome, None, "nothing follows the outcome");
            end.received.extend(data);
            end.outcome = unconfirmed;
        }
        for (place, (client, sent)) in sessions.iter().enumerate() {
            let is_instance = |end: &&End| {
                let first = end.received.first();
                first.is_some_and(|data| data[..2] == [ASK, place as u8])
            };
            let mut instances = ends.values().filter(is_instance);
            let arrived = instances.next().map_or(&[][..], |end| &end.received);
            assert!(instances.next().is_none() && sent.starts_with(arrived));
            let End { received, outcome } = &ends[client];
            assert!(received.len() <= arrived.len());
            assert!(received.iter().zip(sent).all(|(a, b)| a[1..] == b[1..]));
            let unconfirmed = outcome.expect("the client is told");
            assert!(arrived.len() + unconfirmed.unwrap_or(0) as usize >= sent.len());
            closed += usize::from(unconfirmed.is_none());
            lost += usize::from(unconfirmed.is_some());
        }
        assert!(ends.values().all(|end| end.outcome.is_some()));
    });
    assert!(closed > 0 && lost > 0, "the storms show both outcomes");
}

#[test]
fn memory_does_not_grow_with_use() {
    let small = [
        ("MaxReturnPaths", "8"),
        ("MaxBindings", "8"),
        ("BufferPackets", "8"),
    ];
    for variant in ServiceConfig::VARIANTS {
        for pattern in USES {
            let start = || {
                let mut net = Net::new(&chain(3), config(variant.name, &small), 1);
                register(&mut net, 2, SERVICE);
                net
            };
            assert_memory_is_bounded(start, |net, number| {
                // Every other use is of a service that nobody has, and each time of another.
                let service = [SERVICE, ServiceType(number.into())][number as usize % 2];
                // A full table refuses.
                let _ = net.call(0, |node, now| {
                    let Some(pattern) = pattern else {
                        return node.discover(now, service, None, b"").map(drop);
                    };
                    let binding = node.open(now, service, pattern)?;
                    let sent = node.send(now, binding, &[ASK]);
                    node.close(now, binding);
                    sent
                });
            });
        }
    }
}

/// What an application has seen of a session.
#[derive(Default)]
struct End {
    received: Vec<Vec<u8>>,
    /// With the unconfirmed messages, if it was lost.
    outcome: Option<Option<u32>>,
}
