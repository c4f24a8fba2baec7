//! The daemon's flags.

use std::path::PathBuf;

use anyhow::{Context, Result};
use field_routing_linux_host::Settings;

#[derive(clap::Args)]
pub struct Args {
    /// Read settings from a TOML file. Flags override it, and add to its lists
    #[arg(long, value_name = "PATH")]
    config: Option<PathBuf>,
    /// Only check the settings and the key file, and print nothing if they are right
    #[arg(long)]
    check: bool,
    /// Speak on this Ethernet, Wi-Fi or tunnel device, or on all that match, as in 'wlan*'; may be repeated
    #[arg(long, value_name = "NAME")]
    interface: Vec<String>,
    /// Count each link on this interface as 1 to 16 hops, such as wlan0=4; may be repeated
    #[arg(long, value_name = "NAME=HOPS")]
    cost: Vec<String>,
    /// Call the node with this address in a tunnel, such as wg0=10.9.0.1; may be repeated
    #[arg(long, value_name = "NAME=ADDRESS")]
    peer: Vec<String>,
    /// Start even if an interface does not exist yet
    #[arg(long)]
    wait: bool,
    /// This node's address and the mesh's prefix length, such as 10.77.0.1/16 or fd77::1/64; one of
    /// each version may be given. A prefix such as fd77::/64 derives the address
    #[arg(long, value_name = "ADDRESS/LENGTH")]
    address: Vec<String>,
    /// The name of the TUN device [default: field0]
    #[arg(long, value_name = "NAME")]
    tun: Option<String>,
    /// fdmr, fdmr-demand or another variant, the same on all nodes [default: fdmr]
    #[arg(long, value_name = "NAME")]
    protocol: Option<String>,
    /// Be a member of the anycast group with this address; may be repeated
    #[arg(long, value_name = "GROUP[=CAPACITY]")]
    join: Vec<String>,
    /// Route this range as anycast groups too, even outside the mesh's prefix; one of each version
    #[arg(long, value_name = "NETWORK/LENGTH")]
    groups: Vec<String>,
    /// Be a gateway to this network; may be repeated
    #[arg(long, value_name = "NETWORK/LENGTH")]
    announce: Vec<String>,
    /// Announce the network around this address only while it answers pings; may be repeated
    #[arg(long, value_name = "ADDRESS")]
    uplink_check: Vec<String>,
    /// Use what peers announce in this range, though a wider one is rejected or is a network that
    /// this machine is on; may be repeated
    #[arg(long, value_name = "NETWORK/LENGTH")]
    accept: Vec<String>,
    /// Ignore what peers announce in this range; may be repeated
    #[arg(long, value_name = "NETWORK/LENGTH")]
    reject: Vec<String>,
    /// Carry only these multicast groups, and not all; may be repeated
    #[arg(long, value_name = "NETWORK/LENGTH")]
    multicast: Vec<String>,
    /// Most multicast and broadcast packets a second from one node, or 0 for none [default: 50]
    #[arg(long, value_name = "PACKETS")]
    multicast_rate: Option<String>,
    /// Where to make the control socket
    #[arg(long, value_name = "PATH")]
    socket: Option<String>,
    /// Authenticate frames with the keys in this file
    #[arg(long, value_name = "PATH", conflicts_with = "no_key")]
    key_file: Option<String>,
    /// Let anyone in range join the mesh
    #[arg(long)]
    no_key: bool,
    /// off, error, warn, info, debug or trace [default: info]
    #[arg(long, value_name = "LEVEL")]
    log: Option<String>,
    /// Set a protocol's parameter, such as fdmr.UpdateInterval=1; may be repeated
    #[arg(long, value_name = "TABLE.NAME=VALUE")]
    set: Vec<String>,
}

pub fn run(args: Args) -> Result<()> {
    let settings = read_settings(&args)?;
    if args.check {
        return Ok(field_routing_linux_host::dry_run(&settings)?);
    }
    crate::logs::start(settings.log_level());
    // A pipe has nothing more to give, and reading it again might never end.
    let is_pipe = || (args.config.iter()).any(|path| path.metadata().is_ok_and(|it| !it.is_file()));
    let was_pipe = is_pipe();
    let read = || match (was_pipe, is_pipe()) {
        (true, _) => Ok(settings.clone()),
        (_, true) => Err("--config is no longer a plain file: put the file back".into()),
        _ => read_settings(&args).map_err(|fault| format!("{fault:#}")),
    };
    Ok(field_routing_linux_host::run_with_reload(&settings, &read)?)
}

fn read_settings(args: &Args) -> Result<Settings> {
    let mut settings = Settings::default();
    if let Some(path) = &args.config {
        settings.read_file(path)?;
    }
    if args.key_file.is_some() || args.no_key {
        settings.forget_key();
    }
    let switch = |is_on: bool| is_on.then(|| "true".to_owned());
    // So two of one version are refused, and the last does not win unsaid.
    let as_one = |values: &[String]| Vec::from_iter((!values.is_empty()).then(|| values.join(",")));
    let flags = [
        ("interface", &args.interface[..]),
        ("cost", &args.cost),
        ("peer", &args.peer),
        ("wait", &Vec::from_iter(switch(args.wait))),
        ("address", &as_one(&args.address)),
        ("tun", args.tun.as_slice()),
        ("protocol", args.protocol.as_slice()),
        ("join", &args.join),
        ("groups", &as_one(&args.groups)),
        ("announce", &args.announce),
        ("uplink-check", &args.uplink_check),
        ("accept", &args.accept),
        ("reject", &args.reject),
        ("multicast", &args.multicast),
        ("multicast-rate", args.multicast_rate.as_slice()),
        ("socket", args.socket.as_slice()),
        ("key-file", args.key_file.as_slice()),
        ("no-key", &Vec::from_iter(switch(args.no_key))),
        ("log", args.log.as_slice()),
        ("set", &args.set),
    ];
    for (key, values) in flags {
        for value in values {
            settings
                .set(key, value)
                .with_context(|| format!("--{key}"))?;
        }
    }
    Ok(settings)
}
