//! The first rows of a table, against which each guess is checked.

use std::collections::{HashMap, HashSet};

use super::numbers::number_in;
use crate::clock::Shape;
use crate::limits::is_missing;
use crate::measures::{LENGTH_UNITS, TIME_UNITS, divisor_of};

pub(super) struct Row {
    pub line: usize,
    pub cells: Vec<String>,
}

impl Row {
    /// Empty beyond the last cell.
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }
}

pub(super) struct Survey(pub Vec<Row>);

impl Survey {
    /// Takes out a first row of units, and returns its line. One that names a unit such as `km` stays
    /// and is refused, since the numbers would be misread without it.
    pub fn drop_units(&mut self) -> Option<usize> {
        let [first, second, ..] = &self.0[..] else {
            return None;
        };
        let is_scaled = |cell: &String| {
            let name = cell.trim_matches(['(', ')', '[', ']']).to_lowercase();
            let divisor = divisor_of(&name, TIME_UNITS).or(divisor_of(&name, LENGTH_UNITS));
            divisor.is_some_and(|divisor| divisor != 1.0)
        };
        let has_digits = |row: &Row| row.cells.concat().contains(char::is_numeric);
        let lacks_values = first
            .cells
            .iter()
            .any(|cell| !cell.is_empty() && is_missing(cell));
        let is_units = !has_digits(first)
            && !lacks_values
            && has_digits(second)
            && !first.cells.iter().any(is_scaled);
        is_units.then(|| self.0.remove(0).line)
    }

    /// Yields the values of a column that are not missing.
    pub fn values(&self, column: usize) -> impl Iterator<Item = &str> + Clone {
        let cells = self.0.iter().map(move |row| row.cell(column));
        cells.filter(|cell| !is_missing(cell))
    }

    pub fn numbers(&self, column: usize) -> impl Iterator<Item = f64> + Clone {
        self.values(column).filter_map(number_in)
    }

    /// Returns whether most values pass, so that one bad row is blamed and not its column.
    pub fn mostly(&self, column: usize, passes: impl Fn(&str) -> bool) -> bool {
        let values = self.values(column);
        2 * values.clone().filter(|value| passes(value)).count() > values.count()
    }

    pub fn holds(&self, column: usize, shape: Shape) -> bool {
        self.mostly(column, |value| Shape::of(value) == Some(shape))
    }

    pub fn varies(&self, column: usize) -> bool {
        let mut values = self.values(column);
        let first = values.next();
        values.any(|value| Some(value) != first)
    }

    pub fn repeats(&self, column: usize) -> bool {
        let mut seen = HashSet::new();
        self.values(column).any(|value| !seen.insert(value))
    }

    /// Returns whether a column's numbers grow down the rows, and never fall.
    pub fn rises(&self, column: usize) -> bool {
        let is_number = |value| number_in(value).is_some();
        self.varies(column)
            && self.values(column).all(is_number)
            && self.numbers(column).is_sorted()
    }

    /// Sorts the rows by their value in a column, in order of first mention. With no column they
    /// are one group.
    pub fn groups(&self, column: Option<usize>) -> Vec<Vec<&Row>> {
        let (mut groups, mut numbers) = (Vec::new(), HashMap::new());
        for row in &self.0 {
            let value = column.map(|column| row.cell(column));
            let number = *numbers.entry(value).or_insert_with(|| {
                groups.push(Vec::new());
                groups.len() - 1
            });
            groups[number].push(row);
        }
        groups
    }
}
