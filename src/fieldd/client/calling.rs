//! The subcommands of a client: `discover`, `send` and `ask`.

use std::ffi::OsString;
use std::io;
use std::os::unix::ffi::OsStringExt;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use field_routing_control::{Client, Data, Event, Pattern, to_line};
use field_routing_text_input::{parse_number, quoted};

use super::{Daemon, print, read_message, show};

#[derive(clap::Args)]
pub struct Discover {
    service: String,
    /// Print the event as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    daemon: Daemon,
}

impl Discover {
    pub fn run(self) -> Result<()> {
        let mut client = self.daemon.connect()?;
        client.discover(&self.service)?;
        let event = client.receive()?;
        let Event::Discovered {
            instance,
            description,
            ..
        } = &event
        else {
            bail!("no instance of {} has answered", quoted(&self.service));
        };
        show(self.json, &event, &labelled(instance, description))
    }
}

#[derive(clap::Args)]
pub struct Send {
    service: String,
    /// With none, standard input is the one message
    messages: Vec<OsString>,
    /// any-to-any has no answers, and only one-to-one is reliable
    #[arg(long, default_value = "one-to-one", value_parser = patterns())]
    pattern: Pattern,
    /// How long to wait for each answer
    #[arg(long, value_name = "SECONDS", default_value = "30", value_parser = seconds)]
    timeout: Duration,
    /// Wait for no answers. One-to-one still waits until the instance's node has every message
    #[arg(long)]
    no_answer: bool,
    /// Print each answer's event as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    daemon: Daemon,
}

impl Send {
    pub fn run(self) -> Result<()> {
        let mut client = self.daemon.connect()?;
        let messages = match &self.messages[..] {
            [] => vec![read_message(io::stdin())?],
            given => Vec::from_iter(given.iter().map(|text| Data(text.clone().into_vec()))),
        };
        let binding = client.open(&self.service, self.pattern)?;
        for message in messages {
            if let Err(refusal) = client.send(binding, message) {
                // If the session has just ended, its last event says why.
                while let Ok(Some(event)) = client.receive_within(Duration::ZERO) {
                    self.unless_lost(event)?;
                }
                return Err(refusal.into());
            }
            if self.pattern != Pattern::AnyToAny && !self.no_answer {
                self.await_answer(&mut client)?;
            }
        }
        // A session that has just ended refuses this, and its last event says how.
        _ = client.close(binding);
        // With every answer in, it matters no more how the session ends.
        if self.pattern == Pattern::OneToOne && self.no_answer {
            while !matches!(self.unless_lost(client.receive()?)?, Event::Closed { .. }) {}
        }
        Ok(())
    }

    fn await_answer(&self, client: &mut Client) -> Result<()> {
        let (start, service) = (Instant::now(), quoted(&self.service));
        loop {
            let event = client.receive_within(self.timeout.saturating_sub(start.elapsed()))?;
            let late = || format!("no answer from {service} within {:?}", self.timeout);
            match &self.unless_lost(event.with_context(late)?)? {
                event @ Event::Message { data, .. } => return show(self.json, event, data),
                Event::Closed { .. } => bail!("{service} has ended the session without an answer"),
                _ => {}
            }
        }
    }

    fn unless_lost(&self, event: Event) -> Result<Event> {
        let service = quoted(&self.service);
        match event {
            Event::Lost { cause, .. } if cause == "no_instance" => {
                bail!("no instance of {service} has answered")
            }
            Event::Lost { cause, .. } => bail!("the session with {service} is lost ({cause})"),
            event => Ok(event),
        }
    }
}

#[derive(clap::Args)]
pub struct Ask {
    /// With none, standard input is the question
    question: Option<OsString>,
    /// Print the event as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    daemon: Daemon,
}

impl Ask {
    pub fn run(self) -> Result<()> {
        let mut client = self.daemon.connect()?;
        client.ask(match self.question {
            Some(text) => Data(text.into_vec()),
            None => read_message(io::stdin())?,
        })?;
        let event = client.receive()?;
        let Event::Answered {
            complete, answers, ..
        } = &event
        else {
            bail!("fieldd did not say how the request ended");
        };
        if self.json {
            print(&to_line(&event))?;
        }
        for answer in answers.iter().filter(|_| !self.json) {
            show(false, &event, &labelled(&answer.server, &answer.data))?;
        }
        let count = answers.len();
        ensure!(
            *complete,
            "no quorum, with {count} answers: start more servers, or lower quorum.Quorum"
        );
        Ok(())
    }
}

fn labelled(node: &impl ToString, data: &Data) -> Data {
    Data([node.to_string().as_bytes(), b"\t", &data.0].concat())
}

fn patterns() -> impl TypedValueParser<Value = Pattern> {
    PossibleValuesParser::new(["any-to-any", "one-to-any", "one-to-one"]).map(|name| match &*name {
        "any-to-any" => Pattern::AnyToAny,
        "one-to-any" => Pattern::OneToAny,
        _ => Pattern::OneToOne,
    })
}

fn seconds(text: &str) -> Result<Duration, String> {
    Duration::try_from_secs_f64(parse_number(text)?).map_err(|_| "give seconds from 0 up".into())
}
