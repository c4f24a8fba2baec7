//! SUMO's floating car data: for each time step, the position of every vehicle and person.

use field_routing_mobility::Point;
use field_routing_text_input::xml::{Document, Element, Visitor};
use field_routing_text_input::{InputError, did_you_mean, quoted};

use crate::heights::Sample;
use crate::intake::Intake;
use crate::roster::Nodes;
use crate::samples::{PERSON, Samples, VEHICLE};
use crate::units::Evidence;
use crate::{clock, limits};

const OUTPUT_OPTION: &str = "fcd-output";
const DEGREES_OPTION: &str = "fcd-output.geo";

struct Parser<'a, 'b> {
    samples: Samples,
    /// `None` unless the file lists SUMO's options.
    asked_for_degrees: Option<bool>,
    intake: &'a mut Intake<'b>,
}

pub(crate) fn read(mut document: Document, intake: &mut Intake) -> Result<Nodes, InputError> {
    let mut parser = Parser {
        samples: Samples::new(intake),
        asked_for_degrees: None,
        intake,
    };
    // SUMO lists its options in a comment or, if asked to, as elements.
    for tag in document.preamble().split('<') {
        let name = tag.split_whitespace().next().unwrap_or_default();
        parser.add_option(name, tag.split(['"', '\'']).nth(1).unwrap_or_default());
    }
    document.visit(&mut parser)?;
    let asked_for_degrees = parser.asked_for_degrees;
    parser.intake.evidence = Evidence::Sumo { asked_for_degrees };
    parser.samples.into_stepped_nodes(parser.intake)
}

impl Visitor for Parser<'_, '_> {
    fn open(&mut self, element: &Element) -> Result<(), String> {
        match (element.name(), element.depth) {
            ("timestep", 1) => {
                let [time] = element.required(["time"])?;
                self.samples.add_step(clock::seconds(&time)?)
            }
            ("timestep", _) => Err("the <timestep> before this one is not closed".to_owned()),
            ("vehicle" | "person", 1) => Err(format!("<{}> is in no <timestep>", element.name())),
            ("vehicle", _) => self.add_position(VEHICLE, element),
            ("person", _) => self.add_position(PERSON, element),
            (name @ (OUTPUT_OPTION | DEGREES_OPTION), 2..) => {
                let [value] = element.optional(["value"])?;
                self.add_option(name, &value.unwrap_or_default());
                Ok(())
            }
            ("container" | "param" | "metadata", _) | (_, 3..) => Ok(()),
            (name, _) if name.ends_with("onfiguration") => Ok(()),
            (name, _) => Err(format!(
                "unknown element {}{}",
                quoted(name),
                did_you_mean(name, ["timestep", "vehicle", "person"])
            )),
        }
    }
}

impl Parser<'_, '_> {
    fn add_option(&mut self, name: &str, value: &str) {
        if name == DEGREES_OPTION {
            let is_off = |word: &&str| value.eq_ignore_ascii_case(word);
            self.asked_for_degrees = Some(!["false", "0", "no", "off", "f"].iter().any(is_off));
        } else if name == OUTPUT_OPTION {
            self.asked_for_degrees.get_or_insert(false);
        }
    }

    fn add_position(&mut self, kind: &str, element: &Element) -> Result<(), String> {
        let [id, x, y, z] = element.optional(["id", "x", "y", "z"])?;
        let missing = |key| format!("<{}> has no {key}", element.name());
        let id = id.ok_or_else(|| missing("id"))?;
        let x = limits::coordinate("x", &x.ok_or_else(|| missing("x"))?)?;
        let y = limits::coordinate("y", &y.ok_or_else(|| missing("y"))?)?;
        let z = z.map(|z| limits::coordinate("z", &z)).transpose()?;
        let height = z.and_then(|z| self.intake.heights.admit(z));
        let time = self.samples.latest_step();
        let time = time.ok_or("a position is in no <timestep>")?;
        self.samples
            .add(kind, &id, Sample::new(time, Point::new(x, y), height))
            .map(drop)
    }
}
