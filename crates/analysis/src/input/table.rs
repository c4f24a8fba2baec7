//! Splits a text file into rows of cells, whatever separates them.

use std::path::Path;

use field_routing_text_input::{InputError, read_to_string};

const MAX_BYTES: u64 = 64 << 20;
/// Among those that fit equally the last wins: a name is likelier to hold a comma than a tab.
const SEPARATORS: [u8; 4] = *b"|,;\t";
const SAMPLED_LINES: usize = 1000;

pub(super) struct Table {
    /// A space stands for any run of spaces and tabs.
    pub separator: u8,
    /// Without blank rows, comments, empty columns or empty cells at the end.
    pub rows: Vec<Row>,
}

pub(super) struct Row {
    pub line: usize,
    pub cells: Vec<String>,
}

impl Table {
    pub fn read(path: &Path) -> Result<Self, InputError> {
        let file = read_to_string(path, MAX_BYTES)?;
        let lines = file
            .lines()
            .map(|line| if is_remark(line) { "" } else { line });
        let mut text = lines.flat_map(|line| [line, "\n"]).collect::<String>();
        let separator = detect_separator(&text);
        if separator == b' ' {
            text = text.replace(['\t', '\u{a0}'], " ");
        }
        let mut rows: Vec<Row> = split(&text, separator).collect();
        if let Some(row) = rows.iter().find(|row| row.spans_lines()) {
            let cause = "a quotation mark is not closed on this line";
            return Err(InputError::at_line(path, row.line, cause));
        }
        drop_empty_columns(&mut rows);
        Ok(Self { separator, rows })
    }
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

impl Row {
    fn spans_lines(&self) -> bool {
        self.cells.iter().any(|cell| cell.contains('\n'))
    }
}

/// Names between commas, as on a command line. Quotation marks protect a comma in a name.
pub fn split_names(list: &str) -> Vec<String> {
    split(list, b',').flat_map(|row| row.cells).collect()
}

/// A comment, or the `sep=;` line that tells Excel the separator. `#7` is a name.
fn is_remark(line: &str) -> bool {
    let line = line.trim_start();
    let is_comment = line.strip_prefix('#').is_some_and(|rest| {
        rest.is_empty() || rest.starts_with(|next: char| next.is_whitespace() || next == '#')
    });
    is_comment || (line.starts_with("sep=") && line.len() == "sep=;".len())
}

/// The separator that splits the most rows, if that is at least half of them; otherwise spaces.
fn detect_separator(text: &str) -> u8 {
    let has_content = |line: &&str| {
        (line.bytes()).any(|byte| !byte.is_ascii_whitespace() && !SEPARATORS.contains(&byte))
    };
    let lines = text.split_inclusive('\n').filter(has_content);
    let sample: String = lines.take(SAMPLED_LINES).collect();
    let counts = SEPARATORS.map(|separator| {
        let (mut rows, mut split_rows) = (0, 0);
        for row in split(&sample, separator) {
            rows += 1;
            split_rows += usize::from(row.cells.iter().filter(|c| !c.is_empty()).count() > 1);
        }
        (separator, split_rows, rows)
    });
    (counts.into_iter())
        .filter(|&(_, split_rows, rows)| split_rows > 0 && 2 * split_rows >= rows)
        .max_by_key(|&(_, split_rows, _)| split_rows)
        .map_or(b' ', |(separator, ..)| separator)
}

fn split(text: &str, separator: u8) -> impl Iterator<Item = Row> {
    let reader = csv::ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    // Valid text in memory, with rows of any length, gives the reader nothing to refuse.
    reader.into_records().flatten().filter_map(move |record| {
        let start = record.position()?;
        let from_start = text.bytes().skip(start.byte() as usize);
        let blank_lines = from_start.take_while(|&byte| byte == b'\n').count();
        let mut cells: Vec<String> = (record.iter().map(clean))
            .filter(|cell| separator != b' ' || !cell.is_empty())
            .collect();
        cells.truncate(cells.iter().rposition(|cell| !cell.is_empty())? + 1);
        let line = start.line() as usize + blank_lines;
        Some(Row { line, cells })
    })
}

/// Trims a cell, and unquotes one whose quotation mark came after a space.
fn clean(cell: &str) -> String {
    let trimmed = cell.trim_matches([' ', '\t', '\u{a0}', '\u{200b}']);
    let inside = trimmed.strip_prefix('"').and_then(|c| c.strip_suffix('"'));
    let unquoted = inside.filter(|_| !cell.starts_with('"'));
    unquoted.unwrap_or(trimmed).to_owned()
}

/// The letters of a column's title, in lower case: `Node_1` gives `node`.
pub(super) fn title_letters(cell: &str) -> String {
    let letters = cell.chars().filter(|letter| letter.is_alphabetic());
    letters.flat_map(char::to_lowercase).collect()
}
