//! GraphML, as NetworkX, igraph, Gephi and yEd write it.

use std::collections::HashSet;

use field_routing_text_input::xml::{Document, Element, Visitor};
use field_routing_text_input::{InputError, TextReader, quoted};

use super::foreign;
use super::links::{Links, UNDIRECTED, UNWEIGHTED, listed_twice, not_listed};
use crate::graph::Node;

struct Parser<'a> {
    found: &'a mut Links,
    /// An edge may come before its nodes.
    listed: HashSet<Node>,
    /// The id of the `<key>` for the nodes' names.
    name_key: Option<String>,
    /// The node whose `<data>` is being read, and whether that is its name.
    open_node: (Node, bool),
    names: Vec<Option<String>>,
    has_graph: bool,
    is_directed: bool,
    has_edge_data: bool,
}

pub(super) fn read(text: TextReader, keeps_ids: bool, found: &mut Links) -> Result<(), InputError> {
    let mut document = Document::new(text);
    let root = document.root()?;
    if let Some(format) = foreign::by_root(&root) {
        return Err(document.error(foreign::refusal(format)));
    } else if root != "graphml" {
        let root = quoted(&root);
        return Err(document.error(format!("XML that starts with {root} is not GraphML")));
    }
    let mut parser = Parser {
        found,
        listed: HashSet::new(),
        name_key: None,
        open_node: (0, false),
        names: Vec::new(),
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
    // igraph and yEd make up the ids n0, n1 and so on.
    let is_made_up = |id: &String| {
        id.strip_prefix('n')
            .is_some_and(|rest| rest.parse::<u64>().is_ok())
    };
    if !keeps_ids && parser.names.iter().any(Option::is_some) && names.iter().all(is_made_up) {
        let ids = parser.found.numbers.clone();
        let note = match parser.found.rename(parser.names) {
            true => "the nodes go by their names, and with --ids by their ids",
            false => "not every node has a name of its own, so all go by their ids",
        };
        for (id, node) in ids {
            parser.found.numbers.entry(id).or_insert(node);
        }
        parser.found.notes.push(of_file(note.to_owned()));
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
                self.open_node = (self.found.node(&id)?, false);
                if !self.listed.insert(self.open_node.0) {
                    return Err(listed_twice(&id));
                }
            }
            ("graphml", "key") => {
                let [id, owner, name] = element.optional(["id", "for", "attr.name"])?;
                let is_of_nodes = matches!(owner.as_deref(), None | Some("node" | "all"));
                if is_of_nodes && name.as_deref() == Some("name") {
                    self.name_key = id.map(String::from);
                }
            }
            ("node", "data") => {
                let [key] = element.optional(["key"])?;
                self.open_node.1 = key.is_some() && key.as_deref() == self.name_key.as_deref();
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

    fn close(&mut self, name: &str, parent: &str, text: &str) -> Result<(), String> {
        if let ("node", "data", (node, true)) = (parent, name, self.open_node) {
            self.found.budget_for_name(text)?;
            self.names.resize(self.found.names.len(), None);
            self.names[node] = Some(text.to_owned());
        }
        Ok(())
    }
}
