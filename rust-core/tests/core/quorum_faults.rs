//! Every k-anycast scheme on bad links, with full tables, and among nodes that restart.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use field_routing_core::link_protocol::LinkProtocol;
use field_routing_core::quorum::frame::{
    Body, Echo, Extent, Frame, Offer, Question, Reply, Wave, WaveId,
};
use field_routing_core::quorum::{Event, QuorumConfig, QuorumNode, Scheme};
use field_routing_core::{NodeId, Time};
use rand::Rng;

use crate::air::{Air, HOP, PERIOD, Station, assert_memory_is_bounded};
use crate::network::{chain, configured, ring};

/// The default `RequestTimeout`.
const TIMEOUT: Time = Time::from_secs(5);
const SETTLING: Time = Time::from_secs(60);
const STRANGER: NodeId = NodeId(77);

type Net = Air<QuorumNode>;

impl Station for QuorumNode {
    type Config = QuorumConfig;

    const START: fn(Time, NodeId, QuorumConfig, u64) -> Self = Self::new;

    /// A server answers with the question.
    fn react(&mut self, now: Time, event: &Event) {
        if let Event::Asked { ticket, question } = event {
            self.answer(now, *ticket, question).unwrap();
        }
    }
}

fn config(scheme: Scheme, quorum: u32) -> QuorumConfig {
    QuorumConfig {
        scheme,
        quorum,
        ..QuorumConfig::default()
    }
}

fn serve(net: &mut Net, servers: &[usize]) {
    for &server in servers {
        net.call(server, |node, now| node.set_serving(now, true));
    }
}

fn request(net: &mut Net, client: usize, question: &[u8]) -> u32 {
    let number = net.call(client, |node, now| node.request(now, question));
    number.unwrap()
}

/// Those of `clients` whose request, made now, fails.
fn unserved(net: &mut Net, clients: impl IntoIterator<Item = usize>) -> Vec<usize> {
    net.events.clear();
    let ask = |client| (client, request(net, client, b"now"));
    let mut open: BTreeSet<_> = clients.into_iter().map(ask).collect();
    net.run(TIMEOUT);
    for (_, life, event) in &net.events {
        if let Event::Completed { request, .. } = *event {
            open.remove(&(life.node, request));
        }
    }
    open.into_iter().map(|(client, _)| client).collect()
}

/// Scheme II mends its components only on demand, which may take all of one request's time.
fn unserved_once_mended(net: &mut Net, scheme: Scheme, clients: Range<usize>) -> Vec<usize> {
    match unserved(net, clients) {
        clients if scheme == Scheme::Components2 => unserved(net, clients),
        clients => clients,
    }
}

fn flood(origin: NodeId, serial: u32, hops: u8, reach: u8, body: Body) -> Vec<u8> {
    let wave = Wave {
        sender: origin,
        id: WaveId { origin, serial },
        hops,
        reach,
        acknowledged: false,
        targets: Vec::new(),
        body,
    };
    wave.emit()
}

fn echo(origin: NodeId, serial: u32, replies: &[(u32, Vec<u8>)]) -> Vec<u8> {
    let reply = |(server, payload)| Reply {
        server: NodeId(server),
        hops: 0,
        payload,
    };
    let echo = Echo {
        sender: NodeId(replies[0].0),
        id: WaveId { origin, serial },
        replies: replies.iter().cloned().map(reply).collect(),
    };
    echo.emit()
}

fn asked(net: &Net) -> Vec<(usize, u32)> {
    net.told(|_, node, event| match event {
        Event::Asked { ticket, .. } => Some((node, ticket.request)),
        _ => None,
    })
}

#[test]
fn a_client_that_restarts_with_its_old_seed_repeats_no_wave_and_no_request_number() {
    let mut net = Net::new(&chain(2), config(Scheme::Flood, 1), 1);
    net.reuses_seeds = true;
    serve(&mut net, &[1]);
    for _ in 0..2 {
        request(&mut net, 0, b"");
        // Less than the wait for a second attempt, which is two hop times.
        net.run(Time::from_millis(90));
        net.restart(0);
    }
    let [(_, before), (_, after)] = asked(&net)[..] else {
        panic!("the server is asked at the first attempt of both");
    };
    assert_ne!(before, after);
}

#[test]
fn a_flood_ends_at_the_max_radius_whatever_it_claims() {
    let mut net = Net::new(&chain(30), config(Scheme::Flood, 1), 1);
    serve(&mut net, &Vec::from_iter(0..30));
    let question = Question {
        client: STRANGER,
        number: 1,
        answered: Vec::new(),
        payload: Vec::new(),
    };
    net.hear(0, 77, &flood(STRANGER, 1, 0, 255, Body::Ask(question)));
    net.run(TIMEOUT);
    assert_eq!(asked(&net), Vec::from_iter((0..16).map(|node| (node, 1))));
}

