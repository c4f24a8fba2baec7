//! Studies with `cast = "all"`, and the protocol `flood`.

use field_routing_graph_engine::{Options, run_and_tally, stationary};
use field_routing_scenario::{Follow, Plan, Settings};

use crate::{chain, outcome, settings};

/// Node 0 sends ten packets. `rest` has further keys of the class.
fn study(flags: &str, to: &str, rest: &str) -> Settings {
    let class = format!(r#"{{"from":"0","to":{to},"cast":"all"{rest}}}"#);
    settings(&format!(
        r#"duration=75 {flags} tables={{"traffic":[{class}]}}"#
    ))
}

#[test]
fn each_receiver_counts_with_its_own_path_and_fate() {
    let places = [0.0, 200.0, 400.0, 600.0, 5000.0].map(|x| (x, 0.0));
    for protocol in ["fdmr", "fdmr-demand", "flood"] {
        let settings = study(&format!("protocol={protocol}"), r#""all""#, "");
        let plan = Plan::with_movement(&settings, 1, stationary(&places)).unwrap();
        let (run, tally) = run_and_tally(&plan, Options::default()).unwrap();
        let it = run.outcome;
        assert_eq!((it.offered, it.delivered, it.duplicates), (40, 30, 0));
        assert_eq!((it.connected_ratio, it.mean_hops), (Some(0.75), Some(2.0)));
        assert_eq!((it.path_stretch, it.data_frames), (Some(1.0), 40));
        assert_eq!(it.drops["not_reached"], 10);
        assert_eq!(it.control_frames == 0, protocol == "flood");

        let nodes = tally.details(&plan).nodes.into_iter();
        let counts = Vec::from_iter(nodes.map(|it| [it.sent, it.received, it.relayed]));
        let relay = [0, 10, 10];
        assert_eq!(counts, [[10, 0, 0], relay, relay, relay, [0; 3]]);
        let mut csv = Vec::new();
        tally.write_packets(&plan, &mut csv).unwrap();
        let csv = String::from_utf8(csv).unwrap();
        let is_lost = |line: &&str| line.contains(",0,4,") && line.contains("not_reached");
        assert_eq!(
            (csv.lines().count(), csv.lines().filter(is_lost).count()),
            (41, 10)
        );
        assert!(Follow::Packet(0).check(&plan).is_err());
    }
}

#[test]
fn a_packet_for_few_goes_no_further_than_they_are() {
    let plan = Plan::with_movement(&study("", r#"["2","4"]"#, ""), 1, chain(14)).unwrap();
    let it = outcome(&plan);
    assert_eq!((it.offered, it.delivered, it.data_frames), (20, 20, 40));
    assert_eq!((it.mean_hops, it.p95_delay_s), (Some(3.0), Some(0.008)));
}

#[test]
fn what_multicast_cannot_do_is_refused() {
    for (flags, rest, cause) in [
        ("protocol=aodv", "", "aodv has no multicast"),
        ("protocol=field", "", "field has no multicast"),
        ("", r#","reply":10"#, "no reply"),
        ("", r#","transport":"tcp""#, "udp"),
    ] {
        let refusal = study(flags, r#""all""#, rest).validate().unwrap_err();
        assert!(refusal.to_string().contains(cause), "{refusal}");
    }
    for settings in [study("", r#""all""#, ""), settings("protocol=flood")] {
        settings.validate_for_ns3().expect("ns-3 has both");
    }
}
