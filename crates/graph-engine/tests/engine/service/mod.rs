//! The service layer, as its applications see it.

mod datagrams;
mod discovery;
mod scenarios;
mod sessions;

use field_routing_core::config::Parameters;
use field_routing_core::service::{Binding, Event, Offer, Pattern, ServiceConfig};
use field_routing_core::service::{ServiceNode, ServiceType};
use field_routing_core::{NodeId, Time};
use field_routing_graph_engine::{LinkHost, Radio};
use field_routing_mobility::{Movement, Point, Track, Waypoint};

type Host = LinkHost<'static, ServiceNode>;

const SERVICE: ServiceType = ServiceType(1 << 100);

/// A network whose field has had 15 s to settle. Each instance describes itself by its number.
fn start(movement: Movement, radio: Radio, config: ServiceConfig, instances: &[u32]) -> Host {
    let create = |node| ServiceNode::new(Time::ZERO, NodeId(node), config.clone(), radio.seed);
    let mut host = LinkHost::new(Box::leak(movement.into()), radio, create);
    for &node in instances {
        let offer = Offer {
            address: vec![10, 0, 0, node as u8],
            description: format!("instance {node}").into_bytes(),
            ..Offer::default()
        };
        register(&mut host, node, offer);
    }
    host.run_until(Time::from_secs(15));
    host
}

/// `form` reads `variant Name=value Name=value`.
fn ideal(movement: Movement, form: &str, instances: &[u32]) -> Host {
    let mut words = form.split(' ');
    let mut config = ServiceConfig::variant(words.next().unwrap()).unwrap();
    for (name, text) in words.map(|pair| pair.split_once('=').unwrap()) {
        config.set(name, text).unwrap();
    }
    start(movement, Radio::ideal(250.0), config, instances)
}

fn register(host: &mut Host, node: u32, offer: Offer) {
    let registered = host.call(node, |now, layer| layer.register(now, SERVICE, offer));
    registered.unwrap();
}

/// The events of the next `seconds`, each with its node, and without the drops.
fn wait(host: &mut Host, seconds: f64) -> Vec<(u32, Event)> {
    host.run_until(host.now() + Time::from_secs_f64(seconds));
    let events = host.take_events().into_iter();
    let events = events.filter(|notice| !matches!(notice.event, Event::Dropped { .. }));
    events.map(|notice| (notice.node, notice.event)).collect()
}

fn open(host: &mut Host, node: u32, pattern: Pattern) -> Binding {
    let opened = host.call(node, |now, layer| layer.open(now, SERVICE, pattern));
    opened.unwrap()
}

fn send(host: &mut Host, node: u32, binding: Binding, data: &[u8]) {
    let sent = host.call(node, |now, layer| layer.send(now, binding, data));
    sent.unwrap();
}

/// Each message among `events`, with the node that received it.
fn messages(events: &[(u32, Event)]) -> Vec<(u32, Vec<u8>)> {
    let messages = events.iter().filter_map(|(node, event)| match event {
        Event::Received { data, .. } => Some((*node, data.clone())),
        _ => None,
    });
    messages.collect()
}

/// Node 0 reaches node 3 through node 1 or node 2, and no other way.
fn diamond() -> Movement {
    let places = [(0.0, 0.0), (180.0, 140.0), (180.0, -140.0), (360.0, 0.0)];
    field_routing_graph_engine::stationary(&places)
}

/// A chain of nodes 0 to 5, 200 m apart. Node 6 passes along it at 20 m/s, from 15 s to 65 s.
fn road() -> Movement {
    let fixed = (0..6).map(|node| Track::stationary(Point::new(200.0 * f64::from(node), 0.0)));
    let ends = [(15.0, 0.0), (65.0, 1000.0)];
    let ends = ends.map(|(time, x)| Waypoint::new(time, Point::new(x, 100.0)));
    let tracks = fixed.chain([Track::new(ends.to_vec(), Vec::new())]);
    Movement::new(tracks.collect::<Result<_, _>>().unwrap()).unwrap()
}
