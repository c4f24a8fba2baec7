//! A router, with all its tuning, against FDMR's plain rules applied to maps, over sound
//! links and poor ones.

use std::collections::BTreeMap;

use field_routing_core::link_protocol::LinkProtocol;
use field_routing_core::routing::fdmr::{Fdmr, temperature};
use field_routing_core::routing::{Action, Origin, Packet};
use field_routing_core::wire::{Label, TableFrame, Temperature};
use field_routing_core::{Address, Link, NodeId, Sequence, Time};
use proptest::collection::{btree_set, vec};
use proptest::prelude::*;
use proptest::sample::select;

use crate::network::{configured, seeded};
use crate::node::{Hosted, Node};

const LEAK: f64 = 0.25;
/// No route is built on one of this many hops.
const MAX_HOPS: u16 = 1024;

type Entry = (Label, Temperature);
type Table = BTreeMap<u32, Entry>;

/// Numbers that tie, wrap or are half a circle apart, and hops on both sides of the limit.
fn entry() -> impl Strategy<Value = Entry> {
    let sequence = select(&[0, 1, 0x7fff, 0x8000, 0x8001, 0xffff][..]).prop_map(Sequence);
    let hops = select(&[0, 1, 2, 3, MAX_HOPS - 1, MAX_HOPS, u16::MAX][..]);
    let warmth = prop_oneof![Just(0.0), Just(1.0), 0.0..1.0].prop_map(Temperature::from_f64);
    let label = (sequence, hops).prop_map(|(sequence, hops)| Label::new(sequence, hops));
    (label, warmth)
}

/// Three rounds of tables from four neighbours. Half have the same rows and half lack some, and
/// the addresses are spread unevenly.
fn rounds() -> impl Strategy<Value = Vec<Vec<Table>>> {
    btree_set(prop_oneof![0..300_u32, any::<u32>()], 0..120).prop_flat_map(|addresses| {
        let rows = vec((entry(), prop::bool::weighted(0.9)), addresses.len());
        let table = (rows, any::<bool>()).prop_map(move |(rows, is_whole)| {
            let rows = addresses.iter().zip(rows);
            let kept = rows.filter(|&(_, (_, is_kept))| is_whole || is_kept);
            Table::from_iter(kept.map(|(&address, (entry, _))| (address, entry)))
        });
        vec(vec(table, 4), 3)
    })
}

/// Every other link ends in the same 16 bits. The four neighbours are on interface 0.
fn link_to(node: usize) -> Link {
    let (interface, address) = (node as u32 / 4, (node << 16 | node & 1) as u64);
    Link { interface, address }
}

/// Sends `table` in one frame, or in two that meet at `split`.
fn tell(router: &mut Node<Fdmr>, now: Time, from: usize, table: &Table, split: Option<u32>) {
    let parts = split.map_or(vec![0..=u32::MAX], |at| vec![0..=at, at + 1..=u32::MAX]);
    for covers in parts {
        let rows = table.range(covers.clone());
        let rows = rows.map(|(&address, (label, warmth))| (address, label.0, warmth.0));
        let (addresses, labels, warmths): (Vec<_>, Vec<_>, Vec<_>) = rows.collect();
        let frame = TableFrame::new(NodeId(from as u32), covers, &addresses, &labels, &warmths);
        router.handle_frame(now, link_to(from), &frame.emit());
    }
}

fn advertised(router: &mut Node<Fdmr>) -> Table {
    let update = router.poll_transmit().expect("an update sends the table");
    while router.poll_event().is_some() {}
    let frame = TableFrame::parse(&update.frame).unwrap();
    let rows = frame.addresses().iter().zip(frame.rows());
    rows.map(|(&address, &[label, warmth])| (address, (Label(label), Temperature(warmth))))
        .collect()
}

/// The share of a neighbour's temperature that counts, as docs/design/links.md gives it.
fn weight(router: &Node<Fdmr>, from: usize) -> f64 {
    let neighbours = &router.context.neighbours;
    let quality = neighbours[neighbours.index_of(link_to(from)).unwrap()].quality();
    let share = (quality as f32 / 0.8).min(1.0);
    f64::from((share * share) * (share * share))
}

