//! How a series looks. The marker alone tells series apart, so a figure can be printed in grey.

use std::f64::consts::TAU;

use crate::drawing::colour::{Colour, PAPER, blend};
use crate::drawing::{Drawing, Pen, Spot};

/// Okabe and Ito's colours without their yellow, which colour-blind readers can tell apart, and
/// five more.
pub(super) const COLOURS: [Colour; 12] = [
    Colour(0, 114, 178),
    Colour(213, 94, 0),
    Colour(0, 158, 115),
    Colour(204, 121, 167),
    Colour(230, 159, 0),
    Colour(60, 60, 60),
    Colour(86, 180, 233),
    Colour(112, 48, 160),
    Colour(136, 34, 85),
    Colour(153, 153, 51),
    Colour(50, 125, 20),
    Colour(125, 80, 40),
];

/// The protocols that own each style. Those in one row are of different kinds, and seldom meet.
/// Ours of one kind differ in hue, and not only in shade.
const OWNERS: [&[&str]; 11] = [
    &["fdmr", "service", "quorum-field"],
    &["fdmr-demand", "quorum-flood"],
    &[
        "fdmr-paper",
        "field-paper",
        "service-paper",
        "quorum-linear",
    ],
    &["hop", "anycast-n", "any-to-any", "quorum-exponential"],
    &["aodv"],
    &["dsdv"],
    &["olsr"],
    &["field", "one-to-any", "quorum-one-component"],
    &["dsr"],
    &[
        "hop-single",
        "anycast-1",
        "one-to-one",
        "quorum-components-1",
    ],
    &["quorum-components-2"],
];

/// The style of a user's own protocol, which goes by a name such as `ns3::my::RoutingProtocol`.
const USERS_OWN: usize = OWNERS.len();

/// A marker is a regular figure: the radii of its corners in points, which repeat so many times
/// around it, and how far clockwise from the top the first lies, in turns.
struct Marker(&'static [f64], u32, f64);

const CIRCLE: Marker = Marker(&[2.2], 20, 0.0);

/// Their number shares no factor with that of the colours, so 132 styles differ.
const MARKERS: [Marker; 11] = [
    CIRCLE,
    Marker(&[2.8], 4, 0.125),            // square
    Marker(&[3.0], 3, 0.0),              // triangle
    Marker(&[2.9, 2.1], 2, 0.0),         // diamond
    Marker(&[3.0], 3, 0.5),              // triangle, down
    Marker(&[2.9, 2.9, 0.8], 4, 0.083),  // cross
    Marker(&[3.2, 1.3], 5, 0.0),         // star
    Marker(&[2.9, 2.9, 0.8], 4, -0.042), // plus
    Marker(&[3.0], 3, 0.25),             // triangle, right
    Marker(&[3.0], 3, 0.75),             // triangle, left
    Marker(&[2.9, 2.9, 0.3], 2, -0.083), // hourglass
];

/// A style is a colour and a marker.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Style {
    index: usize,
    variant: usize,
}

impl Style {
    /// This many variants of one style differ.
    pub const VARIANTS: usize = 3;

    /// Gives each series, as its label and the name of its protocol, a different style.
    ///
    /// A protocol has the same one in every figure, and a tuned one that of its base with a hollow
    /// marker and a dashed line. Where several series ask for one style, the first that goes by the
    /// protocol's own name gets it, and the others get unused ones.
    pub fn of_protocols(series: &[(&str, &str)]) -> Vec<Self> {
        let mut styles = vec![None; series.len()];
        let mut askers = Vec::from_iter(0..series.len());
        askers.sort_by_key(|&at| series[at].0 != series[at].1);
        for at in askers {
            styles[at] = Self::owned_by(series[at].1).filter(|&own| !styles.contains(&Some(own)));
        }
        let taken = Vec::from_iter(styles.iter().flatten().map(|style| style.index));
        let unused = (0..).filter(|index| !taken.contains(index));
        let mut unused = unused.map(|index| Self { index, variant: 0 });
        let styles = styles.into_iter();
        styles
            .filter_map(|own| own.or_else(|| unused.next()))
            .collect()
    }

    fn owned_by(protocol: &str) -> Option<Self> {
        let base = protocol.strip_suffix("-tuned").unwrap_or(protocol);
        let built_in = OWNERS.iter().position(|owners| owners.contains(&base));
        Some(Self {
            index: built_in.or(protocol.contains("::").then_some(USERS_OWN))?,
            variant: usize::from(base != protocol),
        })
    }

