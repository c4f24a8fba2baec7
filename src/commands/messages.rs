//! Lines on standard error.

use std::io::{self, Write};

use field_routing_text_output::printable;

/// With standard error closed the line is lost, which is no reason to lose a run.
pub fn say(line: &str) {
    let _ = writeln!(io::stderr(), "{}", printable(line));
}

/// Puts an error or a note on one line, after the program's name.
pub fn complain(message: &str) {
    let lines: Vec<&str> = message.lines().map(str::trim).collect();
    say(&format!("fieldsim: {}", lines.join(" ")));
}
