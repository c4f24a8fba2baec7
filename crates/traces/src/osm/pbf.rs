use std::io::BufReader;

use field_routing_mobility::StreetMap;
use field_routing_text_input::{InputError, Source, quoted};
use osmpbf::{Blob, BlobDecode, Element};

use super::blocks::{self, unreadable};
use super::extract::{Extract, Tags};
use crate::intake::Intake;

const KNOWN_FEATURES: [&str; 2] = ["OsmSchema-V0.6", "DenseNodes"];

/// The file starts with a four-byte length, then the type of its first block.
pub(crate) fn is_pbf(head: &[u8]) -> bool {
    head.get(4..15) == Some(b"\x0a\x09OSMHeader")
}

pub(crate) fn read_pbf(source: Source, intake: &mut Intake) -> Result<StreetMap, InputError> {
    let path = intake.path;
    let mut extract = Extract::new(intake);
    let mut input = BufReader::new(source);
    for number in 1_usize.. {
        let fault = |cause| InputError::new(path, format!("PBF block {number}: {cause}"));
        let Some(blob) = blocks::next(&mut input, &extract.budget).map_err(fault)? else {
            break;
        };
        add_block(&mut extract, &blob).map_err(fault)?;
    }
    extract.into_map(intake)
}

fn add_block(extract: &mut Extract, blob: &Blob) -> Result<(), String> {
    match blob.decode().map_err(unreadable)? {
        BlobDecode::OsmHeader(header) => {
            let mut features = header.required_features().iter();
            match features.find(|feature| !KNOWN_FEATURES.contains(&feature.as_str())) {
                Some(feature) => Err(format!("the feature {} is not supported", quoted(feature))),
                None => Ok(()),
            }
        }
        BlobDecode::OsmData(block) => block
            .elements()
            .try_for_each(|element| add_element(extract, element)),
        BlobDecode::Unknown(_) => Ok(()),
    }
}

fn add_element(extract: &mut Extract, element: Element) -> Result<(), String> {
    match element {
        Element::Node(node) => extract.add_node(node.id(), node.lon(), node.lat()),
        Element::DenseNode(node) => extract.add_node(node.id(), node.lon(), node.lat()),
        Element::Way(way) => {
            let mut tags = Tags::default();
            way.tags().for_each(|(key, value)| tags.add(key, value));
            extract.add_way(tags, way.refs())?;
            // osmium marks a position that it could not find with an impossible latitude.
            way.refs()
                .zip(way.node_locations())
                .filter(|(_, place)| place.lat().abs() <= 90.0)
                .try_for_each(|(id, place)| extract.add_node(id, place.lon(), place.lat()))
        }
        Element::Relation(_) => Ok(()),
    }
}
