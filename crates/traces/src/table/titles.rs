//! What the titles of a position table suggest that its columns hold.

use field_routing_text_input::table::title_words;

use super::columns::{Column, Placing, SumoColumns};
use crate::measures::{ANGLE_UNITS, LENGTH_UNITS, TIME_UNITS, Units, divisor_of};

/// Each list holds titles without punctuation or case, the likeliest first.
const TIMES: &str =
    "time t timesteptime timestamp datetime simtime simulationtime ts timestep date";
const LONGITUDES: &str = "longitude lon lng long";
const LATITUDES: &str = "latitude lat";
const HEIGHTS: &str = "z altitude alt height elevation ele";
const NODES: &str = "node vehicle person drone uav agent robot device host user car taxi track";
/// These are less often nodes, so a bare `id` comes first.
const OTHER_NODES: &str = "mmsi icao24 individuallocal vehiclevehicle individual animal bus ship \
                           vessel aircraft pedestrian ped trajectory traj uid";
const ENDINGS_OF_AN_ID: [&str; 6] = ["id", "name", "no", "number", "identifier", ""];
/// Words that may stand beside the name of an axis, as in `pos_x`.
const PLACES: &str = "position pos coordinate coord location gps";
/// These may too, but they yield to the others.
const FRAMES: &str = "local global world center centre utm pose container wgs 84 dd decimal";
/// Words that say what a height counts from, as in `alt_msl`.
const DATUMS: &str = "msl amsl agl asl rel relative abs absolute";
/// Things whose ids count rows or instants, and not nodes.
const COUNTERS: &str = "row record event frame step sample point message";
const WORDS_OF_TIME: &str = "time timestamp datetime epoch utc unix unixtime";
const WORDS_OF_TICKS: &str = "frame tick step timestep";

fn lists(list: &str, word: &str) -> bool {
    list.split(' ').any(|listed| listed == word)
}

/// How surely a title says that its column names nodes.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum IdTitle {
    /// As in `vehicle_id`.
    Node,
    /// A bare `id`, which often counts the rows.
    Id,
    /// As in `MMSI` and `bus`.
    OtherNode,
    Name,
    /// As in `route_id`.
    AnyId,
}

/// A column whose title has a name that was looked for.
struct Match {
    column: Column,
    /// The rest of the title, such as `pos` in `pos_x`.
    qualifier: String,
    /// Lower is likelier.
    rank: usize,
}

/// The rank of a title that merely holds the name, as `OSD.latitude` does.
const LOOSE: usize = usize::MAX;

/// The words of each title.
pub(super) struct Titles(Vec<Vec<String>>);

impl Titles {
    /// Leaves out the titles that do not start with `prefix`.
    pub fn of(titles: &[String], prefix: &str) -> Self {
        let words = titles.iter().map(|title| {
            let mut words = title_words(title);
            // The 7 of `latE7` belongs to its unit.
            if let [_, .., letter, _] = &words[..]
                && letter == "e"
            {
                let unit = words.split_off(words.len() - 2).concat();
                words.push(unit);
            }
            let is_wanted = words.first().is_some_and(|word| word.starts_with(prefix));
            if is_wanted { words } else { Vec::new() }
        });
        Self(words.collect())
    }

    /// Returns the column, with the unit in which its title ends.
    pub fn column(&self, index: usize, units: Units) -> Column {
        let unit = self.0[index].get(1..).and_then(<[_]>::last);
        Column::at(index).in_unit(unit.and_then(|unit| divisor_of(unit, units)))
    }

    /// Returns the likeliest pairs of axes, which are several only if their titles are as good.
    pub fn placings(&self) -> Vec<Placing> {
        let mut found = self.ranked_placings();
        let best = found.iter().map(|(rank, _)| *rank).min();
        found.retain(|(rank, _)| Some(*rank) == best);
        found.into_iter().map(|(_, placing)| placing).collect()
    }

    /// Returns a longitude and a latitude that have little else in their titles.
    pub fn plain_degrees(&self) -> Option<Placing> {
        let mut all = self.ranked_placings().into_iter();
        all.find(|((is_loose, ..), at)| !is_loose && self.is_longitude(at.x.index))
            .map(|(_, at)| at)
    }

    fn ranked_placings(&self) -> Vec<((bool, usize, usize), Placing)> {
        let kinds = [
            ("x", "y", LENGTH_UNITS, false),
            ("easting", "northing", LENGTH_UNITS, false),
            (LONGITUDES, LATITUDES, ANGLE_UNITS, true),
            ("x", "y", ANGLE_UNITS, true),
        ];
        let mut found = Vec::new();
        for (kind, (east, north, units, in_degrees)) in kinds.into_iter().enumerate() {
            let norths = self.matches(north, units);
            for x in self.matches(east, units) {
                let is_apart = |y: &&Match| y.column.index != x.column.index;
                let mut norths = norths.iter().filter(is_apart);
                let sibling = norths.clone().find(|y| y.qualifier == x.qualifier);
                let Some(y) = sibling.or_else(|| norths.find(|y| x.rank.max(y.rank) < LOOSE))
                else {
                    continue;
                };
                let placing = Placing {
                    kind: None,
                    id: None,
                    x: x.column,
                    y: y.column,
                    z: self.height(&x.qualifier),
                    in_degrees,
                };
                found.push(((x.rank == LOOSE, kind, x.rank), placing));
            }
        }
        found
    }

    /// Returns the height, which may have the same `qualifier` as x has.
    pub fn height(&self, qualifier: &str) -> Option<Column> {
        // Beside a width, a height is the size of a thing.
        let names = match self.find("width", LENGTH_UNITS) {
            Some(_) => HEIGHTS.replace(" height", ""),
            None => HEIGHTS.to_owned(),
        };
        let sibling = |name| self.find(&format!("{qualifier}{name}"), LENGTH_UNITS);
        (self.find(&names, LENGTH_UNITS)).or_else(|| names.split(' ').find_map(sibling))
    }

