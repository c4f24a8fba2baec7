//! Splits the lines of a table into cells, whatever separates them.

use csv_core::{ReadFieldResult, Reader, ReaderBuilder};

use crate::limits::Budget;

/// Among those that fit equally the last wins: a name is likelier to hold a comma than a tab.
pub const SEPARATORS: [u8; 4] = *b"|,;\t";
const SAMPLED_LINES: usize = 1000;
const SAMPLED_BYTES_A_LINE: usize = 4096;
const BYTES_A_CELL: usize = 64;

/// A splitter cuts lines at one separator. A space stands for any run of spaces and tabs.
pub struct Splitter {
    separator: u8,
    reader: Reader,
}

impl Splitter {
    pub fn new(separator: u8) -> Self {
        let reader = ReaderBuilder::new().delimiter(separator).build();
        Self { separator, reader }
    }

    /// Takes the separator that splits the most lines, if that is at least half of them, and
    /// otherwise spaces.
    pub fn for_lines<'a>(lines: impl Iterator<Item = &'a str>) -> Self {
        let has_content = |line: &&str| {
            (line.bytes()).any(|byte| !byte.is_ascii_whitespace() && !SEPARATORS.contains(&byte))
        };
        let start = |line: &'a str| match line.char_indices().nth(SAMPLED_BYTES_A_LINE) {
            Some((end, _)) => &line[..end],
            None => line,
        };
        let sample = Vec::from_iter(lines.filter(has_content).take(SAMPLED_LINES).map(start));
        let counts = SEPARATORS.map(|separator| {
            let mut splitter = Self::new(separator);
            let is_split = |line: &&&str| {
                let (cells, _) = splitter.split(line);
                cells.iter().filter(|cell| !cell.is_empty()).count() > 1
            };
            (sample.iter().filter(is_split).count(), splitter)
        });
        (counts.into_iter())
            .filter(|&(split, _)| split > 0 && 2 * split >= sample.len())
            .max_by_key(|&(split, _)| split)
            .map_or_else(|| Self::new(b' '), |(_, splitter)| splitter)
    }

    pub fn separator(&self) -> u8 {
        self.separator
    }

    /// Returns a line's cells, trimmed and unquoted, without the empty ones at its end. The error
    /// is the cause, for the user.
    pub fn cells(&mut self, line: &str, budget: &Budget) -> Result<Vec<String>, String> {
        let ends_cell = |&byte: &u8| byte == self.separator || byte == b'\t' || byte == 0xa0;
        budget.allows(line.bytes().filter(ends_cell).count(), BYTES_A_CELL)?;
        match self.split(line) {
            (cells, true) => Ok(cells),
            _ => Err("a quotation mark is not closed on this line".to_owned()),
        }
    }

    /// Works as [`Self::cells`] does for a line known to be short, and says whether its quotation
    /// marks are closed.
    pub fn split(&mut self, line: &str) -> (Vec<String>, bool) {
        let by_spaces = self.separator == b' ';
        let mut line = format!("{line}\n");
        if by_spaces {
            line = line.replace(['\t', '\u{a0}'], " ");
        }
        let (mut rest, mut field) = (line.as_bytes(), vec![0; line.len()]);
        let (mut cells, mut is_closed) = (Vec::new(), true);
        self.reader.reset();
        while !rest.is_empty() {
            let (result, used, length) = self.reader.read_field(rest, &mut field);
            is_closed = matches!(result, ReadFieldResult::Field { .. }) || length == 0;
            cells.push(clean(&String::from_utf8_lossy(&field[..length])));
            rest = &rest[used..];
        }
        cells.retain(|cell| !by_spaces || !cell.is_empty());
        let last = cells.iter().rposition(|cell| !cell.is_empty());
        cells.truncate(last.map_or(0, |last| last + 1));
        (cells, is_closed)
    }
}

/// Trims a cell, and unquotes one whose quotation mark came after a space.
fn clean(cell: &str) -> String {
    let trimmed = cell.trim_matches([' ', '\t', '\n', '\u{a0}', '\u{200b}']);
    let inside = trimmed.strip_prefix('"').and_then(|c| c.strip_suffix('"'));
    let unquoted = inside.filter(|_| !cell.starts_with('"'));
    unquoted.unwrap_or(trimmed).to_owned()
}

/// Returns whether a line is a comment, or the `sep=;` that tells Excel the separator. `#7` and
/// `%7` are names.
pub fn is_remark(line: &str) -> bool {
    let line = line.trim_start();
    let is_comment = line.strip_prefix(['#', '%']).is_some_and(|rest| {
        let next = rest.chars().next();
        next.is_none_or(|next| next.is_whitespace() || line.starts_with(next))
    });
    is_comment || (line.starts_with("sep=") && line.len() == "sep=;".len())
}

/// Returns the words of a column's title, in lower case: `fromNode_ID2` gives `from`, `node`, `id`
/// and `2`. A text too long for a title has none.
pub fn title_words(title: &str) -> Vec<String> {
    let mut words: Vec<String> = Vec::new();
    if title.len() > 200 {
        return words;
    }
    let mut before = ' ';
    for letter in title.chars() {
        if letter.is_alphanumeric() {
            let goes_on = before.is_alphanumeric()
                && before.is_numeric() == letter.is_numeric()
                && !(before.is_lowercase() && letter.is_uppercase());
            match words.last_mut().filter(|_| goes_on) {
                Some(word) => word.extend(letter.to_lowercase()),
                None => words.push(letter.to_lowercase().collect()),
            }
        }
        before = letter;
    }
    words
}
