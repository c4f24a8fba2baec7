//! How a graph's file is to be read.

use std::str::FromStr;

use field_routing_text_input::{Limits, quoted};

/// Lists the formats of a graph's file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum GraphFormat {
    EdgeList,
    GraphMl,
    /// The JSON of NetworkX, D3 and meshviewer.
    NodeLink,
    Gml,
}

impl FromStr for GraphFormat {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text.replace('-', "").to_lowercase().as_str() {
            "edgelist" => Ok(Self::EdgeList),
            "graphml" => Ok(Self::GraphMl),
            "gml" => Ok(Self::Gml),
            "nodelink" => Ok(Self::NodeLink),
            _ => Err(format!(
                "format must be edge-list, graphml, gml or node-link, not {}",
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
    /// Whether the nodes of GraphML and GML go by their ids, even if they have names.
    pub keeps_ids: bool,
    pub limits: Limits,
}
