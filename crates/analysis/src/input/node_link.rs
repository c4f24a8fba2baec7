//! Node-link JSON, as NetworkX, D3, NetJSON and meshviewer have it.
//!
//! Values stay slices of the file until they are needed, so that no attribute takes memory.

use std::collections::HashMap;

use field_routing_text_input::{InputError, TextReader};
use serde::Deserialize;
use serde_json::value::RawValue;

use super::foreign;
use super::links::{Links, UNDIRECTED, UNWEIGHTED, listed_twice, not_listed};

/// What the lists of nodes and links take for each comma in the file, at most.
const BYTES_A_VALUE: usize = 96;

#[derive(Deserialize)]
#[serde(expecting = "an object with nodes and links")]
struct File<'a> {
    #[serde(borrow)]
    nodes: Option<Vec<&'a RawValue>>,
    #[serde(borrow, alias = "edges")]
    links: Vec<Link<'a>>,
    directed: Option<bool>,
}

#[derive(Deserialize)]
#[serde(expecting = "a link with a source and a target")]
struct Link<'a> {
    #[serde(borrow, alias = "from")]
    source: &'a RawValue,
    #[serde(borrow, alias = "to")]
    target: &'a RawValue,
    #[serde(borrow, default)]
    weight: Option<&'a RawValue>,
    /// D3's weight.
    #[serde(borrow, default)]
    value: Option<&'a RawValue>,
    /// NetJSON's weight.
    #[serde(borrow, default)]
    cost: Option<&'a RawValue>,
    /// Meshviewer's quality of the link.
    #[serde(borrow, default)]
    source_tq: Option<&'a RawValue>,
    #[serde(borrow, default, rename = "type")]
    kind: Option<&'a RawValue>,
}

#[derive(Deserialize)]
struct Labels<'a> {
    #[serde(borrow)]
    id: Option<&'a RawValue>,
    #[serde(borrow)]
    name: Option<&'a RawValue>,
    #[serde(borrow)]
    node_id: Option<&'a RawValue>,
    /// Graphology's id, which its links always give as a string.
    #[serde(borrow)]
    key: Option<&'a RawValue>,
}

pub(super) fn read(text: TextReader, found: &mut Links) -> Result<(), InputError> {
    let path = text.path().to_owned();
    let of_file = |cause: String| InputError::new(&path, cause);
    let json = with_null_for_nan(&text.into_string()?);
    let values = json.bytes().filter(|&byte| byte == b',').count();
    found.budget.spend(values, BYTES_A_VALUE).map_err(of_file)?;
    let file = File::parse(&json).map_err(|error| {
        let keys: HashMap<String, &RawValue> = serde_json::from_str(&json).unwrap_or_default();
        let has_links = keys.contains_key("links") || keys.contains_key("edges");
        if let Some(format) = foreign::by_key(|key| !has_links && keys.contains_key(key)) {
            return of_file(foreign::refusal(format));
        }
        // The message may quote any amount of the file.
        let cause = error.to_string();
        let cause = format!("this is not node-link JSON: {cause:.160}");
        InputError::at_line(&path, error.line().max(1), cause)
    })?;
    let notes = file.add_to(found).map_err(of_file)?;
    found.notes.extend(notes.into_iter().map(of_file));
    Ok(())
}

/// Python writes `NaN` and `Infinity`, which JSON lacks.
fn with_null_for_nan(json: &str) -> String {
    let (mut clean, mut rest) = (String::with_capacity(json.len()), json);
    let (mut in_string, mut is_escaped) = (false, false);
    while let Some(letter) = rest.chars().next() {
        let words = ["NaN", "Infinity", "-Infinity"].into_iter();
        if let Some(after) = words
            .filter(|_| !in_string)
            .find_map(|word| rest.strip_prefix(word))
        {
            clean.push_str("null");
            rest = after;
            continue;
        }
        in_string ^= letter == '"' && !is_escaped;
        is_escaped = letter == '\\' && !is_escaped;
        clean.push(letter);
        rest = &rest[letter.len_utf8()..];
    }
    clean
}

