//! Finds an edge list's header, and the two columns that hold the nodes.

use std::collections::HashSet;

use field_routing_text_input::table::title_words;
use field_routing_text_input::{did_you_mean, quoted};

use super::overlap;
use super::table::{Row, title_letters};

/// Titles of the two columns, once words such as "node" are left out. The likeliest come first.
const TITLE_PAIRS: &[[&str; 2]] = &[
    ["source", "target"],
    ["source", "destination"],
    ["source", "dest"],
    ["src", "dst"],
    ["src", "dest"],
    ["sender", "receiver"],
    ["sender", "recipient"],
    ["transmitter", "receiver"],
    ["origin", "destination"],
    ["caller", "callee"],
    ["1", "2"],
    ["0", "1"],
    ["a", "b"],
    ["from", "to"],
    ["u", "v"],
    ["", "neighbour"],
    ["", "neighbor"],
    ["tail", "head"],
    ["parent", "child"],
    ["tx", "rx"],
];
/// These often title times and not nodes.
const DOUBTFUL_PAIRS: &[[&str; 2]] = &[["first", "second"], ["left", "right"], ["start", "end"]];
const OTHER_ENDS: [&str; 6] = ["seen", "peer", "other", "neighbour", "neighbor", "parent"];
const WORDS_FOR_NODE: [&str; 5] = ["node", "vertex", "name", "endpoint", "id"];
/// A title with one of these words heads something other than nodes.
const OTHER_WORDS: &[&str] = &[
    "time",
    "timestamp",
    "datetime",
    "date",
    "t",
    "ts",
    "duration",
    "weight",
    "cost",
    "distance",
    "length",
    "count",
    "rssi",
    "snr",
    "etx",
    "port",
    "bytes",
    "packets",
    "x",
    "y",
    "lat",
    "lon",
    "index",
];
/// Times meet the nodes' numbers only by chance, so they share far fewer values than two ends do.
const TIMES_LESS_SHARED: f64 = 4.0;
/// Only so many titles are compared with each other.
const TITLES_SEARCHED: usize = 200;

/// The header's index. A caption may stand above it, in rows of one cell.
pub(super) fn find_header(rows: &[Row], has_header: Option<bool>) -> Option<usize> {
    let index = rows.iter().position(|row| row.cells.len() > 1)?;
    let rows = &rows[index..];
    let titles = &rows[0].cells;
    let has_number = || titles.iter().any(|cell| is_number(cell));
    let only_numbers = |row: &Row| row.cells.iter().all(|cell| is_number(cell));
    let heads_numbers = || rows.len() > 1 && !has_number() && rows[1..].iter().all(only_numbers);
    let heads_more = || titles.len() > 2 && !has_number() && titles.iter().any(|t| is_other(t));
    // Files that were joined end to end each bring their header.
    let others = || rows[1..].iter().filter(|row| row.cells != *titles);
    // A first link "node1,node2" looks like a header, but then other names are made the same way.
    let is_like_the_rest = || {
        let style = title_letters(&titles[0]);
        let mut later_cells = others().flat_map(|row| &row.cells);
        title_letters(&titles[1]) == style && later_cells.any(|cell| title_letters(cell) == style)
    };
    let is_header = has_header.unwrap_or_else(|| {
        let is_titled = by_title(titles).is_some();
        let is_repeated = is_titled && others().next().is_some() && are_absent(titles, others());
        (stands_alone(rows) || is_repeated)
            && !is_like_the_rest()
            && (is_titled || heads_numbers() || heads_more())
    });
    is_header.then_some(index)
}

/// Whether a comment gives the titles of `rows`, which have more than two columns and no header.
pub(super) fn is_header_of(comment: &Row, rows: &[Row]) -> bool {
    let width = comment.cells.len();
    width > 2
        && rows.first().is_some_and(|row| row.cells.len() == width)
        && by_title(&comment.cells).is_some()
        && find_header(rows, None).is_none()
}

/// Whether no name of the first row comes up again.
pub(super) fn stands_alone(rows: &[Row]) -> bool {
    are_absent(&rows[0].cells, rows[1..].iter())
}

