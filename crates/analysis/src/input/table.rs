//! Reads a whole text file as rows of cells.

use std::path::Path;

use field_routing_text_input::table::{Splitter, is_remark};
use field_routing_text_input::{Budget, InputError, Limits, Source, TextReader};

const MAX_BYTES: u64 = 64 << 20;
const LONGEST_COMMENT: usize = 4096;
const BYTES_A_ROW: usize = 200;
const BYTES_A_CELL: usize = 64;

pub(super) struct Table {
    /// A space stands for any run of spaces and tabs.
    pub separator: u8,
    /// Without blank rows, comments, empty columns or empty cells at the end.
    pub rows: Vec<Row>,
    /// The first line that had NetworkX's dictionary of attributes at its end, which is left out.
    pub attributes: Option<usize>,
    /// The last comment above the first row, without its sign. NumPy writes a header so.
    pub comment: Option<Row>,
    /// How many rows stand above the first line that is only `#`, as in TGF.
    pub divider: Option<usize>,
}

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

pub(super) fn open(path: &Path, limits: &Limits) -> Result<TextReader, InputError> {
    TextReader::new(Source::open_within(path, limits, MAX_BYTES)?)
}

impl Table {
    pub fn read(mut text: TextReader, budget: &mut Budget) -> Result<Self, InputError> {
        let mut splitter = None;
        let (mut rows, mut attributes, mut whole_line) = (Vec::new(), None, String::new());
        let (mut comment, mut divider) = (None, None);
        while let Some(line) = text.next_line(&mut whole_line)? {
            if rows.is_empty() && is_remark(&whole_line) && whole_line.len() <= LONGEST_COMMENT {
                let words = whole_line.trim().trim_start_matches(['#', '%']);
                comment = Some((line, words.to_owned()));
            }
            if whole_line.trim() == "#" && !rows.is_empty() {
                divider.get_or_insert(rows.len());
            }
            if whole_line.trim().is_empty() || is_remark(&whole_line) {
                continue;
            }
            let later = text.preview()?.lines().filter(|line| !is_remark(line));
            let sample = [whole_line.as_str()].into_iter().chain(later);
            let splitter =
                splitter.get_or_insert_with(|| Splitter::for_lines(sample.map(without_attributes)));
            let fault = |cause| InputError::at_line(text.path(), line, cause);
            let content = without_attributes(&whole_line);
            if content.len() < whole_line.len() {
                attributes.get_or_insert(line);
            }
            let cells = splitter.cells(content, budget).map_err(fault)?;
            if !cells.is_empty() {
                let bytes = BYTES_A_ROW + BYTES_A_CELL * cells.len() + content.len();
                budget.spend(1, bytes).map_err(fault)?;
                rows.push(Row { line, cells });
            }
        }
        drop_empty_columns(&mut rows);
        let comment = comment.map(|(line, words)| {
            let (cells, _) = Splitter::for_lines([words.as_str()].into_iter()).split(&words);
            Row { line, cells }
        });
        Ok(Self {
            comment,
            divider,
            separator: splitter.map_or(b' ', |splitter| splitter.separator()),
            rows,
            attributes,
        })
    }
}

/// Cuts off a final `{}` or `{'weight': 2}`, but not a name in braces.
fn without_attributes(line: &str) -> &str {
    let mut braces = line.match_indices('{').map(|(at, _)| line.split_at(at));
    let dictionary = braces.find(|(names, rest)| {
        names.ends_with([' ', '\t', ',', ';', '|'])
            && rest[1..].starts_with(['}', '\'', '"'])
            && rest.trim_end().ends_with('}')
    });
    dictionary.map_or(line, |(names, _)| names)
}

fn drop_empty_columns(rows: &mut [Row]) {
    let width = rows.iter().map(|row| row.cells.len()).max();
    let mut is_used = vec![false; width.unwrap_or(0)];
    for row in rows.iter() {
        for (used, cell) in is_used.iter_mut().zip(&row.cells) {
            *used |= !cell.is_empty();
        }
    }
    for row in rows {
        let mut columns = is_used.iter();
        row.cells.retain(|_| columns.next() == Some(&true));
    }
}

/// Names between commas, as on a command line. Quotation marks protect a comma in a name.
pub fn split_names(list: &str) -> Vec<String> {
    Splitter::new(b',').split(list).0
}

/// The letters of a column's title, in lower case: `Node_1` gives `node`.
pub(super) fn title_letters(cell: &str) -> String {
    let letters = cell.chars().filter(|letter| letter.is_alphabetic());
    letters.flat_map(char::to_lowercase).collect()
}
