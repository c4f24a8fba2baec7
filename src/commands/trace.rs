use std::fs;
use std::ops::RangeInclusive;
use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use field_routing_inspect::trace::{MapSummary, MovementSummary, mean_degree, positions_csv};
use field_routing_mobility::{Area, Movement, Pace, native};
use field_routing_scenario::Settings;
use field_routing_text_input::Limits;
use field_routing_text_output as output;
use field_routing_traces::{
    Axes, ColumnChoice, Contents, Coordinates, Description, FileFormat, Mobility, ReadOptions, Run,
    Source, Trace,
};

use super::messages::complain;
use super::values::{is_same_file, time_or_length};

/// Counting so many links, at each of the instants, takes minutes.
const MAX_LINKS: f64 = 1e9;

/// Summarise a mobility trace, a street map or a model, or print its positions at one time
#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
pub struct Args {
    /// An ns-2, BonnMotion, SUMO or GPX trace, a table of positions, an OpenStreetMap file, or a
    /// model: static, random-waypoint or city-grid
    #[arg(value_name = "FILE")]
    source: PathBuf,

    /// Print node,x,y and any z as CSV for the nodes present at this time, in the file's own
    /// coordinates
    #[arg(long, value_name = "T", value_parser = time_or_length)]
    #[arg(conflicts_with_all = ["json", "range", "output"])]
    at: Option<f64>,

    /// Print the summary as JSON
    #[arg(long)]
    json: bool,

    /// Add to the summary the mean number of neighbours within this many metres
    #[arg(long, value_name = "M", value_parser = time_or_length)]
    range: Option<f64>,

    /// Save the movement, in metres, for the --movement flag of field-routing-compare
    #[arg(long, value_name = "OUT")]
    output: Option<PathBuf>,

    /// The time in a trace that becomes time 0 of --output [default: 0]
    #[arg(long, value_name = "T", value_parser = time_or_length, requires = "output")]
    start: Option<f64>,

    /// ns-2, bonnmotion, sumo-fcd, sumo-csv, table, gpx, native or openstreetmap [default:
    /// detected]
    #[arg(long, value_name = "NAME")]
    format: Option<FileFormat>,

    /// What a table's columns hold, by title or by number from 1, as in
    /// time=recorded_at,id=bus,lon=lon,lat=lat. Also date, x, y, z, timeUnit=ms,
    /// timeFormat=%d/%m/%Y %H:%M, scale=1e-7, zScale=ft, skip=6 and ties=first [default: detected]
    #[arg(long, value_name = "PAIRS")]
    columns: Option<ColumnChoice>,

    /// Limits on the file, as size=8GiB,line=128MiB,nesting=200,memory=16GiB
    #[arg(long = "readLimits", value_name = "LIMITS")]
    read_limits: Option<Limits>,

    /// What a trace's x and y are: metres or degrees; flat, flat-metres and flat-degrees leave its
    /// heights out [default: detected]
    #[arg(long, value_name = "UNIT")]
    coordinates: Option<Axes>,

    /// Count a map's ways for walking and cycling as streets
    #[arg(long)]
    footpaths: bool,

    #[command(flatten)]
    trips: Trips,
}

#[derive(clap::Args, Default, PartialEq)]
#[command(next_help_heading = "For a model or a map (defaults as in the cars scenario)")]
#[command(rename_all = "camelCase")]
struct Trips {
    /// Number of nodes
    #[arg(long, value_name = "N")]
    nodes: Option<usize>,
    /// Width of a model's area
    #[arg(long, value_name = "M")]
    width: Option<f64>,
    /// Height of a model's area
    #[arg(long, value_name = "M")]
    height: Option<f64>,
    /// Greatest height of a node of static or random-waypoint [default: 0]
    #[arg(long, value_name = "M")]
    ceiling: Option<f64>,
    /// Side of a block of the city grid [default: 200]
    #[arg(long, value_name = "M")]
    block: Option<f64>,
    /// Lowest speed
    #[arg(long, value_name = "M/S")]
    min_speed: Option<f64>,
    /// Highest speed; with 0 no node moves
    #[arg(long, value_name = "M/S")]
    max_speed: Option<f64>,
    /// Pause after each trip
    #[arg(long, value_name = "S")]
    pause: Option<f64>,
    /// How long the nodes keep moving
    #[arg(long, value_name = "S")]
    duration: Option<f64>,
    /// Seed, the same as ns-3's RngRun [default: 1]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
}

impl Trips {
    fn to_run(&self) -> Run {
        let cars = Settings::default();
        let pace = match self.max_speed {
            Some(0.0) => Pace::STATIC,
            max_speed => Pace {
                min_speed: self.min_speed.unwrap_or(cars.min_speed),
                max_speed: max_speed.unwrap_or(cars.max_speed),
                pause: self.pause.unwrap_or(cars.pause),
            },
        };
        Run {
            nodes: self.nodes.unwrap_or(cars.nodes as usize),
            area: Area {
                width: self.width.unwrap_or(cars.width),
                height: self.height.unwrap_or(cars.height),
            },
            pace,
            duration: self.duration.unwrap_or(cars.duration),
            seed: self.seed.unwrap_or(1),
        }
    }
}

