//! The client, against a daemon that says what each test has written down for it.

use std::io::{BufRead, BufReader, Write};
use std::os::unix::net::{UnixListener, UnixStream};
use std::time::Duration;

use field_routing_control::{Binding, Client, Data, Error, Event, Pattern, Request, to_line};
use proptest::prelude::*;

fn connected() -> (Client, UnixStream) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("control");
    let listener = UnixListener::bind(&path).unwrap();
    (Client::connect(path).unwrap(), listener.accept().unwrap().0)
}

#[test]
fn requests_go_out_as_the_manual_writes_them() {
    let (mut client, mut daemon) = connected();
    let done = r#"{"reply":"done"}"#;
    writeln!(daemon, r#"{{"reply":"opened","binding":4}}"#).unwrap();
    writeln!(daemon, "{done}\n{done}").unwrap();
    let job = client.open("printer", Pattern::OneToOne).unwrap();
    client.send(job, "Grüße\n").unwrap();
    client.send(job, [0, 0xff]).unwrap();
    drop(client);
    let lines = Vec::from_iter(BufReader::new(daemon).lines().map(Result::unwrap));
    let expected = [
        r#"{"request":"open","service":"printer","pattern":"one-to-one"}"#,
        r#"{"request":"send","binding":4,"data":"Grüße\n"}"#,
        r#"{"request":"send","binding":4,"data":{"hex":"00ff"}}"#,
    ];
    assert_eq!(lines, expected);
}

#[test]
fn events_outlast_a_call_a_refusal_and_a_timeout_within_a_line() {
    let (mut client, mut daemon) = connected();
    let said = concat!(
        "{\"event\":\"closed\",\"binding\":1}\n",
        "{\"reply\":\"refused\",\"reason\":\"no such thing\"}\n",
        "{\"event\":\"clo",
    );
    daemon.write_all(said.as_bytes()).unwrap();
    let refusal = client.close(Binding(9)).unwrap_err();
    assert!(matches!(refusal, Error::Refused(reason) if reason == "no such thing"));

    let closed = |number| Event::Closed {
        binding: Binding(number),
    };
    assert_eq!(client.receive().unwrap(), closed(1));
    assert_eq!(client.receive_within(Duration::ZERO).unwrap(), None);
    daemon.write_all(b"sed\",\"binding\":2}\n").unwrap();
    assert_eq!(client.receive().unwrap(), closed(2));
    drop(daemon);
    assert!(matches!(client.receive(), Err(Error::Disconnected(_))));
}

#[test]
fn a_missing_daemon_is_named_with_the_remedy() {
    let folder = tempfile::tempdir().unwrap();
    let error = Client::connect(folder.path().join("absent")).err().unwrap();
    let line = error.to_string();
    assert!(
        line.contains("absent") && line.contains("--socket"),
        "{line}"
    );
}

#[test]
fn a_line_that_is_no_request_says_why() {
    for (line, cause) in [
        (r#"{"request":"registre"}"#, "unknown variant `registre`"),
        (r#"{"request":"register"}"#, "missing field `service`"),
        (r#"{"request":"leave","grop":""}"#, "unknown field `grop`"),
        (r#"{"request":"leave","group":"10.1"}"#, "IP address"),
        (
            r#"{"request":"ask","data":{"hex":"f"}}"#,
            "data is a string",
        ),
    ] {
        let error = Request::parse(line.as_bytes()).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

proptest! {
    #[test]
    fn any_data_crosses_in_one_line(
        bytes in prop_oneof![any::<Vec<u8>>(), "(?s).*".prop_map(String::into_bytes)],
    ) {
        let request = Request::Ask { data: Data(bytes) };
        let line = to_line(&request);
        prop_assert_eq!(line.iter().position(|&byte| byte == b'\n'), Some(line.len() - 1));
        prop_assert_eq!(Request::parse(&line).unwrap(), request);
    }
}
