//! Tells a position table from other files, and finds its titles.

use field_routing_text_input::table::{SEPARATORS, Splitter, is_remark};
use field_routing_text_input::{InputError, TextReader, quoted};

use super::numbers::number_in;
use super::titles::Titles;
use crate::bonnmotion::announces_heights;
use crate::clock::Shape;
use crate::intake::Intake;

/// A caption or comments may fill this many lines above the titles.
const LINES_SEARCHED: usize = 100;
/// Units or a rule may stand between the titles and the first numbers.
const ROWS_TO_A_NUMBER: usize = 5;
/// A refusal lists no more columns than this.
const COLUMNS_LISTED: usize = 60;

pub(crate) struct Header {
    /// The first line that is not above the rows.
    pub(super) first_row: usize,
    pub(super) separator: u8,
    /// Numbers from 1 in a table that has none.
    pub(super) titles: Vec<String>,
    /// The first row of a table that has no titles.
    pub(super) example: Option<Vec<String>>,
}

impl Header {
    /// Returns the line of the titles, or else that of the first row.
    pub(super) fn line(&self) -> usize {
        self.first_row - usize::from(self.example.is_none())
    }

    pub(super) fn list_columns(&self) -> String {
        let shown = |(index, title): (usize, &String)| match &self.example {
            Some(row) => format!("{title} ({})", quoted(row.get(index).map_or("", |at| at))),
            None => quoted(title),
        };
        let listed = self.titles.iter().take(COLUMNS_LISTED).enumerate();
        let listed = Vec::from_iter(listed.map(shown)).join(", ");
        match self.titles.len().saturating_sub(COLUMNS_LISTED) {
            0 => listed,
            more => format!("{listed} and {more} more"),
        }
    }

    /// Finds the column that the user names, by its title or by its number from 1.
    pub(super) fn column(&self, name: &str) -> Option<usize> {
        let numbered = || name.parse::<usize>().ok()?.checked_sub(1);
        let index = position_of(name, &self.titles).or_else(numbered);
        index.filter(|&index| index < self.titles.len())
    }
}

fn position_of(name: &str, titles: &[String]) -> Option<usize> {
    let is_alike = |title: &String| title.to_lowercase() == name.to_lowercase();
    let exact = titles.iter().position(|title| title == name);
    exact.or_else(|| titles.iter().position(is_alike))
}

/// Returns `None` for a file that is no table. Only the lines that the user skips are consumed.
pub(crate) fn find_header(
    text: &mut TextReader,
    intake: &Intake,
) -> Result<Option<Header>, InputError> {
    let (choice, mut line) = (&intake.choice, String::new());
    while text.line() <= choice.skip && text.next_line(&mut line)?.is_some() {}
    let first_line = text.line();
    let is_other_format =
        |line: &&str| line.trim_start().starts_with(['<', '$']) || announces_heights(line);
    let start = text.preview()?;
    let lines = start.lines().take_while(|line| !is_other_format(line));
    let top = Top {
        lines: lines.collect(),
        first_line,
        is_told: intake.format.is_some() || !choice.is_empty(),
    };
    let is_title = |name: &&str| name.parse::<usize>().is_err();
    let named = Vec::from_iter(choice.columns().filter(is_title));
    let has_named = |titles: &[String], _: &[Vec<String>]| {
        titles.len() > 1 && named.iter().all(|name| position_of(name, titles).is_some())
    };
    let header = (!named.is_empty()).then(|| top.titled(has_named)).flatten();
    Ok((header.or_else(|| top.titled(heads_positions))).or_else(|| top.any_table()))
}

/// Whether titles name two axes, above numbers or nothing. A caption may name them too.
fn heads_positions(titles: &[String], rows: &[Vec<String>]) -> bool {
    Titles::of(titles, "").placings().iter().any(|placing| {
        let reach = placing.x.index.max(placing.y.index);
        let has_number = |row: &Vec<String>| row.len() > reach && has_value(row);
        let names_values = titles
            .iter()
            .any(|title| title.contains('.') && is_value(title));
        !names_values && (rows.is_empty() || rows.iter().any(has_number))
    })
}

fn is_value(cell: &str) -> bool {
    number_in(cell).is_some() || Shape::of(cell).is_some()
}

fn has_value(row: &[String]) -> bool {
    row.iter().any(|cell| is_value(cell))
}