fn are_absent<'a>(names: &[String], rows: impl Iterator<Item = &'a Row>) -> bool {
    let names: HashSet<&String> = names.iter().collect();
    let mut cells = rows.flat_map(|row| &row.cells);
    !cells.any(|cell| !cell.is_empty() && names.contains(cell))
}

pub(super) fn is_number(cell: &str) -> bool {
    cell.parse::<f64>().is_ok()
}

fn is_other(title: &str) -> bool {
    (title_words(title).iter()).any(|word| OTHER_WORDS.contains(&word.as_str()))
}

/// The columns of the nodes under a header. The error is the cause, for the user.
pub(super) fn under(titles: &[String], links: &[Row]) -> Result<[usize; 2], String> {
    if titles.len() <= 2 {
        return Ok([0, 1]);
    }
    let is_left = |&column: &usize| {
        let title = &titles[column];
        !title.is_empty() && !is_other(title) && title_letters(title) != "id"
    };
    if let Some(ends) = by_title(titles) {
        return Ok(ends);
    }
    let left = Vec::from_iter((0..titles.len()).filter(is_left));
    let [a, b, ..] = left[..] else {
        return Err("no two titles stand for nodes: name them with --columns".to_owned());
    };
    let id = titles.iter().position(|title| title_letters(title) == "id");
    match overlap::rival(links, [a, b], &left, id) {
        None => Ok([a, b]),
        Some([c, d]) => {
            let [first, second, third, fourth] = [c, d, a, b].map(|at| quoted(&titles[at]));
            Err(format!(
                "the nodes could be {first} and {second}, or {third} and {fourth}: name them, as \
                 in --columns {},{}",
                c + 1,
                d + 1
            ))
        }
    }
}

/// The two columns whose titles say that they hold a link's ends, the earlier first.
fn by_title(titles: &[String]) -> Option<[usize; 2]> {
    let titles = &titles[..titles.len().min(TITLES_SEARCHED)];
    let [a, b] = usual(titles, TITLE_PAIRS)
        .or_else(|| qualified(titles))
        .or_else(|| id_and_other(titles))
        .or_else(|| usual(titles, DOUBTFUL_PAIRS))?;
    Some([a.min(b), a.max(b)])
}

/// Whether two titles, with no others beside them, leave no doubt that they are titles.
pub(super) fn are_usual(titles: &[String]) -> bool {
    titles.len() == 2 && usual(titles, TITLE_PAIRS).is_some()
}

/// Finds titles such as `Source` and `target_node`.
fn usual(titles: &[String], pairs: &[[&str; 2]]) -> Option<[usize; 2]> {
    let letters = Vec::from_iter(titles.iter().map(|title| title_words(title).concat()));
    let stems = Vec::from_iter(letters.iter().map(|title| {
        let stem = (WORDS_FOR_NODE.iter()).fold(title.clone(), |rest, word| rest.replace(word, ""));
        // "node_a" and "node1" are titles, while "a" and "1" are nodes.
        let is_a_name = stem == *title && ["", "a", "b", "0", "1", "2"].contains(&stem.as_str());
        let counts_rows = title == "id" && titles.len() > 2;
        (!is_a_name && !counts_rows).then_some(stem)
    }));
    pairs.iter().find_map(|&[from, to]| {
        let columns = |word| {
            let stems = stems.iter().enumerate();
            stems.filter_map(move |(at, stem)| (stem.as_deref() == Some(word)).then_some(at))
        };
        let choices = columns(from).flat_map(|a| columns(to).map(move |b| [a, b]));
        // "source_name" goes with "target_name" rather than with "target_id".
        choices.min_by_key(|&[a, b]| letters[a].replace(from, "") != letters[b].replace(to, ""))
    })
}

