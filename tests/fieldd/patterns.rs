//! The thesis's three tests (6.3.3) of each pattern: a long chain, a node that fails, and a node
//! that moves. Node 0 is the client, which sends numbered messages, and each instance echoes them.

use std::time::Duration;

use field_routing_control::{Binding, Client, Event, Pattern};

use crate::clients::{ip, next_event};
use crate::network::{Network, eventually};

const SERVICE: &str = "echo";

struct Trial {
    network: Network,
    pattern: Pattern,
    client: Client,
    binding: Binding,
    instances: Vec<(usize, Client)>,
    sent: u32,
    /// Each message that has reached an instance: its number, that node, and its hops.
    arrived: Vec<(u32, usize, u8)>,
    echoed: Vec<u32>,
}

impl Trial {
    fn new(pattern: Pattern, mut network: Network, instances: &[usize]) -> Self {
        network.start_all(&[]);
        let register = |&node: &usize| {
            let mut instance = network.client(node);
            instance.register(SERVICE, 1.0, "").unwrap();
            (node, instance)
        };
        let registered = instances.iter().map(register).collect();
        network.await_field(0, "service", instances);
        let mut client = network.client(0);
        Self {
            binding: client.open(SERVICE, pattern).unwrap(),
            instances: registered,
            network,
            pattern,
            client,
            sent: 0,
            arrived: Vec::new(),
            echoed: Vec::new(),
        }
    }

    fn send(&mut self) {
        let message = self.sent.to_string();
        self.client.send(self.binding, message).unwrap();
        self.sent += 1;
    }

    /// Lets the applications handle what has come for them.
    fn listen(&mut self) {
        let number = |bytes: &[u8]| str::from_utf8(bytes).unwrap().parse::<u32>().unwrap();
        for (node, instance) in &mut self.instances {
            while let Some(event) = instance.receive_within(Duration::ZERO).unwrap() {
                if let Event::Message {
                    binding,
                    data,
                    hops,
                    ..
                } = event
                {
                    self.arrived.push((number(&data.0), *node, hops));
                    assert_eq!(binding.is_none(), self.pattern == Pattern::AnyToAny);
                    // The way back of one-to-any may have broken meanwhile.
                    binding.map(|binding| instance.send(binding, data));
                }
            }
        }
        while let Some(event) = self.client.receive_within(Duration::ZERO).unwrap() {
            match event {
                Event::Message { data, .. } => self.echoed.push(number(&data.0)),
                Event::Bound { .. } => {}
                other => panic!("{other:?}"),
            }
        }
    }

    fn is_complete(&self, number: u32, node: usize, hops: u8) -> bool {
        let is_echoed = self.pattern == Pattern::AnyToAny || self.echoed.contains(&number);
        is_echoed && self.arrived.contains(&(number, node, hops))
    }

    /// Sends on until five messages in a row have reached `node` in `hops` hops, and come back.
    fn reaches(&mut self, node: usize, hops: u8) {
        let first = self.sent;
        eventually(&format!("messages reach {node} in {hops} hops"), || {
            self.send();
            self.listen();
            let each = (first..self.sent).map(|number| self.is_complete(number, node, hops));
            Vec::from_iter(each).windows(5).any(|run| run == [true; 5])
        });
    }

    /// One-to-one has promised every message once, in order and at one instance.
    fn finish(mut self) {
        if self.pattern != Pattern::OneToOne {
            return;
        }
        let all = Vec::from_iter(0..self.sent);
        eventually("every message comes back", || {
            self.listen();
            self.echoed.len() >= all.len()
        });
        let arrived = Vec::from_iter(self.arrived.iter().map(|arrival| arrival.0));
        assert_eq!((&arrived, &self.echoed), (&all, &all));
        assert!(
            self.arrived
                .iter()
                .all(|arrival| arrival.1 == self.arrived[0].1)
        );
        let binding = self.binding;
        self.client.close(binding).unwrap();
        assert_eq!(next_event(&mut self.client), Event::Closed { binding });
    }
}

fn linked(nodes: usize, links: &[(usize, usize)]) -> Network {
    let network = Network::new(nodes);
    links.iter().for_each(|&(a, b)| network.link(a, b));
    network
}

/// The thesis had six computers.
fn long_chain(pattern: Pattern) {
    let mut trial = Trial::new(pattern, Network::chain(8), &[7]);
    trial.reaches(7, 7);
    trial.finish();
}

/// The relay of the short way is killed, and a way of three hops is left.
fn failing_node(pattern: Pattern) {
    let ring = linked(5, &[(0, 1), (1, 4), (0, 2), (2, 3), (3, 4)]);
    let mut trial = Trial::new(pattern, ring, &[4]);
    trial.reaches(4, 2);
    trial.network.kill(1);
    trial.reaches(4, 3);
    trial.finish();
}

/// The client goes along a chain, from the instance at one end to that at the other.
fn moving_node(pattern: Pattern) {
    let road = linked(5, &[(0, 1), (1, 2), (2, 3), (3, 4)]);
    let mut trial = Trial::new(pattern, road, &[1, 4]);
    trial.reaches(1, 1);
    for next in 2..=4 {
        trial.network.cut(0, next - 1);
        trial.send();
        trial.network.link(0, next);
        trial.send();
    }
    match pattern {
        Pattern::OneToOne => trial.reaches(1, 4),
        _ => trial.reaches(4, 1),
    }
    trial.finish();
}

macro_rules! for_each_pattern {
    ($($module:ident: $pattern:ident),+) => {$(
        mod $module {
            use super::Pattern;

            #[test]
            #[ignore = "needs network namespaces"]
            fn crosses_a_long_chain() {
                super::long_chain(Pattern::$pattern);
            }

            #[test]
            #[ignore = "needs network namespaces"]
            fn outlives_a_node_that_fails() {
                super::failing_node(Pattern::$pattern);
            }

            #[test]
            #[ignore = "needs network namespaces"]
            fn follows_a_node_that_moves() {
                super::moving_node(Pattern::$pattern);
            }
        }
    )+};
}

for_each_pattern!(any_to_any: AnyToAny, one_to_any: OneToAny, one_to_one: OneToOne);

#[test]
#[ignore = "needs network namespaces"]
fn a_session_is_reset_when_its_program_or_daemon_ends_and_the_next_finds_another() {
    let star = linked(4, &[(0, 1), (0, 2), (2, 3)]);
    let mut trial = Trial::new(Pattern::OneToOne, star, &[1, 3]);
    let is_reset = |client: &mut Client| {
        let mut events = std::iter::repeat_with(|| next_event(client));
        let end = events.find(|event| !matches!(event, Event::Message { .. }));
        matches!(end, Some(Event::Lost { cause, .. }) if cause == "reset")
    };
    trial.reaches(1, 1);
    drop(trial.instances.remove(0));
    assert!(is_reset(&mut trial.client));

    trial.binding = trial.client.open(SERVICE, Pattern::OneToOne).unwrap();
    let bound = next_event(&mut trial.client);
    assert!(matches!(bound, Event::Bound { instance, .. } if instance == ip(3)));
    trial.reaches(3, 2);
    assert!(trial.network.stop(3).success());
    assert!(is_reset(&mut trial.client));
}