/// What each neighbour that can reach `address` says of it.
fn offers(tables: &[Table], address: u32) -> impl Iterator<Item = (usize, Entry)> {
    let entries = tables.iter().enumerate();
    let entries = entries.filter_map(move |(from, table)| Some((from, *table.get(&address)?)));
    entries.filter(|(_, (label, _))| label.hops() < MAX_HOPS)
}

fn plain_update(own: &mut Table, tables: &[Table], weights: &[f64]) {
    for &address in tables.iter().flat_map(Table::keys) {
        if let Some((_, (label, _))) = offers(tables, address).next() {
            let first_heard = (label.one_hop_further(), Temperature::ZERO);
            own.entry(address).or_insert(first_heard);
        }
    }
    for (&address, (route, warmth)) in own {
        for (_, (label, _)) in offers(tables, address) {
            if label.one_hop_further().is_better_than(*route) {
                *route = label.one_hop_further();
            }
        }
        let entries = tables.iter().map(|table| table.get(&address));
        let terms = entries
            .zip(weights)
            .filter_map(|(entry, weight)| Some(weight * entry?.1.to_f64()));
        let sum = terms.fold(0.0, |sum, term| sum + term);
        *warmth = Temperature::from_f64(temperature(sum, tables.len(), LEAK));
    }
}

/// Any warmer neighbour comes before the others, however poor its link.
fn plain_action(own: &Table, tables: &[Table], weights: &[f64], address: u32) -> Option<Action> {
    let own = own.get(&address).map_or(Temperature::ZERO, |own| own.1);
    let ranks = offers(tables, address)
        .map(|(from, (label, t))| (t > own, weights[from] * t.to_f64(), label.hops() == 0, from));
    let (is_warmer, _, last_hop, from) = ranks.max_by(|a, b| a.partial_cmp(b).unwrap())?;
    let link = link_to(from);
    (is_warmer || last_hop).then_some(Action::Forward { link, last_hop })
}

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn tables_and_next_hops_are_those_of_the_plain_rules(
        rounds in rounds(),
        splits in vec(prop::option::of(0..400_u32), 4),
        failures in vec(select(&[0, 0, 1, 3][..]), 4),
    ) {
        let settings = [("BufferPackets", "0"), ("LinkQuality", "true"), ("Leak", &LEAK.to_string())];
        let config = configured(Fdmr::variant("fdmr-paper"), &settings);
        let mut router = Node::<Fdmr>::new(Time::ZERO, NodeId(99), config, 1);
        router.context.frame_limit = u16::MAX.into();
        let mut own = Table::new();
        for tables in rounds {
            let now = router.next_deadline();
            // A fifth neighbour comes and goes.
            tell(&mut router, now, 5, &tables[0], None);
            for (from, table) in tables.iter().enumerate() {
                tell(&mut router, now, from, table, splits[from]);
                // The next frame mends a link that has failed, but leaves it poorer.
                for _ in 0..failures[from] {
                    router.handle_silence(link_to(from), Time::NEVER);
                    tell(&mut router, now, from, table, splits[from]);
                }
                prop_assert_eq!(weight(&router, from) < 1.0, failures[from] > 0);
            }
            let weights = [0, 1, 2, 3].map(|from| weight(&router, from));
            router.context.neighbours.forget_interface(1);
            router.handle_timeout(now);
            plain_update(&mut own, &tables, &weights);
            prop_assert_eq!(&advertised(&mut router), &own);

            // An address that the router takes and gives up leaves its table.
            if let Some((first, _)) = own.pop_first() {
                router.set_addresses(now, &[Address(first)]);
                router.set_addresses(now, &[]);
            }
            for address in own.keys().flat_map(|&known| [known, known ^ 1]) {
                let mut packet = Packet::new(0, Address(address).into(), 0);
                router.prefetch_lists(Some(&packet));
                router.prefetch_entries(now, Some(link_to(0)), Some(&packet));
                let action = Some(router.route(now, Origin::Neighbour, &mut packet).action);
                let forwarded = action.filter(|fate| matches!(fate, Action::Forward { .. }));
                prop_assert_eq!(forwarded, plain_action(&own, &tables, &weights, address));
            }
        }
    }
}
