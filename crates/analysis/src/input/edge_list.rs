//! A user's graph, in whichever format it comes.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use field_routing_text_input::{Budget, InputError, did_you_mean, lookalikes, quoted};

use super::links::Links;
use super::options::{GraphFormat, GraphOptions};
use super::{gml, graphml, link_table, node_link, table};
use crate::graph::{Graph, Node};

/// Holds a graph whose nodes are numbered in the order in which its file first names them.
pub struct EdgeList {
    pub graph: Graph,
    pub names: Vec<String>,
    /// Remarks for the user on what was read but may not be meant.
    pub notes: Vec<InputError>,
    numbers: HashMap<String, Node>,
    path: PathBuf,
}

impl EdgeList {
    /// `has_header` overrides the guess at whether the first row holds the columns' titles.
    pub fn read(path: &Path, has_header: Option<bool>) -> Result<Self, InputError> {
        let options = GraphOptions {
            has_header,
            ..GraphOptions::default()
        };
        Self::read_with(path, &options)
    }

    pub fn read_with(path: &Path, options: &GraphOptions) -> Result<Self, InputError> {
        let mut text = table::open(path, &options.limits)?;
        let mut found = Links::new(Budget::new(&options.limits));
        match options.format.unwrap_or(format_of(text.preview()?)) {
            GraphFormat::EdgeList => link_table::read(text, options, &mut found)?,
            _ if options.has_header.is_some() || options.columns.is_some() => {
                let cause = "is not an edge list, so --header and --columns do not apply";
                return Err(InputError::new(path, cause));
            }
            GraphFormat::GraphMl => graphml::read(text, options.keeps_ids, &mut found)?,
            GraphFormat::Gml => gml::read(text, options.keeps_ids, &mut found)?,
            GraphFormat::NodeLink => node_link::read(text, &mut found)?,
        }
        if found.names.is_empty() {
            return Err(InputError::new(path, "has no nodes"));
        }
        if let Some(text) = lookalikes(found.names.iter().map(String::as_str)) {
            found.notes.push(InputError::new(path, text));
        }
        let doubts = [found.placeholder(), found.number_written_twice()];
        let doubts = doubts.into_iter().flatten();
        (found.notes).extend(doubts.map(|text| InputError::new(path, text)));
        Ok(Self {
            graph: Graph::new(found.names.len(), found.links),
            names: found.names,
            notes: found.notes,
            numbers: found.numbers,
            path: path.to_owned(),
        })
    }

    pub fn node(&self, name: &str) -> Option<Node> {
        self.numbers.get(name).copied()
    }

    /// Returns the node called `name`, or an error that speaks of it as a `role`, such as "member".
    pub fn require(&self, name: &str, role: &str) -> Result<Node, InputError> {
        self.node(name).ok_or_else(|| {
            let hint = did_you_mean(name, self.names.iter().map(String::as_str));
            let cause = format!("unknown {role} {}: no line names it{hint}", quoted(name));
            InputError::new(&self.path, cause)
        })
    }
}

/// A node's name may start with `<` or `{` too, so more than one character is looked at.
fn format_of(start: &str) -> GraphFormat {
    let start = start.trim_start();
    let markup = ["<?xml", "<!", "<graphml", "<gexf", "<gxl", "<graph "];
    // JSON under a comment or in Markdown's fence is at fault as JSON, and is no edge list.
    let (first_line, rest) = start.split_once('\n').unwrap_or_default();
    let is_wrapped = first_line.starts_with("//") || first_line.starts_with("```");
    let json = if is_wrapped { rest } else { start };
    let in_json = json.strip_prefix(['{', '[']).map(str::trim_start);
    if markup.iter().any(|tag| start.starts_with(tag)) {
        GraphFormat::GraphMl
    } else if in_json.is_some_and(|rest| rest.starts_with(['"', '{', '['])) {
        GraphFormat::NodeLink
    } else if gml::starts(start) {
        GraphFormat::Gml
    } else {
        GraphFormat::EdgeList
    }
}
