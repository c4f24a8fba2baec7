//! A graph given as two names a line.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use field_routing_text_input::{InputError, did_you_mean, quoted};
use unicode_normalization::UnicodeNormalization;

use super::table::{Row, Table, title_letters};
use crate::graph::{Graph, Node};

/// Titles of the two columns, once digits, punctuation and words such as "node" are left out.
const TITLE_PAIRS: [[&str; 2]; 14] = [
    ["source", "target"],
    ["source", "destination"],
    ["source", "dest"],
    ["src", "dst"],
    ["src", "dest"],
    ["from", "to"],
    ["start", "end"],
    ["first", "second"],
    ["left", "right"],
    ["tail", "head"],
    ["parent", "child"],
    ["u", "v"],
    ["", "neighbour"],
    ["", "neighbor"],
];
const WORDS_FOR_NODE: [&str; 5] = ["node", "vertex", "name", "endpoint", "id"];

/// Holds a graph whose nodes are numbered in the order in which its file first names them.
pub struct EdgeList {
    pub graph: Graph,
    pub names: Vec<String>,
    /// Remarks for the user on what was read but may not be meant.
    pub notes: Vec<InputError>,
    numbers: HashMap<String, Node>,
    path: PathBuf,
}

/// Which cells of a row hold the names.
struct Columns {
    ends: [usize; 2],
    count: usize,
}

impl EdgeList {
    /// `has_header` overrides the guess at whether the first row holds the columns' titles.
    pub fn read(path: &Path, has_header: Option<bool>) -> Result<Self, InputError> {
        let table = Table::read(path)?;
        let mut rows = table.rows.as_slice();
        let mut notes = Vec::new();
        let mut note = |row: &Row, text| notes.push(InputError::at_line(path, row.line, text));
        let mut columns = Columns {
            ends: [0, 1],
            count: 2,
        };
        if let Some(header) = find_header(rows, has_header) {
            columns.ends = titled_columns(&rows[header]).unwrap_or(columns.ends);
            columns.count = rows[header].cells.len().max(2);
            if columns.count > 2 {
                let text = "only the two names are read; every link is one hop";
                note(&rows[header], text);
            }
            rows = &rows[header + 1..];
        } else if has_header.is_none() && rows.len() > 1 && stands_alone(rows) {
            let text = "read as a link; if it is a header, pass --header yes";
            note(&rows[0], text);
        }
        if rows.is_empty() {
            return Err(InputError::new(path, "has no links; give two names a line"));
        }

        let (mut names, mut numbers) = (Vec::new(), HashMap::new());
        let mut links = Vec::with_capacity(rows.len());
        for row in rows {
            let ends = (columns.names_in(row))
                .map_err(|cause| InputError::at_line(path, row.line, cause))?;
            let [a, b] = ends.map(|name| {
                *numbers.entry(name.to_owned()).or_insert_with(|| {
                    names.push(name.to_owned());
                    names.len() - 1
                })
            });
            links.push((a, b));
        }
        if let Some(index) = links.iter().position(|(a, b)| a == b) {
            let text = "a link from a node to itself only declares the node";
            note(&rows[index], text);
        }
        if let Some((earlier, later)) = lookalikes(&names) {
            let (earlier, later) = (quoted(earlier), quoted(later));
            let text = format!("{earlier} and {later} look alike, but are read as two nodes");
            notes.push(InputError::new(path, text));
        }
        Ok(Self {
            graph: Graph::new(names.len(), links),
            names,
            notes,
            numbers,
            path: path.to_owned(),
        })
    }

    pub fn node(&self, name: &str) -> Option<Node> {
        self.numbers.get(name).copied()
    }

    /// Returns the node called `name`, or an error that speaks of it as a `role`, such as "member".
    pub fn require(&self, name: &str, role: &str) -> Result<Node, InputError> {
        self.node(name).ok_or_else(|| {
            let hint = did_you_mean(name, self.names.iter().map(String::as_str));
            let cause = format!("unknown {role} {}: no line names it{hint}", quoted(name));
            InputError::new(&self.path, cause)
        })
    }
}

impl Columns {
    fn names_in<'a>(&self, row: &'a Row) -> Result<[&'a str; 2], String> {
        let names = self
            .ends
            .map(|column| row.cells.get(column).map_or("", String::as_str));
        if row.cells.len() > self.count {
            Err(format!(
                "expected two names, found {} fields; further columns need titles in a header",
                row.cells.len()
            ))
        } else if names.contains(&"") {
            let found = quoted(&names.concat());
            Err(format!("expected two names, found only {found}"))
        } else {
            Ok(names)
        }
    }
}

/// The first two names that differ only in case, a final full stop or the coding of their letters.
/// Single letters are left alone, as `a` beside `A` is usually meant.
fn lookalikes(names: &[String]) -> Option<(&str, &str)> {
    let mut seen = HashMap::new();
    let mut words = names.iter().filter(|name| name.len() > 1);
    words.find_map(|name| {
        let letters = name.trim_end_matches('.').nfkc();
        let looks: String = letters.flat_map(char::to_lowercase).collect();
        Some((seen.insert(looks, name.as_str())?, name.as_str()))
    })
}

/// The header's index. A caption may stand above it, in rows of one cell.
fn find_header(rows: &[Row], has_header: Option<bool>) -> Option<usize> {
    let index = rows.iter().position(|row| row.cells.len() > 1)?;
    let rows = &rows[index..];
    let has_number = |row: &Row| row.cells.iter().any(|cell| cell.parse::<f64>().is_ok());
    let only_numbers = |row: &Row| row.cells.iter().all(|cell| cell.parse::<f64>().is_ok());
    let heads_numbers =
        || rows.len() > 1 && !has_number(&rows[0]) && rows[1..].iter().all(only_numbers);
    // A first link "node1,node2" looks like a header, but then other names are made the same way.
    let is_like_the_rest = || {
        let style = title_letters(&rows[0].cells[0]);
        let mut later_cells = rows[1..].iter().flat_map(|row| &row.cells);
        title_letters(&rows[0].cells[1]) == style
            && later_cells.any(|cell| title_letters(cell) == style)
    };
    let is_header = has_header.unwrap_or_else(|| {
        stands_alone(rows)
            && !is_like_the_rest()
            && (titled_columns(&rows[0]).is_some() || heads_numbers())
    });
    is_header.then_some(index)
}

/// Whether no name of the first row comes up again.
fn stands_alone(rows: &[Row]) -> bool {
    let mut later_cells = rows[1..].iter().flat_map(|row| &row.cells);
    !later_cells.any(|cell| !cell.is_empty() && rows[0].cells.contains(cell))
}

/// The two neighbouring columns whose titles say that they hold a link's ends.
fn titled_columns(header: &Row) -> Option<[usize; 2]> {
    let first = header.cells.windows(2).position(|pair| {
        let titles = [title_letters(&pair[0]), title_letters(&pair[1])];
        let stems = titles.clone().map(|title| {
            (WORDS_FOR_NODE.iter()).fold(title, |title, word| title.replace(word, ""))
        });
        let is_known = TITLE_PAIRS
            .iter()
            .any(|[a, b]| stems == [*a, *b] || stems == [*b, *a]);
        // "node_a, node_b" and "node1, node2", as opposed to nodes that are called "a" and "b".
        let is_counted = stems != titles
            && (stems == ["a", "b"] || (pair[0].ends_with('1') && pair[1].ends_with('2')))
            && stems[0].len() <= 1;
        is_known || is_counted
    })?;
    Some([first, first + 1])
}
