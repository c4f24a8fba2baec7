//! Which cases share a picture, and how each looks in it.

use std::collections::BTreeMap;

use field_routing_campaign::Campaign;
use field_routing_figures::plot::Style;

/// Further axes share one plot while it has no more series than this.
const MOST_SERIES: usize = 7;

pub struct Curve {
    pub name: String,
    pub style: Style,
    /// One for each level of the first axis, or the only one.
    pub cases: Vec<usize>,
}

/// What one picture shows.
pub struct Panel {
    /// The swept values that it keeps fixed, each after a comma.
    pub fixed: String,
    pub curves: Vec<Curve>,
}

/// The first axis runs through each panel.
pub fn along_first_axis(campaign: &Campaign) -> Vec<Panel> {
    let mut curves: BTreeMap<(&[usize], usize), Vec<usize>> = BTreeMap::new();
    for (index, case) in campaign.cases.iter().enumerate() {
        let further = case.point.get(1..).unwrap_or_default();
        let cases = curves.entry((further, case.protocol)).or_default();
        cases.push(index);
    }
    let curves = Vec::from_iter(curves.into_values());
    let panels = in_panels(campaign, &curves, 1);
    // A tuned protocol already has the look that would mark a further axis's second level.
    let is_varied = |curve: &Curve| curve.style != curve.style.variant(0);
    if curves.len() > MOST_SERIES || panels.len() == 1 || panels[0].curves.iter().any(is_varied) {
        return panels;
    }

    let mut shared = Vec::new();
    for (variant, panel) in panels.into_iter().enumerate() {
        shared.extend(panel.curves.into_iter().map(|curve| Curve {
            name: curve.name + &panel.fixed,
            style: curve.style.variant(variant),
            ..curve
        }));
    }
    // Only a lone protocol can have so many, and then there is no other to mistake it for.
    if shared.len() > Style::VARIANTS * campaign.protocols.len() {
        let styles = Style::of_names(shared.iter().map(|_| ""));
        (shared.iter_mut().zip(styles)).for_each(|(curve, style)| curve.style = style);
    }
    vec![Panel {
        fixed: String::new(),
        curves: shared,
    }]
}

/// A panel for each point of the sweep.
pub fn at_each_point(campaign: &Campaign) -> Vec<Panel> {
    let curves = Vec::from_iter((0..campaign.cases.len()).map(|case| vec![case]));
    in_panels(campaign, &curves, 0)
}

/// `curves` go through the protocols in turn, and along so many of the first axes.
fn in_panels(campaign: &Campaign, curves: &[Vec<usize>], running_axes: usize) -> Vec<Panel> {
    let styles = styles(campaign);
    let panel = |curves: &[Vec<usize>]| {
        let fixed = campaign.levels(curves[0][0]).skip(running_axes);
        let looks = campaign.protocols.iter().zip(&styles);
        let curve = |(cases, (name, &style)): (&Vec<usize>, (&String, _))| Curve {
            name: name.clone(),
            style,
            cases: cases.clone(),
        };
        Panel {
            fixed: String::from_iter(fixed.map(|(axis, level)| format!(", {} {level}", axis.name))),
            curves: curves.iter().zip(looks).map(curve).collect(),
        }
    };
    curves.chunks(styles.len()).map(panel).collect()
}

fn styles(campaign: &Campaign) -> Vec<Style> {
    let first_cases = campaign.protocols.iter().zip(&campaign.cases);
    let series = first_cases.map(|(label, case)| {
        let mut flags = case.flags.iter();
        let protocol = flags.find_map(|flag| flag.strip_prefix("--protocol="));
        (label.as_str(), protocol.unwrap_or(label))
    });
    Style::of_protocols(&Vec::from_iter(series))
}
