use field_routing_graph_engine::{Options, check, run, stationary};
use field_routing_mobility::{Movement, Point, Track, Waypoint};
use field_routing_scenario::{Family, PROTOCOLS, Plan, Reach};

use crate::{chain, outcome, settings};

fn plan(flags: &str) -> Plan {
    Plan::new(&settings(flags), 101).unwrap()
}

/// A plan whose one flow goes from the first node of `movement` to the last.
fn end_to_end(flags: &str, movement: &Movement) -> Plan {
    let settings = settings(&format!("flows=1 {flags}"));
    let last = movement.node_count() as u32 - 1;
    (0..)
        .map(|seed| Plan::with_movement(&settings, seed, movement.clone()).unwrap())
        .find(|plan| plan.flows()[0].source == 0 && plan.groups()[0] == [last])
        .unwrap()
}

#[test]
fn every_router_crosses_a_chain_in_one_hop_time_a_hop() {
    let is_router = |family| [Family::Fdmr, Family::Anycast].contains(&family);
    for protocol in PROTOCOLS
        .iter()
        .filter(|each| is_router(each.family) && !each.floods())
    {
        let outcome = outcome(&end_to_end(&format!("protocol={protocol}"), &chain(6)));
        assert_eq!((outcome.offered, outcome.delivered), (95, 95), "{protocol}");
        assert_eq!(outcome.mean_hops, Some(5.0));
        assert_eq!(outcome.path_stretch, Some(1.0));
        assert_eq!(outcome.p95_delay_s, Some(0.010));
        assert_eq!(outcome.data_frames, 5 * 95);
    }
}

/// The first flow starts in the middle of a chain, where a pinned source would block later ones.
#[test]
fn a_flow_that_has_ended_does_not_pin_its_source() {
    let flags = "protocol=fdmr-paper flows=1 flowTime=1 attributes=SourceHoldPeriods=0,Leak=0.5";
    let mut plans =
        (0..).map(|seed| Plan::with_movement(&settings(flags), seed, chain(3)).unwrap());
    let plan = plans.find(|plan| plan.flows()[0].source == 1).unwrap();
    let outcome = outcome(&plan);
    assert_eq!((outcome.offered, outcome.delivered), (95, 95));
}

#[test]
fn control_bytes_are_those_of_one_table_a_period() {
    for (advertise, entries) in [("all", 6), ("flows", 1)] {
        let flags = format!("protocol=hop advertise={advertise} duration=1060");
        let outcome = outcome(&end_to_end(&flags, &chain(6)));
        let frame_bytes = 36 + 16 + 12 * entries;
        assert_eq!(outcome.control_bytes, outcome.control_frames * frame_bytes);
        assert!(outcome.control_frames.abs_diff(6 * 1000 / 5) < 12);
    }
}

#[test]
fn a_table_past_the_mtu_counts_as_the_frames_that_wifi_needs() {
    // 200 entries need two frames: 187 fit in one.
    let flags = "protocol=hop nodes=200 width=1200 height=1200 maxSpeed=0 warmup=40 duration=50";
    let outcome = outcome(&plan(flags));
    let tables = outcome.control_frames / 2;
    assert_eq!(outcome.control_bytes, tables * (2 * (36 + 16) + 12 * 200));
    assert!(tables.abs_diff(200 * 10 / 5) < 20);
}

#[test]
fn the_hop_limit_is_exact_and_grows_with_the_area() {
    let limited = |limit| outcome(&end_to_end(&format!("hopLimit={limit}"), &chain(6)));
    assert_eq!(limited(5).delivered, 95);
    assert_eq!(limited(4).drops["ttl_expired"], 95);
    let long = outcome(&end_to_end("protocol=field", &chain(81)));
    assert_eq!((long.delivered, long.mean_hops), (95, Some(80.0)));
}

#[test]
fn a_packet_fails_over_when_its_relay_has_left() {
    // The second relay is there from 80 s, and the first leaves at 100 s.
    let relay = |time, from: f64, to: f64| {
        let jump = [from, to].map(|y| Waypoint::new(time, Point::new(200.0, y)));
        Track::new(jump.to_vec(), Vec::new()).unwrap()
    };
    let mut tracks = stationary(&[(0.0, 0.0), (400.0, 0.0)]).tracks().to_vec();
    tracks.splice(1..1, [relay(100.0, 10.0, 5e3), relay(80.0, -5e3, -10.0)]);
    let movement = Movement::new(tracks).unwrap();
    for protocol in ["fdmr", "field"] {
        let outcome = outcome(&end_to_end(&format!("protocol={protocol}"), &movement));
        assert_eq!((outcome.delivered, outcome.mean_hops), (95, Some(2.0)));
    }
}