    pub fn is_longitude(&self, index: usize) -> bool {
        let longitudes = self.matches(LONGITUDES, ANGLE_UNITS);
        longitudes.iter().any(|found| found.column.index == index)
    }

    pub fn time(&self) -> Option<Column> {
        self.find(TIMES, TIME_UNITS)
    }

    pub fn date(&self) -> Option<usize> {
        self.find("date", &[]).map(|date| date.index)
    }

    /// Returns whether a title has a word for time anywhere, as `Global_Time` has.
    pub fn hints_at_time(&self, index: usize) -> bool {
        self.0[index].iter().any(|word| lists(WORDS_OF_TIME, word))
    }

    pub fn speaks_of_dates(&self, index: usize) -> bool {
        self.0[index].iter().any(|word| word.starts_with("date"))
    }

    /// Returns whether a title speaks of frames or other steps, whose length it does not give.
    pub fn counts_ticks(&self, index: usize) -> bool {
        self.0[index].iter().any(|word| lists(WORDS_OF_TICKS, word))
    }

    pub fn words(&self, index: usize) -> &[String] {
        &self.0[index]
    }

    pub fn has_speed(&self) -> bool {
        let is_speed = |word: &String| word.contains("speed") || lists("gs velocity", word);
        self.0.iter().flatten().any(is_speed)
    }

    /// Returns the columns that may name nodes, the likeliest first.
    pub fn ids(&self) -> Vec<(IdTitle, usize)> {
        let titles = Vec::from_iter(self.0.iter().map(|words| words.concat()));
        let titled = |title: String| titles.iter().position(|own| *own == title);
        let of_nodes = |nodes: &'static str| {
            let with = move |end| nodes.split(' ').map(move |node| format!("{node}{end}"));
            ENDINGS_OF_AN_ID
                .into_iter()
                .flat_map(with)
                .filter_map(titled)
        };
        let ends_in_id = |&index: &usize| {
            let words = &self.0[index];
            let is_id = words
                .last()
                .is_some_and(|last| lists("id identifier", last));
            is_id && words.len() > 1 && !words.iter().any(|word| lists(COUNTERS, word))
        };
        let mut ids = Vec::from_iter(of_nodes(NODES).map(|index| (IdTitle::Node, index)));
        ids.extend(titled("id".to_owned()).map(|index| (IdTitle::Id, index)));
        ids.extend(of_nodes(OTHER_NODES).map(|index| (IdTitle::OtherNode, index)));
        ids.extend(titled("name".to_owned()).map(|index| (IdTitle::Name, index)));
        let others = (0..titles.len()).filter(ends_in_id);
        ids.extend(others.map(|index| (IdTitle::AnyId, index)));
        ids
    }

    pub fn are_sumos(&self) -> bool {
        let has = |title| self.find(title, &[]).is_some();
        has("timesteptime") || (has("angle") && has("pos") && has("lane edge"))
    }

    pub fn sumo_columns(&self) -> SumoColumns {
        let [tag, type_name, edge] =
            ["tag", "type", "edge"].map(|name| Some(self.matches(name, &[]).first()?.column.index));
        SumoColumns {
            tag,
            type_name,
            edge,
        }
    }

    /// Returns the likeliest column that has one of `names` and little else for its title.
    fn find(&self, names: &str, units: Units) -> Option<Column> {
        let best = self.matches(names, units).into_iter().next()?;
        (best.rank < LOOSE).then_some(best.column)
    }

    /// Returns the columns whose titles hold one of `names`, the likeliest first.
    fn matches(&self, names: &str, units: Units) -> Vec<Match> {
        let mut matches = Vec::new();
        for (index, words) in self.0.iter().enumerate() {
            let column = self.column(index, units);
            let ends_in_zone = words.len() > 1 && words.last().is_some_and(|last| last == "utc");
            let words = &words[..words.len() - usize::from(column.has_unit() || ends_in_zone)];
            let found = names.split(' ').enumerate().filter_map(|(place, name)| {
                let (qualifier, rank) = match close_qualifier(&words.concat(), name) {
                    Some(rest) => (rest.to_owned(), 2 * place + usize::from(!rest.is_empty())),
                    None => (loose_qualifier(words, name)?, LOOSE),
                };
                Some(Match {
                    column,
                    qualifier,
                    rank,
                })
            });
            matches.extend(found.min_by_key(|found| found.rank));
        }
        matches.sort_by_key(|found| found.rank);
        matches
    }
}

/// The rest of a title that is `name`, alone or as in `vehicle_x` and `xPos`.
fn close_qualifier<'a>(title: &'a str, name: &str) -> Option<&'a str> {
    let rest = title.strip_suffix(name).or(title.strip_prefix(name))?;
    let is_datum = lists(HEIGHTS, name) && lists(DATUMS, rest);
    (rest.is_empty() || lists(PLACES, rest) || lists(NODES, rest) || is_datum).then_some(rest)
}

/// The other words of a title such as `Local_X`. Anything may stand before a latitude, but not
/// before an x, as in `gyro_x`.
fn loose_qualifier(words: &[String], name: &str) -> Option<String> {
    let mut rest = words.to_vec();
    let place = rest.iter().position(|word| word == name)?;
    rest.remove(place);
    let is_angle = lists(LONGITUDES, name) || lists(LATITUDES, name);
    let fits = |word: &String| [PLACES, NODES, FRAMES].iter().any(|list| lists(list, word));
    let checked = if is_angle { &rest[place..] } else { &rest };
    checked.iter().all(fits).then(|| rest.concat())
}
