//! Rows under an edge list's header that are no links: units, types or a rule.

use field_routing_text_input::table::title_words;

use super::columns::is_number;
use super::table::Row;

/// A row of units and one of types, say.
const MOST_UNDER_A_HEADER: usize = 2;
/// What people write for the unit or the type of a column of names.
const WORDS_FOR_A_NAME: &[&str] = &[
    "id", "node", "name", "label", "index", "number", "no", "nr", "mac", "ip", "address", "unit",
    "units", "none", "na", "text", "string", "str", "int", "integer",
];

/// How many of the first `rows` only say more about the columns. `ends` are those of the nodes.
pub(super) fn count_subheadings(rows: &[Row], ends: [usize; 2]) -> usize {
    let most = MOST_UNDER_A_HEADER.min(rows.len().saturating_sub(1));
    let subheadings = (0..most).take_while(|&at| is_subheading(&rows[at], &rows[at + 1..], ends));
    subheadings.count()
}

fn is_subheading(row: &Row, later: &[Row], ends: [usize; 2]) -> bool {
    let later_names = || later.iter().flat_map(|row| ends.map(|end| row.cell(end)));
    let is_over_numbers = |column: usize| {
        let is_a_word = !row.cell(column).is_empty() && !is_number(row.cell(column));
        is_a_word && later.iter().all(|row| is_number(row.cell(column)))
    };
    let has_a_unit = (0..row.cells.len()).any(|at| !ends.contains(&at) && is_over_numbers(at));
    ends.into_iter().all(|end| {
        let cell = row.cell(end);
        let is_no_name = is_placeholder(cell)
            || (is_bracketed(cell) && !later_names().all(is_bracketed))
            || (has_a_unit && is_over_numbers(end));
        is_no_name && later_names().all(|name| name != cell)
    })
}

fn is_placeholder(cell: &str) -> bool {
    let words = title_words(cell);
    let is_for_a_name = |word: &String| WORDS_FOR_A_NAME.contains(&word.as_str());
    cell.chars().all(|sign| "-–—=:_#/()[] ".contains(sign))
        || cell.eq_ignore_ascii_case("n/a")
        || (!words.is_empty() && words.iter().all(is_for_a_name))
}

fn is_bracketed(cell: &str) -> bool {
    cell.starts_with(['(', '[']) && cell.ends_with([')', ']'])
}
