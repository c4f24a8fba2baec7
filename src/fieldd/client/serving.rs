//! The subcommands of a server: `serve` and `answer`.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::io::Write;
use std::process::{Command, Stdio};
use std::thread;

use anyhow::{Context, Result};
use field_routing_control::{Binding, Data, Error, Event};
use field_routing_text_input::parse_number;

use super::{Daemon, read_message, show};
use crate::messages::complain;

#[derive(clap::Args)]
pub struct Serve {
    service: String,
    /// An instance with more capacity draws clients from further away
    #[arg(long, default_value = "1", value_parser = parse_number)]
    capacity: f64,
    /// What `discover` shows of this instance
    #[arg(long, value_name = "TEXT", default_value = "")]
    description: String,
    #[command(flatten)]
    handler: Handler,
    #[command(flatten)]
    daemon: Daemon,
}

impl Serve {
    pub fn run(self) -> Result<()> {
        let mut client = self.daemon.connect()?;
        client.register(&self.service, self.capacity, self.description)?;
        // Leaving resets the sessions, so those that have been answered end first.
        let (mut sessions, mut answered) = (BTreeSet::new(), BTreeSet::<Binding>::new());
        let mut left = self.handler.count.unwrap_or(u64::MAX);
        while left > 0 || !answered.is_empty() {
            match &client.receive()? {
                event @ Event::Message { binding, data, .. } if left > 0 => {
                    left -= 1;
                    let answer = self.handler.handle(event, data)?;
                    if let Some((binding, answer)) = binding.zip(answer) {
                        let is_empty = answer.0.is_empty();
                        match client.send(binding, answer) {
                            // A client with `--no-answer` has closed its session by now.
                            Err(Error::Refused(_)) if is_empty => {}
                            outcome => unless_refused(outcome)?,
                        }
                        answered.extend(sessions.get(&binding));
                    }
                }
                Event::Message {
                    binding: Some(binding),
                    ..
                } => _ = client.close(*binding),
                Event::Bound { binding, .. } => _ = sessions.insert(*binding),
                Event::Closed { binding } | Event::Lost { binding, .. } => {
                    sessions.remove(binding);
                    answered.remove(binding);
                }
                Event::Withdrawn { .. } => break,
                _ => {}
            }
        }
        Ok(())
    }
}

#[derive(clap::Args)]
pub struct Answer {
    #[command(flatten)]
    handler: Handler,
    #[command(flatten)]
    daemon: Daemon,
}

impl Answer {
    pub fn run(self) -> Result<()> {
        let mut client = self.daemon.connect()?;
        client.set_answering(true)?;
        for _ in 0..self.handler.count.unwrap_or(u64::MAX) {
            if let event @ Event::Asked { ticket, data, .. } = &client.receive()?
                && let Some(answer) = self.handler.handle(event, data)?
            {
                unless_refused(client.answer(*ticket, answer))?;
            }
        }
        Ok(())
    }
}

#[derive(clap::Args)]
struct Handler {
    /// End after so many messages
    #[arg(long, value_name = "NUMBER")]
    count: Option<u64>,
    /// Print each message's event as JSON
    #[arg(long)]
    json: bool,
    /// Run this for each message, which is its standard input. Its standard output is the answer,
    /// unless it fails. With no command, each message is printed and gets an empty answer
    #[arg(last = true)]
    command: Vec<OsString>,
}

impl Handler {
    fn handle(&self, event: &Event, message: &Data) -> Result<Option<Data>> {
        if self.json || self.command.is_empty() {
            show(self.json, event, message)?;
        }
        let Some((program, arguments)) = self.command.split_first() else {
            return Ok(Some(Data::default()));
        };
        let (name, mut command) = (program.display(), Command::new(program));
        let command = command.args(arguments).stdin(Stdio::piped());
        let child = command.stdout(Stdio::piped()).spawn();
        let mut child = child.with_context(|| format!("cannot run {name}"))?;
        let pipes = child.stdin.take().zip(child.stdout.take());
        let (mut input, output) = pipes.expect("both are piped");
        let answer = thread::scope(|scope| {
            // The command need not read its message.
            scope.spawn(move || input.write_all(&message.0));
            read_message(output)
        });
        match (answer, child.wait()?) {
            (Ok(answer), status) if status.success() => return Ok(Some(answer)),
            (Ok(_), status) => complain(&format!("not answered: {name} has failed ({status})")),
            (Err(fault), _) => complain(&format!("not answered: {fault}")),
        }
        Ok(None)
    }
}

/// One answer that cannot be sent is no reason to stop serving.
fn unless_refused(outcome: Result<(), Error>) -> Result<()> {
    match outcome {
        Err(Error::Refused(reason)) => complain(&format!("not answered: {reason}")),
        other => other?,
    }
    Ok(())
}
