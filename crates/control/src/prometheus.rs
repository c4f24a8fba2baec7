//! A report in Prometheus's text format.

use std::fmt::Display;

use crate::status::Neighbour;
use crate::{Report, Traffic};

impl Report {
    /// Returns the report's figures as metrics whose names start with `fieldd_`.
    pub fn to_prometheus(&self) -> String {
        let (status, mut out) = (&self.status, Metrics::default());
        out.single("uptime_seconds", "Time since the start.", status.uptime_s);
        let routes = status.routes.iter().filter(|it| it.next_hop.is_some());
        out.single("routes", "Destinations with a next hop.", routes.count());
        out.single(
            "networks",
            "Networks with a gateway.",
            status.networks.len(),
        );
        let states = status.interfaces.iter();
        let states = states.map(|it| (labels(&[("interface", &it.name)]), u8::from(it.up)));
        out.family("interface_up", "Whether the interface is in use.", states);

        let neighbours = || status.neighbours.iter().map(|it| (labels_of(it), it));
        let qualities =
            neighbours().map(|(its, it)| (its, if it.broken { 0.0 } else { it.quality }));
        out.family(
            "neighbour_quality",
            "From 0, for a broken link, to 1.",
            qualities,
        );
        let trips = neighbours().filter_map(|(its, it)| Some((its, it.round_trip_ms? / 1e3)));
        out.family(
            "neighbour_round_trip_seconds",
            "Smoothed time until a receipt.",
            trips,
        );

        let drops = status.drops.iter();
        let drops = drops.map(|(reason, count)| (labels(&[("reason", reason)]), count));
        out.family(
            "drops_total",
            "Packets, frames and messages given up.",
            drops,
        );
        if let Some(counters) = &self.counters {
            let help = "Next hops and gateways that came, went or changed.";
            out.single("route_changes_total", help, counters.route_changes);
            let mut traffic = |name, help, count: fn(&Traffic) -> u64| {
                let each = counters.traffic.iter();
                let each = each.map(|(name, its)| (labels(&[("interface", name)]), count(its)));
                out.family(name, help, each);
            };
            traffic("sent_frames_total", "Frames sent.", |it| it.sent_frames);
            traffic("sent_bytes_total", "Bytes sent.", |it| it.sent_bytes);
            traffic("received_frames_total", "Frames received.", |it| {
                it.received_frames
            });
            traffic("received_bytes_total", "Bytes received.", |it| {
                it.received_bytes
            });
        }
        out.0
    }
}

#[derive(Default)]
struct Metrics(String);

impl Metrics {
    fn single(&mut self, name: &str, help: &str, value: impl Display) {
        self.family(name, help, [(String::new(), value)]);
    }

    /// Each sample has its labels. By Prometheus's convention, a counter's name ends in `_total`.
    fn family(
        &mut self,
        name: &str,
        help: &str,
        samples: impl IntoIterator<Item = (String, impl Display)>,
    ) {
        let kind = if name.ends_with("_total") {
            "counter"
        } else {
            "gauge"
        };
        self.0 += &format!("# HELP fieldd_{name} {help}\n# TYPE fieldd_{name} {kind}\n");
        for (labels, value) in samples {
            self.0 += &format!("fieldd_{name}{labels} {value}\n");
        }
    }
}

/// One node may be heard under two link addresses, and no two samples may have the same labels.
fn labels_of(neighbour: &Neighbour) -> String {
    labels(&[
        ("neighbour", &neighbour.address.to_string()),
        ("interface", &neighbour.interface),
        ("link_address", &neighbour.link_address),
    ])
}

fn labels(pairs: &[(&str, &str)]) -> String {
    let each = pairs.iter().map(|(name, value)| {
        let value = value
            .replace('\\', r"\\")
            .replace('"', r#"\""#)
            .replace('\n', r"\n");
        format!("{name}=\"{value}\"")
    });
    format!("{{{}}}", Vec::from_iter(each).join(","))
}