fn has_content(line: &str) -> bool {
    !is_remark(line) && line.chars().any(char::is_alphanumeric)
}

/// The start of a file.
struct Top<'a> {
    lines: Vec<&'a str>,
    first_line: usize,
    /// Whether the user has said that it is a table.
    is_told: bool,
}

impl Top<'_> {
    /// Finds the first line whose cells `fit`, given the rows below it.
    fn titled(&self, fit: impl Fn(&[String], &[Vec<String>]) -> bool) -> Option<Header> {
        let separators = SEPARATORS.into_iter().chain([b' ']);
        let mut splitters = Vec::from_iter(separators.map(Splitter::new));
        let searched = self.lines.iter().take(LINES_SEARCHED).enumerate();
        // An e may be part of a number.
        let is_of_word = |letter: char| letter.is_alphabetic() && !['e', 'E'].contains(&letter);
        let mut searched = searched.filter(|(_, line)| line.contains(is_of_word));
        searched.find_map(|(index, line)| {
            splitters.iter_mut().find_map(|splitter| {
                let bare = line.trim_start_matches(' ').trim_start_matches(['#', '%']);
                let (titles, _) = splitter.split(bare);
                let rows = self.lines[index + 1..]
                    .iter()
                    .filter(|row| has_content(row));
                let rows = rows.take(ROWS_TO_A_NUMBER).map(|row| splitter.split(row).0);
                let (rows, separator) = (Vec::from_iter(rows), splitter.separator());
                let is_comment = line.trim_start().starts_with(['#', '%']);
                let fits = fit(&titles, &rows)
                    && (!is_comment || self.is_header(&titles, rows.first()?, separator));
                fits.then(|| Header {
                    first_row: self.first_line + index + 1,
                    separator,
                    titles,
                    example: None,
                })
            })
        })
    }

    /// NumPy writes titles as a comment, but a comment may also explain another format.
    fn is_header(&self, comment: &[String], row: &[String], separator: u8) -> bool {
        let titles = Titles::of(comment, "");
        let could_be_bonnmotion = separator <= b' ' && row.len().is_multiple_of(3);
        let names_both = titles.time().is_some() && !titles.ids().is_empty();
        let has_empty_end = separator != b' ' && row.len() < comment.len();
        (row.len() == comment.len() || (has_empty_end && names_both))
            && (self.is_told || names_both || !could_be_bonnmotion)
    }

    /// Finds a table whose titles say nothing to us, or that has none.
    fn any_table(&self) -> Option<Header> {
        let lines = self.lines.iter().copied().enumerate();
        let lines = Vec::from_iter(lines.filter(|(_, line)| has_content(line)));
        let mut splitter = Splitter::for_lines(lines.iter().map(|&(_, line)| line));
        let rows = Vec::from_iter(lines.iter().map(|(_, line)| splitter.split(line).0));
        let is_data = |row: &Vec<String>| row.len() > 1 && has_value(row);
        let data = rows.iter().position(is_data)?;
        let (separator, first) = (splitter.separator(), &rows[data]);
        let fits = |&above: &usize| match separator {
            b' ' => rows[above].len() == first.len(),
            _ => rows[above].len() >= first.len(),
        };
        let titles = (0..data).find(fits);
        let is_number = |word: &str| number_in(word.trim_end_matches(';')).is_some();
        let has_dates = first.iter().any(|cell| Shape::of(cell).is_some());
        let could_be_bonnmotion =
            lines[data].1.split_whitespace().all(is_number) || (separator <= b' ' && !has_dates);
        let is_plainly_a_table = first.len() > 2
            && !lines[0].1.trim_start().starts_with(['{', '['])
            && (titles.is_some() || !could_be_bonnmotion);
        let is_script = lines[0].1.starts_with("set ");
        if is_script || !(self.is_told || is_plainly_a_table) {
            return None;
        }
        let width = rows[data..].iter().map(Vec::len).max()?;
        let width = if separator == b' ' {
            first.len()
        } else {
            width
        };
        let numbers = || (1..=width).map(|number| number.to_string()).collect();
        Some(Header {
            first_row: self.first_line + titles.map_or(lines[data].0, |at| lines[at].0 + 1),
            separator,
            titles: titles.map_or_else(numbers, |at| rows[at].clone()),
            example: titles.is_none().then(|| first.clone()),
        })
    }
}
