//! `fieldsim field`: the field and its routes on a user's own graph.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use clap::builder::BoolishValueParser;
use field_routing_analysis::input::{
    EdgeList, GraphFormat, GraphOptions, read_positions_within, split_names,
};
use field_routing_analysis::{Field, Group, Node, PotentialField, TemperatureField, layout};
use field_routing_core::potential::Arithmetic;
use field_routing_core::routing::fdmr::FdmrParameters;
use field_routing_inspect::field::{Kind, SettledField, picture};
use field_routing_mobility::Point;
use field_routing_text_input::{Limits, quoted};
use field_routing_text_output as output;

use super::values;

const MAX_DISTANCES: usize = 50_000_000;
const MAX_NODES_LAID_OUT: usize = 3000;
const MAX_NODES_DRAWN: usize = 100_000;

/// Compute the potentials or temperatures, local maxima and next hops of your own graph
#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
pub struct Args {
    /// The graph: an edge list with two node names a line, GraphML, GML or node-link JSON
    edges: PathBuf,

    /// The group's members, or a temperature field's destinations
    #[arg(long, value_name = "A,B,C", required = true)]
    members: Vec<String>,

    /// The k of the potential, which is the sum of capacity / hops^k
    #[arg(long, value_name = "K", default_value = "1", value_parser = values::exponent)]
    exponent: f64,

    /// One for each member, in the same order [default: all 1]
    #[arg(long, value_name = "Q,Q,Q", value_delimiter = ',', value_parser = values::capacity)]
    #[arg(allow_hyphen_values = true)]
    capacities: Vec<f64>,

    /// Compute FDMR's temperatures instead of potentials
    #[arg(long, conflicts_with_all = ["exponent", "capacities"])]
    temperature: bool,

    /// Nodes held at temperature 0, as fdmr-paper holds a source
    #[arg(long, value_name = "S,T", requires = "temperature")]
    sources: Vec<String>,

    /// The share of temperature lost at each node [default: 0 with sources, else fdmr's]
    #[arg(long, value_name = "SHARE", requires = "temperature", value_parser = values::leak)]
    leak: Option<f64>,

    /// Follow a packet from this node
    #[arg(long, value_name = "NODE")]
    from: Option<String>,

    /// Break the link between two nodes, before any node has updated its value; can be repeated
    #[arg(long, value_name = "A,B", value_parser = two_nodes)]
    broken: Vec<[String; 2]>,

    /// Whether the first row of EDGES holds column titles [default: judged from the file]
    #[arg(long, value_name = "yes|no", hide_possible_values = true)]
    #[arg(value_parser = BoolishValueParser::new())]
    header: Option<bool>,

    /// The two columns of EDGES that hold the nodes, by title or by number from 1 [default: found
    /// by their titles]
    #[arg(long, value_name = "A,B", value_parser = two_columns)]
    columns: Option<[String; 2]>,

    /// The format of EDGES: edge-list, graphml, gml or node-link [default: detected]
    #[arg(long, value_name = "NAME")]
    format: Option<GraphFormat>,

    /// Call the nodes of GraphML and GML by their ids, even if they have names
    #[arg(long)]
    ids: bool,

    /// Limits on each file, as size=1GiB,line=128MiB,nesting=200,memory=16GiB
    #[arg(long = "readLimits", value_name = "LIMITS")]
    read_limits: Option<Limits>,

    /// Where to draw the nodes: node,x,y a line [default: laid out by hop counts]
    #[arg(long, value_name = "FILE")]
    positions: Option<PathBuf>,

    /// Draw the field and its routes into this file
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,

    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

fn two_columns(list: &str) -> Result<[String; 2], &'static str> {
    let columns = split_names(list).try_into();
    columns.map_err(|_| "give two columns, as in sender,receiver or 2,3")
}

fn two_nodes(list: &str) -> Result<[String; 2], &'static str> {
    let ends = split_names(list).try_into();
    ends.map_err(|_| "give the two ends of a link, as in a,b")
}

