//! One scheme on one network: the costs of section IV-B of the k-anycast paper.

use field_routing_core::quorum::{Cost, Event, QuorumConfig, QuorumNode, Scheme, Sent};
use field_routing_core::{NodeId, Time};
use field_routing_graph_engine::{LinkHost, Radio};
use field_routing_mobility::Error;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::network::{RANGE, connected_places, wander};

const SERVER_SHARE: f64 = 0.3;
const ROUND: Time = Time::from_secs(10);
/// Servers that no leader has invited wait up to 3.5 rounds before they form components.
pub const FORMING_ROUNDS: u32 = 5;
pub const REQUESTS_PER_ROUND: u32 = 20;
/// In every question and answer.
pub const PAYLOAD: [u8; 64] = [0; 64];

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Setting {
    pub quorum: u32,
    pub moving: bool,
    pub gather: bool,
}

impl Setting {
    pub fn at_rest(quorum: u32) -> Self {
        Self {
            quorum,
            moving: false,
            gather: true,
        }
    }

    pub fn moving(quorum: u32) -> Self {
        Self {
            moving: true,
            ..Self::at_rest(quorum)
        }
    }

    pub fn describe(self) -> String {
        let motion = if self.moving { "Moving" } else { "Static" };
        let replies = if self.gather { "" } else { ", no gathering" };
        format!("{motion}, quorum {}{replies}", self.quorum)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Trial {
    pub setting: Setting,
    pub scheme: Scheme,
    pub nodes: u32,
    /// Measured, after those for forming.
    pub rounds: u32,
    pub seed: u64,
}

/// The paper's c_M and c_S, in one unit.
#[derive(Clone, Copy, Debug)]
pub struct Rates {
    pub per_round: f64,
    pub per_request: f64,
}

impl Rates {
    /// The paper's amortised cost: f_alpha * c_M + f_beta * c_S.
    pub fn total(self, rounds: f64, requests: f64) -> f64 {
        rounds * self.per_round + requests * self.per_request
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Measured {
    pub messages: Rates,
    pub bytes: Rates,
    /// The share of requests that reached their quorum.
    pub completed: f64,
    /// Means over the ends of the rounds.
    pub components: f64,
    pub nodes_on_trees: f64,
}

type Host<'a> = LinkHost<'a, QuorumNode>;

impl Trial {
    /// The network, the servers and the requests follow from `seed` and `nodes` alone.
    pub fn run(self) -> Result<Measured, Error> {
        let mut rng = ChaCha8Rng::seed_from_u64(self.seed);
        let places = connected_places(self.nodes, &mut rng);
        let mut moves = ChaCha8Rng::from_rng(&mut rng);
        let last_round = FORMING_ROUNDS + self.rounds;
        let times = (1..last_round).filter(|_| self.setting.moving);
        let times: Vec<_> = times.map(|round| after(round).as_secs_f64()).collect();
        let movement = wander(&places, &times, &mut moves)?;

        let config = QuorumConfig {
            scheme: self.scheme,
            quorum: self.setting.quorum,
            gather: self.setting.gather,
            update_interval: ROUND,
            ..QuorumConfig::default()
        };
        let mut host = LinkHost::new(&movement, Radio::ideal(RANGE), |node| {
            QuorumNode::new(Time::ZERO, NodeId(node), config.clone(), rng.random())
        });
        for server in 0..(SERVER_SHARE * f64::from(self.nodes)).round() as u32 {
            host.call(server, |now, node| node.set_serving(now, true));
        }
        host.run_until(after(FORMING_ROUNDS));
        Ok(self.measure(&mut host, config.request_timeout, &mut rng))
    }

    fn measure(self, host: &mut Host, timeout: Time, rng: &mut impl Rng) -> Measured {
        let formed = self.sum(host, |sent| sent.maintenance);
        let (mut completed, mut components, mut nodes_on_trees) = (0, 0, 0);
        for _ in 0..self.rounds {
            for _ in 0..REQUESTS_PER_ROUND {
                let client = rng.random_range(0..self.nodes);
                // A refused request would count as not completed.
                let _ = host.call(client, |now, node| node.request(now, &PAYLOAD));
                completed += serve(host, ROUND.scaled(1.0 / f64::from(REQUESTS_PER_ROUND)));
            }
            for id in 0..self.nodes {
                components += u32::from(host.node(id).leader() == Some(NodeId(id)));
                nodes_on_trees += u32::from(host.node(id).is_on_component_tree(host.now()));
            }
        }
        let maintained = self.sum(host, |sent| sent.maintenance);
        completed += serve(host, timeout);
        let searched = self.sum(host, |sent| sent.search);

        let rounds = f64::from(self.rounds);
        let requests = rounds * f64::from(REQUESTS_PER_ROUND);
        let rates = |unit: fn(Cost) -> u64| Rates {
            per_round: (unit(maintained) - unit(formed)) as f64 / rounds,
            per_request: unit(searched) as f64 / requests,
        };
        Measured {
            messages: rates(|cost| cost.frames),
            bytes: rates(|cost| cost.bytes),
            completed: f64::from(completed) / requests,
            components: f64::from(components) / rounds,
            nodes_on_trees: f64::from(nodes_on_trees) / rounds,
        }
    }

    fn sum(self, host: &Host, part: fn(Sent) -> Cost) -> Cost {
        let each = (0..self.nodes).map(|node| part(host.node(node).sent()));
        each.fold(Cost::default(), |sum, cost| Cost {
            frames: sum.frames + cost.frames,
            bytes: sum.bytes + cost.bytes,
        })
    }
}

fn after(rounds: u32) -> Time {
    ROUND.scaled(rounds.into())
}

/// Runs on for `span`, with servers answering at once. Returns the requests completed.
fn serve(host: &mut Host, span: Time) -> u32 {
    let until = host.now() + span;
    let mut completed = 0;
    while let Some(notice) = host.next_event(until) {
        match notice.event {
            Event::Asked { ticket, .. } => host
                .call(notice.node, |now, node| node.answer(now, ticket, &PAYLOAD))
                .expect("the answer is short enough"),
            Event::Completed { .. } => completed += 1,
            Event::Failed { .. } => {}
        }
    }
    completed
}
