//! Lines on standard error, for `fieldsim` and `fieldd` alike.

use std::io::{self, Write};
use std::process::ExitCode;

use clap::Parser;
use clap::error::ErrorKind;
use field_routing_text_output::printable;

const PROGRAM: &str = env!("CARGO_CRATE_NAME");
const USAGE_ERROR: u8 = 2;

/// With standard error closed the line is lost, which is no reason to lose a run.
pub fn say(line: &str) {
    let _ = writeln!(io::stderr(), "{}", printable(line));
}

/// Puts an error or a note on one line, after the program's name.
pub fn complain(message: &str) {
    let lines: Vec<&str> = message.lines().map(str::trim).collect();
    say(&format!("{PROGRAM}: {}", lines.join(" ")));
}

/// Parses the process's command line and runs it. A failure is one line.
pub fn run_command_line<Cli: Parser>(run: fn(Cli) -> anyhow::Result<()>) -> ExitCode {
    let cli = match Cli::try_parse() {
        Ok(cli) => cli,
        Err(error) if is_help_or_version(&error) => error.exit(),
        Err(error) => {
            complain(&usage_message(&error));
            return ExitCode::from(USAGE_ERROR);
        }
    };
    match run(cli) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            complain(&format!("{error:#}"));
            ExitCode::FAILURE
        }
    }
}

fn is_help_or_version(error: &clap::Error) -> bool {
    !error.use_stderr() || error.kind() == ErrorKind::DisplayHelpOnMissingArgumentOrSubcommand
}

/// The cause and any tip, without clap's usage paragraphs.
fn usage_message(error: &clap::Error) -> String {
    let text = error.to_string();
    let paragraphs: Vec<&str> = text
        .trim_start_matches("error: ")
        .split("\n\n")
        .filter(|part| !part.starts_with("Usage:") && !part.starts_with("For more information"))
        .map(str::trim)
        .collect();
    paragraphs.join("; ")
}