pub fn run(args: Args) -> Result<()> {
    let mut options = GraphOptions::default();
    options.format = args.format;
    options.has_header = args.header;
    options.columns = args.columns.clone();
    options.keeps_ids = args.ids;
    options.limits = args.read_limits.unwrap_or_default();
    let edges = EdgeList::read_with(&args.edges, &options)?;
    let positions = (args.positions.as_deref())
        .map(|path| read_positions_within(path, &edges, &options.limits))
        .transpose()?;
    let members = args.members(&edges)?;
    let group = Group::new(&edges.graph, &members);
    let broken = args.broken_links(&edges)?;
    let source = (args.from.as_deref())
        .map(|name| edges.require(name, "node"))
        .transpose()?;

    let finish = |kind, field: &dyn Field, value: &dyn Fn(Node) -> f64| {
        let mut settled = SettledField::new(&edges, &members, &group, kind, field, value);
        if !broken.is_empty() {
            settled.break_links(&broken, field);
        }
        if let Some(source) = source {
            settled.follow_packet(source);
        }
        if let Some(path) = &args.svg {
            args.refuse_to_replace_input(path)?;
            let positions = positions_to_draw(&edges, positions)?;
            output::write_file(path, &picture(&settled, field, &positions)?)?;
        }
        for note in &edges.notes {
            super::messages::complain(&format!("note: {note}"));
        }
        if args.json {
            output::print_json(&settled.to_json())
        } else {
            output::print(&settled.to_text())
        }
    };
    if args.temperature {
        let (field, kind) = args.temperature_field(&edges, &members)?;
        finish(kind, &field, &|node| field.temperature(node))
    } else {
        let exponent = args.exponent;
        let field = PotentialField::new(&group, exponent, Arithmetic::Exact);
        finish(Kind::Potential { exponent }, &field, &|node| {
            field.potential(node)
        })
    }
}

impl Args {
    /// Each member with its capacity.
    fn members(&self, edges: &EdgeList) -> Result<Vec<(Node, f64)>> {
        let members = named_nodes(edges, &self.members, "member")?;
        ensure!(!members.is_empty(), "--members names no node");
        ensure!(
            members.len() * edges.names.len() <= MAX_DISTANCES,
            "{} members times {} nodes is above the limit of {MAX_DISTANCES}",
            members.len(),
            edges.names.len()
        );
        ensure!(
            self.capacities.is_empty() || self.capacities.len() == members.len(),
            "--capacities needs one value for each member: {}, not {}",
            members.len(),
            self.capacities.len()
        );
        let capacity = |index| self.capacities.get(index).copied().unwrap_or(1.0);
        Ok(members.into_iter().zip((0..).map(capacity)).collect())
    }

    fn broken_links(&self, edges: &EdgeList) -> Result<Vec<(Node, Node)>> {
        let link = |[a, b]: &[String; 2]| {
            let ends = (edges.require(a, "node")?, edges.require(b, "node")?);
            ensure!(
                edges.graph.neighbours(ends.0).contains(&ends.1),
                "--broken: there is no link between {} and {}",
                quoted(a),
                quoted(b)
            );
            Ok(ends)
        };
        self.broken.iter().map(link).collect()
    }

    fn temperature_field(
        &self,
        edges: &EdgeList,
        members: &[(Node, f64)],
    ) -> Result<(TemperatureField, Kind)> {
        let destinations: Vec<Node> = members.iter().map(|&(node, _)| node).collect();
        let sources = named_nodes(edges, &self.sources, "source")?;
        if let Some(&both) = sources.iter().find(|node| destinations.contains(node)) {
            bail!(
                "{} is both a member and a source",
                quoted(&edges.names[both])
            );
        }
        let leak = match self.leak {
            Some(leak) => leak,
            None if sources.is_empty() => FdmrParameters::default().leak,
            None => 0.0,
        };
        ensure!(
            leak > 0.0 || !sources.is_empty(),
            "with --leak 0 and no --sources every temperature is 1: give one of them"
        );
        let field = TemperatureField::new(&edges.graph, &destinations, &sources, leak)
            .context("the temperatures do not settle on this graph: raise --leak")?;
        Ok((field, Kind::Temperature { leak, sources }))
    }

    fn refuse_to_replace_input(&self, picture: &Path) -> Result<()> {
        let mut inputs = std::iter::once(&self.edges).chain(&self.positions);
        ensure!(
            !inputs.any(|input| values::is_same_file(input, picture)),
            "--svg would overwrite the input file {}",
            picture.display()
        );
        Ok(())
    }
}

fn named_nodes(edges: &EdgeList, lists: &[String], role: &str) -> Result<Vec<Node>> {
    let mut seen = HashSet::new();
    let mut nodes = Vec::new();
    for name in lists.iter().flat_map(|list| split_names(list)) {
        let node = edges.require(&name, role)?;
        ensure!(seen.insert(node), "{role} {} is named twice", quoted(&name));
        nodes.push(node);
    }
    Ok(nodes)
}

fn positions_to_draw(edges: &EdgeList, given: Option<Vec<Point>>) -> Result<Vec<Point>> {
    let nodes = edges.names.len();
    ensure!(
        nodes <= MAX_NODES_DRAWN,
        "--svg draws at most {MAX_NODES_DRAWN} nodes, not {nodes}"
    );
    ensure!(
        given.is_some() || nodes <= MAX_NODES_LAID_OUT,
        "--svg needs --positions for more than {MAX_NODES_LAID_OUT} nodes, and there are {nodes}"
    );
    Ok(given.unwrap_or_else(|| layout(&edges.graph)))
}
