//! The control socket and the subcommands.

use std::io::{BufRead, BufReader, Write};
use std::net::Shutdown;
use std::os::unix::net::UnixStream;
use std::thread;

use field_routing_control::{Binding, Client, Data, Error, Event, MAX_LINE, Pattern};
use serde_json::{Value, json};

use crate::clients::{ip, next_event};
use crate::network::{FIELDD, Network, PATIENCE, Running, address, eventually};

fn started(mut network: Network, flags: &[&str]) -> Network {
    network.start_all(flags);
    network
}

impl Network {
    /// The script should end in `exec`, so that its last program is the one that is stopped.
    pub fn in_background(&self, node: usize, script: &str) -> Running {
        let mut command = self.command(node, "sh");
        command.args(["-ec", &self.with_fieldd(node, script)]);
        Running(command.spawn().unwrap())
    }
}

fn succeeds(mut program: Running) {
    eventually("it ends", || program.0.try_wait().unwrap().is_some());
    assert!(program.0.wait().unwrap().success());
}

fn next_message(client: &mut Client) -> Data {
    loop {
        match next_event(client) {
            Event::Message { data, .. } => return data,
            Event::Bound { .. } => {}
            other => panic!("{other:?}"),
        }
    }
}

#[test]
#[ignore = "needs network namespaces"]
fn status_shows_neighbours_next_hops_fields_and_drops() {
    let network = started(Network::chain(3), &[]);
    network.shell(2, "fieldd join 10.77.9.9 --capacity 6");
    network.await_field(0, "group", &[2]);
    network.await_ping(0, "10.77.9.9");
    network.await_ping(0, &address(2));
    network.attempt(0, "ping -c 1 -W 0.1 -t 1 10.77.0.3");
    eventually("a drop", || network.dropped(1, "ttl_expired") == 1);

    let mut status = Value::Null;
    // On a busy machine a neighbour can be overdue for a moment.
    eventually("next hops", || {
        status = serde_json::from_str(&network.shell(0, "fieldd status --json")).unwrap();
        [&status["routes"][2], &status["fields"][0]].map(|row| &row["next_hop"]) == ["10.77.0.2"; 2]
    });
    assert_eq!(status["interfaces"], json!([{"name": "wlan0", "up": true}]));
    let (neighbour, route) = (&status["neighbours"][0], &status["routes"][2]);
    let link_address = neighbour["link_address"].as_str().unwrap();
    assert!(network.run(1, "ip link show wlan0").contains(link_address));
    assert_eq!(neighbour["address"], "10.77.0.2");
    assert!(neighbour["quality"].as_f64() > Some(0.0) && neighbour["sent"].as_u64() >= Some(2));
    assert!(neighbour["round_trip_ms"].as_f64() > Some(0.0));
    assert_eq!(
        (&route["destination"], &route["hops"]),
        (&json!("10.77.0.3"), &json!(2))
    );
    let member = json!({"address": "10.77.0.3", "capacity": 6.0, "hops": 2});
    assert_eq!(status["fields"][0]["members"], json!([member]));
    assert_eq!(status["fields"][0]["potential"], 6.0 / 2.0);

    let text = network.shell(1, "fieldd status | tr -s ' '");
    for part in [
        "10.77.0.2: fdmr, no key",
        "\n10.77.9.9 group 6.000e0",
        "\nttl_expired 1\n",
    ] {
        assert!(text.contains(part), "{text}");
    }
    network.shell(2, "fieldd leave 10.77.9.9");
    eventually("the field goes", || network.status(0).fields.is_empty());
}

