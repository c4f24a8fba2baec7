//! The command line of `fieldd`. The work is done by `field-routing-linux-host`.

mod logs;
#[path = "../commands/messages.rs"]
mod messages;
mod run;

use std::process::ExitCode;

use clap::Parser;

/// Route IP over a mesh of radios with field-based routing
#[derive(Parser)]
#[command(name = "fieldd", version, arg_required_else_help = true)]
struct Cli {
    #[command(flatten)]
    daemon: run::Args,
}

fn main() -> ExitCode {
    messages::run_command_line(|cli: Cli| run::run(cli.daemon))
}
