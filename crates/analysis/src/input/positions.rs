//! Where to draw each node: `node,x,y` a line.

use std::path::Path;

use field_routing_mobility::Point;
use field_routing_text_input::{Budget, InputError, Limits, parse_number, quoted};

use super::edge_list::EdgeList;
use super::table::{self, Row, Table, title_letters};

/// Reads the position of every node of `edges`. Rows for other nodes are checked and left out.
pub fn read_positions(path: &Path, edges: &EdgeList) -> Result<Vec<Point>, InputError> {
    read_positions_within(path, edges, &Limits::default())
}

/// Works as [`read_positions`] does, under the user's limits.
pub fn read_positions_within(
    path: &Path,
    edges: &EdgeList,
    limits: &Limits,
) -> Result<Vec<Point>, InputError> {
    let table = Table::read(table::open(path, limits)?, &mut Budget::new(limits))?;
    let (columns, rows) = split_header(&table, edges);
    // Spreadsheets write semicolons between cells where the comma is the decimal mark.
    let decimal_comma = table.separator == b';' && rows.iter().any(|row| columns.has_comma(row));
    let mut positions = vec![None; edges.names.len()];
    for row in rows {
        let fault = |cause| InputError::at_line(path, row.line, cause);
        let (name, point) = columns.read(row, decimal_comma).map_err(fault)?;
        // `fieldsim trace` puts an apostrophe before a name that a spreadsheet would run.
        let node = edges
            .node(name)
            .or_else(|| edges.node(name.strip_prefix('\'')?));
        if let Some(earlier) = node.and_then(|node| positions[node].replace(point))
            && earlier != point
        {
            return Err(fault(format!("{} has a position already", quoted(name))));
        }
    }
    let missing = |name| InputError::new(path, format!("no position for {}", quoted(name)));
    (positions.into_iter().zip(&edges.names))
        .map(|(position, name)| position.ok_or_else(|| missing(name)))
        .collect()
}

struct Columns {
    name_x_y: [usize; 3],
    count: usize,
}

/// The columns, and the rows below the header and any caption above it.
fn split_header<'a>(table: &'a Table, edges: &EdgeList) -> (Columns, &'a [Row]) {
    let rows = table.rows.as_slice();
    let plain = |count| Columns {
        name_x_y: [0, 1, 2],
        count,
    };
    let is_data =
        |cell: &String| number(cell, cell.contains(',')).is_ok() || edges.node(cell).is_some();
    let Some(index) = rows.iter().position(|row| row.cells.len() > 1) else {
        return (plain(3), rows);
    };
    let cells = &rows[index].cells;
    let column = |title| cells.iter().position(|cell| axis_name(cell) == title);
    let columns = match (column("x"), column("y")) {
        (Some(x), Some(y)) => Columns {
            name_x_y: [(0..).find(|&c| c != x && c != y).unwrap_or(0), x, y],
            count: cells.len(),
        },
        _ if cells.iter().any(is_data) => return (plain(3), rows),
        _ => plain(cells.len()),
    };
    (columns, &rows[index + 1..])
}

/// `X (m)` and `x_m` give `x`.
fn axis_name(title: &str) -> String {
    title_letters(title.split([' ', '_', '(', '[']).next().unwrap_or(title))
}

impl Columns {
    fn has_comma(&self, row: &Row) -> bool {
        let mut numbers = self.name_x_y[1..]
            .iter()
            .filter_map(|&column| row.cells.get(column));
        numbers.any(|cell| cell.contains(','))
    }

    fn read<'a>(&self, row: &'a Row, decimal_comma: bool) -> Result<(&'a str, Point), String> {
        match self.name_x_y.map(|column| row.cells.get(column)) {
            [Some(name), Some(x), Some(y)] if row.cells.len() <= self.count => Ok((
                name,
                Point::new(number(x, decimal_comma)?, number(y, decimal_comma)?),
            )),
            _ => Err(format!(
                "expected a name, x and y, found {} fields",
                row.cells.len()
            )),
        }
    }
}

fn number(cell: &str, decimal_comma: bool) -> Result<f64, String> {
    if !decimal_comma {
        parse_number(cell)
    } else if cell.contains('.') {
        Err(format!(
            "{} has a point, but other numbers have a decimal comma",
            quoted(cell)
        ))
    } else {
        parse_number(&cell.replace(',', ".")).or_else(|_| parse_number(cell))
    }
}
