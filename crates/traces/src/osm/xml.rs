use field_routing_mobility::StreetMap;
use field_routing_text_input::xml::{Document, Element, Visitor};
use field_routing_text_input::{InputError, quoted};

use super::extract::{Extract, Tags};
use crate::intake::Intake;
use crate::limits::number_within;

const BYTES_A_REFERENCE: usize = 32;

struct Parser {
    extract: Extract,
    /// The way whose children are being read.
    way: Option<(Tags, Vec<i64>)>,
}

pub(crate) fn read_xml(
    mut document: Document,
    intake: &mut Intake,
) -> Result<StreetMap, InputError> {
    let mut parser = Parser {
        extract: Extract::new(intake),
        way: None,
    };
    document.visit(&mut parser)?;
    parser.extract.into_map(intake)
}

impl Visitor for Parser {
    fn open(&mut self, element: &Element) -> Result<(), String> {
        match (element.name(), &mut self.way) {
            ("node" | "way", _) if is_deleted(element)? => {}
            ("node", _) => {
                let [id, longitude, latitude] = element.required(["id", "lon", "lat"])?;
                self.add_node(parse_id(&id)?, &longitude, &latitude)?;
            }
            ("way", _) => self.way = Some(Default::default()),
            ("tag", Some((tags, _))) => {
                let [key, value] = element.required(["k", "v"])?;
                tags.add(&key, &value);
            }
            ("nd", Some((_, node_ids))) => {
                let [id, longitude, latitude] = element.optional(["ref", "lon", "lat"])?;
                let id = parse_id(&id.ok_or("<nd> has no ref")?)?;
                self.extract
                    .budget
                    .allows(node_ids.len(), BYTES_A_REFERENCE)?;
                node_ids.push(id);
                // Overpass and osmium can put the positions in the ways themselves.
                if let (Some(longitude), Some(latitude)) = (longitude, latitude) {
                    self.add_node(id, &longitude, &latitude)?;
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn close(&mut self, name: &str, parent: &str, text: &str) -> Result<(), String> {
        match name {
            "way" => {
                if let Some((tags, node_ids)) = self.way.take() {
                    self.extract.add_way(tags, node_ids.into_iter())?;
                }
            }
            // Overpass and OpenStreetMap's own server end a file properly after they give up.
            "remark" | "error" if parent == "osm" && !text.is_empty() => {
                let said = quoted(text);
                let complaint = format!("the map may be incomplete, as its server wrote {said}");
                self.extract.complaint.get_or_insert(complaint);
            }
            _ => {}
        }
        Ok(())
    }
}

impl Parser {
    fn add_node(&mut self, id: i64, longitude: &str, latitude: &str) -> Result<(), String> {
        let longitude = number_within("lon", longitude, -180.0, 180.0)?;
        let latitude = number_within("lat", latitude, -90.0, 90.0)?;
        self.extract.add_node(id, longitude, latitude)
    }
}

/// Editors keep what was deleted in the file, marked.
fn is_deleted(element: &Element) -> Result<bool, String> {
    let [action, visible] = element.optional(["action", "visible"])?;
    Ok(action.as_deref() == Some("delete") || visible.as_deref() == Some("false"))
}

fn parse_id(text: &str) -> Result<i64, String> {
    let id = text.trim().parse();
    id.map_err(|_| format!("the id {} is not a whole number", quoted(text)))
}
