//! GML, as NetworkX, igraph, Gephi, yEd and the Topology Zoo write it.

use field_routing_text_input::xml::without_entities;
use field_routing_text_input::{InputError, TextReader, quoted};

use super::links::{Links, UNDIRECTED, UNWEIGHTED, listed_twice, not_listed};

/// An edge is kept until all nodes are known.
const BYTES_AN_EDGE: usize = 96;

/// Whether a text opens a graph, after any lines such as `Creator "igraph"`.
pub(super) fn starts(text: &str) -> bool {
    let mut words = Words { text, at: 0 };
    while let (Ok(Some(key)), Ok(Some(value))) = (words.next(), words.next()) {
        if !["creator", "version", "comment"].contains(&key.to_lowercase().as_str()) {
            return (key, value) == ("graph", "[");
        }
    }
    false
}

pub(super) fn read(text: TextReader, keeps_ids: bool, found: &mut Links) -> Result<(), InputError> {
    let path = text.path().to_owned();
    let text = &text.into_string()?;
    let mut parser = Parser {
        words: Words { text, at: 0 },
        found,
        graph: Graph::default(),
    };
    let at = |offset, cause| InputError::at_offset(&path, text, offset, cause);
    let parsed = parser.file();
    parsed.map_err(|cause| at(parser.words.at, cause))?;
    let graph = parser.graph;
    for &(offset, ends) in &graph.edges {
        let [a, b] = ends.map(|id| found.numbers.get(id).copied().ok_or_else(|| not_listed(id)));
        let linked = a.and_then(|a| found.link(a, b?));
        linked.map_err(|cause| at(offset, cause))?;
    }
    let mut notes = Vec::new();
    let has_labels = graph.labels.iter().any(Option::is_some);
    if has_labels && !keeps_ids && !found.rename(graph.labels) {
        notes.push("not every node has a label of its own, so all go by their ids".to_owned());
    }
    notes.extend(graph.is_directed.then(|| UNDIRECTED.to_owned()));
    notes.extend((graph.has_weights).then(|| format!("weights are not read; {UNWEIGHTED}")));
    (found.notes).extend(notes.iter().map(|note| InputError::new(&path, note)));
    Ok(())
}

#[derive(Default)]
struct Graph<'a> {
    labels: Vec<Option<String>>,
    /// Where each stands in the text, and the ids of its ends.
    edges: Vec<(usize, [&'a str; 2])>,
    is_directed: bool,
    has_weights: bool,
}

struct Parser<'a, 'b> {
    words: Words<'a>,
    found: &'b mut Links,
    graph: Graph<'a>,
}

impl<'a> Parser<'a, '_> {
    fn file(&mut self) -> Result<(), String> {
        let mut has_graph = false;
        while let Some(key) = self.words.next()? {
            match (key, self.words.value_of(key)?) {
                ("graph", "[") if has_graph => {
                    return Err("a second graph starts here: keep one in a file".to_owned());
                }
                ("graph", "[") => {
                    has_graph = true;
                    self.graph()?;
                }
                (_, value) => self.words.skip(value)?,
            }
        }
        Ok(())
    }

    fn graph(&mut self) -> Result<(), String> {
        while let Some(pair) = self.words.pair()? {
            match pair {
                ("node", "[") => {
                    let [id, name, label] = self.values(["id", "name", "label"])?;
                    let id = id.ok_or("a node has no id")?;
                    if self.found.node(id)? != self.graph.labels.len() {
                        return Err(listed_twice(id));
                    }
                    let label = label.filter(|label| !label.is_empty()).or(name);
                    self.found.budget_for_name(label.unwrap_or_default())?;
                    self.graph.labels.push(label.map(without_entities));
                }
                ("edge", "[") => {
                    let [source, target, weight, value] =
                        self.values(["source", "target", "weight", "value"])?;
                    let (a, b) = source
                        .zip(target)
                        .ok_or("an edge needs a source and a target")?;
                    self.found.budget.spend(1, BYTES_AN_EDGE)?;
                    self.graph.edges.push((self.words.at, [a, b]));
                    self.graph.has_weights |= weight.or(value).is_some();
                }
                ("directed", "1") => self.graph.is_directed = true,
                (_, value) => self.words.skip(value)?,
            }
        }
        Ok(())
    }

    /// Reads to the end of a list, and returns the values of these keys.
    fn values<const N: usize>(&mut self, keys: [&str; N]) -> Result<[Option<&'a str>; N], String> {
        let mut values = [None; N];
        while let Some((key, value)) = self.words.pair()? {
            match keys.iter().position(|&own| own == key) {
                Some(at) if value != "[" && values[at].is_some() => {
                    return Err(format!("{key} is given twice"));
                }
                Some(at) if value != "[" => values[at] = Some(value.trim_matches('"')),
                _ if ["node", "edge"].contains(&key) && value == "[" => {
                    return Err(format!("the list before this {key} is not closed"));
                }
                _ => self.words.skip(value)?,
            }
        }
        Ok(values)
    }
}

/// Cuts a text into keys, numbers, brackets and strings, which keep their quotation marks.
struct Words<'a> {
    text: &'a str,
    at: usize,
}

impl<'a> Words<'a> {
    fn next(&mut self) -> Result<Option<&'a str>, String> {
        let mut rest = self.text[self.at..].trim_start();
        while rest.starts_with('#') {
            rest = rest.split_once('\n').unwrap_or_default().1.trim_start();
        }
        self.at = self.text.len() - rest.len();
        let ends_word = |letter: char| letter.is_whitespace() || "[]\"".contains(letter);
        let length = match rest.as_bytes().first() {
            None => return Ok(None),
            Some(b'"') => {
                2 + rest[1..]
                    .find('"')
                    .ok_or("a quotation mark is not closed")?
            }
            Some(b'[' | b']') => 1,
            _ => rest.find(ends_word).unwrap_or(rest.len()),
        };
        self.at += length;
        Ok(Some(&rest[..length]))
    }

    fn in_list(&mut self) -> Result<&'a str, String> {
        Ok(self
            .next()?
            .ok_or("the file is cut short: a ] is missing")?)
    }

    fn value_of(&mut self, key: &str) -> Result<&'a str, String> {
        if !key.starts_with(|first: char| first.is_alphabetic() || first == '_') {
            return Err(format!("expected a key of GML, found {}", quoted(key)));
        }
        let value = self.next()?.filter(|&value| value != "]");
        value.ok_or_else(|| format!("{} has no value", quoted(key)))
    }

    /// Returns the next key and its value, or `None` at the end of the list.
    fn pair(&mut self) -> Result<Option<(&'a str, &'a str)>, String> {
        match self.in_list()? {
            "]" => Ok(None),
            key => Ok(Some((key, self.value_of(key)?))),
        }
    }

    /// Passes over the list that `value` opens, if it opens one.
    fn skip(&mut self, value: &str) -> Result<(), String> {
        let mut depth = usize::from(value == "[");
        while depth > 0 {
            match self.in_list()? {
                "[" => depth += 1,
                "]" => depth -= 1,
                _ => {}
            }
        }
        Ok(())
    }
}
