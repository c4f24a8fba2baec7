//! The queues of a node's clients, in virtual time and with no socket.

use field_routing_control::{Binding, Data, Event, Pattern, Reply, Request, to_line};
use field_routing_core::Time;
use field_routing_linux_host::{ClientId, Error, Machine, Node, Settings};
use serde::de::DeserializeOwned;

struct NoDevices;

impl Machine for NoDevices {
    fn interfaces(&self) -> Vec<(String, bool)> {
        Vec::new()
    }

    fn keys(&self) -> Vec<String> {
        Vec::new()
    }

    fn reload_keys(&mut self) -> Result<(), Error> {
        Ok(())
    }
}

struct Alone {
    node: Node,
    now: Time,
}

impl Alone {
    fn new() -> Self {
        let (mut settings, now) = (Settings::default(), Time::from_secs(1));
        settings.set("address", "10.77.0.1/16").unwrap();
        let node = Node::new(now, &settings, 0, 1).unwrap();
        Self { node, now }
    }

    fn request(&mut self, client: ClientId, request: Request) {
        self.node.handle_input(client, &to_line(&request));
    }

    /// Returns how many broadcasts the service layer and k-anycast have made.
    fn run(&mut self, seconds: u64) -> usize {
        let mut frames = 0;
        for _ in 0..10 * seconds {
            self.now = self.now + Time::from_millis(100);
            self.node.serve(self.now, &mut NoDevices);
            self.node.handle_timeout(self.now);
            self.node.settle(self.now, &mut |_| true);
            let mut frame = Vec::new();
            while self.node.poll_transmit(self.now, &mut frame).is_some() {
                // A broadcast's channel follows its length, and 3 and 4 are those of the layers.
                frames += usize::from(matches!(frame[..], [1, 16, _, _, 3 | 4, ..]));
            }
        }
        frames
    }

    /// Takes all that is queued for `client`, and returns the lines that are a `T`.
    fn read<T: DeserializeOwned>(&mut self, client: ClientId) -> Vec<T> {
        let mut bytes = Vec::new();
        // The queue is a ring, which may give its bytes in two parts.
        for _ in 0..2 {
            self.node.drain_output(client, |part| {
                bytes.extend(part);
                part.len()
            });
        }
        let lines = bytes.split(|&byte| byte == b'\n');
        Vec::from_iter(lines.filter_map(|line| serde_json::from_slice(line).ok()))
    }

    /// Returns a printer that reads nothing, and a client that has sent it a job of 10 MiB.
    fn with_job(&mut self) -> [ClientId; 2] {
        let [printer, client] = [(); 2].map(|()| self.node.connect().unwrap());
        let register = br#"{"request":"register","service":"printer"}"#;
        self.request(printer, Request::parse(register).unwrap());
        let (service, pattern) = ("printer".into(), Pattern::OneToOne);
        self.request(client, Request::Open { service, pattern });
        for data in (0..PAGES).map(page) {
            let binding = Binding(1);
            self.request(client, Request::Send { binding, data });
        }
        [printer, client]
    }

    fn pages_at(&mut self, printer: ClientId) -> Vec<Data> {
        let events = self.read(printer).into_iter();
        Vec::from_iter(events.filter_map(|event| match event {
            Event::Message { data, .. } => Some(data),
            _ => None,
        }))
    }
}

const PAGES: u8 = 20;

fn page(number: u8) -> Data {
    Data(vec![b'a' + number; 512 << 10])
}

/// The printer's queue takes 4 MiB, and the session's 1 MiB.
#[test]
fn a_sender_waits_for_a_slow_reader() {
    let mut alone = Alone::new();
    let [printer, client] = alone.with_job();
    alone.run(5);
    let replies = alone.read::<Reply>(client);
    let taken = replies.iter().filter(|&reply| *reply == Reply::Done);
    assert_eq!(taken.count(), 8 + 2);

    let mut pages = Vec::new();
    for _ in 0..4 {
        pages.extend(alone.pages_at(printer));
        alone.run(5);
    }
    assert!(pages.into_iter().eq((0..PAGES).map(page)));
}

#[test]
fn a_reader_that_never_returns_costs_the_session_and_nothing_confirmed() {
    let mut alone = Alone::new();
    let [printer, client] = alone.with_job();
    alone.run(25);
    let end = alone.read::<Event>(client).pop();
    assert!(
        matches!(end, Some(Event::Lost { unconfirmed: 2, .. })),
        "{end:?}"
    );
    assert!(alone.pages_at(printer).into_iter().eq((0..8).map(page)));
}

#[test]
fn the_layers_send_nothing_until_they_are_used() {
    let mut alone = Alone::new();
    let client = alone.node.connect().unwrap();
    alone.request(client, Request::Status);
    assert_eq!(alone.run(10), 0);
    alone.request(client, Request::SetAnswering { answering: true });
    assert!(alone.run(10) >= 9);
}
