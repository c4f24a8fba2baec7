//! The end of every refusal of a table: its columns, and a flag to start from.

use super::columns::Verdict;
use super::header::Header;
use crate::choice::{ColumnChoice, NONE};

pub(super) fn advice(header: &Header, verdict: &Verdict, choice: &ColumnChoice) -> String {
    let is_plain = |text: &str, marks: &str| {
        (text.chars()).all(|letter| letter.is_alphanumeric() || marks.contains(letter))
    };
    // Any other title would need quoting, so its column goes by its number.
    let name = |index: usize| match &header.titles[index] {
        title
            if is_plain(title, "_-.")
                && header.column(title) == Some(index)
                && !title.is_empty() =>
        {
            title.clone()
        }
        _ => (index + 1).to_string(),
    };
    let roles = verdict.columns.roles();
    let found = |key| {
        roles
            .iter()
            .find(|role| role.1 == key)
            .map(|role| name(role.0))
    };
    let mut pairs = Vec::new();
    for key in ["date", "time", "id", "x", "y", "lon", "lat", "z"] {
        let is_needed = match key {
            "time" => true,
            "id" => verdict.doubts.is_empty() || verdict.columns.placings.is_empty(),
            "x" | "y" => verdict.columns.placings.is_empty(),
            _ => false,
        };
        let none = choice.get(key).filter(|&name| name == NONE);
        let name = found(key).or(none.or(is_needed.then_some("COLUMN")).map(str::to_owned));
        pairs.extend(name.map(|name| format!("{key}={name}")));
    }
    pairs.extend(choice.others().map(|(key, text)| match text.contains(',') {
        true => format!("{key}=\"{text}\""),
        false => format!("{key}={text}"),
    }));
    let is_new = |pair: &&&str| choice.others().all(|(key, _)| !pair.starts_with(key));
    pairs.extend(
        verdict
            .advice
            .iter()
            .filter(is_new)
            .map(ToString::to_string),
    );
    let mut flag = pairs.join(",").replace(char::is_control, " ");
    if !is_plain(&flag, "_-.,=/%:") {
        flag = format!("'{}'", flag.replace('\'', r"'\''"));
    }
    let columns = header.list_columns();
    format!("The columns are {columns}. To say what they hold, start from --columns {flag}")
}
