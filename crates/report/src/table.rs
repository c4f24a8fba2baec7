//! A table of text, for the terminal or the page.

use field_routing_text_output::printable;

use crate::html::escape;
use crate::results::Results;

pub struct Table {
    pub header: Vec<String>,
    pub rows: Vec<Vec<String>>,
    /// How many columns at the left name the row. The rest hold numbers.
    pub name_columns: usize,
}

impl Table {
    /// A row for each of `cases`: its swept values and protocol, and then its `cells`.
    pub fn of_cases(
        results: &Results,
        cases: impl IntoIterator<Item = usize>,
        columns: impl IntoIterator<Item = String>,
        cells: impl Fn(usize) -> Vec<String>,
    ) -> Self {
        let campaign = results.campaign;
        let axes = campaign.axes.iter().map(|axis| axis.name.clone());
        let row = |case| [Self::case_cells(results, case), cells(case)].concat();
        Self {
            header: axes.chain(["protocol".to_owned()]).chain(columns).collect(),
            rows: cases.into_iter().map(row).collect(),
            name_columns: campaign.axes.len() + 1,
        }
    }

    /// A case's swept values and its protocol.
    pub fn case_cells(results: &Results, case: usize) -> Vec<String> {
        let campaign = results.campaign;
        let levels = campaign.levels(case).map(|(_, level)| level.to_string());
        let protocol = campaign.protocols[campaign.cases[case].protocol].clone();
        levels.chain([protocol]).collect()
    }

    pub fn to_text(&self) -> String {
        let lines = || [&self.header].into_iter().chain(&self.rows);
        let width = |column: usize| lines().map(|line| line[column].chars().count()).max();
        let widths: Vec<usize> = (0..self.header.len()).filter_map(width).collect();
        let cell = |(column, text): (usize, &String)| {
            let (text, width) = (printable(text), widths[column]);
            if column < self.name_columns {
                format!("{text:<width$}")
            } else {
                format!("{text:>width$}")
            }
        };
        let line =
            |line: &Vec<String>| Vec::from_iter(line.iter().enumerate().map(cell)).join("  ");
        lines().map(|cells| line(cells) + "\n").collect()
    }

    pub fn to_html(&self) -> String {
        let row = |tag: &str, cells: &[String]| {
            let cell = |(column, text): (usize, &String)| {
                let is_name = column < self.name_columns;
                let class = if is_name { "" } else { " class=\"number\"" };
                format!("<{tag}{class}>{}</{tag}>", escape(text))
            };
            let cells = String::from_iter(cells.iter().enumerate().map(cell));
            format!("<tr>{cells}</tr>\n")
        };
        let body: String = self.rows.iter().map(|cells| row("td", cells)).collect();
        format!(
            "<div class=\"scroll\"><table>\n<thead>{}</thead>\n<tbody>\n{body}</tbody></table></div>\n",
            row("th", &self.header)
        )
    }
}
