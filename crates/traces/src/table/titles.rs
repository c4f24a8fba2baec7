//! Finds the columns of a position table by their titles.

use field_routing_text_input::table::title_words;

use crate::samples::{PERSON, VEHICLE};

/// Each list holds titles without punctuation or case, the likeliest first.
const TIMES: &[&str] = &[
    "time",
    "t",
    "timesteptime",
    "timestamp",
    "datetime",
    "simtime",
    "simulationtime",
    "ts",
    "timestep",
    "date",
];
const LONGITUDES: &[&str] = &["longitude", "lon", "lng", "long"];
const LATITUDES: &[&str] = &["latitude", "lat"];
const HEIGHTS: &[&str] = &["z", "altitude", "alt", "height", "elevation", "ele"];
const NODES: &[&str] = &[
    "node", "vehicle", "person", "drone", "uav", "agent", "robot", "device", "host", "user", "car",
    "taxi", "track",
];
/// Words that may stand beside the name of an axis, as in `pos_x`.
const PLACES: &[&str] = &["position", "pos", "coordinate", "coord", "location", "gps"];
/// Words that say what a height counts from, as in `alt_msl`.
const DATUMS: &[&str] = &[
    "msl", "amsl", "agl", "asl", "rel", "relative", "abs", "absolute",
];
/// Things whose ids count rows or instants, and not nodes.
const COUNTERS: &[&str] = &[
    "row", "record", "event", "frame", "step", "sample", "point", "message",
];

/// Each unit with how many of it make a second, a metre or a degree.
const TIME_UNITS: &[(&str, f64)] = &[
    ("s", 1.0),
    ("sec", 1.0),
    ("secs", 1.0),
    ("second", 1.0),
    ("seconds", 1.0),
    ("utc", 1.0),
    ("ms", 1e3),
    ("msec", 1e3),
    ("millis", 1e3),
    ("millisecond", 1e3),
    ("milliseconds", 1e3),
    ("us", 1e6),
    ("µs", 1e6),
    ("usec", 1e6),
    ("microseconds", 1e6),
    ("ns", 1e9),
    ("nanoseconds", 1e9),
    ("min", 1.0 / 60.0),
    ("minutes", 1.0 / 60.0),
    ("h", 1.0 / 3600.0),
    ("hours", 1.0 / 3600.0),
];
const LENGTH_UNITS: &[(&str, f64)] = &[
    ("m", 1.0),
    ("metres", 1.0),
    ("meters", 1.0),
    ("km", 1e-3),
    ("cm", 1e2),
    ("mm", 1e3),
    ("ft", 1.0 / 0.3048),
    ("feet", 1.0 / 0.3048),
];
const ANGLE_UNITS: &[(&str, f64)] = &[("deg", 1.0), ("degrees", 1.0)];

#[derive(Clone, Copy)]
pub(super) struct Column {
    pub index: usize,
    /// `None` where the title names no unit.
    divisor: Option<f64>,
}

impl Column {
    const fn at(index: usize) -> Self {
        Self {
            index,
            divisor: None,
        }
    }

    pub fn has_unit(self) -> bool {
        self.divisor.is_some()
    }

    pub fn is_scaled(self) -> bool {
        self.divisor.is_some_and(|divisor| divisor != 1.0)
    }

    /// Gives a value of this column in seconds, metres or degrees.
    pub fn convert(self, value: f64) -> f64 {
        value / self.divisor.unwrap_or(1.0)
    }
}

/// The columns that place one node.
pub(super) struct Placing {
    /// Where SUMO's vehicles and persons have columns of their own, which these are.
    pub kind: Option<&'static str>,
    pub id: Option<usize>,
    pub x: Column,
    pub y: Column,
    pub z: Option<Column>,
    pub in_degrees: bool,
}

pub(super) struct Columns {
    pub time: Option<Column>,
    /// Where the day has a column apart from the time.
    pub date: Option<usize>,
    pub placings: Vec<Placing>,
    pub is_sumo: bool,
    /// SUMO gives a person an edge where it gives a vehicle a lane.
    pub edge: Option<usize>,
}

impl Columns {
    /// `None` unless the titles give a position, and a time or an id.
    pub fn by_title(titles: &[String]) -> Option<Self> {
        let all = Titles::of(titles, "");
        let kinds = [("vehicle", VEHICLE), ("person", PERSON)].map(|(word, kind)| {
            let placing = Titles::of(titles, word).placing()?;
            let kind = Some(kind);
            Some(Placing { kind, ..placing })
        });
        let placings = match kinds {
            [Some(vehicles), Some(persons)] => vec![vehicles, persons],
            _ => vec![all.placing()?],
        };
        let time = all.find(TIMES, TIME_UNITS);
        let date = all.find(&["date"], &[]).map(|date| date.index);
        let has = |title| all.find(&[title], &[]).is_some();
        let is_on_lanes = has("angle") && has("pos") && (has("lane") || has("edge"));
        (time.is_some() || placings[0].id.is_some()).then(|| Self {
            time,
            date: date.filter(|&date| time.is_some_and(|time| time.index != date)),
            placings,
            is_sumo: has("timesteptime") || is_on_lanes,
            edge: all.find(&["edge"], &[]).map(|edge| edge.index),
        })
    }

