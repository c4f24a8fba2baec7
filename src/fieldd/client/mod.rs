//! The subcommands, which talk to a running daemon.

mod calling;
mod serving;

use std::fs::OpenOptions;
use std::io::{self, Read, Write};
use std::net::IpAddr;
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow};
use field_routing_control::{Client, DEFAULT_SOCKET, Data, Event, to_line};
use field_routing_text_input::parse_number;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Show the neighbours, next hops, fields, drops and counters
    Status {
        /// Print one line of JSON
        #[arg(long, group = "format")]
        json: bool,
        /// Print metrics in Prometheus's text format
        #[arg(long, group = "format")]
        prometheus: bool,
        /// Print this node's links as a NetJSON NetworkGraph
        #[arg(long, group = "format")]
        netjson: bool,
        #[command(flatten)]
        daemon: Daemon,
    },
    /// Register a service, and receive its messages until it is withdrawn
    Serve(serving::Serve),
    /// Withdraw a service of this node
    Withdraw {
        service: String,
        #[command(flatten)]
        daemon: Daemon,
    },
    /// Find an instance of a service, and print its address and description
    Discover(calling::Discover),
    /// Send messages to a service, and print the answers
    Send(calling::Send),
    /// Make this node a member of an anycast group
    Join {
        group: IpAddr,
        /// A member with more capacity draws packets from further away
        #[arg(long, default_value = "1", value_parser = parse_number)]
        capacity: f64,
        #[command(flatten)]
        daemon: Daemon,
    },
    /// Take this node out of an anycast group
    Leave {
        group: IpAddr,
        #[command(flatten)]
        daemon: Daemon,
    },
    /// Make this node a gateway to a network, such as 172.16.0.0/12
    Announce {
        network: String,
        #[command(flatten)]
        daemon: Daemon,
    },
    /// Stop announcing a network
    WithdrawNetwork {
        network: String,
        #[command(flatten)]
        daemon: Daemon,
    },
    /// Make a k-anycast request, and print each server's address and answer
    Ask(calling::Ask),
    /// Be a k-anycast server
    Answer(serving::Answer),
    /// Write a key file with a new key
    NewKey {
        /// The file, which must not exist yet
        file: PathBuf,
    },
    /// Have the daemon read its configuration and its key file again, as SIGHUP does
    Reload {
        #[command(flatten)]
        daemon: Daemon,
    },
    /// Have the daemon read only its key file again
    ReloadKeys {
        #[command(flatten)]
        daemon: Daemon,
    },
}

#[derive(clap::Args)]
pub struct Daemon {
    /// The daemon's control socket [default: $FIELDD_SOCKET, or else /run/fieldd/control]
    #[arg(long, value_name = "PATH")]
    socket: Option<PathBuf>,
}

impl Daemon {
    fn connect(&self) -> Result<Client> {
        let named = std::env::var_os("FIELDD_SOCKET").filter(|path| !path.is_empty());
        let fallback = named.unwrap_or_else(|| DEFAULT_SOCKET.into());
        let path = self.socket.as_deref().unwrap_or(fallback.as_ref());
        Ok(Client::connect(path)?)
    }
}

pub fn run(command: Command) -> Result<()> {
    match command {
        Command::Status {
            json,
            prometheus,
            netjson,
            daemon,
        } => {
            let report = daemon.connect()?.report()?;
            print(&match (json, prometheus, netjson) {
                (true, _, _) => to_line(&report),
                (_, true, _) => report.to_prometheus().into(),
                (_, _, true) => report.to_netjson().into(),
                _ => report.to_string().into(),
            })?;
        }
        Command::Serve(args) => args.run()?,
        Command::Withdraw { service, daemon } => daemon.connect()?.withdraw(&service)?,
        Command::Discover(args) => args.run()?,
        Command::Send(args) => args.run()?,
        Command::Join {
            group,
            capacity,
            daemon,
        } => daemon.connect()?.join(group, capacity)?,
        Command::Leave { group, daemon } => daemon.connect()?.leave(group)?,
        Command::Announce { network, daemon } => daemon.connect()?.announce(&network)?,
        Command::WithdrawNetwork { network, daemon } => {
            daemon.connect()?.withdraw_network(&network)?
        }
        Command::Ask(args) => args.run()?,
        Command::Answer(args) => args.run()?,
        Command::NewKey { file } => write_new_key(&file)
            .with_context(|| format!("cannot write the key file {}", file.display()))?,
        Command::Reload { daemon } => daemon.connect()?.reload()?,
        Command::ReloadKeys { daemon } => daemon.connect()?.reload_keys()?,
    }
    Ok(())
}

fn write_new_key(path: &Path) -> Result<()> {
    let key = field_routing_linux_host::new_key()?;
    let mut options = OpenOptions::new();
    let file = options.write(true).create_new(true).mode(0o600).open(path);
    let mut file = file.map_err(|cause| match cause.kind() {
        io::ErrorKind::AlreadyExists => {
            anyhow!("it exists, and is left as it is: choose a new name")
        }
        _ => cause.into(),
    })?;
    writeln!(file, "{key}")?;
    Ok(file.sync_all()?)
}

fn print(bytes: &[u8]) -> Result<()> {
    let mut out = io::stdout().lock();
    let written = out.write_all(bytes).and_then(|()| out.flush());
    written.context("cannot write to standard output")
}

/// Prints an event as the socket has it, or else `data` as a line.
fn show(json: bool, event: &Event, data: &Data) -> Result<()> {
    match &data.0[..] {
        _ if json => print(&to_line(event)),
        [] | [.., b'\n'] => print(&data.0),
        text => print(&[text, b"\n"].concat()),
    }
}

/// Reads one message, of at most what a one-to-one session takes by default.
fn read_message(source: impl Read) -> Result<Data> {
    const MAX_BYTES: u64 = 1 << 20;
    let mut bytes = Vec::new();
    source.take(MAX_BYTES + 1).read_to_end(&mut bytes)?;
    anyhow::ensure!(
        bytes.len() as u64 <= MAX_BYTES,
        "the message has more than {MAX_BYTES} bytes: split it"
    );
    Ok(Data(bytes))
}
