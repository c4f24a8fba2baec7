//! Which of the others' networks a node uses.

use field_routing_core::routing::gateways::{Filter, Refusal};

use super::prefix;

#[test]
fn the_narrowest_range_around_a_network_decides() {
    let ranges = |list: &str| Vec::from_iter(list.split(' ').map(prefix));
    let filter = Filter {
        accepted: ranges("172.16.0.0/12 172.17.1.128/25 192.168.2.0/24"),
        rejected: ranges("0.0.0.0/0 172.31.0.0/16"),
        attached: ranges("172.17.1.0/24 192.168.2.0/24"),
    };
    let lan = Some(Refusal::Attached(prefix("172.17.1.0/24")));
    for (network, expected) in [
        ("0.0.0.0/0", Some(Refusal::Rejected)),
        ("172.0.0.0/8", Some(Refusal::Rejected)),
        ("172.16.0.0/12", None),
        ("172.17.0.0/16", None),
        ("172.31.5.0/24", Some(Refusal::Rejected)),
        ("172.17.1.0/24", lan),
        ("172.17.1.0/25", lan),
        ("172.17.1.200/32", None),
        ("192.168.2.0/25", None),
        ("fd00::/8", None),
    ] {
        assert_eq!(filter.refusal(prefix(network)), expected, "{network}");
    }
}
