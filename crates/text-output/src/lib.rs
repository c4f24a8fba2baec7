//! Writes results to standard output and to files. Users' names cannot steer a terminal or run as
//! formulas in a spreadsheet.
//!
//! ```
//! use field_routing_text_output::csv;
//!
//! let rows = [vec!["=SUM(A1)".into(), 0.5.into()]];
//! assert_eq!(csv(&["node", "x"], &rows)?, "node,x\n'=SUM(A1),0.5\n");
//! # anyhow::Ok(())
//! ```

#![forbid(unsafe_code)]

use std::fs;
use std::io::{self, ErrorKind, Write};
use std::path::Path;

use anyhow::{Context, Result};

/// Writes `text` to standard output. A reader that stops early, such as `head`, is no error.
pub fn print(text: &str) -> Result<()> {
    let mut stdout = io::stdout().lock();
    match stdout
        .write_all(text.as_bytes())
        .and_then(|()| stdout.flush())
    {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        result => result.context("cannot write to standard output"),
    }
}

/// Writes `value` to standard output as one line of JSON.
pub fn print_json(value: &impl serde::Serialize) -> Result<()> {
    print(&(serde_json::to_string(value)? + "\n"))
}

/// Writes a text file, creating its folder if need be.
pub fn write_file(path: &Path, contents: &str) -> Result<()> {
    write_bytes(path, contents.as_bytes())
}

/// Writes any file, creating its folder if need be.
pub fn write_bytes(path: &Path, contents: &[u8]) -> Result<()> {
    path.parent()
        .map_or(Ok(()), fs::create_dir_all)
        .and_then(|()| fs::write(path, contents))
        .with_context(|| format!("cannot write {}", path.display()))
}

/// Replaces the control characters that terminals obey and XML forbids.
pub fn printable(text: &str) -> String {
    text.chars()
        .map(|character| match character {
            '\t' | '\n' | '\r' => ' ',
            '\u{fffe}' | '\u{ffff}' => char::REPLACEMENT_CHARACTER,
            _ if character.is_control() => char::REPLACEMENT_CHARACTER,
            _ => character,
        })
        .collect()
}

/// Returns one line that is safe in HTML and SVG, between tags and in quoted attributes.
pub fn markup(text: &str) -> String {
    printable(text)
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}

/// A cell is one CSV field. Make it with `.into()` from text, a number, or an `Option` of either.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Cell(String);

impl From<&str> for Cell {
    /// Text that a spreadsheet would run as a formula gets a leading apostrophe.
    fn from(text: &str) -> Self {
        let is_formula =
            text.starts_with(['\t', '\r']) || text.trim_start().starts_with(['=', '+', '-', '@']);
        Self(if is_formula {
            format!("'{text}")
        } else {
            text.to_owned()
        })
    }
}

impl From<String> for Cell {
    fn from(text: String) -> Self {
        text.as_str().into()
    }
}

impl From<f64> for Cell {
    /// The shortest digits that read back as the same number; empty if it is not finite.
    fn from(number: f64) -> Self {
        Self(if !number.is_finite() {
            String::new()
        } else if number == 0.0 || (1e-6..1e16).contains(&number.abs()) {
            number.to_string()
        } else {
            format!("{number:e}")
        })
    }
}

macro_rules! cell_from_integer {
    ($($integer:ty),*) => {$(
        impl From<$integer> for Cell {
            fn from(number: $integer) -> Self {
                Self(number.to_string())
            }
        }
    )*};
}
cell_from_integer!(u32, u64, i64, usize);

impl<T: Into<Cell>> From<Option<T>> for Cell {
    fn from(value: Option<T>) -> Self {
        value.map(Into::into).unwrap_or_default()
    }
}

/// Makes a CSV document. It fails if a row is not as long as the header.
pub fn csv(header: &[&str], rows: &[Vec<Cell>]) -> Result<String> {
    let mut bytes = Vec::new();
    let mut writer = CsvWriter::new(&mut bytes, header)?;
    rows.iter().try_for_each(|row| writer.row(row))?;
    writer.finish()?;
    Ok(String::from_utf8(bytes)?)
}

/// Makes one row of CSV, without the end of its line.
pub fn csv_line(cells: &[Cell]) -> io::Result<String> {
    let mut bytes = Vec::new();
    let mut writer = CsvWriter(csv::Writer::from_writer(&mut bytes));
    writer.row(cells)?;
    writer.finish()?;
    bytes.pop();
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

/// Writes a CSV document row by row, for one that may not fit in memory.
pub struct CsvWriter<W: Write>(csv::Writer<W>);

impl<W: Write> CsvWriter<W> {
    pub fn new(out: W, header: &[&str]) -> io::Result<Self> {
        let mut writer = Self(csv::Writer::from_writer(out));
        writer.row(&Vec::from_iter(header.iter().map(|&name| name.into())))?;
        Ok(writer)
    }

    /// Fails if the row is not as long as the header.
    pub fn row(&mut self, cells: &[Cell]) -> io::Result<()> {
        Ok(self.0.write_record(cells.iter().map(|cell| &cell.0))?)
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.0.flush()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn formulas_stay_text_and_negative_numbers_stay_numbers() {
        let row = vec![
            "=1+1".into(),
            "a,\"b\"".into(),
            (-0.5).into(),
            f64::NAN.into(),
            1e-300.into(),
        ];
        assert_eq!(
            csv(&["@a", "b", "c", "d", "e"], &[row]).unwrap(),
            "'@a,b,c,d,e\n'=1+1,\"a,\"\"b\"\"\",-0.5,,1e-300\n"
        );
    }
}
