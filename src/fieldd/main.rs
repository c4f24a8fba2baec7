//! The command line of `fieldd`. The work is done by `field-routing-linux-host`.

mod client;
mod logs;
#[path = "../commands/messages.rs"]
mod messages;
mod run;

use std::process::ExitCode;

use clap::Parser;

/// Route IP over a mesh of radios with field-based routing
#[derive(Parser)]
#[command(name = "fieldd", version, arg_required_else_help = true)]
#[command(args_conflicts_with_subcommands = true)]
struct Cli {
    #[command(subcommand)]
    command: Option<client::Command>,
    #[command(flatten)]
    daemon: run::Args,
}

fn main() -> ExitCode {
    messages::run_command_line(|cli: Cli| match cli.command {
        Some(command) => client::run(command),
        None => run::run(cli.daemon),
    })
}
