//! The daemon's log, on standard error.

use std::fs::File;
use std::io::{self, Write};
use std::os::fd::AsFd;
use std::os::unix::fs::MetadataExt;
use std::time::SystemTime;

use log::{Level, LevelFilter};

/// A reload may change the level later, by `log::set_max_level`.
pub fn start(level: LevelFilter) {
    let is_journal = is_journal().unwrap_or(false);
    env_logger::Builder::new()
        .filter_level(LevelFilter::Trace)
        .format(move |out, record| {
            // The core writes a line for each malformed frame, so a stranger could fill the disk.
            let is_core = record.target().starts_with("field_routing_core");
            if is_core && log::max_level() < LevelFilter::Debug {
                return Ok(());
            }
            let (level, message) = (record.level(), record.args());
            if is_journal {
                writeln!(out, "<{}>{message}", syslog_priority(level))
            } else {
                writeln!(out, "{} {level:<5} {message}", time_of_day())
            }
        })
        .init();
    log::set_max_level(level);
}

/// The variable is inherited by programs whose standard error has since been sent elsewhere.
fn is_journal() -> Option<bool> {
    let named = std::env::var("JOURNAL_STREAM").ok()?;
    let stream = File::from(io::stderr().as_fd().try_clone_to_owned().ok()?);
    let stream = stream.metadata().ok()?;
    Some(named == format!("{}:{}", stream.dev(), stream.ino()))
}

fn syslog_priority(level: Level) -> u8 {
    match level {
        Level::Error => 3,
        Level::Warn => 4,
        Level::Info => 6,
        Level::Debug | Level::Trace => 7,
    }
}

fn time_of_day() -> String {
    let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
    let (seconds, millis) = (now.as_secs(), now.subsec_millis());
    let [hour, minute, second] = [seconds / 3600 % 24, seconds / 60 % 60, seconds % 60];
    format!("{hour:02}:{minute:02}:{second:02}.{millis:03}Z")
}