#[test]
fn packets_across_a_partition_wait_and_are_then_dropped() {
    let movement = stationary(&[(0.0, 0.0), (251.0, 0.0)]);
    let outcome = outcome(&end_to_end("protocol=fdmr", &movement));
    assert_eq!(outcome.connected_ratio, Some(0.0));
    // One packet a second from 60 to 155 s; those from 130 s on are within their 30 s at 160 s.
    assert_eq!((outcome.drops["no_route"], outcome.held), (70, 25));
}

#[test]
fn a_broken_link_carries_updates_but_no_data() {
    let outcome = outcome(&end_to_end("protocol=hop-single brokenLinks=1", &chain(3)));
    assert_eq!(outcome.drops["link_broken"], 95);
    assert_eq!(outcome.connected_ratio, Some(0.0));
}

#[test]
fn connectivity_is_that_which_ns3_runs_are_judged_by() {
    let plan = plan("scenario=sparse members=3 protocol=hop");
    let mut reach = Reach::default();
    let has_path = |packet: &_| reach.nearest(&plan, packet).hops.is_some();
    let connected = plan.packets().filter(has_path).count() as f64 / plan.packets().count() as f64;
    assert!(connected < 1.0);
    assert_eq!(outcome(&plan).connected_ratio, Some(connected));
}

#[test]
fn snapshots_of_a_static_network_lose_nothing() {
    let flags = "protocol=hop nodes=300 width=4000 height=4000 maxSpeed=0 flows=50 \
                 advertise=flows period=2 warmup=80 duration=87";
    let [exact, sampled] = [1, 4].map(|rate| outcome(&plan(&format!("{flags} rate={rate}"))));
    assert!(!exact.extra.contains_key("connectivity_snapshots"));
    assert_eq!(sampled.extra["connectivity_snapshots"], 2.0);
    assert_eq!(sampled.connected_ratio, exact.connected_ratio);
    assert_eq!(sampled.delivery_ratio, exact.connected_ratio);
    assert!(exact.connected_ratio < Some(1.0) && sampled.path_stretch >= Some(1.0));
}

#[test]
fn neither_threads_nor_recording_change_a_byte() {
    for protocol in [
        "protocol=fdmr",
        "protocol=field members=2 loss=0.1 oneWayLinks=0.1",
    ] {
        let plan = plan(&format!(
            "{protocol} nodes=3001 width=10000 height=10000 flows=20 advertise=flows \
             period=6 warmup=6 duration=12 drain=0"
        ));
        let [one, three] = [1, 3].map(|threads| {
            let record = true;
            run(&plan, Options { threads, record }).unwrap()
        });
        assert!(one.outcome.delivered > 0 && one.outcome.data_frames > 500);
        assert!(one == three, "{protocol}");
        assert_eq!(one.outcome, outcome(&plan));
    }
}

#[test]
fn a_recording_holds_the_paths_and_the_field() {
    let (threads, record) = (1, true);
    let plan = end_to_end("protocol=field", &chain(5));
    let run = run(&plan, Options { threads, record }).unwrap();
    let recording = run.recording.unwrap();
    assert_eq!(recording.packets.len(), 60);
    for packet in &recording.packets {
        assert!(packet.path.iter().map(|visit| visit.node).eq(0..5));
        assert_eq!(packet.fate, "delivered");
    }
    for frame in &recording.frames {
        assert_eq!(frame.field[..4], [1.0 / 4.0, 1.0 / 3.0, 1.0 / 2.0, 1.0]);
    }
}

#[test]
fn what_the_engine_cannot_model_is_refused_by_name() {
    for (flags, setting) in [
        ("protocol=aodv", "protocol"),
        ("fading=1", "fading"),
        ("attributes=Leak=2", "attributes"),
        ("protocol=field attributes=Leak=0.1", "attributes"),
    ] {
        assert_eq!(check(&settings(flags)).unwrap_err().setting(), setting);
    }
}

#[test]
fn a_client_that_recovers_is_not_taken_for_its_former_self() {
    let tables = r#"{"group":[{"name":"client","at":[[0,0]]},{"name":"server","at":[[100,0]]}],
        "traffic":[{"from":"client","to":"server"}],
        "event":[{"at":70,"nodes":"client","do":"fail"},{"at":75,"nodes":"client","do":"recover"}]}"#;
    let tables = tables.replace(char::is_whitespace, "");
    let outcome = outcome(&plan(&format!("protocol=one-to-any tables={tables}")));
    // One a second from 60 s to 155 s, but for the five while it is down.
    assert_eq!((outcome.offered, outcome.delivered), (90, 90));
}