pub fn run(args: Args) -> Result<()> {
    let name = args.source.to_str();
    let axes = args.coordinates.unwrap_or_default();
    let description = Description {
        source: name.map_or_else(|| Source::File(args.source.clone()), Source::parse),
        block: args.trips.block,
        footpaths: args.footpaths,
        coordinates: axes.coordinates,
        start: args.start,
    };
    ensure!(
        args.trips.ceiling.is_none_or(|ceiling| ceiling == 0.0)
            || matches!(description.source, Source::Static | Source::RandomWaypoint),
        "--ceiling is only for static and random-waypoint"
    );
    let Some(path) = description.source.file() else {
        return args.show_trips(&description.source.to_string(), &description.load()?);
    };
    if let Some(output) = &args.output {
        ensure!(
            !is_same_file(path, output),
            "--output would overwrite {}",
            path.display()
        );
    }
    let mut options = ReadOptions::default();
    options.format = args.format;
    options.columns = args.columns.clone().unwrap_or_default();
    options.flat = axes.flat;
    options.limits = args.read_limits.unwrap_or_default();
    let reading = description.read_with(path, &options)?;
    match reading.contents {
        Contents::Trace(trace) => args.show_trace(&description, reading.format, trace),
        Contents::Map(map) if !args.asks_for_trips() => args.print(&MapSummary::of(&map)),
        map => args.show_trips("street-trips", &description.prepare(path, map)?),
    }?;
    for note in &reading.notes {
        complain(&format!("note: {note}"));
    }
    Ok(())
}

impl Args {
    fn asks_for_trips(&self) -> bool {
        self.trips != Trips::default() || self.range.is_some() || self.output.is_some()
    }

    fn show_trace(
        &self,
        description: &Description,
        format: FileFormat,
        trace: Trace,
    ) -> Result<()> {
        if self.trips != Trips::default() {
            let path = self.source.display();
            bail!("{path} is a trace, so the options for a model or a map do not apply");
        }
        if let Some(time) = self.at {
            return output::print(&positions_csv(&trace.movement, time)?);
        }
        let times = trace.movement.start_time()..=trace.movement.end_time();
        let (format, units) = (format.name(), trace.coordinates);
        let mut summary = MovementSummary::of(format, units, &trace.movement, times.clone());
        if self.range.is_some() || self.output.is_some() {
            let start = self.start.unwrap_or(0.0);
            let run = Run {
                duration: (times.end() - start).max(0.0),
                ..self.trips.to_run()
            };
            let mobility = description.prepare(&self.source, Contents::Trace(trace))?;
            let movement = mobility.movement(&run)?;
            let times = (times.start() - start).max(0.0)..=run.duration;
            summary.mean_degree = self.degree(&movement, times)?;
            self.save(&movement)?;
        }
        self.print(&summary)
    }

    fn show_trips(&self, model: &str, mobility: &Mobility) -> Result<()> {
        let (mut run, ceiling) = (self.trips.to_run(), self.trips.ceiling.unwrap_or(0.0));
        if let Some(time) = self.at {
            run.duration = time;
            return output::print(&positions_csv(
                &mobility.movement_below(ceiling, &run)?,
                time,
            )?);
        }
        let (movement, times) = (mobility.movement_below(ceiling, &run)?, 0.0..=run.duration);
        let mut summary =
            MovementSummary::of(model, Some(Coordinates::Metres), &movement, times.clone());
        summary.mean_degree = self.degree(&movement, times)?;
        self.save(&movement)?;
        self.print(&summary)
    }

    fn degree(&self, movement: &Movement, times: RangeInclusive<f64>) -> Result<Option<f64>> {
        let Some(range) = self.range else {
            return Ok(None);
        };
        let middle = times.start().midpoint(*times.end());
        let neighbours = movement.estimated_degree(middle, range);
        let present = (0..movement.node_count())
            .filter_map(|node| movement.position_at(node, middle))
            .count();
        ensure!(
            neighbours * present as f64 / 2.0 <= MAX_LINKS,
            "{present} nodes with about {neighbours:.0} neighbours each have more than the \
             {MAX_LINKS} links that are counted: lower --range or --nodes, or raise --width and \
             --height"
        );
        Ok(mean_degree(movement, times, range))
    }

    fn save(&self, movement: &Movement) -> Result<()> {
        let Some(path) = &self.output else {
            return Ok(());
        };
        let folder = path.parent().map_or(Ok(()), fs::create_dir_all);
        folder.with_context(|| format!("cannot write {}", path.display()))?;
        Ok(native::save(movement, path)?)
    }

    fn print(&self, summary: &(impl serde::Serialize + ToString)) -> Result<()> {
        if self.json {
            output::print_json(summary)
        } else {
            output::print(&summary.to_string())
        }
    }
}
