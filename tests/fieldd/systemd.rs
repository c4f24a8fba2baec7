//! The unit's command and capabilities, without systemd.

use std::fs;

use field_routing_control::DEFAULT_SOCKET;

use crate::network::{FIELDD, Network, address};

const UNIT: &str = include_str!("../../tools/systemd/fieldd.service");

fn setting(key: &str) -> &str {
    let mut lines = UNIT.lines();
    let value = lines.find_map(|line| line.strip_prefix(key)?.strip_prefix('='));
    value.unwrap()
}

/// The user stays root, for whom the TUN device opens on every machine.
#[test]
#[ignore = "needs network namespaces"]
fn the_unit_routes_and_reloads_with_only_its_capabilities() {
    let mut network = Network::chain(2);
    let key = network.new_key("mesh.key");
    let config = network.folder.path().join("fieldd.toml");
    let text = "interface = ['wlan0']\naddress = '10.77.0.1/16'\nkey-file = 'mesh.key'";
    fs::write(&config, text).unwrap();
    let here = |line: &str| {
        line.replace("/usr/local/bin/fieldd", FIELDD)
            .replace("/etc/fieldd/fieldd.toml", config.to_str().unwrap())
            .replace(DEFAULT_SOCKET, network.socket(0).to_str().unwrap())
    };
    let (start, reload) = (here(setting("ExecStart")), here(setting("ExecReload")));
    let granted = setting("AmbientCapabilities");
    assert_eq!(granted, setting("CapabilityBoundingSet"));
    let granted = granted
        .to_lowercase()
        .replace("cap_", ",+")
        .replace(' ', "");

    let mut command = network.command(0, "setpriv");
    command.args([
        "--no-new-privs",
        "--inh-caps=-all",
        &format!("--bounding-set=-all{granted}"),
    ]);
    command.args(start.split(' '));
    network.launch(0, command);
    network.start(1, &["--key-file", &key]);
    network.await_ping(0, &address(1));
    network.shell(0, &reload);

    // CAP_NET_ADMIN is bit 12, and CAP_NET_RAW bit 13.
    let status = fs::read_to_string(format!("/proc/{}/status", network.process_id(0))).unwrap();
    assert!(status.contains("CapEff:\t0000000000003000"), "{status}");
    assert!(network.stop(0).success());
}

#[test]
#[ignore = "needs network namespaces"]
fn the_log_has_priorities_only_if_the_journal_is_its_standard_error() {
    let mut network = Network::new(1);
    for (stream, is_journal) in [("$(stat -L -c %d:%i /dev/stderr)", true), ("1:1", false)] {
        let mut command = network.command(0, "sh");
        let flags = "--interface wlan0 --address 10.77.0.1/16 --no-key";
        command.args([
            "-c",
            &format!("JOURNAL_STREAM={stream} exec {FIELDD} {flags}"),
        ]);
        network.launch(0, command);
        network.await_log(0, "wlan0 is up");
        assert_eq!(network.log(0).contains("<6>wlan0 is up"), is_journal);
        network.kill(0);
    }
}