#[test]
#[ignore = "needs network namespaces"]
fn a_script_serves_finds_sends_and_withdraws() {
    let network = started(Network::chain(3), &[]);
    let shout = network.in_background(
        2,
        "exec fieldd serve Grüße --description loud -- tr a-z A-Z",
    );
    assert_eq!(network.shell(0, "fieldd send Grüße one two"), "ONE\nTWO\n");
    assert_eq!(
        network.shell(0, "fieldd discover Grüße"),
        "10.77.0.3\tloud\n"
    );
    let answer = network.shell(
        0,
        "printf 'a\\377' | fieldd send Grüße --pattern one-to-any --json",
    );
    assert!(
        answer.contains(r#""instance":"10.77.0.3","hops":2,"data":{"hex":"41ff"}"#),
        "{answer}"
    );
    network.shell(
        0,
        "head -c 1048576 /dev/urandom | tr a-z A-Z | head -c 1048575 >job; echo >>job
         fieldd send Grüße <job | cmp - job",
    );
    network.refuses(
        2,
        "fieldd serve Grüße",
        "another program on this node serves",
    );
    network.shell(2, "fieldd withdraw Grüße");
    succeeds(shout);

    let log = network.in_background(2, "exec fieldd serve log --count 3 >lines");
    network.shell(0, "fieldd send log --no-answer first");
    network.shell(0, "fieldd send log --pattern any-to-any second");
    eventually("two lines", || {
        network.shell(2, "cat lines") == "first\nsecond\n"
    });
    assert_eq!(network.shell(0, "fieldd send log last"), "");
    succeeds(log);
    assert_eq!(network.shell(2, "cat lines"), "first\nsecond\nlast\n");
}

#[test]
#[ignore = "needs network namespaces"]
fn k_anycast_gives_a_quorum_of_answers_or_says_that_there_is_none() {
    let mut network = Network::chain(4);
    let key = network.new_key("key");
    let quorum = [
        "--set",
        "quorum.Quorum=2",
        "--set",
        "quorum.RequestTimeout=2",
    ];
    network.start_all(&[&quorum[..], &["--key-file", &key]].concat());
    let serve =
        |node| network.in_background(node, &format!("exec fieldd answer -- sed s/_/{node}/"));
    let [near, _far] = [1, 3].map(serve);
    // Questions and answers of the greatest length fit beside the tags.
    let padding = "x".repeat(1023);
    let ask = network.with_fieldd(0, &format!("fieldd ask _{padding} >answers; sort answers"));
    let expected = format!("10.77.0.2\t1{padding}\n10.77.0.4\t3{padding}\n");
    eventually("a quorum", || {
        network.attempt(0, &ask) == (true, expected.clone())
    });
    drop(near);
    network.refuses(0, "fieldd ask _ >answers", "no quorum");
}

#[test]
#[ignore = "needs network namespaces"]
fn a_wrong_request_gets_one_line() {
    let timers = [
        "--set",
        "service.BindingTimeout=0.2",
        "--set",
        "service.Retries=0",
    ];
    let network = started(Network::new(1), &timers);
    let second = "fieldd --interface wlan0 --address 10.78.0.1/16 --no-key --tun other --socket";
    for (script, cause) in [
        ("fieldd status --socket absent", "absent: No such file"),
        ("fieldd send nobody text", "no instance of \"nobody\""),
        (
            "fieldd send nobody text --no-answer",
            "no instance of \"nobody\"",
        ),
        (
            "fieldd send nobody text --pattern one-to-any --timeout 0.1",
            "no answer from",
        ),
        (
            "fieldd send nobody text --pattern all",
            "any-to-any, one-to-any, one-to-one",
        ),
        ("fieldd send '' text", "name has 1 to 255 bytes"),
        (
            "head -c 2000 /dev/zero | fieldd send x --pattern any-to-any",
            "has 2000 bytes",
        ),
        ("fieldd send x </dev/zero", "split it"),
        ("head -c 1025 /dev/zero | fieldd ask", "at most 1024 bytes"),
        ("fieldd discover nobody", "no instance"),
        ("fieldd serve x --capacity 0", "capacity"),
        ("fieldd serve x --capacity 1,5", "decimal point"),
        ("fieldd withdraw x", "does not serve"),
        ("fieldd join 192.0.2.1", "choose it in 10.77.0.0/16"),
        ("fieldd leave 10.77.9.9", "not in the group"),
        (&format!("{second} $FIELDD_SOCKET"), "it is in use"),
        (
            &format!("{second} absent/socket"),
            "its folder does not exist",
        ),
        (
            &format!("echo kept >notes; {second} notes"),
            "something else has that name",
        ),
    ] {
        network.refuses(0, script, cause);
    }
    assert_eq!(network.shell(0, "cat notes"), "kept\n");
}

#[test]
#[ignore = "needs network namespaces"]
fn the_socket_is_its_owners_alone_and_leaves_with_the_daemon() {
    let mut network = started(Network::new(1), &[]);
    assert_eq!(network.shell(0, "stat -c %a $FIELDD_SOCKET"), "600\n");
    let stranger = "chmod 755 .; cp $(command -v fieldd) copy
        setpriv --reuid 65534 --regid 65534 --clear-groups ./copy status";
    network.refuses(0, stranger, "only root and the user who runs it");

    network.kill(0);
    assert!(network.socket(0).exists());
    network.start(0, &[]);
    assert_eq!(network.status(0).address, ip(0));
    assert!(network.stop(0).success() && !network.socket(0).exists());
}

#[test]
#[ignore = "needs network namespaces"]
fn malformed_lines_are_refused_and_counted_and_the_next_is_served() {
    let network = started(Network::new(1), &[]);
    let mut owner = network.client(0);
    assert_eq!(owner.open("x", Pattern::AnyToAny).unwrap(), Binding(1));
    let mut stream = UnixStream::connect(network.socket(0)).unwrap();
    stream.set_read_timeout(Some(PATIENCE)).unwrap();
    for part in [
        &b"hello\n\xff\n\r\n"[..],
        &vec![b'['; MAX_LINE + 1],
        b"\n{\"request\":\"close\",\"binding\":1}\r\n{\"request\":",
        b"\"status\"}",
    ] {
        stream.write_all(part).unwrap();
    }
    stream.shutdown(Shutdown::Write).unwrap();
    let lines = BufReader::new(stream).lines().map(Result::unwrap);
    let replies = Vec::from_iter(lines.map(|line| serde_json::from_str::<Value>(&line).unwrap()));
    let kinds = Vec::from_iter(replies.iter().map(|reply| &reply["reply"]));
    assert_eq!(
        kinds,
        ["refused", "refused", "refused", "refused", "status"]
    );
    assert_eq!(replies[4]["drops"]["malformed_request"], 3);
    owner.close(Binding(1)).unwrap();

    let _others = Vec::from_iter((1..64).map(|_| network.client(0)));
    let turned_away = network.client(0).status();
    assert!(matches!(turned_away, Err(Error::Refused(reason)) if reason.contains("64 clients")));
}

#[test]
#[ignore = "needs network namespaces"]
fn a_client_that_does_not_read_stalls_nothing_and_loses_nothing_confirmed() {
    const PAGES: u8 = 24;
    let network = started(Network::chain(3), &[]);
    let (mut sleeper, mut sender) = (network.client(1), network.client(1));
    sleeper.register("printer", 1.0, "").unwrap();
    let notes = sender.open("printer", Pattern::AnyToAny).unwrap();
    let mut deaf = UnixStream::connect(network.socket(1)).unwrap();
    let requests = "{\"request\":\"status\"}\n".repeat(100_000);
    deaf.set_nonblocking(true).unwrap();
    assert!(deaf.write(requests.as_bytes()).unwrap() < requests.len());

    let page = |number: u8| Data(vec![b'a' + number; 256 << 10]);
    thread::scope(|scope| {
        scope.spawn(|| {
            let mut client = network.client(0);
            let binding = client.open("printer", Pattern::OneToOne).unwrap();
            (0..PAGES).for_each(|number| client.send(binding, page(number)).unwrap());
            client.close(binding).unwrap();
            assert!(matches!(next_event(&mut client), Event::Bound { .. }));
            assert_eq!(next_event(&mut client), Event::Closed { binding });
        });
        eventually("the queue is full", || {
            sender.send(notes, "").unwrap();
            network.dropped(1, "slow_client") > 0
        });
        network.await_ping(0, &address(2));

        let messages = std::iter::repeat_with(|| next_message(&mut sleeper));
        let pages = messages
            .filter(|data| !data.0.is_empty())
            .take(PAGES.into());
        assert!(pages.eq((0..PAGES).map(page)));
    });
}

#[test]
#[ignore = "needs network namespaces"]
fn the_example_runs_the_three_applications() {
    let example = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/fieldd/applications");
    let text = Network::new(1).run(0, &format!("'{example}' '{FIELDD}'"));
    for line in [
        "the near waiter has: two coffees",
        "the far waiter has: the bill",
        "Hello from the Internet",
        "printer has printed 20000 lines",
    ] {
        assert!(text.contains(line), "{text}");
    }
}

#[test]
#[ignore = "needs network namespaces"]
fn a_message_too_long_for_a_relay_is_counted_and_never_tried() {
    let mut network = Network::new(3);
    network.link(0, 1);
    network.wire("eth0", 1, 2);
    network.start(0, &[]);
    for node in [1, 2] {
        network.run(node, "ip link set eth0 mtu 1000");
        network.start(node, &["--interface", "eth0"]);
    }
    network.await_ping(0, &address(2));
    let _server = network.in_background(2, "exec fieldd serve echo -- cat");
    let succeeds = |node, script| network.attempt(node, &network.with_fieldd(node, script)).0;
    eventually("a short message", || succeeds(0, "fieldd send echo hello"));
    eventually("the count", || {
        succeeds(
            0,
            "head -c 1100 /dev/zero | fieldd send echo --pattern any-to-any",
        ) && succeeds(1, "fieldd status | grep too_long")
    });
    assert!(!succeeds(1, "fieldd status | grep device_refused"));
}
