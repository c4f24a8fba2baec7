//! Node-link JSON, as NetworkX, D3 and NetJSON have it.
//!
//! Values stay slices of the file until they are needed, so that no attribute takes memory.

use field_routing_text_input::{InputError, TextReader};
use serde::Deserialize;
use serde_json::value::RawValue;

use super::links::{Links, UNDIRECTED, UNWEIGHTED, listed_twice, not_listed};

/// What the lists of nodes and links take for each comma in the file, at most.
const BYTES_A_VALUE: usize = 96;

#[derive(Deserialize)]
#[serde(expecting = "an object with nodes and links")]
struct File<'a> {
    #[serde(borrow)]
    nodes: Vec<&'a RawValue>,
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
}

#[derive(Deserialize)]
struct Labels<'a> {
    #[serde(borrow)]
    id: Option<&'a RawValue>,
    #[serde(borrow)]
    name: Option<&'a RawValue>,
}

pub(super) fn read(text: TextReader, found: &mut Links) -> Result<(), InputError> {
    let path = text.path().to_owned();
    let of_file = |cause: String| InputError::new(&path, cause);
    let json = text.into_string()?;
    let values = json.bytes().filter(|&byte| byte == b',').count();
    found.budget.spend(values, BYTES_A_VALUE).map_err(of_file)?;
    let file: File = serde_json::from_str(&json).map_err(|error| {
        // The message may quote any amount of the file.
        let cause = error.to_string();
        let cause = format!("this is not node-link JSON: {cause:.160}");
        InputError::at_line(&path, error.line().max(1), cause)
    })?;
    let notes = file.add_to(found).map_err(of_file)?;
    found.notes.extend(notes.into_iter().map(of_file));
    Ok(())
}

impl File<'_> {
    /// Returns the notes.
    fn add_to(&self, found: &mut Links) -> Result<Vec<String>, String> {
        for (index, node) in self.nodes.iter().enumerate() {
            let name = name_of(node).unwrap_or_else(|| index.to_string());
            if found.node(&name)? != index {
                return Err(listed_twice(&name));
            }
        }
        let mut notes = Vec::new();
        let ends = || {
            self.links
                .iter()
                .flat_map(|link| [link.source, link.target])
        };
        let by_name = |end, found: &Links| found.numbers.get(&name_of(end)?).copied();
        // Older files give the place of a node in the list, and not its name.
        let by_place = |end: &RawValue| end.get().parse().ok().filter(|&at| at < self.nodes.len());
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
        if self
            .links
            .iter()
            .any(|link| link.weight.or(link.value).or(link.cost).is_some())
        {
            notes.push(format!("weights are not read; {UNWEIGHTED}"));
        }
        Ok(notes)
    }
}

/// An object goes by its id or else its name, a string by its text, and any other value by its
/// JSON, such as `[0,1]`.
fn name_of(mut value: &RawValue) -> Option<String> {
    if value.get().starts_with('{') {
        let labels: Labels = serde_json::from_str(value.get()).ok()?;
        value = labels.id.or(labels.name)?;
    }
    let text = serde_json::from_str(value.get());
    Some(text.unwrap_or_else(|_| value.get().split_whitespace().collect()))
}
