//! A node's links as a NetworkGraph of NetJSON.

use std::collections::BTreeSet;

use serde_json::json;

use crate::Report;

impl Report {
    /// Returns the node, and its working links to its neighbours, as one line of NetJSON. A node
    /// knows no other links.
    pub fn to_netjson(&self) -> String {
        let own = self.status.address;
        let neighbours = self.status.neighbours.iter();
        let neighbours = neighbours.filter(|it| !it.broken && it.quality > 0.0);
        let nodes = BTreeSet::from_iter(neighbours.clone().map(|it| it.address).chain([own]));
        let links = neighbours.map(|neighbour| {
            json!({
                "source": own,
                "target": neighbour.address,
                "cost": neighbour.quality.recip(),
                "properties": {"interface": neighbour.interface},
            })
        });
        let graph = json!({
            "type": "NetworkGraph",
            "protocol": self.status.protocol,
            "version": env!("CARGO_PKG_VERSION"),
            "metric": "1/quality",
            "router_id": own,
            "nodes": Vec::from_iter(nodes.iter().map(|id| json!({"id": id}))),
            "links": Vec::from_iter(links),
        });
        format!("{graph}\n")
    }
}
