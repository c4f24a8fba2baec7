//! The k-anycast schemes as message-passing nodes. Expected counts are derived in the comments.

use std::collections::{BTreeMap, BTreeSet};

use field_routing_core::quorum::{Event, QuorumConfig, QuorumNode, Refusal, Scheme};
use field_routing_core::{NodeId, Time};
use field_routing_graph_engine::{LinkHost, Radio};
use field_routing_mobility::{Movement, Point, Track, Waypoint};

use crate::chain;

const SETTLING: Time = Time::from_secs(60);
const TIMEOUT: Time = Time::from_secs(5);

struct Network<'a> {
    host: LinkHost<'a, QuorumNode>,
    nodes: u32,
}

/// How a request ended.
struct Ending {
    completed: bool,
    servers: Vec<u32>,
    took: Time,
    search_frames: u64,
}

fn config(scheme: Scheme, quorum: u32) -> QuorumConfig {
    QuorumConfig {
        scheme,
        quorum,
        ..QuorumConfig::default()
    }
}

/// Rows of six nodes 170 m apart: each hears the eight around it.
fn grid() -> Movement {
    crate::grid(36, 6, 170.0)
}

const GRID_SERVERS: [u32; 12] = [1, 4, 6, 9, 14, 17, 19, 22, 24, 27, 32, 35];

fn radio(loss: f64, seed: u64) -> Radio {
    Radio {
        loss,
        seed,
        ..Radio::ideal(250.0)
    }
}

impl<'a> Network<'a> {
    fn settled(movement: &'a Movement, config: &QuorumConfig, servers: &[u32]) -> Self {
        Self::settled_on(radio(0.0, 1), movement, config, servers)
    }

    fn settled_on(
        radio: Radio,
        movement: &'a Movement,
        config: &QuorumConfig,
        servers: &[u32],
    ) -> Self {
        let mut host = LinkHost::new(movement, radio, |node| {
            let seed = radio.seed << 32 | u64::from(node);
            QuorumNode::new(Time::ZERO, NodeId(node), config.clone(), seed)
        });
        for &server in servers {
            host.call(server, |now, node| node.set_serving(now, true));
        }
        host.run_until(SETTLING);
        let nodes = movement.node_count() as u32;
        Self { host, nodes }
    }

    fn wait(&mut self, span: Time) {
        self.host.run_until(self.host.now() + span);
    }

    fn search_frames(&self) -> u64 {
        let each = (0..self.nodes).map(|node| self.host.node(node).sent().search.frames);
        each.sum()
    }

    fn ask(&mut self, client: u32) -> Ending {
        self.ask_with(client, b"sign this", 1)
    }

    /// Each server answers `times` times, with the question's first byte replaced by its own id.
    fn ask_with(&mut self, client: u32, question: &[u8], times: usize) -> Ending {
        let signed = |server: u32, text: &[u8]| [&[server as u8], &text[1..]].concat();
        let (start, before) = (self.host.now(), self.search_frames());
        let call = |now, node: &mut QuorumNode| node.request(now, question);
        let number = self.host.call(client, call).unwrap();
        let mut endings = Vec::new();
        while let Some(notice) = self.host.next_event(start + TIMEOUT + TIMEOUT) {
            let completed = matches!(notice.event, Event::Completed { .. });
            match notice.event {
                Event::Asked { ticket, question } => {
                    assert_eq!((ticket.client, ticket.request), (NodeId(client), number));
                    let answer = signed(notice.node, &question);
                    for _ in 0..times {
                        let call = |now, node: &mut QuorumNode| node.answer(now, ticket, &answer);
                        self.host.call(notice.node, call).unwrap();
                    }
                }
                Event::Completed { request, answers } | Event::Failed { request, answers } => {
                    assert_eq!((notice.node, request), (client, number));
                    endings.push((completed, answers, notice.time - start));
                }
            }
        }
        let [(completed, answers, took)] = endings.try_into().expect("exactly one ending");
        let mut servers = BTreeSet::new();
        for answer in answers {
            assert_eq!(answer.payload, signed(answer.server.0, question));
            assert!(servers.insert(answer.server.0), "a server counted twice");
        }
        Ending {
            completed,
            servers: servers.into_iter().collect(),
            took,
            search_frames: self.search_frames() - before,
        }
    }

    /// The servers of each leader, itself included.
    fn components(&self) -> BTreeMap<NodeId, Vec<u32>> {
        let mut components = BTreeMap::<_, Vec<_>>::new();
        for node in 0..self.nodes {
            if let Some(leader) = self.host.node(node).leader() {
                components.entry(leader).or_default().push(node);
            }
        }
        components
    }
}

