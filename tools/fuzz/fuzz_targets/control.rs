//! A node takes any bytes from its clients, and gives each line that is not blank one reply.

#![no_main]

use field_routing_control::{Event, Reply, Request, to_line};
use field_routing_core::Time;
use field_routing_linux_host::{Error, Machine, Node, Settings};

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

/// Bytes alone would seldom spell a request, let alone a conversation. `#` becomes a digit.
const REQUESTS: &[&str] = &[
    r#"{"request":"status"}"#,
    r#"{"request":"register","service":"s#","capacity":#}"#,
    r#"{"request":"withdraw","service":"s#"}"#,
    r#"{"request":"discover","service":"s#"}"#,
    r#"{"request":"open","service":"s#","pattern":"any-to-any"}"#,
    r#"{"request":"open","service":"s#","pattern":"one-to-any"}"#,
    r#"{"request":"open","service":"s#","pattern":"one-to-one"}"#,
    r#"{"request":"send","binding":#,"data":{"hex":"f#"}}"#,
    r#"{"request":"close","binding":#}"#,
    r#"{"request":"join","group":"10.77.0.#"}"#,
    r#"{"request":"leave","group":"10.77.0.#"}"#,
    r#"{"request":"announce","network":"172.#.0.0/16"}"#,
    r#"{"request":"withdraw_network","network":"172.#.0.0/16"}"#,
    r#"{"request":"counters"}"#,
    r#"{"request":"reload"}"#,
    r#"{"request":"set_answering","answering":true}"#,
    r#"{"request":"set_answering","answering":false}"#,
    r#"{"request":"ask","data":"q#"}"#,
    r#"{"request":"answer","ticket":#,"data":""}"#,
];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(request) = Request::parse(bytes) {
        assert_eq!(Request::parse(&to_line(&request)).unwrap(), request);
    }

    let (mut settings, mut now) = (Settings::default(), Time::from_secs(1));
    settings.set("address", "10.77.0.1/16").unwrap();
    let mut node = Node::new(now, &settings, 0, 1).unwrap();
    let mut clients = [(); 2].map(|()| node.connect().unwrap());
    for step in bytes.split(|&byte| byte == b'\n') {
        let [action, choice, rest @ ..] = step else {
            continue;
        };
        let client = &mut clients[usize::from(action & 1)];
        let request = REQUESTS[usize::from(*choice) % REQUESTS.len()];
        let mut line = request
            .replace('#', &(action >> 5).to_string())
            .into_bytes();
        match action >> 1 & 7 {
            0 => {
                node.disconnect(now, *client);
                *client = node.connect().unwrap();
            }
            1 => now = now + Time::from_secs((*choice).into()),
            2 => line = rest.to_vec(),
            3 => {
                let place = usize::from(*choice).min(line.len());
                line.splice(place..place, rest.iter().copied());
            }
            _ => {}
        }
        node.handle_input(*client, &line);
        node.handle_input(*client, b"\n");
        node.serve(now, &mut NoDevices);
        node.handle_timeout(now);
        node.settle(now, &mut |_| true);
        while node.poll_transmit(now, &mut Vec::new()).is_some() {}

        let mut output = Vec::new();
        // The queue is a ring, which may give its bytes in two parts.
        for _ in 0..2 {
            node.drain_output(*client, |part| {
                output.extend(part);
                part.len()
            });
        }
        let lines = output.split_inclusive(|&byte| byte == b'\n');
        let replies = lines.filter(|line| serde_json::from_slice::<Event>(line).is_err());
        let replies = replies.map(|line| serde_json::from_slice::<Reply>(line).unwrap());
        assert_eq!(replies.count(), usize::from(!line.trim_ascii().is_empty()));
    }
});
