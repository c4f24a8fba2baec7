//! What `fieldd status` counts, and its formats for other programs.

use serde_json::{Value, json};

use crate::network::{Network, address, eventually};

#[test]
#[ignore = "needs network namespaces"]
fn bytes_and_frames_are_those_that_the_kernel_counts() {
    let mut network = Network::new(2);
    // Nothing but the daemons' frames crosses this cable.
    for node in 0..2 {
        network.run(
            node,
            "f=/proc/sys/net/ipv6/conf/default/disable_ipv6; [ ! -e $f ] || echo 1 >$f",
        );
    }
    network.wire("eth0", 0, 1);
    // Rare updates leave a busy machine the time to read both counts between two frames.
    network.start_all(&["--interface", "eth0", "--set", "fdmr.UpdateInterval=4"]);
    network.await_ping(0, &address(1));
    eventually("a moment between two frames", || {
        let ours = network.client(0).counters().unwrap().traffic["eth0"];
        let device: Value =
            serde_json::from_str(&network.run(0, "ip -j -s link show eth0")).unwrap();
        let sent = &device[0]["stats64"]["tx"];
        sent["packets"] == ours.sent_frames
            && sent["bytes"] == ours.sent_bytes + 14 * ours.sent_frames
    });

    let traffic = || network.client(1).counters().unwrap().traffic;
    let before = traffic()["eth0"];
    network.run(0, "ping -c 1 -w 20 -s 10000 10.77.0.2");
    let after = traffic();
    assert!(after["eth0"].received_bytes >= before.received_bytes + 10_000);
    assert!(after["eth0"].received_frames >= before.received_frames + 8);
    assert_eq!(after["wlan0"].received_frames, 0);
}

#[test]
#[ignore = "needs network namespaces"]
fn a_route_that_comes_and_goes_is_counted_and_shown_in_each_format() {
    let mut network = Network::chain(2);
    network.start(0, &[]);
    let changes = |network: &Network| network.client(0).counters().unwrap().route_changes;
    let json = |network: &Network, flag: &str| -> Value {
        serde_json::from_str(&network.shell(0, &format!("fieldd status {flag}"))).unwrap()
    };
    assert_eq!(json(&network, "--json")["counters"]["route_changes"], 0);
    assert!(
        network
            .shell(0, "fieldd status")
            .ends_with("\nRoute changes: 0\n")
    );
    let metrics = network.shell(0, "fieldd status --prometheus");
    assert!(
        metrics.contains("\nfieldd_route_changes_total 0\n"),
        "{metrics}"
    );
    network.refuses(0, "fieldd status --json --netjson", "cannot be used with");

    network.start(1, &[]);
    eventually("the route comes", || changes(&network) >= 1);
    let nodes = json!([{"id": "10.77.0.1"}, {"id": "10.77.0.2"}]);
    eventually("the link", || json(&network, "--netjson")["nodes"] == nodes);
    network.kill(1);
    eventually("the route goes", || changes(&network) >= 2);
}

#[test]
#[ignore = "needs network namespaces"]
fn fieldsim_reads_the_netjson_as_a_topology() {
    let mut network = Network::chain(3);
    network.start_all(&[]);
    let mut graph = Value::Null;
    eventually("both links", || {
        graph = serde_json::from_str(&network.shell(1, "fieldd status --netjson")).unwrap();
        graph["links"].as_array().unwrap().len() == 2
    });
    std::fs::write(network.folder.path().join("node.json"), graph.to_string()).unwrap();
    let script = "fieldsim field node.json --members 10.77.0.1 --json 2>notes";
    let field: Value = serde_json::from_str(&network.shell(1, script)).unwrap();
    // A member's potential falls as 1 over the hops.
    let expected = json!({"10.77.0.1": null, "10.77.0.2": 1.0, "10.77.0.3": 0.5});
    assert_eq!(field["potentials"], expected);
}