#[test]
fn every_node_reaches_a_quorum_of_distinct_servers_despite_loss() {
    let grid = grid();
    for scheme in Scheme::ALL {
        for (loss, gather) in [(0.0, true), (0.0, false), (0.2, true)] {
            let config = QuorumConfig {
                gather,
                ..config(scheme, 5)
            };
            let mut network = Network::settled_on(radio(loss, 1), &grid, &config, &GRID_SERVERS);
            for client in 0..36 {
                let ending = network.ask(client);
                assert!(ending.completed, "{scheme:?}, loss {loss}, node {client}");
                assert_eq!(ending.servers.len(), 5);
                assert!(ending.servers.iter().all(|id| GRID_SERVERS.contains(id)));
            }
        }
    }
}

#[test]
fn too_few_servers_end_in_a_failure_at_the_timeout_however_often_they_answer() {
    let grid = grid();
    for scheme in Scheme::ALL {
        for servers in [&[][..], &[0, 14, 22, 35]] {
            let ending = Network::settled(&grid, &config(scheme, 5), servers).ask_with(0, b"?", 3);
            assert!(!ending.completed, "{scheme:?}");
            assert_eq!(ending.took, TIMEOUT);
            assert!(ending.servers.iter().all(|id| servers.contains(id)));
        }
    }
}

#[test]
fn a_partition_fails_requests_and_its_end_restores_them() {
    let chain = chain(9);
    for scheme in Scheme::ALL {
        let mut network = Network::settled(&chain, &config(scheme, 4), &[1, 2, 6, 7, 8]);
        network.host.set_down(4, true);
        let ending = network.ask(0);
        assert!(!ending.completed, "{scheme:?}");
        assert!(ending.servers.iter().all(|&server| server < 4));
        network.wait(SETTLING);
        network.host.set_down(4, false);
        network.wait(SETTLING);
        assert!(network.ask(0).completed, "{scheme:?}");
    }
}

#[test]
fn rings_cost_what_their_radii_add_up_to() {
    // A ring of radius r from the end of a chain is r broadcasts, and a gathered reply from d hops
    // is d unicasts. The servers are 1, 2 and 6 hops out, and the quorum is 3.
    let chain = chain(12);
    for (scheme, radii) in [
        (Scheme::Linear, &[1, 2, 3, 4, 5, 6][..]),
        (Scheme::Exponential, &[1, 2, 4, 8]),
        // ceil(1 * sqrt(3/1)) = 2, then ceil(r * sqrt(3/2)) = 3, 4, 5, 7.
        (Scheme::Flood, &[1, 2, 3, 4, 5, 7]),
    ] {
        let ending = Network::settled(&chain, &config(scheme, 3), &[1, 2, 6]).ask(0);
        assert_eq!(ending.servers, [1, 2, 6]);
        let expected = radii.iter().sum::<u64>() + 1 + 2 + 6;
        assert_eq!(ending.search_frames, expected, "{scheme:?}");
    }
}

#[test]
fn the_field_asks_the_nearest_servers_and_floods_nothing() {
    // From node 5 the nearest are 4, 7 and 2. One broadcast starts both branches, nodes 4, 3 and 6
    // relay it, and each of the five links carries one echo. Ungathered, replies cost 1 + 2 + 3.
    let chain = chain(12);
    for (gather, expected) in [(true, 4 + 5), (false, 4 + 6)] {
        let config = QuorumConfig {
            gather,
            ..config(Scheme::Field, 3)
        };
        let ending = Network::settled(&chain, &config, &[0, 2, 4, 7, 11]).ask(5);
        assert_eq!(ending.servers, [2, 4, 7]);
        assert_eq!(ending.search_frames, expected);
    }
}

#[test]
fn the_cut_off_never_hides_a_server_of_the_nearest_quorum() {
    let config = QuorumConfig {
        cutoff_share: 1.0,
        ..config(Scheme::Field, 4)
    };
    let chain = chain(12);
    let mut network = Network::settled(&chain, &config, &[1, 2, 3, 11]);
    assert_eq!(network.ask(0).servers, [1, 2, 3, 11]);
    assert_eq!(network.host.node(0).rescues(), 0);
}

#[test]
fn the_field_replaces_a_dead_server_without_a_flood() {
    let grid = grid();
    let mut network = Network::settled(&grid, &config(Scheme::Field, 5), &GRID_SERVERS);
    network.host.set_down(14, true);
    let ending = network.ask(15);
    assert!(ending.completed && !ending.servers.contains(&14));
    assert_eq!(network.host.node(15).rescues(), 0);
}

#[test]
fn a_client_that_has_moved_out_of_its_field_is_rescued_unless_that_is_off() {
    let jump = SETTLING.as_secs_f64();
    let mut tracks = chain(8).tracks().to_vec();
    let places = [0.0, 1600.0].map(|x| Waypoint::new(jump, Point::new(x, 0.0)));
    tracks[0] = Track::new(places.to_vec(), Vec::new()).unwrap();
    let movement = Movement::new(tracks).unwrap();
    for rescue in [true, false] {
        // The request is over long before an update is likely.
        let config = QuorumConfig {
            rescue,
            update_interval: Time::from_secs(20),
            hop_time: Time::from_millis(10),
            request_timeout: Time::from_millis(600),
            ..config(Scheme::Field, 1)
        };
        let mut network = Network::settled(&movement, &config, &[4]);
        assert_eq!(network.ask(0).completed, rescue);
        assert_eq!(network.host.node(0).rescues(), u64::from(rescue));
    }
}

