//! A user's graph, in whichever format it comes.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use field_routing_text_input::{Budget, InputError, Limits, did_you_mean, lookalikes, quoted};

use super::links::Links;
use super::{graphml, link_table, node_link, table};
use crate::graph::{Graph, Node};

/// Lists the formats of a graph's file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum GraphFormat {
    EdgeList,
    GraphMl,
    /// The JSON of NetworkX and D3.
    NodeLink,
}

impl GraphFormat {
    /// A node's name may start with `<` or `{` too, so more than one character is looked at.
    fn of(start: &str) -> Self {
        let start = start.trim_start();
        let markup = ["<?xml", "<!", "<graphml", "<gexf"];
        let in_json = start.strip_prefix(['{', '[']).map(str::trim_start);
        if markup.iter().any(|tag| start.starts_with(tag)) {
            Self::GraphMl
        } else if in_json.is_some_and(|rest| rest.starts_with(['"', '{', '['])) {
            Self::NodeLink
        } else {
            Self::EdgeList
        }
    }
}

impl FromStr for GraphFormat {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text.replace('-', "").to_lowercase().as_str() {
            "edgelist" => Ok(Self::EdgeList),
            "graphml" => Ok(Self::GraphMl),
            "nodelink" => Ok(Self::NodeLink),
            _ => Err(format!(
                "format must be edge-list, graphml or node-link, not {}",
                quoted(text)
            )),
        }
    }
}

/// Says how to read a graph. Start from the default, which leaves everything to the contents.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct GraphOptions {
    pub format: Option<GraphFormat>,
    /// Whether an edge list's first row holds the columns' titles.
    pub has_header: Option<bool>,
    /// An edge list's two columns of nodes, each as its title or its number from 1.
    pub columns: Option<[String; 2]>,
    pub limits: Limits,
}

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
        match options.format.unwrap_or(GraphFormat::of(text.preview()?)) {
            GraphFormat::EdgeList => link_table::read(text, options, &mut found)?,
            _ if options.has_header.is_some() || options.columns.is_some() => {
                let cause = "is not an edge list, so --header and --columns do not apply";
                return Err(InputError::new(path, cause));
            }
            GraphFormat::GraphMl => graphml::read(text, &mut found)?,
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