    /// The titles that a table without any is taken to have.
    pub fn usual_titles(count: usize) -> Option<Vec<String>> {
        let titles = match count {
            3 => "time x y",
            4 => "time id x y",
            5 => "time id x y z",
            _ => return None,
        };
        Some(titles.split(' ').map(str::to_owned).collect())
    }

    /// Each column that is read, with what it is read as.
    pub fn roles(&self) -> Vec<(usize, &'static str)> {
        let mut roles = vec![(self.date, "date"), (self.time.map(|at| at.index), "time")];
        for Placing { id, x, y, z, .. } in &self.placings {
            roles.extend([(*id, "id"), (Some(x.index), "x"), (Some(y.index), "y")]);
            roles.push((z.map(|z| z.index), "z"));
        }
        let present = |(index, role)| Some((index?, role));
        roles.into_iter().filter_map(present).collect()
    }
}

/// The words of each title.
struct Titles(Vec<Vec<String>>);

impl Titles {
    /// Leaves out the titles that do not start with `prefix`.
    fn of(titles: &[String], prefix: &str) -> Self {
        let words = titles.iter().map(|title| {
            let words = title_words(title);
            let is_wanted = words.first().is_some_and(|word| word.starts_with(prefix));
            if is_wanted { words } else { Vec::new() }
        });
        Self(words.collect())
    }

    fn placing(&self) -> Option<Placing> {
        let pair = |x, y, units| Some((self.find(x, units)?, self.find(y, units)?));
        let lengths = pair(&["x"], &["y"], LENGTH_UNITS);
        let lengths = lengths.or_else(|| pair(&["easting"], &["northing"], LENGTH_UNITS));
        let (x, y) = lengths
            .or_else(|| pair(LONGITUDES, LATITUDES, ANGLE_UNITS))
            .or_else(|| pair(&["x"], &["y"], ANGLE_UNITS))?;
        // Beside a width, a height is the size of a thing.
        let is_size =
            |name: &&str| *name == "height" && self.find(&["width"], LENGTH_UNITS).is_some();
        let heights = Vec::from_iter(HEIGHTS.iter().copied().filter(|name| !is_size(name)));
        Some(Placing {
            kind: None,
            id: self.id(),
            x,
            y,
            z: self.find(&heights, LENGTH_UNITS),
            in_degrees: lengths.is_none(),
        })
    }

    /// The column with the earliest of `names`, bare or followed by one of `units`.
    fn find(&self, names: &[&str], units: &[(&str, f64)]) -> Option<Column> {
        let column = |name: &str, index, words: &[String]| {
            if means(&words.concat(), name) {
                return Some(Column::at(index));
            }
            let (last, rest) = words.split_last()?;
            let &(_, divisor) = units.iter().find(|(unit, _)| unit == last)?;
            means(&rest.concat(), name).then_some(Column {
                index,
                divisor: Some(divisor),
            })
        };
        names.iter().find_map(|name| {
            let mut titles = self.0.iter().enumerate();
            titles.find_map(|(index, words)| column(name, index, words))
        })
    }

    /// A bare `id` beside `node` is likelier to count the rows, so it comes later.
    fn id(&self) -> Option<usize> {
        let titled = |title: &str| self.0.iter().position(|words| words.concat() == title);
        let mut endings = ["id", "name", "no", "number", ""].into_iter();
        let ends_in_id = |words: &Vec<String>| {
            words.last().is_some_and(|last| last == "id") && !COUNTERS.contains(&words[0].as_str())
        };
        endings
            .find_map(|end| (NODES.iter()).find_map(|node| titled(&format!("{node}{end}"))))
            .or_else(|| titled("id").or_else(|| titled("name")))
            .or_else(|| self.0.iter().position(ends_in_id))
    }
}

/// Whether a title is `name`, alone or as in `vehicle_x` and `xPos`.
fn means(title: &str, name: &str) -> bool {
    let rest = title.strip_suffix(name);
    rest.or_else(|| title.strip_prefix(name))
        .is_some_and(|rest| {
            let is_datum = HEIGHTS.contains(&name) && DATUMS.contains(&rest);
            rest.is_empty() || PLACES.contains(&rest) || NODES.contains(&rest) || is_datum
        })
}
