//! Knows the graph formats that are not read, since many would pass for a wrong edge list.

use std::collections::HashSet;
use std::path::Path;

use super::columns::is_number;
use super::table::{Row, Table};

/// Each format with its endings of a file's name, and the ways in which its text starts.
const FORMATS: &[(&str, &str, &[&str])] = &[
    ("TGF", "tgf", &[]),
    ("LGL", "lgl", &[]),
    (
        "Pajek",
        "paj",
        &["*vertices ", "*network ", "*edges", "*arcs"],
    ),
    ("DOT", "dot gv", &[]),
    ("DIMACS", "dimacs", &[]),
    ("METIS", "metis", &[]),
    ("Matrix Market", "mtx", &["%%matrixmarket", "%matrixmarket"]),
    (
        "UCINET's DL",
        "",
        &["dl n=", "dl n =", "dl, n", "dl nr", "dl\nn=", "dl\nn ="],
    ),
    ("GDF", "gdf", &["nodedef>", "edgedef>"]),
    (
        "VNA",
        "vna",
        &["*node data", "*node properties", "*tie data"],
    ),
    ("NWB", "nwb", &["*nodes"]),
    ("LEDA", "", &["leda.graph"]),
    ("Tulip's TLP", "tlp", &["(tlp "]),
    (
        "graph6",
        "g6 s6 d6",
        &[">>graph6<<", ">>sparse6<<", ">>digraph6<<"],
    ),
    ("Cytoscape's SIF", "sif", &[]),
    ("NetworkX's adjacency list", "adjlist", &[]),
    (
        "Mermaid",
        "mmd",
        &["flowchart td", "flowchart lr", "graph td\n", "graph lr\n"],
    ),
    ("SteinLib's STP", "", &["33d32945"]),
    ("SNDlib", "", &["?sndlib"]),
    ("BRITE", "brite", &["topology: ("]),
    ("TSPLIB", "tsp hcp", &[]),
];

/// The first element of each format in XML.
pub(super) fn by_root(root: &str) -> Option<&'static str> {
    let formats = [("gexf", "GEXF"), ("graph", "XGMML"), ("gxl", "GXL")];
    formats.iter().find(|own| own.0 == root).map(|own| own.1)
}

/// The key that holds the graph in each format in JSON.
pub(super) fn by_key(has: impl Fn(&str) -> bool) -> Option<&'static str> {
    let formats = [
        ("elements", "Cytoscape's JSON"),
        ("adjacency", "NetworkX's adjacency JSON"),
        ("children", "a tree in JSON"),
        ("features", "GeoJSON"),
        ("batadv", "ffmap's JSON"),
        ("graphs", "the JSON Graph Format"),
        ("graph", "the JSON Graph Format"),
    ];
    formats.iter().find(|own| has(own.0)).map(|own| own.1)
}

pub(super) fn refusal(format: &str) -> String {
    format!("this is {format}, which is not read: save the graph as GraphML, GML or an edge list")
}

/// Tells a format from the start of a file, or else from its name.
pub(super) fn by_start(path: &Path, start: &str) -> Option<&'static str> {
    let start = start.to_lowercase();
    let lines = start.lines().map(str::trim).filter(|line| !line.is_empty());
    let body = lines.clone().filter(|line| !line.starts_with(['#', '%']));
    let body = Vec::from_iter(body).join("\n");
    let starts_with = |mark: &&str| start.trim_start().starts_with(mark) || body.starts_with(mark);
    let name = path
        .file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .to_lowercase();
    let ending = name.trim_end_matches(".gz").rsplit_once('.');
    let is_named = |endings: &str| {
        ending.is_some_and(|(_, ending)| endings.split_whitespace().any(|own| own == ending))
    };
    let marked = FORMATS
        .iter()
        .find(|format| format.2.iter().any(starts_with));
    (marked.map(|format| format.0))
        .or(is_dot(&body).then_some("DOT"))
        .or(is_dimacs(&body).then_some("DIMACS"))
        .or((body.contains("\ndimension") && body.contains("_section")).then_some("TSPLIB"))
        .or(is_lgl(lines).then_some("LGL"))
        .or_else(|| Some(FORMATS.iter().find(|format| is_named(format.1))?.0))
}

fn is_dot(mut text: &str) -> bool {
    for _ in 0..text.len() {
        let after = |open, close| Some(text.strip_prefix(open)?.split_once(close)?.1);
        match after("//", "\n").or_else(|| after("/*", "*/")) {
            Some(rest) => text = rest.trim_start(),
            None => break,
        }
    }
    let Some((head, _)) = text.split_once('{') else {
        return false;
    };
    let unquoted = head.split('"').next().unwrap_or_default();
    let words = Vec::from_iter(
        unquoted
            .split_whitespace()
            .skip_while(|&word| word == "strict"),
    );
    matches!(words[..], ["graph" | "digraph"] | ["graph" | "digraph", _])
}

/// `p edge 4 3`, below comments that start with `c`.
fn is_dimacs(text: &str) -> bool {
    let mut lines = text
        .lines()
        .map(|line| Vec::from_iter(line.split_whitespace()));
    let problem = lines.find(|words| words.first() != Some(&"c"));
    matches!(problem.as_deref(), Some(&["p", kind, nodes, links]) if !is_number(kind) && is_number(nodes) && is_number(links))
}