impl<'a> File<'a> {
    /// Takes a bare list of links too.
    fn parse(json: &'a str) -> serde_json::Result<Self> {
        let as_list = |links: Vec<Link<'a>>| {
            let (nodes, directed) = (None, None);
            Self {
                nodes,
                links,
                directed,
            }
        };
        let Some(first) = json.trim_start().strip_prefix('[') else {
            return serde_json::from_str(json);
        };
        if first.trim_start().starts_with('[') {
            // Longer rows could be those of a matrix.
            serde_json::from_str::<Vec<[&RawValue; 2]>>(json)?;
        }
        serde_json::from_str(json).map(as_list)
    }

    /// Returns the notes.
    fn add_to(&self, found: &mut Links) -> Result<Vec<String>, String> {
        let nodes = self.nodes.as_deref().unwrap_or_default();
        let has_keys = (self.links.iter()).all(|link| link.source.get().starts_with('"'));
        for (index, node) in nodes.iter().enumerate() {
            let key = || name_of(serde_json::from_str::<Labels>(node.get()).ok()?.key?);
            let name = name_of(node).or_else(|| key().filter(|_| has_keys));
            let name = name.unwrap_or_else(|| index.to_string());
            if found.node(&name)? != index {
                return Err(listed_twice(&name));
            }
        }
        // Links give a node's `node_id`, even if it has a name too.
        for (index, node) in nodes.iter().enumerate() {
            let labels = serde_json::from_str::<Labels>(node.get()).ok();
            if let Some(id) = labels
                .filter(|labels| labels.id.is_none())
                .and_then(|labels| name_of(labels.node_id?))
            {
                found.budget_for_name(&id)?;
                found.numbers.entry(id).or_insert(index);
            }
        }
        let mut notes = Vec::new();
        let ends = || {
            self.links
                .iter()
                .flat_map(|link| [link.source, link.target])
        };
        if self.nodes.is_none() {
            for end in ends() {
                let name = name_of(end).filter(|_| end.get() != "null");
                found.node(&name.ok_or("a link has an end with no name")?)?;
            }
        }
        let by_name = |end, found: &Links| found.numbers.get(&name_of(end)?).copied();
        // Older files give the place of a node in the list, and not its name.
        let by_place = |end: &RawValue| end.get().parse().ok().filter(|&at| at < nodes.len());
        let uses_places = ends().all(|end| by_place(end).is_some())
            && !ends().all(|end| by_name(end, found).is_some());
        if uses_places {
            notes.push("source and target are read as places in the list of nodes, from 0".into());
        }
        for link in &self.links {
            let [a, b] = [link.source, link.target].map(|end| {
                let node = if uses_places {
                    by_place(end)
                } else {
                    by_name(end, found)
                };
                node.ok_or_else(|| not_listed(&name_of(end).unwrap_or_default()))
            });
            found.link(a?, b?)?;
        }
        if self.directed == Some(true) {
            notes.push(UNDIRECTED.to_owned());
        }
        if self.links.iter().any(|link| {
            link.weight
                .or(link.value)
                .or(link.cost)
                .or(link.source_tq)
                .is_some()
        }) {
            notes.push(format!("weights are not read; {UNWEIGHTED}"));
        }
        let is_wired = |link: &&Link| {
            link.source_tq
                .and(link.kind)
                .is_some_and(|kind| kind.get() != "\"wifi\"")
        };
        let wired = self.links.iter().filter(is_wired).count();
        if wired > 0 {
            notes.push(format!(
                "{wired} link(s) are tunnels or cables, and count as those of Wi-Fi do"
            ));
        }
        Ok(notes)
    }
}

/// An object goes by its id, its name or its `node_id`, a string by its text, and any other value by its
/// JSON, such as `[0,1]`.
fn name_of(mut value: &RawValue) -> Option<String> {
    if value.get().starts_with('{') {
        let labels: Labels = serde_json::from_str(value.get()).ok()?;
        value = labels.id.or(labels.name).or(labels.node_id)?;
    }
    let text = serde_json::from_str(value.get());
    Some(text.unwrap_or_else(|_| value.get().split_whitespace().collect()))
}