#[test]
fn a_component_that_claims_to_be_vast_and_is_gone_costs_no_request() {
    for (hops, radius) in [(0, 255), (250, 1)] {
        let mut net = Net::new(&chain(3), config(Scheme::Components1, 1), 1);
        serve(&mut net, &[2]);
        net.run(SETTLING);
        // The client has heard of no other.
        net.restart(0);
        let refresh = Body::Refresh {
            extent: Extent { servers: 9, radius },
            absorbed: None,
        };
        net.hear(0, 1, &flood(STRANGER, 1, hops, 1, refresh));
        assert_eq!(unserved(&mut net, [0]), [], "{hops} hops, radius {radius}");
    }
}

#[test]
fn a_member_that_claims_to_be_far_away_does_not_hold_up_its_leader() {
    let mut net = Net::new(&chain(2), config(Scheme::OneComponent, 1), 1);
    serve(&mut net, &[0, 1]);
    net.run(SETTLING);
    let merge = Body::Merge {
        leader: STRANGER,
        roster: vec![(STRANGER, 254)],
        handovers: 0,
    };
    net.hear(0, 77, &flood(STRANGER, 1, 0, 1, merge));
    for _ in 0..300 {
        net.run(Time::from_millis(100));
        assert_eq!(net.nodes[1].leader(), Some(NodeId(0)));
    }
}

#[test]
fn scheme_two_makes_a_leader_of_a_lone_server_within_one_request() {
    // A draw succeeds once in 64. A ring of radius r takes r + 1 hop times of 0.05 s, so the second
    // of radius 16 begins after 2 + 3 + 5 + 9 + 17 of them, and the third after 17 more.
    let mut net = Net::new(&chain(2), config(Scheme::Components2, 64), 1);
    serve(&mut net, &[1]);
    request(&mut net, 0, b"");
    net.run(Time::from_millis(1790));
    assert_eq!(net.nodes[1].leader(), None);
    net.run(Time::from_millis(860));
    assert_eq!(net.nodes[1].leader(), Some(NodeId(1)));
}

#[test]
fn scheme_two_asks_a_component_that_was_credited_with_the_answer_of_another() {
    let mut net = Net::new(&[(0, 1), (0, 2)], config(Scheme::Components2, 2), 1);
    for (server, other) in [(1, 2), (2, 1)] {
        net.absent = BTreeSet::from([other]);
        serve(&mut net, &[server]);
        unserved(&mut net, [0]);
        assert_eq!(net.nodes[server].leader(), Some(NodeId(server as u32)));
    }
    net.absent.clear();
    net.restart(0);
    let search = net.call(0, |node, now| {
        node.request(now, b"").unwrap();
        Frame::parse(&node.poll_transmit().unwrap().frame)
    });
    let Ok(Frame::Wave(Wave { id, .. })) = search else {
        panic!("a client that knows no component searches");
    };
    // Both offers are stale: server 1 has left leader 2, and the other component is gone.
    let offer = |(server, leader)| {
        let (servers, radius) = (1, 0);
        let offer = Offer {
            leader: NodeId(leader),
            hops_to_leader: 0,
            extent: Extent { servers, radius },
        };
        (server, offer.emit())
    };
    let offers = [(1, 2), (9, 9)].map(offer);
    net.hear(0, 1, &echo(id.origin, id.serial, &offers));
    net.events.clear();
    net.run(TIMEOUT);
    let (.., last) = net.events.last().unwrap();
    assert!(matches!(last, Event::Completed { .. }));
}

/// Nodes that restart or forget during a flood take a later copy for the first.
#[test]
fn an_echo_goes_round_a_ring_once() {
    for size in [2, 3, 5] {
        let mut net = Net::new(&ring(size), config(Scheme::Flood, 1), 1);
        for (node, next) in ring(size) {
            net.hear(node, next, &flood(STRANGER, 1, 0, 1, Body::Locate));
        }
        net.hear(0, 78, &echo(STRANGER, 1, &[(78, Vec::new())]));
        net.run(TIMEOUT);
        assert_eq!(net.unicasts.len(), size);
    }
}