/// `# node`, and under it a line for each neighbour, which may have a weight. So does a list of
/// numbered links look under a comment of one word.
fn is_lgl<'a>(lines: impl Iterator<Item = &'a str>) -> bool {
    let (mut heads, mut neighbours, mut weights) = (Vec::new(), Vec::new(), Vec::new());
    for line in lines {
        match Vec::from_iter(line.split_whitespace())[..] {
            ["#", head] => heads.push(head),
            // The text may be cut here.
            ["#"] if !neighbours.is_empty() => {}
            _ if heads.is_empty() || line.contains([',', ';', '|', '#']) => return false,
            [neighbour] => neighbours.push(neighbour),
            [neighbour, weight] if is_number(weight) => {
                neighbours.push(neighbour);
                weights.push(weight);
            }
            _ => return false,
        }
    }
    let names = HashSet::<&&str>::from_iter(&neighbours);
    let are_alike = |head: &&str| {
        neighbours
            .iter()
            .all(|name| is_number(name) == is_number(head))
    };
    !neighbours.is_empty()
        && (weights.is_empty()
            || heads.iter().any(|head| names.contains(head))
            || weights
                .iter()
                .any(|weight| weight.contains('.') && !weight.ends_with(".0"))
            || heads.iter().all(are_alike))
}

/// Tells a format that only all of its rows give away.
pub(super) fn by_rows(table: &Table) -> Option<&'static str> {
    let is_tgf = table
        .divider
        .is_some_and(|at| is_tgf(table.rows.split_at(at)));
    is_tgf
        .then_some("TGF")
        .or(is_metis(&table.rows).then_some("METIS"))
        .or(is_matrix(&table.rows).then_some("an adjacency matrix"))
        .or_else(|| by_punctuation(&table.rows))
}

/// A square of numbers with zeros on its diagonal, which may have names above and beside it.
fn is_matrix(rows: &[Row]) -> bool {
    [(0, 0), (1, 0), (1, 1)].into_iter().any(|(top, left)| {
        let rows = rows.get(top..).unwrap_or_default();
        let size = rows.len();
        let at = |row: usize, column| rows[row].cell(left + column).parse::<f64>().ok();
        let mut cells = (0..size).flat_map(|row| (0..size).map(move |column| (row, column)));
        size > 2
            && rows.iter().all(|row| row.cells.len() == left + size)
            && (0..size).all(|node| at(node, node) == Some(0.0))
            && (cells
                .clone()
                .all(|(a, b)| matches!(at(a, b), Some(0.0 | 1.0)))
                || cells.all(|(a, b)| at(a, b).is_some() && at(a, b) == at(b, a)))
    })
}

/// Tells `(1, 2)` and `1: 2`, whose signs would become parts of the names.
fn by_punctuation(rows: &[Row]) -> Option<&'static str> {
    let is_pair = |row: &Row| {
        let (first, second) = (row.cell(0), row.cell(1));
        first.starts_with(['(', '[']) && !first.contains([')', ']']) && second.ends_with([')', ']'])
    };
    let is_list = |row: &Row| row.cell(0).ends_with(':') && !row.cell(0).ends_with("::");
    let all = |test: &dyn Fn(&Row) -> bool| !rows.is_empty() && rows.iter().all(test);
    (all(&is_pair).then_some("a list of pairs in brackets"))
        .or(all(&is_list).then_some("an adjacency list"))
}

fn words(row: &Row) -> impl Iterator<Item = &str> {
    row.cells.iter().flat_map(|cell| cell.split_whitespace())
}

/// A line for each node, then `#`, then links between those nodes.
fn is_tgf((nodes, links): (&[Row], &[Row])) -> bool {
    let ids = HashSet::<&str>::from_iter(nodes.iter().filter_map(|row| words(row).next()));
    let joins_two = |row| words(row).take(2).filter(|end| ids.contains(end)).count() == 2;
    ids.len() == nodes.len() && !links.is_empty() && links.iter().all(joins_two)
}

/// The numbers of nodes and links, then each node's neighbours, which in a ring are two.
fn is_metis(rows: &[Row]) -> bool {
    let Some((counts, lists)) = rows.split_first() else {
        return false;
    };
    let [nodes, links] = [0, 1].map(|at| counts.cell(at).parse::<usize>().ok());
    let is_mutual = |(node, row): (usize, &Row)| {
        let list_of = |other: &String| lists.get(other.parse::<usize>().ok()?.checked_sub(1)?);
        let name = (node + 1).to_string();
        (row.cells.iter())
            .take(2)
            .all(|other| list_of(other).is_some_and(|list| list.cells.contains(&name)))
    };
    let ends: usize = lists.iter().map(|row| row.cells.len()).sum();
    nodes == Some(lists.len())
        && lists.len() > 2
        && links == Some(ends / 2)
        && lists.iter().enumerate().take(1000).all(is_mutual)
}

/// Whether the first row gives the numbers of the nodes and of the links below it.
pub(super) fn starts_with_counts(rows: &[Row]) -> bool {
    let number = |cell: &str| cell.parse::<usize>().ok();
    let Some((first, links)) = rows.split_first() else {
        return false;
    };
    let is_a_node = |cell| {
        number(cell)
            .zip(number(first.cell(0)))
            .is_some_and(|(node, count)| node <= count)
    };
    first.cells.len() > 1
        && links.len() > 2
        && first.cells.last().and_then(|cell| number(cell)) == Some(links.len())
        && links
            .iter()
            .all(|row| is_a_node(row.cell(0)) && is_a_node(row.cell(1)))
}
