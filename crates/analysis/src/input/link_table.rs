//! A graph given as a link a line.

use std::path::Path;

use field_routing_text_input::{InputError, TextReader, quoted};

use super::columns::{self, are_weighted_links, find_header, stands_alone};
use super::foreign;
use super::links::{Links, UNDIRECTED, UNWEIGHTED};
use super::options::GraphOptions;
use super::subheading::count_subheadings;
use super::table::{Row, Table};

/// KONECT numbers each side of a two-sided graph from 1.
const SECOND_SIDE: &str = "right:";
const COLUMNS_LISTED: usize = 60;

/// Which rows hold links, and which of their cells the names.
struct Layout<'a> {
    rows: Vec<&'a Row>,
    ends: [usize; 2],
    most_cells: usize,
    notes: Vec<(usize, String)>,
}

pub(super) fn read(
    mut text: TextReader,
    options: &GraphOptions,
    found: &mut Links,
) -> Result<(), InputError> {
    let path = &text.path().to_owned();
    let start = text.preview()?.trim_start();
    let refuse_foreign = |format: Option<&str>| match format {
        Some(format) if options.format.is_none() => {
            let cause = foreign::refusal(format);
            Err(InputError::new(
                path,
                format!("{cause}; if it is an edge list after all, pass --format edge-list"),
            ))
        }
        _ => Ok(()),
    };
    refuse_foreign(foreign::by_start(path, start))?;
    let first_word = start
        .strip_prefix('%')
        .and_then(|rest| rest.split_whitespace().next());
    let konect = ["sym", "asym", "bip"]
        .into_iter()
        .find(|&kind| first_word == Some(kind));
    let mut table = Table::read(text, &mut found.budget)?;
    refuse_foreign(foreign::by_rows(&table))?;
    if options.has_header.is_none() && foreign::starts_with_counts(&table.rows) {
        let cause = "this row could count the nodes and the links: --header yes skips it, and \
                     --header no makes it a link";
        return Err(InputError::at_line(path, table.rows[0].line, cause));
    }
    let mut options = options.clone();
    if let Some(comment) = table.comment.take()
        && options.has_header != Some(false)
        && columns::is_header_of(&comment, &table.rows)
    {
        table.rows.insert(0, comment);
        options.has_header = Some(true);
    }
    let layout = Layout::of(path, &table.rows, &options, konect.is_some())?;

    let mut notes = layout.notes.clone();
    if let Some(line) = table.attributes {
        notes.push((
            line,
            format!("attributes in braces are not read; {UNWEIGHTED}"),
        ));
    }
    let mut second_side = "";
    if konect == Some("asym") {
        notes.push((1, UNDIRECTED.to_owned()));
    } else if konect == Some("bip") {
        second_side = SECOND_SIDE;
        let text = format!("the graph has two sides, so the second column's 1 is {second_side}1");
        notes.push((1, text));
    }
    for row in &layout.rows {
        let added = layout.names_in(row).and_then(|[a, b]| {
            let (a, b) = (found.node(a)?, found.node(&format!("{second_side}{b}"))?);
            found.link(a, b)
        });
        added.map_err(|cause| InputError::at_line(path, row.line, cause))?;
    }
    if let Some(index) = found.links.iter().position(|(a, b)| a == b) {
        let text = "a link from a node to itself only declares the node";
        notes.push((layout.rows[index].line, text.to_owned()));
    }
    let stray = found.stray_word().filter(|_| found.placeholder().is_none());
    (found.notes).extend(stray.map(|text| InputError::new(path, text)));
    let placed = |(line, text)| InputError::at_line(path, line, text);
    found.notes.extend(notes.into_iter().map(placed));
    Ok(())
}

impl<'a> Layout<'a> {
    fn of(
        path: &Path,
        rows: &'a [Row],
        options: &GraphOptions,
        is_konect: bool,
    ) -> Result<Self, InputError> {
        let chosen = options.columns.as_ref();
        let names_titles =
            chosen.is_some_and(|names| names.iter().any(|n| n.parse::<u32>().is_err()));
        let header = find_header(rows, options.has_header.or(names_titles.then_some(true)));
        let (titles, links) = match header {
            Some(header) => (rows[header].cells.as_slice(), &rows[header + 1..]),
            None => (&[][..], rows),
        };
        if links.is_empty() {
            return Err(InputError::new(path, "has no links; give two names a line"));
        }
        let first = &rows[header.unwrap_or(0)];
        let ends = chosen.map_or_else(
            || columns::under(titles, links),
            |names| columns::chosen(names, titles),
        );
        let ends = ends.map_err(|cause| {
            let cells = Vec::from_iter(
                first
                    .cells
                    .iter()
                    .take(COLUMNS_LISTED)
                    .map(|cell| quoted(cell)),
            );
            let cause = format!("{cause} (the columns are {})", cells.join(", "));
            InputError::at_line(path, first.line, cause)
        })?;
        let (most_cells, note) = if header.is_some() {
            let is_settled =
                chosen.is_some() || (titles.len() == 2 && options.has_header.is_some());
            let note = (!is_settled && !columns::are_usual(titles)).then(|| {
                let [a, b] = ends.map(|column| quoted(&titles[column]));
                let unless = match titles.len() {
                    2 => "--header no makes this a link".to_owned(),
                    _ => format!("--columns names others; {UNWEIGHTED}"),
                };
                format!("the columns {a} and {b} are read as the nodes, unless {unless}")
            });
            (titles.len().max(2), note)
        } else if chosen.is_some() {
            (first.cells.len(), None)
        } else if first.cells.len() > 2 && (is_konect || are_weighted_links(rows)) {
            let note = format!(
                "the first two columns are read as the nodes, unless --columns names others; \
                 {UNWEIGHTED}"
            );
            (usize::MAX, Some(note))
        } else {
            let could_be_header =
                options.has_header.is_none() && rows.len() > 1 && stands_alone(rows);
            let note = "read as a link; if it is a header, pass --header yes";
            (2, (could_be_header && !is_konect).then(|| note.to_owned()))
        };
        let mut notes = Vec::from_iter(note.map(|text| (first.line, text)));
        let subheadings = header.map_or(0, |_| count_subheadings(links, ends));
        let (subheadings, links) = links.split_at(subheadings);
        let skipped = "read as part of the header, and not as a link";
        notes.extend(subheadings.iter().map(|row| (row.line, skipped.to_owned())));
        let (repeats, rows): (Vec<_>, _) = links.iter().partition(|row| row.cells == titles);
        let skipped = "repeats the header, and is not read as a link";
        notes.extend(repeats.first().map(|row| (row.line, skipped.to_owned())));
        Ok(Self {
            rows,
            ends,
            most_cells,
            notes,
        })
    }

    fn names_in(&self, row: &'a Row) -> Result<[&'a str; 2], String> {
        let names = self.ends.map(|column| row.cell(column));
        if row.cells.len() > self.most_cells {
            Err(format!(
                "expected two names, found {} fields; further columns need titles in a header, \
                 or --columns with the numbers of the nodes' two",
                row.cells.len()
            ))
        } else if names.contains(&"") {
            let found = quoted(&names.concat());
            Err(format!("expected two names, found only {found}"))
        } else {
            Ok(names)
        }
    }
}