#[test]
fn the_origin_with_most_waves_pays_for_a_full_table() {
    let small = configured(config(Scheme::Flood, 1), &[("MaxWaves", "4")]);
    let mut net = Net::new(&chain(2), small, 1);
    let origin = |serial| NodeId(if serial == 1 { 50 } else { 60 });
    for serial in 1..=20 {
        net.hear(0, 1, &flood(origin(serial), serial, 0, 1, Body::Locate));
        net.run(HOP);
    }
    let mut has_way_back =
        |serial| net.relays(0, 78, &echo(origin(serial), serial, &[(78, Vec::new())]));
    let kept: Vec<_> = (1..=20).filter(|&serial| has_way_back(serial)).collect();
    assert_eq!(kept, [1, 18, 19, 20]);
}

const SEEDS: u64 = 20;

/// Every server is needed, and so is every relay.
#[test]
fn a_client_relay_server_or_leader_works_three_periods_after_its_restart() {
    let servers = [2, 3, 4, 6, 7];
    let mut failures = Vec::new();
    for scheme in Scheme::ALL {
        for seed in 0..SEEDS {
            for node in 0..8 {
                let mut net = Net::new(&chain(8), config(scheme, 5), seed);
                serve(&mut net, &servers);
                net.run(SETTLING);
                request(&mut net, 0, b"before");
                net.run(TIMEOUT);
                if seed % 2 == 1 {
                    net.call(node, |node, now| node.set_serving(now, false));
                    net.run(PERIOD.scaled(0.2));
                }
                net.restart_after_absence(node, [0, 1, 10, 20, 120][seed as usize % 5]);
                serve(&mut net, &servers);
                net.run(PERIOD.scaled(3.0));
                if !unserved_once_mended(&mut net, scheme, 0..1).is_empty() {
                    failures.push((scheme, seed, node));
                }
            }
        }
    }
    assert_eq!(failures, []);
}

#[test]
fn every_request_in_a_storm_ends_once_and_three_periods_later_every_client_is_served() {
    const NODES: usize = 12;
    let mut failures = Vec::new();
    for scheme in Scheme::ALL {
        let (mut completed, mut failed) = (0, 0);
        for seed in 0..SEEDS {
            let servers = [1, 4, 6, 9, 11];
            let quorum = 1 + seed as usize % servers.len();
            let mut config = config(scheme, quorum as u32);
            if seed % 2 == 1 {
                config.max_waves = 64;
            }
            let mut net = Net::random(NODES, config, seed);
            serve(&mut net, &servers);
            let mut open = BTreeMap::new();
            net.storm(60, |net, _| {
                serve(net, &servers);
                let client = net.rng.random_range(0..NODES);
                let number = request(net, client, &net.now.0.to_be_bytes());
                open.insert((net.life(client), number), net.now);
            });
            net.run(PERIOD.scaled(3.0));
            for (at, life, event) in std::mem::take(&mut net.events) {
                let is_complete = matches!(event, Event::Completed { .. });
                let (Event::Completed { request, answers } | Event::Failed { request, answers }) =
                    event
                else {
                    continue;
                };
                let asked_at = open.remove(&(life, request)).expect("no second outcome");
                assert!(at - asked_at <= TIMEOUT);
                assert_eq!(is_complete, answers.len() == quorum);
                let mut unheard = BTreeSet::from(servers);
                for answer in answers {
                    assert!(unheard.remove(&(answer.server.0 as usize)));
                    assert_eq!(answer.payload, asked_at.0.to_be_bytes());
                }
                completed += usize::from(is_complete);
                failed += usize::from(!is_complete);
            }
            assert_eq!(open, BTreeMap::new());
            let clients = unserved_once_mended(&mut net, scheme, 0..NODES);
            if !clients.is_empty() {
                failures.push((scheme, seed, clients));
            }
        }
        assert!(completed > 0 && failed > 0, "the storms show both outcomes");
    }
    assert_eq!(failures, []);
}

#[test]
fn memory_does_not_grow_with_use() {
    for scheme in Scheme::ALL {
        let limits = [("MaxWaves", "16"), ("MaxMembers", "8")];
        let small = configured(config(scheme, 2), &limits);
        let start = || {
            let mut net = Net::new(&chain(4), small.clone(), 1);
            serve(&mut net, &[2, 3]);
            net
        };
        assert_memory_is_bounded(start, |net, number| {
            request(net, 0, b"");
            // Leaders come and go, each with a name of its own.
            let (servers, radius, absorbed) = (1, 0, None);
            let extent = Extent { servers, radius };
            let refresh = Body::Refresh { extent, absorbed };
            net.hear(1, 77, &flood(NodeId(100 + number), 1, 0, 1, refresh));
        });
    }
}
