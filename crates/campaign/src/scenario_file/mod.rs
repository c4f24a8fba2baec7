//! Reads a scenario file. Its settings are those of the scenario crate, which also checks them.

mod assignment;
mod document;
mod effects;
mod expand;
mod one_run;
mod tables;
mod variants;

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::time::Duration;

use field_routing_scenario::{Part, Protocol};
use field_routing_text_input::{InputError, read_to_string};

use assignment::Assignment;
use document::{Entry, Fault, Parsed};
pub use expand::Simulator;
use variants::{Sweep, Variant};

pub const MAX_FILE_BYTES: u64 = 1 << 20;
/// Protocols times points of the sweep may not exceed this.
pub const MAX_CASES: usize = 20_000;
pub const MAX_RUNS: usize = 200_000;

const DEFAULT_ENGINE: &str = "ns3";
const DEFAULT_SEEDS: u64 = 5;
const DEFAULT_TIME_LIMIT: Duration = Duration::from_secs(4 * 3600);

/// The keys that describe the campaign. Any other must be a setting.
const KEYS: &[&str] = &[
    "title",
    "engine",
    "protocols",
    "baseline",
    "seeds",
    "firstSeed",
    "timeLimit",
    "sweep",
];

/// These keys ask for further files of each run. An axis may have one of their names.
const WISHES: [&str; 2] = ["packets", "pcap"];

/// Says which files each run must leave beside its result.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Wishes {
    pub packets: bool,
    pub pcap: bool,
}

impl Wishes {
    /// Takes the text of a scenario file that has been checked.
    pub fn of(source: &str) -> Self {
        if !WISHES.iter().any(|key| source.contains(key)) {
            return Self::default();
        }
        let text = document::without_semicolons(source);
        let table = document::parse(&text).ok();
        let is_on = |key: &str| table.as_ref()?.get(key)?.get_ref().as_bool();
        let [packets, pcap] = WISHES.map(|key| is_on(key) == Some(true));
        Self { packets, pcap }
    }
}

/// Holds what the command line puts in place of the file's own values.
#[derive(Clone, Debug, Default)]
pub struct Overrides {
    pub engine: Option<String>,
    /// How many seeds to use.
    pub seeds: Option<u64>,
    pub time_limit: Option<Duration>,
}

/// Holds a scenario file that has been parsed. [`Self::expand`] checks its settings.
#[derive(Debug)]
pub struct ScenarioFile {
    path: PathBuf,
    text: String,
    contents: Contents,
}

#[derive(Debug)]
struct Contents {
    title: Option<String>,
    engine: String,
    engine_offset: Option<usize>,
    protocols: Vec<Variant>,
    baseline: usize,
    seeds: Vec<u64>,
    time_limit: Duration,
    shared: Vec<Assignment>,
    sweeps: Vec<Sweep>,
}

impl ScenarioFile {
    pub fn read(path: &Path, overrides: &Overrides) -> Result<Self, InputError> {
        Self::parse(path, &read_to_string(path, MAX_FILE_BYTES)?, overrides)
    }

    /// Messages name `path`, and relative paths in `text` start from its folder.
    pub fn parse(path: &Path, text: &str, overrides: &Overrides) -> Result<Self, InputError> {
        Self::parse_with(path, text, overrides, None)
    }

    /// `unlisted` is the protocol of a file that lists none.
    fn parse_with(
        path: &Path,
        text: &str,
        overrides: &Overrides,
        unlisted: Option<Protocol>,
    ) -> Result<Self, InputError> {
        let contents = Contents::parse(text, overrides, unlisted);
        Ok(Self {
            contents: contents.map_err(|fault| locate(path, text, fault))?,
            path: path.to_owned(),
            text: text.to_owned(),
        })
    }

    /// Returns the file's name without its extension.
    pub fn stem(&self) -> String {
        let stem = self.path.file_stem().unwrap_or_default();
        stem.to_string_lossy().into_owned()
    }

    pub fn engine(&self) -> &str {
        &self.contents.engine
    }

    /// Returns an error at the line that names the engine.
    pub fn engine_error(&self, cause: String) -> InputError {
        let offset = self.contents.engine_offset;
        self.error(Fault { offset, cause })
    }

    /// Returns how long one run may take.
    pub fn time_limit(&self) -> Duration {
        self.contents.time_limit
    }

    fn error(&self, fault: Fault) -> InputError {
        locate(&self.path, &self.text, fault)
    }
}

fn locate(path: &Path, text: &str, Fault { offset, cause }: Fault) -> InputError {
    match offset {
        Some(offset) => InputError::at_offset(path, text, offset, cause),
        None => InputError::new(path, cause),
    }
}