#[test]
fn scheme_one_merges_until_every_component_has_a_quorum() {
    let grid = grid();
    for seed in 1..=20 {
        for (scheme, least) in [(Scheme::Components1, 4), (Scheme::OneComponent, 12)] {
            let network =
                Network::settled_on(radio(0.0, seed), &grid, &config(scheme, 4), &GRID_SERVERS);
            let components = network.components();
            assert_eq!(components.values().flatten().count(), 12);
            for (leader, servers) in components {
                assert!(servers.contains(&leader.0), "{scheme:?}, seed {seed}");
                assert!(servers.len() >= least, "{scheme:?}, seed {seed}");
            }
        }
    }
}

#[test]
fn scheme_two_never_merges_and_gathers_across_components() {
    let grid = grid();
    let mut split = 0;
    for seed in 1..=20 {
        let config = config(Scheme::Components2, 8);
        let mut network = Network::settled_on(radio(0.0, seed), &grid, &config, &GRID_SERVERS);
        let components = network.components();
        network.wait(SETTLING);
        assert_eq!(network.components(), components);
        let has_leader = !components.is_empty();
        if has_leader && components.values().all(|servers| servers.len() < 8) {
            split += 1;
            assert!(network.ask(0).completed, "seed {seed}");
        }
    }
    assert!(split > 0, "no seed made the case under test");
}

#[test]
fn components_outlive_their_leaders() {
    let grid = grid();
    for scheme in Scheme::ALL.into_iter().filter(|one| one.has_components()) {
        let mut network = Network::settled(&grid, &config(scheme, 3), &GRID_SERVERS);
        let leaders: Vec<_> = network.components().into_keys().collect();
        assert!((1..=9).contains(&leaders.len()));
        for leader in &leaders {
            let resign = |now, node: &mut QuorumNode| node.set_serving(now, false);
            network.host.call(leader.0, resign);
        }
        network.wait(SETTLING);
        let ending = network.ask(0);
        assert!(ending.completed, "{scheme:?}");
        assert!(leaders.iter().all(|id| !ending.servers.contains(&id.0)));
    }
}

#[test]
fn a_restarted_client_is_not_taken_for_a_duplicate() {
    let (chain, config) = (chain(4), config(Scheme::Flood, 1));
    let mut network = Network::settled(&chain, &config, &[3]);
    assert!(network.ask(0).completed);
    let restart = |now, node: &mut QuorumNode| *node = QuorumNode::new(now, NodeId(0), config, 99);
    network.host.call(0, restart);
    // Rings of 1, 2 and 4 hops, and one reply comes from three hops.
    assert_eq!(network.ask(0).search_frames, 1 + 2 + 4 + 3);
}

#[test]
fn the_largest_quorum_of_the_longest_answers_fits_the_frames() {
    let crowd = crate::grid(70, 14, 30.0);
    let servers = Vec::from_iter(1..70);
    for scheme in [Scheme::Field, Scheme::Flood, Scheme::Components1] {
        let mut network = Network::settled(&crowd, &config(scheme, 64), &servers);
        let fits = |frame: &[u8]| if frame.len() <= 1472 { "fits" } else { "long" };
        network.host.classify(fits);
        assert_eq!(network.ask_with(0, &[7; 1024], 1).servers.len(), 64);
        assert!(network.host.counts_by_kind().keys().eq(&["fits"]));
    }
}

#[test]
fn nodes_count_every_frame_that_the_radio_counts() {
    let grid = grid();
    for scheme in Scheme::ALL {
        let config = config(scheme, 5);
        let mut network = Network::settled_on(radio(0.3, 1), &grid, &config, &GRID_SERVERS);
        network.ask(0);
        let each = (0..36).map(|node| network.host.node(node).sent());
        let costs = each.flat_map(|sent| [sent.maintenance, sent.search]);
        let frames: u64 = costs.clone().map(|cost| cost.frames).sum();
        let bytes: u64 = costs.map(|cost| cost.bytes).sum();
        assert_eq!(frames, network.host.counts().messages(), "{scheme:?}");
        assert_eq!(bytes, network.host.counts().bytes, "{scheme:?}");
    }
}

#[test]
fn requests_past_the_limits_are_refused() {
    let config = QuorumConfig {
        max_requests: 2,
        ..QuorumConfig::default()
    };
    let mut node = QuorumNode::new(Time::ZERO, NodeId(0), config, 1);
    let mut request = |bytes: &[u8]| node.request(Time::ZERO, bytes);
    assert_eq!(request(&[0; 1025]), Err(Refusal::TooLong(1025)));
    assert_eq!([request(&[]), request(&[])], [Ok(1), Ok(2)]);
    assert_eq!(request(&[]), Err(Refusal::TooManyRequests));
}
