//! A field on a user's graph, as text, JSON and a picture.

mod picture;

use field_routing_analysis::input::EdgeList;
use field_routing_analysis::{Field, Graph, Group, Node};
use serde_json::{Map, Value, json};

pub use picture::picture;

use field_routing_text_output::printable;

/// Says which field was computed, and with what parameters.
pub enum Kind {
    Potential { exponent: f64 },
    Temperature { leak: f64, sources: Vec<Node> },
}

/// What a node does with a packet.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Step {
    Deliver,
    Forward(Node),
    /// A member can be reached, but no neighbour is higher.
    LocalMaximum,
    Unreachable,
}

/// Holds each node's value and next hop, ready to be shown.
pub struct SettledField<'a> {
    edges: &'a EdgeList,
    members: &'a [(Node, f64)],
    kind: Kind,
    values: Vec<f64>,
    steps: Vec<Step>,
    broken: Vec<(Node, Node)>,
    /// The nodes that one packet visits. It is empty if no packet is followed.
    way: Vec<Node>,
}

fn steps(graph: &Graph, group: &Group, field: &dyn Field) -> Vec<Step> {
    let step = |node| match (field.next_hop(graph, node), group.nearest(node)) {
        (Some(next), _) => Step::Forward(next),
        (None, Some(0)) => Step::Deliver,
        (None, Some(_)) => Step::LocalMaximum,
        (None, None) => Step::Unreachable,
    };
    graph.nodes().map(step).collect()
}

impl<'a> SettledField<'a> {
    /// Reads the next hops from `field`, and the number to show at each node from `value`.
    pub fn new(
        edges: &'a EdgeList,
        members: &'a [(Node, f64)],
        group: &Group,
        kind: Kind,
        field: &dyn Field,
        value: &dyn Fn(Node) -> f64,
    ) -> Self {
        Self {
            edges,
            members,
            kind,
            values: edges.graph.nodes().map(value).collect(),
            steps: steps(&edges.graph, group, field),
            broken: Vec::new(),
            way: Vec::new(),
        }
    }

    /// Shows the moment after `links` break: the values are the old ones, and next hops fail over.
    pub fn break_links(&mut self, links: &[(Node, Node)], field: &dyn Field) {
        self.broken.extend(links);
        let whole = (self.edges.graph.links()).filter(|&link| !self.is_broken(link));
        let graph = Graph::new(self.steps.len(), whole);
        self.steps = steps(&graph, &Group::new(&graph, self.members), field);
    }

    /// Shows the way of a packet from `source`, over the next hops as they are now.
    pub fn follow_packet(&mut self, source: Node) {
        let next = |&node: &Node| match self.steps[node] {
            Step::Forward(next) => Some(next),
            _ => None,
        };
        self.way = std::iter::successors(Some(source), next).collect();
    }

    pub fn to_json(&self) -> Value {
        let by_name = |value: &dyn Fn(Node) -> Value| -> Map<String, Value> {
            let names = self.edges.names.iter().cloned();
            names.zip(self.edges.graph.nodes().map(value)).collect()
        };
        // JSON has no infinity, so a member's potential becomes null.
        let values = by_name(&|node| self.values[node].into());
        let mut object = match &self.kind {
            Kind::Potential { exponent } => json!({
                "exponent": exponent,
                "capacities": self.members.iter().map(|member| member.1).collect::<Vec<_>>(),
                "potentials": values,
            }),
            Kind::Temperature { leak, sources } => json!({
                "leak": leak,
                "sources": sources.iter().map(|&node| self.name(node)).collect::<Vec<_>>(),
                "temperatures": values,
            }),
        };
        object["members"] = self.members.iter().map(|m| self.name(m.0)).collect();
        object["local_maxima"] = self.names_where(Step::LocalMaximum).into();
        object["unreachable"] = self.names_where(Step::Unreachable).into();
        object["next_hop"] = Value::Object(by_name(&|node| match self.steps[node] {
            Step::Forward(next) => self.name(next).into(),
            _ => Value::Null,
        }));
        if !self.broken.is_empty() {
            let ends = |&(a, b): &(Node, Node)| json!([self.name(a), self.name(b)]);
            object["broken"] = self.broken.iter().map(ends).collect();
        }
        if !self.way.is_empty() {
            object["way"] = self.way.iter().map(|&node| self.name(node)).collect();
        }
        object
    }

    pub fn to_text(&self) -> String {
        let lengths = self.edges.names.iter().map(|name| name.chars().count());
        let width = lengths.max().unwrap_or(0).clamp("node".len(), 40);
        let row = |name: &str, value: &str, next: &str| {
            printable(&format!("{name:width$}  {value:>13}  {next}")) + "\n"
        };
        let mut text = format!("{}\n\n", self.title());
        text += &row("node", self.quantity(), "next hop");
        for node in self.edges.graph.nodes() {
            let next = match self.steps[node] {
                Step::Forward(next) => self.name(next),
                Step::Deliver => "(member)",
                Step::LocalMaximum => "(local maximum)",
                Step::Unreachable => "(reaches no member)",
            };
            text += &row(self.name(node), &digits(self.values[node], 6), next);
        }
        let maxima = self.names_where(Step::LocalMaximum);
        let maxima = if maxima.is_empty() {
            "none".into()
        } else {
            maxima.join(", ")
        };
        text += &format!("\nLocal maxima: {}\n", printable(&maxima));
        if let Some(&last) = self.way.last() {
            let way = Vec::from_iter(self.way.iter().map(|&node| self.name(node))).join(" -> ");
            let is_stuck = self.steps[last] != Step::Deliver;
            let end = if is_stuck { " (stuck)" } else { "" };
            text += &format!("The packet's way: {}{end}\n", printable(&way));
        }
        text
    }

    fn is_broken(&self, (a, b): (Node, Node)) -> bool {
        self.broken.contains(&(a, b)) || self.broken.contains(&(b, a))
    }

    fn name(&self, node: Node) -> &str {
        &self.edges.names[node]
    }

    fn names_where(&self, step: Step) -> Vec<&str> {
        let nodes = self.edges.graph.nodes().filter(|&n| self.steps[n] == step);
        nodes.map(|node| self.name(node)).collect()
    }

    fn quantity(&self) -> &'static str {
        match self.kind {
            Kind::Potential { .. } => "potential",
            Kind::Temperature { .. } => "temperature",
        }
    }

    fn title(&self) -> String {
        let field = match self.kind {
            Kind::Potential { exponent } => format!("Potential field with exponent {exponent}"),
            Kind::Temperature { leak, .. } => format!("Temperature field with leak {leak}"),
        };
        let (nodes, links) = (self.steps.len(), self.edges.graph.links().count());
        format!("{field} (nodes: {nodes}, links: {links})")
    }
}

fn digits(value: f64, decimals: usize) -> String {
    if value == 0.0 || (0.01..1e6).contains(&value) {
        format!("{value:.decimals$}")
    } else {
        format!("{value:.decimals$e}")
    }
}