    /// Gives each series a different style, and one that is named for a protocol that protocol's.
    pub fn of_names<'a>(names: impl IntoIterator<Item = &'a str>) -> Vec<Self> {
        Self::of_protocols(&Vec::from_iter(names.into_iter().map(|name| (name, name))))
    }

    /// Keeps the colour and the shape, and changes the line's dashes and the marker's filling.
    pub fn variant(self, variant: usize) -> Self {
        let variant = variant % Self::VARIANTS;
        Self { variant, ..self }
    }

    pub(super) fn index(self) -> usize {
        self.index
    }

    pub(super) fn colour(self) -> Colour {
        COLOURS[self.index % COLOURS.len()]
    }

    /// The colour, `share` of the way to white.
    pub(super) fn tint(self, share: f64) -> Colour {
        blend(self.colour(), PAPER, share)
    }

    pub(super) fn pen(self) -> Pen {
        Pen {
            dash: [None, Some([3.5, 2.5]), Some([0.1, 2.0])][self.variant],
            ..Pen::solid(self.colour(), 0.9)
        }
    }

    pub(super) fn draw_marker(self, drawing: &mut Drawing, at: Spot) {
        self.draw_scaled_marker(drawing, at, 1.0);
    }

    /// A ring around a small marker, which says in grey whose value it is.
    pub(super) fn draw_published(self, drawing: &mut Drawing, at: Spot) {
        draw_ring(drawing, at, self.colour());
        self.draw_scaled_marker(drawing, at, 0.5);
    }

    fn draw_scaled_marker(self, drawing: &mut Drawing, at: Spot, scale: f64) {
        let corners = MARKERS[self.index % MARKERS.len()].corners(at, scale);
        let fill = self.tint([0.0, 1.0, 0.6][self.variant]);
        drawing.polygon(corners, Some(fill), Pen::solid(self.colour(), 0.5));
    }
}

/// Marks a value that a paper gives. It is wide enough to hold our own marker.
pub(super) fn draw_ring(drawing: &mut Drawing, at: Spot, colour: Colour) {
    drawing.polygon(CIRCLE.corners(at, 1.7), None, Pen::solid(colour, 0.6));
}

impl Marker {
    fn corners(&self, (x, y): Spot, scale: f64) -> Vec<Spot> {
        let &Self(radii, repeats, turn) = self;
        let count = radii.len() as u32 * repeats;
        let corner = |(step, radius): (u32, &f64)| {
            let (sine, cosine) = (TAU * (turn + f64::from(step) / f64::from(count))).sin_cos();
            (x + scale * radius * sine, y - scale * radius * cosine)
        };
        (0..count).zip(radii.iter().cycle()).map(corner).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tuned_and_users_protocols_have_styles_of_their_own() {
        let own = "ns3::my::RoutingProtocol";
        let names = [
            "dsr",
            "dsr-tuned",
            own,
            "olsr-tuned",
            "other::Routing",
            "fdmr",
        ];
        let styles = Style::of_names(names);
        assert_eq!(styles[1], styles[0].variant(1));
        for at in [1, 2, 3] {
            assert_eq!(Style::of_names([names[at]]), [styles[at]]);
        }
        let colours = [0, 2, 3, 4, 5].map(|at| styles[at].colour());
        assert!((1..5).all(|at| !colours[..at].contains(&colours[at])));
    }

    /// The angle on the colour wheel, in degrees.
    fn hue(Colour(red, green, blue): Colour) -> f64 {
        let [red, green, blue] = [red, green, blue].map(f64::from);
        let across = 3f64.sqrt() * (green - blue);
        across.atan2(2.0 * red - green - blue).to_degrees()
    }

    #[test]
    fn our_protocols_that_meet_differ_in_hue() {
        for names in [
            "fdmr fdmr-demand fdmr-paper hop hop-single field",
            "field field-paper anycast-1 anycast-n fdmr fdmr-demand",
            "service service-paper any-to-any one-to-any one-to-one",
            "quorum-field quorum-flood quorum-linear quorum-exponential quorum-components-1 \
             quorum-components-2 quorum-one-component",
        ] {
            let styles = Style::of_names(names.split(' '));
            let hues = Vec::from_iter(styles.iter().map(|style| hue(style.colour())));
            for (a, b) in (0..hues.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
                let apart = (hues[a] - hues[b]).abs();
                assert!(apart.min(360.0 - apart) > 30.0, "{a} and {b} of {names}");
            }
        }
    }

    #[test]
    fn a_protocol_keeps_its_style_in_any_company_and_under_any_label() {
        let [fdmr, olsr] = Style::of_names(["fdmr", "olsr"])[..] else {
            panic!("two styles");
        };
        let series = [
            ("mine", "mine"),
            ("OLSR", "olsr"),
            ("no rescue", "fdmr"),
            ("fdmr", "fdmr"),
            ("field", "field"),
        ];
        let styles = Style::of_protocols(&series);
        assert_eq!([styles[3], styles[1]], [fdmr, olsr]);
        for (at, style) in styles.iter().enumerate() {
            assert!(
                styles[..at]
                    .iter()
                    .all(|other| other.colour() != style.colour())
            );
        }
    }
}