impl Contents {
    fn parse(text: &str, overrides: &Overrides, unlisted: Option<Protocol>) -> Parsed<Self> {
        let text = document::without_semicolons(text);
        let table = document::parse(&text)?;
        let keys = [KEYS, &WISHES].concat();
        let (own, settings): (Vec<_>, Vec<_>) =
            (document::entries(&table).into_iter()).partition(|entry| keys.contains(&entry.key));
        let get = |key: &str| own.iter().copied().find(|entry| entry.key == key);

        let shared = assignment::read_all(settings, |entry| match Part::named(entry.key) {
            Some(part) => tables::declare(part, entry, &keys),
            None => assignment::read_shared(entry, &keys),
        })?;
        let protocols = match (get("protocols"), unlisted) {
            (Some(entry), _) => variants::read_protocols(entry)?,
            (None, Some(protocol)) => vec![Variant::unlisted(protocol)],
            (None, None) => {
                let advice =
                    "add a line such as protocols = [\"fdmr\", \"hop\"] above the first table";
                return Err(Fault::of_file(format!("no protocols; {advice}")));
            }
        };
        let sweeps = get("sweep").map(|entry| variants::read_sweeps(entry, KEYS, &protocols));
        let sweeps = sweeps.transpose()?.unwrap_or_default();
        let engine = get("engine").map(|entry| entry.text()).transpose()?;
        let engine = overrides.engine.as_deref().or(engine);
        for wish in WISHES.into_iter().filter_map(get) {
            let is_on = (wish.value.as_bool()).ok_or_else(|| wish.not_a("true or false"))?;
            if is_on && wish.key == "pcap" && engine == Some("graph") {
                return Err(wish.fault("pcap needs the ns3 engine, not the graph engine"));
            }
        }
        let time_limit = get("timeLimit").map(read_time_limit).transpose()?;
        let contents = Self {
            title: get("title").map(|entry| entry.name()).transpose()?,
            engine: engine.unwrap_or(DEFAULT_ENGINE).to_owned(),
            engine_offset: get("engine").map(|entry| entry.offset),
            baseline: read_baseline(get("baseline"), &protocols)?,
            seeds: read_seeds(get("seeds"), get("firstSeed"), overrides.seeds)?,
            time_limit: (overrides.time_limit.or(time_limit)).unwrap_or(DEFAULT_TIME_LIMIT),
            protocols,
            shared,
            sweeps,
        };
        let largest = get("sweep").or(get("seeds")).or(get("protocols"));
        contents.ensure_within_limits(largest.map_or(0, |entry| entry.offset))?;
        Ok(contents)
    }

    fn ensure_within_limits(&self, offset: usize) -> Parsed<()> {
        let sizes = self.sweeps.iter().map(|sweep| sweep.variants.len());
        let cases = sizes.fold(self.protocols.len(), usize::saturating_mul);
        let runs = cases.saturating_mul(self.seeds.len());
        let cause = if cases > MAX_CASES {
            format!("protocols times swept values give more than the limit of {MAX_CASES} cases")
        } else if runs > MAX_RUNS {
            format!("the campaign has {runs} runs; the limit is {MAX_RUNS}")
        } else {
            return Ok(());
        };
        Err(Fault::at(offset, cause))
    }
}

fn read_time_limit(entry: Entry) -> Parsed<Duration> {
    let seconds = entry.number().filter(|&seconds| seconds > 0.0);
    let limit = seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    limit.ok_or_else(|| entry.not_a("a number of seconds above 0"))
}

fn read_baseline(entry: Option<Entry>, protocols: &[Variant]) -> Parsed<usize> {
    let Some(entry) = entry else {
        return Ok(protocols.len() - 1);
    };
    variants::find_protocol(entry, "baseline", entry.text()?, protocols)
}

fn read_seeds(seeds: Option<Entry>, first: Option<Entry>, wanted: Option<u64>) -> Parsed<Vec<u64>> {
    if let Some(list) = seeds.filter(|entry| entry.value.is_array()) {
        if let Some(first) = first {
            return Err(first.fault("firstSeed goes with a number of seeds, not with a list"));
        }
        return read_seed_list(list, wanted);
    }
    let count = seeds.map(|entry| entry.whole_number()).transpose()?;
    let count = wanted.or(count).unwrap_or(DEFAULT_SEEDS);
    if !(1..=MAX_RUNS as u64).contains(&count) {
        return Err(Fault {
            offset: seeds.filter(|_| wanted.is_none()).map(|entry| entry.offset),
            cause: format!("seeds must be between 1 and {MAX_RUNS}, not {count}"),
        });
    }
    let Some(first) = first else {
        return Ok((1..=count).collect());
    };
    let start = first.whole_number()?;
    let last = start.checked_add(count - 1);
    Ok((start..=last.ok_or_else(|| first.fault("firstSeed is too large"))?).collect())
}

fn read_seed_list(list: Entry, wanted: Option<u64>) -> Parsed<Vec<u64>> {
    let (mut seeds, mut seen) = (Vec::new(), HashSet::new());
    for item in list.list("a list")? {
        let seed = item.whole_number()?;
        if !seen.insert(seed) {
            return Err(item.fault(format!("seed {seed} stands twice")));
        }
        seeds.push(seed);
    }
    let listed = seeds.len();
    match wanted.map_or(listed, |wanted| wanted as usize) {
        wanted if (1..=listed).contains(&wanted) => Ok(seeds[..wanted].to_vec()),
        wanted => Err(list.fault(format!("{wanted} seeds are asked for, and {listed} listed"))),
    }
}
