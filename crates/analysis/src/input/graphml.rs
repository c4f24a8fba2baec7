//! GraphML, as NetworkX, igraph, Gephi and yEd write it.

use std::collections::HashSet;

use field_routing_text_input::xml::{Document, Element, Visitor};
use field_routing_text_input::{InputError, TextReader, quoted};

use super::links::{Links, UNDIRECTED, UNWEIGHTED, listed_twice, not_listed};
use crate::graph::Node;

struct Parser<'a> {
    found: &'a mut Links,
    /// An edge may come before its nodes.
    listed: HashSet<Node>,
    has_graph: bool,
    is_directed: bool,
    has_edge_data: bool,
}

pub(super) fn read(text: TextReader, found: &mut Links) -> Result<(), InputError> {
    let mut document = Document::new(text);
    let root = document.root()?;
    if root != "graphml" {
        let root = quoted(&root);
        return Err(document.error(format!("XML that starts with {root} is not GraphML")));
    }
    let mut parser = Parser {
        found,
        listed: HashSet::new(),
        has_graph: false,
        is_directed: false,
        has_edge_data: false,
    };
    document.visit(&mut parser)?;
    let of_file = |text| InputError::new(document.path(), text);
    let (names, notes) = (&parser.found.names, &mut parser.found.notes);
    if let Some(node) = (0..names.len()).find(|node| !parser.listed.contains(node)) {
        return Err(of_file(not_listed(&names[node])));
    }
    if parser.is_directed {
        notes.push(of_file(UNDIRECTED.to_owned()));
    }
    if parser.has_edge_data {
        notes.push(of_file(format!(
            "the data of edges is not read; {UNWEIGHTED}"
        )));
    }
    Ok(())
}

impl Visitor for Parser<'_> {
    fn open(&mut self, element: &Element) -> Result<(), String> {
        match (element.parent, element.name()) {
            ("graphml", "graph") if self.has_graph => {
                return Err("a second graph starts here: keep one in a file".to_owned());
            }
            ("graphml" | "node", "graph") => {
                self.has_graph = true;
                let [default] = element.optional(["edgedefault"])?;
                self.is_directed |= default.as_deref() == Some("directed");
            }
            ("graph", "node") => {
                let [id] = element.required(["id"])?;
                if !self.listed.insert(self.found.node(&id)?) {
                    return Err(listed_twice(&id));
                }
            }
            ("graph", "edge") => {
                let [source, target] = element.required(["source", "target"])?;
                let [directed] = element.optional(["directed"])?;
                self.is_directed |= directed.as_deref() == Some("true");
                let (a, b) = (self.found.node(&source)?, self.found.node(&target)?);
                self.found.link(a, b)?;
            }
            ("edge", "data") => self.has_edge_data = true,
            ("graph", "data" | "desc") => {}
            ("graph", other) => {
                return Err(format!("{} is neither a node nor an edge", quoted(other)));
            }
            ("graphml" | "node" | "edge", name @ ("node" | "edge")) => {
                return Err(format!("<{name}> is not directly in a <graph>"));
            }
            _ => {}
        }
        Ok(())
    }
}
