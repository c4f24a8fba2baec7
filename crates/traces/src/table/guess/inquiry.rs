//! What is known while a table's columns are worked out, and what is to be said about it.

use field_routing_text_input::{did_you_mean, quoted};

use crate::choice::{ColumnChoice, NONE};
use crate::table::columns::Verdict;
use crate::table::header::Header;
use crate::table::survey::Survey;
use crate::table::titles::Titles;

pub(super) struct Inquiry<'a> {
    pub header: &'a Header,
    pub titles: Titles,
    pub survey: &'a Survey,
    pub choice: &'a ColumnChoice,
    pub verdict: Verdict,
}

impl Inquiry<'_> {
    /// Returns `None` if the user has not spoken of this role, and `Some(None)` for `none`.
    pub fn named(&mut self, key: &str) -> Option<Option<usize>> {
        let name = self.choice.get(key)?;
        let column = self.header.column(name);
        if column.is_none() && (name != NONE || ["x", "y", "lon", "lat"].contains(&key)) {
            let hint = did_you_mean(name, self.header.titles.iter().map(String::as_str));
            self.doubt(format!("there is no column {}{hint}", quoted(name)));
        }
        Some(column)
    }

    /// Returns the columns that have no role yet, and were given none by the user.
    pub fn unused(&self) -> Vec<usize> {
        let roles = self.verdict.columns.roles().into_iter();
        let mut used = Vec::from_iter(roles.map(|(index, _)| index));
        let named = self.choice.columns();
        used.extend(named.filter_map(|name| self.header.column(name)));
        let all = 0..self.header.titles.len();
        all.filter(|index| !used.contains(index)).collect()
    }

    pub fn title(&self, index: usize) -> String {
        match self.header.example {
            Some(_) => format!("column {}", index + 1),
            None => quoted(&self.header.titles[index]),
        }
    }

    pub fn doubt(&mut self, cause: impl Into<String>) {
        self.verdict.doubts.push(cause.into());
    }

    pub fn advise(&mut self, cause: impl Into<String>, pair: &'static str) {
        self.doubt(cause);
        self.verdict.advice.push(pair);
    }

    /// Returns the first of the columns that could each hold `what`, and doubts it if there are more.
    pub fn only(&mut self, candidates: &[usize], what: &str) -> Option<usize> {
        if let [first, second, ..] = *candidates {
            let [first, second] = [first, second].map(|index| self.title(index));
            self.doubt(format!("{first} and {second} could each be {what}"));
        }
        candidates.first().copied()
    }
}
