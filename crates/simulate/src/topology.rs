//! Plans on a user's own graph. It is read here, so that the ns-3 module needs no readers of graphs.

use std::fmt::Display;
use std::path::Path;

use field_routing_analysis::input::{EdgeList, GraphOptions, split_names};
use field_routing_analysis::{Graph, layout};
use field_routing_mobility::{Movement, Point, Track};
use field_routing_scenario::{Error, Mover, Plan, Settings, Topology};

use crate::Prepared;

/// A layout takes the square of the nodes in time, so more are drawn in rows.
const MAX_NODES_LAID_OUT: usize = 500;
/// The length of a link in the picture.
const METRES_PER_HOP: f64 = 250.0;

pub(crate) fn prepare(settings: &Settings, seed: u64) -> Result<Prepared, Error> {
    let edges = EdgeList::read_with(Path::new(settings.topology()), &options(settings)?);
    let edges = edges.map_err(blame("topology"))?;
    let (graph, names) = (&edges.graph, edges.names.iter().cloned());
    if graph.links().next().is_none() {
        return Err(blame("topology")(format!(
            "{}: has no links",
            settings.topology()
        )));
    }
    let links = graph.links().map(|(a, b)| (a as u32, b as u32));
    let topology = Topology::new(graph.nodes().len(), links);
    let scaled = |at: Point| Point::new(at.x * METRES_PER_HOP, at.y * METRES_PER_HOP);
    let tracks = places(graph).into_iter().map(scaled).map(Track::stationary);
    let tracks = tracks.collect::<Result<Vec<_>, _>>();
    let picture = tracks.and_then(|tracks| Movement::named(names.zip(tracks)));
    let plan = Plan::with_topology(
        settings,
        seed,
        topology,
        picture.map_err(blame("topology"))?,
    )?;

    let mut warnings = Vec::from_iter(edges.notes.iter().map(ToString::to_string));
    if warnings.iter().any(|note| note.contains(" --")) {
        warnings
            .push("Only `fieldsim field` takes such flags, so for a topology edit the file".into());
    }
    warnings.extend_from_slice(plan.event_warnings());
    Ok(Prepared {
        plan,
        warnings,
        mover: Mover::Nothing,
    })
}

fn options(settings: &Settings) -> Result<GraphOptions, Error> {
    let [format, columns] =
        ["format", "columns"].map(|name| settings.get(name).unwrap_or_default());
    let mut options = GraphOptions::default();
    let format = (format != "detect").then(|| format.parse());
    options.format = (format.transpose()).map_err(|cause: String| Error::new("format", cause))?;
    let columns = (!columns.is_empty()).then(|| split_names(&columns).try_into());
    let advice = "a topology has its nodes in two, as in sender,receiver or 2,3";
    options.columns = columns.transpose().map_err(|_| blame("columns")(advice))?;
    options.limits = settings.read_limits.parse().map_err(blame("readLimits"))?;
    Ok(options)
}

fn places(graph: &Graph) -> Vec<Point> {
    if graph.nodes().len() <= MAX_NODES_LAID_OUT {
        return layout(graph);
    }
    let row = graph.nodes().len().isqrt();
    let place = |node| Point::new((node % row) as f64, (node / row) as f64);
    graph.nodes().map(place).collect()
}

fn blame<Cause: Display>(setting: &str) -> impl Fn(Cause) -> Error {
    move |cause| Error::new(setting, format!("{setting}: {cause}"))
}