/// Finds titles such as `src_ip` and `dst_ip`, or `user1` and `user2`.
fn qualified(titles: &[String]) -> Option<[usize; 2]> {
    let words = Vec::from_iter(titles.iter().map(|title| title_words(title)));
    let rest = |column: usize, word: &str| {
        let mut rest = words[column].clone();
        rest.remove(rest.iter().position(|each| each == word)?);
        let is_a_kind = !rest.is_empty() && !rest.iter().any(|word| is_number(word));
        (is_a_kind && !is_other(&titles[column])).then_some(rest)
    };
    // Alone or with a weight, "user1,user2" is likelier to be a link.
    let is_no_link = titles.len() > 2 && !titles.iter().any(|title| is_number(title));
    let mut pairs = (TITLE_PAIRS.iter()).filter(|[from, _]| from.len() > 1 || is_no_link);
    pairs.find_map(|[from, to]| {
        (0..titles.len()).find_map(|a| {
            let shared = Some(rest(a, from)?);
            Some([a, (0..titles.len()).find(|&b| rest(b, to) == shared)?])
        })
    })
}

/// Finds a bare `ID` beside a title such as `ID Seen` or `peer_id`, as logs of contacts have.
fn id_and_other(titles: &[String]) -> Option<[usize; 2]> {
    let is_other_end = |title: &String| {
        let mut words = title_words(title);
        words.retain(|word| !WORDS_FOR_NODE.contains(&word.as_str()));
        title_words(title).len() > 1
            && matches!(&words[..], [word] if OTHER_ENDS.contains(&word.as_str()))
    };
    let id = titles
        .iter()
        .position(|title| title.eq_ignore_ascii_case("id"))?;
    // Beside a second id, as in `id,user_id,peer_id`, it counts the rows.
    let has_id = |title: &&String| title_words(title).iter().any(|word| word == "id");
    let other = titles.iter().position(is_other_end)?;
    (titles.iter().filter(has_id).count() == 2).then_some([id, other])
}

/// The columns that the user has named, by title or by number from 1.
pub(super) fn chosen(names: &[String; 2], titles: &[String]) -> Result<[usize; 2], String> {
    let column = |name: &String| {
        let is_named = |title: &String| title.to_lowercase() == name.to_lowercase();
        let numbered = || name.parse::<usize>().ok()?.checked_sub(1);
        let column = titles.iter().position(is_named).or_else(numbered);
        column.ok_or_else(|| {
            let hint = did_you_mean(name, titles.iter().map(String::as_str));
            format!("--columns: no column has the title {}{hint}", quoted(name))
        })
    };
    match [column(&names[0])?, column(&names[1])?] {
        [a, b] if a == b => Err("--columns names one column twice".to_owned()),
        ends => Ok(ends),
    }
}

/// Whether all rows are two names and then one or two numbers, as NetworkX and KONECT write a
/// weight and a time. Lists of neighbours, matrices and contacts that start with their time look
/// much the same.
pub(super) fn are_weighted_links(rows: &[Row]) -> bool {
    let width = rows[0].cells.len();
    let is_weighted = |row: &Row| {
        let mut weights = row.cells.iter().skip(2);
        row.cells.len() == width && weights.all(|cell| is_number(&cell.replace(',', ".")))
    };
    if !(3..=4).contains(&width) || !rows.iter().all(is_weighted) {
        return false;
    }
    let column = |index: usize| rows.iter().map(move |row| row.cells[index].as_str());
    let [first, second, third] = [0, 1, 2].map(|index| column(index).collect::<HashSet<_>>());
    let is_bit = |cell: &String| cell == "0" || cell == "1";
    let is_matrix = rows.len() == width && rows.iter().flat_map(|row| &row.cells).all(is_bit);
    let starts_with_time = first.len() > 1
        && TIMES_LESS_SHARED * overlap::share(&first, &second) < overlap::share(&second, &third)
        && column(1).zip(column(2)).all(|(a, b)| a != b);
    // As in `1 -> 2`, or Cytoscape's `1 pp 2`.
    let has_relation = second.len() == 1
        && (!rows[0].cells[1].contains(char::is_alphanumeric)
            || (!is_number(&rows[0].cells[1]) && rows.len() > 1 && !first.is_disjoint(&third)));
    !is_matrix && !starts_with_time && !has_relation
}
