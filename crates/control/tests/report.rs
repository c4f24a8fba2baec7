//! The formats of a report.

use field_routing_control::Report;
use serde_json::{Value, json};

/// A node with one working neighbour and one broken, on an interface with an awkward name.
fn report() -> Report {
    let neighbour = |host: u8, broken: bool, round_trip_ms: Option<f64>| {
        json!({
            "address": format!("10.77.0.{host}"), "interface": r#"w"\"#, "link_address": "aa",
            "broken": broken, "quality": 0.5, "round_trip_ms": round_trip_ms,
            "sent": 0, "resent": 0, "queued": 0,
        })
    };
    let traffic =
        json!({"sent_frames": 1, "sent_bytes": 2, "received_frames": 3, "received_bytes": 4});
    let report = json!({
        "address": "10.77.0.1", "protocol": "fdmr", "uptime_s": 6, "keys": [],
        "interfaces": [{"name": "eth0", "up": false}],
        "neighbours": [neighbour(2, false, Some(250.0)), neighbour(3, true, None)],
        "routes": [
            {"destination": "10.77.0.2", "temperature": 0.5, "hops": 1, "next_hop": "10.77.0.2"},
            {"destination": "10.77.0.3", "temperature": 0.0},
        ],
        "networks": [], "fields": [], "drops": {"queue": 7},
        "counters": {"traffic": {"eth0": traffic}, "route_changes": 5},
    });
    serde_json::from_value(report).unwrap()
}

#[test]
fn prometheus_gets_base_units_types_and_escaped_labels() {
    let text = report().to_prometheus();
    let samples = Vec::from_iter(text.lines().filter(|line| !line.starts_with('#')));
    let expected = r#"fieldd_uptime_seconds 6
fieldd_routes 1
fieldd_networks 0
fieldd_interface_up{interface="eth0"} 0
fieldd_neighbour_quality{neighbour="10.77.0.2",interface="w\"\\",link_address="aa"} 0.5
fieldd_neighbour_quality{neighbour="10.77.0.3",interface="w\"\\",link_address="aa"} 0
fieldd_neighbour_round_trip_seconds{neighbour="10.77.0.2",interface="w\"\\",link_address="aa"} 0.25
fieldd_drops_total{reason="queue"} 7
fieldd_route_changes_total 5
fieldd_sent_frames_total{interface="eth0"} 1
fieldd_sent_bytes_total{interface="eth0"} 2
fieldd_received_frames_total{interface="eth0"} 3
fieldd_received_bytes_total{interface="eth0"} 4"#;
    assert_eq!(samples.join("\n"), expected);
    assert!(text.contains("# TYPE fieldd_routes gauge\n"));
    assert!(text.contains("# TYPE fieldd_drops_total counter\n"));
}

#[test]
fn netjson_has_only_the_links_that_work() {
    let graph: Value = serde_json::from_str(&report().to_netjson()).unwrap();
    assert_eq!(graph["type"], "NetworkGraph");
    assert_eq!(
        graph["nodes"],
        json!([{"id": "10.77.0.1"}, {"id": "10.77.0.2"}])
    );
    let link = json!({
        "source": "10.77.0.1", "target": "10.77.0.2", "cost": 2.0,
        "properties": {"interface": r#"w"\"#},
    });
    assert_eq!(graph["links"], json!([link]));
}
