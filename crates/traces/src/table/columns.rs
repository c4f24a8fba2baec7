//! Which columns of a position table are read, and as what.

use field_routing_mobility::Point;

use super::numbers::number_in;
use super::survey::Row;
use crate::projection::metres_between;

#[derive(Clone, Copy)]
pub(super) struct Column {
    pub index: usize,
    /// How many of its units make a second, a metre or a degree; `None` where nothing says.
    pub divisor: Option<f64>,
}

impl Column {
    pub const fn at(index: usize) -> Self {
        let divisor = None;
        Self { index, divisor }
    }

    /// Takes the unit that the user gave, if any, in place of the title's.
    pub fn in_unit(self, divisor: Option<f64>) -> Self {
        let divisor = divisor.or(self.divisor);
        Self { divisor, ..self }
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
#[derive(Clone, Copy)]
pub(super) struct Placing {
    /// Where SUMO's vehicles and persons have columns of their own, which these are.
    pub kind: Option<&'static str>,
    pub id: Option<usize>,
    pub x: Column,
    pub y: Column,
    pub z: Option<Column>,
    pub in_degrees: bool,
}

impl Placing {
    /// Returns the metres between the positions of two rows, if both have one.
    pub fn metres(&self, from: &Row, to: &Row) -> Option<f64> {
        let point = |row: &Row| {
            let on = |axis: Column| Some(axis.convert(number_in(row.cell(axis.index))?));
            let point = Point::new(on(self.x)?, on(self.y)?);
            (!self.in_degrees || point.y.abs() <= 90.0).then_some(point)
        };
        let (from, to) = (point(from)?, point(to)?);
        Some(match self.in_degrees {
            true => metres_between(from, to),
            false => from.distance(to),
        })
    }
}

/// The columns by which SUMO's vehicles, persons and containers differ.
#[derive(Clone, Copy)]
pub(super) struct SumoColumns {
    pub tag: Option<usize>,
    pub type_name: Option<usize>,
    /// A person or a container has an edge where a vehicle has a lane.
    pub edge: Option<usize>,
}

#[derive(Default)]
pub(super) struct Columns {
    pub time: Option<Column>,
    /// Where the day has a column apart from the time.
    pub date: Option<usize>,
    /// Empty only in a table that is refused.
    pub placings: Vec<Placing>,
    pub sumo: Option<SumoColumns>,
    /// A column that is titled as an id, but was passed over as its first rows all differ.
    pub counter: Option<usize>,
    /// Whether the user or the title leaves no doubt that the id names nodes.
    pub is_id_certain: bool,
    pub is_time_titled: bool,
}

impl Columns {
    /// Each column that is read, with its key in `--columns`.
    pub fn roles(&self) -> Vec<(usize, &'static str)> {
        let mut roles = vec![(self.date, "date"), (self.time.map(|at| at.index), "time")];
        for placing in &self.placings {
            let Placing { id, x, y, z, .. } = *placing;
            let [east, north] = match placing.in_degrees {
                true => ["lon", "lat"],
                false => ["x", "y"],
            };
            roles.extend([(id, "id"), (Some(x.index), east), (Some(y.index), north)]);
            roles.push((z.map(|z| z.index), "z"));
        }
        let present = |(index, role)| Some((index?, role));
        roles.into_iter().filter_map(present).collect()
    }
}

/// The columns as far as they could be told. With any doubt the table is refused.
#[derive(Default)]
pub(super) struct Verdict {
    pub columns: Columns,
    pub doubts: Vec<String>,
    pub notes: Vec<String>,
    /// The pairs of `--columns` that might settle the doubts.
    pub advice: Vec<&'static str>,
}
