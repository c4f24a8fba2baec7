//! `--cost`.

use std::fs;

use crate::clients::ip;
use crate::network::{Network, eventually};

/// Node 0 reaches node 2 by a cable, or by radio through node 1.
#[test]
#[ignore = "needs network namespaces"]
fn two_hops_are_preferred_to_one_that_costs_four() {
    let mut network = Network::chain(3);
    network.wire("eth0", 0, 2);
    network.start(1, &[]);
    network.start(2, &["--interface", "eth0", "--join", "10.77.255.1"]);
    let file = network.folder.path().join("fieldd.toml");
    for (text, flags, next) in [
        ("", "--cost eth0=4", 1),
        ("cost = ['eth0=4']", "--cost eth0=1", 2),
        ("[cost]\neth0 = 4", "", 1),
    ] {
        fs::write(&file, text).unwrap();
        let flags = format!("--interface eth0 --config {} {flags}", file.display());
        network.start(0, &Vec::from_iter(flags.split_whitespace()));
        eventually(&flags, || {
            let status = network.status(0);
            let route = status.routes.iter().find(|it| it.destination == ip(2));
            let group = status.fields.first().and_then(|field| field.next_hop);
            // Until node 2 is heard on the cable, node 1 is the only way.
            let has_choice = status.neighbours.iter().filter(|it| !it.broken).count() == 2;
            has_choice && [route.and_then(|it| it.next_hop), group] == [Some(ip(next)); 2]
        });
        network.kill(0);
    }
}
